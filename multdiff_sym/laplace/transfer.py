"""The transfer function of a load: the method of Carr and March, with the series (35) summed.

A load is one cause of diffusion: unit data on a face, or a profile f(x), which is an initial
condition or the shape of a source. Its transfer function is the Laplace transform of the response
to it. The paper's eigenfunction series is replaced by its sum, the exact solution in each cell.

The mesh cuts the layers into cells. Each cell's end flows follow from its end values, so the
interface conditions form a tridiagonal system, as in eq. (37). Its elements are the cells and the
contact resistances. Its unknowns are the activities Θ·ū, where the factor Θ of each layer removes
the jumps that partition coefficients cause. A profile enters as flows into the ends of the cells.

A place is a position at which an answer is wanted. One inside a cell is treated as the node between
the two parts that it cuts the cell into. Each quantity has a method here that gives its `Response`:
its values, and the size of their largest term, from which their rounding error is estimated.
"""

from typing import NamedTuple

import numpy as np

from ..layers.kind import EndLoads
from ..numeric.arithmetics import Complexes, Reals
from ..numeric.linear.tridiagonal import Admittances, Node, State, Tridiagonal
from .body import Body
from .fields import Quantity, Request, Response
from .loads import Load
from .mesh import Mesh
from .profiles import Profile
from .rounding import TermSizes


class _Solved(NamedTuple):
    """The system at some values of s. All admittances here act on the activity."""

    system: Tridiagonal
    cells: Admittances  # the whole cells
    elements: Admittances  # the same, with the contact resistances between them
    loads: EndLoads | None  # of the whole cells, deltas included
    state: State
    bounds: State  # the solution with each load replaced by its size, so that loads cannot cancel
    inner_nodes: Node  # at the places inside cells
    inner_loads: tuple[Complexes, Complexes] | None  # put in there by the parts before and after


