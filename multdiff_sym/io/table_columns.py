"""Which columns of a file make a table: those that its `columns` key gives, or else those that the header suggests."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from ..errors import ProblemError, shown
from .cell_values import Column
from .names import bare, matches
from .sheet import Sheet
from .stamps import is_packed, joined
from .text import plain

# Names that mark a table's first column wherever it stands. The letter counts in lower case only: T is a temperature.
_AXIS_NAMES = {
    "times": ("t", r"(time|date|datetime|timestamp|second|minute|hour|day|year)s?(_.*)?"),
    "positions": ("x", r"(position|depth|radius|distance)s?(_.*)?"),
}


def table_columns(sheet: Sheet, columns: object, axis: str) -> tuple[Column, Column]:
    """The times or positions, as one column even if the file has them in parts, and the values."""
    *first, second = _suggested(sheet, axis) if columns is None else _given(sheet, columns, axis)
    if axis == "times" and len(first) == 1 and sheet.splits_stamps(first[0]):
        first.append(first[0] + 1)
        second += second == first[1]
    if columns is None and max(sheet.width(), len(sheet.names())) > len(
        {*range(sheet.labels()), *first, second}
    ):
        sheet.warn(
            f"has more columns than are read: {' with '.join(map(sheet.title, first))} is taken for the {axis} "
            f"and {sheet.title(second)} for the values; choose them with columns"
        )
    *parts, values = sheet.columns([*first, second])
    return joined(parts), values


def _given(sheet: Sheet, columns: Any, axis: str) -> list[int]:
    wanted = []
    if isinstance(columns, list) and len(columns) == 2:
        wanted = (
            [*columns[0], columns[1]]
            if isinstance(columns[0], list) and axis == "times"
            else columns
        )
    if len(wanted) < 2 or not all(
        name.strip() if type(name) is str else type(name) is int and name > 0 for name in wanted
    ):
        raise ProblemError(
            f'columns must be two names or numbers from 1, as in ["time", "temperature"], got {shown(columns)}'
        )
    wanted = [plain(name).strip() if isinstance(name, str) else name for name in wanted]
    names = [name for name in wanted if isinstance(name, str)]
    if names and not sheet.find([[name] for name in names]):
        raise sheet.lacking(
            f"the columns {' and '.join(map(shown, names))} are needed",
            "correct columns, or give numbers from 1",
        )
    found = [_position(sheet, name) for name in wanted]
    for name, index in zip(wanted, found, strict=True):
        if found.count(index) > 1:
            raise ProblemError(f"columns names {shown(name)} twice; name different columns")
    return found


def _position(sheet: Sheet, name: str | int) -> int:
    if isinstance(name, int):
        if name > (width := max(sheet.width(), len(sheet.names()))) > 0:
            raise ProblemError(
                f"columns asks for column {name}, but there are {width}; count from 1"
            )
        return name - 1
    first, *others = matches(sheet.names(), [name])
    if others:
        raise ProblemError(
            f"columns {first + 1} and {others[0] + 1} could both be {shown(name)}; give its number in columns"
        )
    return first


def _suggested(sheet: Sheet, axis: str) -> list[int]:
    """The first two columns after any labels, unless the header puts the time or position elsewhere."""
    letter, words = _AXIS_NAMES[axis]
    labels = sheet.labels()
    if sheet.unnamed():  # under a name of its own, t_s may be the temperature of a surface
        words += rf"|{letter}_(s|min|h|d|[cm]?m)"
    for names in sheet.headings():
        marked = [
            i
            for i, name in enumerate(names)
            if re.fullmatch(words, bare(name)) or re.match(rf"{letter}\b", name)
        ]
        others = [i for i, name in enumerate(names) if name and i >= labels and i not in marked[:1]]
        if marked and marked[0] > 0 and others:
            if len(others) == 1 or marked[0] < others[0]:
                return [marked[0], others[0]]
            raise ProblemError(
                f"{shown(names[marked[0]])} is not the first column; "
                f'say which two to use, as in columns = ["{names[marked[0]]}", "{names[others[-1]]}"]'
            )
    if len(sheet.names()) >= labels + 2:
        if not labels and sheet.unnamed() and len(sheet.names()) > 2 and _may_be_labels(sheet):
            raise ProblemError(
                f"column 1 has no name, and may hold the {axis} or only label the rows; "
                "add columns = [1, 2] or columns = [2, 3]"
            )
        return [labels, labels + 1]
    if labels:
        sheet.warn(
            f"has no name for column 1, which counts the rows but is taken for the {axis}; add columns = [1, 2]"
        )
    return [0, 1]


def _may_be_labels(sheet: Sheet) -> bool:
    """Labels have gaps once rows are filtered, and may be saved as floats. The next column would rise, as times do."""
    rows = sheet.sample()
    firsts, seconds = (_numbers(row.cell(index) for row in rows) for index in (0, 1))
    counts = firsts is not None and firsts == list(range(len(rows)))
    rises = seconds is None or all(a < b for a, b in pairwise(seconds))
    return rises and (
        counts or all(row.cell(0).isdigit() and not is_packed(row.cell(0)) for row in rows)
    )


def _numbers(cells: Iterable[str]) -> list[float] | None:
    try:
        return [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return None
