"""Reads blocks of rows that are each headed by their time, as HYDRUS and gnuplot files have them.

The headings, such as "Time: 0.5" or "# t = 0.5", are taken out, and so are the names and units that
later blocks repeat. One ordinary sheet remains, and each of its rows has the time of its block.
"""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from ...errors import ProblemError
from .column import Column
from .rows import Row, count_readings, is_reading
from .sheet import Sheet, sheet_of_rows

_UNIT = r"[(\[]?(?i:[mun]?s|sec(?:ond)?s?|min(?:ute)?s?|h|hrs?|hours?|d|days?|a|yr?|years?)[)\]]?"
_HEADING = re.compile(
    r"(?:[\w ]+ at |(?i:step|block|frame)[ :=]*\d+[,;:]? ?)?"
    r"(?:t|(?i:time))"  # T is a temperature
    rf" ?(?P<unit_before>{_UNIT})?[\s,;]*[:=][\s,;]*"
    rf"(?P<time>.*?) ?(?P<unit_after>(?<![^\W\d]){_UNIT})?"
    # Other values may follow, as in ", step = 40".
    rf"(?:[,; ] ?(?!t ?=|(?i:time) ?=)[^\W\d]\w* ?= ?[^\s,;=]++(?: {_UNIT})?)*"
)

# What closes a block: a word, or a ruled line.
_END_OF_BLOCK = re.compile(r"(?i:end|e)|[-=*_&]+")

# HYDRUS gives one name, such as Conc(1...NS), to the columns of all its solutes.
_NAME_OF_SEVERAL = re.compile(r".+\(1\.\.+\w+\)")


@dataclass(frozen=True)
class Blocks:
    """The headings of the blocks that have rows: their `times` as a column, and their `units`.

    With a `chosen_time`, only the rows of that time are wanted.
    """

    times: Column
    units: Sequence[str]
    chosen_time: float | None = None

    @property
    def are_several(self) -> bool:
        """A lone heading may be a mere remark, such as the time at which a history starts."""
        return len(self.times.cells) > 1

    def times_of_rows(self, rows: Sequence[int]) -> Column:
        """For the row with each of these numbers, the time in the heading above it."""
        if rows[0] < self.times.rows[0]:
            raise ProblemError(
                f"row {rows[0]} has no time, as the first is in row {self.times.rows[0]}; "
                "put a line such as # t = 0 above each block"
            )
        if len(set(self.units) - {""}) > 1:
            raise ProblemError(
                "the times of the blocks have several units; write them all in the problem's unit"
            )
        return self.times.subset([bisect(self.times.rows, row) - 1 for row in rows])


def split_blocks(sheet: Sheet) -> tuple[Sheet, Blocks | None]:
    """The sheet without the headings of its blocks, and those headings if it has any."""
    matches = {index: _match_heading(row, sheet) for index, row in enumerate(sheet.rows)}
    headings = {index: match for index, match in matches.items() if match is not None}
    if not any(is_reading(match["time"]) for match in headings.values()):
        return sheet, None

    bounds = pairwise([*headings, len(sheet.rows)])
    bodies = {start: sheet.rows[start + 1 : end] for start, end in bounds}
    starts = [start for start, body in bodies.items() if any(map(_is_data, body))]
    if not starts:
        return sheet, None
    above = [row for index, row in enumerate(sheet.rows[: starts[0]]) if index not in headings]
    rows = _joined(above, [bodies[start] for start in bodies if start >= starts[0]])

    cells = [headings[start]["time"] for start in starts]
    row_numbers = [sheet.rows[start].number for start in starts]
    units = [_unit_of(headings[start]) for start in starts]
    joined = sheet_of_rows(rows, sheet.source, sheet.separator)
    blocks = Blocks(Column("the time of the block", cells, row_numbers, sheet.source), units)
    return replace(sheet, rows=joined.rows, top=joined.top), blocks


def _match_heading(row: Row, sheet: Sheet) -> re.Match[str] | None:
    text = sheet.separator.join(row.cells)
    if ":" not in text and "=" not in text:
        return None
    match = _HEADING.fullmatch(re.sub(r"\s+", " ", text).strip("*=- "))
    # In a header such as "t=1,t=2,x", each time belongs to a column.
    if match is None or re.search(r"\b(?:t|(?i:time)) ?=", match["time"]):
        return None
    return match


def _unit_of(heading: re.Match[str]) -> str:
    """The unit without a final s, so that "1 day" and "2 days" compare as equal."""
    written = heading["unit_before"] or heading["unit_after"] or ""
    unit = written.strip("()[]").lower()
    return unit if unit == "s" else unit.removesuffix("s")


def _is_data(row: Row) -> bool:
    """Whether the row has several readings, and is no remark such as "Date: 27. 4."."""
    is_labelled = row.cells[0].endswith(":")
    return not row.is_comment and not is_labelled and count_readings(row.cells) >= 2


def _joined(above: Sequence[Row], bodies: Sequence[Sequence[Row]]) -> list[Row]:
    """The rows of all blocks below one header. `above` are the rows above the first block."""
    first_body = bodies[0]
    own_header = list(takewhile(lambda row: not _is_data(row), first_body))
    # A remark that holds several numbers, such as a date, must not pass for a row of data.
    above = [row for row in above if _is_data(row) or count_readings(row.cells) < 2]
    header_texts = {_squeezed(row) for row in [*above, *own_header] if not _is_data(row)}
    width = len(first_body[len(own_header)].cells)

    rows = [_with_every_name(row, width) for row in [*above, *own_header]]
    for body in [first_body[len(own_header) :], *bodies[1:]]:
        for row in body:
            text = _squeezed(row)
            if text not in header_texts and not _END_OF_BLOCK.fullmatch(text):
                rows.append(row)
    return rows


def _squeezed(row: Row) -> str:
    """The row without spaces, which is the same wherever its names were cut."""
    return "".join(row.cells).replace(" ", "")


def _with_every_name(row: Row, width: int) -> Row:
    """A header in which names such as Conc(1...NS) share out the columns that have no name.

    The name stays with the first of its columns. The others are known by their numbers.
    """
    shared_names = [name for name in row.cells if _NAME_OF_SEVERAL.fullmatch(name)]
    unnamed_count = width - len(row.cells)
    if not shared_names or unnamed_count <= 0 or unnamed_count % len(shared_names) != 0:
        return row
    cells = []
    for name in row.cells:
        cells.append(name)
        if name in shared_names:
            cells += [""] * (unnamed_count // len(shared_names))
    return row._replace(cells=cells)
