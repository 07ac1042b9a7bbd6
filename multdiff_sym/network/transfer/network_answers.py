"""The transfer function of a network's load on one mesh: its quantities, for all species.

Each `Response` has its values by s, species and column, and its size by s and species. So every
species has an error estimate of its own, however small it is beside the others. A column is
a place, or for the amounts a layer. Until `__call__` returns, the species come first and s second.
"""

from typing import NamedTuple

import numpy as np

from ...laplace.fields import Quantity, Request, Response
from ...laplace.profiles import finite_contents
from ...layers.cells import Sites
from ...numeric.arithmetics import Complexes, Indices, Mask, Reals
from ...numeric.elements.lobatto import degree_for
from ...threads import cached_property
from ..cells.network_cells import SizedValues, with_stores
from ..medium import Medium, Reduced
from .faded_parents import FadedParents
from .load_reach import Reach, reach_of
from .network_system import MeshedLoad, NetworkSystem, SystemSolution

# The rounding error of a network is so many times that of one species. This is empirical.
_GROWTH = 2
# The safety factor of the inversion covers so much cancellation in a pivot. This is empirical too.
_USUAL_CANCELLATION = 4
# Where the arithmetic has guard bits, so many of them absorb what cancels in a cycle of reactions.
_BITS_FOR_CYCLES = 48
# About so many matrices are held for each cell and s.
_MATRICES_PER_CELL = 16


class _Deltas(NamedTuple):
    """What the delta functions of a profile add. Each lies on an end of a cell."""

    flows: Complexes  # into the nodes: by end (inner, outer), mobile species, s and cell
    amounts: Complexes  # that stay in place: by species, s and cell


