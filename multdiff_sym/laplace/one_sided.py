"""The value and the one-sided slope of a formula in x at an exact point.

They are finite differences in very high precision, from samples at 1, 2 and 4 tiny steps to one
side. Comparing those samples also shows a jump, an infinite value or an infinite slope.
"""

import math

import sympy as sp
from flint import acb, arb, fmpq

from ..errors import AccuracyError, shown
from ..model.formula import x
from ..model.functions import Function
from ..numeric.enclosures import constant_ball, in_primitives, precision, real_value
from ..numeric.expressions.compiled import compiled

_STEEPENING = 1.0001  # a slope that grows by this factor as the step halves is unbounded, as for √x
_JUMP = 1000  # a value that is so many steps' change away from its neighbours belongs to a jump


def value_and_slope(
    formula: sp.Expr, bits: int, point: fmpq, from_left: bool, is_on_edge: bool
) -> tuple[arb, arb]:
    """Both to `bits`. On the edge of a layer, the value too is the limit from that side."""
    evaluate = compiled((in_primitives(formula),), (x,))
    with precision(16 * bits):
        step = arb((-1 if from_left else 1, -3 * bits)) * (abs(point) or 1)
        at, one, two, four = (real_value(evaluate(acb(point + k * step))[0]) for k in (0, 1, 2, 4))
        if not (one + two + four).is_finite():  # the formula has no values on this side
            if not at.is_finite():
                raise undefined(formula, float(point))
            if is_on_edge:
                return at, arb(0)
            return value_and_slope(formula, bits, point, not from_left, is_on_edge)

        slope = _slope(one, two, four, step)
        exact_point = sp.Rational(int(point.p), int(point.q))
        if not at.is_finite():
            return _singular_value(formula, exact_point, one, two, bits), slope

        is_on_switch = at.rad() > abs(at.mid()) * arb((1, -bits)) + abs(step)
        if is_on_edge:
            jumps = is_on_switch or abs(at - one) > _JUMP * abs(one - two)
            return (one if jumps else at).mid(), slope
        if is_on_switch:  # only exact arithmetic can tell the value there
            at = _ball(formula.subs(x, exact_point))
        return at.mid(), slope


def undefined(function: Function, position: float) -> AccuracyError:
    """The refusal of a profile that has no value at a position."""
    return AccuracyError(
        f"{shown(function)} has no finite real value at x = {position:.9g}; correct it there"
    )


def _slope(one: arb, two: arb, four: arb, step: arb) -> arb:
    near = (two - one) / step
    far = (four - two) / (2 * step)
    is_above_rounding = abs(near) > abs(step) ** 0.5
    if abs(near) > _STEEPENING * abs(far) and is_above_rounding:
        return _infinity(like=near)
    return near


def _singular_value(formula: sp.Expr, point: sp.Rational, one: arb, two: arb, bits: int) -> arb:
    """Infinite on a delta or a pole, and else the limit, as where the formula is 0/0."""
    height = sp.Dummy()

    def delta_here(argument: sp.Expr) -> sp.Expr:
        return height if abs(argument.subs(x, point)) < 2.0**-bits else sp.S.Zero

    mass = formula.replace(sp.DiracDelta, delta_here).diff(height).subs(x, point)
    if mass:
        return _infinity(like=_ball(mass))
    is_still_rising = abs(one) > abs(two) * (1 + arb((1, -bits)))
    return _infinity(like=one) if is_still_rising else one.mid()


def _ball(constant: sp.Expr) -> arb:
    return real_value(constant_ball(constant))


def _infinity(like: arb) -> arb:
    return arb(-math.inf if like < 0 else math.inf)
