"""The matrix M of a network at given points, and the elimination of its immobile species.

An immobile species has no flux, so its row says M·ū = c·f at each point. With m for the mobile and
i for the immobile species, that gives ū_i, and leaves the Schur complement for the others:

    ū_i = M_ii⁻¹·(c·f_i − M_im·ū_m),
    ∇·J̄_m = (c·f_m − M_mi·M_ii⁻¹·c·f_i) − (M_mm − M_mi·M_ii⁻¹·M_im)·ū_m.

A trap is the simplest case. Arrays run over the species, over s if they depend on it, and then over
the points, which may have any shape.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from ..layers.graded.layer_grading import Grading
from ..layers.properties import Properties
from ..layers.store import Term
from ..numeric.arithmetics import Complexes, Indices, Mask, Points, Reals, Values
from ..numeric.linear.block_algebra import BlockAlgebra, diagonal_of
from ..symbolic.reaction_terms import reaction_entries
from .species_network import Network

# From a grading, and which rows of the points lie in its layer, to its properties at those.
_Sampler: TypeAlias = Callable[[Grading, Mask], Properties]


class Medium:
    """The properties of all species at some points. Make it by one of the three class methods.

    Attributes
    ----------
    layer
        By point.
    properties
        By species and point.
    reactions
        By two species and point: the part of M that does not depend on s.
    """

    def __init__(self, network: Network, layer: Indices, sample: _Sampler | None) -> None:
        self.network = network
        self.ar = network.arithmetic
        self.layer = layer
        stacks = [body.layers for body in network.bodies]
        by_layer = [
            (stack.diffusivity, stack.conduction, stack.capacity, stack.velocity, stack.decay)
            for stack in stacks
        ]
        self.properties = Properties(*np.array(by_layer).swapaxes(0, 1)[:, :, layer])
        rates = network.rate_matrix[:, :, layer]
        if sample is not None:
            self._put_in_gradings(sample, rates)
        self.reactions = rates * self.properties.capacity

    @classmethod
    def uniform(cls, network: Network, layer: Indices) -> "Medium":
        """Of layers in which nothing is graded."""
        return cls(network, layer, None)

    @classmethod
    def at(cls, network: Network, layer: Indices, points: Points, side: str) -> "Medium":
        """At points of these layers. On a jump, it is the limit from the given side."""
        return cls(network, layer, lambda grading, own: grading.at(points[own], side))

    @classmethod
    def on_nodes(cls, network: Network, layer: Indices, inner: Points, outer: Points) -> "Medium":
        """By cell and node. If none of the cells is graded, one node stands for all."""
        if not network.is_graded[layer].any():
            return cls.uniform(network, layer[:, None])
        by_node = np.repeat(layer[:, None], network.gradings[0].rule.degree + 1, axis=1)
        return cls(network, by_node, lambda grading, own: grading.on_nodes(inner[own], outer[own]))

    def _put_in_gradings(self, sample: _Sampler, rates: Reals) -> None:
        network, table = self.network, self.network.reactions
        by_row = self.layer.reshape(len(self.layer), -1)[:, 0] if self.layer.size else self.layer
        for species, body in enumerate(network.bodies):
            for layer, grading in body.layers.gradings.items():
                own = by_row == layer
                if own.any():
                    for target, values in zip(self.properties, sample(grading, own), strict=True):
                        target[species, own] = values
        for entry, grading in network.graded_rates.items():
            own = by_row == grading.index
            if own.any():
                rate = sample(grading, own).decay
                loss, gain = reaction_entries()(self.ar, rate, table.stoichiometry[entry], 1)
                rates[table.reactant[entry], table.reactant[entry], own] += loss
                rates[table.product[entry], table.reactant[entry], own] += gain

    def conductivity(self, stirred: Reals) -> Reals:
        """γ by mobile species and point, with the given one in a stirred layer."""
        network = self.network
        resists = np.array([body.layers.has_resistance for body in network.bodies])
        of_all = np.where(resists[:, self.layer], self.properties.conductivity, stirred)
        return of_all[network.mobile]

    def stored(self, s: Complexes, name: Term, species: Sequence[int] | None = None) -> Complexes:
        """A term of the stores by species, s and point. It is 0 for species that are not listed."""
        bodies = self.network.bodies
        terms = self.ar.zeros((len(bodies), len(s), *self.layer.shape))
        for index in range(len(bodies)) if species is None else species:
            stack = bodies[index].layers
            if stack.stores:
                terms[index] = stack.stored_at(s, name, self.layer, self.properties.decay[index])
        return terms

    def diagonal(self, s: Complexes) -> Complexes:
        """That of M, by species, s and point."""
        return self._uptakes(s) + diagonal_of(self.reactions)[:, None]

    def matrix(self, s: Complexes) -> Complexes:
        """M by two species, s and point."""
        uptakes = self._uptakes(s)
        matrix = self.ar.zeros((len(uptakes), *uptakes.shape)) + self.reactions[:, :, None]
        index = np.arange(len(uptakes))
        matrix[index, index] += uptakes
        return matrix

    def _uptakes(self, s: Complexes) -> Complexes:
        """c·p(s) by species, s and point."""
        local = self.properties
        by_s = s.reshape(-1, *[1] * self.layer.ndim)
        rate = self.stored(s, "rate") + by_s + local.decay[:, None]
        return rate * local.capacity[:, None]


class Reduced:
    """M with the immobile species eliminated. In its methods, `given` is the c·f of all species.

    Attributes
    ----------
    matrix
        For the mobile species, in the solver's order.
    compliance
        M_ii⁻¹.
    """

    def __init__(self, network: Network, full: Complexes) -> None:
        self.network = network
        self.ar = network.arithmetic
        mobile, immobile = network.mobile, network.immobile
        self.matrix = full[np.ix_(mobile, mobile)]
        if immobile.size:
            algebra: BlockAlgebra = network.immobile_algebra
            self.compliance = algebra.inverse(full[np.ix_(immobile, immobile)])
            # −M_mi: what the immobile species give to the mobile ones.
            self._returning = -full[np.ix_(mobile, immobile)]
            # −M_ii⁻¹·M_im: the immobile species' ū where a mobile one has ū = 1.
            self._held = -_product(self.compliance, full[np.ix_(immobile, mobile)])
            self.matrix = self.matrix - _product(self._returning, self._held)

    def load(self, given: Complexes) -> Complexes:
        """What acts on the mobile species, from the c·f of all."""
        network = self.network
        if not network.immobile.size:
            return given[network.mobile]
        kept = _applied(self.compliance, given[network.immobile])
        return given[network.mobile] + _applied(self._returning, kept)

    def load_sizes(self, given: Reals) -> Reals:
        """The sizes of the terms of `load`, from those of the c·f."""
        network, size = self.network, self.ar.size
        if not network.immobile.size:
            return given[network.mobile]
        kept = _applied(size(self.compliance), given[network.immobile])
        return given[network.mobile] + _applied(size(self._returning), kept)

    def completed(self, u: Complexes, given: Complexes | None) -> Complexes:
        """ū of all species in the user's order, from that of the mobile ones and the c·f of all."""
        return self._completed(u, given, lambda matrix: matrix)

    def completed_sizes(self, u: Reals, given: Reals | None) -> Reals:
        """The sizes of the terms of `completed`, from those of its arguments."""
        return self.ar.size(self._completed(u, given, self.ar.size))

    def _completed(
        self, u: Values, given: Values | None, entries: Callable[[Values], Values]
    ) -> Values:
        network = self.network
        parts = [u]
        if network.immobile.size:
            held = _applied(entries(self._held), u) + self.ar.zeros(1)
            if given is not None:
                held = held + _applied(entries(self.compliance), given[network.immobile])
            parts = [np.broadcast_to(u, (len(u), *held.shape[1:])), held]
        order = np.argsort(np.concatenate([network.mobile, network.immobile]))
        return np.concatenate(parts)[order]


def _product(a: Values, b: Values) -> Values:
    """Of matrices that need not be square."""
    return (a[:, :, None] * b).sum(axis=1)


def _applied(matrix: Values, vector: Values) -> Values:
    return (matrix * vector).sum(axis=1)
