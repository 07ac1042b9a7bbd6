"""What the arithmetics of any precision share: object arrays, guard bits, and exact rationals for points."""

import math
from abc import ABC, abstractmethod
from functools import cache
from typing import Any, Self

import numpy as np

from .arrays import Complexes, Floats, Points, Reals, Scalar, Values
from .line import Rationals, each, to_rational

_MOST_SLACK = 120  # e-folds; more would cost guard bits and save no work
_GUARD_BITS = 64  # beside a sixth of the bits, which pays for the growth of exp(st) on a contour
_HUGE = 10**300  # a binary exponent is cut off here, to fit in a double


class Precise(ABC):
    """An `Arithmetic` that aims at `bits` of accuracy, and carries enough more to pay for its `slack`."""

    is_double = False
    bulk = 16

    def __init__(self, bits: int) -> None:
        self.bits, self.e_folds = bits, bits * math.log(2)
        self.slack = min(self.e_folds / 2, _MOST_SLACK)
        self.precision = bits + bits // 6 + int(self.slack / math.log(2)) + _GUARD_BITS
        self.cost = 300 + bits * bits // 4000  # Python's overhead, and the multiplication itself
        self.line: Any = Rationals(2 * self.precision)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.bits == other.bits

    def __hash__(self) -> int:
        return self.bits

    @staticmethod
    @abstractmethod
    def number(value: Any) -> Any:
        """A float, a complex number, an exact rational or a ball as one of these numbers."""

    @staticmethod
    @abstractmethod
    def magnitude(value: Any) -> Any:
        """The absolute value of one number; infinite if it has failed."""

    @staticmethod
    @abstractmethod
    def mantissa_and_exponent(size: Any) -> tuple[Any, Any]:
        """Of a magnitude, in base two. The mantissa is 0 if the magnitude is 0 or infinite."""

    def finer(self, bits: int) -> Self:
        return type(self)(bits)

    def reals(self, numbers: Any) -> Reals:
        return each(cache(lambda number: self.number(to_rational(number, self.precision))), numbers)

    def binary(self, values: Any) -> Values:
        return each(self.number, values)

    def gap(self, a: Points, b: Points | int = 0) -> Reals:
        return each(self.number, a - b)

    def exponential(self, rate: Any, a: Points, b: Points) -> Complexes:
        return np.exp(self.gap(a, b) * self.number(rate))

    def zeros(self, shape: int | tuple[int, ...]) -> Complexes:
        return np.full(shape, self.number(0j), dtype=object)

    def real(self, values: Values) -> Reals:
        return each(lambda value: value.real, values)

    def imag(self, values: Values) -> Reals:
        return each(lambda value: value.imag, values)

    def size(self, values: Any) -> Reals:
        return each(self.magnitude, values)

    def floats(self, values: Any) -> Floats:
        return np.asarray(values, dtype=object).astype(float)

    def log_size(self, values: Any) -> Floats:
        return each(self._log_size, values).astype(float)

    def real_product(self, a: Complexes, b: Complexes) -> Reals:
        return self.real(self.product(a, b))

    @abstractmethod
    def product(self, a: Values, b: Values) -> Values: ...

    def _log_size(self, value: Scalar) -> float:
        if not (parts := self.mantissa_and_exponent(size := self.magnitude(value)))[0]:
            return -math.inf if size == 0 else math.inf
        mantissa, exponent = parts
        return math.log(int(mantissa)) + max(-_HUGE, min(int(exponent), _HUGE)) * math.log(2)
