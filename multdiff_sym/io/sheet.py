"""Delimited text as people, loggers and spreadsheets save it: find the separator, the header and the data.

Rows are numbered as the lines of the file. Only rows above the data, blank rows, comments and repeats of the header
are ever passed over: any other row that cannot be read is refused.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from .. import limits
from ..errors import ProblemError, shown
from .cells import Column, is_numeral, numerals
from .dates import is_clock, is_date
from .text import folded, plain

_SEPARATORS = ("\t", ";", "|", ",", " ")  # of two that fit equally well, the earlier is taken
_SAMPLE = 100  # lines from which the separator is judged
_PREAMBLE = 2000  # rows within which the data must begin
# A spreadsheet's #N/A, #DIV/0! or ####, in place of a number, begins a broken row and not a comment.
_COMMENT = re.compile(r"""\s*"?(?!#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*[-\d])(?:#+|%|//|!)\s*""")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^\s)\]]*[)\]])?)')  # a unit in brackets stays with its name
_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|/.*)$")


class _Row(NamedTuple):
    number: int
    cells: list[str]
    comment: bool

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


class Sheet:
    """The rows of a file. Choose columns by `find` or by position, then take them with `columns`."""

    def __init__(self, text: str) -> None:
        lines = plain(text).split("\n")
        if sum(map(bool, lines)) > limits.TABLE_ROWS + _PREAMBLE:
            raise ProblemError(f"a file may have {limits.TABLE_ROWS:,} rows, got {len(lines):,}; thin it out")
        if hint := re.fullmatch(r'"?sep=([^\w"])"? *', lines[0]):
            lines[0] = ""
        self._separator = hint[1] if hint else _separator(lines)
        self._rows = list(_split(lines, self._separator))
        if not self._rows:
            raise ProblemError("the file is empty; save it again with its rows")
        self._header: _Row | None = None

    def find(self, *names: Sequence[str]) -> list[int] | None:
        """The columns with these names, each given with its other spellings, in the first row that has them all."""
        for row in self._rows[:_PREAMBLE]:
            if all(_matches(row, spellings) for spellings in names):
                self._header = row
                return [_only(row, spellings) for spellings in names]
        return None

    def beside(self, spellings: Sequence[str]) -> int | None:
        """One more column of the header that was found, if it is there."""
        return _only(self._header, spellings) if self._header and _matches(self._header, spellings) else None

    def width(self) -> int:
        """The number of cells in the first row of data."""
        return next((len(row.cells) for row in self._rows[self._start(None) :] if not row.comment), 0)

    def headings(self) -> list[list[str]]:
        """The rows of several cells above the data, nearest first: names, units or a title."""
        above, width = self._rows[: self._start(None)], self.width()
        return [
            row.cells
            for row in reversed(above)
            if sum(map(bool, row.cells)) > 1 and (len(row.cells) == width or not (row.comment or self._spaced))
        ]

    def lacking(self, names: str, cure: str) -> ProblemError:
        """The error for names that no row has."""
        widest = sorted(self.headings(), key=len)[-1:]
        found = f"the header is {shown(', '.join(widest[0]))}" if widest else "there is no header"
        return ProblemError(f"the columns {names} are needed, but {found}; {cure}")

    def columns(self, chosen: Sequence[int]) -> list[Column]:
        """The data in the columns at these positions."""
        repeat = self._header.cells if self._header else None
        rows = [row for row in self._rows[self._start(chosen) :] if not row.comment and row.cells != repeat]
        if not rows:
            raise ProblemError("there are no rows of numbers; give one row for each reading, in columns")
        self._check_widths(rows, max(chosen))
        numbers = [row.number for row in rows]
        return [
            Column(f"column {shown(repeat[i]) if repeat else i + 1}", [row.cell(i) for row in rows], numbers)
            for i in chosen
        ]

    def splits_stamps(self, index: int) -> bool:
        """Whether this column has dates whose times of day stand in the next."""
        return any(is_date(row.cell(index)) and is_clock(row.cell(index + 1)) for row in self._rows[-_SAMPLE:])

    def numerals(self, columns: Sequence[Column]) -> list[list[str]]:
        """The columns' numbers, spelled as in Python. Semicolons come from countries where 1.234 may be 1234."""
        return numerals(columns, point_is_usual=self._separator != ";")

    @property
    def _spaced(self) -> bool:
        return self._separator == " "

    def _start(self, chosen: Sequence[int] | None) -> int:
        """The data begins after the last row of words above the first full row, so a broken first row is data."""
        start = self._rows.index(self._header) + 1 if self._header else 0
        for index, row in enumerate(self._rows[start:_PREAMBLE], start):
            cells = [row.cell(i) for i in chosen] if chosen else [cell for cell in row.cells if cell]
            readings = sum(map(_is_reading, cells))
            numeric = len(cells) > 1 and all(re.match(r"[-+.(]*\d", cell) for cell in cells)
            if not row.comment and (numeric or readings >= max(2, len(chosen or ()))):
                break
            is_title = len(row.cells) == 1 or (self._spaced and len(row.cells) != len(self._rows[-1].cells))
            is_title &= not self._header and row.cells[0][:1].isalpha()
            if (row.comment and index == start) or (not row.comment and (not readings or is_title)):
                start = index + 1
        return start

    def _check_widths(self, rows: list[_Row], last: int) -> None:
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


