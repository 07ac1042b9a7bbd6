"""Reads the keys of a table in a problem file. Its rows are written inline, or kept in a file."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import ProblemError, located, shown
from ..model.numbers import OPEN, number, symbolic
from ..model.table import INTERPOLATIONS, Table
from .sections import Section, read_section, read_word, require_keys
from .tables.column import Column
from .tables.dates import TIME_UNITS, DateOptions, times_of_dates
from .tables.gaps import indices_without_gaps
from .tables.repeats import REPEATS, merge_repeats
from .tables.spelling import as_cell
from .tables.table_columns import Axis
from .tables.table_file import TableOptions, read_table

_FILE_KEYS = ("columns", "sheet")
_ROW_KEYS = ("missing", "repeats")
_FUNCTION_KEYS = ("interpolation", "period", "extend")
_DATE_KEYS = ("time_unit", "origin", "ignore_year")


def table_of_section(
    given: Section,
    axis: Axis,
    locate: Callable[[str], Path],
    note_origin: Callable[[str | None], None] | None = None,
) -> Table:
    """The table that these keys state. `locate` turns the name of a file into its path.

    If the table has dates, `note_origin` is told the date of t = 0.
    """
    known = [axis, "values", "table", *_FILE_KEYS, *_ROW_KEYS, *_FUNCTION_KEYS]
    if axis == "times":
        known += _DATE_KEYS
    keys = read_section(given, known)
    interpolation = read_word(keys.get("interpolation", "linear"), "interpolation", INTERPOLATIONS)
    extend = keys.get("extend", False)
    table = partial(Table, interpolation=interpolation, period=keys.get("period"), extend=extend)
    options = _table_options(keys, _date_options(keys, note_origin))

    if not any(key in keys for key in ("table", *_FILE_KEYS)):
        require_keys(keys, [axis, "values"])
        rows = _inline_rows(keys, axis, options)
        return table(rows[axis], rows["values"])

    if axis in keys or "values" in keys:
        raise ProblemError(
            f"a table is given both inline and as a file; keep either {axis} and values, or table"
        )
    name = keys.get("table")
    if not isinstance(name, str) or not name.strip():
        raise ProblemError('table must name a file, as in table = "inlet.csv"')
    path = locate(name)
    with located(str(path)):
        data = read_table(path, axis, options)
        return table(data.points, data.values)


def _table_options(keys: Section, dates: DateOptions) -> TableOptions:
    repeats = read_word(keys["repeats"], "repeats", REPEATS) if "repeats" in keys else None
    markers = gap_markers(keys)
    return TableOptions(keys.get("columns"), markers, dates, keys.get("sheet"), repeats)


def gap_markers(keys: Section) -> list[str] | None:
    """The cells that the key `missing` lists, or None without that key."""
    if "missing" not in keys:
        return None
    given = keys["missing"]
    markers = given if isinstance(given, list) else [given]
    if not all(type(marker) in (int, float, Decimal, str) for marker in markers):
        raise ProblemError(
            f"missing must be a number, a word or a list of them, as in -999, got {shown(given)}"
        )
    return [as_cell(marker) for marker in markers]


def _date_options(keys: Section, note_origin: Callable[[str | None], None] | None) -> DateOptions:
    ignore_year = keys.get("ignore_year")
    if not isinstance(ignore_year, bool | None):
        raise ProblemError(f"ignore_year must be true or false, got {shown(ignore_year)}")
    time_unit = None
    if keys.get("time_unit", False) is not False:
        time_unit = read_word(keys["time_unit"], "time_unit", TIME_UNITS)
    origin = None
    if keys.get("origin", False) is not False:
        origin = as_cell(keys["origin"])
    return DateOptions(time_unit, origin, ignore_year, note_origin)


def _inline_rows(keys: Section, axis: Axis, options: TableOptions) -> Section:
    """The axis and the values, with dates as times and without gaps or repeats.

    Anything of the wrong shape is passed on as it is, for `Table` to refuse.
    """
    points = keys[axis]
    values = keys["values"]
    if not (isinstance(points, list) and isinstance(values, list) and points):
        return keys
    if axis == "times":
        times = times_of_dates(_inline_column(axis, points), options.dates)
        if times is not None:
            points = times
    if options.missing is not None and len(points) == len(values):
        kept = indices_without_gaps(_inline_column("values", values), options.missing)
        points = [points[index] for index in kept]
        values = [values[index] for index in kept]
    if options.repeats is not None and len(points) == len(values):
        exact_points = [number(point, axis, OPEN) for point in points]
        starts, values = merge_repeats(exact_points, values, options.repeats, _inline_mean)
        points = [points[index] for index in starts]
    # Arrays of objects keep NumPy from turning a true among numbers into 1.
    return {axis: np.fromiter(points, dtype=object), "values": np.fromiter(values, dtype=object)}


def _inline_mean(values: Sequence[object]) -> object:
    """The mean of values that may be formulas of the parameters."""
    return sum(symbolic(number(value, "values", OPEN)) for value in values) / len(values)


def _inline_column(name: str, items: list[object]) -> Column:
    cells = [as_cell(item) for item in items]
    return Column(name, cells, rows=range(1, len(items) + 1))
