"""Arbitrary precision by ball arithmetic, in python-flint. `Arithmetic` documents the methods.

A ball is a midpoint with a radius that bounds its rounding error. `arb` is the class of real balls
and `acb` that of complex ones. See F. Johansson, IEEE Trans. Comput. 66 (2017) 1281-1292.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from operator import methodcaller

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq
from numpy.typing import ArrayLike

from ..enclosures import precision
from .arrays import Namespace, Reals, Scalar, Values, each
from .ball_bessel import scaled_besseli, scaled_besselk
from .precise import Precise


def _ball(value: Scalar) -> arb | acb:
    if isinstance(value, arb | acb):
        return value
    if isinstance(value, complex):
        return acb(value)
    return arb(value)


def _elementwise(name: str) -> np.ufunc:
    """The balls' method of that name, as a function on arrays."""

    def function(value: Scalar) -> arb | acb:
        return getattr(_ball(value), name)()

    return np.frompyfunc(function, 1, 1)


_FUNCTIONS = ("exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "atan", "gamma")
_NAMESPACE: Namespace = {
    **{name: _elementwise(name) for name in _FUNCTIONS},
    "atan2": np.frompyfunc(arb.atan2, 2, 1),
    "power": np.frompyfunc(lambda base, exponent: _ball(base) ** exponent, 2, 1),
    "scaled_besseli": np.frompyfunc(scaled_besseli, 2, 1),
    "scaled_besselk": np.frompyfunc(scaled_besselk, 2, 1),
    "rational": lambda p, q: arb(fmpq(p, q)),
    "pi": arb.pi,
    "imaginary_unit": lambda: acb(0, 1),
}


class Balls(Precise):
    """The `Arithmetic` of python-flint's balls."""

    namespace = _NAMESPACE
    number = staticmethod(_ball)

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.tolerance = arb((1, -bits))  # a mantissa and a binary exponent

    @contextmanager
    def working(self) -> Iterator[None]:
        with precision(self.precision), np.errstate(all="ignore"):
            yield

    def binary(self, values: ArrayLike) -> Values:
        if isinstance(values, np.ndarray) and values.dtype == complex:
            return each(acb, values)  # the same, without a test of each entry's type
        return super().binary(values)

    @staticmethod
    def magnitude(value: Scalar) -> arb:
        ball = value if type(value) is acb else _ball(value)
        if not ball.is_finite():
            return arb.pos_inf()
        return abs(ball.mid()).mid()

    @staticmethod
    def mantissa_and_exponent(size: arb) -> tuple[int, int]:
        if not size.is_finite():
            return 0, 0
        mantissa, exponent = size.man_exp()
        return int(mantissa), int(exponent)

    def radius(self, values: Values) -> Reals:
        return each(lambda value: value.rad() if value.is_finite() else arb.pos_inf(), values)

    def middles(self, values: Values) -> Values:
        return each(methodcaller("mid"), values)

    def product(self, a: Values, b: Values) -> Values:
        matrix = acb_mat if _is_complex(a) or _is_complex(b) else arb_mat
        first = matrix(*a.shape, a.ravel().tolist())
        second = matrix(*b.shape, b.ravel().tolist())
        entries = np.fromiter((first * second).entries(), dtype=object)
        return entries.reshape(len(a), b.shape[1])


def _is_complex(values: Values) -> bool:
    return any(isinstance(value, acb) for value in values.flat)


def bits_for(digits: int) -> int:
    """The bits for so many decimal digits and ten to spare. They always exceed a double's."""
    return math.ceil((max(digits, 10) + 10) * math.log2(10))


def digits_in(bits: int) -> int:
    """The inverse of `bits_for`: the most decimal digits that so many bits are enough for."""
    return math.floor(bits / math.log2(10)) - 10
