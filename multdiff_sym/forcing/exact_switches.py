"""A switch that was found numerically, recognised as an exact SymPy number.

At a switch, the argument of a step, a floor or a delta equals a whole number. That equation is
solved by inverting its outermost operation, again and again, until the variable is left. Where an
inverse has several branches, the numerical position of the switch picks one. For example,

    sin(2t) − 1/2 = 0  near t = 1.31   →   sin(2t) = 1/2   →   2t = 5π/6   →   t = 5π/12.

The result is compared with the numerical position. All runs at python-flint's current precision.
"""

from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from ..numeric.enclosures import in_primitives, real_value
from ..numeric.expressions.compiled import compiled
from ..numeric.expressions.switches import Branch, Switch
from ..symbolic.exponentials import linear

# A closed form within this relative distance of a switch is that switch. The distance is far above
# the error of the numerical position, and far below any coincidence.
_MATCH = 2.0**-200


def exact_point(switch: Switch) -> sp.Expr | None:
    """The position of the switch in closed form, or None if none is found."""
    y = switch.branch.symbols[0]

    def at_switch(expression: sp.Expr) -> arb:
        [ball] = compiled((in_primitives(expression),), (y,))(acb(switch.point))
        return real_value(ball).mid()

    part = with_floors_filled_in(switch.branch, switch.argument)
    if not at_switch(part).is_finite():
        return None
    value = sp.Integer(_nearest_integer(at_switch(part)))

    while part != y:  # the equation that is left to solve is part = value
        inverse = _inverted(part, value, y)
        if inverse is None:
            return None
        part, candidates, period = inverse
        candidates = [each for each in candidates if not each.has(sp.zoo, sp.nan)]
        candidates = [each for each in candidates if at_switch(each).is_finite()]
        if not candidates:
            return None
        if period is not None:
            turns = [_nearest_integer(at_switch((part - each) / period)) for each in candidates]
            candidates = [each + n * period for each, n in zip(candidates, turns, strict=True)]
        value = min(candidates, key=lambda candidate: abs(at_switch(part - candidate)))

    is_match = abs(at_switch(value) - switch.point) <= abs(arb(switch.point)) * _MATCH
    return value if is_match else None


def with_floors_filled_in(branch: Branch, expression: sp.Expr) -> sp.Expr:
    """An expression in a branch's symbols, with the whole numbers that its floors have there."""
    floors = branch.symbols[1:]
    values = [sp.Integer(int(value.real.unique_fmpz())) for value in branch.values]
    return expression.xreplace(dict(zip(floors, values, strict=True)))


class _Inverse(NamedTuple):
    """The `inner` part equals one of the `candidates`, up to multiples of any `period`."""

    inner: sp.Expr
    candidates: list[sp.Expr]
    period: sp.Expr | None = None


def _inverted(part: sp.Expr, value: sp.Expr, y: sp.Symbol) -> _Inverse | None:
    """What follows from part = value by inverting the outermost operation, if that can be done."""
    constant, inner = part.as_independent(y, as_Add=True)
    if constant != 0:
        return _Inverse(inner, [value - constant])
    factor, inner = part.as_independent(y, as_Add=False)
    if factor != 1:
        return _Inverse(inner, [value / factor])

    base, exponent = part.as_base_exp()
    if exponent != 1 and exponent.is_number:
        root = abs(value) ** (1 / exponent)
        return _Inverse(base, [root, -root])
    if base.is_number:
        return _Inverse(exponent, [sp.log(value) / sp.log(base)])

    if isinstance(part, sp.log):
        return _Inverse(part.args[0], [sp.exp(value)])
    if isinstance(part, sp.sin):
        return _Inverse(part.args[0], [sp.asin(value), sp.pi - sp.asin(value)], 2 * sp.pi)
    if isinstance(part, sp.cos):
        return _Inverse(part.args[0], [sp.acos(value), -sp.acos(value)], 2 * sp.pi)
    return _polynomial_roots(part, value, y)


def _polynomial_roots(part: sp.Expr, value: sp.Expr, y: sp.Symbol) -> _Inverse | None:
    """The solutions y of part = value, if that is a linear or a quadratic equation."""
    line = linear(part, y)
    if line is not None:
        return _Inverse(y, [(value - line.intercept) / line.slope])
    derivative = linear(part.diff(y), y) if part.is_polynomial(y) else None
    if derivative is None:
        return None
    a = derivative.slope / 2
    b = derivative.intercept
    c = (part - value).xreplace({y: sp.S.Zero})
    root = sp.sqrt(b * b - 4 * a * c)
    return _Inverse(y, [(root - b) / (2 * a), (-root - b) / (2 * a)])


def _nearest_integer(number: arb) -> int:
    return int((number + 0.5).mid().floor().unique_fmpz())
