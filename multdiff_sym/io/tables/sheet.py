"""The rows of a file, divided into those above the data and the data itself.

Only rows above the data, prose below it, blank rows, comments and repeats of the header are ever
passed over. Any other row that cannot be read is refused.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import multimode

from ...errors import ProblemError, shown
from ...threads import cached_property
from .margins import end_of_metadata, start_of_legend
from .rows import SAMPLE_ROWS, Row, count_readings

# The data must begin within this many rows.
MOST_PREAMBLE_ROWS = 2000

_STARTS_AS_A_NUMBER = re.compile(r"[-+.(]*\d")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of a file, and what can be told of them before any column is chosen.

    Attributes
    ----------
    source
        The name of the file, for warnings.
    rows
        The rows, without any legend below the data.
    separator
        The character between the cells. A space stands for any run of white space.
    top
        The index of the first row after any metadata.
    header
        The row of names, if `header.find_header` has found it by the names in it.
    """

    source: str
    rows: Sequence[Row] = field(repr=False)
    separator: str
    top: int
    header: Row | None = None

    @property
    def is_spaced(self) -> bool:
        """Whether spaces separate the cells, so that every word of a title is a cell."""
        return self.separator == " "

    @property
    def point_is_usual(self) -> bool:
        """Whether 1.234 may be trusted. Semicolons come from countries where it can mean 1234."""
        return self.separator != ";"

    @cached_property
    def preamble(self) -> Sequence[Row]:
        """The rows between the metadata and the data: titles, names and units."""
        return self.rows[self.top : self.start_of_data()]

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows of data."""
        start = self.start_of_data()
        rows = self.rows[start : start + MOST_PREAMBLE_ROWS]
        return [row for row in rows if not row.is_comment][:SAMPLE_ROWS]

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row of data."""
        commonest = multimode(len(row.cells) for row in self.sample)
        return max(commonest, default=0)

    @cached_property
    def headings(self) -> list[Row]:
        """The rows of the preamble that may hold names or units, the nearest to the data first."""
        return [row for row in reversed(self.preamble) if self._may_be_heading(row)]

    @cached_property
    def names(self) -> list[str]:
        """The cells of the header, or else of the heading that looks most like one."""
        if self.header is not None:
            return self.header.cells
        if not self.headings:
            return []
        candidates = [row for row in self.headings if not row.is_comment]
        if not candidates:
            return self.headings[0].cells
        # Names are longer than units.
        return max(candidates, key=lambda row: (self.fits(row), len("".join(row.cells)))).cells

    def fits(self, row: Row) -> bool:
        """Whether a row has a cell for each column of the data, whose last ones may be empty."""
        if len(row.cells) > self.width and self.sample:
            return row.lines_up_with(self.sample[0])
        return len(row.cells) == self.width

    @property
    def column_count(self) -> int:
        """The number of columns that have a name or data."""
        return max(self.width, len(self.names))

    def name_of(self, index: int) -> str:
        """The name of a column, which is empty if the header has none."""
        return self.names[index] if index < len(self.names) else ""

    def describe(self, index: int) -> str:
        """What a message calls a column: its name in quotes, or else its number."""
        name = self.name_of(index)
        return shown(name) if name else f"column {index + 1}"

    def header_refusal(self, need: str, cure: str) -> ProblemError:
        """The error for a column that is needed but that the header does not show."""
        if not self.names:
            return ProblemError(f"{need}, but there is no header; {cure}")
        return ProblemError(f"{need}, but the header is {shown(', '.join(self.names))}; {cure}")

    def warn(self, finding: str) -> None:
        """Warn about the file, in words that follow its name."""
        warnings.warn(f"{self.source} {finding}", stacklevel=1)

    def start_of_data(self, columns: Sequence[int] = ()) -> int:
        """The index of the first row of data, judged by these columns or else by all.

        The data begins after the last row of words above the first complete row of readings. So a
        first row with a broken cell counts as data, and is refused when its cells are read.
        """
        first = self.top if self.header is None else self.rows.index(self.header) + 1
        readings_needed = len(columns) if columns else 2
        start = first
        for index, row in enumerate(self.rows[first:MOST_PREAMBLE_ROWS], first):
            if row.is_comment:
                if index == start:
                    start += 1
                continue
            if columns:
                cells = [row.cell(column) for column in columns]
            else:
                cells = [cell for cell in row.cells if cell]
            readings = count_readings(cells)
            if readings >= readings_needed or _look_like_numbers(cells):
                break
            if readings == 0 or self._is_title(row):
                start = index + 1
        return start

    def _is_title(self, row: Row) -> bool:
        """Whether a row with a reading in it, such as "Station 12", is a title all the same."""
        if self.header is not None or not row.cells[0][:1].isalpha():
            return False
        if len(row.cells) == 1:
            return True
        return self.is_spaced and len(row.cells) != len(self.rows[-1].cells)

    def _may_be_heading(self, row: Row) -> bool:
        filled_cells = sum(cell != "" for cell in row.cells)
        leaves_first_of_two_unnamed = self.width == 2 and row.cells[0] == ""
        if filled_cells < 2 and not leaves_first_of_two_unnamed:
            return False
        if row.is_comment or self.is_spaced:
            # These are more often prose, so they must fit the data and not be "Key: value".
            return self.fits(row) and not row.cells[0].endswith(":")
        return True


def _look_like_numbers(cells: Sequence[str]) -> bool:
    """Whether several cells all begin as numbers do. "1 K" and "(2)" are broken data, not names."""
    return len(cells) > 1 and all(map(_STARTS_AS_A_NUMBER.match, cells))


def sheet_of_rows(rows: Sequence[Row], source: str, separator: str) -> Sheet:
    """The sheet that all the rows of a file make."""
    if not rows:
        raise ProblemError("the file is empty; save it again with its rows")
    rows = rows[: start_of_legend(rows)]
    return Sheet(source, rows, separator, top=end_of_metadata(rows))
