"""Selects all that is to be read from a data file, and warns where an option may mean a column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...model.numbers import is_infinity
from .chooser import DEPTH, POSITION, TIME, ColumnChooser
from .column_formulas import ColumnFormula, header_names
from .layout import Layout, is_number
from .profile_columns import profile_columns
from .rows import is_reading
from .series_columns import MESH_COLUMNS, SeriesFinder
from .sheet import Sheet
from .sources import Series, Source, columns_of, is_of_parameters, is_steady
from .species_column import take_species_column
from .spelling import stem
from .time_blocks import Blocks, split_blocks


@dataclass(frozen=True)
class Selection:
    """What is to be read from a file.

    Attributes
    ----------
    sheet, series
        The rows with their header, and the series in them.
    sigma, where
        The source of the standard deviations, and the condition on the readings.
    blocks
        The headings of the blocks, if the times come from them.
    clock
        The column with the times of day, if they follow the dates in a column of their own.
    species
        The column that names the species of each row.
    """

    sheet: Sheet
    series: Sequence[Series]
    sigma: Source | None
    where: ColumnFormula | None
    blocks: Blocks | None
    clock: int | None
    species: int | None

    @property
    def columns(self) -> list[int]:
        """The indices of all the columns whose numbers are read."""
        sources = [self.sigma, self.where, self.clock]
        for each in self.series:
            sources += [each.u, each.t, each.x, each.layer]
        return sorted({index for source in sources for index in columns_of(source)})


def select(sheet: Sheet, layout: Layout) -> Selection:
    """Find the blocks and the header of a file, and the columns that the layout asks for."""
    sheet, blocks = split_blocks(sheet)
    chooser = _chooser(sheet, layout, has_blocks=blocks is not None)
    species = take_species_column(chooser, layout)
    finder = SeriesFinder(chooser, layout, blocks)
    series = finder.find()
    if not layout.needs_positions:
        series = [replace(each, x=None, layer=None) for each in series]

    time = series[0].t
    # In the steady state, t in a condition is the file's own column, so that it can pick late rows.
    variables = [] if is_steady(time) else ["t"]
    if layout.needs_positions:
        variables.append("x")
    where = finder.given.condition(variables)
    uses_times_of_blocks = isinstance(time, Blocks) or _has_operand(time, "t")
    if not uses_times_of_blocks:
        blocks = None
    clock = finder.times.clock if columns_of(time) else None
    selection = Selection(chooser.sheet, series, finder.sigma, where, blocks, clock, species)

    unread = _unread_columns(selection, chooser)
    _warn_of_number(selection.sheet, unread, layout.t, "--t", "time")
    if layout.needs_positions:
        _warn_of_number(selection.sheet, unread, layout.x, "--x", "position")
    _warn_of_number(selection.sheet, unread, layout.sigma, "--sigma", "standard deviation")
    if blocks is not None and not blocks.are_several and layout.t is None and unread:
        row = blocks.times.rows[0]
        selection.sheet.warn(f"has one time in row {row}, which is taken for all rows; check --t")
    return selection


def _chooser(sheet: Sheet, layout: Layout, *, has_blocks: bool) -> ColumnChooser:
    """A chooser, which recognises the header by the names that it is passed."""
    profiles = profile_columns(sheet.names)
    if profiles:
        return ColumnChooser(sheet, given_names=[profiles[0].heading])
    option_texts = [layout.given_values, layout.sigma, *(probe.column for probe in layout.probes)]
    if layout.t is not None and not is_infinity(layout.t):
        option_texts.append(layout.t)
    if layout.x is not None and not is_of_parameters(layout.x, layout):
        option_texts.append(layout.x)
    named = [text for text in option_texts if text and not is_number(text)]
    extra_names = [*(layout.parameters or ()), *(["t"] if has_blocks else [])]
    usual_names = [TIME.names, [*POSITION.names, *DEPTH.names], [layout.quantity]]
    return ColumnChooser(sheet, header_names(sheet, named, extra_names), usual_names)


def _has_operand(source: Source, name: str) -> bool:
    return isinstance(source, ColumnFormula) and name in source.operands.values()


def _unread_columns(selection: Selection, chooser: ColumnChooser) -> list[int]:
    """The columns of readings that have no role. Those that describe a mesh do not count."""
    sheet = selection.sheet
    known = {*selection.columns, *chooser.taken}
    unread = []
    for index in range(chooser.label_count, sheet.column_count):
        has_readings = any(is_reading(row.cell(index)) for row in sheet.sample)
        if index not in known and has_readings and stem(sheet.name_of(index)) not in MESH_COLUMNS:
            unread.append(index)
    return unread


def _warn_of_number(
    sheet: Sheet, unread: Sequence[int], text: str | None, option: str, meaning: str
) -> None:
    """Warn if digits are taken as a number, where they may have been meant to count the columns."""
    if text is None or not re.fullmatch(r"\d{1,9}", text.strip()):
        return
    number = int(text)
    if not unread or not 1 <= number <= sheet.column_count:
        return
    # Without names, the column that was meant may have gone to another role by its order.
    if number - 1 not in unread and sheet.names:
        return
    unread_column = number - 1 if number - 1 in unread else unread[0]
    sheet.warn(
        f"has a column {unread_column + 1} that is not read, and {option} {number} is taken as the "
        f"{meaning} {number}; write column{number} for that column, or {number}.0 for the {meaning}"
    )
