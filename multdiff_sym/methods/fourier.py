"""Fourier integrals of a slab's initial profile f, for the classical and the unified method.

In a layer of thickness h, with y counted from its left edge,

    behind(y) = ∫₀ʸ exp(ik(y − η))·f(η) dη,    ahead(y) = ∫ᵧʰ exp(ik(η − y))·f(η) dη.

The profile is a constant or a sum of piecewise polynomials times exponentials, so the integrals are
exact. Wavenumbers k are given by layer and node, with Im k ≥ 0, so that no exponential grows. A
delta on an edge lies inside its layer.
"""

from typing import NamedTuple

import numpy as np

from ..errors import located
from ..forcing.pieces import Pieces
from ..forcing.piecewise import as_pieces
from ..laplace.body import Body
from ..laplace.loads import Load, initial_load, levels
from ..laplace.places import Places
from ..model.formula import x
from ..model.functions import is_constant
from ..numeric.arithmetics import Complexes, Indices, Points, Reals, Values
from ..threads import cached_property


class _Term(NamedTuple):
    """One of the terms that add up to a layer's varying profile."""

    layer: int
    pieces: Pieces


class InitialProfile:
    """The initial profile among the loads. Make and use it inside `arithmetic.working()`."""

    def __init__(self, body: Body, loads: list[Load]) -> None:
        self.body = body
        self.ar = body.arithmetic
        self._i = self.ar.namespace["imaginary_unit"]()
        load = initial_load(loads)
        self._constants = levels(self.ar, load, range(body.count))  # 0 where the profile varies
        self._terms: list[_Term] = []
        for layer, profile in load.profiles.items():
            if not is_constant(profile):
                with located(f"layer {layer + 1}: initial"):
                    terms = as_pieces(self.ar, profile, x, body.edges[layer], body.edges[layer + 1])
                self._terms += [_Term(layer, pieces) for pieces in terms]

    @cached_property
    def totals(self) -> Reals:
        """∫ f dy over each layer."""
        totals = self._constants * self.body.thickness
        for layer, pieces in self._terms:
            totals[layer] += self.ar.real(_over_layer(pieces, self.ar.zeros(1)))[0]
        return totals

    def height(self) -> float:
        """An estimate of the largest mean of |f| over a layer."""
        means = []
        for layer, pieces in self._terms:
            [integral] = _over_layer(pieces.envelope, self.ar.zeros(1))
            means.append(integral / self.body.thickness[layer])
        return float(self.ar.size(np.append(self._constants, means)).max())

    def behind_right_edge(self, k: Values) -> Complexes:
        """behind(h) = ∫ exp(ik(h − y))·f dy, by layer and node."""
        return self._over_layers(self._terms, k)

    def ahead_of_left_edge(self, k: Values) -> Complexes:
        """ahead(0) = ∫ exp(iky)·f dy, by layer and node."""
        return self._over_layers(self._mirrored_terms, k)

    def around(self, places: Places, k: Values) -> tuple[Complexes, Complexes]:
        """behind and ahead, by place and node. A delta at a place counts as behind it."""
        depths = places.depths(self.body)
        behind = self._of_constants(places.layer, depths, k)
        ahead = self._of_constants(places.layer, self.body.thickness[places.layer] - depths, k)

        points = places.points(self.body)
        for (layer, pieces), (_, mirrored) in zip(self._terms, self._mirrored_terms, strict=True):
            inside = np.flatnonzero(places.layer == layer)
            if inside.size:
                s = self._i * k[layer]
                behind[inside] += _up_to(pieces, points[inside], s)
                behind[inside] += _inner_deltas_at(pieces, points[inside])[:, None]
                ahead[inside] += _up_to(mirrored, -points[inside], s)
        return behind, ahead

    @cached_property
    def _mirrored_terms(self) -> list[_Term]:
        """The terms of f(−y), whose integrals behind a point are those of f ahead of it."""
        return [_Term(layer, pieces.mirrored()) for layer, pieces in self._terms]

    def _over_layers(self, terms: list[_Term], k: Values) -> Complexes:
        integrals = self._of_constants(np.arange(self.body.count), self.body.thickness, k)
        for layer, pieces in terms:
            integrals[layer] += _over_layer(pieces, self._i * k[layer])
        return integrals

    def _of_constants(self, layers: Indices, lengths: Reals, k: Values) -> Complexes:
        """Each given layer's constant times ∫ exp(iky) dy from 0 to a length, by row and node."""
        rate = -self._i * k[layers]
        _, exp_minus_one = self.ar.decay(rate * lengths[:, None])
        return -exp_minus_one / rate * self._constants[layers, None]


def _over_layer(pieces: Pieces, s: Complexes) -> Complexes:
    """∫ exp(s·(end − y))·f(y) dy over all the pieces, by s."""
    return pieces.moments(pieces.edges[:1], pieces.edges[-1:], s)[0]


def _up_to(pieces: Pieces, points: Points, s: Complexes) -> Complexes:
    """∫ exp(s·(point − y))·f(y) dy from the first edge to each point, by point and s.

    A delta at the point itself is left out, unless that is the last edge.
    """
    integrals = pieces.ar.zeros((len(points), len(s)))
    beyond_start = np.flatnonzero(points > pieces.edges[0])
    starts = np.repeat(pieces.edges[:1], len(beyond_start))
    integrals[beyond_start] = pieces.moments(starts, points[beyond_start], s)
    return integrals


def _inner_deltas_at(pieces: Pieces, points: Points) -> Complexes:
    """The mass of the delta at each point, leaving out those on the first and the last edge."""
    masses = pieces.ar.zeros(len(points))
    for edge in pieces.impulsive:
        if 0 < edge < len(pieces.edges) - 1:
            masses[points == pieces.edges[edge]] += pieces.impulses[edge]
    return masses
