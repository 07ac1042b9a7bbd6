"""The spellings of one date and time of day: with separators, packed into digits, or in several columns."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..errors import ProblemError
from .cell_values import Column

_ZONE = r"(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?"
_CLOCK = rf"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{{1,18}}))?)? ?([ap]m)? ?{_ZONE}"
_DAY = (
    r"\d{1,4}(?:-\d\d?-|/\d\d?/|\. ?\d\d?\. ?)\d{1,4}"
    r"|\d{1,4}[-./ ]{0,2}[a-z]{3,9}[-./, ]{0,2}\d{1,4}"
    r"|[a-z]{3,9}[-./ ]{1,2}\d\d?[-./, ]{1,2}\d{2,4}"
    r"|\d{8}(?=[t ])"
    r"|\d{4}-\d\d$"
)
_FLAGS = re.ASCII | re.IGNORECASE
_STAMP = re.compile(rf"({_DAY})(?:(?:t|,? +){_CLOCK})?", _FLAGS)
# The same groups. Only years from 1700 to 2199 count, so that few plain numbers pass for dates.
_PACKED = re.compile(
    r"((?:1[789]|2[01])\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]))"
    rf"(?:[-t:_ ]?([01]\d|2[0-4])(?::?(\d\d)(?::?(\d\d)(?:[.,](\d{{1,18}}))?)?)?() ?{_ZONE})?(?:\.0+)?",
    _FLAGS,
)
_SLOT = re.compile(r"(?:[t _]|(?<=\d{8}):)(\d\d?):?(\d\d) ?-(\d\d):?(\d\d)?$", _FLAGS)
_FLOAT = re.compile(r"\d{1,8}[.,]0*|\d(?:\.\d+)?e\+0*\d", _FLAGS)
_WESTMOST, _EASTMOST = -12 * 3600, 14 * 3600  # the offsets of the time zones, in seconds


class Stamp(NamedTuple):
    """A date as written, and the time on it."""

    day: str
    seconds: int | Fraction  # after that day's midnight, less the zone's offset
    zoned: bool


def is_date(cell: str) -> bool:
    """Whether the cell has the shape of a date, with or without a time of day, and of nothing else."""
    return bool(_STAMP.fullmatch(cell)) or (is_packed(cell) and not cell.replace(".", "").isdigit())


def is_packed(cell: str) -> bool:
    """Whether the cell may be a date without separators, as 2022111422 may."""
    return bool(_PACKED.fullmatch(cell))


def is_clock(cell: str) -> bool:
    """Whether the cell is a time of day alone."""
    return bool(re.fullmatch(_CLOCK, cell, _FLAGS))


def parsed(cell: str) -> Stamp | None:
    """The cell's stamp, if it has the shape of one and its time is on the clock."""
    if not (match := _STAMP.fullmatch(cell.lower()) or _PACKED.fullmatch(cell.lower())):
        return None
    day, hours, minutes, seconds, decimals, half, zone = match.groups("")
    hour, minute, second = int(hours or 0), int(minutes or 0), int(seconds or 0)
    if (
        minute > 59
        or second > 59
        or (hour, minute, second) > (24, 0, 0)
        or (half and not 1 <= hour <= 12)
    ):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "pm")
    total = 3600 * hour + 60 * minute + second
    if written := zone.lstrip("utcgmz").replace(":", ""):
        offset = int(written[0] + "1") * (3600 * int(written[1:3]) + 60 * int(written[3:] or 0))
        if not _WESTMOST <= offset <= _EASTMOST:
            return None
        total -= offset
    return Stamp(
        day, total + Fraction(f"0.{decimals}") if decimals.strip("0") else total, bool(zone)
    )


def are_slots(cells: Sequence[str]) -> bool:
    """Whether stamps such as 10:00-11:00 run from one time to another, rather than lie in a zone west of Greenwich.

    The end of a slot follows its start through the day. A zone stays, but for the one hour of daylight saving.
    """
    ends, lengths = set(), set()
    for cell in cells:
        if not (match := _SLOT.search(cell)):
            return False
        hour, minute, last_hour, last_minute = map(int, match.groups("0"))
        ends.add(end := 60 * last_hour + last_minute or 24 * 60)
        lengths.add(end - 60 * hour - minute)
    return len(ends) > 1 and min(lengths) > 0 and (len(lengths) == 1 or max(ends) - min(ends) != 60)


def joined(parts: Sequence[Column]) -> Column:
    """One column of stamps from a date, or a year, month and day; and then a time of day, or its parts."""
    if len(parts) == 1:
        return parts[0]
    first, cells = parts[0], [_whole(part.cells) for part in parts]
    count = 1 if is_date(cells[0][0]) or is_packed(cells[0][0]) else 3
    if count == 3 and not re.fullmatch(r"\d{4}", cells[0][0]):
        raise first.refusal(
            0,
            "is not a date or a year of four digits; list year, month, day, hour, minute in order",
        )
    if len(parts) > count + 3:
        raise ProblemError(
            f"the time has {len(parts)} columns; after the date, list at most hour, minute and second"
        )
    days = (
        cells[0]
        if count == 1
        else [f"{y}-{m:0>2}" + "".join(f"-{n:0>2}" for n in d) for y, m, *d in _rows(cells[:3])]
    )
    if len(parts) > count:
        days = [f"{day} {clock}" for day, clock in zip(days, _clocks(cells[count:]), strict=True)]
    return first._replace(cells=days)


def _whole(cells: Sequence[str]) -> Sequence[str]:
    """Programs that hold all columns as floats write the year 2023.0 or 2.023e+03."""
    floats = {cell: float(cell.replace(",", ".")) for cell in set(cells) if _FLOAT.fullmatch(cell)}
    whole = {cell: str(int(value)) for cell, value in floats.items() if value.is_integer()}
    return [whole.get(cell, cell) for cell in cells]


def _rows(columns: Sequence[Sequence[str]]) -> list[list[str]]:
    """An empty part is marked, so that it spoils its stamp and is not read as zero."""
    return [[cell or "?" for cell in row] for row in zip(*columns, strict=True)]


def _clocks(parts: Sequence[Sequence[str]]) -> list[str]:
    """Digits alone are hours, or HHMM or HHMMSS if some are that long: their leading zeros are often lost."""
    rows = _rows(parts)
    if len(parts) > 1:
        return [":".join(part.zfill(2) for part in row) for row in rows]
    longest = max((len(cell) for (cell,) in rows if cell.isdigit()), default=0)
    size = longest + longest % 2
    return [
        ":".join(re.findall("..", cell.zfill(size).ljust(4, "0"))) if cell.isdigit() else cell
        for (cell,) in rows
    ]
