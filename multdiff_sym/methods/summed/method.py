"""The default method: that of Carr and March, with each layer's series (35) summed in closed form.

Each cell's end flows follow from its end values, so the interface conditions form a tridiagonal system, as in eq. (37).
A point inside a cell is the node between the two parts that it cuts the cell into. Profiles enter as loads on the
system, through a particular solution in each cell.
"""

from typing import NamedTuple

import numpy as np

from ...body.fields import Quantity, Request, Response
from ...body.layers import Body
from ...body.loads import Load
from ...body.promise import Accuracy
from ...body.system.mesh import Mesh
from ...body.system.profile_terms import ProfileResponse, ProfileTerms
from ...body.system.profiles import Profile
from ...model.problem import Problem
from ...numeric.arithmetics import Complexes, Reals, Values
from ...numeric.linear.tridiagonal import Admittances, Node, State, Tridiagonal
from ...threads import cached_property
from ..inversion.method import Laplace


def summed(problem: Problem, accuracy: Accuracy) -> Laplace:
    """The default method for a problem."""
    return Laplace(problem, accuracy, Summed)


class _Solved(NamedTuple):
    """The system at some values of s. `bounds` is its state under loads of the size of the real ones."""

    elements: Admittances
    state: State
    bounds: State
    loads: ProfileTerms | None


