"""Reads a file as a table: exact values at increasing times or positions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import shown
from .column import Column
from .dates import DateOptions, times_of_dates
from .decoding import read_text
from .delimited import sheet_of_text
from .epw import epw_columns
from .gaps import indices_without_gaps, warn_of_likely_marker
from .numerals import ExactDecimal, exact_decimals, python_numerals
from .sheet import Sheet
from .table_columns import Axis, table_columns


@dataclass(frozen=True)
class TableOptions:
    """The user's keys that say how a file is to be read.

    Attributes
    ----------
    columns
        The value of the key `columns`, still unchecked, or None to have the columns guessed.
    missing
        The cells that mark a gap. With None, gaps are refused. With no markers, empty cells and the
        usual words are gaps, and the user has confirmed that no number is one.
    dates
        How dates become times.
    """

    columns: object = None
    missing: Sequence[str] | None = None
    dates: DateOptions = field(default_factory=DateOptions)


class TableData(NamedTuple):
    """The times or positions of a table, and the values at them."""

    points: Sequence[ExactDecimal | Fraction]
    values: Sequence[ExactDecimal]


def read_table(path: Path, axis: Axis, options: TableOptions) -> TableData:
    """The two columns of a file that make a table.

    Parameters
    ----------
    path
        A file of delimited text, or an EnergyPlus weather file that ends in .epw.
    axis
        "times" or "positions". Only times may be dates.
    options
        What the user has said about the file.

    Returns
    -------
    TableData
        Exact numbers, without the rows that are gaps.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> in_hours = TableOptions(dates=DateOptions(time_unit="h"))
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "roof.csv")
    ...     _ = path.write_text("Time;Air\\n30.01.2024 22:00;-2,5\\n31.01.2024 04:00;1,25\\n")
    ...     read_table(path, "times", in_hours)
    TableData(points=[0.0, 6.0], values=[-2.5, 1.25])
    """
    text = read_text(path)
    if axis == "times" and path.suffix.lower() == ".epw":
        sheet, points, values = epw_columns(text, str(path), options.columns)
        options = _with_epw_defaults(options)
    else:
        sheet = sheet_of_text(text, str(path))
        points, values = table_columns(sheet, options.columns, axis)
    return _read_values(sheet, points, replace(values, allows_gaps=True), axis, options)


def _with_epw_defaults(options: TableOptions) -> TableOptions:
    """An EPW file is a typical year and marks its own gaps, unless the user says otherwise."""
    if options.missing is None:
        options = replace(options, missing=[])
    if options.dates.ignore_year is None:
        options = replace(options, dates=replace(options.dates, ignore_year=True))
    return options


def _read_values(
    sheet: Sheet, points: Column, values: Column, axis: Axis, options: TableOptions
) -> TableData:
    # Dates are read before the gaps are dropped, so that the file's first row stays t = 0.
    times = times_of_dates(points, options.dates) if axis == "times" else None
    if options.missing is not None:
        kept = indices_without_gaps(values, options.missing)
        points = points.subset(kept)
        values = values.subset(kept)
        if times is not None:
            times = [times[index] for index in kept]

    if times is None:
        data = TableData(*_read_numbers(sheet, [points, values]))
    else:
        [readings] = _read_numbers(sheet, [values])
        data = TableData(times, readings)

    no_number_is_a_gap = options.missing is not None and len(options.missing) == 0
    if not no_number_is_a_gap:
        warn_of_likely_marker(values, data.values)
    _check_increasing(points, data.points, are_dates=times is not None)
    return data


def _read_numbers(sheet: Sheet, columns: Sequence[Column]) -> list[list[ExactDecimal]]:
    numerals = python_numerals(columns, point_is_usual=sheet.point_is_usual)
    return list(map(exact_decimals, columns, numerals))


def _check_increasing(
    column: Column, points: Sequence[ExactDecimal | Fraction], *, are_dates: bool
) -> None:
    steps = np.diff(np.array(points, dtype=float))
    wrong_steps = np.flatnonzero(steps <= 0)
    if wrong_steps.size == 0:
        return
    index = int(wrong_steps[0])
    cure = "sort the rows and remove repeats"
    if steps[index] == 0:
        cure += ", or correct columns (a time in several columns is a list, as in [[1, 2], 3])"
    elif are_dates:
        cure += ", or for a typical year add ignore_year = true"
    previous = f"{shown(column.cells[index])} in row {column.rows[index]}"
    raise column.refusal(index + 1, f"is not after {previous}; {cure}")
