"""A solution as the columns of a table, with one row for each time and place."""

from collections.abc import Mapping, Sequence

import numpy as np

from .. import limits
from ..errors import ProblemError
from ..laplace.places import Places, evenly
from ..model.argument_types import NumbersLike
from ..model.numbers import Numbers, whole
from ..numeric.arithmetics import Values
from ..threads import exclusively
from .broadcasting import as_result, check_size, distinct, distinct_times
from .grid import Grid
from .names import name_of
from .quantities import Quantities

# The quantities of a table, unless others are asked for.
USUAL = ("u", "flux")

DEFAULT_POINTS_PER_LAYER = 21


@exclusively
def tabulate(
    solution: Quantities,
    times: NumbersLike,
    *,
    positions: NumbersLike | None = None,
    points_per_layer: int | None = None,
    quantities: Sequence[str] = USUAL,
) -> dict[str, Values]:
    """The columns "t", "layer" and "x", and for each quantity its own and "<quantity>_error".

    u is always among the quantities. The rows are ordered by time, layer and position, and layers
    count from 1. Without `positions`, each layer has `points_per_layer` evenly spaced ones. A
    position on an interface gives a row for each side.
    """
    grid = solution._grid
    instants = distinct_times(times, solution._known).values
    if positions is None:
        places = _even_places(grid, points_per_layer, len(instants))
    else:
        coordinates = distinct(positions, "positions", solution._known).values
        check_size(len(coordinates) * len(instants), limits.OUTPUT_ROWS)
        places = _places_on_both_sides(grid, coordinates)

    names = {quantity: name_of(quantity) for quantity in (*quantities, "u")}
    fields = solution._fields(tuple(names.values()), places, instants, error=True)

    def column(values: Values) -> Values:
        return np.broadcast_to(values, (len(instants), len(places))).ravel()

    def of_numbers(values: Values) -> Values:
        return column(np.asarray(as_result(values, solution.digits)))

    with grid.ar.working():
        t = grid.ar.reals(instants)[:, None]
        x = grid.ar.difference(places.points(grid.body))
    columns = {"t": of_numbers(t), "layer": column(places.layer + 1), "x": of_numbers(x)}
    for quantity, name in names.items():
        columns[quantity] = of_numbers(fields[name].values)
        columns[f"{quantity}_error"] = of_numbers(fields[name].error)
    return columns


def interleaved(tables: Mapping[str, Mapping[str, Values]]) -> dict[str, Values]:
    """The tables of all species as one, with a column "species" and a row for each in turn."""
    first = next(iter(tables.values()))
    columns = {
        name: np.stack([table[name] for table in tables.values()], axis=1).ravel() for name in first
    }
    columns["species"] = np.tile(np.array(list(tables), object), len(first["t"]))
    return columns


def _even_places(grid: Grid, points_per_layer: int | None, time_count: int) -> Places:
    """Evenly spaced places in every layer."""
    layer_count = grid.body.count
    if len(grid.body.finite) < layer_count:
        raise ProblemError("an infinite layer has no evenly spaced points; give positions")
    if points_per_layer is None:
        points_per_layer = DEFAULT_POINTS_PER_LAYER
    count = whole(points_per_layer, "points_per_layer", 2, limits.OUTPUT_ROWS)
    check_size(count * layer_count * time_count, limits.OUTPUT_ROWS)
    return evenly(np.arange(layer_count), count)


def _places_on_both_sides(grid: Grid, positions: Numbers) -> Places:
    """The places of increasing positions, by layer. One on an interface is in both its layers."""
    from_left = grid.locate(positions, "left")
    from_right = grid.locate(positions, "right")
    on_interface = np.flatnonzero(from_left.layer != from_right.layer)
    places = from_left + from_right[on_interface]
    position_index = np.append(np.arange(len(positions)), on_interface)
    return places[np.lexsort((position_index, places.layer))]
