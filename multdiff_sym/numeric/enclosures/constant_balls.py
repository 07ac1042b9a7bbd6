"""The values of SymPy constants, from balls whose precision rises until they are narrow enough.

SymPy's own `evalf` cannot tell when an argument has lost digits: it gives 0 for log(1 + 1e-60). It
also changes mpmath's precision for the whole process while it runs.
"""

import math
from functools import lru_cache, partial

import sympy as sp
from flint import acb, arb, ctx

from ... import limits
from ..bits import GUARD_BITS
from .evaluation import Evaluation
from .primitives import in_primitives
from .working import at_sufficient_precision, precision

_TRIAL_BITS = 128  # ample for a double, and for seeing whether a constant cancels
_EVALF_GUARD_BITS = 16  # about what `evalf` can lose unharmed


def constant_ball(constant: sp.Expr) -> acb:
    """The constant, to python-flint's current precision.

    The ball is wider if more than `limits.CANCELLED_DIGITS` cancel, and NaN if there is no value.
    """
    if constant.is_Rational:
        return _evaluated(constant)
    return _accurate_ball(constant, ctx.prec)


def real_constant(constant: sp.Expr, bits: int) -> arb:
    """A real constant to so many bits, or NaN if it is not real or cannot be found so accurately.

    It is 0 if it is smaller than any number that a formula may hold.
    """
    with precision(bits):
        ball = constant_ball(constant)
        if not (ball.is_finite() and ball.imag.contains(0)):
            return arb.nan()
        value = ball.real
        if value.contains(0) and value.rad() < arb(10) ** -limits.NUMBER_DIGITS:
            return arb(0)
        if value.rel_accuracy_bits() < bits - 2:
            return arb.nan()
        return value


def rounded(number: float | sp.Expr) -> float:
    """The double nearest to an exact number."""
    if isinstance(number, float):
        return number
    return float(real_constant(number, _TRIAL_BITS))


def cancels(constant: sp.Expr) -> bool:
    """Whether the constant loses more bits, at a fixed precision, than `evalf` has to spare."""
    with precision(_TRIAL_BITS):
        accurate_bits = _evaluated(in_primitives(constant)).rel_accuracy_bits()
    return accurate_bits < _TRIAL_BITS - _EVALF_GUARD_BITS


@lru_cache(maxsize=4096)
def _accurate_ball(constant: sp.Expr, bits: int) -> acb:
    most_bits = bits + math.ceil(limits.CANCELLED_DIGITS * math.log2(10))
    with precision(bits + GUARD_BITS):
        return at_sufficient_precision(partial(_evaluated, in_primitives(constant)), most_bits)


def _evaluated(constant: sp.Expr) -> acb:
    """A constant in primitives, with every operation at the current precision."""
    return Evaluation({})(constant)
