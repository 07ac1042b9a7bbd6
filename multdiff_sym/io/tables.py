"""The tables of a problem file, written inline or kept in a CSV file."""

import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import ProblemError, located, shown
from ..model.table import INTERPOLATIONS, Table
from .cells import Column, is_numeral
from .dates import SECONDS, elapsed, is_clock, is_date
from .sections import Section, section, word
from .sheet import Sheet, bare
from .text import exact, plain, read_text

# Names that mark a table's first column wherever it stands. The letter counts in lower case only: T is a temperature.
_AXIS_NAMES = {
    "times": ("t", re.compile(r"(time|date|datetime|timestamp|second|minute|hour|day|year)s?(_.*)?")),
    "positions": ("x", re.compile(r"(position|depth|radius|distance)s?(_.*)?")),
}


def table(given: Section, axis: str, find: Callable[[str], Path]) -> Table:
    """The table under a key. `axis` is "times" or "positions", and `find` turns a file's name into its path."""
    options = ("interpolation", "period", *(("time_unit", "origin") if axis == "times" else ()))
    keys = section(given, (axis, "values", "table", "columns", *options))
    interpolation = word(keys.get("interpolation", "linear"), "interpolation", INTERPOLATIONS)
    if keys.keys() & {axis, "values"} and keys.keys() & {"table", "columns"}:
        raise ProblemError(f"a table is given both inline and as a file; keep either {axis} and values, or table")
    if not keys.keys() & {"table", "columns"}:
        section(keys, keys.keys() | {axis, "values"}, required=(axis, "values"))
        return Table(_inline_points(keys, axis), _as_written(keys["values"]), interpolation, keys.get("period"))
    if not isinstance(keys.get("table"), str) or not keys["table"].strip():
        raise ProblemError('table must name a file, as in table = "inlet.csv"')
    path = find(keys["table"])
    with located(str(path)):
        return Table(*_read(Sheet(read_text(path)), keys, axis), interpolation, keys.get("period"))


def _inline_points(keys: Section, axis: str) -> Any:
    points = keys[axis]
    if axis != "times" or not isinstance(points, list) or not points:
        return _as_written(points)
    column = Column(axis, [plain(str(point)).strip() for point in points], range(1, len(points) + 1), inline=True)
    return _dates(column, keys) or _as_written(points)


def _as_written(given: Any) -> Any:
    """Keeps NumPy from turning a true among numbers into 1."""
    return np.fromiter(given, dtype=object) if isinstance(given, list) else given


def _dates(column: Column, keys: Section) -> list[Any] | None:
    """The times of a column of dates or times of day, or None for a column of numbers."""
    kind = "a date" if is_date(column.cells[0]) else "a time of day" if is_clock(column.cells[0]) else None
    if not keys.keys() & {"time_unit", "origin"} and not kind:
        return None
    if is_numeral(column.cells[0]):
        raise column.refusal(0, "is a number, not a date; write dates as 2024-01-31, or remove time_unit and origin")
    if "time_unit" not in keys:
        cure = 'add time_unit = "s", "min", "h" or "d"'
        raise column.refusal(0, f"is {kind or 'no number'}, which needs the problem's unit of time; {cure}")
    origin = plain(str(keys["origin"])).strip() if "origin" in keys else None
    return elapsed(column, word(keys["time_unit"], "time_unit", SECONDS), origin)


def _read(sheet: Sheet, keys: Section, axis: str) -> tuple[list[Any], list[Any]]:
    first, second = _named(sheet, keys["columns"]) if "columns" in keys else _unnamed(sheet, axis)
    if axis == "times" and sheet.splits_stamps(first):
        second += second == first + 1
        days, clocks, values = sheet.columns([first, first + 1, second])
        places = days._replace(
            cells=[f"{day} {clock or '?'}" for day, clock in zip(days.cells, clocks.cells, strict=True)]
        )
    else:
        places, values = sheet.columns([first, second])
    dates = _dates(places, keys) if axis == "times" else None
    numeric = [values] if dates else [places, values]
    *written, readings = map(_exact, numeric, sheet.numerals(numeric))
    points = dates or written[0]
    if (backward := np.flatnonzero(np.diff(np.array(points, dtype=float)) <= 0)).size:
        index = int(backward[0])
        raise places.refusal(
            index + 1,
            f"is not after {shown(places.cells[index])} in row {places.rows[index]}; sort the rows and remove repeats",
        )
    return points, readings


def _exact(column: Column, numerals: list[str]) -> list[float | Decimal]:
    sizes = np.abs(np.array(numerals, dtype=float))
    for index in np.flatnonzero((sizes > 10.0**limits.MAGNITUDE) | (sizes < 10.0**-limits.MAGNITUDE)):
        if re.match(r"[-+0.]*[1-9]", numerals[index]):
            raise column.refusal(int(index), "is outside 1e-300 to 1e300 in size; rescale the units, or write 0")
    return [exact(numeral) for numeral in numerals]


def _named(sheet: Sheet, names: object) -> list[int]:
    if not isinstance(names, list) or len(names) != 2 or not all(isinstance(name, str) and name for name in names):
        raise ProblemError(f'columns must be two names, as in ["time", "temperature"], got {shown(names)}')
    found = sheet.find(*([plain(name).strip()] for name in names))
    if found is None:
        raise sheet.lacking(f"{shown(names[0])} and {shown(names[1])}", "correct columns, or the file's header")
    if found[0] == found[1]:
        raise ProblemError(f"columns names {shown(names[0])} twice; name two different columns")
    return found


def _unnamed(sheet: Sheet, axis: str) -> list[int]:
    """The first two columns, unless the header puts the time or position elsewhere."""
    letter, words = _AXIS_NAMES[axis]
    for names in sheet.headings():
        marked = [i for i, name in enumerate(names) if words.fullmatch(bare(name)) or re.match(rf"{letter}\b", name)]
        if marked and marked[0] > 0:
            others = [i for i, name in enumerate(names) if name and i != marked[0]]
            if len(others) == 1:
                return [marked[0], others[0]]
            raise ProblemError(
                f"{shown(names[marked[0]])} is not the first column; "
                f'say which two to use, as in columns = ["{names[marked[0]]}", "{names[others[-1]]}"]'
            )
    return [0, 1]
