"""Fourier integrals of a slab's initial profile f, layer by layer, with y counted from each layer's left edge.

    behind(y) = ∫₀ʸ exp(ik(y − η)) f dη,    ahead(y) = ∫ᵧʰ exp(ik(η − y)) f dη

Wavenumbers k are given as [layer, node], with Im k ≥ 0, so that nothing grows. A delta on an edge lies in its layer.
"""

from collections.abc import Iterator

import numpy as np

from ..errors import located
from ..forcing.pieces import Pieces
from ..forcing.piecewise import expand
from ..laplace.body import Body
from ..laplace.loads import Load, initial_load, levels
from ..laplace.places import Places
from ..model.formula import x
from ..model.functions import is_constant
from ..numeric.arithmetics import Complexes, Floats, Indices, Reals
from ..threads import cached_property


class InitialProfile:
    """The initial profile among the loads. Make and use it inside `arithmetic.working()`."""

    def __init__(self, body: Body, loads: list[Load]) -> None:
        self.body, self.ar = body, body.arithmetic
        self.i = self.ar.namespace["imaginary_unit"]()
        load = initial_load(loads)
        self.levels = levels(self.ar, load, range(body.count))
        self.curves: list[tuple[int, Pieces]] = []  # they add to the constant `levels`
        for layer, profile in load.profiles.items():
            if not is_constant(profile):
                with located(f"layer {layer + 1}: initial"):
                    self.curves += [
                        (layer, part)
                        for part in expand(self.ar, profile, x, *body.edges[layer : layer + 2])
                    ]

    @cached_property
    def totals(self) -> Floats:
        """∫ f dy over each layer."""
        totals = self.levels * self.body.thickness
        for layer, part in self.curves:
            totals[layer] += self.ar.real(_whole(part, self.ar.zeros(1)))[0]
        return totals

    def height(self) -> float:
        """About the largest mean of |f| over a layer."""
        ar, h = self.ar, self.body.thickness
        means = [_whole(part.envelope, ar.zeros(1))[0] / h[layer] for layer, part in self.curves]
        return float(ar.size(np.append(self.levels, means)).max())

    def behind_right_edge(self, k: Complexes) -> Complexes:
        return self._across(k, self.curves)

    def ahead_of_left_edge(self, k: Reals) -> Complexes:
        """∫ exp(iky) f dy over each layer."""
        return self._across(k, self._mirrored)

    def around(self, places: Places, k: Complexes) -> tuple[Complexes, Complexes]:
        """behind and ahead as [place, node]."""
        where, depth = places.layer, places.depths(self.body)
        behind, ahead = (
            self._level(where, span, k) for span in (depth, self.body.thickness[where] - depth)
        )
        for layer, part, chosen, points in self._met(places):
            behind[chosen] += _up_to(part, points, self.i * k[layer], closed=True)
            ahead[chosen] += _up_to(part.mirrored(), -points, self.i * k[layer], closed=False)
        return behind, ahead

    @cached_property
    def _mirrored(self) -> list[tuple[int, Pieces]]:
        return [(layer, part.mirrored()) for layer, part in self.curves]

    def _across(self, k: Reals, curves: list[tuple[int, Pieces]]) -> Complexes:
        integrals = self._level(np.arange(self.body.count), self.body.thickness, k)
        for layer, part in curves:
            integrals[layer] += _whole(part, self.i * k[layer])
        return integrals

    def _level(self, layer: Indices, span: Reals, k: Reals) -> Complexes:
        rate = -self.i * k[layer]
        return -self.ar.decay(rate * span[:, None])[1] / rate * self.levels[layer, None]

    def _met(self, places: Places) -> Iterator[tuple[int, Pieces, Indices, Complexes]]:
        """Each curve with its layer, and the indices and points of the places in it."""
        points = places.points(self.body)
        for layer, part in self.curves:
            if (chosen := np.flatnonzero(places.layer == layer)).size:
                yield layer, part, chosen, points[chosen]


def _whole(part: Pieces, s: Complexes) -> Complexes:
    return part.moments(part.edges[:1], part.edges[-1:], s)[0]


def _up_to(part: Pieces, points: Complexes, s: Complexes, closed: bool) -> Complexes:
    """The moments from the first edge to each point. A delta at a point between the edges counts if `closed`."""
    moments, inside = part.ar.zeros((len(points), len(s))), np.flatnonzero(points > part.edges[0])
    moments[inside] = part.moments(np.repeat(part.edges[:1], len(inside)), points[inside], s)
    for index in part.impulsive if closed else ():
        if 0 < index < len(part.edges) - 1:
            moments[points == part.edges[index]] += part.impulses[index]
    return moments
