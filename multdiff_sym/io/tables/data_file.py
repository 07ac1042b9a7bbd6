"""Reads a file of results or measurements as flat arrays of times, positions and values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ...errors import ProblemError, shown
from ...model.numbers import Number
from .column import Column
from .column_formulas import ColumnFormula
from .layout import Layout
from .selection import Selection, select
from .sheet_file import read_sheet
from .source_numbers import Floats, Indices, SourceNumbers
from .sources import Constant, Series, Source
from .species_column import rows_by_species
from .time_blocks import Blocks


@dataclass(frozen=True, eq=False)
class Points:
    """The values of a file, series after series, each with its time and position.

    Attributes
    ----------
    t, x, values, layer
        One entry for each value. An amount has no `x`, and `layer` is None unless the file has it.
    origins
        For "t", "x", "u", "layer" and "sigma": their column or constant in each series.
    sigma, rows
        For each value, its standard deviation if the layout gives one, and the number of its row.
    formulas
        For each position that was given as a formula of the parameters, that formula. A fit must
        use `formulas.get(position, position)`, so that a position such as L moves.
    fixed_parameters
        The parameters whose values went into other numbers, as t0 does in "column1 - t0". These
        numbers cannot follow the parameter, so a fit must refuse to vary it.
    starts
        The index of the first value of each series.
    """

    t: NDArray[np.float64]
    x: NDArray[np.float64] | None
    values: NDArray[np.float64]
    layer: NDArray[np.float64] | None
    origins: dict[str, list[Column | Constant]] = field(repr=False)
    sigma: NDArray[np.float64] | None = None
    rows: Sequence[int] = ()
    formulas: Mapping[float, Number] = field(default_factory=dict)
    fixed_parameters: frozenset[str] = frozenset()
    starts: Sequence[int] = (0,)

    def refusal(self, name: str, index: int, complaint: str) -> ProblemError:
        """An error about the "t", "x", "u" or "layer" of one point, which says where it is from."""
        series = int(np.searchsorted(self.starts, index, side="right")) - 1
        origin = self.origins["u" if name == "values" else name][series]
        if isinstance(origin, Constant):
            return ProblemError(f"{origin.origin} {complaint}")
        return origin.refusal(index - self.starts[series], complaint)


def read_points(path: Path, layout: Layout) -> Points:
    """The points in a file of results or measurements.

    Parameters
    ----------
    path
        A text file or workbook, in one of the shapes that `series_columns` knows.
    layout
        What the user has said about its columns.

    Returns
    -------
    Points
        Flat arrays `t`, `x`, `values`, `layer`, `sigma` and `rows`, with one entry for each reading
        that is no gap and meets `where`. In the steady state, `t` is infinite.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "profiles.csv")
    ...     _ = path.write_text("x,t=1,t=2\\n0.25,5,7\\n0.5,6,8\\n")
    ...     points = read_points(path, Layout())
    >>> points.t.tolist(), points.x.tolist(), points.values.tolist()
    ([1.0, 1.0, 2.0, 2.0], [0.25, 0.5, 0.25, 0.5], [5.0, 6.0, 7.0, 8.0])
    """
    by_species = read_points_by_species(path, layout)
    if len(by_species) > 1:
        listed = ", ".join(map(str, by_species))
        raise ProblemError(f"the file has the species {listed}; pick one with --species")
    [points] = by_species.values()
    return points


def read_points_by_species(path: Path, layout: Layout) -> dict[str | None, Points]:
    """The points of each species that has any. For a problem without species, the key is None."""
    selection = select(read_sheet(path, layout.sheet), layout)
    numbers = SourceNumbers(selection, layout)
    groups = rows_by_species(selection.sheet, selection.species, numbers.rows.tolist(), layout)
    by_species = {}
    for species, wanted in groups.items():
        points = _points_in(wanted, selection, numbers, layout)
        _check_sigma(points)
        if len(points.values) > 0:
            by_species[species] = points
    if not by_species and layout.where is not None:
        raise ProblemError(f"no reading meets --where {shown(layout.where)}; correct the condition")
    if not by_species:
        raise ProblemError("every row has a gap; choose other columns, or correct --missing")
    return by_species


def _points_in(
    wanted: Indices, selection: Selection, numbers: SourceNumbers, layout: Layout
) -> Points:
    """The points in the rows with these indices."""
    parts: dict[str, list[Floats]] = {}
    origins: dict[str, list[Column | Constant]] = {}
    rows: list[int] = []
    starts = []
    for series in selection.series:
        sources = _sources_by_name(series, selection)
        chosen, arrays = _read_series(sources, wanted, selection, numbers)
        for name, array in arrays.items():
            parts.setdefault(name, []).append(array)
            origins.setdefault(name, []).append(numbers.origin(sources[name], chosen, array))
        starts.append(len(rows))
        rows += numbers.rows[chosen].tolist()

    joined = {name: np.concatenate(arrays) for name, arrays in parts.items()}
    return Points(
        t=joined["t"],
        x=joined.get("x"),
        values=joined["u"],
        layer=joined.get("layer"),
        origins=origins,
        sigma=joined.get("sigma"),
        rows=rows,
        formulas={**layout.formulas, **_position_formulas(selection)},
        fixed_parameters=_fixed_parameters(selection, layout),
        starts=starts,
    )


def _sources_by_name(series: Series, selection: Selection) -> dict[str, Source]:
    """The source of each of "u", "t", "x", "layer" and "sigma" that the series has."""
    sources = {**vars(series), "sigma": selection.sigma}
    return {name: source for name, source in sources.items() if source is not None}


def _read_series(
    sources: Mapping[str, Source], wanted: Indices, selection: Selection, numbers: SourceNumbers
) -> tuple[Indices, dict[str, Floats]]:
    """The indices of the rows that are wanted and have no gap, and each source's numbers there."""
    chosen = np.intersect1d(wanted, _rows_of_time(sources["t"], numbers), assume_unique=True)
    # The condition comes first, so that it can exclude rows in which a formula has no value.
    if selection.where is not None:
        used = [name for name in ("t", "x") if name in selection.where.operands.values()]
        variables = {name: numbers.of(sources[name], chosen) for name in used}
        chosen = chosen[numbers.of(selection.where, chosen, variables) == 1]
    arrays = {name: numbers.of(source, chosen) for name, source in sources.items()}
    is_complete = ~np.isnan(list(arrays.values())).any(axis=0)
    return chosen[is_complete], {name: array[is_complete] for name, array in arrays.items()}


