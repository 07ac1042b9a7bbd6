"""A file of columns as people, loggers and programs save it: find the header and the data.

Only rows above the data, prose below it, blank rows, comments and repeats of the header are ever passed over: any
other row that cannot be read is refused.
"""

import re
import warnings
from collections.abc import Sequence
from itertools import pairwise
from statistics import multimode

from .. import limits
from ..errors import ProblemError, shown
from .cell_values import Column, numerals
from .margins import after_metadata, before_legend
from .names import matches
from .rows import SAMPLE, Row, is_reading, likely_separator, spaced_names, split
from .stamps import is_clock, is_date, is_packed
from .text import plain

_PREAMBLE = 2000  # rows within which the data must begin
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_UNNAMED = re.compile(
    r"|Unnamed: [\d.]+|\.\.\.\d+"
)  # or as pandas and R rename such a column on reading it


class Sheet:
    """The rows of a file. Settle the header with `find`, choose columns by position, then take them with `columns`."""

    def __init__(self, text: str, source: str) -> None:
        lines = plain(text).split("\n")
        if sum(map(bool, lines)) > limits.TABLE_ROWS + _PREAMBLE:
            raise ProblemError(
                f"a file may have {limits.TABLE_ROWS:,} rows, got {len(lines):,}; thin it out"
            )
        if hint := re.fullmatch(r'"?sep=([^\w"])"? *', lines[0]):
            lines[0] = ""
        self.source = source
        self._separator = hint[1] if hint else likely_separator(lines)
        self._rows = list(split(lines, self._separator))
        if not self._rows:
            raise ProblemError("the file is empty; save it again with its rows")
        del self._rows[before_legend(self._rows) :]
        self._top = after_metadata(self._rows)
        self._header: Row | None = None
        self._align_names(lines)

    def find(self, needed: Sequence[Sequence[str]], hoped: Sequence[Sequence[str]] = ()) -> bool:
        """Take as the header a row with all the needed names and most of those hoped for, each with its spellings."""
        width = self.width()

        def merit(row: Row) -> tuple[int, bool]:
            return sum(bool(matches(row.cells, name)) for name in (*needed, *hoped)), len(
                row.cells
            ) == width

        # A header with numbers among its names looks like data, so the search goes on into the data.
        likely = [*reversed(self._headings()), *self.sample()[:1]]
        for rows in (likely, self._rows[: _PREAMBLE if needed else 0]):
            fitting = [row for row in rows if all(matches(row.cells, name) for name in needed)]
            if fitting and merit(best := max(fitting, key=merit))[0]:
                self._header = best
                return True
        return False

    def names(self) -> list[str]:
        """The header that was found, or else the row above the data that looks most like one."""
        if self._header:
            return self._header.cells
        width, rows = self.width(), self._headings()
        rows = [row for row in rows if not row.comment] or rows[:1]
        return max(
            (row.cells for row in rows),
            key=lambda cells: (len(cells) == width, len("".join(cells))),
            default=[],
        )

    def title(self, index: int) -> str:
        """A column as a message calls it."""
        return (
            shown(name)
            if (name := "".join(self.names()[index : index + 1]))
            else f"column {index + 1}"
        )

    def width(self) -> int:
        """The usual number of cells in a row of data."""
        return max(multimode(len(row.cells) for row in self.sample()), default=0)

    def headings(self) -> list[list[str]]:
        """The rows of several cells above the data, nearest first: names, units or a title."""
        return [row.cells for row in self._headings()]

    def unnamed(self) -> int:
        """The number of leading columns that the header leaves without a name."""
        names, above = self.names(), self._rows[self._top : self._start(None)]
        # Units may stand above or below the names, and pandas may give the name of its index in a row of its own.
        top = next(
            (row for row in above if len(row.cells) >= len(names) and not row.comment),
            Row(0, names, False),
        )
        rows = [top, *(row for row in above[-1:] if len(row.cells) == 1 and not row.comment)]
        named = (
            i
            for i, name in enumerate(names)
            if not all(map(_UNNAMED.fullmatch, [name, *(r.cell(i) for r in rows)]))
        )
        return next(named, 0)

    def labels(self) -> int:
        """The number of unnamed leading columns that only label the rows, with words or by counting them."""
        count, sample = self.unnamed(), self.sample()
        return next(
            (i for i in range(count) if not _are_labels([row.cell(i) for row in sample])), count
        )

    def sample(self) -> list[Row]:
        """The first rows of data."""
        start = self._start(None)
        return [row for row in self._rows[start : start + _PREAMBLE] if not row.comment][:SAMPLE]

    def lacking(self, what: str, cure: str) -> ProblemError:
        """The error for columns that the header does not show."""
        found = (
            f"the header is {shown(', '.join(self.names()))}"
            if self.names()
            else "there is no header"
        )
        return ProblemError(f"{what}, but {found}; {cure}")

    def warn(self, finding: str) -> None:
        """Say something of the file, in words that follow its name."""
        warnings.warn(f"{self.source} {finding}", stacklevel=1)

    def columns(self, chosen: Sequence[int]) -> list[Column]:
        """The data in the columns at these positions."""
        repeat, names = self._header.cells if self._header else None, self.names()
        below = self._rows[self._start(chosen) :]
        rows = [row for row in below if not row.comment and row.cells != repeat]
        if not rows:
            raise ProblemError(
                "there are no rows of numbers; give one row for each reading, in columns"
            )
        self._check_widths(rows, max(chosen))
        if (
            0 not in chosen
            and _TOTAL.fullmatch(rows[-1].cells[0])
            and rows[-1].cells[0] != rows[0].cells[0]
        ):
            raise ProblemError(
                f"row {rows[-1].number}: {shown(rows[-1].cells[0])} is no reading; remove the row"
            )
        if not is_reading(rows[0].cells[0]):
            self._check_comments(chosen, len(rows[0].cells))
        numbers = [row.number for row in rows]
        headings = {i: names[i] if i < len(names) else "" for i in chosen}
        return [
            Column(
                f"column {shown(headings[i]) if repeat and headings[i] else i + 1}",
                [row.cell(i) for row in rows],
                numbers,
                self.source,
                headings[i],
            )
            for i in chosen
        ]

    def splits_stamps(self, index: int) -> bool:
        """Whether this column has dates whose times of day stand in the next."""
        pairs = ((row.cell(index), row.cell(index + 1)) for row in self._rows[-SAMPLE:])
        return any((is_date(day) or is_packed(day)) and is_clock(clock) for day, clock in pairs)

    def numerals(self, columns: Sequence[Column]) -> list[list[str]]:
        """The columns' numbers, spelled as in Python. Semicolons come from countries where 1.234 may be 1234."""
        return numerals(columns, point_is_usual=self._separator != ";")

    @property
    def _spaced(self) -> bool:
        return self._separator == " "

    def _headings(self) -> list[Row]:
        above, width = self._rows[self._top : self._start(None)], self.width()
        return [
            row
            for row in reversed(above)
            if sum(map(bool, row.cells)) > 1 or (width == 2 and not row.cells[0])
            if (len(row.cells) == width and not row.cells[0].endswith(":"))
            or not (row.comment or self._spaced)
        ]

    def _start(self, chosen: Sequence[int] | None) -> int:
        """The data begins after the last row of words above the first full row, so a broken first row is data."""
        start = self._rows.index(self._header) + 1 if self._header else self._top
        for index, row in enumerate(self._rows[start:_PREAMBLE], start):
            cells = (
                [row.cell(i) for i in chosen] if chosen else [cell for cell in row.cells if cell]
            )
            readings = sum(map(is_reading, cells))
            numeric = len(cells) > 1 and all(re.match(r"[-+.(]*\d", cell) for cell in cells)
            if not row.comment and (numeric or readings >= (len(chosen) if chosen else 2)):
                break
            is_title = len(row.cells) == 1 or (
                self._spaced and len(row.cells) != len(self._rows[-1].cells)
            )
            is_title &= not self._header and row.cells[0][:1].isalpha()
            if (row.comment and index == start) or (not row.comment and (not readings or is_title)):
                start = index + 1
        return start

    def _align_names(self, lines: list[str]) -> None:
        """Give the rows above the data one name for each column, where their plain cells do not."""
        if not (sample := self.sample()):
            return
        width, below = self.width(), lines[sample[0].number - 1]
        # R quotes its labels but not its numbers, and pandas leaves a space above them.
        quoted = re.match(r'"\d+"', below) and below.count('"') < 2 * width
        for row in self._rows[self._top : self._start(None)]:
            line = lines[row.number - 1]
            indented = (
                self._spaced and line[0] == " " and _are_labels([each.cells[0] for each in sample])
            )
            if (
                len(row.cells) == width - 1
                and not row.comment
                and (quoted or (indented and below[0] == "0"))
            ):
                row.cells.insert(0, "")
            elif self._spaced and len(row.cells) != width:
                row.cells[:] = spaced_names(line, below, width) or row.cells

    def _check_widths(self, rows: list[Row], last: int) -> None:
        """A stray separator, such as a decimal comma between commas, would shift the cells after it."""
        named = [self._header.cells] if self._header else self.headings()
        width = max(map(len, named or [rows[0].cells]))
        strict = self._spaced or (self._separator == "," and not named)
        for row in rows:
            if len(row.cells) > width > last or (strict and last < len(row.cells) < width):
                raise ProblemError(
                    f"row {row.number} has {len(row.cells)} cells, {shown(self._separator.join(row.cells))}, where "
                    f"{'the header' if named else f'row {rows[0].number}'} has {width}; "
                    "give every row the same columns, and write decimals with a point"
                )

    def _check_comments(self, chosen: Sequence[int], width: int) -> None:
        """Where rows begin with a label, #2 may be one."""
        for row in self._rows[self._top :]:
            if (
                row.comment
                and len(row.cells) == width
                and all(is_reading(row.cell(i)) for i in chosen)
            ):
                self.warn(
                    f"has readings in row {row.number}, which is taken as a comment; if not, quote its first cell"
                )
                return


def _are_labels(cells: Sequence[str]) -> bool:
    """Words, or whole numbers that count up by one or, after a sort, do not rise throughout."""
    if not all(
        re.fullmatch(r"\d{1,7}", cell, re.ASCII) for cell in cells
    ):  # longer ones are dates or clock counts
        return not any(map(is_reading, cells))
    steps = {int(later) - int(earlier) for earlier, later in pairwise(cells)}
    return steps <= {1} or min(steps) < 0
