"""Reads a file as a table: exact values at increasing times or positions."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import ProblemError, shown
from .column import Column
from .dates import DateOptions, times_of_dates
from .decoding import read_text
from .epw import epw_columns
from .gaps import indices_without_gaps, warn_of_likely_marker
from .numerals import ExactDecimal, exact_decimals, python_numerals
from .repeats import merge_repeats
from .row_arithmetic import exact_fraction, simplest
from .sheet import Sheet
from .sheet_file import read_sheet
from .table_columns import Axis, table_columns
from .table_side import TableSide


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
    sheet
        The value of the key `sheet`, still unchecked, or None for a workbook's first sheet.
    repeats
        What becomes of rows of the same time: "mean", "first" or "last". None refuses them.
    """

    columns: object = None
    missing: Sequence[str] | None = None
    dates: DateOptions = field(default_factory=DateOptions)
    sheet: object = None
    repeats: str | None = None


class TableData(NamedTuple):
    """The times or positions of a table, and the values at them."""

    points: Sequence[ExactDecimal | Fraction]
    values: Sequence[ExactDecimal | Fraction]


def read_table(path: Path, axis: Axis, options: TableOptions) -> TableData:
    """The two columns of a file that make a table.

    Parameters
    ----------
    path
        A file of delimited text, a workbook, or an EnergyPlus weather file that ends in .epw.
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
    if axis == "times" and path.suffix.lower() == ".epw" and options.sheet is None:
        options = _with_epw_defaults(options)
        sheet, points, values = epw_columns(
            read_text(path), str(path), options.columns, ignore_year=bool(options.dates.ignore_year)
        )
    else:
        sheet = read_sheet(path, options.sheet)
        points, values = table_columns(sheet, options.columns, axis)
    with_gaps = [replace(column, allows_gaps=True) for column in values.columns]
    return _read_values(sheet, points, replace(values, columns=with_gaps), axis, options)


def _with_epw_defaults(options: TableOptions) -> TableOptions:
    """An EPW file is a typical year and marks its own gaps, unless the user says otherwise."""
    if options.missing is None:
        options = replace(options, missing=[])
    if options.dates.ignore_year is None:
        options = replace(options, dates=replace(options.dates, ignore_year=True))
    return options


def _read_values(
    sheet: Sheet, points: TableSide, values: TableSide, axis: Axis, options: TableOptions
) -> TableData:
    # Dates are read before the gaps are dropped, so that the file's first row stays t = 0.
    times = _times_of_dates(points, options.dates) if axis == "times" else None
    if options.missing is not None:
        kept = _complete_rows(values.columns, options.missing)
        points = points.subset(kept)
        values = values.subset(kept)
        if times is not None:
            times = [times[index] for index in kept]

    axis_columns = points.columns if times is None else []
    numbers = _read_numbers(sheet, [*axis_columns, *values.columns])
    axis_numbers = numbers[: len(axis_columns)]
    readings = numbers[len(axis_columns) :]
    no_number_is_a_gap = options.missing is not None and len(options.missing) == 0
    if not no_number_is_a_gap:
        for column, column_readings in zip(values.columns, readings, strict=True):
            warn_of_likely_marker(column, column_readings)

    axis_values = points.values(axis_numbers) if times is None else times
    data = TableData(axis_values, values.values(readings))
    return _in_order(data, points, options.repeats, are_dates=times is not None)


def _times_of_dates(points: TableSide, options: DateOptions) -> list[float | Fraction] | None:
    if points.formula is None:
        return times_of_dates(points.columns[0], options)
    if options.keys_in_effect():
        raise ProblemError(
            f"the time {shown(points.formula.text)} is a formula, not a date; "
            f"remove {' and '.join(options.keys_in_effect())}"
        )
    return None


def _complete_rows(columns: Sequence[Column], markers: Sequence[str]) -> list[int]:
    """The indices of the rows that have a gap in none of these columns."""
    kept = set.intersection(*(set(indices_without_gaps(column, markers)) for column in columns))
    if not kept:
        raise ProblemError("every row has a gap in a column of the formula; choose other columns")
    return sorted(kept)


def _read_numbers(sheet: Sheet, columns: Sequence[Column]) -> list[list[ExactDecimal]]:
    numerals = python_numerals(columns, point_is_usual=sheet.point_is_usual)
    return list(map(exact_decimals, columns, numerals))


def _in_order(
    data: TableData, points: TableSide, repeats: str | None, *, are_dates: bool
) -> TableData:
    """The rows with their repeats merged and their points increasing, or a refusal."""
    if repeats is not None:
        starts, merged = merge_repeats(data.points, data.values, repeats, _mean)
        data = TableData([data.points[index] for index in starts], merged)
        points = points.subset(starts)
    steps = np.diff(np.array(data.points, dtype=float))
    # A formula such as "-Depth" turns the order of the file round.
    is_reversed = points.formula is not None and bool(np.all(steps <= 0))
    wrong_steps = np.flatnonzero(steps == 0 if is_reversed else steps <= 0)
    if wrong_steps.size > 0:
        index = int(wrong_steps[0])
        cure = _cure_of_order(is_repeat=steps[index] == 0, are_dates=are_dates)
        column = points.as_column(data.points)
        previous = f"{shown(column.cells[index])} in row {column.rows[index]}"
        raise column.refusal(index + 1, f"is not after {previous}; {cure}")
    return TableData(data.points[::-1], data.values[::-1]) if is_reversed else data


def _mean(values: Sequence[ExactDecimal | Fraction]) -> float | Fraction:
    return simplest(statistics.mean(map(exact_fraction, values)))


def _cure_of_order(*, is_repeat: bool, are_dates: bool) -> str:
    if is_repeat:
        return (
            'add repeats = "mean", "first" or "last", '
            "or correct columns (a time in several columns is a list, as in [[1, 2], 3])"
        )
    cure = "sort the rows and remove repeats"
    if are_dates:
        cure += ", or for a typical year add ignore_year = true"
    return cure
