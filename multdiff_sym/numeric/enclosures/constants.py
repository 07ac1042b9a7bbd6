"""The values of SymPy constants, from balls whose precision rises until they are narrow enough.

SymPy's own `evalf` cannot tell when an argument has lost digits: it gives 0 for log(1 + 1e-60). It also changes
mpmath's precision for the whole process while it runs.
"""

import math
from functools import lru_cache, partial

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ... import limits
from .boxes import ENCLOSURES
from .primitives import Choose, primitive
from .working import precision, sharpened

_GUARD_BITS = 48  # twice what `sharpened` lets go
_MOST_DETAIL = 4096  # bits: twice the whole range of positions and times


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


@lru_cache(maxsize=1024)
def detail(formula: sp.Expr) -> int:
    """The bits from the largest constant inside the formula's functions and powers to the last digit of the finest.

    These constants make no pulse much narrower than 2^−detail, and set no two switches closer.
    """
    sizes = [0.0]
    for call in (call for call in formula.atoms(sp.Function, sp.Pow) if not call.is_number):
        for part in sp.preorder_traversal(call.args[0] if isinstance(call, Choose) else call):
            if part.is_number and (size := abs(real_constant(part, 32))) > 0:
                sizes += [float(size.log_base(2)), -math.log2(part.q) if part.is_Rational else 0.0]
    return min(math.ceil(max(sizes) - min(sizes)), _MOST_DETAIL)


@lru_cache(maxsize=4096)
def _narrow_ball(constant: sp.Expr, bits: int) -> acb:
    with precision(bits + _GUARD_BITS):
        most = bits + math.ceil(limits.CANCELLED_DIGITS * math.log2(10))
        return sharpened(partial(_plain_ball, primitive(constant)), most)


def _named_ball(constant: sp.NumberSymbol) -> acb:
    """π, E and their like, which SymPy computes directly to any precision."""
    _, mantissa, exponent, _ = constant._as_mpf_val(ctx.prec + 4)
    return acb(arb((int(mantissa), exponent)) * arb(1, (1, -ctx.prec)))


def _plain_ball(part: sp.Expr) -> acb:
    """A constant in primitives, with every operation at the current precision."""
    if part.is_Rational:
        return acb(fmpq(int(part.p), int(part.q)))
    if isinstance(part, sp.UnevaluatedExpr):
        return _plain_ball(part.args[0])
    if not part.args:
        return acb(0, 1) if part is sp.I else _named_ball(part)
    values = [_plain_ball(argument) for argument in part.args]
    if part.is_Add or part.is_Mul:
        return (sum if part.is_Add else math.prod)(values)
    return acb(ENCLOSURES.namespace["power" if part.is_Pow else type(part).__name__](*values))
