"""Any precision, by python-flint's midpoint-radius numbers, which also bound their own rounding error."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq

from ..enclosures import precision
from . import bessel
from .arrays import Complexes, Reals, Scalar, Values
from .line import each
from .precise import Precise


def to_mpf(value: Scalar, bits: int) -> mpmath.mpf:
    """A ball's midpoint, or a number of any mpmath context, as an mpmath number of `bits`, whatever mp.prec is."""
    if not isinstance(value, arb):
        return mpmath.mp.make_mpf(mpmath.libmp.mpf_pos(value._mpf_, bits, "n"))
    if not value.mid().is_finite():
        return mpmath.mpf(float(value))
    mantissa, exponent = value.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))


def _ball(value: Any) -> Scalar:
    return (
        value
        if isinstance(value, arb | acb)
        else acb(value)
        if isinstance(value, complex)
        else arb(value)
    )


def _method(name: str, count: int = 1) -> Any:
    return np.frompyfunc(lambda *values: getattr(_ball(values[0]), name)(*values[1:]), count, 1)


_NAMESPACE = {
    **{
        name: _method(name)
        for name in ("exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "atan", "gamma")
    },
    "atan2": np.frompyfunc(arb.atan2, 2, 1),
    "power": _method("__pow__", 2),
    "scaled_besseli": bessel.in_balls("I"),
    "scaled_besselk": bessel.in_balls("K"),
    "rational": lambda p, q: arb(fmpq(p, q)),
    "pi": arb.pi,
    "imaginary_unit": lambda: acb(0, 1),
}


def _decay(y: acb) -> tuple[acb, acb]:
    value = (-y).exp()
    return value, value - 1 if y.abs_lower() > 2**-13 else (
        -y
    ).expm1()  # the difference costs 13 guard bits at most


class Balls(Precise):
    """The `Arithmetic` of python-flint's balls."""

    namespace: Any = _NAMESPACE
    number = staticmethod(_ball)

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.tolerance = arb((1, -bits))

    @contextmanager
    def working(self) -> Iterator[None]:
        with precision(self.precision), np.errstate(all="ignore"):
            yield

    @staticmethod
    def magnitude(value: Scalar) -> arb:
        ball = _ball(value)
        return abs(ball.mid()).mid() if ball.is_finite() else arb.pos_inf()

    @staticmethod
    def mantissa_and_exponent(size: arb) -> tuple[Any, Any]:
        return size.man_exp() if size.is_finite() else (0, 0)

    def radius(self, values: Values) -> Reals:
        return each(lambda value: value.rad() if value.is_finite() else arb.pos_inf(), values)

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        return np.frompyfunc(_decay, 1, 2)(y)

    def product(self, a: Values, b: Values) -> Values:
        complex_entries = any(isinstance(value, acb) for matrix in (a, b) for value in matrix.flat)
        kind = acb_mat if complex_entries else arb_mat
        first, second = (kind(*matrix.shape, matrix.ravel().tolist()) for matrix in (a, b))
        return np.fromiter((first * second).entries(), object, len(a) * b.shape[1]).reshape(
            len(a), b.shape[1]
        )


def bits_for(digits: int) -> int:
    """Bits that hold the decimal digits, and ten more to spare; never fewer than a double has."""
    return math.ceil((max(digits, 10) + 10) * math.log2(10))
