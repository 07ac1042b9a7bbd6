"""Columns of numerals, with a decimal point or comma and with or without grouped thousands."""

import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import ProblemError, shown

_MISSING = ("", "-", "--", "?", "na", "n/a", "#n/a", "null", "none", "missing")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE)


def _pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{point}]\d*)?|[{point}]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII
    )


# By decimal mark: the numerals that it allows, and their translation to Python's. D is Fortran's exponent.
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("dD", "ee", ", '’"), ",": str.maketrans("dD,", "ee.", ". '’")}


class Column(NamedTuple):
    """The cells under one name, and the row of the file that each is in."""

    name: str  # as messages call it
    cells: Sequence[str]
    rows: Sequence[int]
    source: str = ""  # the file, unless the cells are written inline
    heading: str = ""
    takes_missing: bool = False  # whether that key is a cure for a gap

    def only(self, indices: Sequence[int]) -> "Column":
        """The same column with these cells alone."""
        return self._replace(
            cells=[self.cells[i] for i in indices], rows=[self.rows[i] for i in indices]
        )

    def refusal(self, index: int, complaint: str) -> ProblemError:
        """An error that quotes one cell and says where it is."""
        return ProblemError(
            f"row {self.rows[index]}, {self.name}: {shown(self.cells[index])} {complaint}"
        )

    def warn(self, index: int, complaint: str) -> None:
        """The same as a warning, which names the file too."""
        warnings.warn(f"{self.source or 'a table'}: {self.refusal(index, complaint)}", stacklevel=1)

    def unreadable(self, index: int, expected: str, cure: str) -> ProblemError:
        """The error for a cell that is not what its column holds."""
        cell = self.cells[index]
        bridge = ", or add missing = [] to bridge gaps" if self.takes_missing else ""
        if cell.lower() in _MISSING:
            return self.refusal(
                index, f"is a missing reading; fill it in or remove the row{bridge}"
            )
        if _NOT_FINITE.fullmatch(cell):
            return self.refusal(
                index,
                f"is not a finite number; correct it or remove the row{bridge * is_absent(cell)}",
            )
        marker = ", list it in missing if it marks a gap" if self.takes_missing else ""
        remark = ", or begin the row with # if it is a remark" if self.source else ""
        return self.refusal(index, f"is not {expected}; {cure}{marker}{remark}")


def is_absent(cell: str) -> bool:
    """Whether the cell is empty, NaN or a usual word for no reading."""
    return cell.lower() in _MISSING or cell.lower().lstrip("+-") == "nan"


def is_numeral(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def numerals(columns: Sequence[Column], *, point_is_usual: bool) -> list[list[str]]:
    """Each column's numbers, spelled as in Python.

    A column whose cells suit both marks, such as 1,234, follows the other columns. If these do not tell either it is
    refused, except that 1.234 is taken at face value where the point is usual.
    """
    possible = [_marks(column) for column in columns]
    evident = {marks[0] for marks in possible if len(marks) == 1}
    result = []
    for column, marks in zip(columns, possible, strict=True):
        if len(marks) > 1 and len(evident) == 1:
            marks = list(evident)
        elif len(marks) > 1:
            for index, cell in enumerate(column.cells):
                if "," in cell or ("." in cell and not point_is_usual):
                    small, large = cell.replace(",", "."), re.sub("[.,]", "", cell)
                    raise column.refusal(
                        index, f"may be {small} or {large}; write it as {small}0 or as {large}"
                    )
        result.append([cell.translate(_TO_PYTHON[marks[0]]) for cell in column.cells])
    return result


def _marks(column: Column) -> list[str]:
    """The decimal marks under which every cell is a number."""
    marks = [
        mark for mark, pattern in _PATTERNS.items() if all(map(pattern.fullmatch, column.cells))
    ]
    if marks:
        return marks
    for index, cell in enumerate(column.cells):
        if not is_numeral(cell):
            raise column.unreadable(index, "a number", "write it as -1.5, without a unit")
    first, second = sorted(
        next(index for index, cell in enumerate(column.cells) if not pattern.fullmatch(cell))
        for pattern in _PATTERNS.values()
    )
    raise column.refusal(
        second,
        f"has another decimal mark than {shown(column.cells[first])} in row {column.rows[first]}; use one mark",
    )
