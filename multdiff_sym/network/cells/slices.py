"""A finite uniform cell of a slab with several species, by doubling a thin slice.

The cell is cut into 2^k equal slices, each so thin that `thin_slice` gives its admittances. Two
equal elements merge into one of twice the width, and so k merges give the cell. This is the
doubling method of radiative transfer (van de Hulst, 1963). Its cost grows only with the logarithm
of the fastest rate.

The value at a site comes from the same merges in reverse. Each gives the value in the middle of an
interval from those at its ends, and the half that holds the site is kept.

Vectors are by mobile species, s and cell, and matrices have two axes of species. On the way down to
the sites, the last axis runs over the intervals that still hold a site.
"""

import math
from typing import NamedTuple

import numpy as np

from ...layers.cells import Cells, Sites
from ...numeric.approximation.polynomials import powers
from ...numeric.arithmetics import Complexes, Indices, Mask, OutOfPrecision, Reals
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads, BlockNode
from ..species_network import Network
from .network_cells import Ends, LoadShape, SizedValues
from .thin_slice import THICKEST, ThinSlice
from .uniform_cells import UniformCells, UniformEquations

# With so many merges, the quarter points are among those that show the size of the solution.
_FEWEST_MERGES = 2


class SlicedCells(UniformCells):
    """Some such cells with the sites in them. Called with s, it gives their `SolvedCells`.

    Each site is measured from the nearer end of its cell, so that it keeps its digits in a thin
    boundary layer. After the sites come two *probes* for each cell, one on either end. They give no
    value. They keep the intervals at the ends in the halving, so that the size of ū is seen there.

    Attributes
    ----------
    site_cell, is_from_outer, site_share
        By site and then probe: its cell, whether it is measured from the outer end, and its
        distance from that end as a share of the width.
    """

    def __init__(
        self, network: Network, cells: Cells, shape: LoadShape | None, stirred: Reals, sites: Sites
    ) -> None:
        super().__init__(network, cells, shape, stirred)
        ar = self.ar
        cell = np.searchsorted(cells.parent, sites.cell)
        from_inner = ar.difference(sites.point, cells.inner[cell]) / cells.width[cell]
        from_outer = ar.difference(cells.outer[cell], sites.point) / cells.width[cell]
        is_outer = ar.floats(from_outer) < ar.floats(from_inner)

        every = np.arange(len(cells))
        self.site_count = len(cell)
        self.site_cell = np.concatenate([cell, every, every])
        self.is_from_outer = np.concatenate([is_outer, np.repeat([False, True], len(cells))])
        on_ends = ar.binary(np.zeros(2 * len(cells)))
        self.site_share = np.concatenate([np.where(is_outer, from_outer, from_inner), on_ends])

    def __call__(self, s: Complexes) -> "_Doubled":
        return _Doubled(self, s)


class Merge(NamedTuple):
    """One doubling, and what the load does at its middle while its ends are held at 0."""

    node: BlockNode
    held: Complexes | None  # ū at the middle
    passed: BlockLoads | None  # the flows from the middle to the two ends


def doubled_loads(node: BlockNode, loads: BlockLoads) -> tuple[Merge, BlockLoads]:
    """The merge of two copies of an element with these loads, and the loads of the result."""
    held, passed = node.spread(loads.left + loads.right)
    doubled = BlockLoads(loads.left + passed.left, loads.right + passed.right)
    return Merge(node, held, passed), doubled


def doubled_elements(
    node: BlockNode, drift: Complexes | None
) -> tuple[BlockElements, Complexes | None]:
    """The merge of two copies of an element, and its `drift`, which is `forward` − `backward`.

    Between nearly equal `forward` and `backward`, a rounding error acts as a velocity, and so would
    double with each merge. Their difference is therefore merged by itself, and they are set by it.
    """
    elements = node.merged()
    if drift is None:
        return elements, None
    algebra, ar = node.algebra, node.algebra.ar
    onwards = algebra.product(node.after.forward, algebra.product(node.compliance, drift))
    drift = ar.middles(onwards + algebra.product(drift, node.from_right))
    forward, backward = elements.forward, elements.backward
    is_near = ar.size(2 * (forward - backward)) < ar.size(backward)
    drift = np.where(is_near, drift, forward - backward)
    return elements._replace(forward=np.where(is_near, backward + drift, forward)), drift


