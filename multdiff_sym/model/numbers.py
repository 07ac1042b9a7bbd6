"""Exact numbers.

A number is stored as a float, which stands for the decimal that it prints as (0.1 is 1/10), or else as a SymPy
constant. The float is used whenever it can be, so equal numbers compare equal and large problems build quickly.
In the parts of a problem a number may still be open: a formula of parameters, which the problem gives values to.
"""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Rational
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from .. import limits
from ..errors import ProblemError, located, shown
from ..numeric.enclosures import real_constant, rounded
from .arguments import plain
from .formula import formula, rational, substituted
from .operations import Parameter

Number: TypeAlias = float | sp.Expr
Numbers: TypeAlias = NDArray[Any]  # of floats, or of objects that are each a Number
Known: TypeAlias = Mapping[str, sp.Expr] | None  # the values of the parameters

OPEN: Known = None  # formulas of parameters stay as they are
NO_NAMES: Known = MappingProxyType({})
_LARGEST = 10.0**limits.MAGNITUDE
ULPS = (
    2.0**-50
)  # four units in the last place of a double: as far as its own rounding moves a sum of a few


def number(value: object, name: str, known: Known = NO_NAMES) -> Number:
    """The exact value of an int, float, Fraction, Decimal, mpf, SymPy constant or text such as "2*pi"."""
    if type(value) is not float:
        plain(value, name)
    if isinstance(value, float) or (type(value) is int and abs(value) < 10**15):
        double = float(value)
        if 1 / _LARGEST <= abs(double) <= _LARGEST or double == 0:
            return double
    with located(name):
        exact = _constant(value)
        if is_open(exact):
            if known is None:
                return exact
            exact = _constant(substituted(exact, known))
        ball = real_constant(exact, 128)
        if ball.is_zero():
            return 0.0
        double = float(ball)
        if not 1 / _LARGEST <= abs(double) <= _LARGEST:
            raise ProblemError(
                f"{ball.str(3, radius=False)} is outside 1e-300 to 1e300 in size; rescale the units"
            )
        return double if exact.is_Rational and exact == symbolic(double) else exact


def is_open(value: object) -> bool:
    """Whether a number or a formula holds parameters."""
    return isinstance(value, sp.Basic) and value.has(Parameter)


def _constant(value: Any) -> sp.Expr:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str | sp.Basic):
        return formula(value, ())
    if isinstance(value, float | np.floating | Decimal):
        return rational(str(value))
    if isinstance(value, Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if (exponent and not mantissa) or abs(exponent) > 4 * limits.NUMBER_DIGITS:
            raise ProblemError(
                f"a number must be finite and between 1e-300 and 1e300 in size, got {shown(value)}"
            )
        return (-1) ** sign * int(mantissa) * sp.Integer(2) ** exponent
    raise ProblemError(f"expected a real number, got {shown(value)}")


def positive(value: object, name: str, *, zero: bool = False, infinite: bool = False) -> Number:
    """A number above zero, or an open one; `zero` and `infinite` admit those two as well."""
    if infinite and is_infinity(value):
        return np.inf
    exact = number(value, name, OPEN)
    if isinstance(exact, float) and exact > 0:
        return exact
    if not is_open(exact) and (rounded(exact) < 0 or (exact == 0 and not zero)):
        raise ProblemError(f"{name} must be {'zero or ' * zero}positive, got {shown(value)}")
    return exact


def is_infinity(value: object) -> bool:
    """Whether the value is +∞, as a number or in words."""
    if isinstance(value, str):
        return value.strip().lower().lstrip("+") in ("inf", "infinity", "oo", "∞")
    return value == np.inf if isinstance(value, float | sp.Expr) else is_infinity(shown(value))


def whole(value: object, name: str, lowest: int, highest: int) -> int:
    """A count within its limits."""
    plain(value, name)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | np.integer)
        or not lowest <= value <= highest
    ):
        raise ProblemError(
            f"{name} must be a whole number from {lowest} to {highest:,}, got {shown(value)}"
        )
    return int(value)


def numbers(values: Any, name: str, known: Known = NO_NAMES) -> Numbers:
    """Exact numbers in the shape of the input."""
    plain(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ProblemError(f"{name} must be a number or a rectangular array of numbers") from None
    if array.dtype == float or (array.dtype.kind in "iu" and np.abs(array).max(initial=0) < 10**15):
        array = array.astype(float, copy=False)
        size = np.abs(array)
        if (((size >= 1 / _LARGEST) & (size <= _LARGEST)) | (size == 0)).all():
            return array
    elif array.dtype.kind == "U":
        array = np.asarray(
            values, dtype=object
        )  # NumPy has turned any numbers among the strings into text
    return packed([number(value, name, known) for value in array.flat]).reshape(array.shape)


def packed(values: list[Number]) -> Numbers:
    """Numbers that are exact already, as an array."""
    return np.array(values, dtype=float if set(map(type, values)) <= {float} else object)


def symbolic(value: Number) -> sp.Expr:
    """The number as a SymPy constant."""
    if not isinstance(value, float):
        return value
    return sp.oo if value == np.inf else rational(repr(float(value)))


def looseness(values: Numbers) -> NDArray[np.float64]:
    """How near, relatively, each number must be to a face or switch to count as on it: a few ulps.

    The ulp is a double's, unless the number itself is written with more digits than a double holds.
    """
    ulps = np.full(values.shape, ULPS)
    if values.dtype == object:
        for index, value in np.ndenumerate(values):
            if (
                isinstance(value, sp.Rational)
                and (bits := min(abs(value.p), value.q).bit_length()) > 56
            ):
                is_binary = value.q & (value.q - 1) == 0
                ulps[index] = 2.0 ** (4 - bits) if is_binary else 0
    return ulps
