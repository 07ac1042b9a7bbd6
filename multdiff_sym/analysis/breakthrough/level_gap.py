"""The gap between a quantity at one place and a level, as a function of time.

Near a crossing the gap is a small difference of large numbers. It is found with as many digits as
it takes to know a few digits of the gap itself. Tolerances and sizes are natural logarithms here.
"""

import math

import numpy as np

from ...answers.grid import Grid
from ...answers.names import Name
from ...answers.solver_options import Options
from ...answers.tails import refined_fields
from ...laplace.fields import Field
from ...laplace.places import Places
from ...model.numbers import Number, Numbers
from ...numeric.arithmetics import LOG_UNDERFLOW, Floats, Reals
from ...numeric.enclosures import rounded

# The digits that are promised for the time of a crossing, unless the solution has its own.
_DEFAULT_DIGITS = 10

# The usual error of a gap, relative to its size. That settles its sign and the shape of a panel.
_SAMPLE_TOLERANCE = math.log(1e-3)

# Where a parabola touches the level, n digits of the time take 2n digits of the gap. A gap counts
# as zero if it is below the level by that many digits, and by these spare ones.
_SPARE_DIGITS = 8

# About 1e-319, below which a subnormal double has too few digits to be a sample.
_SMALLEST_DOUBLE = -735


class LevelGap:
    """The quantity `name` at one place, less the level. A gap too small to count is exactly 0."""

    def __init__(
        self, grid: Grid, options: Options, name: Name, place: Places, level: Number
    ) -> None:
        self.name = name
        self.place = place
        self.level = level
        self.digits = options.digits or _DEFAULT_DIGITS
        # Only the gap's own accuracy counts, so the usual tolerance is lifted by a huge least
        # scale. But a level of 0 has no size, and the quantity's true scale must stand in for it.
        least_scale = -math.inf if level == 0 else -LOG_UNDERFLOW
        by_default_method = Options(
            digits=options.digits, arithmetic=options.arithmetic, least_scale=least_scale
        )
        self.grid = grid.variant(by_default_method)

    def __call__(
        self,
        times: Numbers,
        relative: float = _SAMPLE_TOLERANCE,
        absolute: float | None = None,
        margin: float = 0,
    ) -> Reals:
        """The gaps at increasing times, each within the `relative` or the `absolute` tolerance.

        A gap counts as 0 unless it exceeds the absolute tolerance by the `margin`.
        """

        def allowed(_: Name, sizes: Floats, scale: Floats) -> Floats:
            return np.maximum(sizes + relative, self._negligible(scale, absolute) - 1)

        ar = self.grid.ar
        fields = refined_fields(self.grid, self.level, (self.name,), self.place, times, allowed)
        field = fields[self.name]
        with ar.working():
            threshold = self._negligible(np.asarray(field.scale), absolute) + margin
            gaps = np.where(ar.log_size(field.values) <= threshold, 0.0, field.values)
            return ar.binary(gaps[:, 0])

    def quantity(self, times: Floats) -> Field:
        """The quantity itself at increasing times, with no extra digits."""
        return self.grid.fields((self.name,), self.place, times)[self.name]

    def _negligible(self, scale: Floats, absolute: float | None) -> Floats | float:
        """The size at and below which a gap counts as 0."""
        level_size = abs(rounded(self.level))
        reference = math.log(level_size) if level_size else scale
        usual = reference - (2 * self.digits + _SPARE_DIGITS) * math.log(10)
        size = usual if absolute is None else absolute
        return np.maximum(size, _SMALLEST_DOUBLE) if self.grid.ar.is_double else size
