"""The truncated series at the places that are asked for: Carr and March, eqs. (31) and (35).

    ū = Σ_k ḡ_k·remainder_k + Σ_n amplitude_n·φ_n

`local_basis` explains this form. The flux and the amount in a layer are the same sum over the
slopes and over the integrals of those functions.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...laplace.body import Body
from ...laplace.fields import Quantity, Response
from ...laplace.places import Places
from ...numeric.arithmetics import Complexes, Indices, Reals
from ...numeric.progress import NUMBERS_PER_CACHE
from .interface_system import GroupSolution
from .single_layers import LayerGroup, contract


class _Table(NamedTuple):
    """The values or slopes of a basis at some places of one layer."""

    layer: int  # within its group
    places: Indices
    remainders: Complexes  # by k and place
    phi: Complexes  # by n and place


class SeriesSum:
    """Eq. (35) at fixed places, for any s. Make and use it inside `arithmetic.working()`."""

    def __init__(self, body: Body, groups: list[LayerGroup], places: Places, terms: int) -> None:
        self.body = body
        self.ar = body.arithmetic
        self._groups = groups
        self._places = places
        self._y = places.depths(body) / body.thickness[places.layer]
        self._places_per_block = max(1, NUMBERS_PER_CACHE // (terms * self.ar.memory))
        # The tables do not depend on s. They are kept by the group's first layer and the quantity.
        self._kept: dict[tuple[int, Quantity], list[_Table]] = {}

    def response(self, quantity: Quantity, solutions: list[GroupSolution]) -> Response:
        """The transform of u, the flux or the amount, from the solution of each group."""
        is_by_layer = quantity == "amount"
        layer_of_column = np.arange(self.body.count) if is_by_layer else self._places.layer
        s_count = solutions[0].data.shape[1]
        values = self.ar.zeros((s_count, len(layer_of_column)))
        largest_terms = []
        for group, solution in zip(self._groups, solutions, strict=True):
            if is_by_layer:
                values[:, group.layers] = self._integrals(group, solution)
            else:
                for table in self._tables(group, quantity):
                    values[:, table.places] = self._sum_at(table, solution)
            largest_terms.append(self._largest_term(group, solution, quantity))

        units = self._units(quantity)
        sizes = self.ar.size(np.concatenate(largest_terms) * units[:, None])
        return Response(values * units[layer_of_column], sizes.max(axis=0))

    def _units(self, quantity: Quantity) -> Reals:
        """By layer: the quantity for a value, slope or integral of 1 in the unit layer."""
        h = self.body.thickness
        if quantity == "flux":
            return -self.body.layers.conduction / h
        if quantity == "amount":
            return self.body.layers.capacity * h
        return self.ar.binary(np.ones(len(h)))

    def _sum_at(self, table: _Table, solution: GroupSolution) -> Complexes:
        """Eq. (35), by s and place."""
        from_psi = self.ar.product(solution.data[table.layer], table.remainders)
        from_phi = self.ar.product(solution.amplitudes[table.layer], table.phi)
        return from_psi + from_phi

    def _integrals(self, group: LayerGroup, solution: GroupSolution) -> Complexes:
        """The integral of eq. (35) over the unit layer, by s and layer."""
        integrals = group.basis.integrals()
        from_psi = contract(self.ar, solution.data, integrals.remainders)
        from_phi = contract(self.ar, solution.amplitudes, integrals.phi)
        return (from_psi + from_phi)[..., 0].T

    def _largest_term(
        self, group: LayerGroup, solution: GroupSolution, quantity: Quantity
    ) -> Reals:
        """By layer and s: the rough size of the sum's largest term, which sets its rounding."""
        size = self.ar.size
        basis = group.basis
        from_phi = size(solution.amplitudes)
        if quantity == "flux":
            # The slope of φ_n is about λ_n, or λ_n² if the layer holds only part of a wave.
            from_phi = from_phi * np.minimum(size(basis.eigenvalues), size(basis.rates))
        from_psi = size(solution.data) * size(basis.direct).max(axis=-1)
        return from_phi.max(axis=-1) + from_psi.max(axis=-1)

    def _tables(self, group: LayerGroup, quantity: Quantity) -> Iterable[_Table]:
        """The basis at all places in the group. It is kept for the next s if there is room."""
        if len(self._places) > self._places_per_block:
            return self._tabulate(group, quantity)
        key = (group.layers.start, quantity)
        if key not in self._kept:
            self._kept[key] = list(self._tabulate(group, quantity))
        return self._kept[key]

    def _tabulate(self, group: LayerGroup, quantity: Quantity) -> Iterator[_Table]:
        """Evaluate the basis for a block of places at a time, and split each block by layer."""
        layer_of_place = self._places.layer
        is_inside = (layer_of_place >= group.layers.start) & (layer_of_place < group.layers.stop)
        inside = np.flatnonzero(is_inside)
        inside = inside[np.argsort(layer_of_place[inside], kind="stable")]

        for start in range(0, len(inside), self._places_per_block):
            block = inside[start : start + self._places_per_block]
            real = group.basis.at("slope" if quantity == "flux" else "value", self._y[block])
            # The values are made complex once, and not in each product.
            remainders = real.remainders + self.ar.zeros(1)
            phi = real.phi + self.ar.zeros(1)

            layers, firsts = np.unique(layer_of_place[block], return_index=True)
            for layer, bounds in zip(layers, pairwise([*firsts, len(block)]), strict=True):
                own = slice(*bounds)
                yield _Table(
                    layer - group.layers.start, block[own], remainders[:, own], phi[:, own]
                )
