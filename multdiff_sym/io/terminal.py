"""Shows the table of `solve` to a person: aligned, short, and rounded to the known digits.

If its columns do not fit the terminal side by side, each row becomes a block of lines.
"""

import math
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from typing import TypeAlias

import mpmath

from ..model.units import followed_by_unit, in_brackets
from .line_fitting import number_lines, width_of, wrapped
from .results import ALL_ROWS, ERROR_COLUMNS, Real, Results, bound_as_written

_MOST_ROWS = 40  # This is about one screen.
_COORDINATE_DIGITS = 12

# The text of the rows that are shown, by the name of the column.
_Cells: TypeAlias = Mapping[str, Sequence[str]]
_Lines: TypeAlias = list[str]


def terminal_table(results: Results, width: int) -> str:
    """The text of the table, with no line wider than `width`.

    A long table shows its first and last rows, and how to get the rest.
    """
    hidden_rows = results.row_count - _MOST_ROWS
    half = _MOST_ROWS // 2
    ranges = [slice(half), slice(-half, None)] if hidden_rows > 0 else [ALL_ROWS]
    cells = {
        name: [cell for rows in ranges for cell in _cells(results, name, rows)]
        for name in results.header
    }

    heading, body = _side_by_side(results, cells)
    paragraphs = [[line] for line in body]
    separator = "\n"
    if max(map(width_of, heading + body)) > width:
        heading = []
        paragraphs = [_block(results, cells, row, width) for row in range(len(body))]
        separator = "\n\n"
    if hidden_rows > 0:
        hint = f"... {hidden_rows:,} more rows; for all of them, add --output FILE.csv or pipe"
        paragraphs.insert(half, wrapped(hint.split(), width))
    return separator.join([*heading, *map("\n".join, paragraphs)]) + "\n"


def _side_by_side(results: Results, cells: _Cells) -> tuple[_Lines, _Lines]:
    """The lines of the heading, and a line for each row. Any units stand below the names."""
    columns = []
    for name in results.header:
        aligned = cells[name] if name == "species" else _align_decimal_points(cells[name])
        column = [name, in_brackets(results.unit_of(name)), *aligned]
        width = max(map(width_of, column))
        columns.append([" " * (width - width_of(cell)) + cell for cell in column])
    names, units, *body = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    heading = [names, units] if units else [names]
    return heading, body


def _block(results: Results, cells: _Cells, row: int, width: int) -> _Lines:
    """One row: its time, place and species, and then each value on its own lines."""
    time = followed_by_unit(cells["t"][row], results.unit_of("t"))
    position = followed_by_unit(cells["x"][row], results.unit_of("x"))
    words = [f"t = {time},", f"layer {cells['layer'][row]},", f"x = {position}"]
    if "species" in cells:
        words[-1] += ","
        words.append(cells["species"][row])
    lines = wrapped(words, width)

    names = [name for name in results.header if name not in ("t", "layer", "x", "species")]
    longest_name = max(map(len, names))
    for name in names:
        numeral = cells[name][row]
        room_for_sign = "" if numeral.startswith("-") else " "
        lead = f"  {name:<{longest_name}}  {room_for_sign}"
        lines += number_lines(lead, numeral, results.unit_of(name), width)
    return lines


def _cells(results: Results, name: str, rows: slice) -> list[str]:
    if name in ("t", "x"):
        return [f"{float(value):.{_COORDINATE_DIGITS}g}" for value in results.columns[name][rows]]
    numerals = results.numerals(name, rows)
    if name in results.quantities:
        return list(map(_round_to_known_digits, numerals, results.errors_of(name, rows)))
    if name in ERROR_COLUMNS:
        quantity = ERROR_COLUMNS[name]
        values = results.numerals(quantity, rows)
        return list(map(_error_after_rounding, numerals, values, results.errors_of(quantity, rows)))
    return numerals


def _last_known_place(numeral: str, error: Real) -> Decimal | None:
    """The lowest power of ten that is at least twice the error, or None if no digit is to go."""
    value = Decimal(numeral)
    if not (0 < error < math.inf and value.is_finite()):
        return None
    exponent = math.ceil(mpmath.log10(2 * error))
    if value != 0 and exponent <= int(value.as_tuple().exponent):
        return None
    return Decimal(1).scaleb(exponent)


def _round_to_known_digits(numeral: str, error: Real) -> str:
    place = _last_known_place(numeral, error)
    if place is None:
        return numeral
    value = Decimal(numeral).quantize(place, context=Context(prec=len(numeral) + 1))
    if value == 0:
        return "0"
    # An exponent avoids many leading zeros, and trailing zeros that would look significant.
    needs_exponent = value.adjusted() < -5 or place > 1
    return f"{value:e}" if needs_exponent else f"{value:f}"


def _error_after_rounding(written_error: str, numeral: str, error: Real) -> str:
    """The error of a value as this table shows it, with fewer digits than a file has."""
    if _last_known_place(numeral, error) is None:
        return written_error
    return bound_as_written(written_error, numeral, _round_to_known_digits(numeral, error))


def _align_decimal_points(numerals: Sequence[str]) -> list[str]:
    """Pad numerals on the right, so that their whole parts end in one place when right-aligned."""
    whole_parts = [numeral.partition(".")[0].partition("e")[0] for numeral in numerals]
    longest_tail = max(
        len(numeral) - len(whole) for numeral, whole in zip(numerals, whole_parts, strict=True)
    )
    return [
        numeral.ljust(len(whole) + longest_tail)
        for numeral, whole in zip(numerals, whole_parts, strict=True)
    ]
