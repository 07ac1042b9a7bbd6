"""`Solution.time_to`: from the user's levels and positions to one search for each pair."""

import numpy as np

from ...answers.broadcasting import Result, as_result, common_shape, distinct
from ...answers.grid import Grid
from ...answers.names import name_of
from ...errors import ProblemError
from ...model.argument_types import NumberLike, NumbersLike
from ...model.numbers import Known, number
from ...numeric.enclosures import rounded
from .breakthrough_time import Crossing


def crossing_times(
    grid: Grid,
    known: Known,
    level: NumbersLike,
    x: NumbersLike | None,
    quantity: str,
    until: NumberLike | None,
    side: str,
) -> Result:
    """The first times at which a quantity reaches the levels. `known` holds the parameters."""
    name = name_of(quantity)
    end = _checked_until(until, known)
    levels, which_level = distinct(level, "level", known)
    places, which_place = grid.asked(name, x, side, known)
    shape = common_shape(which_place, which_level, "level")
    which_level, which_place = np.broadcast_arrays(which_level, which_place)

    digits = grid.accuracy.digits
    times = np.empty(shape, float if digits is None else object)
    for index in np.ndindex(shape):
        column = which_place[index]
        place = places[column : column + 1]  # the amount has none
        one_level = levels[which_level[index]]
        crossing = Crossing(grid, name, place, one_level, quantity)
        times[index] = crossing.time(end)
    return as_result(times, digits)


def _checked_until(until: NumberLike | None, known: Known) -> float | None:
    if until is None:
        return None
    end = rounded(number(until, "until", known))
    if end <= 0:
        raise ProblemError(f"until must be a positive time, got {end:g}")
    return end