def bare(name: str) -> str:
    """A column's name without its unit, in the form in which it is compared."""
    return folded(_UNIT.sub("", name))


def _matches(row: _Row, spellings: Sequence[str]) -> list[int]:
    """The cells with the name: as written, or else in any letter case, or else followed by a unit."""
    wanted = {folded(spelling) for spelling in spellings}
    cells = list(enumerate(row.cells))
    return (
        [i for i, cell in cells if spellings[0] in (cell, _UNIT.sub("", cell))]
        or [i for i, cell in cells if folded(cell) in wanted]
        or [i for i, cell in cells if bare(cell) in wanted]
    )


def _only(row: _Row, spellings: Sequence[str]) -> int:
    first, *others = _matches(row, spellings)
    if others:
        raise ProblemError(
            f"row {row.number}: columns {first + 1} and {others[0] + 1} could both be {shown(spellings[0])}; rename one"
        )
    return first


def _is_reading(cell: str) -> bool:
    return is_numeral(cell) or is_date(cell) or is_clock(cell)


def _separator(lines: list[str]) -> str:
    """The one that most often cuts a line into two readings or more, and leaves least else."""
    sample = list(islice((line for line in reversed(lines) if line.strip() and not _COMMENT.match(line)), _SAMPLE))

    def fit(separator: str) -> tuple[int, float, int]:
        rows = [_cells(line, separator) for line in sample if separator in line]
        counts = [(sum(map(_is_reading, cells)), len(cells)) for cells in rows if cells]
        return sum(read > 1 for read, _ in counts), sum(read / cells for read, cells in counts), len(counts)

    return max(_SEPARATORS, key=fit)


def _cells(line: str, separator: str) -> list[str]:
    """One line on its own, where an open quote does no harm."""
    if separator == " ":
        return [quoted or word for quoted, word in _SPACED_CELL.findall(line)]
    return _trimmed(next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True)))


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split(lines: list[str], separator: str) -> Iterator[_Row]:
    """The rows that hold anything."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if comment := _COMMENT.match(line):
            cells = _cells(line[comment.end() :], separator)
        elif separator == " ":
            cells = _cells(line, separator)
        elif '"' not in line:
            cells = _trimmed(line.split(separator))
        else:
            cells = _quoted(number, chain([line], (more for _, more in numbered)), separator)
        if cells:
            yield _Row(number, cells, bool(comment))


def _quoted(number: int, lines: Iterator[str], separator: str) -> list[str]:
    """A row with quotes, inside which it may run on over further lines."""
    tidy = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) + "\n" for line in lines)
    try:
        return _trimmed(next(csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True)))
    except csv.Error:
        raise ProblemError(f"row {number} has a quote that does not enclose a whole cell; close or remove it") from None