class NetworkAnswers:
    """The responses at the places of the request.

    Attributes
    ----------
    cell, points
        By place.
    is_at_start, is_at_end
        By place: whether it is on the inner or the outer end of its cell.
    inside
        The indices of the other places, which are the *sites* of the cells.
    reach
        Where the load leaves a species at exactly 0, or None if that needs no care.
    numbers_held
        An estimate of the memory that each s takes, in doubles.
    """

    def __init__(self, meshed: MeshedLoad, request: Request) -> None:
        network, mesh = meshed.network, meshed.mesh
        self.network = network
        self.ar = network.arithmetic
        self.mesh = mesh
        self.shape = meshed.shape
        self.request = request
        self.faded_parents = FadedParents(network, mesh, meshed.stirred)
        self.reach = reach_of(network, meshed.load)
        self.cell, points = mesh.find(request.places)
        self.points, self.is_at_centre = mesh.off_centre(points)
        self.is_at_start = (self.points == mesh.cuts[self.cell]) & mesh.has_inner[self.cell]
        self.is_at_end = (self.points == mesh.cuts[self.cell + 1]) & ~self.is_at_start
        self.inside = np.flatnonzero(~self.is_at_start & ~self.is_at_end)
        sites = Sites(self.cell[self.inside], self.points[self.inside])
        self.system = NetworkSystem(meshed, sites)

        spectral_cells = int(meshed.is_spectral[mesh.layer].sum())
        elements = spectral_cells * degree_for(mesh.body.resolved_bits) ** 2
        matrices = (_MATRICES_PER_CELL * mesh.count + len(self.cell)) * self.ar.memory
        self.numbers_held = (elements + matrices) * len(network.names) ** 2

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        deltas = self._deltas(s)
        solution = self.system.solve(s, None if deltas is None else deltas.flows)
        found: dict[Quantity, SizedValues] = {"u": self._u(s, solution)}
        if "flux" in self.request.quantities:
            found["flux"] = self._flux(solution, deltas)
        if "amount" in self.request.quantities:
            found["amount"] = self._amounts(solution, deltas)
        if self.reach is not None:
            found |= self._within_reach(s, self.reach, found)
        if "trapped" in self.request.quantities:
            found["trapped"] = self._stored(s, found["u"])
        growth = self._growth(s, solution)
        sizes = self.faded_parents.magnified(s, solution.ends, found)
        return {
            name: Response(values.swapaxes(0, 1), self.ar.size(sizes[name] * growth).T)
            for name, (values, _) in found.items()
        }

    def _within_reach(
        self, s: Complexes, reach: Reach, found: dict[Quantity, SizedValues]
    ) -> dict[Quantity, SizedValues]:
        """The quantities, with 0 where the load does not reach. Stores keep their own content."""
        ar, geometry = self.ar, self.network.geometry
        layers = np.arange(geometry.count)
        at_places = self.mesh.layer[self.cell]
        exact: dict[Quantity, SizedValues] = {}
        exact["u"] = _only_where(reach.is_present, at_places, found["u"])
        if "flux" in found:
            exact["flux"] = _only_where(reach.is_fed, at_places, found["flux"])
        if "amount" in found:
            values, size = _only_where(reach.is_present, layers, found["amount"])
            is_held = reach.is_fed & ~reach.is_present
            volumes = np.where(geometry.is_infinite, 0, geometry.volumes) * is_held[:, None]
            nothing = 0 * values
            medium = Medium.uniform(self.network, layers)
            kept, sizes = with_stores(medium, s, self.shape, nothing, ar.size(nothing), volumes)
            exact["amount"] = SizedValues(values + kept, size + ar.size(sizes).sum(axis=-1))
        return exact

    def _growth(self, s: Complexes, solution: SystemSolution) -> Reals:
        """By species and s: the factor by which the solve magnifies rounding errors."""
        ar = self.ar
        pivots = np.maximum(1, ar.size(solution.cancellation / _USUAL_CANCELLATION))
        if self.request.spare_bits:  # which cover the cycles
            return _GROWTH * np.maximum(1, ar.size(pivots / 2**self.request.spare_bits))
        cycling = self.network.circulation[:, None] / ar.size(s)
        if not ar.is_double:
            cycling = cycling / 2**_BITS_FOR_CYCLES
        return (_GROWTH + cycling) * pivots

    @cached_property
    def _medium(self) -> Medium:
        """At the places. An immobile species jumps where a property or a rate does."""
        places = self.request.places
        points = places.snapped_points(self.network.geometry)
        return Medium.at(self.network, self.mesh.layer[self.cell], points, places.side)

    def _deltas(self, s: Complexes) -> _Deltas | None:
        """Those of the load's profiles, or None if they have none."""
        ar, mesh, network = self.ar, self.mesh, self.network
        given = ar.zeros((2, len(network.names), len(s), mesh.count))
        profiles = self.shape.profiles if self.shape else {}
        if not any((ar.log_size(each.impulses) > -np.inf).any() for each in profiles.values()):
            return None
        for species, profile in profiles.items():
            given[:, species] += profile.impulses[:, None]
        flows = []
        amounts = ar.zeros(1)
        ends = (mesh.cuts[:-1], "right"), (mesh.cuts[1:], "left")  # each seen from inside its cell
        no_volume = ar.binary([0.0])
        for masses, (points, side) in zip(given, ends, strict=True):
            medium = Medium.at(network, mesh.layer, points, side)
            reduced = Reduced(network, medium.matrix(s))
            flows.append(reduced.load(masses))
            held = reduced.completed(0 * flows[-1], masses)
            kept, _ = with_stores(medium, s, None, held, ar.size(held), no_volume)
            amounts = amounts + kept
        return _Deltas(np.array(flows), amounts)

    def _by_place(
        self, at_start: Complexes, at_end: Complexes, insides: list[SizedValues]
    ) -> Complexes:
        """Values by place, from those by cell at its two ends and those at the batches' sites."""
        values = np.where(self.is_at_start, at_start[..., self.cell], at_end[..., self.cell])
        for batch, inside in zip(self.system.batches, insides, strict=True):
            values[..., self.inside[batch.sites]] = inside.values
        return values

    def _u(self, s: Complexes, solution: SystemSolution) -> SizedValues:
        ar, network = self.ar, self.network
        insides = [inside.u() for inside in solution.insides]
        u = self._by_place(solution.ends.inner, solution.ends.outer, insides)
        size = np.max([solution.value_size, *(inside.size for inside in insides)], axis=0)
        if not network.immobile.size:
            order = np.argsort(network.mobile)
            return SizedValues(u[order], size[order])

        reduced = Reduced(network, self._medium.matrix(s))
        given = given_sizes = None
        if self.shape is not None:
            given, given_sizes = self.shape.densities(self._medium, s, self._profile)
        sizes = reduced.completed_sizes(size[..., None], given_sizes)
        return SizedValues(reduced.completed(u, given), ar.size(sizes).max(axis=-1, initial=0))

    @cached_property
    def _profile(self) -> tuple[Reals, Reals]:
        """The load's profile at the places, and its bound. It is constant in an infinite cell."""
        assert self.shape is not None
        mesh = self.mesh
        widths = np.where(mesh.is_infinite, 1, mesh.width)[self.cell]  # in place of the width 0
        shares = self.ar.difference(self.points, mesh.cuts[self.cell]) / widths
        return self.shape.values(self._medium, self.cell, shares)

    def _flux(self, solution: SystemSolution, deltas: _Deltas | None) -> SizedValues:
        """A place on a layer's edge counts as outside a delta there, as in `MeshTransfer`."""
        ar, mesh, network = self.ar, self.mesh, self.network
        inflow, outflow = solution.ends.inflow, solution.ends.outflow
        if deltas is not None:
            at_inner, at_outer = deltas.flows
            is_first = np.isin(np.arange(mesh.count), mesh.first)
            inflow = inflow - np.where(is_first, at_inner, 0)
            outflow = outflow + at_outer
        # No area counts as smaller than the least at which a flux is asked for.
        areas = ar.size(mesh.body.area(mesh.cuts))
        least = ar.size(mesh.body.area(self.points[~self.is_at_centre])).min(initial=areas[-1])
        areas = np.maximum(areas, least)
        end_areas = np.array([areas[:-1], areas[1:]])[:, None, None]

        insides = [inside.flux() for inside in solution.insides]
        flux = self._by_place(inflow / end_areas[0], outflow / end_areas[1], insides)
        has_end = np.array([mesh.has_inner, np.ones(mesh.count, bool)], int)[:, None, None]
        at_ends = ar.size(solution.flow_sizes * has_end / end_areas).max(axis=(0, -1))
        size = np.max([at_ends, *(ar.size(inside.size) for inside in insides)], axis=0)

        values = ar.zeros((len(network.names), *flux.shape[1:]))
        sizes = ar.binary(np.zeros(values.shape[:2]))
        values[network.mobile] = flux * ~self.is_at_centre
        sizes[network.mobile] = size
        return SizedValues(values, sizes)

    def _amounts(self, solution: SystemSolution, deltas: _Deltas | None) -> SizedValues:
        """By layer."""
        ar, network = self.ar, self.network
        for species, profile in self.shape.profiles.items() if self.shape else ():
            finite_contents(network.bodies[species], profile)  # which refuses an infinite amount
        insides = [inside.amounts() for inside in solution.insides]
        amounts = ar.zeros((*insides[0].size.shape, self.mesh.count))
        for batch, inside in zip(self.system.batches, insides, strict=True):
            amounts[..., batch.cells] = inside.values
        size = np.sum([inside.size for inside in insides], axis=0)
        if deltas is not None:
            amounts = amounts + deltas.amounts
            size = size + ar.size(deltas.amounts).sum(axis=-1)
        return SizedValues(self.mesh.by_layer(amounts), size)

    def _stored(self, s: Complexes, u: SizedValues) -> SizedValues:
        """The contents of each species' traps and blocks."""
        ar, medium = self.ar, self._medium
        held = medium.stored(s, "held")  # for ū = 1
        # What is left of their initial content, for ū = 0.
        remaining = medium.stored(s, "remaining", self.shape.stored_species if self.shape else [])
        size = u.size * ar.size(held).max(axis=-1) + ar.size(remaining).max(axis=-1)
        return SizedValues(u.values * held + remaining, size)


def _only_where(is_kept: Mask, layer: Indices, found: SizedValues) -> SizedValues:
    """`is_kept` is by species and layer, and `layer` by column."""
    values = found.values * is_kept[:, None, layer].astype(int)
    return SizedValues(values, found.size * is_kept.any(axis=1, keepdims=True).astype(int))
