"""Double precision, by NumPy and SciPy."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import acb

from . import bessel
from .arrays import Complexes, Floats, Points, Reals, Values
from .balls import Balls
from .line import Pairs, each

_NAMESPACE: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name)
        for name in ("exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "power")
    },
    "atan": np.arctan,
    "atan2": np.arctan2,
    "gamma": np.vectorize(math.gamma, otypes=[float]),
    "scaled_besseli": bessel.in_doubles("I"),
    "scaled_besselk": bessel.in_doubles("K"),
    "rational": lambda p, q: p / q,
    "pi": lambda: np.pi,
    "imaginary_unit": lambda: 1j,
}


class Doubles:
    """The `Arithmetic` of NumPy's floats."""

    bits = 52
    e_folds = 52 * math.log(2)
    slack = 3.0
    tolerance = 2.0**-52
    is_double = True
    cost = bulk = 1

    def __init__(self) -> None:
        self.line: Any = Pairs()
        self.namespace: Any = _NAMESPACE
        # glibc hands freed memory back at once until it has seen one large block come and go (mallopt(3),
        # M_MMAP_THRESHOLD). Without this untouched block, page faults take a third of a small solve.
        np.empty(2**21)

    def working(self) -> AbstractContextManager[Any]:
        return np.errstate(
            all="ignore"
        )  # overflow shows in the error estimate, and more precision follows

    def finer(self, bits: int) -> Balls:
        return Balls(bits)

    def reals(self, numbers: Any) -> Reals:
        array = np.asarray(numbers)
        return self.line.points(array).real if array.dtype == object else array.astype(float)

    def binary(self, values: Any) -> Values:
        array = np.asarray(values)
        if array.dtype != object:
            return array
        return array.astype(
            complex if any(isinstance(value, acb) for value in array.flat) else float
        )

    def gap(self, a: Points, b: Points | int = 0) -> Reals:
        difference = np.asarray(a - b)
        return difference.real + difference.imag

    def exponential(self, rate: Any, a: Points, b: Points) -> Complexes:
        distance = self.line.add(a, -b)
        parts = self.line.points(each(lambda part: part.mid().fmpq(), [rate.real, rate.imag]))
        growth, phase = (self.line.multiply(part, distance) for part in parts)
        return np.exp(growth.real + 1j * phase.real) * np.exp(growth.imag + 1j * phase.imag)

    def zeros(self, shape: int | tuple[int, ...]) -> Complexes:
        return np.zeros(shape, complex)

    def real(self, values: Values) -> Reals:
        return np.real(values)

    def imag(self, values: Values) -> Reals:
        return np.imag(values)

    def size(self, values: Any) -> Reals:
        return np.abs(values)

    def floats(self, values: Any) -> Floats:
        return np.asarray(values, dtype=float)

    def log_size(self, values: Any) -> Floats:
        return np.log(np.abs(values))

    def radius(self, values: Values) -> Reals:
        return np.broadcast_to(0.0, values.shape)

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        # Real functions are vectorised where complex ones are not, and one tangent gives both sine and cosine.
        # Fresh arrays cost as much as the arithmetic, so the work is done in place.
        exponent, tangent = -y.real, y.imag * -0.5
        np.tan(tangent, out=tangent)
        size, sine = np.exp(exponent), tangent * tangent
        sine += 1
        np.divide(tangent, sine, out=sine)
        sine *= size
        sine *= 2
        drop = np.multiply(tangent, sine, out=tangent)  # size·(1 − cosine)
        value, excess = np.empty_like(y), np.empty_like(y)
        np.subtract(size, drop, out=value.real)
        np.subtract(np.expm1(exponent, out=exponent), drop, out=excess.real)
        value.imag = excess.imag = sine
        return value, excess

    def product(self, a: Values, b: Values) -> Values:
        return a @ b

    def real_product(self, a: Complexes, b: Complexes) -> Reals:
        if len(a) < 16:  # too few rows to repay splitting b into its parts
            return (a @ b).real
        return np.hstack([a.real, -a.imag]) @ np.vstack([b.real, b.imag])


DOUBLES = Doubles()
