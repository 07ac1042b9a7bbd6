"""Exact numbers, and their validation.

A `Number` is stored in one of two ways:

- as a float, which stands for the decimal that it prints as, so that 0.1 is exactly 1/10;
- as a SymPy constant, such as 1/3 or π, if no float stands for it.

Each number thus has one form, so equal numbers compare equal, and a large problem is built without
SymPy. In a layer, face or table a number may also be *open*: a formula of parameters, which get
their values from the problem.
"""

import sys
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import inf
from numbers import Rational
from types import MappingProxyType
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from .. import limits
from ..errors import ProblemError, located, shown
from ..numeric.bits import EXACT_DECIMALS_BELOW
from ..numeric.enclosures import real_constant, rounded
from .arguments import plain
from .formula import formula, substituted
from .operations import Parameter, rational

Number: TypeAlias = float | sp.Expr
# An array of floats, or of objects that are each a `Number`.
Numbers: TypeAlias = NDArray[Any]
# The values of the parameters by name, or `OPEN`.
Known: TypeAlias = Mapping[str, sp.Expr] | None

# Formulas of parameters are accepted, and stay open.
OPEN: Known = None
# There are no parameters, so any name is refused.
NO_NAMES: Known = MappingProxyType({})

# Four units in the last place of a double, relatively: the rounding error of a short sum.
ULPS = 4 * sys.float_info.epsilon

_LARGEST = 10.0**limits.MAGNITUDE
_SMALLEST = 1 / _LARGEST


def number(value: object, name: str, known: Known = NO_NAMES) -> Number:
    """Return the exact value of the argument `name`.

    It may be an int, float, Fraction, Decimal, mpf, SymPy constant, or a formula as text. `known`
    gives the values of the parameters in a formula, or is `OPEN` to leave them as symbols.

    >>> number("1/4", "thickness"), number("1/3", "thickness")
    (0.25, 1/3)
    """
    if type(value) is Fraction and _is_plainly_no_float(value):
        return sp.Rational(value.numerator, value.denominator)
    if type(value) is not float:
        plain(value, name)  # refuses units, dates and masked entries
    if isinstance(value, float) or (type(value) is int and abs(value) < EXACT_DECIMALS_BELOW):
        double = float(value)
        if double == 0 or _SMALLEST <= abs(double) <= _LARGEST:
            return double

    with located(name):
        exact = _as_sympy(value)
        if is_open(exact):
            if known is None:  # `OPEN`
                return exact
            exact = _as_sympy(substituted(exact, known))
        return _stored_form(exact)


def _is_plainly_no_float(value: Fraction) -> bool:
    """A fast path for long tables: a fraction of moderate size whose decimals never end."""
    bits = max(value.numerator.bit_length(), value.denominator.bit_length())
    # A number of n bits is below 10^n, and has fewer than n factors of 2 or 5.
    return bits <= limits.MAGNITUDE and pow(10, bits, value.denominator) != 0


