"""Any precision, by mpmath: slow, and independent of python-flint. It works in a context of its own."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, fmpq

from ..enclosures.precision import precision
from .balls import Balls, to_mpf
from .line import Array, each, to_rational

_MP = mpmath.mp.clone()
_ELEMENTARY = ("exp", "expm1", "log", "sqrt", "sin", "cos")


def _as_method(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda number: function(number)


def _or_nan(divide: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Algorithms on arrays may divide by zero in entries that they then discard, as the other arithmetics allow."""

    def quotient(a: Any, b: Any) -> Any:
        try:
            return divide(a, b)
        except ZeroDivisionError:
            return _MP.nan

    return quotient


# Each context has its own classes of numbers. NumPy's functions call the methods of the same name on objects.
for _class in (_MP.mpf, _MP.mpc):
    for _name in _ELEMENTARY:
        setattr(_class, _name, _as_method(getattr(_MP, _name)))
    for _name in ("__truediv__", "__rtruediv__"):
        setattr(_class, _name, _or_nan(getattr(_class, _name)))


def _number(value: Any) -> Any:
    if isinstance(value, acb):
        return _MP.mpc(_number(value.real), _number(value.imag))
    if isinstance(value, fmpq):
        return _MP.mpf(int(value.p)) / int(value.q)
    return _MP.convert(to_mpf(value, _MP.prec) if isinstance(value, arb) else value)


@lru_cache(maxsize=20_000)  # the four are asked for one by one, and again for each load of a problem
def _bessel(z: Any, _precision: int) -> list[Any]:
    """exp(−z) I and exp(z) K, of orders 0 and 1. The Wronskian, DLMF 10.28.2, saves the slowest of the four."""
    i0, i1, k0, rising = _MP.besseli(0, z), _MP.besseli(1, z), _MP.besselk(0, z), _MP.exp(z)
    return [i0 / rising, i1 / rising, k0 * rising, (1 / z - i1 * k0) / i0 * rising]


_NAMESPACE = {
    **{name: np.frompyfunc(getattr(_MP, name), 1, 1) for name in (*_ELEMENTARY, "tan", "atan", "gamma")},
    **{name: np.frompyfunc(getattr(_MP, name), 2, 1) for name in ("atan2", "power")},
    "scaled_besseli": np.frompyfunc(lambda order, z: _bessel(z, _MP.prec)[order], 2, 1),
    "scaled_besselk": np.frompyfunc(lambda order, z: _bessel(z, _MP.prec)[2 + order], 2, 1),
    "rational": lambda p, q: _MP.mpf(p) / q,
    "pi": lambda: +_MP.pi,
    "imaginary_unit": lambda: _MP.mpc(0, 1),
}


def _size(value: Any) -> Any:
    return abs(_number(value)) if _MP.isfinite(value) else _MP.inf


def _log_size(value: Any) -> float:
    if not (size := _size(value)) or size == _MP.inf:
        return math.inf if size else -math.inf
    _, mantissa, exponent, _ = size._mpf_
    return math.log(mantissa) + max(-(10**300), min(exponent, 10**300)) * math.log(2)


class Mpmath:
    """The `Arithmetic` of mpmath's numbers. It has the guard bits of `Balls`, but does not track its rounding."""

    is_double = False

    def __init__(self, bits: int) -> None:
        like = Balls(bits)
        self.bits, self.e_folds, self.slack, self.precision = bits, like.e_folds, like.slack, like.precision
        self.tolerance, self.cost = _MP.ldexp(1, -bits), 10 * like.cost
        self.line: Any = like.line
        self.namespace: Any = _NAMESPACE

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mpmath) and self.bits == other.bits

    def __hash__(self) -> int:
        return self.bits

    @contextmanager
    def working(self) -> Iterator[None]:
        with precision(self.precision, _MP), precision(self.precision), np.errstate(all="ignore"):
            yield

    def finer(self, bits: int) -> "Mpmath":
        return Mpmath(bits)

    def reals(self, numbers: Any) -> Array:
        return each(cache(lambda number: _number(to_rational(number, self.precision))), numbers)

    def binary(self, values: Any) -> Array:
        return each(_number, values)

    def gap(self, a: Any, b: Any = 0) -> Array:
        return each(_number, a - b)

    def exponential(self, rate: Any, a: Array, b: Array) -> Array:
        return np.exp(self.gap(a, b) * _number(rate))

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return np.full(shape, _MP.mpc(0), dtype=object)

    def real(self, values: Any) -> Array:
        return each(_MP.re, values)

    def imag(self, values: Any) -> Array:
        return each(_MP.im, values)

    def size(self, values: Any) -> Array:
        return each(_size, values)

    def floats(self, values: Any) -> Array:
        return self.real(values).astype(float)

    def log_size(self, values: Any) -> Array:
        return each(_log_size, values).astype(float)

    def radius(self, values: Array) -> Array:
        return each(lambda value: _MP.zero if _MP.isfinite(value) else _MP.inf, values)

    def decay(self, y: Array) -> tuple[Array, Array]:
        return np.exp(-y), np.expm1(-y)

    def product(self, a: Array, b: Array) -> Array:
        entries = (_MP.fdot(row, column) for row in a for column in b.T)
        return np.fromiter(entries, object, len(a) * b.shape[1]).reshape(len(a), b.shape[1])

    def real_product(self, a: Array, b: Array) -> Array:
        return self.real(self.product(a, b))
