"""The transfer function of a load on one mesh.

The mesh cuts the layers into cells. Each cell's end flows follow from its end values, so the
interface conditions form a tridiagonal system, as in eq. (37). Its elements are the cells and the
contact resistances. Its unknowns are the activities Θ·ū, where the factor Θ of each layer removes
the jumps that partition coefficients cause. A profile enters as flows into the ends of the cells.

A place is a position at which an answer is wanted. One inside a cell is treated as the node between
the two parts that it cuts the cell into. Only a graded cell gives the values inside it itself.

Each quantity has a method here that gives its `Response`: its values, and the size of their largest
term, from which their rounding error is estimated.
"""

from typing import NamedTuple

import numpy as np

from ..layers.cells import CellProfile, Sites
from ..layers.kind import CellResponse, EndLoads, EndStates, Inside, Partial
from ..numeric.arithmetics import Complexes, Reals
from ..numeric.linear.tridiagonal import Admittances, Node, State, Tridiagonal
from ..threads import cached_property
from .fields import Quantity, Request, Response
from .loads import Load
from .mesh import Mesh
from .profiles import finite_contents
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


class MeshTransfer:
    """The `Transfer` of one load, at the places of the request.

    Attributes
    ----------
    cell, node
        By place: its cell, and the node of the system that it is on, or else the one before it.
    at_start, at_end, inside
        The indices of the places on the inner end of their cell, on its outer end, and between.
    interpolated
        Those of the places inside graded cells, which are not among `inside`.
    points, area, to_u
        By place: its position, the area there, and the factor 1/Θ from the activity to ū.
    cells
        The whole cells, then the parts before the places `inside`, and then the parts after them.
    width
        The number of cells and parts of cells. It tells the inversion how much memory one s takes.
    """

    def __init__(
        self, mesh: Mesh, load: Load, profile: CellProfile | None, request: Request
    ) -> None:
        self.mesh = mesh
        self.body = body = mesh.body
        self.profile = profile
        self.ar = body.arithmetic
        self.quantities = request.quantities
        self.end_rows = mesh.end_rows(driven=load.side)
        self.has_stored_content = load.signal is None and bool(body.layers.stores)

        self.cell, points = mesh.find(request.places)
        points, self.is_at_centre = mesh.off_centre(points)
        is_at_start = (points == mesh.cuts[self.cell]) & mesh.has_inner[self.cell]
        is_at_end = (points == mesh.cuts[self.cell + 1]) & ~is_at_start
        self.at_start = np.flatnonzero(is_at_start)
        self.at_end = np.flatnonzero(is_at_end)
        is_graded = body.layers.is_graded[mesh.layer[self.cell]]
        self.inside = np.flatnonzero(~is_at_start & ~is_at_end & ~is_graded)
        self.interpolated = np.flatnonzero(~is_at_start & ~is_at_end & is_graded)
        self.node = mesh.element[self.cell] + is_at_end
        self.points = points
        self.places = request.places
        self.area = body.area(points)
        self.to_u = 1 / body.to_activity[mesh.layer[self.cell]]

        self.cells = mesh.cells_and_parts(self.cell[self.inside], points[self.inside])
        self.width = len(self.cells)
        self._whole = slice(mesh.count)
        self._before = slice(mesh.count, mesh.count + len(self.inside))
        self._after = slice(mesh.count + len(self.inside), None)
        sites = Sites(self.cell[self.interpolated], points[self.interpolated])
        self._response = body.layers.response(self.cells, profile, sites)
        self._sizes = TermSizes(mesh, self.area[~self.is_at_centre])

    @property
    def numbers_held(self) -> int:
        """For each s, with the matrices of the spectral elements."""
        gradings = self.body.layers.gradings.items()
        matrices = [len(self.mesh.cuts_of(k)) * each.rule.degree**2 for k, each in gradings]
        return (self.width + len(self.cell)) * self.ar.memory + sum(matrices)

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        """The response of u, and of each other quantity of the request, at these values of s."""
        response = self._response(s)
        solved = self._solve(response)
        insides = self._insides(response, solved)
        activity = self._activity(solved)
        u = self._u(solved, activity)
        u = self._with_interpolated(u, [each.u() for each in insides])
        answers: dict[Quantity, Response] = {"u": u}
        if "flux" in self.quantities:
            flux = self._flux(solved, activity)
            flux = self._with_interpolated(flux, [each.flux() for each in insides])
            answers["flux"] = Response(flux.values * ~self.is_at_centre, flux.size)
        if "amount" in self.quantities:
            answers["amount"] = self._amount(s, solved, [each.amount() for each in insides])
        if "trapped" in self.quantities:
            answers["trapped"] = self._stored(s, answers["u"])
        # Solving the system magnifies the rounding errors by this factor.
        growth = self._sizes.growth(solved.system, self.end_rows, solved.inner_nodes)
        return {name: Response(values, size * growth) for name, (values, size) in answers.items()}

    def _solve(self, response: CellResponse) -> _Solved:
        """Assemble the tridiagonal system at each s, and solve it under the load."""
        mesh = self.mesh
        admittances = mesh.on_activity(response.admittances, self.cells)
        cells = admittances.at(self._whole)
        elements = mesh.elements(cells)
        system = Tridiagonal(elements)
        inner_nodes = Node(admittances.at(self._before), admittances.at(self._after))
        if self.profile is None or response.loads is None:
            state = system.solve(*self.end_rows)
            return _Solved(system, cells, elements, None, state, state, inner_nodes, None)

        flows, sizes, interior_bounds = response.loads
        impulses = self.profile.impulses[:, None]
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

    def _insides(self, response: CellResponse, solved: _Solved) -> list[Inside]:
        """The solutions inside the graded cells, from the state of their ends."""
        if not response.insides:
            return []
        mesh = self.mesh
        at_inner = solved.state.value[:, mesh.element]
        at_outer = solved.state.value[:, mesh.element + 1]
        inflow = solved.state.through[:, mesh.element] + solved.cells.left * at_inner
        if self.profile and response.loads:  # a delta on the end has entered the cell
            inflow = inflow - response.loads.flows[0, :, self._whole]
        to_u = 1 / self.body.to_activity[mesh.layer]
        ends = EndStates(at_inner * to_u, at_outer * to_u, inflow)
        return [inside(ends) for inside in response.insides]

    def _with_interpolated(self, response: Response, partials: list[Partial]) -> Response:
        """A response by place, with the values at the `interpolated` places put in."""
        values, size = response
        for partial in partials:
            values[:, self.interpolated[partial.columns]] = partial.values
            size = np.maximum(self.ar.size(size), partial.size)
        return Response(values, size)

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
        return np.where(is_on_edge, 0, self.profile.impulses[0, cell])

    def _size_including(self, solved: _Solved, size: Reals, values: Complexes) -> Reals:
        """By s: the larger of `size`, which was found at the nodes, and the largest of |values|.

        The values can be the larger only with advection, far into an infinite layer.
        """
        if solved.cells.is_symmetric:
            return size
        return np.maximum(size, self.ar.size(values).max(axis=1))

    def _amount(self, s: Complexes, solved: _Solved, graded: list[Partial]) -> Response:
        """By s and layer: the amount ∫c·(ū + Σw̄) dV, with the capacity c and stored contents w.

        No quadrature is needed. By the layer's mass balance, p·∫c·ū dV is what the load puts in,
        less what flows out, where p is `layers.rate`. That is `balance`. The stores, such as traps,
        are added last; `layers.store.Term` defines "held", "released" and "remaining".

        In a graded layer p may vary with x, so its cells give their amounts by quadrature.
        """
        ar, layers, mesh = self.ar, self.body.layers, self.mesh

        def taken_up(state: State) -> Complexes:
            at_inner, at_outer = state.value[:, mesh.element], state.value[:, mesh.element + 1]
            return solved.cells.left * at_inner + solved.cells.right * at_outer

        balance = mesh.by_layer(taken_up(solved.state))
        size = mesh.by_layer(ar.size(taken_up(solved.bounds)))
        if self.profile and solved.loads:
            content, content_bound = self._contents
            balance = balance + mesh.by_layer(content - sum(solved.loads.flows))
            size = size + mesh.by_layer(content_bound + sum(solved.loads.sizes))

        remaining = ar.zeros(1)
        if self.has_stored_content:
            layer_content = layers.unit_contents
            released = layers.stored(s, "released") * layer_content
            remaining = layers.stored(s, "remaining") * layer_content
            balance = balance + released
            size = size + ar.size(released)

        with_stores = (1 + layers.stored(s, "held")) / layers.rate(s)
        size = size * ar.size(with_stores) + ar.size(remaining)
        amounts = balance * with_stores + remaining
        total_size = np.where(layers.is_graded, 0, size).sum(axis=1)
        amounts[:, layers.is_graded] = ar.zeros(1)
        for cells, values, graded_size in graded:
            np.add.at(amounts.T, mesh.layer[cells], values.T)
            total_size = total_size + graded_size
        return Response(amounts, total_size)

    @cached_property
    def _contents(self) -> tuple[Reals, Reals]:
        assert self.profile is not None
        return finite_contents(self.body, self.profile)

    def _stored(self, s: Complexes, u: Response) -> Response:
        """The quantity "trapped" by s and place: the sum Σw̄ of the contents of the stores."""
        ar, layers = self.ar, self.body.layers
        layer = self.mesh.layer[self.cell]
        decay = layers.at(layer, self.places.snapped_points(self.body), self.places.side).decay
        held = layers.stored_at(s, "held", layer, decay)
        values = u.values * held
        size = u.size * ar.size(held).max(axis=1)
        if self.has_stored_content:
            remaining = layers.stored_at(s, "remaining", layer, decay)
            values = values + remaining
            size = size + ar.size(remaining).max(axis=1)
        return Response(values, size)