def _rows_of_time(time: Source, numbers: SourceNumbers) -> Indices:
    """The indices of all rows, or of those in the block that --t picks."""
    every_row = np.arange(len(numbers.rows))
    if not isinstance(time, Blocks) or time.chosen_time is None:
        return every_row
    chosen = every_row[numbers.of(time, every_row) == time.chosen_time]
    if chosen.size == 0:
        times = shown(", ".join(time.times.cells))
        raise ProblemError(
            f"--t {time.chosen_time:.15g} is the time of no block; "
            f"leave it out, or take one of {times}"
        )
    return chosen


def _position_formulas(selection: Selection) -> dict[float, Number]:
    constants = [each.x for each in selection.series if isinstance(each.x, Constant)]
    return {each.value: each.formula for each in constants if each.formula is not None}


def _fixed_parameters(selection: Selection, layout: Layout) -> frozenset[str]:
    """The parameters in any number but a constant position. A condition only picks rows."""
    sources = [selection.sigma]
    for each in selection.series:
        sources += [each.u, each.t, None if isinstance(each.x, Constant) else each.x]
    names: set[object] = set()
    for source in sources:
        if isinstance(source, ColumnFormula):
            names.update(source.operands.values())
        elif isinstance(source, Constant) and isinstance(source.formula, sp.Expr):
            names.update(map(str, source.formula.free_symbols))
    return frozenset(name for name in layout.parameters or () if name in names)


def _check_sigma(points: Points) -> None:
    if points.sigma is not None:
        wrong = np.flatnonzero(~(np.isfinite(points.sigma) & (points.sigma > 0)))
        if wrong.size > 0:
            complaint = "is no standard deviation; give a positive number"
            raise points.refusal("sigma", int(wrong[0]), complaint)
