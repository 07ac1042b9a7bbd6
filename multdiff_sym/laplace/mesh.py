"""The body cut into cells, and the tridiagonal system that cells, contacts and faces form.

This is the system (37) of Carr and March, with values in place of fluxes as its unknowns. They are
the activities Θ·ū at the cuts (see `Body.to_activity`). Its flows are the flux times the area.
"""

import numpy as np

from ..layers.cells import Cells
from ..numeric.arithmetics import Complexes, Indices, Mask, OutOfPrecision, Points, Values, nearest
from ..numeric.linear.tridiagonal import Admittances, EndRow
from ..threads import cached_property
from .body import Body
from .places import Places

# For an end without a face. No conductance reaches its node, so any row will do.
_NO_FACE = EndRow(1, 0, 0)


class Mesh:
    """The layers, cut further at the points `extra` and where graded layers need it.

    Attributes
    ----------
    cuts
        Cell i lies between `cuts[i]` and `cuts[i + 1]`. An infinite cell repeats its one surface.
    count
        The number of cells.
    first
        By layer, its first cell; and then `count`.
    layer, width, has_inner, has_outer, is_core, is_infinite
        By cell. Only the first can be a core, and only the first or the last can be infinite.
    element
        By cell, its place in the system, where each contact resistance is an element too. Element
        k lies between the nodes k and k + 1.
    """

    def __init__(self, body: Body, extra: list[Points]) -> None:
        self.body = body
        self.ar = body.arithmetic
        surfaces = self._surfaces(extra)
        before = surfaces[: body.lowest]
        after = surfaces[:0] if body.last.outer else surfaces[-1:]
        self.cuts = np.concatenate([before, surfaces, after])
        self.count = len(self.cuts) - 1
        self.width = self.ar.difference(self.cuts[1:], self.cuts[:-1])

        at_interfaces = np.searchsorted(surfaces, body.edges[1:-1]) + body.lowest
        self.first = np.concatenate([[0], at_interfaces, [self.count]])
        self.layer = np.repeat(np.arange(body.count), np.diff(self.first))

        self.has_inner = np.ones(self.count, bool)
        self.has_outer = np.ones(self.count, bool)
        self.has_inner[0] = body.first.inner
        self.has_outer[-1] = body.last.outer
        self.is_core = ~self.has_inner & (body.dimension > 0)
        self.is_infinite = ~self.has_outer | ~(self.has_inner | self.is_core)

        self._after_contacts = self.first[body.imperfect + 1]  # the cells that follow a resistance
        cells = np.arange(self.count)
        self.element = cells + np.searchsorted(self._after_contacts, cells, "right")

    def _surfaces(self, extra: list[Points]) -> Points:
        """The distinct finite cuts."""
        ar, body = self.ar, self.body
        edges = body.distinct_edges
        resolvable = ar.line.resolution * np.abs(ar.line.floats(edges[1:]))
        if (ar.floats(body.thickness[body.finite]) < resolvable).any():
            raise OutOfPrecision
        extra = extra + [grading.cuts for grading in body.layers.gradings.values()]
        surfaces = np.unique(np.concatenate([edges, *extra])) if extra else edges
        is_all_space = body.dimension > 0 and not body.first.inner and len(surfaces) == 1
        if is_all_space:  # a cell needs one surface at least, so make a core of any size
            return np.append(surfaces, ar.line.binary(np.ones(1)))
        return surfaces

    def cuts_of(self, layer: int) -> Points:
        """The ends of one layer's cells."""
        return self.cuts[self.first[layer] : self.first[layer + 1] + 1]

    def find(self, places: Places) -> tuple[Indices, Points]:
        """The cell and the point of each place. A point within rounding of a cut is put on it."""
        ar = self.ar
        points = places.points(self.body)
        if self.count == self.body.count:
            return places.layer, points
        cut, distance = nearest(ar, self.cuts, points)
        is_on_cut = distance <= ar.line.resolution**2 * np.abs(ar.line.floats(points))
        points = np.where(is_on_cut, self.cuts[cut], points)
        cell = np.searchsorted(self.cuts, points, "left" if places.side == "left" else "right") - 1
        return np.clip(cell, self.first[places.layer], self.first[places.layer + 1] - 1), points

    def off_centre(self, points: Points) -> tuple[Points, Mask]:
        """The points with any at r = 0 moved out a little, and which those are.

        The formulas are 0/0 at the centre. u is even in r, so the move changes none of its digits.
        """
        if not self.is_core[0]:
            return points, np.zeros(len(points), bool)
        least = self.ar.line.binary(self.width[:1] * self.ar.tolerance)
        return np.maximum(points, least), points == 0

    @cached_property
    def cells(self) -> Cells:
        """The whole cells."""
        return self.cells_and_parts(np.zeros(0, int), self.cuts[:0])

    def cells_and_parts(self, cut: Indices, points: Points) -> Cells:
        """The whole cells, the parts of the `cut` ones before their points, and the parts after."""
        whole = np.arange(self.count)
        parent = np.concatenate([whole, cut, cut])
        ends = np.concatenate([self.cuts, points])
        at_points = len(self.cuts) + np.arange(len(points))
        inner = np.concatenate([whole, cut, at_points])
        outer = np.concatenate([whole + 1, at_points, cut + 1])

        is_surface = np.ones(len(cut), bool)
        has_inner = np.concatenate([self.has_inner, self.has_inner[cut], is_surface])
        has_outer = np.concatenate([self.has_outer, is_surface, self.has_outer[cut]])
        width = self.ar.difference(ends[outer], ends[inner])
        width[~has_outer | (~has_inner & (self.body.dimension == 0))] *= 0
        return Cells(
            dimension=self.body.dimension,
            layer=self.layer[parent],
            parent=parent,
            points=ends,
            inner_index=inner,
            outer_index=outer,
            has_inner=has_inner,
            has_outer=has_outer,
            width=width,
        )

    def by_layer(self, values: Values) -> Values:
        """The sums over each layer's cells, along the last axis."""
        return np.add.reduceat(values, self.first[:-1], axis=-1)

    def by_element(self, values: Values, at_contacts: Values | int = 0) -> Values:
        """Values by cell as values by element of the system."""
        if not self._after_contacts.size:
            return values
        return np.insert(values, self._after_contacts, at_contacts, axis=-1)

    def on_activity(self, admittances: Admittances, cells: Cells) -> Admittances:
        """Admittances that act on ū, changed to act on the activity."""
        if not self.body.has_partitions:
            return admittances
        return admittances.times(1 / self.body.to_activity[cells.layer])

    def elements(self, cells: Admittances) -> Admittances:
        """The whole cells, with the contact resistances between them."""
        if not self._after_contacts.size:
            return cells
        forward = backward = self.by_element(cells.forward, self._contact_conductances)
        if not cells.is_symmetric:
            backward = self.by_element(cells.backward, self._contact_conductances)
        is_short = None if cells.is_short is None else self.by_element(cells.is_short)
        left, right = self.by_element(cells.left), self.by_element(cells.right)
        return Admittances(forward, backward, left, right, is_short)

    @cached_property
    def _contact_conductances(self) -> Complexes:
        body = self.body
        resistance = (body.resistance * body.to_activity[:-1])[body.imperfect]
        return body.area(self.cuts[self._after_contacts]) / resistance

    def end_rows(self, driven: str | None) -> tuple[EndRow, EndRow]:
        """The two face conditions, with unit data on the `driven` one and 0 on the other."""
        return self._end_row("left", driven), self._end_row("right", driven)

    def _end_row(self, side: str, driven: str | None) -> EndRow:
        face = self.body.faces.get(side)
        if face is None:
            return _NO_FACE
        end, inwards = (0, 1) if side == "left" else (-1, -1)
        [area] = self.body.area(self.cuts[[end]])
        return EndRow(
            value=face.of_u / self.body.to_activity[end],
            inflow=inwards * face.of_flux / area,
            known=face.gain * (side == driven),
        )
