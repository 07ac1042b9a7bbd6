"""What an algorithm may ask of the numbers that it works in.

Algorithms are written once, on NumPy arrays, and take an `Arithmetic`: `Doubles` keeps floats in the arrays, while
`Balls` and `Mpmath` keep python-flint's or mpmath's numbers in object arrays. The operators, and NumPy's exp, expm1,
sqrt, log, sin and cos, act on all three.
Whatever else differs is here. Work happens inside `with arithmetic.working():`.
"""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numpy as np

from .arrays import Complexes, Floats, Indices, Points, Reals, Scalar, Values
from .line import Line

# The logarithm of the smallest scale that accuracy is measured against: that of 1e-300, where doubles give out.
UNDERFLOW = -690.8


class OutOfPrecision(ArithmeticError):
    """This arithmetic cannot carry the work; a finer one may."""


class Arithmetic(Protocol):
    bits: int  # the accuracy that rules, series and fits aim at
    e_folds: float  # the same as a natural logarithm: the aim is exp(−e_folds)
    slack: float  # an algorithm may lose a factor e^slack to cancellation
    tolerance: Scalar  # 2^-bits, as a real
    is_double: bool  # doubles have no bits to spare and can overflow; the other arithmetics carry guard bits
    cost: int  # of one operation, in double operations, roughly
    bulk: int  # the memory of one number, in doubles
    line: Line
    namespace: Mapping[str, Callable[..., Any]]  # what lambdified formulas call

    def __hash__(self) -> int: ...

    def working(self) -> AbstractContextManager[Any]:
        """The context in which these numbers are made and used."""

    def finer(self, bits: int) -> "Arithmetic":
        """The arithmetic of any precision that takes over from this one, aiming at so many bits."""

    def reals(self, numbers: Any) -> Reals:
        """Exact numbers as reals; a float is the decimal that it prints as."""

    def binary(self, values: Any) -> Values:
        """Floats, complex numbers, integers or balls as numbers of this arithmetic, at their binary value."""

    def gap(self, a: Points, b: Points | int = 0) -> Reals:
        """The real a − b, for points of `line`."""

    def exponential(self, rate: Any, a: Points, b: Points) -> Complexes:
        """exp(rate·(a − b)) for points a, b and a complex ball `rate`, to full precision whatever the phase."""

    def zeros(self, shape: int | tuple[int, ...]) -> Complexes:
        """Complex zeros."""

    def real(self, values: Values) -> Reals: ...

    def imag(self, values: Values) -> Reals: ...

    def size(self, values: Any) -> Reals:
        """Absolute values, as reals that can be compared. A failed number has infinite or NaN size."""

    def floats(self, values: Any) -> Floats:
        """Reals rounded to doubles, for decisions."""

    def log_size(self, values: Any) -> Floats:
        """log|values| as doubles, however large or small the values."""

    def radius(self, values: Values) -> Reals:
        """The rounding error that the arithmetic itself has tracked, if it tracks any."""

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        """exp(−y) and expm1(−y) for complex y."""

    def product(self, a: Values, b: Values) -> Values:
        """The matrix product."""

    def real_product(self, a: Complexes, b: Complexes) -> Reals:
        """The real part of the matrix product."""


def nearest(ar: Arithmetic, marks: Points, points: Points) -> tuple[Indices, Floats]:
    """For each point, the index of the nearest of the sorted marks, and the distance to it as a double."""
    after = np.searchsorted(marks, points)
    below, above = np.maximum(after - 1, 0), np.minimum(after, len(marks) - 1)
    lower, upper = (np.abs(ar.floats(ar.gap(points, marks[index]))) for index in (below, above))
    return np.where(lower < upper, below, above), np.minimum(lower, upper)
