"""Any precision, by python-flint's midpoint-radius numbers, which also bound their own rounding error."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq

from ..enclosures.precision import precision
from . import bessel
from .line import Array, Rationals, each, to_rational


def to_mpf(value: Any, bits: int) -> mpmath.mpf:
    """A ball's midpoint, or a number of any mpmath context, as an mpmath number of `bits`, whatever mp.prec is."""
    if not isinstance(value, arb):
        return mpmath.mp.make_mpf(mpmath.libmp.mpf_pos(value._mpf_, bits, "n"))
    if not value.mid().is_finite():
        return mpmath.mpf(float(value))
    mantissa, exponent = value.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits, "n"))


def _ball(value: Any) -> Any:
    return value if isinstance(value, arb | acb) else acb(value) if isinstance(value, complex) else arb(value)


def _method(name: str, count: int = 1) -> Any:
    return np.frompyfunc(lambda *values: getattr(_ball(values[0]), name)(*values[1:]), count, 1)


_NAMESPACE = {
    **{name: _method(name) for name in ("exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "atan", "gamma")},
    "atan2": np.frompyfunc(arb.atan2, 2, 1),
    "power": _method("__pow__", 2),
    "scaled_besseli": bessel.in_balls("I"),
    "scaled_besselk": bessel.in_balls("K"),
    "rational": lambda p, q: arb(fmpq(p, q)),
    "pi": arb.pi,
    "imaginary_unit": lambda: acb(0, 1),
}


def _size(value: Any) -> arb:
    ball = _ball(value)
    return abs(ball.mid()).mid() if ball.is_finite() else arb.pos_inf()


def _log_size(value: Any) -> float:
    size = _size(value)
    if size.is_zero() or not size.is_finite():
        return -math.inf if size.is_zero() else math.inf
    mantissa, exponent = size.man_exp()
    return math.log(int(mantissa)) + max(-(10**300), min(int(exponent), 10**300)) * math.log(2)


def _decay(y: acb) -> tuple[acb, acb]:
    value = (-y).exp()
    return value, value - 1 if y.abs_lower() > 1e-4 else (-y).expm1()


class Balls:
    """The `Arithmetic` that aims at `bits` of accuracy, and carries enough more to pay for its `slack`."""

    is_double = False

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.e_folds = bits * math.log(2)
        self.slack = min(self.e_folds / 2, 120)
        self.precision = bits + bits // 6 + int(self.slack / math.log(2)) + 64
        self.tolerance = arb((1, -bits))
        self.cost = 300 + bits * bits // 4000
        self.line: Any = Rationals(2 * self.precision)
        self.namespace: Any = _NAMESPACE

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Balls) and self.bits == other.bits

    def __hash__(self) -> int:
        return self.bits

    @contextmanager
    def working(self) -> Iterator[None]:
        with precision(self.precision), np.errstate(all="ignore"):
            yield

    def finer(self, bits: int) -> "Balls":
        return Balls(bits)

    def reals(self, numbers: Any) -> Array:
        return each(cache(lambda number: arb(to_rational(number, self.precision))), numbers)

    def binary(self, values: Any) -> Array:
        return each(_ball, values)

    def gap(self, a: Any, b: Any = 0) -> Array:
        return each(arb, a - b)

    def exponential(self, rate: Any, a: Array, b: Array) -> Array:
        return each(lambda distance: (rate * arb(distance)).exp(), a - b)

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return np.full(shape, acb(0), dtype=object)

    def real(self, values: Any) -> Array:
        return each(lambda value: value.real, values)

    def imag(self, values: Any) -> Array:
        return each(lambda value: value.imag, values)

    def size(self, values: Any) -> Array:
        return each(_size, values)

    def floats(self, values: Any) -> Array:
        return np.asarray(values, dtype=object).astype(float)

    def log_size(self, values: Any) -> Array:
        return each(_log_size, values).astype(float)

    def radius(self, values: Array) -> Array:
        return each(lambda value: value.rad() if value.is_finite() else arb.pos_inf(), values)

    def decay(self, y: Array) -> tuple[Array, Array]:
        return np.frompyfunc(_decay, 1, 2)(y)

    def product(self, a: Array, b: Array) -> Array:
        complex_entries = any(isinstance(value, acb) for matrix in (a, b) for value in matrix.flat)
        kind = acb_mat if complex_entries else arb_mat
        first, second = (kind(*matrix.shape, matrix.ravel().tolist()) for matrix in (a, b))
        return np.fromiter((first * second).entries(), object, len(a) * b.shape[1]).reshape(len(a), b.shape[1])

    def real_product(self, a: Array, b: Array) -> Array:
        return self.real(self.product(a, b))


def bits_for(digits: int) -> int:
    """Bits that hold the decimal digits, and ten more to spare; never fewer than a double has."""
    return math.ceil((max(digits, 10) + 10) * math.log2(10))
