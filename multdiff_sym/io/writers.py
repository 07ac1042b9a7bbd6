"""The table that `solve` writes, as CSV, JSON or NPZ.

`error` is raised to cover the rounding of u as it is written, and is itself rounded up.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import IO, Any, NamedTuple

import mpmath
import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..numeric.arithmetics import from_mpf
from ..numeric.enclosures import precision

BOUNDED = {"error": "u", "flux_error": "flux"}  # the columns of errors, and what each belongs to

_FORMAT = 1
_GUARD_DIGITS = (
    3  # so that writing a value takes at most half a percent of the error that is allowed
)
_ROUNDING_UP = 1.051  # rounding to two digits lowers a number by a factor of 1.05 at most
_ROWS_AT_ONCE = 20_000


class Results(NamedTuple):
    """The columns, which hold floats or with `digits` mpmath numbers, and what they were made with."""

    columns: Mapping[str, NDArray[Any]]
    title: str
    method: str
    digits: int | None
    version: str
    parameters: Mapping[str, Any] = MappingProxyType({})
    quantities: Sequence[str] = ("u", "flux")
    down_to: float | None = None
    certified: bool = False

    @property
    def header(self) -> tuple[str, ...]:
        return ("t", "layer", "x", *self.quantities, "error", *["flux_error"] * self.certified)

    def about(self) -> dict[str, Any]:
        """All but the columns."""
        about = {"format": _FORMAT} | {
            key: getattr(self, key) for key in ("title", "method", "digits", "version")
        }
        values = [
            f"{name}={value}" for name, value in self.parameters.items()
        ]  # as --set takes them
        return (
            about
            | ({"parameters": values} if values else {})
            | ({"down_to": self.down_to} if self.down_to else {})
            | ({"certified": True} if self.certified else {})
        )

    def written(self, name: str, rows: slice = slice(None)) -> list[str]:
        """The numerals of one column."""
        values, digits = self.columns["u_error" if name == "error" else name][rows], self.digits
        if name in BOUNDED and self.certified:
            numerals, exact = self.written(BOUNDED[name], rows), self.columns[BOUNDED[name]][rows]
            return [raised(*each) for each in zip(values, exact, numerals, strict=True)]
        if name == "error":
            rounding = (
                2.0**-53 if digits is None else mpmath.mpf(10) ** (1 - digits - _GUARD_DIGITS) / 2
            )
            bounds = ((values + np.abs(self.columns["u"][rows]) * rounding) * _ROUNDING_UP).tolist()
            return [f"{e:.1e}" if digits is None else _numeral(e, 2) for e in bounds]
        if name == "layer":
            return [str(layer) for layer in values.tolist()]
        if digits is None:
            return [
                repr(value) for value in (values + 0.0).tolist()
            ]  # adding zero turns −0.0 into 0.0
        shown = (
            digits + _GUARD_DIGITS
            if name in self.quantities or name in BOUNDED.values()
            else max(digits + _GUARD_DIGITS, 17)
        )
        return [_numeral(value, shown) for value in values]

    def stored(self, name: str) -> list[Any]:
        """One column for JSON or NPZ. With `digits` its numbers are text, which no reader rounds to doubles."""
        if name == "layer":
            return self.columns[name].tolist()
        if self.digits:
            return self.written(name)
        values = [float(numeral) for numeral in self.written(name)]
        return (
            [value and math.nextafter(value, math.inf) for value in values]
            if self.certified and name in BOUNDED
            else values
        )


def raised(bound: Any, value: Any, numeral: str) -> str:
    """The bound plus all that the numeral differs from the value, in balls, rounded up to two digits."""
    with precision(4 * len(numeral) + 128):
        bound, value, shown = (
            from_mpf(each) if isinstance(each, mpmath.mpf) else arb(each)
            for each in (bound, value, numeral)
        )
        if (total := (bound + abs(shown - value)).abs_upper()).is_zero():
            return "0.0"
        decade = total.log_base(10).mid().floor().unique_fmpz()
        tenths = int((total * arb(10) ** (1 - decade)).upper().ceil().unique_fmpz())
    tenths, decade = (-(-tenths // 10), decade + 1) if tenths >= 100 else (tenths, decade)
    return f"{tenths // 10}.{tenths % 10}e{int(decade):+}"


def _numeral(value: Any, digits: int) -> str:
    return mpmath.nstr(value, digits, min_fixed=-5)


def csv_blocks(results: Results) -> Iterator[str]:
    """The CSV text, some thousands of rows at a time."""
    yield ",".join(results.header) + "\n"
    for start in range(0, len(results.columns["t"]), _ROWS_AT_ONCE):
        columns = [
            results.written(name, slice(start, start + _ROWS_AT_ONCE)) for name in results.header
        ]
        yield "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _write_csv(results: Results, file: IO[bytes]) -> None:
    file.writelines(block.encode() for block in csv_blocks(results))


def _write_json(results: Results, file: IO[bytes]) -> None:
    columns = {name: [_in_json(value) for value in results.stored(name)] for name in results.header}
    file.write(json.dumps(results.about() | columns, allow_nan=False).encode() + b"\n")


def _in_json(value: float | str) -> float | str:
    """JSON has no infinite number, so it becomes the text that both Python and JavaScript convert back."""
    return value if isinstance(value, str) or math.isfinite(value) else json.dumps(value)


def _write_npz(results: Results, file: IO[bytes]) -> None:
    arrays: dict[str, Any] = results.about() | {
        name: np.array(results.stored(name)) for name in results.header
    }
    arrays["digits"] = results.digits or 0  # None would need a pickle
    np.savez_compressed(file, **arrays)


WRITERS: dict[str, Callable[[Results, IO[bytes]], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".npz": _write_npz,
}
