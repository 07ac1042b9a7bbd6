"""Places in two bodies that differ in a parameter, which may have moved the layers' edges.

A sensitivity is a derivative at fixed x, so a place must keep its x and also its layer.
"""

import numpy as np

from ...answers.broadcasting import as_numbers
from ...laplace.body import Body
from ...laplace.places import FREE, LEFT_EDGE, RIGHT_EDGE, Places, exact_points
from ...numeric.arithmetics import Mask


def stay_in_their_layers(body: Body, other: Body, places: Places) -> Mask:
    """By place of the body: whether its x lies in the same layer of the other body."""
    stays = np.ones(len(places), bool)
    has_moved = other.edges != body.edges
    if not has_moved.any():
        return stays
    ar = body.arithmetic
    points = places.points(body)
    for end, inwards in ((LEFT_EDGE, 1), (RIGHT_EDGE, -1)):
        edge = places.layer + end
        clearance = inwards * ar.floats(ar.difference(points, other.edges[edge]))
        stays &= (clearance >= 0) | ~has_moved[edge] | np.isinf(body.bounds[edge])
    return stays


def tied_to_x(body: Body, other: Body, places: Places) -> Places:
    """The places, with any that is measured from a moving edge given by its x instead."""
    has_moved = other.edges != body.edges
    edge = np.where(places.anchor == RIGHT_EDGE, places.layer + 1, places.layer)
    moving = np.flatnonzero((places.anchor != FREE) & has_moved[edge])
    if not moving.size:
        return places

    anchor = places.anchor.copy()
    anchor[moving] = FREE
    number = places.number.copy()
    number[moving] = len(places.numbers) + np.arange(len(moving))
    coordinates = as_numbers(exact_points(body, places[moving]))
    numbers = np.append(places.numbers, coordinates)
    return Places(places.layer, anchor, number, numbers, places.side)