class _Doubled(UniformEquations):
    """The cells at some values of s, with their `merges` from the thinnest on."""

    def __init__(self, sliced: SlicedCells, s: Complexes) -> None:
        super().__init__(sliced, s)
        self.sliced = sliced
        ar = self.ar
        self.slice, merge_count = self._thin_slice()

        self.elements = self.slice.elements
        self.loads = self.slice_loads = sizes = None
        if self.density is not None and self.density_size is not None:
            self.loads = self.slice_loads = self.slice.loads(self.density)
            # Loads of opposite signs may cancel, so their sizes are doubled beside them.
            sizes = self.slice.loads(self.density_size + ar.zeros(1))
        self.merges: list[Merge] = []
        self.held_sizes: list[Complexes | None] = []  # by merge
        drift = self.slice.drift
        for _ in range(merge_count):
            node = BlockNode(self.algebra, self.elements, self.elements)
            merge = of_sizes = Merge(node, held=None, passed=None)
            if self.loads and sizes:
                merge, self.loads = doubled_loads(node, self.loads)
                of_sizes, sizes = doubled_loads(node, sizes)
            self.merges.append(merge)
            self.held_sizes.append(of_sizes.held)
            self.elements, drift = doubled_elements(node, drift)
        self.load_sizes = None if sizes is None else BlockLoads(*map(ar.size, sizes))

    def _thin_slice(self) -> tuple[ThinSlice, int]:
        """A slice that is thin enough for its series, and the number of merges that fill a cell."""
        ar, widths = self.ar, self.sliced.cells.width
        log_exponent = ar.log_size(self.steepness() * widths).max()  # of the largest |λ|·width
        if not log_exponent < math.inf:
            raise OutOfPrecision
        halvings = (log_exponent - math.log(THICKEST)) / math.log(2)
        merge_count = math.ceil(max(halvings, _FEWEST_MERGES))
        [two] = ar.binary([2.0])
        slice_exponent = math.exp(log_exponent - merge_count * math.log(2))
        return ThinSlice(self, widths / two**merge_count, slice_exponent), merge_count

    def inside(self, ends: Ends) -> "_Inside":
        return _Inside(self, ends)


class _Halving(NamedTuple):
    """One step of the way down to the sites. It halves intervals, and keeps some of the halves."""

    merge: Merge
    # By interval before the step: its cell, and ū at its two ends.
    cell: Indices
    inner: Complexes
    outer: Complexes
    # By half that is kept: the interval that it is a half of, and whether it is the outer half.
    parent: Indices
    is_second: Mask


