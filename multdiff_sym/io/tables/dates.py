"""Turns a column of dates, or of times of day, into exact times after an origin.

The column is read under each order of year, month and day that fits all its rows, and is accepted
if all of those give the same times. A time with no zone is taken as it stands, with no daylight
saving.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ...errors import ProblemError, shown
from .calendars import (
    WRITE_AS_ISO,
    Calendar,
    possible_calendars,
    possible_days,
    sign_of_typical_year,
    typical_day_numbers,
    typical_origin_number,
)
from .column import Column
from .numerals import is_numeral
from .stamps import (
    DAY,
    HOUR,
    MINUTE,
    Stamp,
    are_time_spans,
    is_date,
    is_packed_date,
    is_time_of_day,
    parse_stamp,
)

# The seconds in each unit of time.
TIME_UNITS = {"s": 1, "min": MINUTE, "h": HOUR, "d": DAY}

_ADD_UNIT = 'add time_unit = "s", "min", "h" or "d"'
_ANY_DATE = "2000-01-01"

_Seconds: TypeAlias = int | Fraction


@dataclass(frozen=True)
class DateOptions:
    """The user's keys that say how dates become times. Each is None if it is not given.

    Attributes
    ----------
    time_unit
        The problem's unit of time, a key of `TIME_UNITS`.
    origin
        The date or time of day of t = 0, in place of the first row.
    ignore_year
        Whether the rows are a typical year, whose months come from different years.
    note_origin
        No key: it is told the t = 0 of a column of dates, so that readings can count from it too.
        It is told None for a typical year without `origin`, which begins in no particular year.
    """

    time_unit: str | None = None
    origin: str | None = None
    ignore_year: bool | None = None
    note_origin: Callable[[str | None], None] | None = None

    def keys_in_effect(self) -> list[str]:
        """The names of the keys that ask for the column to be read as dates."""
        keys = ("time_unit", "origin", "ignore_year")
        return [key for key in keys if getattr(self, key) not in (None, False)]


class _Origin(NamedTuple):
    """The day of t = 0, and the time on that day as in a `Stamp`."""

    day: date
    seconds: _Seconds


def times_of_dates(column: Column, options: DateOptions) -> list[float | Fraction] | None:
    """The time from the origin to each date, or None if the column holds plain numbers."""
    first = column.cells[0]
    if not (is_date(first) or is_time_of_day(first) or options.keys_in_effect()):
        if all(map(is_packed_date, column.cells)):
            finding = "is taken as a plain number but looks like a date"
            column.warn(0, f"{finding}; if it is one, {_ADD_UNIT}")
        return None

    if is_numeral(first) and not is_packed_date(first):
        keys = " and ".join(options.keys_in_effect())
        cure = f"write dates as 2024-01-31, give a date's columns as a list, or remove {keys}"
        raise column.refusal(0, f"is a number, not a date; {cure}")
    if options.time_unit is None:
        complaint = f"is {_kind_of(first)}, which needs the problem's unit of time"
        raise column.refusal(0, f"{complaint}; {_ADD_UNIT}")

    origin = options.origin
    if is_time_of_day(first):
        column, origin = _put_on_one_day(column, origin)
    unit = TIME_UNITS[options.time_unit]
    elapsed = _elapsed_seconds(column, origin, bool(options.ignore_year))
    if options.note_origin is not None:
        is_known = origin is not None or not options.ignore_year
        written = _origin_as_iso(column, origin) if is_known else None
        if written is not None and is_time_of_day(first):
            written = written.partition(" ")[2]
        options.note_origin(written)
    return [_in_unit(seconds, unit) for seconds in elapsed]


def _origin_as_iso(column: Column, written_origin: str | None) -> str | None:
    """The date of t = 0, in one spelling for each instant, or None if it may be several."""
    first = _parse_stamps(column.subset([0]))[0]
    if written_origin is not None:
        day, seconds = _parse_origin(written_origin, first.has_zone)
    else:
        days = set(possible_days(first.date).values())
        if len(days) > 1:
            # Later rows may show which is the day and which the month.
            dates = [stamp.date for stamp in _parse_stamps(column)]
            days = {calendar[first.date] for calendar in possible_calendars(column, dates)}
        if len(days) != 1:
            return None
        day, seconds = days.pop(), first.seconds
    try:
        instant = datetime(day.year, day.month, day.day) + timedelta(seconds=float(seconds))
    except OverflowError:
        return None
    return instant.isoformat(" ") + ("Z" if first.has_zone else "")


def _kind_of(cell: str) -> str:
    if is_date(cell) or is_packed_date(cell):
        return "a date"
    return "a time of day" if is_time_of_day(cell) else "no number"


def _in_unit(seconds: _Seconds, unit: int) -> float | Fraction:
    """The exact quotient, as a float where that loses nothing, since `Table` takes floats faster.

    Whole thousandths of a unit have at most 15 digits within 10,000 years, so their float prints
    as exactly that decimal.
    """
    if seconds * 1000 % unit == 0:
        return float(seconds / unit)
    return Fraction(seconds, unit)


def _elapsed_seconds(
    column: Column, written_origin: str | None, ignore_year: bool
) -> list[_Seconds]:
    stamps = _parse_stamps(column)
    origin = None
    if written_origin is not None:
        origin = _parse_origin(written_origin, stamps[0].has_zone)
    written_dates = [stamp.date for stamp in stamps]
    calendars = possible_calendars(column, written_dates)

    candidates = [_seconds_under(calendar, stamps, origin, ignore_year) for calendar in calendars]
    for index, times in enumerate(zip(*candidates, strict=True)):
        if len(set(times)) > 1:
            complaint = "does not show which is the day and which the month"
            raise column.refusal(index, f"{complaint}; write dates as 2024-01-31")

    suspect = sign_of_typical_year(calendars[0])
    if suspect is not None and not ignore_year:
        finding = "begins the next month, but of another year"
        cure = "if it follows, add ignore_year = true"
        column.warn(written_dates.index(suspect), f"{finding}; {cure}")
    return candidates[0]


def _seconds_under(
    calendar: Calendar, stamps: Sequence[Stamp], origin: _Origin | None, ignore_year: bool
) -> list[_Seconds]:
    """The seconds from the origin, or else from the first stamp, under one reading of the dates."""
    if ignore_year:
        day_numbers = typical_day_numbers(calendar)
    else:
        day_numbers = {written: day.toordinal() for written, day in calendar.items()}
    instants = [day_numbers[stamp.date] * DAY + stamp.seconds for stamp in stamps]

    if origin is None:
        zero = instants[0]
    elif ignore_year:
        zero = typical_origin_number(origin.day, calendar) * DAY + origin.seconds
    else:
        zero = origin.day.toordinal() * DAY + origin.seconds
    return [instant - zero for instant in instants]


def _parse_stamps(column: Column) -> list[Stamp]:
    if are_time_spans(column.cells):
        cure = "keep one of them in each row, or write zones as UTC-05"
        raise column.refusal(0, f"runs from one time to another; {cure}")
    stamps = []
    for index, cell in enumerate(column.cells):
        stamp = parse_stamp(cell)
        if stamp is None:
            raise column.unreadable(index, "a date", WRITE_AS_ISO)
        stamps.append(stamp)
        if stamp.has_zone != stamps[0].has_zone:
            complaint = f"and row {column.rows[0]} must both have a time zone, or neither"
            raise column.refusal(index, f"{complaint}; correct one")
    return stamps


def _parse_origin(written: str, rows_have_zone: bool) -> _Origin:
    stamp = parse_stamp(written)
    days = set(possible_days(stamp.date).values()) if stamp else set()
    if stamp is None or len(days) != 1:
        raise ProblemError(f"origin {shown(written)} is not one clear date; {WRITE_AS_ISO}")
    if stamp.has_zone != rows_have_zone:
        cure = "give it one, as in 2024-01-31T00:00Z" if rows_have_zone else "leave it out"
        raise ProblemError(
            f"origin {shown(written)} and the rows must both have a time zone, or neither; {cure}"
        )
    return _Origin(days.pop(), stamp.seconds)


def _put_on_one_day(column: Column, origin: str | None) -> tuple[Column, str]:
    """A column of times of day and its origin, each with the same date in front.

    Without an origin the first row must be midnight, since t = 0 could else mean either.
    """
    if origin is not None and _parse_time_of_day(origin) is None:
        raise ProblemError(
            f'origin {shown(origin)} must be a time of day, as the rows are; write it as "06:00"'
        )
    for index, cell in enumerate(column.cells):
        stamp = _parse_time_of_day(cell)
        if stamp is None:
            cure = "write it as 14:30, up to 24:00 and with no zone"
            raise column.unreadable(index, "a time of day", cure)
        if index == 0 and origin is None and stamp.seconds != 0:
            cure = f'add origin = "00:00" or origin = "{cell}"'
            raise column.refusal(0, f"does not show whether t = 0 is midnight or this row; {cure}")
    dated = [f"{_ANY_DATE} {cell}" for cell in column.cells]
    return replace(column, cells=dated), f"{_ANY_DATE} {origin or '00:00'}"


def _parse_time_of_day(cell: str) -> Stamp | None:
    stamp = parse_stamp(f"{_ANY_DATE} {cell}")
    if stamp is None or stamp.has_zone:
        return None
    return stamp
