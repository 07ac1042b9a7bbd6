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
from ...body.system.profile_terms import ProfileResponse, ProfileTerms, level_loads
from ...body.system.profiles import Profile
from ...model.problem import Problem
from ...numeric.arithmetics import Complexes, Reals, Values
from ...numeric.linear.tridiagonal import Admittances, Node, State, Tridiagonal
from ...threads import cached_property
from ..inversion.method import Laplace

_USUAL_CANCELLATION = 4  # in a pivot: the safety factor of the error estimate covers this much


def summed(problem: Problem, accuracy: Accuracy) -> Laplace:
    """The default method for a problem."""
    return Laplace(problem, accuracy, Summed)


class _Solved(NamedTuple):
    """The system at some values of s. `bounds` is its state under loads of the size of the real ones."""

    system: Tridiagonal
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
        at_start = (points == mesh.cuts[cell]) & mesh.has_inner[cell]
        at_end = (points == mesh.cuts[cell + 1]) & ~at_start
        self.starts, self.stops, self.inner = map(np.flatnonzero, (at_start, at_end, ~at_start & ~at_end))
        self.node = mesh.slots[cell] + at_end
        self.area, self.to_u = body.area(points), 1 / body.to_activity[mesh.layer[cell]]
        self.responses = mesh.responses(cell[self.inner], points[self.inner])
        self.profile_response = profile and ProfileResponse(
            profile, cell[self.inner], points[self.inner], load.signal is None
        )
        self.ends = mesh.ends(load.side)
        self.width = len(self.responses.layer)
        # Rounding grows with the depth of the reduction, and curved cells keep a little less than flat ones.
        self.roughness = (1 + mesh.count.bit_length() / 8) * (1.5 if body.dimension else 1)

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        body, mesh, count = self.body, self.mesh, len(self.inner)
        admittances = self.responses(s)
        cells, before = admittances.at(slice(mesh.count)), admittances.at(slice(mesh.count, mesh.count + count))
        node = Node(before, after := admittances.at(slice(mesh.count + count, None)))
        solved = self._solve(cells, self.profile_response(s, cells) if self.profile_response else None)
        activity, loads, slots = solved.state.value, solved.loads, self.node[self.inner]

        left, right, load = activity[:, slots], activity[:, slots + 1], None
        if loads:
            arriving = level_loads(body, before)[1] * loads.level
            left, right, load = (
                left - loads.start,
                right - loads.stop,
                arriving + level_loads(body, after)[0] * loads.level,
            )
        free = node.value(left, right, load)
        u = activity[:, self.node]
        u[:, self.inner] = free + loads.activity if loads else free
        answers: dict[Quantity, Response] = {"u": self._u(u * self.to_u, solved)}
        if "flux" in self.quantities:
            through = solved.state.through[:, slots]
            if loads:
                through = through - cells.at(self.cell[self.inner]).through(loads.start, loads.stop)
            flow = node.through_before(left, through, load) - before.right * free
            answers["flux"] = self._flux(solved, flow + arriving + loads.flow if loads else flow)
        if "amount" in self.quantities:
            answers["amount"] = self._amount(s, cells, solved)
        if "trapped" in self.quantities:
            answers["trapped"] = self._trapped(s, answers["u"])
        roughness: Reals | float = self.roughness
        if body.flows:
            roughness *= np.maximum(1, solved.system.cancellation(self.ar, *self.ends, node) / _USUAL_CANCELLATION)
        return {name: Response(values, size * roughness) for name, (values, size) in answers.items()}

    def _solve(self, cells: Admittances, loads: ProfileTerms | None) -> _Solved:
        system = Tridiagonal(elements := self.mesh.elements(cells))
        if loads is None:
            state = system.solve(*self.ends)
            return _Solved(system, elements, state, state, None)
        left, right = (self.mesh.spread(np.stack(pair)) for pair in zip(loads.ends, loads.sizes, strict=True))
        both = system.solve(*self.ends, (left, right))
        return _Solved(system, elements, both.at(0), both.at(1), loads)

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

    def _u(self, values: Complexes, solved: _Solved) -> Response:
        size = self._largest(solved.bounds.value, self._node_weights[0])
        if self.body.flows:  # a transform can then be largest far into an infinite layer
            size = np.maximum(size, self.ar.size(values).max(axis=1))
        if self.body.stirred.any():  # all that u drops across a stand-in conductance is error
            slots = self.mesh.slots[self.body.stirred[self.mesh.layer] & ~self.mesh.core]
            drops = solved.bounds.through[:, slots] / solved.elements.forward[:, slots] / self.ar.tolerance
            size = size + self.ar.size(drops * self._node_weights[0][slots]).sum(axis=1)
        return Response(values, size + solved.loads.inside if solved.loads else size)

    def _flux(self, solved: _Solved, inner: Complexes) -> Response:
        _, (_, _, left, right), (activity, through, _), bounds, loads = solved
        flow = self.ar.zeros((len(through), len(self.node)))
        flow[:, self.inner] = inner
        first, last = self.node[self.starts], self.node[self.stops] - 1
        flow[:, self.starts] = through[:, first] + left[:, first] * activity[:, first]
        flow[:, self.stops] = through[:, last] - right[:, last] * activity[:, last + 1]
        weights = self._node_weights[1]
        size = self._largest(bounds.through, np.maximum(self.ar.size(weights[:-1]), self.ar.size(weights[1:])))
        size += self._largest(left * bounds.value[:, :-1], weights[:-1])
        size += self._largest(right * bounds.value[:, 1:], weights[1:])
        if self.body.flows:
            size = np.maximum(size, self.ar.size(flow).max(axis=1))
        if loads and self.profile_response:
            flow[:, self.starts] += self.profile_response.passed_deltas(self.cell[self.starts])
            flow[:, self.starts] -= loads.ends[0][:, self.cell[self.starts]]
            flow[:, self.stops] += loads.ends[1][:, self.cell[self.stops]]
            ends = [self._largest(loads.sizes[i], weights[self.mesh.slots + i]) for i in (0, 1)]
            met = [self._largest(g, weights[2**k :: 2 ** (k + 1)][: g.shape[1]]) for k, g in enumerate(bounds.gathered)]
            size += np.max(ends + met, axis=0)
        return Response(flow * (~self.centre / self.area), size)

    def _amount(self, s: Complexes, cells: Admittances, solved: _Solved) -> Response:
        """Each cell's balance: p times the amount outside the traps is what the load puts in, less what flows out."""
        ar, body, mesh, loads = self.ar, self.body, self.mesh, solved.loads
        held, size = (
            cells.left * activity[:, mesh.slots] + cells.right * activity[:, mesh.slots + 1]
            for activity in (solved.state.value, solved.bounds.value)
        )
        held, size, remaining = mesh.by_layer(held), mesh.by_layer(ar.size(size)), ar.zeros(1)
        if loads and self.profile_response:
            profile = self.profile_response.profile
            content, bound = profile.content
            held, size = held + mesh.by_layer(content - sum(loads.ends)), size + mesh.by_layer(bound + sum(loads.sizes))
            if self.profile_response.with_traps:
                released, remaining = (body.traps.term(s, name) * profile.room for name in ("load", "remaining"))
                held, size = held + released, size + ar.size(released)
        factor = body.traps.added(1 + ar.zeros(held.shape), s, "held") / body.rates(s)
        return Response(held * factor + remaining, (size * ar.size(factor) + ar.size(remaining)).sum(axis=1))

    def _trapped(self, s: Complexes, u: Response) -> Response:
        ar, traps, layer = self.ar, self.body.traps, self.mesh.layer[self.cell]
        held = traps.term(s, "held")[:, layer]
        is_initial = self.profile_response and self.profile_response.with_traps
        remaining = traps.term(s, "remaining")[:, layer] if is_initial else 0 * held
        return Response(
            u.values * held + remaining, u.size * ar.size(held).max(axis=1) + ar.size(remaining).max(axis=1)
        )