class Summed:
    """The `Transfer` of a load."""

    def __init__(self, body: Body, load: Load, request: Request) -> None:
        self.body, self.ar, self.quantities = body, body.arithmetic, request.quantities
        profile = Profile(body, load, request) if load.profiles else None
        self.mesh = mesh = profile.mesh if profile else Mesh(body, [])
        cell, points = mesh.find(request.places)
        self.cell, (points, self.centre) = cell, mesh.off_centre(cell, points)
        at_start = points == mesh.cuts[cell]
        at_end = (points == mesh.cuts[cell + 1]) & ~at_start
        self.starts, self.stops, self.inner = map(np.flatnonzero, (at_start, at_end, ~at_start & ~at_end))
        self.node = mesh.slots[cell] + at_end
        self.area, self.to_u = body.area(points), 1 / body.to_activity[mesh.layer[cell]]
        self.responses = mesh.responses(cell[self.inner], points[self.inner])
        self.profile_response = ProfileResponse(profile, cell[self.inner], points[self.inner]) if profile else None
        self.ends = mesh.ends(load.side)
        self.width = len(self.responses.layer)
        # Rounding grows with the depth of the reduction, and curved cells keep a little less than flat ones.
        self.roughness = (1 + mesh.count.bit_length() / 8) * (1.5 if body.dimension else 1)

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        mesh, count = self.mesh, len(self.inner)
        roots = mesh.roots(s)
        admittances = self.responses(roots)
        cells, before = admittances.at(slice(mesh.count)), admittances.at(slice(mesh.count, mesh.count + count))
        junction = Node(before, admittances.at(slice(mesh.count + count, None)))
        solved = self._solve(cells, self.profile_response(s, roots, cells) if self.profile_response else None)
        activity, loads, slots = solved.state.value, solved.loads, self.node[self.inner]

        left, right, load = activity[:, slots], activity[:, slots + 1], None
        if loads:
            left, right, load = left - loads.start, right - loads.stop, junction.uptake * loads.level
        free = junction.value(left, right, load)
        u = activity[:, self.node]
        u[:, self.inner] = free + loads.activity if loads else free
        answers: dict[Quantity, Response] = {"u": Response(u * self.to_u, self._size_of_u(solved))}
        if "flux" in self.quantities:
            drop = solved.state.drop[:, slots] - (loads.start - loads.stop if loads else 0)
            flow = before.conductance * junction.drop_before(left, drop, load) - before.right * free
            answers["flux"] = self._flux(solved, flow + before.right * loads.level + loads.flow if loads else flow)
        if "amount" in self.quantities:
            answers["amount"] = self._amount(s, cells, solved)
        return {name: Response(values, size * self.roughness) for name, (values, size) in answers.items()}

    def _solve(self, cells: Admittances, loads: ProfileTerms | None) -> _Solved:
        elements, (first, last) = self.mesh.elements(cells), self.ends
        if loads is None:
            state = Tridiagonal(elements).solve(first, last)
            return _Solved(elements, state, state, None)
        left, right = (self.mesh.spread(np.stack(pair)) for pair in zip(loads.ends, loads.sizes, strict=True))
        both = Tridiagonal(elements).solve(first, last, (left, right))
        return _Solved(elements, both.at(0), both.at(1), loads)

    @cached_property
    def _node_weights(self) -> tuple[Reals, Reals]:
        """What turns an error in an activity into one in u, and in a flow into one in a flux, by node."""
        ar, mesh = self.ar, self.mesh
        to_u, to_flux = ar.binary(np.zeros((2, mesh.slots[-1] + 2)))
        own = ar.size(1 / self.body.to_activity[mesh.layer])
        to_u[mesh.slots + 1] = own
        to_u[mesh.slots] = np.maximum(to_u[mesh.slots], own)
        # A flow's error tells on no surface smaller than the smallest that is asked for.
        areas = ar.size(self.body.area(mesh.cuts))
        areas = np.maximum(areas, ar.size(self.area[~self.centre]).min(initial=areas[-1]))
        to_flux[mesh.slots], to_flux[mesh.slots + 1] = 1 / areas[:-1], 1 / areas[1:]
        return to_u, to_flux

    def _largest(self, values: Values, weights: Reals) -> Reals:
        return self.ar.size(values * weights).max(axis=1)

    def _size_of_u(self, solved: _Solved) -> Reals:
        size = self._largest(solved.bounds.value, self._node_weights[0])
        return size + solved.loads.inside if solved.loads else size

    def _flux(self, solved: _Solved, inner: Complexes) -> Response:
        (conductance, left, right), (activity, drop, _), bounds, loads = solved
        flow = self.ar.zeros((len(drop), len(self.node)))
        flow[:, self.inner] = inner
        first, last = self.node[self.starts], self.node[self.stops] - 1
        flow[:, self.starts] = conductance[:, first] * drop[:, first] + left[:, first] * activity[:, first]
        flow[:, self.stops] = conductance[:, last] * drop[:, last] - right[:, last] * activity[:, last + 1]
        weights = self._node_weights[1]
        size = self._largest(
            conductance * bounds.drop, np.maximum(self.ar.size(weights[:-1]), self.ar.size(weights[1:]))
        )
        size += self._largest(left * bounds.value[:, :-1], weights[:-1])
        size += self._largest(right * bounds.value[:, 1:], weights[1:])
        if loads and self.profile_response:
            flow[:, self.starts] += self.profile_response.passed_deltas(self.cell[self.starts])
            flow[:, self.starts] -= loads.ends[0][:, self.cell[self.starts]]
            flow[:, self.stops] += loads.ends[1][:, self.cell[self.stops]]
            ends = [self._largest(loads.sizes[i], weights[self.mesh.slots + i]) for i in (0, 1)]
            met = [self._largest(g, weights[2**k :: 2 ** (k + 1)][: g.shape[1]]) for k, g in enumerate(bounds.gathered)]
            size += np.max(ends + met, axis=0)
        return Response(flow * (~self.centre / self.area), size)

    def _amount(self, s: Complexes, cells: Admittances, solved: _Solved) -> Response:
        """Each cell's balance: (s + decay)·amount is what the load puts in, less what flows out."""
        ar, mesh, loads = self.ar, self.mesh, solved.loads
        held, size = (
            cells.left * activity[:, mesh.slots] + cells.right * activity[:, mesh.slots + 1]
            for activity in (solved.state.value, solved.bounds.value)
        )
        size = ar.size(size)
        if loads and self.profile_response:
            content, bound = self.profile_response.profile.content
            held, size = held + (content - sum(loads.ends)), size + (bound + sum(loads.sizes))
        inverse = 1 / mesh.rates(s)
        return Response(np.add.reduceat(held * inverse, mesh.first[:-1], axis=1), (size * ar.size(inverse)).sum(axis=1))
