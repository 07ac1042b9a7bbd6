"""A solution as the columns of a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import limits
from ..errors import ProblemError
from ..laplace.places import evenly
from ..model.numbers import whole
from ..numeric.arithmetics import Values
from ..threads import exclusively
from .broadcasting import as_result, check_size, distinct, distinct_times
from .grid import name_of
from .quantities import Quantities

USUAL = ("u", "flux")


@exclusively
def tabulate(
    solution: Quantities,
    times: Any,
    *,
    positions: Any = None,
    points_per_layer: int | None = None,
    quantities: Sequence[str] = USUAL,
) -> dict[str, Values]:
    """The columns t, layer, x, the quantities, and the error of u and of each, ordered by time, layer and position.

    A position on an interface gives a row for each side.
    """
    problem, ar, digits = solution._grid.problem, solution._grid.ar, solution.digits
    grid, known = solution._grid, solution._known
    moments, _ = distinct_times(times, known)
    if positions is None:
        if len(grid.body.finite) < len(problem.layers):
            raise ProblemError("an infinite layer has no evenly spaced points; give positions")
        count = whole(
            21 if points_per_layer is None else points_per_layer,
            "points_per_layer",
            2,
            limits.OUTPUT_ROWS,
        )
        check_size(count * len(problem.layers) * len(moments), limits.OUTPUT_ROWS)
        places = evenly(np.arange(len(problem.layers)), count)
    else:
        spots, _ = distinct(positions, "positions", known)
        check_size(len(spots) * len(moments), limits.OUTPUT_ROWS)
        left, right = grid.locate(spots, "left"), grid.locate(spots, "right")
        twice = np.flatnonzero(left.layer != right.layer)
        places = left + right[twice]
        places = places[np.lexsort((np.append(np.arange(len(left)), twice), places.layer))]
    fields = grid.fields(
        tuple(map(name_of, wanted := dict.fromkeys((*quantities, "u")))), places, moments, True
    )
    with ar.working():
        grids = {
            "t": ar.reals(moments)[:, None],
            "layer": places.layer + 1,
            "x": ar.gap(places.points(grid.body)),
        }
        for quantity in wanted:
            grids[quantity], grids[f"{quantity}_error"], _ = fields[name_of(quantity)]
    shape = len(moments), len(places)
    return {
        name: np.broadcast_to(
            values if name == "layer" else as_result(values, digits), shape
        ).ravel()
        for name, values in grids.items()
    }
