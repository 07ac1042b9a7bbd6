"""Shows the table of `solve` to a person: aligned, short, and rounded to the known digits."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal

import mpmath

from .results import ALL_ROWS, ERROR_COLUMNS, Real, Results, bound_as_written

_MOST_ROWS = 40  # This is about one screen.
_COORDINATE_DIGITS = 12


def aligned_table(results: Results) -> str:
    """The text of the table. A long one shows its first and last rows, and how to get the rest."""
    hidden_rows = results.row_count - _MOST_ROWS
    half = _MOST_ROWS // 2
    blocks = [slice(half), slice(-half, None)] if hidden_rows > 0 else [ALL_ROWS]

    columns = []
    for name in results.header:
        cells = []
        for block in blocks:
            cells += _cells(results, name, block)
        column = [name, *_align_decimal_points(cells)]
        width = max(map(len, column))
        columns.append([cell.rjust(width) for cell in column])

    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if hidden_rows > 0:
        hint = f"... {hidden_rows:,} more rows; for all of them, add --output FILE.csv or pipe"
        lines.insert(1 + half, hint)
    return "\n".join(lines) + "\n"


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
