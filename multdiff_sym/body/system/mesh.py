"""The body cut into cells, and the ladder that cells, contacts and faces form."""

from typing import Any

import numpy as np

from ...numeric.arithmetics.arithmetic import Array, OutOfPrecision, nearest
from ...numeric.linear.tridiagonal import Admittances, End
from ...threads import cached_property
from ..layers import Body
from ..places import Places
from .responses import Responses


class Mesh:
    """The layers, cut further at the points `extra`. The last cell of an unbounded body is its tail.

    Cell i lies between `cuts[i]` and `cuts[i + 1]`, and is element `slots[i]` of the ladder.
    """

    def __init__(self, body: Body, extra: list[Array]) -> None:
        self.body, self.ar = body, body.arithmetic
        ar, edges = self.ar, body.edges[: body.count + 1 - body.unbounded]
        if (ar.floats(body.thickness[: len(edges) - 1]) < ar.line.resolution * abs(ar.line.floats(edges[1:]))).any():
            raise OutOfPrecision
        cuts = np.unique(np.concatenate([edges, *extra])) if extra else edges
        if body.solid and len(cuts) == 1:  # one cell cannot be both the core and the tail
            cuts = np.append(cuts, ar.line.binary(np.ones(1)))
        self.cuts = np.append(cuts, cuts[-1:]) if body.unbounded else cuts
        self.count = len(self.cuts) - 1
        self.first = np.append(np.searchsorted(cuts, body.edges[:-1]), self.count)  # cell of each layer
        self.layer = np.repeat(np.arange(body.count), np.diff(self.first))
        self.tail = (np.arange(self.count) == self.count - 1) & body.unbounded
        self.width = ar.gap(self.cuts[1:], self.cuts[:-1])
        self.joints = self.first[body.imperfect + 1]  # the cells that follow a contact resistance
        self.slots = np.arange(self.count) + np.searchsorted(self.joints, np.arange(self.count), "right")

    def find(self, places: Places) -> tuple[Array, Array]:
        """The cell and the point of each place."""
        ar, points = self.ar, places.points(self.body)
        if self.count == self.body.count:
            return places.layer, points
        cut, distance = nearest(ar, self.cuts, points)
        points = np.where(distance <= ar.line.resolution**2 * abs(ar.line.floats(points)), self.cuts[cut], points)
        cell = np.searchsorted(self.cuts, points, "left" if places.side == "left" else "right") - 1
        return np.clip(cell, self.first[places.layer], self.first[places.layer + 1] - 1), points

    def responses(self, cells: Array, points: Array) -> Responses:
        """Every cell, then the part of each of the `cells` before its point, then the part after."""
        every = np.concatenate([np.arange(self.count), cells, cells])
        return Responses(
            self.body,
            self.layer[every],
            np.concatenate([self.cuts[:-1], self.cuts[cells], points]),
            np.concatenate([self.cuts[1:], points, self.cuts[cells + 1]]),
            np.concatenate([self.tail, np.zeros(len(cells), bool), self.tail[cells]]),
        )

    @cached_property
    def _decays(self) -> tuple[Array, Array, Array]:
        body = self.body
        keys = self.ar.line.binary(body.decay)
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        return body.decay[first], which, 1 / np.sqrt(body.diffusivity)

    def roots(self, s: Array) -> Array:
        """q = √((s + decay)/D), by s and layer."""
        decays, which, slowness = self._decays
        return np.sqrt(s[:, None] + decays)[:, which] * slowness

    def spread(self, values: Array, at_contacts: Any = 0) -> Array:
        """Values by cell as values by element of the ladder."""
        return np.insert(values, self.joints, at_contacts, axis=-1) if self.joints.size else values

    def chain(self, ports: Admittances) -> Admittances:
        """The cells' ports with those of the contacts between them."""
        return Admittances(
            self.spread(ports.conductance, self._contacts), self.spread(ports.left), self.spread(ports.right)
        )

    @cached_property
    def _contacts(self) -> Array:
        body = self.body
        if not self.joints.size:
            return self.joints
        return body.area(self.cuts[self.joints]) / (body.resistance * body.to_activity[:-1])[body.imperfect]

    def ends(self, driven: str | None) -> list[End]:
        """The two face conditions, with unit data on the `driven` one. Where there is no face, nothing is linked."""
        body, ends = self.body, []
        for side, i in (("left", 0), ("right", -1)):
            if (wall := body.faces.get(side)) is None:
                ends.append(End(1, 0, 0))
            else:
                conductance = body.conductivity[i] * body.area(self.cuts[[i]])[0]
                ends.append(End(wall.a / body.to_activity[i], wall.b / conductance, wall.gain * (side == driven)))
        return ends
