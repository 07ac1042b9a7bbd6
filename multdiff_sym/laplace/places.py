"""Where in the body an answer is wanted."""

from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from ..errors import ProblemError, shown
from ..layers.geometry import Geometry
from ..layers.properties import FluxLaw
from ..model.arguments import SIDES, is_choice
from ..model.numbers import ULPS, Numbers, packed, snapping_tolerance
from ..numeric.arithmetics import Balls, Indices, Points, Reals, nearest
from .body import Body

# What a place is measured from. The first two are also the offsets of those edges in `Body.edges`.
LEFT_EDGE, RIGHT_EDGE, FREE = 0, 1, 2

_PROBED_LAYERS = 8  # by default; see `probes`


@dataclass(frozen=True)
class Places:
    """Points of the body. They are exact, so they can be put into any arithmetic.

    Each has a `layer`, an `anchor`, and the index `number` of an entry of `numbers`. With the
    anchor FREE, that entry is the coordinate x. With LEFT_EDGE or RIGHT_EDGE, it is the share of
    the layer's thickness that lies between the place and that edge.

    `side` picks the limit from the left or the right where a function jumps inside a layer.
    With `is_snapped`, those meant to be on a switch of a graded layer have been put there already.
    """

    layer: Indices
    anchor: Indices
    number: Indices
    numbers: Numbers
    side: str = "left"
    is_snapped: bool = False

    def __len__(self) -> int:
        return len(self.layer)

    def __getitem__(self, chosen: Indices | slice) -> "Places":
        return replace(
            self, layer=self.layer[chosen], anchor=self.anchor[chosen], number=self.number[chosen]
        )

    def __add__(self, other: "Places") -> "Places":
        """These places, and then the others."""
        return Places(
            np.concatenate([self.layer, other.layer]),
            np.concatenate([self.anchor, other.anchor]),
            np.concatenate([self.number, other.number + len(self.numbers)]),
            np.concatenate([self.numbers, other.numbers]),
            self.side,
            self.is_snapped,
        )

    def points(self, body: Geometry) -> Points:
        """The coordinates, as points of the body's arithmetic."""
        line = body.arithmetic.line
        points = line.points(self.numbers)[self.number]
        tied = np.flatnonzero(self.anchor != FREE)
        layer, anchor, share = self.layer[tied], self.anchor[tied], points[tied]
        points[tied] = body.edges[layer + anchor]

        off_edge = np.flatnonzero(share != 0)
        if off_edge.size:
            distance = line.multiply(share[off_edge], body.spans[layer[off_edge]])
            inwards = np.where(anchor[off_edge] == LEFT_EDGE, distance, -distance)
            points[tied[off_edge]] = line.add(points[tied[off_edge]], inwards)
        return points

    def flux_law(self, body: Body) -> FluxLaw:
        """How the flux follows from u and its gradient at these places."""
        return body.layers.flux_law(self.layer, self.snapped_points(body), self.side)

    def snapped_points(self, body: Body) -> Points:
        """The coordinates at which to take the properties of graded layers.

        One within a few ulps of a switch is on it, as for an interface, so that `side` applies.
        """
        ar = body.arithmetic
        points = self.points(body)
        if self.is_snapped:
            return points
        for grading in body.all_gradings:
            own = np.flatnonzero((self.layer == grading.index) & (self.anchor == FREE))
            switch, distance = nearest(ar, grading.switches, points[own])
            ulps = snapping_tolerance(self.numbers[self.number[own]])
            is_on_switch = distance <= ulps * np.abs(ar.line.floats(points[own]))
            points[own[is_on_switch]] = grading.switches[switch[is_on_switch]]
        return points

    def depths(self, body: Body) -> Reals:
        """The distances from the left edge of each place's layer."""
        return body.arithmetic.difference(self.points(body), body.edges[self.layer])


def exact_points(body: Body, places: Places) -> Points:
    """The places as exact rationals, whatever the body's arithmetic."""
    finer = Balls(body.arithmetic.bits)
    with finer.working():
        return places.points(Geometry(body.problem, finer))


def evenly(layers: Indices, count: int) -> Places:
    """`count` evenly spaced places in each of these finite layers, both edges included."""
    intervals = count - 1
    is_short_decimal = 10**6 % intervals == 0  # then a float is the exact share, and far quicker
    shares = [
        k / intervals if is_short_decimal else sp.Rational(k, intervals)
        for k in range(intervals // 2 + 1)
    ]
    steps = np.arange(count)
    nearer_edge = np.where(2 * steps > intervals, RIGHT_EDGE, LEFT_EDGE)
    steps_from_it = np.minimum(steps, intervals - steps)
    return Places(
        layer=np.repeat(layers, count),
        anchor=np.tile(nearer_edge, len(layers)),
        number=np.tile(steps_from_it, len(layers)),
        numbers=packed(shares),
    )


def probes(body: Body, count: int = _PROBED_LAYERS) -> Places:
    """The edges and middles of up to `count` layers, spread over the body.

    They show the size of a solution. A few layers will do, since a size that is too small only
    makes the tolerance stricter.
    """
    count = min(count, body.count)
    layers = np.arange(count) * (body.count - 1) // max(count - 1, 1)
    finite = layers[~body.is_infinite[layers]]
    sizes = [len(layers), len(finite), len(finite)]  # of the left edges, right edges and middles
    return Places(
        layer=np.concatenate([layers, finite, finite]),
        anchor=np.repeat([LEFT_EDGE, RIGHT_EDGE, LEFT_EDGE], sizes),
        number=np.repeat([0, 0, 1], sizes),
        numbers=np.array([0, 0.5]),
    )


def locate(body: Body, positions: Numbers, side: str = "left") -> Places:
    """The places of a flat array of positions.

    One within a few ulps of an edge is on it, in the layer on the given `side`.
    """
    if not is_choice(side, SIDES):
        raise ProblemError(f"side must be 'left' or 'right', got {shown(side)}")
    ar = body.arithmetic
    points = ar.line.points(positions)
    edges = body.distinct_edges
    nearest_edge, distance = nearest(ar, edges, points)
    edge = nearest_edge + body.lowest  # as an index of `body.edges`
    layer = edge - 1 + (points > edges[nearest_edge])
    is_outside = (layer < 0) | (layer >= body.count)

    edge_sizes = np.abs(ar.line.floats(edges))
    reach_inside = snapping_tolerance(positions) * edge_sizes[nearest_edge]
    # Nothing else can be meant by a point outside, so it may be as far off as a sum of thicknesses.
    reach_outside = ULPS * np.maximum(edge_sizes[nearest_edge], edge_sizes[0])
    is_on_edge = distance <= np.where(is_outside, reach_outside, reach_inside)
    is_lost = is_outside & ~is_on_edge
    if is_lost.any():
        start, end = (f"{bound:.15g}".replace("inf", "infinity") for bound in body.bounds[[0, -1]])
        raise ProblemError(
            f"position {shown(positions[is_lost][0])} is outside the body; "
            f"give positions from {start} to {end}"
        )

    beside_edge = np.clip(edge - 1 if side == "left" else edge, 0, body.count - 1)
    layer = np.where(is_on_edge, beside_edge, layer)
    zero_share = len(positions)  # the index of the 0 that is appended
    return Places(
        layer=layer,
        anchor=np.where(is_on_edge, edge - layer, FREE),
        number=np.where(is_on_edge, zero_share, np.arange(len(positions))),
        numbers=np.append(positions, 0.0),
        side=side,
    )
