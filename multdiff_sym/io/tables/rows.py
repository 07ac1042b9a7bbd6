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
    """

    number: int
    cells: list[str]
    is_comment: bool = False

    def cell(self, index: int) -> str:
        """The cell at this index, which is empty beyond the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""


def is_reading(cell: str) -> bool:
    """Whether the cell is a number, a date or a time of day."""
    return is_numeral(cell) or is_date(cell) or is_time_of_day(cell)


def count_readings(cells: Iterable[str]) -> int:
    """How many of the cells are numbers, dates or times of day."""
    return sum(map(is_reading, cells))
