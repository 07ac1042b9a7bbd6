"""Tells which species each row of a data file is of.

A column `species`, as `multdiff solve` writes it, names the species of each row, and --species then
picks the rows of one. Without that column, the whole file is of the species that --species names.
In the file of a problem without species, such a column has no meaning.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...errors import ProblemError, shown, suggestion
from .chooser import ColumnChooser, Role
from .column import Column
from .layout import Layout
from .sheet import Sheet

_SPECIES = Role(("species",))


def take_species_column(chooser: ColumnChooser, layout: Layout) -> int | None:
    """Take the column that names each row's species, if the problem and the file have them."""
    if not layout.all_species:
        return None
    column = chooser.take_usual(_SPECIES, "rename one")
    if column is not None:
        return column
    if layout.species is None:
        raise ProblemError(
            f"the problem has the species {', '.join(layout.all_species)}; "
            "say which this file is of with --species, or give it a column species"
        )
    return None


def rows_by_species(
    sheet: Sheet, index: int | None, row_numbers: Sequence[int], layout: Layout
) -> dict[str | None, NDArray[np.intp]]:
    """For each species that is wanted, in the problem's order: its rows among the `row_numbers`.

    `index` is that of the column of species, if there is one.
    """
    if index is None:
        if layout.all_species:
            _check_for_mixed_rows(sheet, row_numbers, layout)
        return {layout.species: np.arange(len(row_numbers))}

    column = _column(sheet, index, row_numbers)
    _check_names(column, layout)
    cells = np.array(column.cells)
    wanted = layout.all_species if layout.species is None else [layout.species]
    present = [name for name in wanted if name in column.cells]
    if not present:
        found = shown(", ".join(dict.fromkeys(column.cells)))
        raise ProblemError(
            f"no row is of the species {layout.species}, as {column.name} has only {found}; "
            "correct --species"
        )
    return {name: np.flatnonzero(cells == name) for name in present}


def _column(sheet: Sheet, index: int, row_numbers: Sequence[int]) -> Column:
    """The words in these rows. `extraction` would look for readings in the column."""
    by_number = {row.number: row for row in sheet.rows}
    cells = [by_number[number].cell(index) for number in row_numbers]
    heading = sheet.name_of(index)
    label = shown(heading) if heading else index + 1
    return Column(f"column {label}", cells, row_numbers, sheet.source)


def _check_names(column: Column, layout: Layout) -> None:
    """Once one species is picked, the file may also hold some that the problem does not know."""
    for index, cell in enumerate(column.cells):
        if not cell:
            raise column.refusal(index, "names no species; fill it in or remove the row")
        if layout.species is None and cell not in layout.all_species:
            advice = suggestion(cell, layout.all_species)
            raise column.refusal(
                index, f"is no species of the problem; pick one with --species, or {advice}"
            )


def _check_for_mixed_rows(sheet: Sheet, row_numbers: Sequence[int], layout: Layout) -> None:
    """Warn if a column of another name, such as "nuclide", seems to tell several species apart."""
    for index in range(sheet.column_count):
        column = _column(sheet, index, row_numbers)
        if len(set(column.cells) & set(layout.all_species)) > 1:
            sheet.warn(
                f"names several species in {column.name}, but every row is taken to be of "
                f"{layout.species}; if that is wrong, give that column the name species"
            )
