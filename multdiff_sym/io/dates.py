"""Dates in their common spellings, as exact times after an origin.

A whole column is read under each order of year, month and day that its spelling allows. It is accepted if all the
orders that fit every row give the same times. A clock time with no zone is taken as it stands, with no daylight saving.
"""

import re
from contextlib import suppress
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from ..errors import ProblemError, shown
from .cells import Column

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,18}))?)? ?([ap]m)? ?(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?"
_DAY = (
    r"\d{1,4}(?:-\d\d?-|/\d\d?/|\. ?\d\d?\. ?)\d{1,4}"
    r"|\d{1,4}[-./ ]{0,2}[a-z]{3,9}[-./, ]{0,2}\d{1,4}"
    r"|[a-z]{3,9}[-./ ]{1,2}\d\d?[-./, ]{1,2}\d{2,4}"
    r"|\d{8}(?=[t ])"
    r"|\d{4}-\d\d$"
)
_STAMP = re.compile(rf"({_DAY})(?:(?:t|,? +){_CLOCK})?", re.ASCII | re.IGNORECASE)
_ISO = "write it as 2024-01-31 14:30"
_ANY_DAY = "2000-01-01"


class _Stamp(NamedTuple):
    day: str
    seconds: int | Fraction  # after that day's midnight, less the zone's offset
    zoned: bool


def is_date(cell: str) -> bool:
    """Whether the cell has the shape of a date, with or without a time of day."""
    return bool(_STAMP.fullmatch(cell))


def is_clock(cell: str) -> bool:
    """Whether the cell is a time of day alone."""
    return bool(re.fullmatch(_CLOCK, cell, re.ASCII | re.IGNORECASE))


def elapsed(column: Column, unit: str, origin: str | None) -> list[float | Fraction]:
    """The time from the origin, or else from the first row, to each date."""
    if is_clock(column.cells[0]):
        column, origin = _on_one_day(column, origin)
    stamps = []
    for index, cell in enumerate(column.cells):
        if not (stamp := _stamp(cell)):
            raise column.unreadable(index, "a date", _ISO)
        stamps.append(stamp)
        if stamp.zoned != stamps[0].zoned:
            raise column.refusal(index, f"and row {column.rows[0]} must both have a time zone, or neither; correct one")
    start = None if origin is None else _origin(origin, stamps[0].zoned)
    readings = []
    for days in _calendars(column, [stamp.day for stamp in stamps]):
        instants = [days[stamp.day] * SECONDS["d"] + stamp.seconds for stamp in stamps]
        zero = instants[0] if start is None else start
        readings.append([instant - zero for instant in instants])
    for index, (first, *others) in enumerate(zip(*readings, strict=True)):
        if others.count(first) != len(others):
            raise column.refusal(index, "does not show which is the day and which the month; write dates as 2024-01-31")
    return [_quotient(seconds, SECONDS[unit]) for seconds in readings[0]]


def _on_one_day(column: Column, origin: str | None) -> tuple[Column, str]:
    """Times of day, and their origin, with a date. Left alone, t = 0 could mean midnight or the first row."""
    if origin is not None and not _clock(origin):
        raise ProblemError(f'origin {shown(origin)} must be a time of day, as the rows are; write it as "06:00"')
    for index, cell in enumerate(column.cells):
        if not (stamp := _clock(cell)):
            raise column.unreadable(index, "a time of day", "write it as 14:30, up to 24:00 and with no zone")
        if index == 0 and origin is None and stamp.seconds:
            cure = f'add origin = "00:00" or origin = "{cell}"'
            raise column.refusal(0, f"does not show whether t = 0 is midnight or this row; {cure}")
    dated = [f"{_ANY_DAY} {cell}" for cell in column.cells]
    return column._replace(cells=dated), f"{_ANY_DAY} {origin or column.cells[0]}"


def _clock(cell: str) -> _Stamp | None:
    stamp = _stamp(f"{_ANY_DAY} {cell}")
    return None if stamp and stamp.zoned else stamp


def _quotient(seconds: int | Fraction, unit: int) -> float | Fraction:
    """Thousandths of a unit within 10,000 years have at most 15 digits, so their float stands for them exactly."""
    return float(seconds / unit) if seconds * 1000 % unit == 0 else Fraction(seconds, unit)


def _origin(written: str, zoned: bool) -> int | Fraction:
    stamp = _stamp(written)
    days = set(_days(stamp.day).values()) if stamp else set()
    if not stamp or len(days) != 1:
        raise ProblemError(f"origin {shown(written)} is not one clear date; {_ISO}")
    if stamp.zoned != zoned:
        cure = "give it one, as in 2024-01-31T00:00Z" if zoned else "leave it out"
        raise ProblemError(f"origin {shown(written)} and the rows must both have a time zone, or neither; {cure}")
    return days.pop() * SECONDS["d"] + stamp.seconds


def _stamp(cell: str) -> _Stamp | None:
    if not (match := _STAMP.fullmatch(cell.lower())):
        return None
    day, hours, minutes, seconds, decimals, half, zone = match.groups("")
    hour, minute, second = int(hours or 0), int(minutes or 0), int(seconds or 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (half and not 1 <= hour <= 12):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "pm")
    total = 3600 * hour + 60 * minute + second
    if offset := zone.lstrip("utcgmz").replace(":", ""):
        total -= int(offset[0] + "1") * (3600 * int(offset[1:3]) + 60 * int(offset[3:] or 0))
    return _Stamp(day, total + Fraction(f"0.{decimals}") if decimals.strip("0") else total, bool(zone))


def _calendars(column: Column, days: list[str]) -> list[dict[str, int]]:
    """For each order that fits all the rows, the number of each day."""
    calendars: dict[str, dict[str, int]] = {"ymd": {}, "dmy": {}, "mdy": {}}
    for day in dict.fromkeys(days):
        numbers = _days(day)
        calendars = {order: calendar for order, calendar in calendars.items() if order in numbers}
        if not calendars:
            fault = "has day and month in another order than the rows above" if numbers else "is not in the calendar"
            raise column.refusal(days.index(day), f"{fault}; {_ISO}")
        for order, calendar in calendars.items():
            calendar[day] = numbers[order]
    return list(calendars.values())


def _days(written: str) -> dict[str, int]:
    """The number of the day, under each order that makes it a date."""
    parts = [written[:4], written[4:6], written[6:]] if written.isdigit() else re.findall(r"\d+|[a-z]+", written)
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders, parts = ["ymd"], [*parts, "1"][:3]  # a month alone stands for its first day
    elif parts[0].isalpha():
        orders = ["mdy"]
    else:
        orders = ["dmy"] if "." in written or parts[1].isalpha() else ["ymd", "dmy", "mdy"]
    numbers = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        months = [
            n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(month) or month.lstrip("0") == str(n)
        ]
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX reads two digits
        if months and len(year) in (2, 4) and len(day) <= 2:
            with suppress(ValueError):
                numbers[order] = date(century + int(year), months[0], int(day)).toordinal()
    return numbers
