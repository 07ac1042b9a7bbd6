"""Values with digits of their own, however far they lie below their scale.

The solver's usual tolerance is relative to a quantity's scale, which for u is the largest |u| in
the body so far. So a value at 1e-40 of the scale has no correct digit in doubles. Such values are
found again with more `digits`, and then rounded back. The loop that makes these attempts, and that
gives up, is `raise_precision`.

The option `down_to` asks for this for every value above that fraction of the scale. `time_to` uses
it too, for a value's distance from a level.

Sizes, scales and tolerances are natural logarithms here. A `Field`'s values and error are not.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from .. import limits
from ..accuracy.precision import CLEAR_MARGIN, Calculation, Shortfall, missing_bits, raise_precision
from ..errors import AccuracyError, located, shown
from ..laplace.fields import Field
from ..laplace.places import Places
from ..model.numbers import Number, Numbers, packed
from ..numeric.arithmetics import LOG_UNDERFLOW, Arithmetic, Floats, Indices
from .exact_zeros import held_at_zero
from .grid import Grid
from .names import BY_LAYER, Fields, Name

# From a quantity's name, the sizes that its values are known to have, and its scale, to the
# tolerance of each value. A size is −∞ while the value is hidden by its error.
Tolerance: TypeAlias = Callable[[Name, Floats, Floats], Floats]

# Values get their digits this far below `down_to` too, since another call may see a lower scale.
_BELOW_DOWN_TO = 1e-3


def extra_bits_allowed(grid: Grid) -> int:
    """The most bits that may be added to the grid's own, to find values far below their scale."""
    if grid.body.has_elements:
        return math.ceil(limits.GRADED_EXTRA_DIGITS * math.log2(10))
    return Calculation.most_extra_bits


def too_small_for_elements(where: str, cure: str) -> AccuracyError:
    """The refusal of a value that those bits do not reach, in a body with graded layers."""
    return AccuracyError(
        f"a value {where} needs more than {limits.GRADED_EXTRA_DIGITS} extra digits, which would "
        f"take too long in a graded layer; {cure}, or state the layer as several uniform ones"
    )


def tail_fields(
    grid: Grid, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
) -> Fields:
    """The `FieldSource` for the option `down_to`.

    Errors are always estimated here, so the protocol's argument `error` has no effect.
    """
    return refined_fields(grid, 0.0, names, places, times, partial(_tolerance_in_tails, grid))


def _tolerance_in_tails(grid: Grid, name: Name, sizes: Floats, scale: Floats) -> Floats:
    """A tolerance relative to each value's own size, or to the least size that needs digits."""
    assert grid.options.down_to is not None
    depth = math.log(grid.options.down_to) + math.log(_BELOW_DOWN_TO)
    floor = LOG_UNDERFLOW if grid.ar.is_double else LOG_UNDERFLOW + depth
    least_size = np.maximum(scale + depth, floor)
    relative = grid.accuracy.log_tolerance("flux" if name in ("flux", "gradient") else "u")
    return np.maximum(sizes, least_size) + relative


def refined_fields(
    grid: Grid,
    level: Number,
    names: tuple[Name, ...],
    places: Places,
    times: Numbers,
    tolerance: Tolerance,
) -> Fields:
    """The fields less the `level`, in the grid's arithmetic, each value within its tolerance."""
    calculation = _RefinedFields(grid, level, names, places, times, tolerance)
    raise_precision(calculation, grid.ar)
    return calculation.fields


