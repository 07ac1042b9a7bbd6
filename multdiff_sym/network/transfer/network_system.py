"""The cells of a network, joined by a block tridiagonal system.

It is the system of `laplace/mesh.py`, with the activities Θ·ū of all mobile species as the unknowns
of each node. An interface that resists any species is an element. For a species that it does not
resist, that element has a conductance which is infinite as far as the tolerance can tell.

Here an *element* is a link of that system: a cell, or such an interface, which is called a
*contact*. Θ is the product of the partition ratios up to a layer (`Body.to_activity`).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...laplace.mesh import Mesh
from ...layers.cells import Sites
from ...model.functions import is_constant
from ...model.numbers import packed
from ...numeric.arithmetics import Complexes, Indices, Mask, Reals
from ...numeric.linear.block_tridiagonal import (
    BlockElements,
    BlockLoads,
    BlockRow,
    BlockTridiagonal,
)
from ..cells.half_spaces import HalfSpace
from ..cells.network_cells import CellsInside, Ends, LoadShape, SolvedCells
from ..cells.network_series import SeriesOrElements
from ..cells.slices import SlicedCells
from ..network_loads import NetworkLoad
from ..species_network import Network


class MeshedLoad(NamedTuple):
    """One load of a network on one mesh."""

    network: Network
    mesh: Mesh
    load: NetworkLoad
    shape: LoadShape | None  # the load's profiles on the mesh; None for a load on a face
    is_spectral: Mask  # by layer: whether its cells are spectral elements
    stirred: Reals  # the conductivity that stands for that of a stirred layer


class CellBatch(NamedTuple):
    """Cells of one sort, the sites in them, and the function that solves them at given s."""

    cells: Indices
    sites: Indices
    solve: Callable[[Complexes], SolvedCells]


class SystemSolution(NamedTuple):
    """Arrays are by mobile species and s, and then by cell where they have a further axis."""

    ends: Ends
    insides: list[CellsInside]  # by batch
    value_size: Reals
    flow_sizes: Reals  # by end (inner, outer) first: the terms of the flow there
    cancellation: Reals | int  # by s: that of the pivots


class NetworkSystem:
    """The system of one load on one mesh. The `sites` are the positions wanted inside its cells."""

    def __init__(self, meshed: MeshedLoad, sites: Sites) -> None:
        network, mesh, load = meshed.network, meshed.mesh, meshed.load
        self.network = network
        self.ar = network.arithmetic
        self.mesh = mesh
        self.bodies = [network.bodies[index] for index in network.mobile]
        self.batches = self._batches(meshed, sites)
        self._order = np.argsort(np.concatenate([batch.cells for batch in self.batches]))
        self.rows = self._row("left", load), self._row("right", load)
        self._may_cancel = meshed.shape is not None or len(load.parts) > 1

        activity = self._by_species([body.to_activity for body in self.bodies], mesh.body.count)
        self._to_u = 1 / activity[..., mesh.layer]
        self._has_partitions = any(body.has_partitions for body in self.bodies)
        of_any_species = np.concatenate([[], *(body.imperfect for body in self.bodies)])
        imperfect = np.unique(of_any_species).astype(int)  # the interfaces that are contacts
        self._after_contacts = mesh.first[imperfect + 1]  # by contact: the next cell
        cells = np.arange(mesh.count)
        self._element_of_cell = cells + np.searchsorted(self._after_contacts, cells, "right")
        if imperfect.size:
            self._contacts = self._conductances(imperfect, activity, meshed.stirred)

    def _by_species(self, values: Sequence[Reals], count: int) -> Reals:
        """Arrays of one length, with an axis for s put in."""
        return np.array(values).reshape(len(self.bodies), 1, count)

    def _batches(self, meshed: MeshedLoad, sites: Sites) -> list[CellBatch]:
        """The cells, sorted by the solver that they need."""
        mesh, network = self.mesh, self.network
        is_spectral = meshed.is_spectral[mesh.layer] & ~mesh.is_infinite
        solvers: list[tuple[type[SeriesOrElements | SlicedCells], Mask]] = [
            (SeriesOrElements, is_spectral & mesh.is_core),
            (SeriesOrElements, is_spectral & ~mesh.is_core),
            (SlicedCells, ~is_spectral & ~mesh.is_infinite),
        ]
        batches = []
        for solver, is_member in solvers:
            if is_member.any():
                cells = np.flatnonzero(is_member)
                own = np.flatnonzero(is_member[sites.cell])
                own_sites = Sites(sites.cell[own], sites.point[own])
                solve = solver(network, mesh.cells[cells], meshed.shape, meshed.stirred, own_sites)
                batches.append(CellBatch(cells, own, solve))
        no_sites = np.zeros(0, int)
        for cells in np.flatnonzero(mesh.is_infinite)[:, None]:
            half_space = HalfSpace(network, mesh.cells[cells], meshed.shape, meshed.stirred)
            batches.append(CellBatch(cells, no_sites, half_space))
        return batches

    def _row(self, side: str, load: NetworkLoad) -> BlockRow:
        """The conditions of one face. Without a face no flow reaches the node, so any will do."""
        ar, mesh = self.ar, self.mesh
        by_species = len(self.bodies), 1, 1  # with axes for s and the node
        value = ar.binary(np.ones(by_species))
        known = ar.binary(np.zeros(by_species))
        has_flow = np.zeros(by_species, bool)
        end, inwards = (0, 1) if side == "left" else (-1, -1)
        [area] = mesh.body.area(mesh.cuts[[end]])
        for row, (species, body) in enumerate(zip(self.network.mobile, self.bodies, strict=True)):
            face = body.faces.get(side)
            if face is None:
                continue
            of_activity = face.of_u / body.to_activity[end]
            has_flux = face.b != 0
            has_flow[row] = has_flux
            # The row is scaled so that the flow inwards, or else the value, has the factor 1.
            divisor = inwards * face.of_flux / area if has_flux else of_activity
            value[row] = of_activity / divisor
            part = load.parts.get(species)
            if part is not None and part.side == side:
                is_level = part.signal is not None and is_constant(part.signal)
                [level] = ar.reals(packed([part.signal if is_level else 1.0]))
                known[row] = level * face.gain / divisor
        return BlockRow(value, has_flow, known)

    def _conductances(self, imperfect: Indices, activity: Reals, stirred: Reals) -> Reals:
        """On the activity, by species and imperfect interface."""
        geometry = self.mesh.body
        resistance = self._by_species([body.resistance for body in self.bodies], geometry.count - 1)
        shortest = (float(geometry.thickness.sum()) or 1.0) / stirred
        resistance = (resistance[..., imperfect] + shortest) * activity[..., imperfect]
        return geometry.area(self.mesh.cuts[self._after_contacts]) / resistance

    def solve(self, s: Complexes, impulses: Complexes | None) -> SystemSolution:
        """`impulses` are the flows from deltas, by end, mobile species, s and cell."""
        ar, algebra = self.ar, self.network.algebra
        solved = [batch.solve(s) for batch in self.batches]
        cells = BlockElements(*self._joined([each.elements for each in solved]))
        system = BlockTridiagonal(algebra, self._elements(cells), *self.rows)
        smooth = loads = sizes = None
        if solved[0].loads is not None:
            smooth = BlockLoads(*self._joined([each.loads or () for each in solved]))
            loads = np.array(smooth)
            sizes = np.array(self._joined([each.load_sizes or () for each in solved]))
            if impulses is not None:
                loads = loads + impulses
                sizes = sizes + ar.size(impulses)

        first, last = (row.known + ar.zeros((len(s), 1)) for row in self.rows)
        ends = self._ends(cells, smooth, *system.solve(first, last, self._by_element(loads)))
        states = [ends]
        if self._may_cancel:  # so solve again with each load replaced by its size
            bounds = system.solve(ar.size(first), ar.size(last), self._by_element(sizes))
            states.append(self._ends(cells, None, *bounds))

        pairs = zip(solved, self.batches, strict=True)
        insides = [each.inside(ends.of_cells(batch.cells)) for each, batch in pairs]
        value_size, flow_sizes = self._sizes(cells, states)
        if sizes is not None:
            flow_sizes = flow_sizes + sizes
        # Only a flow or a cycle among the mobile species makes the terms of a pivot cancel.
        has_cycle = len(algebra.groups) < algebra.count
        cancellation = system.cancellation() if self.network.has_flow or has_cycle else 1
        return SystemSolution(ends, insides, value_size, flow_sizes, cancellation)

    def _joined(self, parts: Sequence[Sequence[Complexes]]) -> list[Complexes]:
        """The arrays of all batches, in the order of the cells."""
        if len(parts) == 1:
            return list(parts[0])
        joined = [np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)]
        return [array[..., self._order] for array in joined]

    def _elements(self, cells: BlockElements) -> BlockElements:
        """The cells as they act on the activity, with the contacts between them."""
        if self._has_partitions:
            cells = BlockElements(*(matrix * self._to_u for matrix in cells))
        if not self._after_contacts.size:
            return cells
        nothing = self.ar.zeros((*cells.forward.shape[:-1], len(self._after_contacts)))
        conductance = self.network.algebra.plus_diagonal(nothing, self._contacts)
        contacts = conductance, conductance, nothing, nothing
        pairs = zip(cells, contacts, strict=True)
        return BlockElements(*(np.insert(a, self._after_contacts, b, axis=-1) for a, b in pairs))

    def _by_element(self, loads: Complexes | None) -> BlockLoads | None:
        if loads is None:
            return None
        return BlockLoads(*np.insert(loads, self._after_contacts, 0, axis=-1))

    def _ends(
        self, cells: BlockElements, loads: BlockLoads | None, value: Complexes, through: Complexes
    ) -> Ends:
        apply = self.network.algebra.apply
        inner = value[..., self._element_of_cell] * self._to_u
        outer = value[..., self._element_of_cell + 1] * self._to_u
        through = through[..., self._element_of_cell]
        inflow = through + apply(cells.left, inner)
        outflow = through - apply(cells.right, outer)
        if loads is not None:
            inflow = inflow - loads.left
            outflow = outflow + loads.right
        return Ends(inner, outer, through, inflow, outflow)

    def _sizes(self, cells: BlockElements, states: list[Ends]) -> tuple[Reals, Reals]:
        """The largest |ū| at a node, and by end and cell the terms of the flow."""
        ar, algebra = self.ar, self.network.algebra
        inner = np.max([ar.size(state.inner) for state in states], axis=0)
        outer = np.max([ar.size(state.outer) for state in states], axis=0)
        through = np.max([ar.size(state.through) for state in states], axis=0)
        at_inner = through + algebra.terms(cells.left, inner)
        at_outer = through + algebra.terms(cells.right, outer)
        return np.maximum(inner, outer).max(axis=-1), np.array([at_inner, at_outer])
