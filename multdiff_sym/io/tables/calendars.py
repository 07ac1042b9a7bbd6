"""Finds the days that written dates stand for, and numbers them.

A date such as 01/02/03 can be read in several orders of year, month and day. A "calendar" here is
one such reading of a whole column: it maps each date, as written, to its day.

A typical year, as weather services publish it, takes each month from another year. Its days are
numbered without their years.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import TypeAlias

from ...errors import ProblemError
from .column import Column

Calendar: TypeAlias = dict[str, date]

WRITE_AS_ISO = "write it as 2024-01-31 14:30"

_ORDERS = ("ymd", "dmy", "mdy")
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name: number for number, name in enumerate(_MONTHS.split(), 1)}
_ORDER_IN_HEADING = re.compile(r"\b([ymd])\1+[-./]([ymd])\2+[-./]([ymd])\3+\b")
_LEAP_YEAR = 2000


def possible_calendars(column: Column, written_dates: Sequence[str]) -> list[Calendar]:
    """A calendar for each order that fits all rows, or the one that a heading MM/DD/YYYY states."""
    calendars: dict[str, Calendar] = {order: {} for order in _ORDERS}
    for written in dict.fromkeys(written_dates):
        days = possible_days(written)
        calendars = {order: calendars[order] for order in calendars if order in days}
        if not calendars:
            fault = "is not in the calendar"
            if days:
                fault = "has day and month in another order than the rows above"
            raise column.refusal(written_dates.index(written), f"{fault}; {WRITE_AS_ISO}")
        for order, calendar in calendars.items():
            calendar[written] = days[order]

    stated = _ORDER_IN_HEADING.search(column.heading.lower())
    stated_order = "".join(stated.groups()) if stated else ""
    if stated_order in calendars:
        return [calendars[stated_order]]
    return list(calendars.values())


def possible_days(written: str) -> dict[str, date]:
    """The day that a date stands for, under each order in which it exists."""
    if written.isdigit():
        parts = [written[:4], written[4:6], written[6:]]
    else:
        parts = re.findall(r"\d+|[a-z]+", written)
    if len(parts) == 2:
        parts.append("1")  # 2024-01 stands for the first day of that month.

    days = {}
    for order in _customary_orders(written, parts):
        named = dict(zip(order, parts, strict=True))
        day = _existing_day(named["y"], named["m"], named["d"])
        if day is not None:
            days[order] = day
    return days


def _customary_orders(written: str, parts: Sequence[str]) -> Sequence[str]:
    """The orders in which people write a date of this shape."""
    if len(parts[0]) == 4 and parts[0].isdigit():
        return ["ymd"]
    if parts[0].isalpha():
        return ["mdy"]
    if "." in written or parts[1].isalpha():
        return ["dmy"]
    return _ORDERS


def _existing_day(year: str, month: str, day: str) -> date | None:
    month_number = _month_number(month)
    if month_number is None or len(year) not in (2, 4) or len(day) > 2:
        return None
    with suppress(ValueError):
        return date(_full_year(year), month_number, int(day))
    return None


def _month_number(month: str) -> int | None:
    """The number of a month that is given by its number or by the start of its English name."""
    if month.isdigit():
        return int(month)
    return next((number for name, number in _MONTH_NUMBERS.items() if name.startswith(month)), None)


def _full_year(year: str) -> int:
    """Two digits stand for a year from 1969 to 2068, as in POSIX."""
    if len(year) == 4:
        return int(year)
    century = 1900 if int(year) >= 69 else 2000
    return century + int(year)


def typical_day_numbers(calendar: Calendar) -> dict[str, int]:
    """The number of each day when the years are ignored, from 1 on the first 1 January."""
    numbers = []
    days_in_earlier_years = 0
    for days in _split_at_new_year(calendar.values()):
        year = _stand_in_year(days)
        numbers += [days_in_earlier_years + _day_of_year(day, year) for day in days]
        days_in_earlier_years += _day_of_year(date(year, 12, 31), year)
    return dict(zip(calendar, numbers, strict=True))


def typical_origin_number(origin: date, calendar: Calendar) -> int:
    """The number of the origin's day in the first year of `typical_day_numbers`."""
    first_year = _split_at_new_year(calendar.values())[0]
    try:
        return _day_of_year(origin, _stand_in_year(first_year))
    except ValueError:
        raise ProblemError(
            "origin is 29 February, which the rows do not have; choose another day"
        ) from None


def _split_at_new_year(days: Iterable[date]) -> list[list[date]]:
    """The days, cut wherever January follows December."""
    years: list[list[date]] = []
    for day in days:
        if not years or (years[-1][-1].month == 12 and day.month == 1):
            years.append([])
        years[-1].append(day)
    return years


def _stand_in_year(days: Iterable[date]) -> int:
    """A year that has a 29 February only if the days have one."""
    has_leap_day = any(day.month == 2 and day.day == 29 for day in days)
    return _LEAP_YEAR if has_leap_day else _LEAP_YEAR + 1


def _day_of_year(day: date, year: int) -> int:
    return day.replace(year=year).timetuple().tm_yday


def sign_of_typical_year(calendar: Calendar) -> str | None:
    """The first date that follows the end of a month in all but its year, if there is one."""
    for (_, previous), (written, day) in pairwise(calendar.items()):
        begins_next_month = previous.day >= 28 and day.day == 1 and day.month == previous.month + 1
        if begins_next_month and day.year != previous.year:
            return written
    return None
