"""Gives a row above the data one cell for each column, where cutting at the separator does not.

That happens in three ways. R and pandas may write no cell above the labels of the rows. A logger's
# above those labels looks like the mark of a comment. And where spaces separate the columns, a name
of several words falls apart.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .header import are_row_labels
from .rows import COMMENT_MARK, Row
from .sheet import Sheet

_WIDE_SPACE = re.compile(r"\s{2,}|\t")

# A unit in brackets or a time such as "=1.5 s" ends a name, if a word follows.
_END_OF_NAME = re.compile(r"([)\]]|=[-+.\deE]+(?: (?:s|min|h|d)(?= |$))?+) (?=[^\W\d])")


def align_with_data(row: Row, sheet: Sheet, lines: Sequence[str]) -> Row:
    """A row of the sheet's preamble, cut anew if that makes it fit. `lines` are the file's."""
    if sheet.sample and lines[row.number - 1].startswith("#\t") and _mark_is_a_name(row, sheet):
        return Row(row.number, ["#", *row.cells], written_width=row.written_width + 1)
    if not sheet.sample or len(row.cells) == sheet.width:
        return row
    line = lines[row.number - 1]
    data_line = lines[sheet.sample[0].number - 1]
    lacks_one_cell = len(row.cells) == sheet.width - 1 and not row.is_comment
    if lacks_one_cell and _omits_label_column(line, data_line, sheet):
        return row._replace(cells=["", *row.cells])
    if sheet.is_spaced:
        for names in _ways_to_cut(line, data_line):
            if len(names) == sheet.width:
                return row._replace(cells=names)
    return row


def _mark_is_a_name(row: Row, sheet: Sheet) -> bool:
    """Whether a comment's mark stands above the count of rows, as the data has one more column."""
    width = row.written_width + 1
    if sheet.sample[0].written_width != width:
        return False
    fills_last_column = any(len(each.cells) == width for each in sheet.rows)
    return fills_last_column and are_row_labels([each.cells[0] for each in sheet.sample])


def _omits_label_column(line: str, data_line: str, sheet: Sheet) -> bool:
    """Whether the rows begin with labels, as R or pandas write them, that the header skips."""
    # R quotes its labels, but not its numbers.
    is_all_quoted = data_line.count('"') >= 2 * sheet.width
    if re.match(r'"\d+"', data_line) and not is_all_quoted:
        return True
    # pandas counts from 0, and leaves a space above its labels.
    if sheet.is_spaced and line.startswith(" ") and data_line.startswith("0"):
        return are_row_labels([row.cells[0] for row in sheet.sample])
    return False


def _ways_to_cut(line: str, data_line: str) -> Iterator[list[str]]:
    """The line cut at wide spaces, then where the data's columns begin, and then after units."""
    mark = COMMENT_MARK.match(line)
    if mark:
        line = " " * mark.end() + line[mark.end() :]
    yield _WIDE_SPACE.split(line.strip())

    starts = [cell.start() for cell in re.finditer(r"\S+", data_line)][1:]
    data_is_padded = "  " in data_line.strip()
    words_begin_there = all(re.fullmatch(r" \S", line[start - 1 : start + 1]) for start in starts)
    if data_is_padded and words_begin_there:
        yield [line[start:end].strip() for start, end in pairwise([0, *starts, len(line)])]

    widened = _END_OF_NAME.sub(r"\1  ", line.strip())
    yield _WIDE_SPACE.split(widened)
