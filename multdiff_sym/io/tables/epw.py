"""Reads EnergyPlus weather files, after the data dictionary in its manual, Auxiliary Programs.

Eight lines of keywords come first, of which DATA PERIODS is the last. Each row after them has year,
month, day, hour, minute, the flags of its sources, and then the fields. Hour 1 ends at 01:00.
"""

import re
from dataclasses import replace
from itertools import pairwise
from math import inf

from ...errors import ProblemError, shown, suggestion
from ...model.vocabulary import FUNCTIONS
from .chooser import numbered_column
from .column import Column
from .column_formulas import ColumnFormula, column_formula, one_column, with_names_replaced
from .date_parts import join_date_parts
from .delimited import sheet_of_text
from .extraction import extract_columns
from .sheet import Sheet
from .spelling import as_cell, without_unit
from .table_side import TableSide

# The fields in the order of their columns. A reading at or above the field's value is missing.
_MISSING_FROM = {
    "dry bulb temperature": 99.9,
    "dew point temperature": 99.9,
    "relative humidity": 999,
    "atmospheric station pressure": 999_999,
    "extraterrestrial horizontal radiation": 9999,
    "extraterrestrial direct normal radiation": 9999,
    "horizontal infrared radiation intensity": 9999,
    "global horizontal radiation": 9999,
    "direct normal radiation": 9999,
    "diffuse horizontal radiation": 9999,
    "global horizontal illuminance": 999_900,
    "direct normal illuminance": 999_900,
    "diffuse horizontal illuminance": 999_900,
    "zenith luminance": 9999,
    "wind direction": 999,
    "wind speed": 999,
    "total sky cover": 99,
    "opaque sky cover": 99,
    "visibility": 9999,
    "ceiling height": 99_999,
    "present weather observation": inf,
    "present weather codes": inf,
    "precipitable water": 999,
    "aerosol optical depth": 0.999,
    "snow depth": 999,
    "days since last snowfall": 99,
    "albedo": 999,
    "liquid precipitation depth": 999,
    "liquid precipitation quantity": 99,
}
_FIELDS = list(_MISSING_FROM)

# The column of the first field, from 1.
_FIRST_FIELD = 7

# Words, and perhaps a unit, as in "Dry-bulb (°C)" or "wind speed/m/s". Other text is a formula.
_ONE_NAME = re.compile(r"(?P<words>[^\W\d]+([ -][^\W\d]+)*) *(\([^()]*\)|\[.*\]|/\D{1,4})?")

_DATA_PERIODS = re.compile(
    r'^"?DATA PERIODS\W+\d+\W+(?P<rows_per_hour>\d+).*', re.IGNORECASE | re.MULTILINE
)


def epw_columns(
    text: str, source: str, given: object, *, ignore_year: bool
) -> tuple[Sheet, TableSide, TableSide]:
    """The sheet, its time stamps, and the fields that are read, with missing readings left empty.

    `given` is the value of the key `columns`, or None for the dry-bulb temperature. Of a list only
    the last item counts, since the columns of the time are known.
    """
    periods = _DATA_PERIODS.search(text)
    if periods is None:
        raise ProblemError(
            "an EPW file has a DATA PERIODS line above its rows; if this is plain CSV, name it .csv"
        )
    # Blank lines take the place of the keywords, so that the rows keep their numbers.
    blank_lines = "\n" * text.count("\n", 0, periods.end())
    sheet = sheet_of_text(blank_lines + text[periods.end() :], source)

    formula = _formula_of_fields(sheet, given)
    columns = extract_columns(sheet, [0, 1, 2, 3, 4, *formula.indices])
    years, months, days, hours, minutes, *readings = columns
    if ignore_year:
        years = _leap_years(years, months)
    # Hourly files write the minute as 0 or as 60, and mean the end of the hour by both.
    is_hourly = int(periods["rows_per_hour"]) == 1
    times = hours if is_hourly else _times_within_hours(hours, minutes)
    stamps = join_date_parts([years, months, days, times])
    fields = dict(zip(formula.indices, map(_with_gaps, readings, formula.indices), strict=True))
    return sheet, TableSide([stamps]), TableSide.of(formula, fields)


def _leap_years(years: Column, months: Column) -> Column:
    """Years in place of those that are ignored. They have every day, and change after December."""
    year = 2000
    cells = [str(year)]
    for previous, month in pairwise(months.cells):
        if previous.startswith("12") and not month.startswith("12"):
            year += 4
        cells.append(str(year))
    return replace(years, cells=cells)


def _with_gaps(column: Column, index: int) -> Column:
    field = _FIELDS[index + 1 - _FIRST_FIELD]
    cells = ["" if _is_missing(cell, field) else cell for cell in column.cells]
    return replace(column, name=field, cells=cells)


def _formula_of_fields(sheet: Sheet, given: object) -> ColumnFormula:
    if isinstance(given, list) and given:
        given = given[-1]
    if not isinstance(given, str) or _is_one_name(as_cell(given)):
        return one_column(str(given), _column_number(given) - 1)
    numbered = with_names_replaced(as_cell(given), lambda name: f"column{_column_number(name)}")
    formula = column_formula(sheet, numbered, "the key columns")
    if not formula.indices:
        raise ProblemError(f"columns: {shown(given)} names no field of an EPW file; correct it")
    return replace(formula, text=given)


def _is_one_name(text: str) -> bool:
    name = _ONE_NAME.fullmatch(text)
    return name is not None and name["words"].strip() not in FUNCTIONS


def _column_number(given: object) -> int:
    if isinstance(given, str):
        given = numbered_column(given) or given
    return _FIRST_FIELD + _FIELDS.index(_find_field(given))


def _is_missing(cell: str, field: str) -> bool:
    is_unsigned_number = re.fullmatch(r"\d*\.?\d+|\d+\.", cell) is not None
    return is_unsigned_number and float(cell) >= _MISSING_FROM[field]


def _find_field(given: object) -> str:
    """The field with this column number, or with this as a part of its name and of no other."""
    if given is None:
        return _FIELDS[0]
    last_field = _FIRST_FIELD + len(_FIELDS) - 1
    if type(given) is int and _FIRST_FIELD <= given <= last_field:
        return _FIELDS[given - _FIRST_FIELD]
    if not isinstance(given, str):
        raise ProblemError(
            f"columns must name a field, or number it from {_FIRST_FIELD} to {last_field}, "
            f"got {shown(given)}"
        )

    wanted = _letters(without_unit(given))
    found = [field for field in _FIELDS if _letters(field).startswith(wanted)]
    if not found:
        found = [field for field in _FIELDS if wanted in _letters(field)]
    if len(found) != 1:
        cure = f"use one of {', '.join(found)}" if found else suggestion(given, _FIELDS)
        raise ProblemError(f"columns: {shown(given)} is not one field of an EPW file; {cure}")
    return found[0]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _times_within_hours(hours: Column, minutes: Column) -> Column:
    """The times of day in a file with several rows to the hour. Hour 1, minute 15 is 00:15."""
    times = []
    for index in range(len(hours.cells)):
        full_hours = _whole_number(hours, index) - 1
        hour, minute = divmod(60 * full_hours + _whole_number(minutes, index), 60)
        times.append(f"{hour}:{minute:02}")
    return replace(hours, cells=times)


def _whole_number(column: Column, index: int) -> int:
    if not re.fullmatch(r"\d\d?", column.cells[index]):
        cure = "write hours from 1 to 24 and minutes up to 60"
        raise column.unreadable(index, "a whole number", cure)
    return int(column.cells[index])
