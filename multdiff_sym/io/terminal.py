"""The table of `solve` for a reader: aligned, rounded to the digits that are known, and short."""

import math
from decimal import Context, Decimal
from typing import Any

import mpmath

from .writers import BOUNDED, Results, raised

_MOST_ROWS = 40  # about a screen
_COORDINATE_DIGITS = 12


def aligned(results: Results) -> str:
    """The rows, or the first and last of them with a hint on how to get all."""
    count, half = len(results.columns["t"]), _MOST_ROWS // 2
    parts = [slice(None)] if count <= _MOST_ROWS else [slice(half), slice(-half, None)]
    names = results.header
    columns = [
        [name, *_on_point([cell for part in parts for cell in _cells(results, name, part)])]
        for name in names
    ]
    widths = [max(map(len, column)) for column in columns]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in zip(*columns, strict=True)]
    if count > _MOST_ROWS:
        lines.insert(
            1 + half,
            f"... {count - 2 * half:,} more rows; for all of them, add --output FILE.csv or pipe",
        )
    return "\n".join(lines) + "\n"


def _cells(results: Results, name: str, rows: slice) -> list[str]:
    values = results.columns["u_error" if name == "error" else name][rows]
    if name in ("t", "x"):
        return [f"{float(value):.{_COORDINATE_DIGITS}g}" for value in values]
    if name in results.quantities:
        pairs = zip(
            results.written(name, rows), results.columns[f"{name}_error"][rows], strict=True
        )
        return [_known(numeral, error) for numeral, error in pairs]
    if of := BOUNDED.get(name):  # as that is shown here
        shown = zip(results.written(of, rows), values, results.written(name, rows), strict=True)
        return [_with_rounding(*row) for row in shown]
    return results.written(name, rows)


def _last_place(numeral: str, error: Any) -> Decimal | None:
    """The power of ten to round at: the first above twice the error. None leaves the numeral as it is."""
    if not (0 < error < math.inf and (value := Decimal(numeral)).is_finite()):
        return None
    place = math.ceil(mpmath.log10(2 * error))
    return Decimal(1).scaleb(place) if place > int(value.as_tuple().exponent) or not value else None


def _known(numeral: str, error: Any) -> str:
    if (place := _last_place(numeral, error)) is None:
        return numeral
    value = Decimal(numeral).quantize(place, context=Context(prec=len(numeral) + 1))
    return f"{value:{'f' if value.adjusted() >= -5 and place <= 1 else 'e'}}" if value else "0"


def _with_rounding(numeral: str, error: Any, written: str) -> str:
    if _last_place(numeral, error) is None:
        return written
    return raised(written, numeral, _known(numeral, error))


def _on_point(cells: list[str]) -> list[str]:
    """The numerals padded so that their decimal points line up."""
    tails = [len(cell) - len(cell.split(".")[0].split("e")[0]) for cell in cells]
    return [cell + " " * (max(tails) - tail) for cell, tail in zip(cells, tails, strict=True)]
