"""Conversions between the numbers of Python, SymPy, python-flint and mpmath.

None of them depends on mpmath's global precision, or changes it.
"""

from decimal import Decimal

import mpmath
import sympy as sp
from flint import arb, fmpq

from ..bits import GUARD_BITS
from ..enclosures import real_constant


def to_rational(number: float | fmpq | sp.Expr, bits: int) -> fmpq:
    """The value of one of the user's numbers. `bits` is its accuracy if it is irrational.

    A float stands for the decimal that it prints as.

    >>> to_rational(0.1, 0)
    1/10
    """
    if isinstance(number, float):
        decimal = Decimal(repr(float(number)))  # NumPy's floats have another repr
        return fmpq(*decimal.as_integer_ratio())
    if isinstance(number, sp.Rational):
        return fmpq(int(number.p), int(number.q))
    if isinstance(number, sp.Expr):
        return real_constant(number, bits + GUARD_BITS).mid().fmpq()
    return fmpq(number)


def binary_value(value: float | arb | mpmath.mpf) -> fmpq:
    """The exact value of a computed real number. That of a ball is its midpoint.

    >>> binary_value(0.1)
    3602879701896397/36028797018963968
    """
    if isinstance(value, float | int):
        return fmpq(*value.as_integer_ratio())
    if isinstance(value, arb):
        return value.mid().fmpq()
    return from_mpf(value).fmpq()


def from_mpf(value: mpmath.mpf) -> arb:
    """A real number of any mpmath context as a ball."""
    is_negative, mantissa, exponent, _ = value._mpf_
    if mantissa == 0:  # zero, an infinity or NaN
        return arb(float(value))
    signed_mantissa = -int(mantissa) if is_negative else int(mantissa)
    return arb((signed_mantissa, exponent))


def to_mpf(value: arb | mpmath.mpf, bits: int) -> mpmath.mpf:
    """A ball's midpoint, or a number of any mpmath context, as an `mpmath.mpf` of so many bits."""
    to_nearest = mpmath.libmp.round_nearest
    if not isinstance(value, arb):
        parts = mpmath.libmp.mpf_pos(value._mpf_, bits, to_nearest)
        return mpmath.mp.make_mpf(parts)
    if not value.mid().is_finite():
        return mpmath.mpf(float(value))
    mantissa, exponent = value.mid().man_exp()
    parts = mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, to_nearest)
    return mpmath.mp.make_mpf(parts)