class SummedTransfer:
    """The `Transfer` of one load, at the places of the request.

    Attributes
    ----------
    cell, node
        By place: its cell, and the node of the system that it is on, or else the one before it.
    at_start, at_end, inside
        The indices of the places on the inner end of their cell, on its outer end, and between.
    width
        The number of cells and parts of cells. It tells the inversion how much memory one s takes.
    """

    def __init__(self, body: Body, load: Load, request: Request) -> None:
        self.body = body
        self.ar = body.arithmetic
        self.quantities = request.quantities
        self.profile = Profile(body, load, request) if load.profiles else None
        self.mesh = mesh = self.profile.mesh if self.profile else Mesh(body, [])
        self.end_rows = mesh.end_rows(driven=load.side)
        self.has_stored_content = load.signal is None and bool(body.layers.stores)

        self.cell, points = mesh.find(request.places)
        points, self.is_at_centre = mesh.off_centre(points)
        is_at_start = (points == mesh.cuts[self.cell]) & mesh.has_inner[self.cell]
        is_at_end = (points == mesh.cuts[self.cell + 1]) & ~is_at_start
        self.at_start = np.flatnonzero(is_at_start)
        self.at_end = np.flatnonzero(is_at_end)
        self.inside = np.flatnonzero(~is_at_start & ~is_at_end)
        self.node = mesh.element[self.cell] + is_at_end
        self.area = body.area(points)
        self.to_u = 1 / body.to_activity[mesh.layer[self.cell]]

        self.cells = mesh.cells_and_parts(self.cell[self.inside], points[self.inside])
        self.width = len(self.cells)
        self._whole = slice(mesh.count)
        self._before = slice(mesh.count, mesh.count + len(self.inside))
        self._after = slice(mesh.count + len(self.inside), None)
        self._admittances = body.layers.admittances(self.cells)
        if self.profile:
            self._loads = body.layers.loads(self.cells, self.profile.on_cells)
        self._sizes = TermSizes(mesh, self.area[~self.is_at_centre])

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        """The response of u, and of each other quantity of the request, at these values of s."""
        solved = self._solve(s)
        activity = self._activity(solved)
        answers: dict[Quantity, Response] = {"u": self._u(solved, activity)}
        if "flux" in self.quantities:
            answers["flux"] = self._flux(solved, activity)
        if "amount" in self.quantities:
            answers["amount"] = self._amount(s, solved)
        if "trapped" in self.quantities:
            answers["trapped"] = self._stored(s, answers["u"])
        growth = self._sizes.growth(solved.system, self.end_rows, solved.inner_nodes)
        return {name: Response(values, size * growth) for name, (values, size) in answers.items()}

    def _solve(self, s: Complexes) -> _Solved:
        """Assemble the tridiagonal system at each s, and solve it under the load."""
        mesh = self.mesh
        on_u = self._admittances(s)
        admittances = mesh.on_activity(on_u, self.cells)
        cells = admittances.at(self._whole)
        elements = mesh.elements(cells)
        system = Tridiagonal(elements)
        inner_nodes = Node(admittances.at(self._before), admittances.at(self._after))
        if self.profile is None:
            state = system.solve(*self.end_rows)
            return _Solved(system, cells, elements, None, state, state, inner_nodes, None)

        flows, sizes, interior_bounds = self._loads(s, on_u)
        impulses = self.profile.on_cells.impulses[:, None]
        loads = EndLoads(
            flows[..., self._whole] + impulses,
            sizes[..., self._whole] + self.ar.size(impulses),
            interior_bounds[..., self._whole],
        )
        leftwards, rightwards = flows
        inner_loads = rightwards[:, self._before], leftwards[:, self._after]
        # The real loads and their sizes are solved for together, along a new first axis.
        left, right = mesh.by_element(np.stack([loads.flows, loads.sizes], axis=1))
        both = system.solve(*self.end_rows, (left, right))
        state, bounds = both.at(0), both.at(1)
        return _Solved(system, cells, elements, loads, state, bounds, inner_nodes, inner_loads)

    def _activity(self, solved: _Solved) -> Complexes:
        """Θ·ū by s and place."""
        at_nodes = solved.state.value
        left = self.node[self.inside]
        load = None if solved.inner_loads is None else np.add(*solved.inner_loads)
        activity = at_nodes[:, self.node]
        activity[:, self.inside] = solved.inner_nodes.value(
            at_nodes[:, left], at_nodes[:, left + 1], load
        )
        return activity

    def _u(self, solved: _Solved, activity: Complexes) -> Response:
        """ū by s and place."""
        u = activity * self.to_u
        size = self._sizes.of_u(solved.bounds, solved.loads)
        return Response(u, self._size_including(solved, size, u))

    def _flux(self, solved: _Solved, activity: Complexes) -> Response:
        """The flux by s and place: the flow, as `tridiagonal` defines it, over the area."""
        at_nodes, through, _ = solved.state
        elements = solved.elements
        flow = self.ar.zeros(activity.shape)

        element = self.node[self.at_start]
        taken_up = elements.left[:, element] * at_nodes[:, element]
        flow[:, self.at_start] = through[:, element] + taken_up

        element = self.node[self.at_end] - 1
        taken_up = elements.right[:, element] * at_nodes[:, element + 1]
        flow[:, self.at_end] = through[:, element] - taken_up

        element = self.node[self.inside]
        flow[:, self.inside] = solved.inner_nodes.flow(
            at_nodes[:, element], activity[:, self.inside], through[:, element], solved.inner_loads
        )

        if solved.loads is not None:
            leftwards, rightwards = solved.loads.flows
            flow[:, self.at_start] += self._deltas_passed() - leftwards[:, self.cell[self.at_start]]
            flow[:, self.at_end] += rightwards[:, self.cell[self.at_end]]
        size = self._sizes.of_flux(elements, solved.bounds, solved.loads)
        flux = flow * (~self.is_at_centre / self.area)
        return Response(flux, self._size_including(solved, size, flux))

    def _deltas_passed(self) -> Reals:
        """By place `at_start`: the flow from a Dirac delta of the profile at that very point.

        The flux jumps at a delta. A place on one counts as just after it, so its flow includes the
        delta's. On the inner edge of a layer the place counts as before the delta, and gets 0.
        """
        assert self.profile is not None
        cell = self.cell[self.at_start]
        is_on_edge = cell == self.mesh.first[self.mesh.layer[cell]]
        return np.where(is_on_edge, 0, self.profile.on_cells.impulses[0, cell])

    def _size_including(self, solved: _Solved, size: Reals, values: Complexes) -> Reals:
        """By s: the larger of `size`, which was found at the nodes, and the largest of |values|.

        The values can be the larger only with advection, far into an infinite layer.
        """
        if solved.cells.is_symmetric:
            return size
        return np.maximum(size, self.ar.size(values).max(axis=1))

    def _amount(self, s: Complexes, solved: _Solved) -> Response:
        """By s and layer: the amount ∫c·(ū + Σw̄) dV, with the capacity c and stored contents w.

        No quadrature is needed. By the layer's mass balance, p·∫c·ū dV is what the load puts in,
        less what flows out, where p is `layers.rate`. That is `balance`. The stores, such as traps,
        are added last; `layers.store.Term` defines "held", "released" and "remaining".
        """
        ar, layers, mesh = self.ar, self.body.layers, self.mesh

        def taken_up(state: State) -> Complexes:
            at_inner, at_outer = state.value[:, mesh.element], state.value[:, mesh.element + 1]
            return solved.cells.left * at_inner + solved.cells.right * at_outer

        balance = mesh.by_layer(taken_up(solved.state))
        size = mesh.by_layer(ar.size(taken_up(solved.bounds)))
        if self.profile and solved.loads:
            content, content_bound = self.profile.content
            balance = balance + mesh.by_layer(content - sum(solved.loads.flows))
            size = size + mesh.by_layer(content_bound + sum(solved.loads.sizes))

        remaining = ar.zeros(1)
        if self.has_stored_content:
            layer_content = layers.capacity * self.body.volumes
            released = layers.stored(s, "released") * layer_content
            remaining = layers.stored(s, "remaining") * layer_content
            balance = balance + released
            size = size + ar.size(released)

        with_stores = (1 + layers.stored(s, "held")) / layers.rate(s)
        size = size * ar.size(with_stores) + ar.size(remaining)
        return Response(balance * with_stores + remaining, size.sum(axis=1))

    def _stored(self, s: Complexes, u: Response) -> Response:
        """The quantity "trapped" by s and place: the sum Σw̄ of the contents of the stores."""
        ar, layers = self.ar, self.body.layers
        layer = self.mesh.layer[self.cell]
        held = layers.stored(s, "held")[:, layer]
        values = u.values * held
        size = u.size * ar.size(held).max(axis=1)
        if self.has_stored_content:
            remaining = layers.stored(s, "remaining")[:, layer]
            values = values + remaining
            size = size + ar.size(remaining).max(axis=1)
        return Response(values, size)
