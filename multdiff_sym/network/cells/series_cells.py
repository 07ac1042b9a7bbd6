"""Thin cells of one layer of a network, by power series in A = M/γ.

Nothing in the layer is graded and nothing flows, so A is the same throughout it. The solutions are
those of `numeric.elements.matrix_series`: W starts with a slope, Y is under the load 1, and each
varying profile f has its own R. With the value a at the inner end, and the flow F there,

    ū = a − W·F/γ + Y·(A·a − the constant load/γ) − Σ R·(the load for f = 1)/γ.

All these matrices are series in A, and so commute with one another, though not with γ.

The *weights* are the vectors that W, Y and each R multiply there. They are by mobile species, s,
cell and solution. Of each solution, `far_values` holds the value at the outer end, and `contents`
the integral over the cell. A *core* is a cell that starts at r = 0.
"""

import numpy as np

from ...layers.cells import Cells, Sites
from ...numeric.arithmetics import Complexes, Floats, Indices, Reals
from ...numeric.elements.lobatto import degree_for, lobatto_rule
from ...numeric.elements.matrix_series import (
    LOADED,
    SLOPED,
    MatrixSums,
    ScalarTerms,
    greatest_thickness,
)
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from ..medium import Medium, Reduced
from ..species_network import Network
from .network_cells import Ends, LoadShape, SizedValues, with_stores

# The index of the solution Y, whose load is uniform. That of W is `SLOPED`.
_UNIFORM = LOADED.start


class LayerSeries:
    """Cells of one layer, all cores or all with two ends, with all that is the same at every s.

    Attributes
    ----------
    conductivity
        γ by mobile species, with axes for s and the cells.
    varying
        The species whose profile varies in any of the cells.
    levels, means, bounds
        By species and cell: the profile, but 0 for those species; its mean; and a bound on it.
    """

    def __init__(
        self, network: Network, cells: Cells, shape: LoadShape | None, stirred: Reals, sites: Sites
    ) -> None:
        self.network = network
        self.ar = ar = network.arithmetic
        self.cells = cells
        self.shape = shape
        self.sites = sites
        self.is_core = not cells.domain.inner
        geometry = network.geometry
        self.rule = rule = lobatto_rule(ar, degree_for(geometry.resolved_bits))
        self.medium = Medium.uniform(network, cells.layer[:1])
        self.conductivity = self.medium.conductivity(stirred)[:, None]

        radii = ar.difference(cells.inner)[:, None] + cells.width[:, None] * rule.nodes
        self.areas = geometry.solid_angle * radii**geometry.dimension
        weights = self.areas * rule.weights * cells.width[:, None]
        self.volumes = weights.sum(axis=-1)
        loads = ar.binary(np.ones((1, *radii.shape)))
        self.varying: list[int] = []
        if shape is not None:
            for species, profile in shape.profiles.items():
                if np.isin(cells.parent, profile.varying).any():
                    self.varying.append(species)
            values, bounds = shape.values(self.medium, cells.parent[:, None], rule.nodes)
            loads = np.concatenate([loads, values[self.varying]])
            self.means = (values * weights).sum(axis=-1) / self.volumes
            self.bounds = bounds[..., 0]
            self.levels = values[..., 0].copy()
            self.levels[self.varying] *= 0
        core_power = cells.dimension if self.is_core else 0
        self.terms = ScalarTerms(rule, cells.width, self.areas, loads.swapaxes(0, 1), core_power)

    def thin_cells(self, s: Complexes) -> "ThinCells | None":
        """Those that the series serve at all these s, if there are any."""
        reduced = Reduced(self.network, self.medium.matrix(s))
        log_thickness = self._log_rate(reduced.matrix) + 2 * self.ar.log_size(self.cells.width)
        thin = np.flatnonzero(log_thickness <= np.log(greatest_thickness(self.rule)))
        if not thin.size:
            return None
        return ThinCells(self, thin, np.exp(log_thickness[thin]), s, reduced)

    def _log_rate(self, matrix: Complexes) -> float:
        """Of a bound on the eigenvalues of A, by Gershgorin. Gains between groups change none."""
        ar = self.ar
        bounds = [
            ar.size(matrix[group][:, group]).sum(axis=0) / self.conductivity[group]
            for group in self.network.algebra.groups
        ]
        return float(ar.log_size(np.concatenate(bounds)).max())


