"""The values of a solution as a picture needs them: as doubles, without those lost in error."""

from collections.abc import Sequence

import numpy as np

from ..answers.broadcasting import distinct, distinct_times
from ..answers.names import Name
from ..answers.quantities import Quantities
from ..numeric.arithmetics import Floats


def values_to_draw(
    solutions: Sequence[Quantities], name: Name, log: bool, x: Floats, t: Floats, side: str
) -> Floats:
    """Return values[time, species, position], from the solution of each species."""
    return np.stack([_of_one(solution, name, log, x, t, side) for solution in solutions], axis=1)


def _of_one(solution: Quantities, name: Name, log: bool, x: Floats, t: Floats, side: str) -> Floats:
    """Return values[time, position]. For a logarithmic axis, a value near its error is left out."""
    grid = solution._grid
    positions, columns = distinct(x, "x", solution._known)
    times, rows = distinct_times(t, solution._known)
    field = solution._fields((name,), grid.locate(positions, side), times)[name]
    with grid.ar.working():
        values = grid.ar.floats(field.values)
        error = grid.ar.floats(field.error)
    if log:
        values = np.where(np.abs(values) > 10 * error, np.abs(values), np.nan)
    if name == "total":
        columns = np.zeros_like(columns)
    return values[rows[:, None], columns]