class _RefinedFields(Calculation):
    """Each attempt after the first redoes the rows and columns that hold a value to be refined."""

    # `raise_precision` gives up after this many attempts that have not lowered the error, or at the
    # `most_extra_bits`. One such stall proves little, since a solution may happen to be
    # far better than it was asked to be, and the next no better.
    most_stalls = 3

    def __init__(
        self,
        grid: Grid,
        level: Number,
        names: tuple[Name, ...],
        places: Places,
        times: Numbers,
        tolerance: Tolerance,
    ) -> None:
        self.grid = grid
        self.level = level
        self.places = places
        self.times = times
        self.tolerance = tolerance
        self.most_extra_bits = extra_bits_allowed(grid)
        self._extra_bits = 0
        with grid.ar.working():
            self.fields = _less_level(grid, level, names, places, times)
            # By quantity, time and column: log(error/tolerance), positive where a value fails.
            self.excess = {name: self._excess(name) for name in names}

    def attempt(self, ar: Arithmetic) -> None:
        if ar == self.grid.ar:
            return  # that is what `fields` starts as
        self._extra_bits = ar.bits - self.grid.ar.bits
        finer = self.grid.finer(ar)
        names = self._failing_names()
        rows = self._failing_rows()
        columns = self._failing_columns()
        with located(f"the small values take {finer.options.digits} digits"), finer.ar.working():
            found = _less_level(finer, self.level, names, self.places[columns], self.times[rows])
        with self.grid.ar.working():
            for name, field in found.items():
                all_columns = np.arange(field.values.shape[1])
                self._keep(name, field, rows, all_columns if name in BY_LAYER else columns)
                self.excess[name] = self._excess(name)

    def _keep(self, name: Name, field: Field, rows: Indices, columns: Indices) -> None:
        """Store finer values, rounded. Their errors are rounded up, to remain true bounds."""
        ar = self.grid.ar
        values = ar.binary(field.values)
        error = ar.binary(field.error) * (1 + 2.0**-20) + ar.size(values) * ar.tolerance
        if ar.is_double:
            is_exact = (field.error == 0).astype(bool)
            error = error + np.where(is_exact, 0, 1e-321)  # which covers an underflow

        block = np.ix_(rows, columns)
        kept = self.fields[name]
        kept.values[block] = values
        kept.error[block] = error
        scale = np.asarray(kept.scale)
        scale[block] = np.maximum(scale[block], field.scale)

    def _excess(self, name: Name) -> Floats:
        field = self.fields[name]
        sizes = self.grid.ar.log_size(field.values)
        errors = self.grid.ar.log_size(field.error)
        is_known = sizes > errors + CLEAR_MARGIN
        least_sizes = sizes + math.log1p(-math.exp(-CLEAR_MARGIN))
        known_sizes = np.where(is_known, least_sizes, -np.inf)
        excess = errors - self.tolerance(name, known_sizes, np.asarray(field.scale))
        return np.where(np.isnan(excess), 0, excess)  # an exact value meets a tolerance of 0

    def _failing_names(self) -> tuple[Name, ...]:
        return tuple(name for name, excess in self.excess.items() if (excess > 0).any())

    def _failing_rows(self) -> Indices:
        is_failing = np.zeros(len(self.times), bool)
        for excess in self.excess.values():
            is_failing |= (excess > 0).any(axis=1)
        return np.flatnonzero(is_failing)

    def _failing_columns(self) -> Indices:
        is_failing = np.zeros(len(self.places), bool)
        for name, excess in self.excess.items():
            if name not in BY_LAYER:
                is_failing |= (excess > 0).any(axis=0)
        return np.flatnonzero(is_failing)

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        names = self._failing_names()
        if not names:
            return None
        with self.grid.ar.working():
            failing_errors = [self.fields[name].error[self.excess[name] > 0] for name in names]
            error = self.grid.ar.log_size(np.concatenate(failing_errors)).max()
        excess = max(self.excess[name].max() for name in names)
        return Shortfall(missing_bits(excess, ar), error)

    def refusal(self) -> AccuracyError:
        time = shown(self.times[self._failing_rows()[0]])
        if self.grid.body.has_elements and self._extra_bits >= self.most_extra_bits:
            return too_small_for_elements(f"at t = {time}", "give a larger down_to or level")
        return AccuracyError(f"more digits do not help at t = {time}; give the data as formulas")


def _less_level(
    grid: Grid, level: Number, names: tuple[Name, ...], places: Places, times: Numbers
) -> Fields:
    """The grid's fields less the level, with an error and a scale for every value."""
    ar = grid.ar
    [offset] = ar.reals(packed([level]))
    [zero] = ar.binary([0.0])
    fields: Fields = {}
    for name, field in grid.fields(names, places, times).items():
        values, error, scale = (np.array(part) for part in np.broadcast_arrays(*field))
        if name not in BY_LAYER:
            exactly_zero = np.ix_(times != 0, held_at_zero(grid, name, places))
            values[exactly_zero] = zero
            error[exactly_zero] = zero
        if level != 0:
            error = error + abs(offset) * ar.tolerance
        fields[name] = Field(values - offset, error, scale)
    return fields
