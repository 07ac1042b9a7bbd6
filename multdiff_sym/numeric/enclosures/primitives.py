"""Every switching function of a formula, rewritten with `Step`, `Floor`, `Choose` and `Impulse`.

A user may write Heaviside, sign, Abs, Max, Min, floor, ceiling, frac, Mod, Piecewise or DiracDelta.
Once a formula is "in primitives", one algorithm can find all its switches, and few functions are
needed to evaluate it. SymPy knows nothing about the primitives, so it never rewrites them.
"""

from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean


class Step(sp.Function):
    """Step(z, v) is 0 for z < 0, v at z = 0 and 1 for z > 0."""

    is_real = True


class Floor(sp.Function):
    """Floor(z) is the greatest integer that does not exceed z."""

    is_real = True


class Impulse(sp.Function):
    """Impulse(z) is Dirac's delta."""


class Undefined(sp.Function):
    """Undefined(0) is the value of a Piecewise where none of its conditions holds."""


class Choose(sp.Function):
    """Choose(indicator, a, b) is a where the indicator is 1, and b where it is 0.

    The alternative that is not chosen need not have a value.
    """

    @classmethod
    def eval(cls, indicator: sp.Expr, if_one: sp.Expr, if_zero: sp.Expr) -> sp.Expr | None:
        if not indicator.is_Number:
            return None
        return if_one if indicator else if_zero


@lru_cache(maxsize=512)
def in_primitives(expression: sp.Expr) -> sp.Expr:
    """The expression with no switching function but the primitives.

    >>> in_primitives(sp.Abs(sp.Symbol("t")))
    Choose(Step(t, 1), t, -t)
    """
    if isinstance(expression, sp.Piecewise):
        return _piecewise(expression)
    if not expression.args:
        return expression
    arguments = tuple(in_primitives(argument) for argument in expression.args)
    rewritten = _rewritten_call(expression, *arguments)
    if rewritten is not None:
        return rewritten
    if arguments == expression.args:
        return expression
    return expression.func(*arguments)


def _rewritten_call(call: sp.Expr, z: sp.Expr, *rest: sp.Expr) -> sp.Expr | None:
    """The call in primitives, given its arguments in primitives. None if it does not switch."""
    match call:
        case sp.Heaviside():
            return Step(z, rest[0])
        case sp.sign():
            return 2 * Step(z, sp.S.Half) - 1
        case sp.Abs():
            return Choose(Step(z, 1), z, -z)
        case sp.Max() | sp.Min():
            return _extremum(z, rest, is_maximum=isinstance(call, sp.Max))
        case sp.floor():
            return Floor(z)
        case sp.ceiling():
            return -Floor(-z)
        case sp.frac():
            return z - Floor(z)
        case sp.Mod():
            return z - rest[0] * Floor(z / rest[0])
        case sp.DiracDelta():
            return Impulse(z)
        case sp.asin() if isinstance(z, sp.sin | sp.cos):
            return _triangle_wave(z)
        case sp.acos() if isinstance(z, sp.sin | sp.cos):
            return sp.pi / 2 - _triangle_wave(z)
        case sp.atan() if isinstance(z, sp.tan):  # a sawtooth
            return z.args[0] - sp.pi * Floor(z.args[0] / sp.pi + sp.S.Half)
        # SymPy brings in re and im where it cannot tell that a part of a real formula is real.
        case sp.re():
            return z
        case sp.im():
            return sp.S.Zero
    return None


def _extremum(first: sp.Expr, others: tuple[sp.Expr, ...], is_maximum: bool) -> sp.Expr:
    best = first
    for other in others:
        lead = best - other if is_maximum else other - best
        best = Choose(Step(lead, 1), best, other)
    return best


def _triangle_wave(wave: sp.sin | sp.cos) -> sp.Expr:
    """asin(wave)."""
    # The phase is counted in half periods from a trough.
    phase_at_zero = sp.S.Half if isinstance(wave, sp.sin) else sp.S.One
    phase = wave.args[0] / sp.pi + phase_at_zero
    since_trough = 2 * (phase / 2 - Floor(phase / 2))
    height = Choose(Step(1 - since_trough, 1), since_trough, 2 - since_trough)
    return sp.pi * (height - sp.S.Half)


def _piecewise(expression: sp.Piecewise) -> sp.Expr:
    result = Undefined(0)
    for value, condition in reversed(expression.args):
        result = Choose(_indicator(condition), in_primitives(value), result)
    return result


def _indicator(condition: Boolean) -> sp.Expr:
    """An expression that is 1 where the condition holds, and 0 elsewhere."""
    if isinstance(condition, Relational):
        return _indicator_of_relation(condition)
    if isinstance(condition, sp.And):
        return sp.Mul(*map(_indicator, condition.args))
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - _indicator(part) for part in condition.args))
    if isinstance(condition, sp.Not):
        return 1 - _indicator(condition.args[0])
    if condition.args:  # Xor and its like, which negation normal form writes with the three above
        return _indicator(condition.to_nnf())
    return sp.S.One if condition else sp.S.Zero


def _indicator_of_relation(relation: Relational) -> sp.Expr:
    difference = in_primitives(relation.lhs) - in_primitives(relation.rhs)
    positive = Step(difference, 0)
    not_negative = Step(difference, 1)
    zero = not_negative - positive
    by_operator = {
        ">": positive,
        ">=": not_negative,
        "<": 1 - not_negative,
        "<=": 1 - positive,
        "==": zero,
        "!=": 1 - zero,
    }
    return by_operator[relation.rel_op]
