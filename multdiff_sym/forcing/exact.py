"""A formula as smooth segments between exact points, and its exact integral, for closed forms.

`switches.cut` finds numerically where a formula switches, and `exact_switches` recognises each of
those points as a SymPy number. The Laplace transform and the formulas of `derive` start from the
resulting segments.
"""

from typing import NamedTuple

import sympy as sp
from flint import fmpq

from ..numeric.approximation.function_faults import FunctionFault
from ..numeric.arithmetics import to_rational
from ..numeric.enclosures import Choose, Floor, Impulse, Step, Undefined, in_primitives, precision
from ..numeric.expressions.switches import FAR, Switch, cut
from ..symbolic.exponentials import linear
from ..symbolic.particular import solved
from .exact_switches import exact_point, with_floors_filled_in

_MOST_SEGMENTS = 64  # a closed form with more is not worth reading
_BITS = 1280  # enough to place a point of any allowed size on a line that reaches to `FAR`


class Segment(NamedTuple):
    """The `formula` is smooth from `start` to `end`, which may be infinite."""

    start: sp.Expr
    end: sp.Expr
    formula: sp.Expr


class Segments(NamedTuple):
    """A formula as its `smooth` segments in order, and the mass of the delta at each point."""

    smooth: list[Segment]
    impulses: dict[sp.Expr, sp.Expr]


def segments(
    f: sp.Expr, y: sp.Symbol, start: sp.Expr, end: sp.Expr, *, closed: bool = True
) -> Segments | None:
    """The segments of f from `start` to `end`.

    A delta at `start` counts in full, and so does one at `end` if the interval is `closed`. The
    result is None if there are too many switches, if one has no closed form, or if f is undefined
    on a segment.
    """
    f = in_primitives(f)
    if not f.has(Step, Floor, Impulse):
        return Segments([Segment(start, end, f)], {})

    with precision(_BITS):
        low = _as_rational(start)
        high = _as_rational(end)
        try:
            branches, switches = cut(f, y, low, high, closed, _MOST_SEGMENTS)
        except FunctionFault:
            return None
        points = {each.point: exact_point(each) for each in switches if low < each.point < high}
    if None in points.values():
        return None
    points |= {low: start, high: end}

    smooth = []
    for branch in branches:
        formula = with_floors_filled_in(branch, branch.expression)
        smooth.append(Segment(points[branch.start], points[branch.end], formula))
    impulses = _impulses(switches, points, y)
    formulas = sp.Tuple(*(segment.formula for segment in smooth), *impulses.values())
    if formulas.has(Choose, Undefined, sp.zoo, sp.nan):
        return None
    return Segments(smooth, impulses)


def _as_rational(edge: sp.Expr) -> fmpq:
    """An end of the interval as a rational, with `FAR` in place of infinity."""
    if edge.is_infinite:
        return FAR * int(sp.sign(edge))
    if edge.is_Float:
        edge = sp.Rational(edge)
    return to_rational(edge, _BITS)


def _impulses(
    switches: list[Switch], points: dict[fmpq, sp.Expr], y: sp.Symbol
) -> dict[sp.Expr, sp.Expr]:
    """The total mass at each exact point. That of factor·δ(argument) is factor/|argument′|."""
    masses: dict[sp.Expr, sp.Expr] = {}
    for switch in switches:
        if switch.factor is None:
            continue
        point = points[switch.point]
        mass = switch.factor / abs(switch.argument.diff(y))
        mass = with_floors_filled_in(switch.branch, mass).xreplace({y: point})
        masses[point] = masses.get(point, 0) + mass
    return masses


def definite(f: sp.Expr, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The integral of f from `start` to `end`: in closed form, or else left unevaluated.

    If `end` is infinite, f must decay there.
    """
    unevaluated = sp.Integral(f, (y, start, end))
    parts = segments(f, y, start, end)
    if parts is None:
        return unevaluated
    total = sp.Add(*parts.impulses.values())
    for segment in parts.smooth:
        antiderivative = _antiderivative(segment.formula, y)
        if antiderivative is None:
            return unevaluated
        at_end = 0 if segment.end == sp.oo else antiderivative.subs(y, segment.end)
        total += at_end - antiderivative.subs(y, segment.start)
    if total.has(sp.nan):  # as y·exp(y) is at y = −∞
        return unevaluated
    return total


def _antiderivative(f: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """For a sum of exponential polynomials and Gaussians. If f decays at +∞, so does the result."""
    total = sp.S.Zero
    for term in sp.Add.make_args(f):
        found = solved((0, 1), term, y)  # the equation 0·u + 1·u′ = term
        if found is None:
            found = _gaussian_antiderivative(term, y)
        if found is None:
            return None
        total += found
    return total


def _gaussian_antiderivative(term: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """For height·exp(−(steepness·(y − centre))²), however its exponent is written."""
    _, bell = term.as_independent(y, as_Add=False)
    if not isinstance(bell, sp.exp) or not bell.args[0].is_polynomial(y):
        return None
    derivative = linear(bell.args[0].diff(y), y)
    if derivative is None or not derivative.slope.is_negative:
        return None
    centre = -derivative.intercept / derivative.slope
    steepness = sp.sqrt(-derivative.slope / 2)
    half_area = term.subs(y, centre) * sp.sqrt(sp.pi) / (2 * steepness)
    return -(half_area * sp.erfc(steepness * (y - centre)))
