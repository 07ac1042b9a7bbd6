"""An infinite cell with several species: a slice that is doubled until its far end has no effect.

This is cyclic reduction for the matrix square root, and converges quadratically once the cell is
thicker than the longest wave (Bini, Iannazzo and Meini, Numerical Solution of Algebraic Riccati
Equations, SIAM, 2012). The mesh leaves no site inside such a cell.

Outside a sphere of the radius R, r·ū obeys the equation of a slab, which adds γ/R to the
admittance. A cylinder gets half of that. It is only the first term of a series, so the mesh puts
the cell of a cylinder so far out that its error has faded before it is back.
"""

import numpy as np

from ...numeric.arithmetics import Complexes, OutOfPrecision
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads, BlockNode
from .network_cells import Ends, SizedValues
from .slices import doubled_elements, doubled_loads
from .thin_slice import ThinSlice
from .uniform_cells import UniformCells, UniformEquations

# Each doubling covers one bit of the ratio between the longest and the shortest wave.
_MOST_DOUBLINGS_PER_BIT = 20


class HalfSpace(UniformCells):
    """One infinite cell. Called with s, it gives its `SolvedCells`."""

    def __call__(self, s: Complexes) -> "_Converged":
        return _Converged(self, s)


class _Converged(UniformEquations):
    """The cell at some values of s. It is also its own `CellsInside`."""

    def __init__(self, uniform: UniformCells, s: Complexes) -> None:
        super().__init__(uniform, s)
        ar, cells, geometry = self.ar, uniform.cells, uniform.network.geometry
        self.is_right = bool(cells.has_inner[0])  # whether it reaches to x = +∞
        admittance, outflows = self._doubled()

        surface = cells.inner if self.is_right else cells.outer
        if geometry.dimension and self.algebra.count:
            spreading = uniform.conductivity * geometry.dimension / (2 * ar.difference(surface))
            admittance = self.algebra.plus_diagonal(admittance, spreading)
            inverse = self.algebra.inverse(self.reduced.matrix)
            far_values = [self.algebra.apply(inverse, each) for each in self._densities()]
            pairs = zip(outflows, far_values, strict=True)
            outflows = [flow + spreading * far for flow, far in pairs]

        area = geometry.area(surface)
        nothing = 0 * admittance
        self.elements = BlockElements(nothing, nothing, *self._by_end(admittance * area))
        if outflows:
            outflow, outflow_size = outflows
            self.loads = BlockLoads(*self._by_end(outflow * area))
            self.load_sizes = BlockLoads(*self._by_end(ar.size(outflow_size * area)))

    def _densities(self) -> list[Complexes]:
        """The load's density and its size, which are doubled alike. It is empty without a shape."""
        if self.density is None or self.density_size is None:
            return []
        return [self.density, self.density_size + self.ar.zeros(1)]

    def _by_end(self, at_surface: Complexes) -> tuple[Complexes, Complexes]:
        far = 0 * at_surface
        return (at_surface, far) if self.is_right else (far, at_surface)

    def _doubled(self) -> tuple[Complexes, list[Complexes]]:
        """Per unit of area: a flat half-space's admittance, and the outflow of each density."""
        ar, algebra = self.ar, self.algebra
        if not algebra.count:  # no species moves, so these arrays are empty
            return self.reduced.matrix, self._densities()
        thin = ThinSlice(self, ar.size(1 / self.steepness()), exponent=1)
        elements, drift = thin.elements, thin.drift
        loads = [thin.loads(density) for density in self._densities()]
        near = 0 if self.is_right else 1  # the end of a `BlockLoads` that is at the surface
        for _ in range(_MOST_DOUBLINGS_PER_BIT * ar.bits):
            node = BlockNode(algebra, elements, elements)
            if self.is_right:
                change = algebra.product(elements.backward, node.from_left)
                admittance = elements.forward + elements.left
            else:
                change = algebra.product(elements.forward, node.from_right)
                admittance = elements.backward + elements.right
            merges = [doubled_loads(node, each) for each in loads]
            is_settled = self._is_negligible(change, admittance)
            for merge, merged in merges:
                assert merge.passed is not None
                is_settled &= self._is_negligible(merge.passed[near], merged[near])
            if is_settled:
                return admittance, [each[near] for each in loads]
            elements, drift = doubled_elements(node, drift)
            loads = [merged for _, merged in merges]
        raise OutOfPrecision

    def _is_negligible(self, change: Complexes, value: Complexes) -> bool:
        """Whether each entry has settled. The square of the tolerance costs one more doubling."""
        ar = self.ar
        return bool((ar.size(change) <= ar.size(value * ar.tolerance**2)).all())

    def inside(self, ends: Ends) -> "_Converged":
        self.ends = ends
        return self

    def u(self) -> SizedValues:
        """There are no sites, and so no terms beyond those of the system."""
        inner = self.ends.inner
        return SizedValues(inner[..., :0], self.ar.binary(np.zeros(inner.shape[:2])))

    def flux(self) -> SizedValues:
        return self.u()

    def amounts(self) -> SizedValues:
        """By the mass balance: M·∫ū dV is the flow that enters at the surface."""
        algebra, ends = self.algebra, self.ends
        left, right = self.elements.left, self.elements.right
        balance = algebra.apply(left, ends.inner) + algebra.apply(right, ends.outer)
        terms = algebra.terms(left, ends.inner) + algebra.terms(right, ends.outer)
        if self.loads and self.load_sizes:
            balance = balance - self.loads.left - self.loads.right
            terms = terms + self.load_sizes.left + self.load_sizes.right
        inverse = algebra.inverse(self.reduced.matrix)
        return self.amounts_of(algebra.apply(inverse, balance), algebra.terms(inverse, terms))
