"""Finds the row that names the columns, and the leading columns that only label the rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

from .rows import Row, is_reading
from .sheet import MOST_PREAMBLE_ROWS, Sheet
from .spelling import find_name

# The ways to write one name, the most usual first.
Spellings: TypeAlias = Sequence[str]

# No name, a logger's mark for the count of rows, or what pandas and R call a column that had none.
_UNNAMED = re.compile(r"|#|Unnamed: [\d.]+|\.\.\.\d+")

# Longer whole numbers are dates or counts of a clock.
_ROW_COUNTER = re.compile(r"\d{1,7}", re.ASCII)


def find_header(
    sheet: Sheet, wanted: Sequence[Spellings], helpful: Sequence[Spellings] = ()
) -> Sheet:
    """The sheet, with the row as its header that has all the `wanted` names.

    Of several such rows, the one with most of the `helpful` names is taken. If no row has all, the
    heading with most names is taken, and if none has any, the sheet stays without a header.
    """

    def has_all_wanted(row: Row) -> bool:
        return all(find_name(row.cells, spellings) for spellings in wanted)

    def count_names(row: Row) -> int:
        return sum(bool(find_name(row.cells, spellings)) for spellings in [*wanted, *helpful])

    # A header with numbers among its names looks like the first row of data.
    likely_rows = [*reversed(sheet.headings), *sheet.sample[:1]]
    candidates = list(filter(has_all_wanted, likely_rows))
    if not candidates:
        candidates = list(filter(has_all_wanted, sheet.rows[:MOST_PREAMBLE_ROWS]))
    if not candidates:
        candidates = [row for row in likely_rows if count_names(row) > 0]
    if not candidates:
        return sheet
    best = max(candidates, key=lambda row: (count_names(row), sheet.fits(row)))
    return replace(sheet, header=best)


def count_unnamed_columns(sheet: Sheet) -> int:
    """The number of leading columns that no row of the preamble gives a name."""
    uncommented = [row for row in sheet.preamble if not row.is_comment]
    # Units may stand above or below the names, so the first full row is asked too.
    full_rows = [row for row in uncommented if len(row.cells) >= len(sheet.names)]
    # pandas may give the name of its index in a last row of its own.
    index_rows = [row for row in sheet.preamble[-1:] if len(row.cells) == 1 and not row.is_comment]
    for index, name in enumerate(sheet.names):
        other_names = [row.cell(index) for row in full_rows[:1] + index_rows]
        if not all(map(_UNNAMED.fullmatch, [name, *other_names])):
            return index
    return 0


def count_label_columns(sheet: Sheet) -> int:
    """The number of leading columns that have no name and only label the rows."""
    unnamed = count_unnamed_columns(sheet)
    for index in range(unnamed):
        if not are_row_labels([row.cell(index) for row in sheet.sample]):
            return index
    return unnamed


def are_row_labels(cells: Sequence[str]) -> bool:
    """Whether the cells are words, or count the rows: up by one or, after a sort, out of order."""
    if not all(map(_ROW_COUNTER.fullmatch, cells)):
        return not any(map(is_reading, cells))
    steps = [int(later) - int(earlier) for earlier, later in pairwise(cells)]
    return all(step == 1 for step in steps) or min(steps) < 0
