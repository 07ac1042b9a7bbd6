"""The body cut into cells, and the tridiagonal system that cells, contacts and faces form.

Its unknowns are the activities Θ·ū at the cuts, and its flows are the flux times the area.
"""

from typing import Any

import numpy as np

from ...numeric.arithmetics import Complexes, Indices, Mask, OutOfPrecision, Points, Reals, Scalar, Values, nearest
from ...numeric.linear.tridiagonal import Admittances, EndRow
from ...symbolic.kinds import Kind
from ...threads import cached_property
from ..layers import Body
from ..places import Places
from .responses import Responses


class Mesh:
    """The layers, cut further at the points `extra`.

    Cell i lies between `cuts[i]` and `cuts[i + 1]`, and is element `slots[i]` of the system. Only the first cell can be
    a `core`, and only the first or the last can be `infinite`.
    """

    def __init__(self, body: Body, extra: list[Points]) -> None:
        self.body, self.ar = body, body.arithmetic
        ar, edges = self.ar, body.distinct_edges
        if (ar.floats(body.thickness[body.finite]) < ar.line.resolution * abs(ar.line.floats(edges[1:]))).any():
            raise OutOfPrecision
        cuts = np.unique(np.concatenate([edges, *extra])) if extra else edges
        if body.dimension and not body.first.inner and len(cuts) == 1:  # a cell needs one surface at least
            cuts = np.append(cuts, ar.line.binary(np.ones(1)))
        self.cuts = np.concatenate([cuts[: body.lowest], cuts, cuts[len(cuts) - (not body.last.outer) :]])
        self.count = len(self.cuts) - 1
        inner = np.searchsorted(cuts, body.edges[1:-1]) + body.lowest
        self.first = np.concatenate([[0], inner, [self.count]])  # cell of each layer
        self.layer = np.repeat(np.arange(body.count), np.diff(self.first))
        self.has_inner, self.has_outer = np.ones((2, self.count), bool)
        self.has_inner[0], self.has_outer[-1] = body.first.inner, body.last.outer
        self.core = ~self.has_inner & (body.dimension > 0)
        self.infinite = ~(self.has_outer & (self.has_inner | self.core))
        self.width = ar.gap(self.cuts[1:], self.cuts[:-1])
        self.joints = self.first[body.imperfect + 1]  # the cells that follow a contact resistance
        self.slots = np.arange(self.count) + np.searchsorted(self.joints, np.arange(self.count), "right")

    def find(self, places: Places) -> tuple[Indices, Points]:
        """The cell and the point of each place."""
        ar, points = self.ar, places.points(self.body)
        if self.count == self.body.count:
            return places.layer, points
        cut, distance = nearest(ar, self.cuts, points)
        points = np.where(distance <= ar.line.resolution**2 * abs(ar.line.floats(points)), self.cuts[cut], points)
        cell = np.searchsorted(self.cuts, points, "left" if places.side == "left" else "right") - 1
        return np.clip(cell, self.first[places.layer], self.first[places.layer + 1] - 1), points

    def off_centre(self, cells: Indices, points: Points) -> tuple[Points, Mask]:
        """The points with any at r = 0 moved out a little, and which those are. u is even in r, so it is the same."""
        if not self.core[0]:
            return points, self.core[cells]
        return np.maximum(points, self.ar.line.binary(self.width[:1] * self.ar.tolerance)), points == 0

    def responses(self, cells: Indices, points: Points) -> Responses:
        """Of every cell, then of the part of each of the `cells` before its point, then of the part after."""
        every, cut = np.concatenate([np.arange(self.count), cells, cells]), np.ones(len(cells), bool)
        has_inner = np.concatenate([self.has_inner, self.has_inner[cells], cut])
        has_outer = np.concatenate([self.has_outer, cut, self.has_outer[cells]])
        codes = 4 * has_inner + 2 * has_outer + self.body.stirred[self.layer[every]]
        return Responses(
            self.body,
            self.layer[every],
            np.concatenate([self.cuts[:-1], self.cuts[cells], points]),
            np.concatenate([self.cuts[1:], points, self.cuts[cells + 1]]),
            {Kind(self.body.dimension, bool(c & 4), bool(c & 2), bool(c & 1)): codes == c for c in np.unique(codes)},
            self._largest_fixed if self.body.stirred.any() else 0,
        )

    @property
    def _largest_fixed(self) -> Scalar:
        """A bound on the conductances of the contacts and faces."""
        films = [row.value / row.inflow for row in self.ends(None) if row.inflow != 0]
        return self.ar.size(np.append(self._contacts, films)).sum()

    def by_layer(self, values: Values) -> Values:
        """The sums over each layer's cells, along the last axis."""
        return np.add.reduceat(values, self.first[:-1], axis=-1)

    def spread(self, values: Complexes, at_contacts: Any = 0) -> Complexes:
        """Values by cell as values by element of the system."""
        return np.insert(values, self.joints, at_contacts, axis=-1) if self.joints.size else values

    def elements(self, cells: Admittances) -> Admittances:
        """The cells, with the contact resistances between them."""
        forward = self.spread(cells.forward, self._contacts)
        backward = forward if cells.backward is cells.forward else self.spread(cells.backward, self._contacts)
        return Admittances(forward, backward, self.spread(cells.left), self.spread(cells.right))

    @cached_property
    def _contacts(self) -> Reals:
        body = self.body
        if not self.joints.size:
            return self.joints
        return body.area(self.cuts[self.joints]) / (body.resistance * body.to_activity[:-1])[body.imperfect]

    def ends(self, driven: str | None) -> tuple[EndRow, EndRow]:
        """The two face conditions, with unit data on the `driven` one. Where there is no face, nothing is coupled."""
        body, rows = self.body, []
        for side, end, inwards in (("left", 0, 1), ("right", -1, -1)):
            if (face := body.faces.get(side)) is None:
                rows.append(EndRow(1, 0, 0))
            else:
                of_inflow = inwards * face.of_flux / body.area(self.cuts[[end]])[0]
                rows.append(EndRow(face.of_u / body.to_activity[end], of_inflow, face.gain * (side == driven)))
        return rows[0], rows[1]
