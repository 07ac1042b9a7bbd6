"""The coefficients of the layers' equations, and p(s).

This is the one place where they are worked out. The default method takes them in doubles or balls,
the certificate in balls, and `derive` in symbols. The formulas come from `symbolic.conditions`.
"""

from collections.abc import Sequence

import numpy as np

from ..model.layer import Layer
from ..model.numbers import Numbers, packed
from ..numeric.arithmetics import Complexes, Reals, Values
from ..symbolic import conditions
from ..threads import cached_property
from .kind import LayerKind
from .registry import STORES, layers_by_kind
from .store import NumberSystem, Term


class Coefficients:
    """Arrays by layer, in one system of numbers.

    Attributes
    ----------
    kinds
        The kinds that occur, each with the indices of its layers.
    stores
        One entry for each sort of store that occurs.
    diffusivity, conductivity
        D and γ. A layer without resistance has finite values here, of which only γ/D is meant.
    has_resistance
        False where D and γ are in truth infinite.
    inverse_root_diffusivity
        1/√D, by which √p gives the wavenumber q. It is 0 without resistance.
    conduction
        The flux at u_x = −1. It equals γ, but is derived from the equation of the flux.
    capacity, decay
        c = γ/D, and the rate of first-order loss.
    """

    def __init__(self, layers: Sequence[Layer], dimension: int, numbers: NumberSystem) -> None:
        self.numbers = numbers
        self.kinds = layers_by_kind(layers, dimension)
        self._layers = layers = self._uniform_layers(layers)
        self.stores = [sort(layers, numbers) for sort in STORES if any(map(sort.is_in, layers))]

        self.has_resistance = np.ones(len(layers), bool)
        for kind, members in self.kinds.items():
            self.has_resistance[members] = kind.has_resistance

        diffusivity, conductivity = self._exact_conduction()
        self.diffusivity = numbers.reals(diffusivity)
        self.conductivity = numbers.reals(conductivity)
        self.decay = numbers.reals(packed([layer.decay for layer in layers]))
        derived = conditions.layer_constants()(numbers, self.diffusivity, self.conductivity)
        inverse_root, self.conduction, self.capacity = derived
        self.inverse_root_diffusivity = inverse_root * self.has_resistance.astype(int)

    def _uniform_layers(self, layers: Sequence[Layer]) -> Sequence[Layer]:
        """The layers whose numbers the arrays hold. A `Stack` replaces those that are graded."""
        return layers

    def _exact_conduction(self) -> tuple[Numbers, Numbers]:
        """D and γ as each kind gives them, in the order of the layers."""
        parts = [
            kind.conduction([self._layers[index] for index in members.tolist()])
            for kind, members in self.kinds.items()
        ]
        order = np.argsort(np.concatenate(list(self.kinds.values())))
        diffusivity, conductivity = (
            np.concatenate(each)[order] for each in zip(*parts, strict=True)
        )
        return diffusivity, conductivity

    def kind_of(self, index: int) -> LayerKind:
        """The kind of one layer."""
        return self._kind_by_layer[index]

    @cached_property
    def _kind_by_layer(self) -> dict[int, LayerKind]:
        return {index: kind for kind, members in self.kinds.items() for index in members.tolist()}

    @cached_property
    def resistivity(self) -> Reals:
        """1/γ, which is 0 in a layer without resistance."""
        return self.has_resistance.astype(int) / self.conduction

    @cached_property
    def velocity(self) -> Reals:
        """v."""
        return self.numbers.reals(packed([layer.velocity for layer in self._layers]))

    @property
    def drift(self) -> Reals:
        """m = v/2D. In a slab, ū combines exp((m + q)·x) and exp((m − q)·x), with q² = m² + p/D."""
        return self._advection[0]

    @property
    def carrying(self) -> Reals:
        """c·v, the flux that the flow carries where u = 1."""
        return self._advection[1]

    @cached_property
    def _advection(self) -> list[Reals]:
        evaluator = conditions.flow_constants()
        return evaluator(self.numbers, self.diffusivity, self.conductivity, self.velocity)

    def rate(self, s: Complexes) -> Complexes:
        """p by s and layer: s, plus the decay, plus what the stores take up."""
        [rate] = conditions.rate()(self.numbers, s[:, None], self.decay)
        return sum((store.term(s, "rate") for store in self.stores), start=rate)

    def stored(self, s: Complexes, name: Term) -> Values:
        """One of the terms of `store.Term`, summed over all stores, by s and layer."""
        nothing = np.broadcast_to(self._zeros, (len(s), len(self._layers)))
        return sum((store.term(s, name) for store in self.stores), start=nothing)

    def stored_at_start(self) -> Reals:
        """By layer: what the stores hold at t = 0, in the units of u."""
        return sum((store.initial_content() for store in self.stores), start=self._zeros)

    @cached_property
    def _zeros(self) -> Reals:
        return np.repeat(self.numbers.reals(np.zeros(1)), len(self._layers))
