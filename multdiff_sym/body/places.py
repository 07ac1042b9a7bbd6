"""Where in the body an answer is wanted."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..errors import ProblemError, shown
from ..model.arguments import SIDES, is_choice
from ..model.numbers import ULPS, Numbers, looseness, packed
from ..numeric.arithmetics import Balls, Indices, Points, Reals, nearest
from .layers import Body

LEFT_EDGE, RIGHT_EDGE, FREE = 0, 1, 2


@dataclass(frozen=True)
class Places:
    """Points of the body, exact and tied to no arithmetic.

    `anchor` says what `number` means: for LEFT_EDGE and RIGHT_EDGE it indexes `numbers` for the fraction of the
    layer's thickness that lies between the point and that edge; for FREE, for the coordinate x itself.
    `side` picks the limit from the left or the right where a function jumps inside a layer.
    """

    layer: Indices
    anchor: Indices
    number: Indices
    numbers: Numbers
    side: str = "left"

    def __len__(self) -> int:
        return len(self.layer)

    def __getitem__(self, chosen: Indices | slice) -> "Places":
        return Places(self.layer[chosen], self.anchor[chosen], self.number[chosen], self.numbers, self.side)

    def __add__(self, other: "Places") -> "Places":
        return Places(
            np.concatenate([self.layer, other.layer]),
            np.concatenate([self.anchor, other.anchor]),
            np.concatenate([self.number, other.number + len(self.numbers)]),
            np.concatenate([self.numbers, other.numbers]),
            self.side,
        )

    def points(self, body: Body) -> Points:
        """The coordinates, as points of the body's line."""
        line = body.arithmetic.line
        points = line.points(self.numbers)[self.number]
        tied = np.flatnonzero(self.anchor != FREE)
        layer, anchor, share = self.layer[tied], self.anchor[tied], points[tied]
        points[tied] = body.edges[layer + anchor]
        if (inner := np.flatnonzero(share != 0)).size:
            step = line.multiply(share[inner], body.spans[layer[inner]])
            points[tied[inner]] = line.add(points[tied[inner]], np.where(anchor[inner] == LEFT_EDGE, step, -step))
        return points

    def depths(self, body: Body) -> Reals:
        """The distances from the left edge of each point's layer, as reals."""
        return body.arithmetic.gap(self.points(body), body.edges[self.layer])


def exact_points(body: Body, places: Places) -> Points:
    """The places as exact rationals, whatever the body's arithmetic."""
    finer = Balls(body.arithmetic.bits)
    with finer.working():
        return places.points(Body(body.problem, finer))


def evenly(layers: Indices, count: int) -> Places:
    """`count` evenly spaced points in each of the finite layers, both edges included."""
    steps, last = np.arange(count), count - 1
    shares = packed([k / last if 10**6 % last == 0 else sp.Rational(k, last) for k in range(last // 2 + 1)])
    anchor = np.where(2 * steps > last, RIGHT_EDGE, LEFT_EDGE)
    number = np.minimum(steps, last - steps)
    return Places(np.repeat(layers, count), np.tile(anchor, len(layers)), np.tile(number, len(layers)), shares)


def locate(body: Body, positions: Numbers, side: str = "left") -> Places:
    """The places of a flat array of positions. One within a few ulps of an edge is on it, on the given side."""
    if not is_choice(side, SIDES):
        raise ProblemError(f"side must be 'left' or 'right', got {shown(side)}")
    ar = body.arithmetic
    points, edges = ar.line.points(positions), body.distinct_edges
    edge, distance = nearest(ar, edges, points)
    after = edge + body.lowest + (points > edges[edge])
    outside = (after == 0) | (after > body.count)
    rounded = ar.line.floats(edges)
    reach_inside = looseness(positions) * np.abs(rounded[edge])
    # Nothing else can be meant by a point outside, so it may be as far off as a sum of thicknesses.
    reach_outside = ULPS * np.maximum(np.abs(rounded[edge]), abs(rounded[0]))
    on_edge = distance <= np.where(outside, reach_outside, reach_inside)
    if (lost := outside & ~on_edge).any():
        start, end = (f"{bound:.15g}".replace("inf", "infinity") for bound in body.bounds[[0, -1]])
        raise ProblemError(
            f"position {shown(positions[lost][0])} is outside the body; give positions from {start} to {end}"
        )
    edge += body.lowest
    layer = np.where(on_edge, np.minimum(np.maximum(edge - (side == "left"), 0), body.count - 1), after - 1)
    numbers = np.append(positions, 0.0)
    return Places(
        layer,
        np.where(on_edge, edge - layer, FREE),
        np.where(on_edge, len(positions), np.arange(len(positions))),
        numbers,
        side,
    )
