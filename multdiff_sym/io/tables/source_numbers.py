"""Reads the numbers of a data file's sources, by the stages that read a table's.

Each column that is needed is read once, as an array with NaN for every gap. A column of dates
becomes times. Formulas are then evaluated on those arrays.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import ProblemError
from .column import Column, is_gap
from .column_formulas import ColumnFormula
from .dates import DateOptions, times_of_dates
from .extraction import extract_columns
from .gaps import indices_without_gaps, warn_of_likely_marker
from .layout import Layout
from .numerals import is_numeral, python_numerals
from .selection import Selection
from .sources import Constant, Source, columns_of, is_steady
from .stamps import is_date, is_packed_date, is_time_of_day
from .time_blocks import Blocks

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

# Among the columns, which are known by their indices, this stands for the times of the blocks.
_BLOCK_TIMES = "t"


class SourceNumbers:
    """The numbers in the selected columns of a file. `rows` has the number of each row of data."""

    def __init__(self, selection: Selection, layout: Layout) -> None:
        self._selection = selection
        self._layout = layout
        indices = selection.columns
        extracted = extract_columns(selection.sheet, indices)
        self.rows = np.array(extracted[0].rows)
        self._columns: dict[int | str, Column] = dict(zip(indices, extracted, strict=True))
        if selection.blocks is not None:
            self._columns[_BLOCK_TIMES] = selection.blocks.times_of_rows(extracted[0].rows)
        if selection.clock is not None:
            clock = self._columns.pop(selection.clock)
            self._columns[selection.clock - 1] = _with_clock(
                self._columns[selection.clock - 1], clock
            )
        self._time_keys = [*columns_of(selection.series[0].t), _BLOCK_TIMES]
        self._numbers = self._read_columns()

    def of(
        self, source: Source, chosen: Indices, variables: Mapping[str, Floats] | None = None
    ) -> Floats:
        """The source's number in each of the chosen rows, or NaN where it meets a gap.

        `variables` are the names that a condition may use, with their numbers in those rows.
        """
        if isinstance(source, Constant):
            return np.full(len(chosen), source.value)
        if isinstance(source, Blocks):
            return self._numbers[_BLOCK_TIMES][chosen]
        if isinstance(source, int):
            return self._numbers[source][chosen]

        operands = {}
        for operand in source.operands.values():
            if variables is not None and operand in variables:
                numbers = variables[str(operand)]
            elif operand in self._numbers:
                numbers = self._numbers[operand][chosen]
            else:
                parameters = self._layout.parameters or {}
                numbers = np.full(len(chosen), float(parameters[str(operand)]))
            operands[operand] = numbers.tolist()
        return np.array(source.values(operands, self.rows[chosen].tolist()), dtype=float)

    def origin(self, source: Source, chosen: Indices, numbers: Floats) -> Column | Constant:
        """What a refusal quotes for the chosen rows, in which the source has these numbers."""
        if isinstance(source, Constant):
            return source
        if isinstance(source, ColumnFormula):
            cells = [f"{number:.15g}" for number in numbers]
            return Column(source.text, cells, self.rows[chosen].tolist())
        key = _BLOCK_TIMES if isinstance(source, Blocks) else source
        return self._columns[key].subset(chosen.tolist())

    def _read_columns(self) -> dict[int | str, Floats]:
        series = self._selection.series
        filled = {key: self._filled(key) for key in self._columns}
        cells = {key: column.subset(filled[key]) for key, column in self._columns.items()}

        readings = self._read_dates(cells)
        plain = {key: column for key, column in cells.items() if key not in readings}
        point_is_usual = self._selection.sheet.point_is_usual
        numerals = python_numerals(list(plain.values()), point_is_usual=point_is_usual)
        for key, column_numerals in zip(plain, numerals, strict=True):
            readings[key] = np.array(column_numerals, dtype=float)

        no_number_is_a_gap = self._layout.missing is not None and len(self._layout.missing) == 0
        if not no_number_is_a_gap:
            for index in sorted({index for each in series for index in columns_of(each.u)}):
                warn_of_likely_marker(cells[index], readings[index].tolist())

        numbers = {key: np.full(len(self.rows), np.nan) for key in readings}
        for key, column_readings in readings.items():
            numbers[key][filled[key]] = column_readings
        return numbers

    def _filled(self, key: int | str) -> Sequence[int]:
        """The indices of a column's cells that are no gaps. Without `missing`, a gap is refused."""
        column = self._columns[key]
        missing = self._layout.missing
        if missing is not None and key != _BLOCK_TIMES:
            # A mark such as 0 stands for a missing value, and is still a proper time.
            markers = [] if key in self._time_keys else missing
            return indices_without_gaps(column, markers, are_bridged=False)
        for index, cell in enumerate(column.cells):
            if is_gap(cell):
                error = column.unreadable(index, "a number", "correct it")
                raise ProblemError(f"{error}, or drop gaps with --missing '' or missing = []")
        return range(len(column.cells))

    def _read_dates(self, cells: Mapping[int | str, Column]) -> dict[int | str, Floats]:
        """The times in each column that holds dates, of those that the time is taken from."""
        layout = self._layout
        dated = [key for key in cells if _holds_dates(cells[key])]
        of_times = [key for key in cells if key in self._time_keys]
        if is_steady(self._selection.series[0].t):
            of_times = dated  # Only --where can have asked for these.
        given = DateOptions(layout.time_unit, layout.origin)
        options = given
        if layout.time_unit is not None and layout.origin is None:
            options = replace(given, origin=layout.default_origin)

        readings = {}
        # If no column plainly holds dates, they may be packed, as 20240131 is.
        for key in [key for key in of_times if key in dated] or of_times[:1]:
            if key in dated and layout.time_unit is None:
                cure = 'give the problem\'s unit of time, as in --time-unit h or time_unit = "h"'
                raise cells[key].refusal(0, f"is not a number, but a date or a time of day; {cure}")
            may_be_dates = key in dated or is_packed_date(cells[key].cells[0])
            times = times_of_dates(cells[key], options if may_be_dates else given)
            if times is not None:
                readings[key] = np.array(times, dtype=float)
        if len(readings) > 1 and options.origin is None:
            raise ProblemError(
                "--t has several columns of dates; give the date of t = 0 with --origin"
            )
        return readings


def _holds_dates(column: Column) -> bool:
    first = column.cells[0]
    return not is_numeral(first) and (is_date(first) or is_time_of_day(first))


def _with_clock(dates: Column, clock: Column) -> Column:
    """The dates with their times of day. A row that lacks either has a gap."""
    pairs = zip(dates.cells, clock.cells, strict=True)
    cells = ["" if is_gap(day) or is_gap(time) else f"{day} {time}" for day, time in pairs]
    return replace(dates, cells=cells)
