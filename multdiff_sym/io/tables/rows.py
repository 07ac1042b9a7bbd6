"""A row of cells, whatever the format of the file that it came from."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .numerals import is_numeral
from .stamps import is_date, is_time_of_day

# A property of the whole file, such as its separator or width, is judged from this many rows.
SAMPLE_ROWS = 100

# A spreadsheet's #N/A, #DIV/0! or #### in place of a number begins a broken row, not a comment.
_SPREADSHEET_ERROR = r"#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*[-\d]"
COMMENT_MARK = re.compile(rf'\s*(?P<quote>"?)(?!{_SPREADSHEET_ERROR})(?:#+|%|//|!)(?P<space>\s*)')


class Row(NamedTuple):
    """One row that is not blank.

    Attributes
    ----------
    number
        The line of the file on which the row begins, from 1.
    cells
        The cells, without spaces around them and without empty cells at the end.
    is_comment
        Whether the row begins with a mark such as #. Its cells are then those after the mark, since
        a comment may be the header.
    written_width
        The number of cells together with the empty ones at the end, or 0 if that is not known.
    """

    number: int
    cells: list[str]
    is_comment: bool = False
    written_width: int = 0

    def cell(self, index: int) -> str:
        """The cell at this index, which is empty beyond the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""

    def lines_up_with(self, other: "Row") -> bool:
        """Whether both rows have as many cells, if the empty ones at their ends are counted."""
        return self.written_width == other.written_width > 0


def trimmed(cells: Iterable[str]) -> list[str]:
    """The cells without spaces around them, and without empty cells at the end."""
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return stripped


def is_reading(cell: str) -> bool:
    """Whether the cell is a number, a date or a time of day."""
    return is_numeral(cell) or is_date(cell) or is_time_of_day(cell)


def count_readings(cells: Iterable[str]) -> int:
    """How many of the cells are numbers, dates or times of day."""
    return sum(map(is_reading, cells))
