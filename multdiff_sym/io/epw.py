"""EnergyPlus weather files, after the data dictionary in that program's manual, Auxiliary Programs.

Eight lines of keywords come before rows that begin with year, month, day, hour and minute. Hour 1 ends at 01:00.
"""

import re
from math import inf

from ..errors import ProblemError, shown, suggestion
from .cell_values import Column
from .names import unitless
from .sheet import Sheet
from .stamps import joined

_FIRST_FIELD = 7  # its column, from 1
# The fields in order, each with the value from which on it is missing.
_FIELDS = {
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
_PERIODS = re.compile(r'^"?DATA PERIODS\W+\d+\W+(\d+).*', re.IGNORECASE | re.MULTILINE)


def epw_columns(text: str, source: str, columns: object) -> tuple[Sheet, Column, Column]:
    """The file, its stamps, and the readings of the field that is last in `columns`, with missing ones left empty."""
    if not (periods := _PERIODS.search(text)):
        raise ProblemError(
            "an EPW file has a DATA PERIODS line above its rows; if this is plain CSV, name it .csv"
        )
    sheet = Sheet("\n" * text.count("\n", 0, periods.end()) + text[periods.end() :], source)
    field = _field(columns[-1] if isinstance(columns, list) and columns else columns)
    *parts, values = sheet.columns([0, 1, 2, 3, 4, _FIRST_FIELD - 1 + list(_FIELDS).index(field)])
    # Hourly files write the minute as 0 or as 60, and mean the end of the hour by both.
    stamps = joined(parts[:4] if int(periods[1]) == 1 else [*parts[:3], _within_hours(*parts[3:])])
    missing = {
        cell
        for cell in set(values.cells)
        if re.fullmatch(r"\d*\.?\d+|\d+\.", cell) and float(cell) >= _FIELDS[field]
    }
    return (
        sheet,
        stamps,
        values._replace(
            name=field, cells=["" if cell in missing else cell for cell in values.cells]
        ),
    )


def _field(given: object) -> str:
    """By its column, or by as much of its name as tells it from the others."""
    fields = list(_FIELDS)
    if type(given) is int and 0 <= given - _FIRST_FIELD < len(fields):
        return fields[given - _FIRST_FIELD]
    if not isinstance(given, str):
        last = _FIRST_FIELD + len(fields) - 1
        raise ProblemError(
            f"columns must name a field, or number it from {_FIRST_FIELD} to {last}, got {shown(given)}"
        )
    wanted = _letters(unitless(given))
    found = [field for field in fields if _letters(field).startswith(wanted)]
    found = found or [field for field in fields if wanted in _letters(field)]
    if len(found) != 1:
        cure = f"use one of {', '.join(found)}" if found else suggestion(given, fields)
        raise ProblemError(f"columns: {shown(given)} is not one field of an EPW file; {cure}")
    return found[0]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _within_hours(hours: Column, minutes: Column) -> Column:
    """Hour 1, minute 15 is 00:15."""
    clocks = []
    for index, (hour, minute) in enumerate(zip(hours.cells, minutes.cells, strict=True)):
        for part in (hours, minutes):
            if not re.fullmatch(r"\d\d?", part.cells[index]):
                raise part.unreadable(
                    index, "a whole number", "write hours from 1 to 24 and minutes up to 60"
                )
        clocks.append("{}:{:02}".format(*divmod(60 * (int(hour) - 1) + int(minute), 60)))
    return hours._replace(cells=clocks)
