"""Delimited text cut into rows of cells: the separator, quotes and comments. Rows are numbered as the lines."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ..errors import ProblemError
from .cell_values import is_numeral
from .stamps import is_clock, is_date

SAMPLE = 100  # rows from which a habit of the whole file is judged
_SEPARATORS = ("\t", ";", "|", ",", " ")  # of two that fit equally well, the earlier is taken
# A spreadsheet's #N/A, #DIV/0! or ####, in place of a number, begins a broken row and not a comment.
_COMMENT = re.compile(r"""\s*("?)(?!#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]\s*[-\d])(?:#+|%|//|!)(\s*)""")
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\S+(?: [(\[][^\s)\]]*[)\]])?)'
)  # a unit in brackets stays with its name
_WIDE_SPACE = re.compile(r"\s{2,}|\t")
_END_OF_NAME = re.compile(
    r"([)\]]|=[-+.\deE]+(?: (?:s|min|h|d)(?= |$))?+) (?=[^\W\d])"
)  # a unit, or t=1.5


class Row(NamedTuple):
    """A comment's cells are those after its mark, as it may be the header."""

    number: int
    cells: list[str]
    comment: bool

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def is_reading(cell: str) -> bool:
    """Whether the cell is a number, a date or a time of day."""
    return is_numeral(cell) or is_date(cell) or is_clock(cell)


def likely_separator(lines: list[str]) -> str:
    """The one that most often cuts a line into two readings or more, and leaves least else."""
    sample = list(
        islice(
            (line for line in reversed(lines) if line.strip() and not _COMMENT.match(line)), SAMPLE
        )
    )

    def fit(separator: str) -> tuple[int, float, int]:
        rows = [_cells(line, separator) for line in sample if separator in line]
        counts = [(sum(map(is_reading, cells)), len(cells)) for cells in rows if cells]
        return (
            sum(read > 1 for read, _ in counts),
            sum(read / cells for read, cells in counts),
            len(counts),
        )

    return max(_SEPARATORS, key=fit)


def split(lines: list[str], separator: str) -> Iterator[Row]:
    """The rows that hold anything."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        mark = _COMMENT.match(line)
        if mark and (remark := _remark(mark, separator)) is not None:
            if remark:
                yield Row(number, remark, True)
            continue
        if separator == " ":
            cells = _cells(line, separator)
        elif '"' not in line:
            cells = _trimmed(line.split(separator))
        else:
            cells = _quoted(number, chain([line], (more for _, more in numbered)), separator)
        if cells:
            yield Row(number, cells, False)


def spaced_names(line: str, below: str, count: int) -> list[str] | None:
    """So many names of several words, if wide spaces, the alignment of the line below or their units set them apart."""
    if mark := _COMMENT.match(line):
        line = " " * mark.end() + line[mark.end() :]
    starts = [cell.start() for cell in re.finditer(r"\S+", below)][1:]
    aligned = (
        all(re.fullmatch(r" \S", line[start - 1 : start + 1]) for start in starts)
        and "  " in below.strip()
    )
    cuts = (
        _WIDE_SPACE.split(line.strip()),
        [line[start:end].strip() for start, end in pairwise([0, *starts, len(line)])]
        if aligned
        else [],
        _WIDE_SPACE.split(_END_OF_NAME.sub(r"\1  ", line.strip())),
    )
    return next((names for names in cuts if len(names) == count), None)


def _remark(mark: re.Match[str], separator: str) -> list[str] | None:
    """The cells of a comment. Spreadsheets quote comments too, but a quoted "#2" among readings is a cell."""
    quote, space = mark.groups()
    cells = _cells(quote + mark.string[mark.end() :], separator)
    usual = 1 if space else 0  # "# Latitude",52.5 is a comment with a reading
    return None if quote and sum(map(is_reading, cells[1:])) > usual else cells


def _cells(line: str, separator: str) -> list[str]:
    """One line on its own, where an open quote does no harm."""
    if separator == " ":
        return [quoted or word for quoted, word in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return _trimmed(line.split(separator))
    return _trimmed(
        next(
            csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True)
        )
    )


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _quoted(number: int, lines: Iterator[str], separator: str) -> list[str]:
    """A row with quotes, inside which it may run on over further lines."""
    tidy = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) + "\n" for line in lines)
    try:
        return _trimmed(
            next(csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True))
        )
    except csv.Error:
        raise ProblemError(
            f"row {number} has a quote that does not enclose a whole cell; close or remove it"
        ) from None
