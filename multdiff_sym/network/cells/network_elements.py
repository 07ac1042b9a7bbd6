"""Cells of a network as spectral elements: those that are graded or curved, or have a varying load.

The elements are those of a graded layer (`layers/graded/`), with one field for each mobile species.
`numeric.elements` puts s first in its arrays and the species third, so this module reorders them.
Its *cases* are the values of s, its *fields* the mobile species, and its *columns* the solutions
for ū = 1 in each species at the inner end, then at the outer end, and last for the load.
"""

import numpy as np

from ...layers.cells import Cells, Sites
from ...numeric.arithmetics import Complexes, Reals
from ...numeric.elements.condensation import Condensed
from ...numeric.elements.interior import ElementSolution, Interpolation
from ...numeric.elements.lobatto import degree_for, lobatto_rule
from ...numeric.elements.stiffness import Elements
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from ...symbolic.conservation import flow_coefficients
from ..medium import Medium, Reduced
from ..species_network import Network
from .network_cells import Ends, LoadShape, SizedValues, with_stores

# In a core the flux is found by differentiation, which magnifies the rounding. It is empirical.
_GROWTH_IN_CORE = 4


class ElementCells:
    """Such cells, all cores or all with two ends. Called with s, it gives their `SolvedCells`."""

    def __init__(
        self, network: Network, cells: Cells, shape: LoadShape | None, stirred: Reals, sites: Sites
    ) -> None:
        self.network = network
        self.ar = ar = network.arithmetic
        self.cells = cells
        self.shape = shape
        geometry = network.geometry
        self.rule = rule = lobatto_rule(ar, degree_for(geometry.resolved_bits))
        self.medium = medium = Medium.on_nodes(network, cells.layer, cells.inner, cells.outer)
        radii = ar.difference(cells.inner)[:, None] + cells.width[:, None] * rule.nodes
        self.areas = geometry.solid_angle * radii**geometry.dimension

        capacity, velocity = medium.properties.capacity, medium.properties.velocity
        of_mobile = medium.conductivity(stirred), capacity[network.mobile], velocity[network.mobile]
        conducting, carrying, _ = flow_coefficients()(ar, *of_mobile, self.areas)
        conducting = conducting.swapaxes(0, 1)  # by cell, species and node
        carrying = carrying.swapaxes(0, 1)
        core_power = 0 if cells.domain.inner else cells.dimension
        self.elements = Elements(rule, cells.width, conducting, carrying, core_power)
        if shape is not None:
            self.profile = shape.values(medium, cells.parent[:, None], rule.nodes)

        element = np.searchsorted(cells.parent, sites.cell)
        depths = ar.difference(sites.point, cells.inner[element])
        self.interpolation = Interpolation(rule, element, depths / cells.width[element])

    def __call__(self, s: Complexes) -> "_Solved":
        return _Solved(self, s)


class _Solved:
    """The `SolvedCells`."""

    def __init__(self, cells: ElementCells, s: Complexes) -> None:
        self.cells = cells
        self.s = s
        ar, network = cells.ar, cells.network
        self.reduced = Reduced(network, cells.medium.matrix(s))
        # From (species, species, s, cell, node) to (s, cell, species, species, node).
        absorbing = (self.reduced.matrix * cells.areas).transpose(2, 3, 0, 1, 4)
        self.given = self.given_sizes = load = None
        if cells.shape is not None:
            self.given, self.given_sizes = cells.shape.densities(cells.medium, s, cells.profile)
            load = np.moveaxis(self.reduced.load(self.given) * cells.areas, 0, 2)
        self.condensed = Condensed(cells.elements, absorbing, load, network.algebra.groups)

        count = network.algebra.count
        inner, outer = slice(count), slice(count, 2 * count)  # the columns of each end
        # Each of these three becomes (species, column, s, cell).
        leftwards, rightwards = self.condensed.outflows.transpose(0, 3, 4, 1, 2)
        uptakes = self.condensed.uptakes.transpose(2, 3, 0, 1)
        self.elements = BlockElements(
            forward=rightwards[:, inner],
            backward=leftwards[:, outer],
            left=uptakes[:, inner],
            right=uptakes[:, outer],
        )
        self.loads: BlockLoads | None = None
        self.load_sizes: BlockLoads | None = None
        if self.given_sizes is not None:
            self.loads = BlockLoads(leftwards[:, -1], rightwards[:, -1])
            bounds = ar.size(self.reduced.load_sizes(self.given_sizes) * cells.areas).max(axis=-1)
            sizes, _ = self.condensed.load_sizes(np.moveaxis(bounds, 0, 2))
            # What a daughter gains from a parent's load is not in its own.
            sizes = np.moveaxis(sizes, 2, 0)
            self.load_sizes = BlockLoads(*(sizes + ar.size(each) for each in self.loads))

    def inside(self, ends: Ends) -> "_Inside":
        return _Inside(self, ends)


class _Inside:
    """The `CellsInside`."""

    def __init__(self, solved: _Solved, ends: Ends) -> None:
        self.solved = solved
        self.cells = solved.cells
        # From (end, species, s, cell) to (s, cell, end, species).
        values = np.stack([ends.inner, ends.outer]).transpose(2, 3, 0, 1)
        bits = self.cells.network.geometry.resolved_bits
        inflow = np.moveaxis(ends.inflow, 0, 2)
        self.solution = ElementSolution(solved.condensed, values, inflow, bits)

    def u(self) -> SizedValues:
        interpolation = self.cells.interpolation
        values = interpolation(self.solution.values[:, interpolation.elements])
        return SizedValues(values.swapaxes(0, 1), self.solution.sizes.max(axis=1).T)

    def flux(self) -> SizedValues:
        interpolation = self.cells.interpolation
        fluxes, sizes = self.solution.fluxes(interpolation.elements, self.cells.areas)
        if not self.cells.elements.has_inner:
            sizes = sizes * _GROWTH_IN_CORE
        return SizedValues(interpolation(fluxes).swapaxes(0, 1), sizes.max(axis=1).T)

    def amounts(self) -> SizedValues:
        solved, cells, ar = self.solved, self.cells, self.cells.ar
        u = solved.reduced.completed(np.moveaxis(self.solution.values, 2, 0), solved.given)
        sizes = np.moveaxis(self.solution.sizes, 2, 0)[..., None]
        sizes = solved.reduced.completed_sizes(sizes, solved.given_sizes)
        one = ar.binary([1.0])
        densities, sizes = with_stores(cells.medium, solved.s, cells.shape, u, sizes, one)
        weights = cells.elements.weights * cells.areas
        amounts = (densities * weights).sum(axis=-1)
        size = (sizes * weights).sum(axis=(2, 3))  # over the cells and their nodes
        return SizedValues(amounts, ar.size(size))
