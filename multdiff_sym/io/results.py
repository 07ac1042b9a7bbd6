"""The table that `solve` makes, and its numbers as they are written.

Writing a value in decimals rounds it. The column `error` includes that rounding and is itself
rounded up, so that it holds for u as the reader sees it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import mpmath
import numpy as np
from flint import arb

from ..model.numbers import Number
from ..numeric.arithmetics import Values, from_mpf
from ..numeric.bits import DOUBLE_BITS, DOUBLE_DIGITS
from ..numeric.enclosures import precision
from .sections import FORMAT

# The columns of errors, and the column that each belongs to.
ERROR_COLUMNS = {"error": "u", "flux_error": "flux"}

# These columns are written as they are, whatever the digits.
_LABEL_COLUMNS = ("layer", "species")

ALL_ROWS = slice(None)

Real: TypeAlias = float | mpmath.mpf


# With so many digits more than were asked for, writing a value uses at most half a percent of the
# tolerance.
_GUARD_DIGITS = 3


# Rounding to two digits lowers a number by a factor of 1.05 at most.
_ROUND_UP_FACTOR = 1.051


@dataclass(frozen=True)
class Results:
    """A tabulated solution, and what it was made with.

    Attributes
    ----------
    columns
        Flat arrays t, layer and x, each quantity, and its error as in "u_error". They hold floats,
        or mpmath numbers if there are `digits`. With species, "species" holds their names.
    title, parameters, units
        Those of the problem.
    method, digits, down_to, certified
        The options of `solve`.
    version
        The version of the package.
    quantities
        The quantities that are to be written.

    Examples
    --------
    >>> row = {"t": 1.0, "layer": 1, "x": 0.5, "u": 0.25, "u_error": 1e-13, "flux": -2.0}
    >>> columns = {name: np.array([value]) for name, value in row.items()}
    >>> results = Results(columns, "A rod", "summed", None, "0.1.0")
    >>> results.header
    ('t', 'layer', 'x', 'u', 'flux', 'error')
    >>> results.numerals("error")
    ['1.1e-13']
    """

    columns: Mapping[str, Values]
    title: str
    method: str
    digits: int | None
    version: str
    parameters: Mapping[str, Number] = field(default_factory=dict)
    quantities: Sequence[str] = ("u", "flux")
    down_to: float | None = None
    certified: bool = False
    units: Mapping[str, str] = field(default_factory=dict)

    @property
    def header(self) -> tuple[str, ...]:
        """The names of the columns that are written."""
        errors = ["error", "flux_error"] if self.certified else ["error"]
        species = ["species"] if "species" in self.columns else []
        return ("t", "layer", "x", *species, *self.quantities, *errors)

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(self.columns["t"])

    def metadata(self) -> dict[str, object]:
        """All that is stored beside the columns."""
        metadata: dict[str, object] = {
            "format": FORMAT,
            "title": self.title,
            "method": self.method,
            "digits": self.digits,
            "version": self.version,
        }
        if self.parameters:
            # This is the form in which --set takes them.
            metadata["parameters"] = [f"{name}={value}" for name, value in self.parameters.items()]
        if self.units:
            metadata["units"] = [f"{name}={unit}" for name, unit in self.units.items()]
        if self.down_to:
            metadata["down_to"] = self.down_to
        if self.certified:
            metadata["certified"] = True
        return metadata

    def unit_of(self, name: str) -> str | None:
        """The unit of a column, if it has one. That of an error is that of its quantity."""
        return self.units.get(ERROR_COLUMNS.get(name, name))

    def errors_of(self, quantity: str, rows: slice = ALL_ROWS) -> Values:
        """The errors of a quantity before it is rounded to be written."""
        return self.columns[f"{quantity}_error"][rows]

    def numerals(self, name: str, rows: slice = ALL_ROWS) -> list[str]:
        """One column as text."""
        if name in ERROR_COLUMNS and self.certified:
            return self._proven_bounds(ERROR_COLUMNS[name], rows)
        if name in ERROR_COLUMNS:
            return self._error_estimates(ERROR_COLUMNS[name], rows)
        values = self.columns[name][rows]
        if name in _LABEL_COLUMNS:
            return [str(label) for label in values.tolist()]
        if self.digits is None:
            without_negative_zero = values + 0.0
            return [repr(value) for value in without_negative_zero.tolist()]
        digits = self.digits + _GUARD_DIGITS
        if name in ("t", "x"):
            digits = max(digits, DOUBLE_DIGITS)
        return [decimal_numeral(value, digits) for value in values]

    def stored(self, name: str) -> Sequence[int | float | str]:
        """One column for JSON or NPZ. With `digits` it is text, which no reader rounds."""
        if name in _LABEL_COLUMNS:
            return self.columns[name].tolist()
        if self.digits is not None:
            return self.numerals(name)
        values = [float(numeral) for numeral in self.numerals(name)]
        if self.certified and name in ERROR_COLUMNS:
            # The nearest double may lie below the bound.
            return [math.nextafter(bound, math.inf) if bound else 0.0 for bound in values]
        return values

    def _error_estimates(self, quantity: str, rows: slice) -> list[str]:
        if self.digits is None:
            unit_roundoff = 2.0**-DOUBLE_BITS
        else:
            unit_roundoff = mpmath.mpf(10) ** (1 - self.digits - _GUARD_DIGITS) / 2
        rounding = np.abs(self.columns[quantity][rows]) * unit_roundoff
        estimates = (self.errors_of(quantity, rows) + rounding) * _ROUND_UP_FACTOR
        if self.digits is None:
            return [f"{estimate:.1e}" for estimate in estimates.tolist()]
        return [decimal_numeral(estimate, 2) for estimate in estimates]

    def _proven_bounds(self, quantity: str, rows: slice) -> list[str]:
        bounds = self.errors_of(quantity, rows)
        values = self.columns[quantity][rows]
        return list(map(bound_as_written, bounds, values, self.numerals(quantity, rows)))


def decimal_numeral(value: Real, digits: int) -> str:
    """An mpmath number with so many digits, and with an exponent only if it is small or large."""
    return mpmath.nstr(value, digits, min_fixed=-5)


def bound_as_written(bound: Real | str, value: Real | str, numeral: str) -> str:
    """The error bound of a value that is written as `numeral`, rounded up to two digits.

    It is bound + |numeral − value|, worked out in ball arithmetic so that a proof stays one.
    """
    bits = 4 * len(numeral) + 128  # A decimal digit takes fewer than four bits.
    with precision(bits):
        rounding = abs(arb(numeral) - _ball(value))
        total = (_ball(bound) + rounding).abs_upper()
        if total.is_zero():
            return "0.0"
        exponent = int(total.log_base(10).mid().floor().unique_fmpz())
        scaled = total * arb(10) ** (1 - exponent)
        tenths = int(scaled.upper().ceil().unique_fmpz())
    if tenths >= 100:
        tenths = math.ceil(tenths / 10)
        exponent += 1
    return f"{tenths // 10}.{tenths % 10}e{exponent:+}"


def _ball(value: Real | str) -> arb:
    return from_mpf(value) if isinstance(value, mpmath.mpf) else arb(value)