class ThinCells:
    """The `SolvedCells`. `thin` says which of the layer's cells they are.

    Attributes
    ----------
    given, given_sizes
        The mean c·f of all species, and a bound on c·f; or None.
    load_weights
        The weights of the solutions if a and F are 0.
    """

    def __init__(
        self, layer: LayerSeries, thin: Indices, thickness: Floats, s: Complexes, reduced: Reduced
    ) -> None:
        self.layer = layer
        self.ar = layer.ar
        self.algebra = algebra = layer.network.algebra
        self.thin = thin
        self.s = s
        self.reduced = reduced
        self.volumes = layer.volumes[thin]
        self.rates = reduced.matrix / layer.conductivity[:, None]  # A
        self.sums = MatrixSums(layer.terms, thin, algebra, self.rates[..., 0], thickness)

        # The inverse of the far value of the solution whose weight the outer end decides.
        far_values = self.sums.far_values
        if layer.is_core:
            rise = algebra.product(self.rates, far_values[..., _UNIFORM])
            deciding = algebra.plus_diagonal(rise, 1)
        else:
            deciding = far_values[..., SLOPED]
        self.inverse = self.ar.middles(algebra.inverse(deciding))
        self.elements = self._of_cores() if layer.is_core else self._between_two_ends()

        self.load_weights = self.ar.zeros(far_values.shape[1:])
        self.given: Complexes | None = None
        self.given_sizes: Reals | None = None
        self.loads: BlockLoads | None = None
        self.load_sizes: BlockLoads | None = None
        if layer.shape is not None:
            self._put_in_load(layer.shape)

    def _uptake(self, content: Complexes) -> Complexes:
        """It is M times a content, and so keeps its relative accuracy however small s is."""
        product = self.algebra.product
        return product(self.reduced.matrix, product(content, self.inverse))

    def _between_two_ends(self) -> BlockElements:
        conductance = self.inverse * self.layer.conductivity[:, None]
        left = self._uptake(self.sums.far_values[..., _UNIFORM])
        right = self._uptake(self.sums.contents[..., SLOPED])
        return BlockElements(conductance, conductance.copy(), left, right)

    def _of_cores(self) -> BlockElements:
        """No flow passes the centre, so the outer end supplies all that is absorbed."""
        rise = self.algebra.product(self.rates, self.sums.contents[..., _UNIFORM])
        right = self._uptake(self.algebra.plus_diagonal(rise, self.volumes))
        forward, backward, left = self.ar.zeros((3, *right.shape))
        return BlockElements(forward, backward, left, right)

    def _put_in_load(self, shape: LoadShape) -> None:
        ar, layer, reduced = self.ar, self.layer, self.reduced
        bounds = layer.bounds[:, self.thin]
        uniform, _ = shape.densities(layer.medium, self.s, (layer.levels[:, self.thin], bounds))
        densities = [uniform]
        for species in layer.varying:
            densities.append(ar.zeros((*uniform.shape[:2], 1)))
            densities[-1][species] += layer.medium.properties.capacity[species]
        for solution, density in enumerate(densities, LOADED.start):
            self.load_weights[..., solution] = -reduced.load(density) / layer.conductivity

        means = layer.means[:, self.thin]
        self.given, self.given_sizes = shape.densities(layer.medium, self.s, (means, bounds))
        self.loads = self._end_loads(reduced.load(self.given) * self.volumes)
        supplied = reduced.load_sizes(self.given_sizes) * self.volumes
        # What a daughter gains from a parent's load is not in its own.
        self.load_sizes = BlockLoads(*(ar.size(supplied + ar.size(each)) for each in self.loads))

    def _end_loads(self, supplied: Complexes) -> BlockLoads:
        """The flows out of the two ends, where both are held at 0."""
        start = leftwards = self.ar.zeros(supplied.shape)
        if self.layer.is_core:
            start = self.deciding_weight(start)
        else:
            leftwards = self.deciding_weight(start) * self.layer.conductivity
        integrals = self.integrals(start, self.weights(start, -leftwards))
        absorbed = self.algebra.apply(self.reduced.matrix, integrals)
        return BlockLoads(leftwards, supplied - absorbed - leftwards)

    def deciding_weight(self, outer: Complexes) -> Complexes:
        """For this ū at the outer end: the a of a core, or else the weight of W if a is 0."""
        reached = self.sums.combined(self.sums.far_values, self.load_weights)
        return self.algebra.apply(self.inverse, outer - reached)

    def weights(self, start: Complexes, inflow: Complexes) -> Complexes:
        """Those of the solutions, for ū and the flow at the inner end."""
        weights = self.load_weights.copy()
        weights[..., SLOPED] = -inflow / self.layer.conductivity
        weights[..., _UNIFORM] += self.algebra.apply(self.rates, start)
        return weights

    def integrals(self, start: Complexes, weights: Complexes) -> Complexes:
        """∫ ū dV."""
        return start * self.volumes + self.sums.combined(self.sums.contents, weights)

    def inside(self, ends: Ends) -> "_Inside":
        return _Inside(self, ends)