def _as_sympy(value: object) -> sp.Expr:
    """Convert any accepted type without rounding. Text is parsed as a formula without x or t."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str | sp.Basic):
        return formula(value, variables=())
    if isinstance(value, float | np.floating | Decimal):
        return rational(str(value))
    if isinstance(value, Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return _binary_fraction(value)
    raise ProblemError(f"expected a real number, got {shown(value)}")


def _binary_fraction(value: mpmath.mpf) -> sp.Rational:
    sign, mantissa, exponent, _ = value._mpf_
    # This is how mpmath stores the infinities and NaN.
    is_special = mantissa == 0 and exponent != 0
    # A decimal digit has fewer than four bits.
    is_too_long = abs(exponent) > 4 * limits.NUMBER_DIGITS
    if is_special or is_too_long:
        raise ProblemError(
            f"a number must be finite and between 1e-300 and 1e300 in size, got {shown(value)}"
        )
    return (-1) ** sign * int(mantissa) * sp.Integer(2) ** exponent


def _stored_form(exact: sp.Expr) -> Number:
    """Check the size of a constant, and return it as a float if one stands for it."""
    ball = real_constant(exact, bits=128)
    if ball.is_zero():
        return 0.0
    double = float(ball)
    if not _SMALLEST <= abs(double) <= _LARGEST:
        raise ProblemError(
            f"{ball.str(3, radius=False)} is outside 1e-300 to 1e300 in size; rescale the units"
        )
    if exact.is_Rational and exact == symbolic(double):
        return double
    return exact


def positive(value: object, name: str, *, zero: bool = False, infinite: bool = False) -> Number:
    """Return a `number` that is positive or open. `zero` and `infinite` admit 0 and +∞ too."""
    if infinite and is_infinity(value):
        return inf
    exact = number(value, name, OPEN)
    if isinstance(exact, float):
        is_allowed = exact > 0 or (zero and exact == 0)
    else:
        is_allowed = is_open(exact) or rounded(exact) > 0
    if not is_allowed:
        expected = "zero or positive" if zero else "positive"
        raise ProblemError(f"{name} must be {expected}, got {shown(value)}")
    return exact


def whole(value: object, name: str, lowest: int, highest: int) -> int:
    """Return the argument `name`, which must be an integer from `lowest` to `highest`."""
    plain(value, name)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        count = int(value)
        if lowest <= count <= highest:
            return count
    raise ProblemError(
        f"{name} must be a whole number from {lowest} to {highest:,}, got {shown(value)}"
    )


def numbers(values: object, name: str, known: Known = NO_NAMES) -> Numbers:
    """Apply `number` to each entry of a list or array, and keep the shape."""
    plain(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ProblemError(f"{name} must be a number or a rectangular array of numbers") from None
    if _are_valid_doubles(array):
        return array.astype(float, copy=False)
    if array.dtype.kind == "U":
        # NumPy has turned any numbers among the strings into text.
        array = np.asarray(values, dtype=object)
    entries = [number(value, name, known) for value in array.flat]
    return packed(entries).reshape(array.shape)


def _are_valid_doubles(array: np.ndarray) -> bool:
    """Whether `number` would return each entry as it is, so that no loop in Python is needed."""
    if array.dtype.kind in "iu":
        return bool(np.abs(array.astype(float)).max(initial=0) < EXACT_DECIMALS_BELOW)
    if array.dtype != float:
        return False
    sizes = np.abs(array)
    is_in_range = (sizes >= _SMALLEST) & (sizes <= _LARGEST)
    return bool((is_in_range | (sizes == 0)).all())


def packed(values: list[Number]) -> Numbers:
    """Put numbers that are exact already into an array: of floats, if they all are floats."""
    are_floats = set(map(type, values)) <= {float}
    return np.array(values, dtype=float if are_floats else object)


def symbolic(value: Number) -> sp.Expr:
    """Return a `Number` as a SymPy expression."""
    if not isinstance(value, float):
        return value
    if value == inf:
        return sp.oo
    return rational(repr(float(value)))


def is_open(value: object) -> bool:
    """Whether a number or a formula holds parameters."""
    return isinstance(value, sp.Basic) and value.has(Parameter)


def is_infinity(value: object) -> bool:
    """Whether the value is +∞, as a number of any type or in words."""
    if isinstance(value, (float, int, sp.Expr)):
        return value == inf
    text = value if isinstance(value, str) else shown(value)
    return text.strip().lower().lstrip("+") in ("inf", "infinity", "oo", "∞")


def snapping_tolerance(values: Numbers) -> NDArray[np.float64]:
    """Return the relative tolerance within which each position or time is snapped.

    A position is snapped to a face or an interface, and a time to a switch, at which a prescribed
    function of time is not smooth. The tolerance allows for the rounding that the number has been
    through. That is taken to be a double's, unless the number has more digits than a double holds.
    """
    tolerances = np.full(values.shape, ULPS)
    if values.dtype == object:
        for index, value in np.ndenumerate(values):
            if isinstance(value, sp.Rational):
                tolerances[index] = _rounding_of_fraction(value)
    return tolerances


def _rounding_of_fraction(value: sp.Rational) -> float:
    """Estimate the relative rounding error that a fraction has been through, from its length."""
    # The shorter of numerator and denominator is counted, as the longer also holds the magnitude.
    bits = min(abs(value.p), value.q).bit_length()
    # The 17 decimal digits that a double prints take up to 56 bits.
    if bits <= 56:
        return ULPS
    # A long binary fraction comes from an mpf, and was rounded to its precision: it is allowed
    # an error in its last four bits. Other long fractions are exact.
    is_binary = value.q.bit_count() == 1
    return 2.0 ** (4 - bits) if is_binary else 0
