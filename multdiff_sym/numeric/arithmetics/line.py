"""Points on a line, held more precisely than the numbers that are computed from them.

A position or time matters through its distance from an edge or a switch, and that distance must keep all its digits.
Both kinds of point sort and compare as NumPy arrays, so `searchsorted`, `unique` and `maximum` work on them.
"""

from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, Protocol

import numpy as np
import sympy as sp
from flint import arb, fmpq

from ..enclosures import real_constant
from .arrays import Complexes, Floats, Point, Points, Scalar, Values


class Line(Protocol):
    """Exact arithmetic on points."""

    resolution: (
        float  # the smallest relative distance at which a point can be placed beside another
    )

    def points(self, numbers: Any) -> Points:
        """Floats, read as the decimals that they print as, SymPy constants or exact rationals."""

    def binary(self, values: Any) -> Points:
        """Reals of the arithmetic, floats or integers, taken at their binary value."""

    def add(self, a: Points, b: Points) -> Points: ...

    def multiply(self, a: Points, b: Points) -> Points: ...

    def running_sum(self, steps: Points) -> Points: ...

    def quotient(self, a: Points, b: Points) -> Points:
        """The whole number floor(a/b), as a point."""

    def floats(self, points: Points) -> Floats: ...

    def rationals(self, points: Points) -> Points: ...


def to_rational(number: Point, bits: int) -> fmpq:
    """The exact value of a number, or one good to `bits` if it is irrational."""
    if isinstance(number, float):
        return fmpq(*Decimal(repr(float(number))).as_integer_ratio())
    if isinstance(number, sp.Rational):
        return fmpq(int(number.p), int(number.q))
    return (
        real_constant(number, bits + 16).mid().fmpq()
        if isinstance(number, sp.Expr)
        else fmpq(number)
    )


def from_mpf(value: Any) -> arb:
    """An mpmath number as a ball."""
    sign, mantissa, exponent, _ = value._mpf_
    return (
        arb((-int(mantissa) if sign else int(mantissa), exponent))
        if mantissa
        else arb(float(value))
    )


def _binary_value(value: Scalar) -> fmpq:
    if isinstance(value, float | int):
        return fmpq(*value.as_integer_ratio())
    return (value.mid() if isinstance(value, arb) else from_mpf(value)).fmpq()


def each(function: Any, values: Any) -> Values:
    """An object array of the function's value at each entry."""
    return np.asarray(np.frompyfunc(function, 1, 1)(np.asarray(values, dtype=object)), dtype=object)


class Rationals:
    """Points as exact rationals."""

    resolution = 0.0

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def points(self, numbers: Any) -> Points:
        return each(cache(lambda number: to_rational(number, self.bits)), numbers)

    def binary(self, values: Any) -> Points:
        return each(_binary_value, values)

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


class Pairs:
    """Points as a double and its remainder, stored as the two parts of a complex number.

    NumPy orders complex numbers by their real part first, which is the order of the points. The sums and products
    are the error-free transformations of Knuth and Dekker.
    """

    resolution = 2.0**-48

    def points(self, numbers: Any) -> Points:
        array = np.asarray(numbers)
        if array.dtype != object:
            return np.asarray(array + 1j * _decimal_remainder(array.astype(float)))
        return each(lambda number: _pair(to_rational(number, 120)), array).astype(complex)

    def binary(self, values: Any) -> Points:
        return np.asarray(values, dtype=complex)

    def add(self, a: Points, b: Points) -> Points:
        total, lost = _two_sum(a.real, b.real)
        return _joined(total, lost + (a.imag + b.imag))

    def multiply(self, a: Points, b: Points) -> Points:
        product, lost = _two_product(a.real, b.real)
        return _joined(product, lost + (a.real * b.imag + a.imag * b.real))

    def running_sum(self, steps: Points) -> Points:
        totals = np.cumsum(steps.real)
        lost = steps.imag.copy()
        lost[1:] += _two_sum(totals[:-1], steps.real[1:])[1]
        return _joined(totals, np.cumsum(lost))

    def quotient(self, a: Points, b: Points) -> Points:
        guess = self.binary(np.round(a.real / b.real))
        if (np.abs(guess.real) * self.resolution > 1).any():  # more digits than one double has
            guess = self.add(guess, np.round(self.add(a, -self.multiply(guess, b)).real / b.real))
            return self.add(guess, -1.0 * (self.multiply(guess, b) > a))
        return guess - (self.multiply(guess, b) > a)

    def floats(self, points: Points) -> Floats:
        return np.asarray(points).real

    def rationals(self, points: Points) -> Points:
        return each(
            lambda p: fmpq(*p.real.as_integer_ratio()) + fmpq(*p.imag.as_integer_ratio()), points
        )


def _pair(exact: fmpq) -> complex:
    rounded = int(exact.p) / int(exact.q)
    rest = exact - fmpq(*rounded.as_integer_ratio())
    return complex(rounded, int(rest.p) / int(rest.q))


def _two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _halves(a: Floats) -> tuple[Floats, Floats]:
    spread = a * (2.0**27 + 1)
    high = spread - (spread - a)
    return high, a - high


def _two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    (a1, a2), (b1, b2), product = _halves(a), _halves(b), a * b
    return product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2


def _joined(high: Floats, low: Floats) -> Points:
    total, lost = _two_sum(high, low)
    return np.asarray(total + 1j * lost)


_FEW = 16  # numbers, which are quicker to convert singly
_DECADES = (
    60  # numbers below 10^-60, or of 16 digits before the point, are rare enough to convert singly
)


@cache
def _powers_of_ten() -> Complexes:
    return np.array([_pair(fmpq(10) ** k) for k in range(-_DECADES, _DECADES + 18)])


@lru_cache(maxsize=256)
def _remainder(value: float) -> float:
    return _pair(to_rational(value, 0)).imag


def _decimal_remainder(values: Floats) -> Floats:
    """The decimal that each float prints as, minus the float: the first of 15, 16, 17 digits that rounds back."""
    flat = values.ravel()
    if flat.size <= _FEW:
        return np.array([_remainder(value) for value in flat.tolist()]).reshape(values.shape)
    if (np.abs(flat) < 1e7).all() and (
        np.rint(flat * 256) == flat * 256
    ).all():  # at most 15 digits, all exact
        return np.zeros_like(values)
    decade = np.floor(np.log10(np.abs(flat) + (flat == 0))).astype(int)
    rare = (decade < -_DECADES) | (decade > 14)
    scale = _powers_of_ten()[np.arange(14, 17)[:, None] - np.where(rare, 0, decade) + _DECADES]
    usual = np.where(rare, 0, flat)
    high, low = _two_product(usual, scale.real)
    offset = (np.rint(high) - high) - (low + usual * scale.imag)
    offset -= np.rint(offset)
    remainders = offset / scale.real
    fits = usual + remainders == usual
    result = np.where(fits[0], remainders[0], np.where(fits[1], remainders[1], remainders[2]))
    # Beside a power of ten the logarithm may round into the next decade.
    for index in np.flatnonzero(rare | ((np.abs(high[0]) <= 1e14) & (remainders[0] != 0))):
        result[index] = _remainder(float(flat[index]))
    return result.reshape(values.shape)