class _Inside:
    """The `CellsInside`. The slope comes from the flow, since ū at the two ends may hardly differ.

    Attributes
    ----------
    sizes
        Of ū, by mobile species, s and cell.
    """

    def __init__(self, solved: ThinCells, ends: Ends) -> None:
        self.solved = solved
        self.layer = solved.layer
        self.ar = ar = solved.ar
        self.start = solved.deciding_weight(ends.outer) if self.layer.is_core else ends.inner
        self.start = ar.middles(self.start)
        self.weights = ar.middles(solved.weights(self.start, ends.inflow))
        rise, truncation = solved.sums.middle_and_truncation(self.weights)
        largest = ar.size(np.array([self.start, self.start + rise, ends.outer])).max(axis=0)
        self.sizes = ar.size(largest + truncation)

    def _at_sites(self, of_slope: bool) -> Complexes:
        """ū or ū_x."""
        ar, layer = self.ar, self.layer
        cells = layer.cells[self.solved.thin]
        own = np.isin(layer.sites.cell, cells.parent)
        row_of_site = np.searchsorted(cells.parent, layer.sites.cell[own])
        depths = ar.difference(layer.sites.point[own], cells.inner[row_of_site])
        basis = layer.rule.basis(depths / cells.width[row_of_site])
        values = ar.zeros((*self.start.shape[:2], len(basis)))
        for row in np.unique(row_of_site):
            here = row_of_site == row
            values[..., here] = self.solved.sums.at_points(row, basis[here], self.weights, of_slope)
        return values if of_slope else values + self.start[..., row_of_site]

    def u(self) -> SizedValues:
        return SizedValues(self._at_sites(of_slope=False), self.sizes.max(axis=-1))

    def flux(self) -> SizedValues:
        """Its error is what an error in ū absorbs."""
        solved = self.solved
        fluxes = -self._at_sites(of_slope=True) * self.layer.conductivity
        depths = solved.volumes / self.layer.areas[solved.thin, -1]
        largest = self.ar.size(self.sizes * depths).max(axis=-1, keepdims=True)
        return SizedValues(fluxes, solved.algebra.terms(solved.reduced.matrix, largest)[..., 0])

    def amounts(self) -> SizedValues:
        solved, layer, volumes = self.solved, self.layer, self.solved.volumes
        means = solved.integrals(self.start, self.weights) / volumes
        means = solved.reduced.completed(means, solved.given)
        sizes = solved.reduced.completed_sizes(self.sizes, solved.given_sizes)
        one = self.ar.binary([1.0])
        densities, sizes = with_stores(layer.medium, solved.s, layer.shape, means, sizes, one)
        return SizedValues(densities * volumes, self.ar.size((sizes * volumes).sum(axis=-1)))
