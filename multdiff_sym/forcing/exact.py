"""The branches of a formula between exact points, and exact integrals over them, for closed forms.

`switches.cut` finds where a formula switches. Here each point that it found is recognised as a SymPy number, by undoing
the switch's argument one operation at a time. Everything gives None where it has no closed form.
"""

from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from ..numeric.approximation.crossings import FunctionFault
from ..numeric.arithmetics import to_rational
from ..numeric.enclosures import (
    Choose,
    Floor,
    Impulse,
    Step,
    Undefined,
    precision,
    primitive,
    real_value,
)
from ..numeric.expressions.compiled import compiled
from ..numeric.expressions.switches import FAR, Branch, Switch, cut
from ..symbolic.exponentials import linear
from ..symbolic.particular import solved

_MOST = 64  # more segments than this make no formula worth reading
_BITS = 1280  # enough to place a point of any allowed size on a line that reaches to `FAR`
_MATCH = 2.0**-200  # relative: a closed form this near to a switch is that switch


class Segment(NamedTuple):
    """The formula is smooth from `start` to `end`, which may be infinite."""

    start: sp.Expr
    end: sp.Expr
    formula: sp.Expr


class Segments(NamedTuple):
    smooth: list[Segment]
    impulses: dict[sp.Expr, sp.Expr]  # the mass at each point


def segments(
    f: sp.Expr, y: sp.Symbol, start: sp.Expr, end: sp.Expr, *, closed: bool = True
) -> Segments | None:
    """The segments in order, and the deltas. One at `start` counts in full, and one at `end` too if `closed`."""
    if not (f := primitive(f)).has(Step, Floor, Impulse):
        return Segments([Segment(start, end, f)], {})
    with precision(_BITS):
        low, high = (
            FAR * int(sp.sign(edge))
            if edge.is_infinite
            else to_rational(sp.Rational(edge) if edge.is_Float else edge, _BITS)
            for edge in (start, end)
        )
        try:
            branches, switches = cut(f, y, low, high, closed, _MOST)
        except FunctionFault:
            return None
        points = {
            switch.point: _exact_point(switch) for switch in switches if low < switch.point < high
        }
    if None in points.values():
        return None
    points |= {low: start, high: end}
    found = Segments(
        [Segment(points[b.start], points[b.end], _filled_in(b, b.expression)) for b in branches], {}
    )
    for point, branch, argument, factor in (
        switch for switch in switches if switch.factor is not None
    ):
        mass = _filled_in(branch, factor / abs(argument.diff(y))).xreplace({y: points[point]})
        found.impulses[points[point]] = found.impulses.get(points[point], 0) + mass
    parts = sp.Tuple(*(segment.formula for segment in found.smooth), *found.impulses.values())
    return None if parts.has(Choose, Undefined, sp.zoo, sp.nan) else found


def _filled_in(branch: Branch, expression: sp.Expr) -> sp.Expr:
    """The expression with the whole numbers that the branch's floors have."""
    wholes = (sp.Integer(int(value.real.unique_fmpz())) for value in branch.values)
    return expression.xreplace(dict(zip(branch.symbols[1:], wholes, strict=True)))


def _exact_point(switch: Switch) -> sp.Expr | None:
    y, part = switch.branch.symbols[0], _filled_in(switch.branch, switch.argument)

    def there(expression: sp.Expr) -> arb:
        return real_value(compiled((primitive(expression),), (y,))(acb(switch.point))[0]).mid()

    def whole(number: arb) -> int:
        return int((number + 0.5).mid().floor().unique_fmpz())

    if not there(part).is_finite():
        return None
    value = sp.Integer(whole(there(part)))
    while part != y:
        if (step := _undone(part, value, y)) is None:
            return None
        part, candidates, period = step
        candidates = [
            each for each in candidates if not each.has(sp.zoo, sp.nan) and there(each).is_finite()
        ]
        if not candidates:
            return None
        if period:
            candidates = [
                each + period * whole(there((part - each) / period)) for each in candidates
            ]
        value = min(candidates, key=lambda candidate: abs(there(part - candidate)))
    return value if abs(there(value) - switch.point) <= abs(arb(switch.point)) * _MATCH else None


def _undone(
    part: sp.Expr, value: sp.Expr, y: sp.Symbol
) -> tuple[sp.Expr, list[sp.Expr], sp.Expr] | None:
    """An inner part, the values that it may have if `part` has the given one, and their period or 0."""
    (level, rest), (factor, call) = (
        part.as_independent(y, as_Add=is_sum) for is_sum in (True, False)
    )
    if level != 0 or factor != 1:
        return (rest, [value - level], 0) if level != 0 else (call, [value / factor], 0)
    base, exponent = part.as_base_exp()
    if exponent != 1 and exponent.is_number:
        return base, [sign * abs(value) ** (1 / exponent) for sign in (1, -1)], 0
    if base.is_number:
        return exponent, [sp.log(value) / sp.log(base)], 0
    if isinstance(part, sp.log):
        return part.args[0], [sp.exp(value)], 0
    if isinstance(part, sp.sin | sp.cos):
        angle = sp.asin(value) if isinstance(part, sp.sin) else sp.acos(value)
        return (
            part.args[0],
            [angle, sp.pi - angle if isinstance(part, sp.sin) else -angle],
            2 * sp.pi,
        )
    if line := linear(part, y):
        return y, [(value - line[1]) / line[0]], 0
    if part.is_polynomial(y) and linear(part.diff(y), y):
        c, b, a = (
            (part - value).diff(y, k).xreplace({y: sp.S.Zero}) / sp.factorial(k) for k in range(3)
        )
        return y, [(sign * sp.sqrt(b * b - 4 * a * c) - b) / (2 * a) for sign in (1, -1)], 0
    return None


def _antiderivative(f: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """Of a sum of exponential polynomials and Gaussians."""
    total = sp.S.Zero
    for term in sp.Add.make_args(f):
        bell = term.as_independent(y, as_Add=False)[1]
        exponent = bell.args[0] if isinstance(bell, sp.exp) else y
        if (found := solved((0, 1), term, y)) is not None:
            total += found
        elif (
            exponent.is_polynomial(y)
            and (slope := linear(exponent.diff(y), y))
            and slope[0].is_negative
        ):
            centre, steepness = -slope[1] / slope[0], sp.sqrt(-slope[0] / 2)
            total -= (
                term.subs(y, centre)
                * sp.sqrt(sp.pi)
                / (2 * steepness)
                * sp.erfc(steepness * (y - centre))
            )
        else:
            return None
    return total


def definite(f: sp.Expr, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The integral of a formula that fades if `end` is infinite: in closed form, or else unevaluated."""
    parts = segments(f, y, start, end)
    if parts is not None:
        antiderivatives = [_antiderivative(segment.formula, y) for segment in parts.smooth]
        if None not in antiderivatives:
            total = sp.Add(*parts.impulses.values())
            for (low, high, _), found in zip(parts.smooth, antiderivatives, strict=True):
                total += (0 if high == sp.oo else sp.S(found).subs(y, high)) - sp.S(found).subs(
                    y, low
                )
            return total
    return sp.Integral(f, (y, start, end))
