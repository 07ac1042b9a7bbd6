"""The size of the largest term that goes into a transfer function, for each s.

This is a running error analysis: the rounding error of a sum is a few ulps of its largest term, and
not of the sum itself. One size stands for the whole body. The inversion adds the sizes up along its
contour, and multiplies by the unit roundoff and a safety factor.

So the error estimate of a quantity is in proportion to its size here: `of_u` for u, and `of_flux`
for the flux and for what is derived from it. `transfer` multiplies every size by `growth`.
"""

import numpy as np

from ..layers.kind import EndLoads
from ..numeric.arithmetics import Reals, Values
from ..numeric.linear.tridiagonal import Admittances, EndRow, Node, State, Tridiagonal
from ..threads import cached_property
from .mesh import Mesh

# These three are empirical, like the safety factor of the inversion that they go with.
_GROWTH_PER_LEVEL = 1 / 8  # of the rounding error, with each level of the cyclic reduction
_CURVED_GROWTH = 1.5  # curved cells keep a little less accuracy than flat ones
_USUAL_CANCELLATION = 4  # in a pivot: so much is covered by the safety factor


class TermSizes:
    """The sizes, which are absolute values, of the terms in the tridiagonal system of a mesh.

    `areas` are those of the surfaces at which a flux is asked for. The methods return one size for
    each s, and share two arguments:

    bounds
        The solution of the system with each load replaced by its size, so that loads cannot cancel.
    loads
        The flows that a profile drives out of the ends of each cell, with their sizes and a bound
        on |ū| inside the cell. It is None if the load is on a face.
    """

    def __init__(self, mesh: Mesh, areas: Reals) -> None:
        self.mesh = mesh
        self.ar = mesh.ar
        self.areas = areas

    def growth(
        self, system: Tridiagonal, end_rows: tuple[EndRow, EndRow], inner_nodes: Node
    ) -> Reals | float:
        """The factor by which solving the system magnifies rounding errors.

        `inner_nodes` are the requested places inside cells, each of which has a pivot of its own.
        """
        levels = self.mesh.count.bit_length()
        growth = 1 + _GROWTH_PER_LEVEL * levels
        if self.mesh.body.dimension:
            growth *= _CURVED_GROWTH
        if system.whole.is_symmetric:  # its pivots do not cancel on a contour
            return growth
        cancellation = system.cancellation(self.ar, *end_rows)
        if inner_nodes.before.count:
            at_places = self.ar.size(inner_nodes.cancellation(self.ar)).max(axis=-1)
            cancellation = np.maximum(cancellation, at_places)
        return growth * np.maximum(1, cancellation / _USUAL_CANCELLATION)

    def of_u(self, bounds: State, loads: EndLoads | None) -> Reals:
        """The largest |ū| at a node, and what the load can add between the nodes."""
        size = self._largest(bounds.value, self._to_u)
        return size if loads is None else size + loads.inside.max(axis=1)

    def of_flux(self, elements: Admittances, bounds: State, loads: EndLoads | None) -> Reals:
        """The size of the terms of the flux, each of which is a flow divided by an area.

        It is the sum of the largest flow through an element, the largest uptake at an inner end,
        the largest at an outer end, and the largest load at any level of the cyclic reduction.
        """
        to_flux = self._to_flux
        at_inner, at_outer = to_flux[:-1], to_flux[1:]
        size = self._largest(bounds.through, np.maximum(at_inner, at_outer))
        size = size + self._largest(elements.left * bounds.value[:, :-1], at_inner)
        size = size + self._largest(elements.right * bounds.value[:, 1:], at_outer)
        if loads is None:
            return size

        inner_sizes, outer_sizes = loads.sizes
        of_loads = [
            self._largest(inner_sizes, to_flux[self.mesh.element]),
            self._largest(outer_sizes, to_flux[self.mesh.element + 1]),
        ]
        for level, gathered in enumerate(bounds.gathered):
            nodes = slice(2**level, None, 2 ** (level + 1))  # those that this level eliminates
            of_loads.append(self._largest(gathered, to_flux[nodes][: gathered.shape[1]]))
        return size + np.max(of_loads, axis=0)

    def _largest(self, values: Values, weights: Reals) -> Reals:
        return self.ar.size(values * weights).max(axis=1)

    @cached_property
    def _to_u(self) -> Reals:
        """By node: the factor 1/Θ from the unknown Θ·ū to ū, on the side where ū is the larger."""
        ar, mesh = self.ar, self.mesh
        by_cell = ar.size(1 / mesh.body.to_activity[mesh.layer])
        weights = ar.binary(np.zeros(mesh.element[-1] + 2))
        weights[mesh.element + 1] = by_cell
        weights[mesh.element] = np.maximum(weights[mesh.element], by_cell)
        return weights

    @cached_property
    def _to_flux(self) -> Reals:
        """By node: the factor 1/area from a flow to a flux.

        No area counts as smaller than the least at which a flux is asked for. So a tiny surface
        near the centre does not inflate the error estimate of a flux further out.
        """
        ar, mesh = self.ar, self.mesh
        areas = ar.size(mesh.body.area(mesh.cuts))
        areas = np.maximum(areas, ar.size(self.areas).min(initial=areas[-1]))
        weights = ar.binary(np.zeros(mesh.element[-1] + 2))
        weights[mesh.element] = 1 / areas[:-1]
        weights[mesh.element + 1] = 1 / areas[1:]
        return ar.size(weights)
