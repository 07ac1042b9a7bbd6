"""Reads columns of numbers, with a decimal point or comma and with or without grouped thousands.

The decimal mark is decided for a whole column at once, since one cell such as 1,234 can suit both.
"""

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import TypeAlias

import numpy as np

from ... import limits
from ...errors import ProblemError, shown
from .column import Column

# A decimal number without loss. A float stands for the decimal that it prints as.
ExactDecimal: TypeAlias = float | Decimal


def _numeral_pattern(decimal_mark: str, group_mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group_mark} '’]\d{{3}})+"
    with_whole_part = rf"(?:\d+|{grouped})(?:[{decimal_mark}]\d*)?"
    fraction_alone = rf"[{decimal_mark}]\d+"
    exponent = r"[eEdD][-+]?\d+"  # Fortran writes D in double precision.
    return re.compile(rf"[-+]?(?:{with_whole_part}|{fraction_alone})(?:{exponent})?", re.ASCII)


# For each decimal mark: the numerals that it allows, and their translation into Python's.
_PATTERNS = {".": _numeral_pattern(".", ","), ",": _numeral_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("dD", "ee", ", '’"), ",": str.maketrans("dD,", "ee.", ". '’")}


def is_numeral(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def python_numerals(columns: Sequence[Column], *, point_is_usual: bool) -> list[list[str]]:
    """The numbers in each column, spelled as in Python.

    A column that suits both decimal marks follows the other columns. If they do not show the mark
    either, 1,234 is refused. So is 1.234, unless the point is the usual mark in this kind of file.
    """
    possible_marks = [_possible_marks(column) for column in columns]
    evident_marks = [marks[0] for marks in possible_marks if len(marks) == 1]
    numerals = []
    for column, marks in zip(columns, possible_marks, strict=True):
        if len(marks) == 1:
            mark = marks[0]
        elif len(set(evident_marks)) == 1:
            mark = evident_marks[0]
        else:
            _refuse_ambiguous_cells(column, point_is_usual)
            mark = "."
        numerals.append([cell.translate(_TO_PYTHON[mark]) for cell in column.cells])
    return numerals


def _possible_marks(column: Column) -> list[str]:
    """The decimal marks under which every cell is a number. A column with none is refused."""
    marks = [mark for mark in _PATTERNS if all(map(_PATTERNS[mark].fullmatch, column.cells))]
    if marks:
        return marks
    for index, cell in enumerate(column.cells):
        if not is_numeral(cell):
            raise column.unreadable(index, "a number", "write it as -1.5, without a unit")
    first, second = sorted(_first_mismatch(column, pattern) for pattern in _PATTERNS.values())
    other = f"{shown(column.cells[first])} in row {column.rows[first]}"
    raise column.refusal(second, f"has another decimal mark than {other}; use one mark")


def _first_mismatch(column: Column, pattern: re.Pattern[str]) -> int:
    return next(index for index, cell in enumerate(column.cells) if not pattern.fullmatch(cell))


def _refuse_ambiguous_cells(column: Column, point_is_usual: bool) -> None:
    for index, cell in enumerate(column.cells):
        if "," in cell or ("." in cell and not point_is_usual):
            small = cell.replace(",", ".")
            large = re.sub("[.,]", "", cell)
            cure = f"write it as {small}0 or as {large}"
            raise column.refusal(index, f"may be {small} or {large}; {cure}")


def exact_decimals(column: Column, numerals: Sequence[str]) -> list[ExactDecimal]:
    """The values of a column's Python numerals. A size beyond the limits is refused by its row."""
    sizes = np.abs(np.array(numerals, dtype=float))
    is_extreme = (sizes > 10.0**limits.MAGNITUDE) | (sizes < 10.0**-limits.MAGNITUDE)
    for index in np.flatnonzero(is_extreme).tolist():
        # Only the digits tell a true zero from a number that underflows.
        if re.match(r"[-+0.]*[1-9]", numerals[index]):
            cure = "rescale the units, or write 0"
            raise column.refusal(index, f"is outside 1e-300 to 1e300 in size; {cure}")
    return [exact_decimal(numeral) for numeral in numerals]


def exact_decimal(numeral: str) -> ExactDecimal:
    """The float that prints as the numeral if there is one, and else a Decimal."""
    try:
        decimal = Decimal(numeral)
    except InvalidOperation:
        raise ProblemError(
            f"{shown(numeral)} is outside 1e-300 to 1e300 in size; rescale the units"
        ) from None
    rounded = float(numeral)
    if decimal.is_nan() or decimal == Decimal(repr(rounded)):
        return rounded
    return decimal
