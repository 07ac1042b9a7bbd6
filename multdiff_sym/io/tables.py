"""The tables of a problem file, written inline or kept in a file."""

import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import ProblemError, located, shown
from ..model.table import INTERPOLATIONS, Table
from .cell_values import Column, is_numeral
from .dates import SECONDS, elapsed
from .epw import epw_columns
from .gaps import check_markers, present
from .sections import Section, section, word
from .sheet import Sheet
from .stamps import is_clock, is_date, is_packed
from .table_columns import table_columns
from .text import exact, plain, read_text

_DATE_KEYS = ("time_unit", "origin", "ignore_year")
_ADD_UNIT = 'add time_unit = "s", "min", "h" or "d"'


def table(given: Section, axis: str, find: Callable[[str], Path]) -> Table:
    """The table under a key. `axis` is "times" or "positions", and `find` turns a file's name into its path."""
    options = ("interpolation", "period", "missing", *(_DATE_KEYS if axis == "times" else ()))
    keys = section(given, (axis, "values", "table", "columns", *options))
    interpolation = word(keys.get("interpolation", "linear"), "interpolation", INTERPOLATIONS)
    if not isinstance(keys.get("ignore_year", False), bool):
        raise ProblemError(f"ignore_year must be true or false, got {shown(keys['ignore_year'])}")
    if keys.keys() & {axis, "values"} and keys.keys() & {"table", "columns"}:
        raise ProblemError(
            f"a table is given both inline and as a file; keep either {axis} and values, or table"
        )
    if not keys.keys() & {"table", "columns"}:
        section(keys, keys.keys() | {axis, "values"}, required=(axis, "values"))
        points, values = map(_as_written, _inline(keys, axis))
        return Table(points, values, interpolation, keys.get("period"))
    if not isinstance(keys.get("table"), str) or not keys["table"].strip():
        raise ProblemError('table must name a file, as in table = "inlet.csv"')
    path = find(keys["table"])
    with located(str(path)):
        return Table(*_read(path, keys, axis), interpolation, keys.get("period"))


def _inline(keys: Section, axis: str) -> tuple[Any, Any]:
    """Lists of the wrong shape are passed on, for `Table` to refuse."""
    points, values = keys[axis], keys["values"]
    if not (isinstance(points, list) and isinstance(values, list) and points):
        return points, values
    if axis == "times":
        points = _dates(_listed(axis, points), keys) or points
    if "missing" in keys and len(points) == len(values):
        kept = present(_listed("values", values), keys["missing"])
        return [points[i] for i in kept], [values[i] for i in kept]
    return points, values


def _listed(name: str, items: list[Any]) -> Column:
    return Column(name, [plain(str(item)).strip() for item in items], range(1, len(items) + 1))


def _as_written(given: Any) -> Any:
    """Keeps NumPy from turning a true among numbers into 1."""
    return np.fromiter(given, dtype=object) if isinstance(given, list) else given


def _dates(column: Column, keys: Section) -> list[Any] | None:
    """The times of a column of dates or times of day, or None for a column of numbers."""
    first = column.cells[0]
    kind = "a date" if is_date(first) else "a time of day" if is_clock(first) else None
    if not kind and not any(keys.get(key, False) is not False for key in _DATE_KEYS):
        if all(map(is_packed, column.cells)):
            column.warn(
                0, f"is taken as a plain number but looks like a date; if it is one, {_ADD_UNIT}"
            )
        return None
    if is_packed(first):
        kind = "a date"
    elif is_numeral(first):
        given = " and ".join(key for key in _DATE_KEYS if key in keys)
        raise column.refusal(
            0,
            f"is a number, not a date; write dates as 2024-01-31, give a date's columns as a list, or remove {given}",
        )
    if "time_unit" not in keys:
        raise column.refusal(
            0, f"is {kind or 'no number'}, which needs the problem's unit of time; {_ADD_UNIT}"
        )
    origin = plain(str(keys["origin"])).strip() if "origin" in keys else None
    unit = word(keys["time_unit"], "time_unit", SECONDS)
    return elapsed(column, unit, origin, ignore_year=keys.get("ignore_year", False))


def _read(path: Path, keys: Section, axis: str) -> tuple[list[Any], list[Any]]:
    if path.suffix.lower() == ".epw" and axis == "times":
        keys = {"columns": "dry bulb", "ignore_year": True, "missing": []} | keys
        sheet, places, values = epw_columns(read_text(path), str(path), keys["columns"])
    else:
        sheet = Sheet(read_text(path), str(path))
        places, values = table_columns(sheet, keys.get("columns"), axis)
    dates = (
        _dates(places, keys) if axis == "times" else None
    )  # with the gaps, so that the first row stays t = 0
    if "missing" in keys:
        kept = present(values, keys["missing"])
        places, values, dates = (
            places.only(kept),
            values.only(kept),
            dates and [dates[i] for i in kept],
        )
    values = values._replace(takes_missing=True)
    numeric = [values] if dates else [places, values]
    *written, readings = map(_exact, numeric, sheet.numerals(numeric))
    if keys.get("missing") != []:
        check_markers(values, readings)
    points = dates or written[0]
    _check_order(places, points, dated=bool(dates))
    return points, readings


def _check_order(places: Column, points: list[Any], *, dated: bool) -> None:
    steps = np.diff(np.array(points, dtype=float))
    if (backward := np.flatnonzero(steps <= 0)).size:
        index = int(backward[0])
        cure = "sort the rows and remove repeats"
        if not steps[index]:
            cure += ", or correct columns (a time in several columns is a list, as in [[1, 2], 3])"
        elif dated:
            cure += ", or for a typical year add ignore_year = true"
        raise places.refusal(
            index + 1,
            f"is not after {shown(places.cells[index])} in row {places.rows[index]}; {cure}",
        )


def _exact(column: Column, numerals: list[str]) -> list[float | Decimal]:
    sizes = np.abs(np.array(numerals, dtype=float))
    for index in np.flatnonzero(
        (sizes > 10.0**limits.MAGNITUDE) | (sizes < 10.0**-limits.MAGNITUDE)
    ):
        if re.match(r"[-+0.]*[1-9]", numerals[index]):
            raise column.refusal(
                int(index), "is outside 1e-300 to 1e300 in size; rescale the units, or write 0"
            )
    return [exact(numeral) for numeral in numerals]
