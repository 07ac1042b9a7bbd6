"""Graded cells at given values of s: their admittances and loads, and the solution inside them.

With the area A and the flow F = A·J, the transformed equation of `symbolic.conservation` is

    F = c·v·A·ū − γ·A·ū_x,      F_x = c·A·(f − p·ū).

Here f is the load, and the rate p is s plus the decay and the uptake of any stores.

Each cell is one spectral element, which `numeric.elements.condensation` reduces to its two ends.
Once the system has given the end values, `ElementSolution` has ū at the nodes, and interpolates it.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...numeric.approximation.polynomials import powers
from ...numeric.arithmetics import Complexes, Indices, Reals
from ...numeric.elements.condensation import Condensed
from ...numeric.elements.interior import ElementSolution, Interpolation
from ...numeric.elements.stiffness import Elements
from ...numeric.linear.tridiagonal import Admittances
from ...symbolic.conservation import flow_coefficients
from ..cells import CellProfile, Cells, Sites
from ..kind import CellResponse, EndLoads, EndStates, Inside, Partial
from ..properties import Properties
from ..store import Term

if TYPE_CHECKING:
    from ..stack import Stack

# `Condensed` allows for several coupled fields. Here that axis has the one entry 0.
_ONE_FIELD = [np.array([0])]
# Its columns are then the solutions that are 1 at either end, and the one under the load.
_UNIT_INNER = 0
_UNIT_OUTER = 1
_UNDER_LOAD = 2


class NodalCells:
    """Cells of graded layers, with all that the equation needs at their nodes, by cell and node.

    `conducting` is γ·A, `carrying` is c·v·A, and `holding` is c·A.
    """

    def __init__(self, stack: "Stack", cells: Cells) -> None:
        self.stack = stack
        self.cells = cells
        self.ar = stack.arithmetic
        # The cells of each layer are consecutive.
        layers, firsts = np.unique(cells.layer, return_index=True)
        runs = np.split(np.arange(len(cells)), firsts[1:])
        self._runs = dict(zip(layers.tolist(), runs, strict=True))

        inner, outer = cells.inner, cells.outer
        parts = [
            stack.gradings[layer].on_nodes(inner[run], outer[run])
            for layer, run in self._runs.items()
        ]
        self.properties = local = Properties(*map(np.concatenate, zip(*parts, strict=True)))
        grading = stack.gradings[cells.layer[0]]
        self.rule = grading.rule
        self.areas = grading.areas(inner, outer)
        self.conducting, self.carrying, self.holding = flow_coefficients()(
            self.ar, local.conductivity, local.capacity, local.velocity, self.areas
        )

    def rate(self, s: Complexes) -> Complexes:
        """p by s, cell and node."""
        return s[:, None, None] + self.properties.decay + self.stored(s, "rate")

    def stored(self, s: Complexes, name: Term) -> Complexes | int:
        """A term of the stores, by s, cell and node."""
        if not self.stack.stores:
            return 0
        decay = self.properties.decay
        layer = np.broadcast_to(self.cells.layer[:, None], decay.shape)
        return self.stack.stored_at(s, name, layer, decay)

    def profile(self, profile: CellProfile) -> Reals:
        """f by cell and node."""
        parent = self.cells.parent
        values = np.repeat(profile.level[parent, None], self.rule.degree + 1, axis=1)
        varying = np.flatnonzero(np.isin(parent, profile.varying))
        if varying.size:
            coefficients = profile.coefficients[np.searchsorted(profile.varying, parent[varying])]
            monomials = powers(self.rule.nodes, coefficients.shape[1])
            values[varying] = self.rule.apply(monomials, coefficients)
        return values

    def integrals(self, values: Complexes) -> Complexes:
        """By cell: ∫ c·values dV."""
        return (values * (self.holding * self.rule.weights)).sum(axis=-1) * self.cells.width


class ElementResponse:
    """The `ResponseFunction` of some graded cells, which are all cores or all have two ends."""

    def __init__(
        self, stack: "Stack", cells: Cells, profile: CellProfile | None, sites: Sites | None
    ) -> None:
        self.ar = stack.arithmetic
        self.cells = cells
        self.nodal = nodal = NodalCells(stack, cells)
        self.profile = profile
        self.profile_values = None if profile is None else nodal.profile(profile)
        self.is_symmetric = not stack.flux_has_u[cells.layer].any()
        core_power = 0 if cells.domain.inner else cells.dimension
        self.elements = Elements(
            nodal.rule, cells.width, nodal.conducting[:, None], nodal.carrying[:, None], core_power
        )
        if sites is not None:
            self.own_sites: Indices = np.flatnonzero(np.isin(sites.cell, cells.parent))
            element = np.searchsorted(cells.parent, sites.cell[self.own_sites])
            depths = self.ar.difference(sites.point[self.own_sites], cells.inner[element])
            self.interpolation = Interpolation(nodal.rule, element, depths / cells.width[element])

    def __call__(self, s: Complexes) -> CellResponse:
        nodal = self.nodal
        absorbing = nodal.rate(s) * nodal.holding
        load = None
        if self.profile is not None and self.profile_values is not None:
            released = nodal.stored(s, "released") if self.profile.is_initial else 0
            density = self.profile_values + released + self.ar.zeros((len(s), 1, 1))
            load = (density * nodal.holding)[:, :, None]
        condensed = Condensed(self.elements, absorbing[:, :, None, None], load, _ONE_FIELD)

        leftwards, rightwards = condensed.outflows[:, :, :, 0]
        forward = rightwards[..., _UNIT_INNER]
        backward = forward if self.is_symmetric else leftwards[..., _UNIT_OUTER]
        left = condensed.uptakes[:, :, 0, _UNIT_INNER]
        right = condensed.uptakes[:, :, 0, _UNIT_OUTER]
        admittances = Admittances(forward, backward, left, right)

        def inside(ends: EndStates) -> Inside:
            return _Inside(self, s, condensed, ends)

        return CellResponse(admittances, self._end_loads(condensed), (inside,))

    def _end_loads(self, condensed: Condensed) -> EndLoads | None:
        if self.profile is None or self.profile_values is None:
            return None
        # `load_sizes` counts the values at the nodes itself, so it gets the rest of the bound.
        least = self.ar.size(self.profile_values).min(axis=1)
        rest = self.profile.bound[self.cells.parent] - least
        bounds = self.ar.size(rest[:, None] * self.nodal.holding).max(axis=1)
        sizes, largest = condensed.load_sizes(bounds[:, None])
        sizes_by_end = sizes[..., 0] * self._holding_at_ends(condensed)
        flows = condensed.outflows[:, :, :, 0, _UNDER_LOAD].copy()
        return EndLoads(flows, sizes_by_end, largest[..., 0])

    def _holding_at_ends(self, condensed: Condensed) -> Reals:
        """By end, s and cell: the largest c·A within the end's reach, over that in the whole cell.

        Only the load near an end of a thick cell leaves there. Next to the centre of a sphere, that
        is a tiny share of what the cell's outer end sees.
        """
        ar, nodal = self.ar, self.nodal
        holding = ar.floats(nodal.holding / ar.size(nodal.holding).max(axis=1, keepdims=True))
        thickness = np.minimum(ar.floats(condensed.thickness), np.finfo(float).max)
        wavelengths = np.where(condensed.is_thin, 0, np.sqrt(thickness))
        reach = np.exp(-wavelengths * ar.floats(nodal.rule.nodes))
        shares = [(reach * each).max(axis=-1) for each in (holding, holding[:, ::-1])]
        shares[0] *= self.elements.has_inner  # nothing leaves through the centre
        return ar.binary(np.stack(shares))


class _Inside:
    """The `Inside` of those cells, for one state of their ends."""

    def __init__(
        self, response: ElementResponse, s: Complexes, condensed: Condensed, ends: EndStates
    ) -> None:
        self.response = response
        self.ar = response.ar
        self.s = s
        inner, outer, inflow = (each[:, response.cells.parent, None] for each in ends)
        aim = response.nodal.stack.geometry.resolved_bits
        self.solution = ElementSolution(condensed, np.stack([inner, outer], axis=2), inflow, aim)

    def u(self) -> Partial:
        response = self.response
        values = response.interpolation(self.solution.values[:, response.interpolation.elements])
        return Partial(response.own_sites, values[:, 0], self.solution.sizes.max(axis=(1, 2)))

    def flux(self) -> Partial:
        response = self.response
        fluxes, sizes = self.solution.fluxes(response.interpolation.elements, response.nodal.areas)
        values = response.interpolation(fluxes)
        return Partial(response.own_sites, values[:, 0], sizes.max(axis=(1, 2)))

    def amount(self) -> Partial:
        ar, nodal, profile = self.ar, self.response.nodal, self.response.profile
        with_stores = 1 + nodal.stored(self.s, "held")
        is_initial = profile is not None and profile.is_initial
        remaining = nodal.stored(self.s, "remaining") if is_initial else 0
        contents = self.solution.values[:, :, 0] * with_stores + remaining
        sizes = self.solution.sizes * ar.size(with_stores) + ar.size(remaining)
        if nodal.stack.stores:  # their terms may be rougher than ū is
            aim = nodal.stack.geometry.resolved_bits
            sizes = sizes + nodal.rule.tail(contents)[..., None] * 2**aim
        amounts = nodal.integrals(contents)
        sizes = nodal.integrals(sizes)
        return Partial(nodal.cells.parent, amounts, ar.size(sizes.sum(axis=1)))
