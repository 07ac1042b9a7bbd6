"""Positions and times, held more precisely than the numbers that are computed from them.

A position or time matters through its distance from an interface or from a jump in the data, and
that distance must keep all its digits. Take a surface at x = 6371000 and a sensor at
x = 6371000.0001. As doubles, they give the depth 0.0001 to only five digits.

An `Arithmetic` is the number system in which the solver computes, such as doubles or balls. Each
has a `Line`, on which positions and times are *points* of extra precision. Two classes implement
that protocol, and a new operation on points needs a method in both:

    Rationals       Exact fractions, for the arithmetics of arbitrary precision.
    DoubleDoubles   Pairs of doubles with about 32 digits, for doubles. See `double_double`.

Fractions are held in object arrays. A pair is packed into one complex number, which NumPy orders by
its real part first. So arrays of either kind sort and compare as they should: `searchsorted`,
`unique` and `maximum` work on them, and so does negation. Sums and products need the methods of the
`Line`. A point becomes an ordinary number through `Arithmetic.difference`, which subtracts first
and rounds afterwards.

Examples
--------
>>> from multdiff_sym.numeric.arithmetics import DOUBLES
>>> 6371000.0001 - 6371000.0
9.999983012676239e-05
>>> sensor, surface = DOUBLES.line.points([6371000.0001, 6371000.0])
>>> float(DOUBLES.difference(sensor, surface))
0.0001
"""

from functools import cache, partial
from typing import Protocol

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from .arrays import Floats, Points, each
from .conversions import binary_value, to_rational


class Line(Protocol):
    """Arithmetic on the points of the x or t axis.

    Attributes
    ----------
    resolution
        The smallest distance between two points, relative to their size, that is still known to
        the full accuracy of the arithmetic. Below its square, they cannot be told apart at all.
        It is 0 if points are exact.
    """

    resolution: float

    def points(self, numbers: ArrayLike) -> Points:
        """Convert the user's exact numbers. A float stands for the decimal that it prints as."""

    def binary(self, values: ArrayLike) -> Points:
        """Convert computed reals, floats or integers, which keep their binary value."""

    def add(self, a: Points, b: Points) -> Points:
        """a + b."""

    def multiply(self, a: Points, b: Points) -> Points:
        """a·b."""

    def running_sum(self, steps: Points) -> Points:
        """The cumulative sums of a flat array."""

    def quotient(self, a: Points, b: Points) -> Points:
        """The whole number floor(a/b), as a point, for b > 0."""

    def floats(self, points: Points) -> Floats:
        """The nearest doubles."""

    def rationals(self, points: Points) -> Points:
        """The exact values, as an object array of python-flint's fractions."""


class Rationals:
    """The `Line` of exact fractions. Irrational constants are rounded to `bits`."""

    resolution = 0.0

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def points(self, numbers: ArrayLike) -> Points:
        convert = cache(partial(to_rational, bits=self.bits))  # arrays often repeat a number
        return each(convert, numbers)

    def binary(self, values: ArrayLike) -> Points:
        return each(binary_value, values)

    def add(self, a: Points, b: Points) -> Points:
        return np.asarray(a + b, dtype=object)

    def multiply(self, a: Points, b: Points) -> Points:
        return np.asarray(a * b, dtype=object)

    def running_sum(self, steps: Points) -> Points:
        return np.cumsum(steps)

    def quotient(self, a: Points, b: Points) -> Points:
        return each(lambda ratio: fmpq(ratio.floor()), a / b)

    def floats(self, points: Points) -> Floats:
        return np.asarray(points, dtype=object).astype(float)

    def rationals(self, points: Points) -> Points:
        return points
