"""All the layers of a body, as the default method sees them.

The stack hands each kind of layer its own cells, and puts their answers back in order.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ..model.layer import Layer
from ..numeric.arithmetics import Complexes, Floats, Indices, Mask, Points, Reals
from ..threads import cached_property
from .cells import CellProfile, Cells, Sites
from .coefficients import Coefficients
from .geometry import Geometry
from .graded.layer_grading import Grading
from .kind import CellResponse, LayerKind, ResponseFunction
from .properties import FluxLaw, Properties
from .store import Term
from .varying_stores import VaryingStores

_Chosen: TypeAlias = Indices | slice


class Stack(Coefficients):
    """The layers of a geometry, in its arithmetic. Use it inside `arithmetic.working()`.

    For a graded layer, the arrays by layer hold the numbers of its uniform stand-in. They give
    scales and rough times. What goes into an answer is taken from `at` and `stored_at`.

    Attributes
    ----------
    gradings
        Of the graded layers, by index.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.arithmetic = geometry.arithmetic
        self.gradings: dict[int, Grading] = {}
        super().__init__(geometry.problem.layers, geometry.dimension, geometry.arithmetic)

    def _uniform_layers(self, layers: Sequence[Layer]) -> Sequence[Layer]:
        """The layers, with a stand-in for each graded one. This also fills in `gradings`."""
        for kind, members in self.kinds.items():
            self.gradings.update(kind.gradings(self.geometry, members))
        if not self.gradings:
            return layers
        uniform = list(layers)
        for index, grading in self.gradings.items():
            uniform[index] = grading.stand_in()
        return uniform

    @cached_property
    def is_graded(self) -> Mask:
        """By layer."""
        is_graded = np.zeros(self.geometry.count, bool)
        is_graded[list(self.gradings)] = True
        return is_graded

    def response(
        self, cells: Cells, profile: CellProfile | None = None, sites: Sites | None = None
    ) -> ResponseFunction:
        """The function of s that gives the cells' admittances, and what a profile does to them."""
        groups = list(self._groups(cells))
        functions = [kind.response(self, cells[chosen], profile, sites) for kind, chosen in groups]
        if len(functions) == 1:
            return functions[0]
        order = np.argsort(np.concatenate([chosen for _, chosen in groups]))

        def evaluate(s: Complexes) -> CellResponse:
            return CellResponse.joined([function(s) for function in functions], order)

        return evaluate

    def contents(self, profile: CellProfile) -> tuple[Reals, Reals]:
        """∫ c·f dV over each cell with its deltas, and the same for the bound on |f|."""
        content, bound = profile.integrals(self.geometry, self.capacity)
        graded = np.flatnonzero(self.is_graded[profile.cells.layer])
        if graded.size:
            cells = profile.cells[graded]
            smooth, smooth_bound = self.kind_of(cells.layer[0]).contents(self, cells, profile)
            impulses = profile.impulses[:, graded]
            content[graded] = smooth + impulses.sum(axis=0)
            bound[graded] = smooth_bound + self.arithmetic.size(impulses).sum(axis=0)
        return content, bound

    @cached_property
    def unit_contents(self) -> Reals:
        """By layer: ∫ c dV, which it holds where u = 1. It is 0 for an infinite layer."""
        contents = self.capacity * self.geometry.volumes
        for index, grading in self.gradings.items():
            contents[index] = grading.content
        return contents

    def at(self, layer: Indices, points: Points, side: str) -> Properties:
        """The properties at points of these layers. On a jump, those on the given side."""
        by_layer = (self.diffusivity, self.conductivity, self.capacity, self.velocity, self.decay)
        found = Properties(*(values[layer] for values in by_layer))
        for index, grading in self.gradings.items():
            own = np.flatnonzero(layer == index)
            if own.size:
                for target, values in zip(found, grading.at(points[own], side), strict=True):
                    target[own] = values
        return found

    def flux_law(self, layer: Indices, points: Points, side: str) -> FluxLaw:
        """How the flux follows from u and its gradient at those points."""
        local = self.at(layer, points, side)
        return FluxLaw(self.arithmetic, local, self.has_resistance[layer], self.flux_has_u[layer])

    def stored_at(self, s: Complexes, name: Term, layer: Indices, decay: Reals) -> Complexes:
        """A term of the stores, by s and point. `layer` and `decay` are by point, in any shape."""
        terms = self.stored(s, name)[:, layer] + self.arithmetic.zeros(1)
        for index, stores in self._varying_stores.items():
            is_own = layer == index
            if is_own.any():
                terms[:, is_own] = stores.term(s, name, decay[is_own])
        return terms

    @cached_property
    def _varying_stores(self) -> dict[int, VaryingStores]:
        return {
            index: VaryingStores(self._layers[index], self.arithmetic)
            for index, grading in self.gradings.items()
            if not grading.has_one_decay
        }

    def effective_profile(self, profile: CellProfile) -> CellProfile:
        """The profile as it acts in each layer."""
        for kind, members in self.kinds.items():
            profile = kind.effective_profile(self, members, profile)
        return profile

    def _groups(self, cells: Cells) -> Iterator[tuple[LayerKind, _Chosen]]:
        """The cells in groups of one kind, which have the same ends."""
        kinds = list(self.kinds)
        # A key's two lowest bits say which ends the cell has, and the others give its kind.
        keys = 4 * self._kind_number[cells.layer] + 2 * cells.has_inner + cells.has_outer
        distinct = np.flatnonzero(np.bincount(keys)).tolist()
        for key in distinct:
            chosen = slice(None) if len(distinct) == 1 else np.flatnonzero(keys == key)
            yield kinds[key // 4], chosen

    @cached_property
    def _kind_number(self) -> Indices:
        """By layer: the place of its kind in `kinds`."""
        numbers = np.empty(self.geometry.count, int)
        for number, members in enumerate(self.kinds.values()):
            numbers[members] = number
        return numbers

    def wavenumbers(self, s: Complexes) -> Complexes:
        """√(p/D) by s and layer."""
        if self._has_one_rate:  # then one square root serves all the layers
            return np.sqrt(self.rate(s)[:, :1]) * self.inverse_root_diffusivity
        return np.sqrt(self.rate(s)) * self.inverse_root_diffusivity

    @cached_property
    def _has_one_rate(self) -> bool:
        return not self.stores and len({layer.decay for layer in self._layers}) == 1

    def largest_wavenumber(self, largest_s: float) -> Floats:
        """By layer: a bound on |√(p/D)| on a contour where |s| is at most the given number."""
        floats = self.arithmetic.floats
        rates = largest_s + np.abs(floats(self.decay))
        rates = rates + sum(store.largest_rate(largest_s) for store in self.stores)
        return np.sqrt(rates) * floats(self.inverse_root_diffusivity)

    @cached_property
    def penetration(self) -> Floats:
        """By layer: the depth √D that diffusion reaches by t = 1 if it is infinite, and else 0."""
        depths = np.sqrt(self.arithmetic.floats(self.diffusivity))
        return np.where(self.geometry.is_infinite, depths, 0)

    @cached_property
    def flux_has_u(self) -> Mask:
        """By layer: whether the flux has a term in u, beside that in u_x."""
        return np.array([layer.velocity != 0 for layer in self._layers])
