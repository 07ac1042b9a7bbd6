"""Places in two bodies that differ in a parameter, which may have moved the layers' edges.

A sensitivity is a derivative at fixed x, so a place must keep its x and also its layer. In a
graded layer it must also keep its side of each switch, at which a property jumps or has a kink.
With species, the switches of all their properties and of the reactions' rates count.
"""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ...answers.broadcasting import as_numbers
from ...laplace.body import Body
from ...laplace.places import FREE, LEFT_EDGE, RIGHT_EDGE, Places, exact_points
from ...layers.graded.layer_grading import Grading
from ...numeric.arithmetics import Indices, Mask, Points


def stay_in_their_layers(body: Body, other: Body, places: Places) -> Mask:
    """By place of the body: whether its x lies in the same layer of the other body.

    In a graded layer, it must also lie between the same switches.
    """
    stays = _keep_their_sides(body, other, places)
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


def _keep_their_sides(body: Body, other: Body, places: Places) -> Mask:
    """By place: whether no switch of a graded layer has moved across it."""
    keeps = np.ones(len(places), bool)
    gradings = _all_gradings(body)
    other_gradings = _all_gradings(other)
    shared = gradings.keys() & other_gradings.keys()
    if not shared:
        return keeps
    fixed = tied_to_x(body, other, places)
    for key in shared:
        own = np.flatnonzero(places.layer == gradings[key].index)
        before, after = _switches_around(body, gradings[key], fixed[own])
        other_before, other_after = _switches_around(other, other_gradings[key], fixed[own])
        # A switch that enters the layer through an edge changes only one of the two counts.
        keeps[own] &= (before == other_before) | (after == other_after)
    return keeps


def _all_gradings(body: Body) -> dict[Hashable, Grading]:
    """By a key that means the same at any value of the parameter."""
    if body.network is None:
        return dict(body.layers.gradings.items())
    gradings: dict[Hashable, Grading] = dict(body.network.graded_rates.items())
    for name, each in zip(body.network.names, body.network.bodies, strict=True):
        gradings |= {(name, layer): grading for layer, grading in each.layers.gradings.items()}
    return gradings


def _switches_around(body: Body, grading: Grading, places: Places) -> tuple[Indices, Indices]:
    """By place: how many switches inside the layer lie before it, and how many after it."""
    switches: Points = grading.switches[1:-1]
    points = places.snapped_points(body)
    before = np.searchsorted(switches, points, "left" if places.side == "left" else "right")
    return before, len(switches) - before


def tied_to_x(body: Body, other: Body, places: Places) -> Places:
    """The places, with any that is measured from a moving edge given by its x instead."""
    has_moved = other.edges != body.edges
    edge = np.where(places.anchor == RIGHT_EDGE, places.layer + 1, places.layer)
    moving = np.flatnonzero((places.anchor != FREE) & has_moved[edge])
    if not moving.size:
        return places
    return _moved_to(places, moving, exact_points(body, places[moving]))


def snapped_once(body: Body, places: Places) -> Places:
    """The places, put on the switches that they are meant to be on, and snapped no further.

    With many digits, a step may move a switch by less than the rounding of a double. A place must
    not follow it.
    """
    if body.arithmetic.is_double or not _all_gradings(body):
        return places
    snapped = places.snapped_points(body)
    chosen = np.flatnonzero(snapped != places.points(body))
    if chosen.size:
        places = _moved_to(places, chosen, body.arithmetic.line.rationals(snapped[chosen]))
    return replace(places, is_snapped=True)


def _moved_to(places: Places, chosen: Indices, rationals: Points) -> Places:
    """The places, with the chosen ones given by these coordinates."""
    anchor = places.anchor.copy()
    anchor[chosen] = FREE
    number = places.number.copy()
    number[chosen] = len(places.numbers) + np.arange(len(chosen))
    numbers = np.append(places.numbers, as_numbers(rationals))
    return replace(places, anchor=anchor, number=number, numbers=numbers)
