"""Chooses the two columns of a table: its axis, which holds times or positions, and its values.

The key `columns` gives them, each as a column or as a formula of columns. Without it they are the
first two after any labels of the rows, unless the header hints that the axis is elsewhere.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, TypeAlias

from ...errors import ProblemError, shown
from .chooser import POSITION, TIME, ColumnChooser
from .column_formulas import ColumnFormula, column_formula, header_names, one_column
from .date_parts import join_date_parts
from .extraction import extract_columns
from .header import count_unnamed_columns
from .rows import SAMPLE_ROWS, is_reading
from .sheet import Sheet
from .stamps import is_date, is_packed_date, is_time_of_day
from .table_side import TableSide

Axis: TypeAlias = Literal["times", "positions"]

_ROLES = {"times": TIME, "positions": POSITION}
_OPTION = "the key columns"


def table_columns(sheet: Sheet, given: object, axis: Axis) -> tuple[TableSide, TableSide]:
    """The axis, as one column if the file has a date in parts, and the values.

    `given` is the value of the key `columns`, or None.
    """
    if given is None:
        chooser = ColumnChooser(sheet)
        indices = _guess_columns(chooser, axis)
    else:
        references = _references(given, axis)
        texts = [reference for reference in references if isinstance(reference, str)]
        chooser = ColumnChooser(sheet, header_names(sheet, texts))
        _warn_of_header_of_numbers(chooser.sheet)
        formulas = [_take(chooser, reference) for reference in references]
        indices = [formula.index for formula in formulas if formula.index is not None]
        if len(indices) < len(formulas):
            return _sides_with_formulas(chooser.sheet, formulas, axis)

    if axis == "times" and len(indices) == 2:
        indices = _with_time_of_day(chooser.sheet, *indices)
    if given is None:
        _warn_of_unread_columns(chooser, indices, axis)
    *axis_parts, values = extract_columns(chooser.sheet, indices)
    return TableSide([join_date_parts(axis_parts)]), TableSide([values])


def _warn_of_header_of_numbers(sheet: Sheet) -> None:
    """A number in quotes is a name, and may find a row of data."""
    header = sheet.header
    if header is not None and not header.is_comment and all(map(is_reading, header.cells)):
        sheet.warn(
            f"has only numbers in row {header.number}, which is taken for the header; "
            "to choose a column by its number, write that without quotes"
        )


def _take(chooser: ColumnChooser, reference: str | int) -> ColumnFormula:
    """The column or formula for one item of `columns`. Only formulas may share their columns."""
    if isinstance(reference, int):
        return one_column(str(reference), chooser.take_given(reference, _OPTION))
    formula = column_formula(chooser.sheet, reference, _OPTION)
    if not formula.indices:
        need = f"{_OPTION} names the column {shown(reference)}"
        raise chooser.sheet.header_refusal(need, "correct it, or give its number from 1")
    if formula.index is not None:
        chooser.take_once(formula.index, reference, _OPTION)
    return formula


def _sides_with_formulas(
    sheet: Sheet, formulas: Sequence[ColumnFormula], axis: Axis
) -> tuple[TableSide, TableSide]:
    *axis_parts, values = formulas
    axis_indices = [index for part in axis_parts for index in part.indices]
    is_computed = any(part.index is None for part in axis_parts)
    if is_computed and len(axis_parts) > 1:
        raise ProblemError("the parts of a date must be columns, not formulas; correct columns")
    if axis == "times" and not is_computed and len(axis_parts) == 1:
        axis_indices = _with_time_of_day(sheet, axis_indices[0], values.indices[0])[:-1]

    indices = sorted({*axis_indices, *values.indices})
    columns = dict(zip(indices, extract_columns(sheet, indices), strict=True))
    if is_computed:
        points = TableSide.of(axis_parts[0], columns)
    else:
        points = TableSide([join_date_parts([columns[index] for index in axis_indices])])
    return points, TableSide.of(values, columns)


def _references(given: object, axis: Axis) -> list[str | int]:
    """The names, formulas and numbers in `columns`, as a flat list that ends with the values."""
    references = []
    if isinstance(given, list) and len(given) == 2:
        axis_parts, values = given
        if axis == "times" and isinstance(axis_parts, list):
            references = [*axis_parts, values]
        else:
            references = given
    if len(references) < 2 or not all(map(_is_reference, references)):
        raise ProblemError(
            'columns must be two names or numbers from 1, as in ["time", "temperature"], '
            f"got {shown(given)}"
        )
    return references


def _is_reference(item: object) -> bool:
    if isinstance(item, str):
        return item.strip() != ""
    return type(item) is int and item > 0


def _guess_columns(chooser: ColumnChooser, axis: Axis) -> list[int]:
    """The indices of the axis and of the values."""
    sheet = chooser.sheet
    for heading in sheet.headings:
        hinted = _hinted_columns(chooser, heading.cells, axis)
        if hinted is not None:
            return hinted

    if sheet.names and len(chooser.remaining) >= 2:
        if chooser.label_count == 0 and _first_column_may_be_labels(sheet):
            raise ProblemError(
                f"column 1 has no name, and may hold the {axis} or only label the rows; "
                "add columns = [1, 2] or columns = [2, 3]"
            )
        return chooser.remaining[:2]
    if chooser.label_count > 0:
        sheet.warn(
            f"has no name for column 1, which counts the rows but is taken for the {axis}; "
            "add columns = [1, 2]"
        )
    return [0, 1]


def _hinted_columns(chooser: ColumnChooser, names: Sequence[str], axis: Axis) -> list[int] | None:
    """The axis and the values, if these names hint that the axis is not the first column."""
    axis_index = chooser.find_hinted(_ROLES[axis], names)
    if axis_index is None or axis_index == 0:
        return None
    after_labels = range(chooser.label_count, len(names))
    others = [index for index in after_labels if names[index] and index != axis_index]
    if not others:
        return None
    if len(others) > 1 and others[0] < axis_index:
        example = f'columns = ["{names[axis_index]}", "{names[others[-1]]}"]'
        raise ProblemError(
            f"{shown(names[axis_index])} is not the first column; "
            f"say which two to use, as in {example}"
        )
    return [axis_index, others[0]]


def _first_column_may_be_labels(sheet: Sheet) -> bool:
    """Whether an unnamed first column may be labels although it does not plainly count the rows.

    Labels have gaps once rows are filtered, and may be saved as floats. The second column would
    then be the axis, so it must not be numbers that fall or repeat.
    """
    if len(sheet.names) < 3 or count_unnamed_columns(sheet) == 0:
        return False
    second_column = _as_floats([row.cell(1) for row in sheet.sample])
    if second_column is not None and not all(a < b for a, b in pairwise(second_column)):
        return False
    cells = [row.cell(0) for row in sheet.sample]
    counts_from_zero = _as_floats(cells) == list(range(len(cells)))
    return counts_from_zero or all(cell.isdigit() and not is_packed_date(cell) for cell in cells)


def _as_floats(cells: Sequence[str]) -> list[float] | None:
    try:
        return [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return None


def _with_time_of_day(sheet: Sheet, date_index: int, values_index: int) -> list[int]:
    """The two columns, with the one after the dates added if it holds their times of day."""
    next_index = date_index + 1
    for row in sheet.rows[-SAMPLE_ROWS:]:
        cell = row.cell(date_index)
        if (is_date(cell) or is_packed_date(cell)) and is_time_of_day(row.cell(next_index)):
            if values_index == next_index:
                values_index += 1
            return [date_index, next_index, values_index]
    return [date_index, values_index]


def _warn_of_unread_columns(chooser: ColumnChooser, indices: Sequence[int], axis: Axis) -> None:
    sheet = chooser.sheet
    explained = {*range(chooser.label_count), *indices}
    if sheet.column_count > len(explained):
        *axis_parts, values = map(sheet.describe, indices)
        sheet.warn(
            f"has more columns than are read: {' with '.join(axis_parts)} is taken for the {axis} "
            f"and {values} for the values; choose them with columns"
        )
