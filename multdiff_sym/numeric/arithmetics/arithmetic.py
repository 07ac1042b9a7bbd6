"""The interface between an algorithm and the numbers that it works in.

An algorithm is written once, on NumPy arrays, and takes an `Arithmetic`, usually called `ar`.

    DOUBLES        Arrays of float or complex. Quick, but with no bits to spare.
    Balls(bits)    Object arrays of python-flint's balls, which bound their own rounding error.
    Mpmath(bits)   Object arrays of mpmath's numbers. Slow, and independent of python-flint.

The operators, and NumPy's exp, expm1, sqrt, log, sin and cos, act on the arrays of all three.
Whatever differs between them is a method of `Arithmetic`. An algorithm keeps to four rules.

1. It makes and uses numbers only inside `with ar.working():`.
2. It brings numbers in by `ar.reals` or `ar.binary`. A float that is mixed in directly has 53 bits,
   and so must be exact, as 0.5 is.
3. It compares what `ar.size`, `ar.floats` or `ar.log_size` return, and not the numbers themselves.
   For balls that overlap, `a < b` and `a >= b` are both false.
4. It holds positions and times as points of `ar.line`, and subtracts by `ar.difference`.

Examples
--------
>>> from multdiff_sym.numeric.arithmetics import DOUBLES, Balls
>>> def cancelling(ar):
...     with ar.working():
...         small = ar.reals([1e-20])
...         return ar.floats(np.exp(small) - 1)
>>> cancelling(DOUBLES)
array([0.])
>>> cancelling(Balls(100))
array([1.e-20])
"""

from contextlib import AbstractContextManager
from typing import Protocol

import numpy as np
from flint import acb
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats, Indices, Namespace, Points, Reals, Scalar, Values
from .exact_points import Line

# The logarithm of 1e-300. Accuracy is measured against no smaller scale, since doubles underflow.
LOG_UNDERFLOW = -690.8


class OutOfPrecision(ArithmeticError):
    """This arithmetic cannot carry out the work, but one of higher precision may."""


class Arithmetic(Protocol):
    """A system of real and complex numbers, with the accuracy that algorithms should reach in it.

    Two arithmetics are equal if they are of the same class and aim at the same number of bits, so
    one may be the key of a cache.

    Attributes
    ----------
    bits
        The relative accuracy, 2^−bits, at which quadrature rules, series and fits should aim. The
        numbers themselves may carry more bits.
    e_folds
        The same aim as a natural logarithm: 2^−bits = exp(−e_folds).
    tolerance
        The same aim as a real number of this arithmetic.
    slack
        An algorithm may lose a factor of exp(slack) to cancellation. In doubles that loss is too
        small to matter, and the other arithmetics have guard bits for it.
    is_double
        True for `DOUBLES` alone, whose numbers have no guard bits and can overflow.
    cost
        The rough time of one operation, as a multiple of that in doubles. It sets limits on work.
    memory
        The rough memory of one number, as a multiple of a double's. It sets the sizes of blocks.
    line
        Arithmetic on positions and times, which need more precision than other numbers.
    namespace
        The functions that lambdified formulas call, each of which acts on arrays: exp, expm1, log,
        sqrt, sin, cos, tan, atan, atan2, gamma, power, scaled_besseli(order, z) and
        scaled_besselk(order, z). Constants are functions too, so that they are made at the working
        precision: rational(p, q), pi() and imaginary_unit().
    """

    bits: int
    e_folds: float
    tolerance: Scalar
    slack: float
    is_double: bool
    cost: int
    memory: int
    line: Line
    namespace: Namespace

    def __hash__(self) -> int: ...

    def working(self) -> AbstractContextManager[object]:
        """The context in which these numbers must be made and used.

        It sets the library's precision, and silences NumPy's warnings of overflow and of division
        by zero. A failed operation gives an infinity or NaN, which the error estimate then shows.
        """

    def finer(self, bits: int) -> "Arithmetic":
        """The arithmetic in which to try again with an aim of so many bits.

        Doubles hand over to balls. The others keep their class.
        """

    # Making numbers

    def reals(self, numbers: ArrayLike) -> Reals:
        """Convert the user's exact numbers: floats, integers, rationals or SymPy constants.

        A float stands for the decimal that it prints as, so 0.1 becomes one tenth at any precision.
        """

    def binary(self, values: ArrayLike) -> Values:
        """Convert computed numbers: floats, complex numbers, integers or balls.

        A float keeps its binary value, so 0.1 becomes 0.1000000000000000055…
        """

    def zeros(self, shape: int | tuple[int, ...]) -> Complexes:
        """A new array of complex zeros."""

    # From points to numbers

    def difference(self, a: Points, b: Points | int = 0) -> Reals:
        """The difference a − b of points of `line`, which keeps its digits however close they are.

        With one argument, this converts points to reals.
        """

    def exponential(self, rate: acb, a: Points, b: Points) -> Complexes:
        """exp(rate·(a − b)), for points a and b and one complex ball `rate`.

        The exponent is formed in extra precision, so the phase is right even after many periods.
        """

    # Parts and sizes

    def real(self, values: Values) -> Reals:
        """The real parts. An object array's own `.real` does not take them."""

    def imag(self, values: Values) -> Reals:
        """The imaginary parts."""

    def size(self, values: ArrayLike) -> Reals:
        """The absolute values, as reals without a radius, which can be compared.

        The size of a failed number is infinite or NaN.
        """

    def floats(self, values: ArrayLike) -> Floats:
        """Reals rounded to doubles, for making decisions. They may overflow or underflow."""

    def log_size(self, values: ArrayLike) -> Floats:
        """log|values| as doubles, even for values beyond the range of doubles. It is −∞ at zero."""

    def radius(self, values: Values) -> Reals:
        """The rounding error that the numbers themselves have tracked. Only balls track any."""

    def middles(self, values: Values) -> Values:
        """The numbers without the rounding error that they have tracked."""

    # Operations that each arithmetic does in its own way, for speed

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        """exp(−y) and exp(−y) − 1 for a complex array. The second is accurate for small y too."""

    def product(self, a: Values, b: Values) -> Values:
        """The matrix product of two arrays with two axes each."""

    def real_product(self, a: Complexes, b: Complexes) -> Reals:
        """The real part of the matrix product."""


def nearest(ar: Arithmetic, marks: Points, points: Points) -> tuple[Indices, Floats]:
    """For each point, the index of the nearest of the sorted `marks`, and the distance to it."""
    following = np.searchsorted(marks, points)
    below = np.maximum(following - 1, 0)
    above = np.minimum(following, len(marks) - 1)
    distance_below = np.abs(ar.floats(ar.difference(points, marks[below])))
    distance_above = np.abs(ar.floats(ar.difference(points, marks[above])))
    indices = np.where(distance_below < distance_above, below, above)
    return indices, np.minimum(distance_below, distance_above)
