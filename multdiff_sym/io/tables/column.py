"""A column of cells that can say where in the file each of them is."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import ProblemError, shown

_WORDS_FOR_A_GAP = ("", "-", "--", "?", "na", "n/a", "#n/a", "null", "none", "missing")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE)


def is_gap(cell: str) -> bool:
    """Whether the cell is empty, NaN or a usual word for a missing reading."""
    word = cell.lower()
    return word in _WORDS_FOR_A_GAP or word.lstrip("+-") == "nan"


@dataclass(frozen=True)
class Column:
    """The cells of one column, as text.

    Attributes
    ----------
    name
        What messages call the column, such as "column 2".
    cells, rows
        The cells, and the number of the row that each is in.
    source
        The name of the file. It is empty for a list that is written in the problem file.
    heading
        The column's cell in the header, if there is one.
    allows_gaps
        Whether the key `missing` applies to this column, so that a message may suggest it.
    """

    name: str
    cells: Sequence[str]
    rows: Sequence[int]
    source: str = ""
    heading: str = ""
    allows_gaps: bool = False

    def subset(self, indices: Sequence[int]) -> "Column":
        """The column with only the cells at these indices."""
        cells = [self.cells[index] for index in indices]
        rows = [self.rows[index] for index in indices]
        return replace(self, cells=cells, rows=rows)

    def refusal(self, index: int, complaint: str) -> ProblemError:
        """An error that quotes one cell and says where it is."""
        return ProblemError(self._about(index, complaint))

    def warn(self, index: int, complaint: str) -> None:
        """Warn about one cell. Nothing adds the file's name to a warning, so that is done here."""
        source = self.source or "a table"
        warnings.warn(f"{source}: {self._about(index, complaint)}", stacklevel=1)

    def unreadable(self, index: int, expected: str, cure: str) -> ProblemError:
        """The error for a cell that is not what is `expected`, such as "a number"."""
        cell = self.cells[index]
        if cell.lower() in _WORDS_FOR_A_GAP:
            complaint = "is a missing reading; fill it in or remove the row"
        elif _NOT_FINITE.fullmatch(cell):
            complaint = "is not a finite number; correct it or remove the row"
        elif cell.startswith("="):
            complaint = "is a formula with no stored result; save the file in a spreadsheet program"
        elif _SPREADSHEET_ERROR.fullmatch(cell):
            complaint = "is a spreadsheet's error; correct the cell"
            if self.allows_gaps:
                complaint += ", or list it in missing"
        else:
            complaint = f"is not {expected}; {cure}"
            if self.allows_gaps:
                complaint += ", list it in missing if it marks a gap"
            if self.source:
                complaint += ", or begin the row with # if it is a remark"
        if self.allows_gaps and is_gap(cell):
            complaint += ", or add missing = [] to bridge gaps"
        return self.refusal(index, complaint)

    def _about(self, index: int, complaint: str) -> str:
        return f"row {self.rows[index]}, {self.name}: {shown(self.cells[index])} {complaint}"
