"""A fast path for graded cells in high precision: power series in p, beside the elements.

The rate p is s plus the decay and the uptake of any stores. If a layer's decay is constant, p is
the same throughout it. The solutions in a cell are then power series in p (see
`numeric.elements.picard`), and each s costs only a few short polynomials. Making the series costs
about as much as setting up an element, so they serve even a single s.

Each cell has a solution that is 0 at its outer end (`FROM_OUTER`), one that is 0 at its inner end
(`FROM_INNER`), and one for each load (`LOADED`). ū is their sum, with *weights* that fit its end
values. A solution's *content* is ∫ c·ū dV, with the capacity c. A cell is *thin* if |p|·h²/D is
small enough for the series, where h is its width.

The general route is `element_response`. It keeps the cells that are too thick for the series, and
all those for which `has_series` is false. Setting `IS_ENABLED` to False switches this path off.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...numeric.arithmetics import Complexes, Indices, Mask, Reals
from ...numeric.elements.interior import Interpolation
from ...numeric.elements.picard import (
    FROM_INNER,
    FROM_OUTER,
    LOADED,
    PicardSeries,
    greatest_thickness,
)
from ...numeric.linear.tridiagonal import Admittances
from ..cells import CellProfile, Cells, Sites
from ..kind import CellResponse, EndLoads, EndStates, Partial
from .element_response import ElementResponse, NodalCells

if TYPE_CHECKING:
    from ..stack import Stack

IS_ENABLED = True


def has_series(stack: "Stack", cells: Cells) -> Mask:
    """By cell: whether the series may serve it, if it is thin enough.

    A body that is discretised more coarsely than its arithmetic, as for the expansion at s = 0,
    needs one discrete problem solved to all its bits. Series that are cut short would not do that.
    """
    ar = stack.arithmetic
    is_suited = IS_ENABLED and not ar.is_double and stack.geometry.resolved_bits == ar.bits
    has_one_decay = np.array([stack.gradings[layer].has_one_decay for layer in cells.layer])
    return has_one_decay & cells.has_inner & is_suited


class SeriesResponse:
    """The `ResponseFunction` of some graded cells: by series where possible, else by elements."""

    def __init__(
        self, stack: "Stack", cells: Cells, profile: CellProfile | None, sites: Sites | None
    ) -> None:
        self.stack = stack
        self.cells = cells
        self.profile = profile
        self.sites = sites
        # For each layer that has series: the indices of its cells.
        self._runs = [
            np.flatnonzero(cells.layer == layer)
            for layer in np.unique(cells.layer[has_series(stack, cells)])
        ]
        self._layers = [_LayerSeries(stack, cells[run], profile, sites) for run in self._runs]
        self._latest: ElementResponse | None = None

    def __call__(self, s: Complexes) -> CellResponse:
        rates = self.stack.rate(s)
        chosen, parts = [], []
        is_left = np.ones(len(self.cells), bool)
        for run, layer in zip(self._runs, self._layers, strict=True):
            rate = rates[:, layer.index]
            thin = layer.thin_cells(rate)
            if thin.size:
                chosen.append(run[thin])
                parts.append(_ThinCells(layer, thin, s, rate).response())
                is_left[run[thin]] = False
        if is_left.any():
            chosen.append(np.flatnonzero(is_left))
            parts.append(self._elements(self.cells[chosen[-1]])(s))
        return CellResponse.joined(parts, np.argsort(np.concatenate(chosen)))

    def _elements(self, cells: Cells) -> ElementResponse:
        """Those of the remaining cells, which are mostly the same as in the call before."""
        if self._latest is None or not np.array_equal(self._latest.cells.parent, cells.parent):
            self._latest = ElementResponse(self.stack, cells, self.profile, self.sites)
        return self._latest


class _LayerSeries:
    """The cells of one layer, with all that is the same at every s.

    Attributes
    ----------
    loads
        By cell, load and node: c·A·f if there is a profile f, and then c·A if stores release their
        initial content. A is the area.
    supplies
        By cell and load: its integral over x.
    capacities
        By cell: ∫ c dV.
    """

    def __init__(
        self, stack: "Stack", cells: Cells, profile: CellProfile | None, sites: Sites | None
    ) -> None:
        self.stack = stack
        self.ar = stack.arithmetic
        self.cells = cells
        self.index = cells.layer[0]
        self.profile = profile
        self.sites = sites
        self.nodal = nodal = NodalCells(stack, cells)
        self.has_release = profile is not None and profile.is_initial and bool(stack.stores)

        load_count = int(profile is not None) + int(self.has_release)
        self.loads = np.repeat(nodal.holding[:, None], load_count, axis=1)
        if profile is not None:
            self.loads[:, 0] *= nodal.profile(profile)
        self.supplies = (self.loads * nodal.rule.weights).sum(axis=-1) * cells.width[:, None]
        self.capacities = nodal.integrals(self.ar.binary(np.ones(1)))
        coefficients = nodal.conducting, nodal.carrying, nodal.holding, self.loads
        self.series = PicardSeries(nodal.rule, cells.width, *coefficients)
        self._log_times = self.ar.log_size(self.series.times)

    def thin_cells(self, rate: Complexes) -> Indices:
        """Those that the series serve at all these p.

        The largest |p| is rounded up to a power of 2, so that like calls choose the same cells.
        """
        log_rate = np.ceil(self.ar.log_size(rate).max() / np.log(2)) * np.log(2)
        limit = np.log(greatest_thickness(self.nodal.rule))
        return np.flatnonzero(log_rate + self._log_times <= limit)


class _ThinCells:
    """Some cells of one layer at some values of s. Arrays are by s and cell."""

    def __init__(self, layer: _LayerSeries, thin: Indices, s: Complexes, rate: Complexes) -> None:
        self.layer = layer
        self.ar = layer.ar
        self.thin = thin
        self.cells = layer.cells[thin]
        self.s = s
        self.rate = rate[:, None]
        self.summed = layer.series.at(thin, rate)
        # The weights that make one solution 1 at the inner end, and another 1 at the outer end.
        self.unit_inner = 1 / self.summed.far_values[..., FROM_OUTER]
        self.unit_outer = 1 / self.summed.far_values[..., FROM_INNER]

        # By s and load: what it is multiplied by.
        self.load_factors = self.ar.zeros((len(s), layer.loads.shape[1])) + 1
        if layer.has_release:
            self.load_factors[:, 1] = layer.stack.stored(s, "released")[:, layer.index]
        # By s, cell and solution: the weights of ū under the loads, with both ends held at 0.
        self.load_weights = self.ar.zeros(self.summed.far_values.shape)
        if layer.profile is not None:
            loaded = self.load_factors[:, None] * layer.series.load_units[thin]
            at_outer_end = (loaded * self.summed.far_values[..., LOADED]).sum(axis=-1)
            self.load_weights[..., LOADED] = loaded
            self.load_weights[..., FROM_INNER] = -at_outer_end * self.unit_outer

    def response(self) -> CellResponse:
        layer, contents = self.layer, self.summed.contents
        conductance = layer.series.conductance[self.thin]
        forward = backward = self.unit_inner * conductance
        if layer.stack.flux_has_u[layer.index]:
            backward = self.unit_outer * conductance
        # An uptake is p times a content, and so keeps its relative accuracy however small p is.
        left = self.rate * contents[..., FROM_OUTER] * self.unit_inner
        right = self.rate * contents[..., FROM_INNER] * self.unit_outer
        admittances = Admittances(forward, backward, left, right)
        return CellResponse(admittances, self._end_loads(), (partial(_Inside, self),))

    def _end_loads(self) -> EndLoads | None:
        ar, layer = self.ar, self.layer
        if layer.profile is None:
            return None
        leftwards = self.load_weights[..., FROM_INNER] * layer.series.conductance[self.thin]
        supplied = self.load_factors @ layer.supplies[self.thin].T
        absorbed = self.rate * (self.load_weights * self.summed.contents).sum(axis=-1)
        rightwards = supplied - absorbed - leftwards
        flows = np.stack([leftwards, rightwards])

        released = ar.size(self.load_factors[:, 1:]).sum(axis=1, keepdims=True)
        sizes = ar.size((layer.profile.bound[self.cells.parent] + released) * self.capacities)
        scale, largest, _ = self.summed.sizes(self.load_weights)
        largest_inside = ar.size(scale[:, None] * ar.binary(largest))
        return EndLoads(flows, np.stack([sizes, sizes]), largest_inside)

    @property
    def capacities(self) -> Reals:
        """By cell: ∫ c dV."""
        return self.layer.capacities[self.thin]


class _Inside:
    """The `Inside` of those cells, for one state of their ends."""

    def __init__(self, solved: _ThinCells, ends: EndStates) -> None:
        self.solved = solved
        self.layer = layer = solved.layer
        self.ar = ar = solved.ar
        cells = solved.cells
        inner, outer, self.inflow = (each[:, cells.parent] for each in ends)
        self.weights = solved.load_weights.copy()
        self.weights[..., FROM_OUTER] = inner * solved.unit_inner
        self.weights[..., FROM_INNER] += outer * solved.unit_outer
        self.scale, largest, truncation = solved.summed.sizes(self.weights)
        self.sizes = largest + truncation  # by s and cell, over the scale

        sites = layer.sites
        assert sites is not None
        self.own_sites = np.flatnonzero(np.isin(sites.cell, cells.parent))
        cell = np.searchsorted(cells.parent, sites.cell[self.own_sites])
        depths = ar.difference(sites.point[self.own_sites], cells.inner[cell])
        self.interpolation = Interpolation(layer.nodal.rule, cell, depths / cells.width[cell])
        self.values = solved.summed.values(self.weights, self.interpolation.elements)

    def _size(self, factors: Reals) -> Reals:
        """By s: the largest of the cells' sizes, each multiplied by its factor."""
        ar = self.ar
        greatest = ar.size(factors).max()
        largest = (self.sizes * ar.floats(factors / greatest)).max(axis=1)
        return ar.size(self.scale * ar.binary(largest) * greatest)

    def u(self) -> Partial:
        values = self.interpolation(self.values[:, :, None])[:, 0]
        size = self.scale * self.ar.binary(self.sizes.max(axis=1))
        return Partial(self.own_sites, values, self.ar.size(size))

    def flux(self) -> Partial:
        """F_x is integrated from the inner end, as in a thin element."""
        solved, nodal = self.solved, self.layer.nodal
        chosen = self.interpolation.elements
        own = solved.thin[chosen]
        supplied = (solved.load_factors[:, None, :, None] * self.layer.loads[own]).sum(axis=2)
        absorbed = self.values * solved.rate[..., None] * nodal.holding[own] - supplied
        lost = nodal.rule.apply(nodal.rule.integral, absorbed) * nodal.cells.width[own, None]
        fluxes = (self.inflow[:, chosen, None] - lost) / nodal.areas[own]
        values = self.interpolation(fluxes[:, :, None])[:, 0]
        size = self._size(solved.capacities / nodal.areas[solved.thin, -1])
        return Partial(self.own_sites, values, self.ar.size(size * solved.rate[:, 0]))

    def amount(self) -> Partial:
        ar, solved, layer = self.ar, self.solved, self.layer
        with_stores = 1 + layer.stack.stored(solved.s, "held")[:, layer.index]
        remaining = ar.zeros(len(solved.s))
        if layer.has_release:
            remaining = layer.stack.stored(solved.s, "remaining")[:, layer.index]
        contents = (self.weights * solved.summed.contents).sum(axis=-1)
        amounts = contents * with_stores[:, None] + remaining[:, None] * solved.capacities

        capacity = solved.capacities.sum()
        mean_size = self.scale * ar.binary(self.sizes @ ar.floats(solved.capacities / capacity))
        size = (mean_size * ar.size(with_stores) + ar.size(remaining)) * capacity
        return Partial(solved.cells.parent, amounts, ar.size(size))
