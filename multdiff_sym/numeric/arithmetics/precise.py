"""What the arithmetics of arbitrary precision share: object arrays, guard bits and exact points.

`Arithmetic` documents the methods.
"""

import math
from abc import ABC, abstractmethod
from functools import cache
from typing import Self

import numpy as np
from flint import acb
from numpy.typing import ArrayLike

from ..bits import GUARD_BITS, LARGEST_LOGARITHM
from .arrays import Complexes, Floats, Points, Reals, Scalar, Values, each
from .conversions import to_rational
from .exact_points import Line, Rationals

_MOST_SLACK = 120  # in e-folds; more would cost guard bits and save no work
_LEAST_DIFFERENCE = 2.0**-4  # from 1: down to this, a subtraction loses at most four guard bits


class Precise(ABC):
    """An `Arithmetic` that aims at an accuracy of `bits`.

    Attributes
    ----------
    precision
        The bits that its numbers carry. They exceed `bits` by all that algorithms may lose.
    """

    is_double = False
    memory = 16

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.e_folds = bits * math.log(2)
        self.slack = min(self.e_folds / 2, _MOST_SLACK)
        growth_bits = bits // 6  # for the growth of exp(st) on an inversion contour
        slack_bits = int(self.slack / math.log(2))
        self.precision = bits + growth_bits + slack_bits + GUARD_BITS
        self.cost = 300 + bits * bits // 4000  # Python's overhead, and the multiplication itself
        self.line: Line = Rationals(2 * self.precision)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.bits == other.bits

    def __hash__(self) -> int:
        return self.bits

    @staticmethod
    @abstractmethod
    def number(value: Scalar) -> Scalar:
        """Convert one float, complex number, fraction or ball."""

    @staticmethod
    @abstractmethod
    def magnitude(value: Scalar) -> Scalar:
        """The absolute value of one number, which is infinite if the number has failed."""

    @staticmethod
    @abstractmethod
    def mantissa_and_exponent(size: Scalar) -> tuple[int, int]:
        """The integers m and e with size = m·2ᵉ. The mantissa is 0 for a size of 0 or ∞."""

    @abstractmethod
    def product(self, a: Values, b: Values) -> Values:
        """The matrix product."""

    def finer(self, bits: int) -> Self:
        return type(self)(bits)

    def reals(self, numbers: ArrayLike) -> Reals:
        @cache  # arrays often repeat a number
        def convert(number: Scalar) -> Scalar:
            return self.number(to_rational(number, self.precision))

        return each(convert, numbers)

    def binary(self, values: ArrayLike) -> Values:
        return each(self.number, values)

    def zeros(self, shape: int | tuple[int, ...]) -> Complexes:
        return np.full(shape, self.number(0j), dtype=object)

    def difference(self, a: Points, b: Points | int = 0) -> Reals:
        return each(self.number, a - b)

    def exponential(self, rate: acb, a: Points, b: Points) -> Complexes:
        return np.exp(self.difference(a, b) * self.number(rate))

    def real(self, values: Values) -> Reals:
        return each(lambda value: value.real, values)

    def imag(self, values: Values) -> Reals:
        return each(lambda value: value.imag, values)

    def size(self, values: ArrayLike) -> Reals:
        return each(self.magnitude, values)

    def floats(self, values: ArrayLike) -> Floats:
        return np.asarray(values, dtype=object).astype(float)

    def log_size(self, values: ArrayLike) -> Floats:
        return each(self._log_size, values).astype(float)

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        exponent = -y
        value = np.exp(exponent)
        value_minus_1 = value - 1
        # A second exponential is costly, and is needed only where the difference cancels.
        cancels = np.abs(value_minus_1.astype(complex)) < _LEAST_DIFFERENCE
        value_minus_1[cancels] = np.expm1(exponent[cancels])
        return value, value_minus_1

    def real_product(self, a: Complexes, b: Complexes) -> Reals:
        return self.real(self.product(a, b))

    def _log_size(self, value: Scalar) -> float:
        size = self.magnitude(value)
        mantissa, exponent = self.mantissa_and_exponent(size)
        if mantissa == 0:
            return -math.inf if size == 0 else math.inf
        exponent = max(-LARGEST_LOGARITHM, min(exponent, LARGEST_LOGARITHM))
        return math.log(mantissa) + exponent * math.log(2)