class _Inside:
    """The `CellsInside`. Sites that share an interval share the work on it.

    Attributes
    ----------
    size
        By species and s: the largest |ū| at the middle of any interval.
    site_slice, shares
        By site: the slice that holds it, and its ξ there, which runs from 0 to 1 across the slice.
    interval, cell, inner, curvature, series
        By such slice: its index among the last intervals, its cell, ū at its inner end, the
        `curvature` of `_at_start`, and the power series of ū in ξ.
    """

    def __init__(self, doubled: _Doubled, ends: Ends) -> None:
        self.doubled = doubled
        self.ends = ends
        self.ar = ar = doubled.ar
        sliced = doubled.sliced
        self.halvings: list[_Halving] = []
        self.size = ar.binary(np.zeros(ends.inner.shape[:2]))

        interval, shares = sliced.site_cell, sliced.site_share
        cell, inner, outer = np.arange(len(sliced.cells)), ends.inner, ends.outer
        for merge in reversed(doubled.merges):
            middle = self._middle(merge, cell, inner, outer)
            self.size = np.maximum(self.size, ar.size(middle).max(axis=-1))
            is_far = ar.floats(shares) > 0.5
            shares = 2 * shares - is_far.astype(int)
            # Seen from the outer end, the far half is the first one.
            is_in_second = is_far ^ sliced.is_from_outer
            # The halves of the interval k have the numbers 2k and 2k + 1.
            halves, interval = np.unique(2 * interval + is_in_second, return_inverse=True)
            parent = halves // 2
            is_second = halves % 2 == 1
            self.halvings.append(_Halving(merge, cell, inner, outer, parent, is_second))
            cell = cell[parent]
            inner = np.where(is_second, middle[..., parent], inner[..., parent])
            outer = np.where(is_second, outer[..., parent], middle[..., parent])

        # From here on, each array is by slice that holds a site.
        sites = slice(sliced.site_count)
        self.interval, self.site_slice = np.unique(interval[sites], return_inverse=True)
        self.shares = np.where(sliced.is_from_outer, 1 - shares, shares)[sites]
        self.cell = cell[self.interval]
        self.inner = inner[..., self.interval]
        slope, self.curvature = self._at_start(self.cell, self.inner, outer[..., self.interval])
        self.series = doubled.slice.taylor_series(self.cell, self.inner, slope, self.curvature)

    def _middle(self, merge: Merge, cell: Indices, inner: Complexes, outer: Complexes) -> Complexes:
        apply, node = self.doubled.algebra.apply, merge.node
        if node.is_mirrored:
            middle = apply(node.from_left[..., cell], inner + outer)
        else:
            from_inner = apply(node.from_left[..., cell], inner)
            from_outer = apply(node.from_right[..., cell], outer)
            middle = from_inner + from_outer
        return middle if merge.held is None else middle + merge.held[..., cell]

    def _at_start(
        self, cell: Indices, inner: Complexes, outer: Complexes
    ) -> tuple[Complexes, Complexes]:
        """The slope and the curvature at the inner end of slices with these end values.

        They are the w = dū/dξ and the r = A·ū − β of `thin_slice`. Without a flow, r is d²ū/dξ².
        """
        doubled, thin = self.doubled, self.doubled.slice
        apply = doubled.algebra.apply
        curvature = apply(thin.absorption[..., cell], inner)
        if doubled.density is not None:
            curvature = curvature - thin.forcing(doubled.density)[..., cell]
        rise = outer - inner - apply(thin.psi[..., cell], curvature)
        return apply(thin.inverse_slope[..., cell], rise), curvature

    def u(self) -> SizedValues:
        return SizedValues(self._at_sites(self.series), self.size)

    def flux(self) -> SizedValues:
        """The flux at the start of the slice, less what is absorbed from there to the site."""
        doubled, thin, cell = self.doubled, self.doubled.slice, self.cell
        apply = doubled.algebra.apply
        taken_up = apply(thin.elements.left[..., cell], self.inner)
        at_start = self._through()[..., self.interval] + taken_up
        if doubled.slice_loads is not None:
            at_start = at_start - doubled.slice_loads.left[..., cell]

        # This is the series of the absorption less the load, A·ū − β in `thin_slice`. Its integral
        # from the start is what has been lost.
        varying = thin.sparse_absorption.at(cell[:, None]).times(self.series[..., 1:])
        absorbing = np.concatenate([self.curvature[..., None], varying], axis=-1)
        orders = self.ar.binary(np.arange(1.0, absorbing.shape[-1] + 1))
        lost = absorbing * (thin.conductance[..., cell, None] / orders)
        flux = self._at_sites(np.concatenate([at_start[..., None], -lost], axis=-1))
        # The terms at the cells' ends are as large as any in between, and the system counts those.
        return SizedValues(flux, 0 * self.size)

    def _at_sites(self, series: Complexes) -> Complexes:
        """The sums of a power series in ξ, which is by species, s, slice and power."""
        species, s_count, slices, count = series.shape
        monomials = powers(self.shares, count)
        sums = self.ar.zeros((species * s_count, len(self.shares)))
        for own in range(slices):
            sites = np.flatnonzero(self.site_slice == own)
            coefficients = series[:, :, own].reshape(-1, count)
            sums[:, sites] = self.ar.product(coefficients, monomials[sites].T)
        return sums.reshape(species, s_count, len(self.shares))

    def _through(self) -> Complexes:
        """The flow through each of the last intervals."""
        apply = self.doubled.algebra.apply
        through = self.ends.through
        for (node, _, passed), cell, inner, outer, parent, is_second in self.halvings:
            first = through + apply(node.left_uptake[..., cell], inner)
            second = through - apply(node.right_uptake[..., cell], outer)
            if passed is not None:
                first = first - passed.left[..., cell]
                second = second + passed.right[..., cell]
            through = np.where(is_second, second[..., parent], first[..., parent])
        return through

    def amounts(self) -> SizedValues:
        """From the mean slice, whose end values are the means of those of all slices.

        The mass balance would give them too, but its terms cancel where s is small.
        """
        doubled, thin = self.doubled, self.doubled.slice
        apply, widths = doubled.algebra.apply, doubled.sliced.volumes
        every = np.arange(len(widths))
        inner, outer = self.ends.inner, self.ends.outer
        for merge in reversed(doubled.merges):
            middle = self._middle(merge, every, inner, outer)
            inner = (inner + middle) / 2
            outer = (outer + middle) / 2
        slope, curvature = self._at_start(every, inner, outer)
        mean = inner + apply(thin.psi, slope) + apply(thin.psi_integral, curvature)
        return doubled.amounts_of(mean * widths, self._sizes_of_means() * widths)

    def _sizes_of_means(self) -> Reals:
        """The same steps, with the size of each term in its place."""
        ar, doubled, thin = self.ar, self.doubled, self.doubled.slice
        terms = doubled.algebra.terms
        inner, outer = ar.size(self.ends.inner), ar.size(self.ends.outer)
        for (node, _, _), held in zip(doubled.merges[::-1], doubled.held_sizes[::-1], strict=True):
            middle = terms(node.from_left, inner) + terms(node.from_right, outer)
            if held is not None:
                middle = middle + ar.size(held)
            inner = (inner + middle) / 2
            outer = (outer + middle) / 2
        ends = inner + outer
        curvature = terms(thin.absorption, ends)
        if doubled.density_size is not None:
            curvature = curvature + ar.size(thin.forcing(doubled.density_size))
        return ar.size(ends + terms(thin.psi_integral, curvature))
