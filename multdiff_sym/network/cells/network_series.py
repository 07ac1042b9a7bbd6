"""A fast path for a network's elements in high precision: power series in M/γ, where they serve.

If nothing in a layer is graded and nothing flows, its thin cells go to `series_cells`. Each s then
costs a few sums and products of matrices that have one row for each species.

The general route is `network_elements`. It keeps the cells that are too thick for the series, and
all those for which `has_series` is false. Setting `IS_ENABLED` to False switches this path off.
"""

from collections.abc import Sequence

import numpy as np

from ...layers.cells import Cells, Sites
from ...numeric.arithmetics import Complexes, Indices, Mask, Reals
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from ..species_network import Network
from .network_cells import CellsInside, Ends, LoadShape, SizedValues, SolvedCells
from .network_elements import ElementCells
from .series_cells import LayerSeries

IS_ENABLED = True


def has_series(network: Network) -> Mask:
    """By layer: whether the series may serve its thin cells.

    A network that is discretised more coarsely than its arithmetic, as for the expansion at s = 0,
    needs one discrete problem solved to all its bits. Series that are cut short would not do that.
    """
    ar = network.arithmetic
    is_precise = not ar.is_double and network.geometry.resolved_bits == ar.bits
    is_suited = IS_ENABLED and is_precise and network.mobile.size > 0
    has_flow = np.any([body.layers.flux_has_u for body in network.bodies], axis=0)
    return np.asarray(~network.is_graded & ~has_flow & is_suited)


class SeriesOrElements:
    """Stands in for `ElementCells`, and takes the same arguments."""

    def __init__(
        self, network: Network, cells: Cells, shape: LoadShape | None, stirred: Reals, sites: Sites
    ) -> None:
        self.network = network
        self.cells = cells
        self.shape = shape
        self.stirred = stirred
        self.sites = sites
        layers = np.unique(cells.layer[has_series(network)[cells.layer]])
        self._cells_by_layer = [np.flatnonzero(cells.layer == layer) for layer in layers]
        self._series = [
            LayerSeries(network, cells[own], shape, stirred, sites) for own in self._cells_by_layer
        ]
        self._latest: ElementCells | None = None

    def __call__(self, s: Complexes) -> SolvedCells:
        chosen: list[Indices] = []
        parts: list[SolvedCells] = []
        is_remaining = np.ones(len(self.cells), bool)
        for own, layer in zip(self._cells_by_layer, self._series, strict=True):
            solved = layer.thin_cells(s)
            if solved is not None:
                chosen.append(own[solved.thin])
                parts.append(solved)
                is_remaining[chosen[-1]] = False
        if is_remaining.any():
            chosen.append(np.flatnonzero(is_remaining))
            parts.append(self._elements(chosen[-1])(s))
        if len(parts) == 1:
            return parts[0]
        return _Joined(parts, chosen, [self._sites_in(cells) for cells in chosen])

    def _sites_in(self, chosen: Indices) -> Indices:
        return np.flatnonzero(np.isin(self.sites.cell, self.cells.parent[chosen]))

    def _elements(self, chosen: Indices) -> ElementCells:
        """Those of the remaining cells, which are mostly the same as in the call before."""
        cells, latest = self.cells[chosen], self._latest
        if latest is None or not np.array_equal(latest.cells.parent, cells.parent):
            own = self._sites_in(chosen)
            sites = Sites(self.sites.cell[own], self.sites.point[own])
            latest = ElementCells(self.network, cells, self.shape, self.stirred, sites)
            self._latest = latest
        return latest


def _in_order(arrays: Sequence[Complexes], positions: list[Indices]) -> Complexes:
    """The arrays joined along their last axis, with each entry at its position."""
    return np.concatenate(arrays, axis=-1)[..., np.argsort(np.concatenate(positions))]


class _Joined:
    """The `SolvedCells` of several parts. `cells` and `sites` say which belong to each."""

    def __init__(
        self, parts: list[SolvedCells], cells: list[Indices], sites: list[Indices]
    ) -> None:
        self.parts = parts
        self.cells = cells
        self.sites = sites
        self.elements = BlockElements(*self._by_cell([part.elements for part in parts]))
        self.loads: BlockLoads | None = None
        self.load_sizes: BlockLoads | None = None
        if parts[0].loads is not None:
            self.loads = BlockLoads(*self._by_cell([part.loads or () for part in parts]))
            self.load_sizes = BlockLoads(*self._by_cell([part.load_sizes or () for part in parts]))

    def _by_cell(self, by_part: Sequence[Sequence[Complexes]]) -> list[Complexes]:
        return [_in_order(arrays, self.cells) for arrays in zip(*by_part, strict=True)]

    def inside(self, ends: Ends) -> "_JoinedInside":
        pairs = zip(self.parts, self.cells, strict=True)
        insides = [part.inside(ends.of_cells(cells)) for part, cells in pairs]
        return _JoinedInside(self, insides)


class _JoinedInside:
    """The `CellsInside` of those parts."""

    def __init__(self, joined: _Joined, insides: list[CellsInside]) -> None:
        self.joined = joined
        self.insides = insides

    def _by_site(self, parts: list[SizedValues]) -> SizedValues:
        values, sizes = zip(*parts, strict=True)
        return SizedValues(_in_order(values, self.joined.sites), np.max(sizes, axis=0))

    def u(self) -> SizedValues:
        return self._by_site([inside.u() for inside in self.insides])

    def flux(self) -> SizedValues:
        return self._by_site([inside.flux() for inside in self.insides])

    def amounts(self) -> SizedValues:
        values, sizes = zip(*(inside.amounts() for inside in self.insides), strict=True)
        return SizedValues(_in_order(values, self.joined.cells), np.sum(sizes, axis=0))
