"""Points in double-double arithmetic: each is a double plus a much smaller remainder.

The two are stored as the real and the imaginary part of one complex number. That is only a way to
pack them: NumPy orders complex numbers by their real parts first, which is the order of the points.

Sums and products use error-free transformations, which give the rounding error of an operation
exactly: Knuth's two-sum, and the product of T. J. Dekker, Numer. Math. 18 (1971) 224-242.
"""

import sys
from functools import cache, lru_cache

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from ..bits import DOUBLE_BITS
from .arrays import Floats, Point, Points, each
from .conversions import binary_value, to_rational

# Up to this many floats are converted one by one, which is the general route. More are converted
# together, if they lie in these decades.
_MOST_CONVERTED_SINGLY = 16
_LOWEST_DECADE = -60
_HIGHEST_DECADE = sys.float_info.dig - 1  # beyond it, 15 digits end before the decimal point
_MOST_REMEMBERED = 4096  # the longest array whose conversion is kept


class DoubleDoubles:
    """The `Line` of the arithmetic of doubles."""

    resolution = 2.0**-48

    def points(self, numbers: ArrayLike) -> Points:
        array = np.asarray(numbers)
        if array.dtype == object:
            pairs = each(lambda number: _pair(to_rational(number, 2 * DOUBLE_BITS)), array)
            return pairs.astype(complex)
        remainders = _decimal_remainders(array.astype(float).ravel())
        return np.asarray(array + 1j * remainders.reshape(array.shape))

    def binary(self, values: ArrayLike) -> Points:
        return np.asarray(values, dtype=complex)

    def add(self, a: Points, b: Points) -> Points:
        total, error = _two_sum(a.real, b.real)
        return _normalised(total, error + (a.imag + b.imag))

    def multiply(self, a: Points, b: Points) -> Points:
        product, error = _two_product(a.real, b.real)
        return _normalised(product, error + (a.real * b.imag + a.imag * b.real))

    def running_sum(self, steps: Points) -> Points:
        totals = np.cumsum(steps.real)
        _, errors = _two_sum(totals[:-1], steps.real[1:])
        remainders = steps.imag.copy()
        remainders[1:] += errors
        return _normalised(totals, np.cumsum(remainders))

    def quotient(self, a: Points, b: Points) -> Points:
        whole = self.binary(np.round(a.real / b.real))
        if (np.abs(whole.real) * self.resolution > 1).any():
            # The quotient has more digits than one double, so a second step of division follows.
            remainder = self.add(a, -self.multiply(whole, b))
            whole = self.add(whole, np.round(remainder.real / b.real))
        is_too_large = self.multiply(whole, b) > a
        return self.add(whole, np.where(is_too_large, -1.0, 0.0))

    def floats(self, points: Points) -> Floats:
        return np.asarray(points).real

    def rationals(self, points: Points) -> Points:
        return each(_exact_value, points)


def _pair(exact: fmpq) -> complex:
    """The point nearest to a fraction. Python divides integers of any size with one rounding."""
    rounded = int(exact.p) / int(exact.q)
    remainder = exact - binary_value(rounded)
    return complex(rounded, int(remainder.p) / int(remainder.q))


def _exact_value(point: Point) -> fmpq:
    return binary_value(point.real) + binary_value(point.imag)


def _normalised(high: Floats, low: Floats) -> Points:
    """The points high + low, each with the nearest double as its first part."""
    total, error = _two_sum(high, low)
    return np.asarray(total + 1j * error)


def _two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and exactly what it lacks."""
    total = a + b
    part_of_b = total - a
    part_of_a = total - part_of_b
    return total, (a - part_of_a) + (b - part_of_b)


def _two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and exactly what it lacks."""
    a_high, a_low = _split(a)
    b_high, b_low = _split(b)
    product = a * b
    error = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
    return product, error


def _split(a: Floats) -> tuple[Floats, Floats]:
    """Veltkamp's splitting into two parts of 26 bits, whose products are exact in doubles."""
    scaled = a * (2.0**27 + 1)
    high = scaled - (scaled - a)
    return high, a - high


@lru_cache(maxsize=256)
def _decimal_remainder(value: float) -> float:
    """The decimal that a float prints as, minus the float."""
    return _pair(to_rational(value, 0)).imag


def _decimal_remainders(values: Floats) -> Floats:
    """`_decimal_remainder` for a flat array, without printing each float.

    A float prints as the first of its roundings to 15, 16 and 17 digits that converts back to it.
    """
    if values.size <= _MOST_CONVERTED_SINGLY:
        return np.array([_decimal_remainder(value) for value in values.tolist()])
    if values.size <= _MOST_REMEMBERED:
        return _remembered_remainders(values.tobytes())
    return _vectorised_remainders(values)


@lru_cache(maxsize=16)
def _remembered_remainders(doubles: bytes) -> Floats:
    """A sweep or a fit asks for the same positions and times in every solve."""
    return _vectorised_remainders(np.frombuffer(doubles))


def _vectorised_remainders(values: Floats) -> Floats:
    sizes = np.where(values == 0, 1.0, np.abs(values))
    decades = np.floor(np.log10(sizes)).astype(int)
    is_in_range = (decades >= _LOWEST_DECADE) & (decades <= _HIGHEST_DECADE)
    usual = np.where(is_in_range, values, 0)
    decades = np.where(is_in_range, decades, 0)

    # Each row shifts the point until 15, 16 or 17 digits stand before it.
    scales = _powers_of_ten()[np.array([[14], [15], [16]]) - decades]
    candidates = _rounding_shifts(usual, scales)
    converts_back = usual + candidates == usual
    remainders = np.where(converts_back[1], candidates[1], candidates[2])
    remainders = np.where(converts_back[0], candidates[0], remainders)

    # Just below a power of ten, the logarithm may have been rounded up into the next decade.
    has_too_few_digits = (np.abs(usual * scales[0].real) <= 1e14) & (candidates[0] != 0)
    for index in np.flatnonzero(~is_in_range | has_too_few_digits):
        remainders[index] = _decimal_remainder(float(values[index]))
    return remainders


def _rounding_shifts(values: Floats, scales: Points) -> Floats:
    """round(value·scale)/scale − value, with the product taken in double-double arithmetic."""
    high, error = _two_product(values, scales.real)
    low = error + values * scales.imag
    shifts = (np.rint(high) - high) - low
    shifts -= np.rint(shifts)  # past 2^53 the low part, too, has digits before the point
    return shifts / scales.real


@cache
def _powers_of_ten() -> Points:
    """10⁰, 10¹, … as points, up to the power that shifts 17 digits of the lowest decade."""
    return np.array([_pair(fmpq(10) ** k) for k in range(17 - _LOWEST_DECADE)])
