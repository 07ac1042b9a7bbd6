"""A column of dates as exact times after an origin.

A whole column is read under each order of year, month and day that its spelling allows. It is accepted if all the
orders that fit every row give the same times. A clock time with no zone is taken as it stands, with no daylight saving.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from fractions import Fraction
from itertools import pairwise

from ..errors import ProblemError, shown
from .cell_values import Column
from .stamps import Stamp, are_slots, is_clock, parsed

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_MONTHS = "january february march april may june july august september october november december"
_ORDERS = ("ymd", "dmy", "mdy")
_ISO = "write it as 2024-01-31 14:30"
_ANY_DAY = "2000-01-01"
_LEAP_YEAR, _COMMON_YEAR = 2000, 2001


def elapsed(
    column: Column, unit: str, origin: str | None, *, ignore_year: bool = False
) -> list[float | Fraction]:
    """The time from the origin, or else from the first row, to each date."""
    if is_clock(column.cells[0]):
        column, origin = _on_one_day(column, origin)
    stamps = _stamps(column)
    start = None if origin is None else _origin(origin, stamps[0].zoned)
    days = [stamp.day for stamp in stamps]
    calendars = _calendars(column, days)
    readings = []
    for calendar in calendars:
        numbers = (
            _without_years(calendar)
            if ignore_year
            else {day: at.toordinal() for day, at in calendar.items()}
        )
        instants = [numbers[stamp.day] * SECONDS["d"] + stamp.seconds for stamp in stamps]
        zero = instants[0]
        if start:
            number = (
                _in_first_year(start[0], calendar.values()) if ignore_year else start[0].toordinal()
            )
            zero = number * SECONDS["d"] + start[1]
        readings.append([instant - zero for instant in instants])
    for index, (first, *others) in enumerate(zip(*readings, strict=True)):
        if others.count(first) != len(others):
            raise column.refusal(
                index,
                "does not show which is the day and which the month; write dates as 2024-01-31",
            )
    if not ignore_year and (day := _month_of_another_year(calendars[0])):
        column.warn(
            days.index(day),
            "begins the next month, but of another year; if it follows, add ignore_year = true",
        )
    return [_quotient(seconds, SECONDS[unit]) for seconds in readings[0]]


def _stamps(column: Column) -> list[Stamp]:
    if are_slots(column.cells):
        raise column.refusal(
            0,
            "runs from one time to another; keep one of them in each row, or write zones as UTC-05",
        )
    stamps = []
    for index, cell in enumerate(column.cells):
        if not (stamp := parsed(cell)):
            raise column.unreadable(index, "a date", _ISO)
        stamps.append(stamp)
        if stamp.zoned != stamps[0].zoned:
            raise column.refusal(
                index,
                f"and row {column.rows[0]} must both have a time zone, or neither; correct one",
            )
    return stamps


def _on_one_day(column: Column, origin: str | None) -> tuple[Column, str]:
    """Times of day, and their origin, with a date. Left alone, t = 0 could mean midnight or the first row."""
    if origin is not None and not _clock(origin):
        raise ProblemError(
            f'origin {shown(origin)} must be a time of day, as the rows are; write it as "06:00"'
        )
    for index, cell in enumerate(column.cells):
        if not (stamp := _clock(cell)):
            raise column.unreadable(
                index, "a time of day", "write it as 14:30, up to 24:00 and with no zone"
            )
        if index == 0 and origin is None and stamp.seconds:
            cure = f'add origin = "00:00" or origin = "{cell}"'
            raise column.refusal(0, f"does not show whether t = 0 is midnight or this row; {cure}")
    dated = [f"{_ANY_DAY} {cell}" for cell in column.cells]
    return column._replace(cells=dated), f"{_ANY_DAY} {origin or column.cells[0]}"


def _clock(cell: str) -> Stamp | None:
    stamp = parsed(f"{_ANY_DAY} {cell}")
    return None if stamp and stamp.zoned else stamp


def _quotient(seconds: int | Fraction, unit: int) -> float | Fraction:
    """Thousandths of a unit within 10,000 years have at most 15 digits, so their float stands for them exactly."""
    return float(seconds / unit) if seconds * 1000 % unit == 0 else Fraction(seconds, unit)


def _origin(written: str, zoned: bool) -> tuple[date, int | Fraction]:
    stamp = parsed(written)
    days = set(_days(stamp.day).values()) if stamp else set()
    if not stamp or len(days) != 1:
        raise ProblemError(f"origin {shown(written)} is not one clear date; {_ISO}")
    if stamp.zoned != zoned:
        cure = "give it one, as in 2024-01-31T00:00Z" if zoned else "leave it out"
        raise ProblemError(
            f"origin {shown(written)} and the rows must both have a time zone, or neither; {cure}"
        )
    return days.pop(), stamp.seconds


def _calendars(column: Column, days: list[str]) -> list[dict[str, date]]:
    """For each order that fits all the rows, the date of each day. A heading such as MM/DD/YYYY chooses among them."""
    calendars: dict[str, dict[str, date]] = {order: {} for order in _ORDERS}
    for day in dict.fromkeys(days):
        dates = _days(day)
        calendars = {order: calendar for order, calendar in calendars.items() if order in dates}
        if not calendars:
            fault = (
                "has day and month in another order than the rows above"
                if dates
                else "is not in the calendar"
            )
            raise column.refusal(days.index(day), f"{fault}; {_ISO}")
        for order, calendar in calendars.items():
            calendar[day] = dates[order]
    stated = re.search(r"\b([ymd])\1+[-./]([ymd])\2+[-./]([ymd])\3+\b", column.heading.lower())
    order = "".join(stated.groups()) if stated else ""
    return [calendars[order]] if order in calendars else list(calendars.values())


def _days(written: str) -> dict[str, date]:
    """The day, under each order that makes it a date."""
    parts = (
        [written[:4], written[4:6], written[6:]]
        if written.isdigit()
        else re.findall(r"\d+|[a-z]+", written)
    )
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders, parts = ["ymd"], [*parts, "1"][:3]  # a month alone stands for its first day
    elif parts[0].isalpha():
        orders = ["mdy"]
    else:
        orders = ["dmy"] if "." in written or parts[1].isalpha() else list(_ORDERS)
    dates = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        months = [
            n
            for n, name in enumerate(_MONTHS.split(), 1)
            if name.startswith(month) or month.lstrip("0") == str(n)
        ]
        century = (
            0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        )  # as POSIX reads two digits
        if months and len(year) in (2, 4) and len(day) <= 2:
            with suppress(ValueError):
                dates[order] = date(century + int(year), months[0], int(day))
    return dates


def _years(dates: Iterable[date]) -> list[tuple[int, list[date]]]:
    """The dates, cut where January follows December. Each part has a model year, with 29 February only if it has."""
    parts: list[list[date]] = []
    for day in dates:
        if not parts or (parts[-1][-1].month, day.month) == (12, 1):
            parts.append([])
        parts[-1].append(day)
    return [
        (_LEAP_YEAR if any((d.month, d.day) == (2, 29) for d in part) else _COMMON_YEAR, part)
        for part in parts
    ]


def _day_of_year(day: date, year: int) -> int:
    return day.replace(year=year).timetuple().tm_yday


def _without_years(calendar: dict[str, date]) -> dict[str, int]:
    """The number of each day, from 1 on the first 1 January."""
    numbers, passed = [], 0
    for year, days in _years(calendar.values()):
        numbers += [passed + _day_of_year(day, year) for day in days]
        passed += _day_of_year(date.max, year)
    return dict(zip(calendar, numbers, strict=True))


def _in_first_year(origin: date, dates: Iterable[date]) -> int:
    try:
        return _day_of_year(origin, _years(dates)[0][0])
    except ValueError:
        raise ProblemError(
            "origin is 29 February, which the rows do not have; choose another day"
        ) from None


def _month_of_another_year(calendar: dict[str, date]) -> str | None:
    """The first day that follows the end of a month in all but its year: the mark of a typical year."""
    for (_, last), (day, first) in pairwise(calendar.items()):
        if (
            last.day >= 28
            and (first.month, first.day) == (last.month + 1, 1)
            and first.year != last.year
        ):
            return day
    return None
