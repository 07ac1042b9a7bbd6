"""The values of a solution as a picture needs them: as doubles, without those lost in error.

The twelve digits of a late member of a chain may take ball arithmetic, which is slow for the many
points of a picture and changes nothing that can be seen. So a species is first tried in doubles
alone, on a *rough* grid, and that attempt is drawn if its own error estimate is small enough.
"""

from collections.abc import Sequence

import numpy as np

from ..answers.broadcasting import distinct, distinct_times
from ..answers.grid import FieldSource, Grid
from ..answers.names import Name
from ..answers.quantities import Quantities
from ..answers.solver_options import Options
from ..numeric.arithmetics import LOG_UNDERFLOW, Floats

# The error that an attempt in doubles may have, relative to the largest value in its picture. It
# leaves a logarithmic axis eight decades.
_TOLERANCE = 1e-9
# Or else relative to the largest value in the body, which is what a solution promises anyway.
_TOLERANCE_IN_BODY = 1e-12


class DrawnValues:
    """The values in one picture, as a function of x, t and the side, for each species shown.

    The `probes` are positions all over the body.
    """

    def __init__(
        self, solutions: Sequence[Quantities], name: Name, log: bool, probes: Floats
    ) -> None:
        self._probes = probes
        self._solutions = solutions
        self._name = name
        self._log = log
        self._rough_grids = [_rough_grid(solution._grid) for solution in solutions]
        self._allowed_errors = np.zeros(len(solutions))  # by species, from the values found so far

    def __call__(self, x: Floats, t: Floats, side: str) -> Floats:
        """Return values[time, species, position]."""
        by_species = [self._of_species(index, x, t, side) for index in range(len(self._solutions))]
        return np.stack(by_species, axis=1)

    def _of_species(self, index: int, x: Floats, t: Floats, side: str) -> Floats:
        """For a logarithmic axis, a value near its error is left out."""
        values, error = self._accurate_enough(index, x, t, side)
        if self._log:
            return np.where(np.abs(values) > 10 * error, np.abs(values), np.nan)
        return values

    def _accurate_enough(
        self, index: int, x: Floats, t: Floats, side: str
    ) -> tuple[Floats, Floats]:
        """Return values and their errors, by the quickest route that will do."""
        rough = self._rough_grids[index]
        if rough is not None:
            values, error = self._evaluated(rough, rough.fields, x, t, side)
            if self._allows(index, error, _TOLERANCE * _known_size(values, error)):
                return values, error
            # The picture may show only places where little or nothing arrives, such as a face.
            in_body = self._evaluated(rough, rough.fields, self._probes, t, side)
            if self._allows(index, error, _TOLERANCE_IN_BODY * _known_size(*in_body)):
                return values, error
        solution = self._solutions[index]
        return self._evaluated(solution._grid, solution._fields, x, t, side)

    def _allows(self, index: int, error: Floats, allowed: float) -> bool:
        """Whether the errors are within what is `allowed` now, or was earlier in this picture."""
        self._allowed_errors[index] = max(self._allowed_errors[index], allowed)
        return bool((error <= self._allowed_errors[index]).all())

    def _evaluated(
        self, grid: Grid, fields: FieldSource, x: Floats, t: Floats, side: str
    ) -> tuple[Floats, Floats]:
        known = self._solutions[0]._known
        positions, columns = distinct(x, "x", known)
        times, rows = distinct_times(t, known)
        field = fields((self._name,), grid.locate(positions, side), times)[self._name]
        with grid.ar.working():
            values = grid.ar.floats(field.values)
            error = np.broadcast_to(grid.ar.floats(field.error), values.shape)
        if self._name == "total":  # the amount in the whole body, which is the same at every x
            columns = np.zeros_like(columns)
        return values[rows[:, None], columns], error[rows[:, None], columns]


def _known_size(values: Floats, error: Floats) -> float:
    """Return a lower bound on the largest finite value."""
    is_finite = np.isfinite(values) & np.isfinite(error)
    return float((np.abs(values[is_finite]) - error[is_finite]).max(initial=0))


def _rough_grid(grid: Grid) -> Grid | None:
    """A species' grid that takes every scale to be huge, and so accepts its first attempt."""
    if grid.species is None or grid.options.down_to is not None:
        return None
    return grid.variant(Options(least_scale=-LOG_UNDERFLOW, is_rough=True))
