"""Joins a time that is spread over several columns into one column of time stamps.

The columns are a date, or year, month and day. Then may come a time of day, or hour, minute and
second as far as the file has them.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...errors import ProblemError
from .column import Column
from .stamps import is_date, is_packed_date

# Programs that hold all columns as floats write the year as 2023.0 or 2.023e+03.
_FLOAT = re.compile(r"\d{1,8}[.,]0*|\d(?:\.\d+)?e\+0*\d", re.ASCII | re.IGNORECASE)


def join_date_parts(parts: Sequence[Column]) -> Column:
    """One column of stamps, under the name of the first part. A single column stays as it is."""
    first = parts[0]
    if len(parts) == 1:
        return first
    cells = [[_tidy_part(cell) for cell in part.cells] for part in parts]
    first_cell = cells[0][0]
    if is_date(first_cell) or is_packed_date(first_cell):
        dates = cells[0]
        clock_parts = cells[1:]
    elif re.fullmatch(r"\d{4}", first_cell):
        dates = [
            f"{year}-{_join_digits(rest, '-')}" for year, *rest in zip(*cells[:3], strict=True)
        ]
        clock_parts = cells[3:]
    else:
        cure = "list year, month, day, hour, minute in order"
        raise first.refusal(0, f"is not a date or a year of four digits; {cure}")

    if not clock_parts:
        return replace(first, cells=dates)
    if len(clock_parts) > 3:
        raise ProblemError(
            f"the time has {len(parts)} columns; "
            "after the date, list at most hour, minute and second"
        )
    times = _times_of_day(clock_parts)
    return replace(first, cells=[f"{date} {time}" for date, time in zip(dates, times, strict=True)])


def _tidy_part(cell: str) -> str:
    """A whole number without its decimals. An empty part becomes "?", so that it is not zero."""
    if not cell:
        return "?"
    if _FLOAT.fullmatch(cell):
        value = float(cell.replace(",", "."))
        if value.is_integer():
            return str(int(value))
    return cell


def _join_digits(parts: Sequence[str], separator: str) -> str:
    return separator.join(part.zfill(2) for part in parts)


def _times_of_day(clock_parts: Sequence[Sequence[str]]) -> list[str]:
    """Times such as 06:30, from the columns that follow the date."""
    if len(clock_parts) > 1:
        return [_join_digits(row, ":") for row in zip(*clock_parts, strict=True)]

    # Digits alone are HH, HHMM or HHMMSS. Leading zeros are often lost, so the longest decides.
    cells = clock_parts[0]
    longest = max((len(cell) for cell in cells if cell.isdigit()), default=0)
    length = longest + longest % 2
    return [_insert_colons(cell.zfill(length)) if cell.isdigit() else cell for cell in cells]


def _insert_colons(digits: str) -> str:
    with_minutes = digits.ljust(4, "0")
    return ":".join(re.findall("..", with_minutes))
