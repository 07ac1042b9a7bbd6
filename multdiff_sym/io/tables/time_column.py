"""Finds the times of a data file: in a column of numbers or dates, or above blocks of rows.

A column has a *role* once it is taken for t, x, u or the like, and until then it *remains*. A
*probe* is a column of values at one position, as `--probe` names it.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import ProblemError
from .chooser import TIME, ColumnChooser
from .column_formulas import ColumnFormula
from .extraction import extract_columns
from .numerals import is_numeral
from .sheet import Sheet
from .sources import Constant, Source, columns_of, is_steady
from .spelling import find_name
from .stamps import is_date, is_packed_date, is_time_of_day
from .time_blocks import Blocks

IF_AMBIGUOUS = "choose with --t, --x or --u, or rename one"


class TimeFinder:
    """Takes the column of times. `given` is what --t says, if anything.

    Attributes
    ----------
    clock
        The column with the times of day, if they follow the dates in a column of their own.
    """

    def __init__(self, chooser: ColumnChooser, given: Source | None, blocks: Blocks | None) -> None:
        self._chooser = chooser
        self._sheet = chooser.sheet
        self._given = given
        self._blocks = blocks
        self.clock: int | None = None
        for column in columns_of(given):
            self._take_clock_after(column)

    def by_name(self, *, may_be_first_column: bool = False) -> Source:
        """The times in a file with a header, or with probes."""
        if isinstance(self._given, int):
            return self._with_its_dates(self._given)
        if isinstance(self._given, ColumnFormula | Blocks):
            return self._given
        column = self._chooser.take_usual(TIME, IF_AMBIGUOUS)
        if self._given is not None:
            if is_steady(self._given):
                return self._given
            check_is_constant(self._sheet, column, self._given)
            return self._given if column is not None else self._block_at(self._given)

        if column is None:
            column = self._take_unnamed(may_be_first_column)
        if column is not None:
            return self._with_its_dates(column)
        if self._blocks is not None:
            return self._blocks
        cure = "give its name, or the one time, with --t"
        raise self._sheet.header_refusal("a column t or time is needed", cure)

    def without_header(self, other_roles: int, values: Sequence[int]) -> Source | None:
        """The times, or None if the first column that remains holds the file's times.

        `other_roles` counts the columns that are still needed, and `values` are those of --values.
        """
        remaining = self._chooser.remaining
        if remaining and (self._given is None or is_steady(self._given)):
            self._take_clock_after(remaining[0])
            remaining = self._chooser.remaining
        has_spare_column = len(remaining) > other_roles
        if is_steady(self._given):
            # In the order t, x, u, the first column holds times although --t inf replaces them.
            has_one_spare_column = len(remaining) == other_roles + 1
            is_in_usual_order = has_one_spare_column and all(
                index > remaining[-1] for index in values
            )
            return None if is_in_usual_order else self._given
        if isinstance(self._given, Constant):
            return self._block_at(self._given)
        if self._given is not None or self._blocks is None:
            return self._given
        if has_spare_column and self._may_hold_times(remaining[0], self._blocks):
            self._sheet.warn(
                f"has a time in row {self._blocks.times.rows[0]}, but column {remaining[0] + 1} is "
                "taken for the times; choose with --t, or name the other columns"
            )
            return None
        return self._blocks

    def _take_unnamed(self, may_be_first_column: bool) -> int | None:
        """The column of times, where none is named t or time."""
        chooser = self._chooser
        first_column = chooser.label_count  # the first after those that only label the rows
        if may_be_first_column and first_column in chooser.remaining:
            return chooser.take(first_column)
        dated = [index for index in chooser.remaining if self._holds_dates(index)]
        if len(dated) == 1:
            return chooser.take(dated[0])
        # A column T is usually a temperature, but beside a column u it is taken as the time.
        has_blocks = self._blocks is not None and self._blocks.are_several
        if find_name(self._sheet.names, ["u"]) and not has_blocks:
            time_in_any_case = replace(TIME, homonym=None)
            return chooser.take_usual(time_in_any_case, IF_AMBIGUOUS)
        return None

    def _block_at(self, given: Constant) -> Source:
        """A number in --t picks one of several blocks, and else is the time of the whole file."""
        if self._blocks is None or not self._blocks.are_several:
            return given
        return replace(self._blocks, chosen_time=given.value)

    def _may_hold_times(self, column: int, blocks: Blocks) -> bool:
        """Whether the column changes from block to block, and not within one."""
        if not blocks.are_several:
            return True
        [extracted] = extract_columns(self._sheet, [column])
        times = blocks.times_of_rows(extracted.rows).cells
        pairs = set(zip(times, extracted.cells, strict=True))
        # Each time goes with one cell, and each cell with one time.
        return len(pairs) == len(set(times)) == len(set(extracted.cells))

    def _with_its_dates(self, column: int) -> int:
        """The column of dates, if this is one of two that hold a date and its time of day."""
        if column - 1 in self._chooser.remaining and self._is_clock(column):
            column = self._chooser.take(column - 1)
        self._take_clock_after(column)
        return column

    def _take_clock_after(self, column: int) -> None:
        if self._is_clock(column + 1):
            self.clock = self._chooser.take(column + 1)

    def _is_clock(self, column: int) -> bool:
        """Whether the column holds times of day, and the one before it dates."""
        pairs = [(row.cell(column - 1), row.cell(column)) for row in self._sheet.sample]
        return column > 0 and any(
            (is_date(day) or is_packed_date(day)) and is_time_of_day(time) for day, time in pairs
        )

    def _holds_dates(self, column: int) -> bool:
        cells = [row.cell(column) for row in self._sheet.sample]
        return any(is_date(cell) and not is_numeral(cell) for cell in cells)


def check_is_constant(sheet: Sheet, column: int | None, given: Constant) -> None:
    """An option's number may replace a constant column, but must not hide one that varies."""
    if column is not None and varies(sheet, column):
        raise ProblemError(
            f"{given.origin} is for the whole file, but {sheet.describe(column)} varies; "
            "leave it out"
        )


def varies(sheet: Sheet, column: int) -> bool:
    """Whether the column has different cells."""
    [extracted] = extract_columns(sheet, [column])
    return len(set(extracted.cells)) > 1
