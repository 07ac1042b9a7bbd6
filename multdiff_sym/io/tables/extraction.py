"""Cuts the chosen columns out of a sheet, and refuses rows whose cells may have shifted."""

import re
from collections.abc import Sequence

from ...errors import ProblemError, shown
from .column import Column
from .rows import Row, is_reading
from .sheet import Sheet

_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)


def extract_columns(sheet: Sheet, indices: Sequence[int]) -> list[Column]:
    """The data in the columns at these indices."""
    repeated_header = None if sheet.header is None else sheet.header.cells
    below = sheet.rows[sheet.start_of_data(indices) :]
    rows = [row for row in below if not row.is_comment and row.cells != repeated_header]
    if not rows:
        raise ProblemError(
            "there are no rows of numbers; give one row for each reading, in columns"
        )
    _check_widths(sheet, rows, max(indices))
    if 0 not in indices:
        _check_for_total(rows)
    if not is_reading(rows[0].cells[0]):
        _warn_of_commented_data(sheet, indices, len(rows[0].cells))

    row_numbers = [row.number for row in rows]
    columns = []
    for index in indices:
        heading = sheet.name_of(index)
        # A header that is only guessed may be a title, so messages do not quote it.
        label = shown(heading) if heading and sheet.header is not None else index + 1
        cells = [row.cell(index) for row in rows]
        columns.append(Column(f"column {label}", cells, row_numbers, sheet.source, heading))
    return columns


def _check_widths(sheet: Sheet, rows: Sequence[Row], last_index: int) -> None:
    """Refuse a row with a separator too many or too few, such as a decimal comma between commas."""
    headings = sheet.headings if sheet.header is None else [sheet.header]
    if headings:
        model = max(headings, key=lambda row: len(row.cells))
        standard = "the header"
    else:
        model = rows[0]
        standard = f"row {rows[0].number}"
    width = len(model.cells)
    # A short row mostly just lacks its last cells. But between spaces any cell may be the missing
    # one, and between commas with no header the longer rows may have decimal commas.
    must_be_full = sheet.is_spaced or (sheet.separator == "," and not headings)

    for row in rows:
        # No cell has shifted if the separators agree, as in a logger's rows of events.
        if row.lines_up_with(model) and row.lines_up_with(rows[0]):
            continue
        count = len(row.cells)
        is_too_long = last_index < width < count
        is_too_short = must_be_full and last_index < count < width
        if is_too_long or is_too_short:
            raise ProblemError(
                f"row {row.number} has {count} cells, {shown(sheet.separator.join(row.cells))}, "
                f"where {standard} has {width}; "
                "give every row the same columns, and write decimals with a point"
            )


def _check_for_total(rows: Sequence[Row]) -> None:
    """Refuse a last row of sums, which looks like data if its label is in no chosen column."""
    label = rows[-1].cells[0]
    if _TOTAL.fullmatch(label) and label != rows[0].cells[0]:
        raise ProblemError(f"row {rows[-1].number}: {shown(label)} is no reading; remove the row")


def _warn_of_commented_data(sheet: Sheet, indices: Sequence[int], width: int) -> None:
    """Warn of a comment that looks like data: where rows begin with a label, #2 may be one."""
    for row in sheet.rows[sheet.top :]:
        if not row.is_comment or len(row.cells) != width:
            continue
        if all(is_reading(row.cell(index)) for index in indices):
            finding = f"has readings in row {row.number}, which is taken as a comment"
            sheet.warn(f"{finding}; if not, quote its first cell")
            return
