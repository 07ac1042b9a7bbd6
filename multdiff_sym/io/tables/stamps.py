"""Recognises one time stamp: a date, with or without a time of day and a time zone.

The date stays text here. Which of its numbers is the day and which the month can be told only from
the whole column, and `dates` does that.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR

# The offsets of the time zones that exist.
_WESTMOST_ZONE = -12 * HOUR
_EASTMOST_ZONE = 14 * HOUR

_FLAGS = re.ASCII | re.IGNORECASE
_ZONE = r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?"
_SECOND = r"(?P<second>\d\d)(?:[.,](?P<decimals>\d{1,18}))?"
_TIME_OF_DAY = rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::{_SECOND})? ?(?P<half>[ap]m)? ?{_ZONE}"
_DATE = "|".join(
    [
        r"\d{1,4}(?:-\d\d?-|/\d\d?/|\. ?\d\d?\. ?)\d{1,4}",  # 2024-01-31, 1/31/24, 31.01.2024
        r"\d{1,4}[-./ ]{0,2}[a-z]{3,9}[-./, ]{0,2}\d{1,4}",  # 31 Jan 2024
        r"[a-z]{3,9}[-./ ]{1,2}\d\d?[-./, ]{1,2}\d{2,4}",  # Jan 31, 2024
        r"\d{8}(?=[t ])",  # 20240131, before a time of day
        r"\d{4}-\d\d$",  # 2024-01
    ]
)
_CLOCK = re.compile(_TIME_OF_DAY, _FLAGS)
_STAMP = re.compile(rf"(?P<date>{_DATE})(?:(?:t|,? +){_TIME_OF_DAY})?", _FLAGS)

# A packed stamp needs no separators, as in 202401311430, and may be saved as a float. Only the
# years from 1700 to 2199 count, so that few plain numbers pass for dates.
_PACKED_DATE = r"(?:1[789]|2[01])\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_PACKED_TIME = rf"(?P<hour>[01]\d|2[0-4])(?::?(?P<minute>\d\d)(?::?{_SECOND})?)? ?{_ZONE}"
_PACKED = re.compile(rf"(?P<date>{_PACKED_DATE})(?:[-t:_ ]?{_PACKED_TIME})?(?:\.0+)?", _FLAGS)

# The end of "2024-01-31 10:00-11:00", with the hour and minute on each side of the dash.
_SPAN = re.compile(r"(?:[t _]|(?<=\d{8}):)(\d\d?):?(\d\d) ?-(\d\d):?(\d\d)?$", _FLAGS)


class Stamp(NamedTuple):
    """A date and a time on it.

    Attributes
    ----------
    date
        The date as it is written, in lower case.
    seconds
        The time after that day's midnight, less the offset of the zone.
    has_zone
        Whether a time zone is given.
    """

    date: str
    seconds: int | Fraction
    has_zone: bool


def is_date(cell: str) -> bool:
    """Whether the cell has the shape of a time stamp, and cannot be a number."""
    if _STAMP.fullmatch(cell):
        return True
    return is_packed_date(cell) and not cell.replace(".", "").isdigit()


def is_packed_date(cell: str) -> bool:
    """Whether the cell may be a time stamp without separators, as 2022111422 may."""
    return bool(_PACKED.fullmatch(cell))


def is_time_of_day(cell: str) -> bool:
    """Whether the cell has the shape of a time of day, with no date."""
    return bool(_CLOCK.fullmatch(cell))


def parse_stamp(cell: str) -> Stamp | None:
    """The cell's stamp, or None if it has another shape or its time or zone does not exist."""
    match = _STAMP.fullmatch(cell.lower())
    if match is None:
        match = _PACKED.fullmatch(cell.lower())
    if match is None:
        return None
    parts = match.groupdict("")
    seconds = _seconds_after_midnight(parts)
    offset = _zone_offset(parts["zone"])
    if seconds is None or not _WESTMOST_ZONE <= offset <= _EASTMOST_ZONE:
        return None
    return Stamp(parts["date"], seconds - offset, has_zone=bool(parts["zone"]))


def _seconds_after_midnight(parts: dict[str, str]) -> int | Fraction | None:
    """The time of day, up to 24:00, or None if no clock shows it."""
    hour = int(parts["hour"] or 0)
    minute = int(parts["minute"] or 0)
    second = int(parts["second"] or 0)
    if parts.get("half"):
        if not 1 <= hour <= 12:
            return None
        hour %= 12
        if parts["half"] == "pm":
            hour += 12
    whole_seconds = hour * HOUR + minute * MINUTE + second
    if minute > 59 or second > 59 or whole_seconds > DAY:
        return None
    if parts["decimals"].strip("0"):
        return whole_seconds + Fraction(f"0.{parts['decimals']}")
    return whole_seconds


def _zone_offset(zone: str) -> int:
    """The seconds by which a zone such as "z", "+0530" or "utc-05:00" is ahead of UTC."""
    signed_digits = zone.lstrip("utcgmz").replace(":", "")
    if not signed_digits:
        return 0
    hours = int(signed_digits[1:3])
    minutes = int(signed_digits[3:] or 0)
    offset = hours * HOUR + minutes * MINUTE
    return -offset if signed_digits.startswith("-") else offset


def are_time_spans(cells: Sequence[str]) -> bool:
    """Whether stamps that end as in 10:00-11:00 are spans of time, and not in a western zone.

    The end of a span follows its start through the day. A zone's offset stays the same, except for
    the one hour of daylight saving.
    """
    ends = set()
    lengths = set()
    for cell in cells:
        match = _SPAN.search(cell)
        if match is None:
            return False
        start_hour, start_minute, end_hour, end_minute = map(int, match.groups("0"))
        start = start_hour * HOUR + start_minute * MINUTE
        end = end_hour * HOUR + end_minute * MINUTE
        if end == 0:
            end = DAY
        ends.add(end)
        lengths.add(end - start)
    if len(ends) < 2 or min(lengths) <= 0:
        return False
    may_be_daylight_saving = max(ends) - min(ends) == HOUR and len(lengths) > 1
    return not may_be_daylight_saving
