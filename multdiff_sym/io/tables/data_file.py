"""Reads a file of results or measurements as flat arrays of times, positions and values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import ProblemError
from ...model.numbers import Number
from .column import Column
from .decoding import read_text
from .delimited import sheet_of_text
from .extraction import extract_columns
from .layout import Layout
from .numerals import is_numeral, python_numerals
from .series_columns import Constant, Series, Source, series_columns
from .sheet import Sheet
from .stamps import is_date, is_time_of_day


@dataclass(frozen=True, eq=False)
class Points:
    """The values of a file, series after series, each with its time and position.

    Attributes
    ----------
    t, x, values, layer
        One entry for each value. An amount has no `x`, and `layer` is None unless the file has it.
    origins
        For "t", "x", "u" and "layer": the column or constant that each series has them from.
    sigma, rows
        For each value, its standard deviation if the layout gives one, and the number of its row.
    formulas
        For each position that was given as a formula of the parameters, that formula. A fit must
        use `formulas.get(position, position)`, so that a position such as L moves.
    fixed_parameters
        The parameters whose values went into other numbers, as t0 does in "column1 - t0". These
        numbers cannot follow the parameter, so a fit must refuse to vary it.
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

    def refusal(self, name: str, index: int, complaint: str) -> ProblemError:
        """An error about the "t", "x", "u" or "layer" of one point, which says where it is from."""
        origins = self.origins[name]
        rows_per_series = len(self.values) // len(origins)
        series, row = divmod(index, rows_per_series)
        origin = origins[series]
        if isinstance(origin, Constant):
            return ProblemError(f"{origin.origin} {complaint}")
        return origin.refusal(row, complaint)


def read_points(path: Path, layout: Layout) -> Points:
    """The points in a file of results or measurements.

    Parameters
    ----------
    path
        A text file with the columns t, x and u, or in another shape that `series_columns` knows.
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
    sheet = sheet_of_text(read_text(path), str(path))
    sheet, series = series_columns(sheet, layout)
    sources = _sources_by_name(series)
    indices = _column_indices(sources)
    columns = dict(zip(indices, extract_columns(sheet, indices), strict=True))
    numbers = dict(zip(indices, _read_numbers(sheet, list(columns.values())), strict=True))
    row_count = len(numbers[indices[0]])

    def array_of(source: Source) -> NDArray[np.float64]:
        return numbers[source] if isinstance(source, int) else np.full(row_count, source.value)

    arrays = {}
    origins = {}
    for name, by_series in sources.items():
        arrays[name] = np.concatenate([array_of(source) for source in by_series])
        origins[name] = [columns[each] if isinstance(each, int) else each for each in by_series]
    return Points(
        arrays["t"],
        arrays.get("x"),
        arrays["u"],
        arrays.get("layer"),
        origins,
        formulas=layout.formulas,
    )


def _sources_by_name(series: Sequence[Series]) -> dict[str, list[Source]]:
    """For each of "u", "t", "x" and "layer" that the file has, its source in every series."""
    sources: dict[str, list[Source]] = {}
    for each in series:
        for name, source in vars(each).items():
            if source is not None:
                sources.setdefault(name, []).append(source)
    return sources


def _column_indices(sources: dict[str, list[Source]]) -> list[int]:
    every_source = chain.from_iterable(sources.values())
    return sorted({source for source in every_source if isinstance(source, int)})


def _read_numbers(sheet: Sheet, columns: Sequence[Column]) -> list[NDArray[np.float64]]:
    for column in columns:
        first = column.cells[0]
        if not is_numeral(first) and (is_date(first) or is_time_of_day(first)):
            raise column.unreadable(0, "a number", "give the time since t = 0 here, not a date")
    numerals = python_numerals(columns, point_is_usual=sheet.point_is_usual)
    return [np.array(cells, dtype=float) for cells in numerals]
