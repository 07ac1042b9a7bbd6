"""The values of SymPy constants, from balls whose precision rises until they are narrow enough.

SymPy's own `evalf` cannot tell when an argument has lost digits: it gives 0 for log(1 + 1e-60). It also changes
mpmath's precision for the whole process while it runs.
"""

import math
from functools import lru_cache, partial

import sympy as sp
from flint import acb, arb, ctx

from ... import limits
from .evaluation import Evaluation
from .primitives import primitive
from .working import precision, sharpened

_GUARD_BITS = 48  # twice what `sharpened` lets go


def constant_ball(constant: sp.Expr) -> acb:
    """The constant to python-flint's current precision; wider or NaN if it cancels past the limit or has no value."""
    return _plain_ball(constant) if constant.is_Rational else _narrow_ball(constant, ctx.prec)


def real_constant(constant: sp.Expr, bits: int) -> arb:
    """The real constant to so many bits, or NaN. It is 0 if it is smaller than any number that a formula may hold."""
    with precision(bits):
        ball = constant_ball(constant)
        if not (ball.is_finite() and ball.imag.contains(0)):
            return arb.nan()
        if ball.real.contains(0) and ball.real.rad() < arb(10) ** -limits.NUMBER_DIGITS:
            return arb(0)
        return ball.real if ball.real.rel_accuracy_bits() >= bits - 2 else arb.nan()


def rounded(number: float | sp.Expr) -> float:
    """The double nearest to an exact number."""
    return number if isinstance(number, float) else float(real_constant(number, 128))


def cancels(constant: sp.Expr) -> bool:
    """Whether evaluating the constant at a fixed precision loses more bits than `evalf` has to spare."""
    with precision(128):
        return bool(_plain_ball(primitive(constant)).rel_accuracy_bits() < 128 - 16)


@lru_cache(maxsize=4096)
def _narrow_ball(constant: sp.Expr, bits: int) -> acb:
    with precision(bits + _GUARD_BITS):
        most = bits + math.ceil(limits.CANCELLED_DIGITS * math.log2(10))
        return sharpened(partial(_plain_ball, primitive(constant)), most)


def _plain_ball(constant: sp.Expr) -> acb:
    """A constant in primitives, with every operation at the current precision."""
    return Evaluation({})(constant)
