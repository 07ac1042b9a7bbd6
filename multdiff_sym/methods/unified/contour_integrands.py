"""The factor in the integrand of the unified transform that depends on position.

In a layer it is the inverse Fourier integrand of `symbolic.global_relation`, at k = ν/√D, for a
load whose time transform is 1. Sheils integrates the initial profile's part over the real line.
Here the profile is split at x, which lets both halves move to the contour, so that early times cost
no more than late ones.

The integrand is the sum of a wave from the left and a wave from the right. These cancel in a layer
that is nearly steady. They are kept apart, so that the caller can see how many digits that costs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...laplace.body import Body
from ...laplace.fields import Quantity
from ...laplace.places import Places
from ...numeric.arithmetics import DOUBLES, Complexes, Floats
from ...symbolic import global_relation
from ..fourier import InitialProfile
from .edge_system import Edges, solve_edges


class _Profile(NamedTuple):
    """The transforms of the initial profile, as `symbolic.global_relation` names them."""

    behind_edge: Complexes  # behind(h), by layer and node
    ahead_of_edge: Complexes  # ahead(0), by layer and node
    behind: Complexes  # by place and node
    ahead: Complexes  # by place and node
    total: Floats  # ∫ f dy by layer, as a column


class _Wave(NamedTuple):
    """What one of the two waves is made of. The parts that belong to the other are 0."""

    edges: Edges
    profile: _Profile


class Integrands:
    """The integrands of some quantities at fixed places. Use it inside `DOUBLES.working()`."""

    def __init__(
        self, body: Body, initial: InitialProfile, quantities: tuple[Quantity, ...], places: Places
    ) -> None:
        self.body = body
        self._initial = initial
        self._quantities = quantities
        self._places = places
        self._y = places.depths(body)[:, None]
        self._h = body.thickness[:, None]
        self._D = body.layers.diffusivity[:, None]
        self._gamma = body.layers.conductivity[:, None]
        self._dk_by_dnu = body.layers.inverse_root_diffusivity[:, None]

    def at(self, side: str | None, nu: Complexes) -> Iterator[tuple[Quantity, Complexes]]:
        """Each quantity with its integrand by column and node, once for each of the two waves.

        The load is on the face `side`, or is the initial profile if that is None.
        """
        k = self._dk_by_dnu * nu
        profile = self._initial_transforms(k) if side is None else self._no_profile(k)
        edges = solve_edges(self.body, k, side, profile.behind_edge, profile.ahead_of_edge)

        for wave in _split(edges, profile):
            u, flux = self._at_places(k, wave)
            for name in self._quantities:
                if name == "amount":
                    yield name, self._amount(k, wave)
                elif name == "u":
                    yield name, u
                elif name == "flux":
                    yield name, flux
                else:
                    # Integrating the flux over time divides it by −ν². The term that this leaves at
                    # t = 0 has no pole above the contour, and so its integral is 0.
                    yield name, -flux / (nu * nu)

    def _initial_transforms(self, k: Complexes) -> _Profile:
        initial = self._initial
        behind, ahead = initial.around(self._places, k)
        return _Profile(
            behind_edge=initial.behind_right_edge(k),
            ahead_of_edge=initial.ahead_of_left_edge(k),
            behind=behind,
            ahead=ahead,
            total=initial.totals[:, None],
        )

    def _no_profile(self, k: Complexes) -> _Profile:
        by_layer = np.zeros_like(k)
        by_place = np.zeros((1, 1))
        return _Profile(by_layer, by_layer, by_place, by_place, np.zeros_like(self._h))

    def _at_places(self, k: Complexes, wave: _Wave) -> tuple[Complexes, Complexes]:
        """The integrands of u and of the flux, by place and node."""
        layer = self._places.layer
        constants = (k[layer], self._D[layer], self._gamma[layer], self._h[layer])
        edges = [edge[layer] for edge in wave.edges]
        u, flux = global_relation.integrands()(
            DOUBLES, *constants, self._y, *edges, wave.profile.behind, wave.profile.ahead
        )
        return u * self._dk_by_dnu[layer], flux * self._dk_by_dnu[layer]

    def _amount(self, k: Complexes, wave: _Wave) -> Complexes:
        """The integrand of ∫ c·u dy, by layer and node."""
        constants = (k, self._D, self._gamma, np.expm1(1j * k * self._h))
        profile = (wave.profile.behind_edge, wave.profile.ahead_of_edge, wave.profile.total)
        [content] = global_relation.content_integrand()(DOUBLES, *constants, *wave.edges, *profile)
        return content * self._dk_by_dnu * self.body.layers.capacity[:, None]


def _split(edges: Edges, profile: _Profile) -> tuple[_Wave, _Wave]:
    """The wave from the left edge and the profile behind a point, and the wave from the right."""
    zero = np.zeros_like(edges.U_left)
    zero_by_place = np.zeros_like(profile.behind)
    halved = profile._replace(total=profile.total / 2)
    from_left = _Wave(
        edges._replace(U_right=zero, J_right=zero),
        halved._replace(ahead_of_edge=zero, ahead=zero_by_place),
    )
    from_right = _Wave(
        edges._replace(U_left=zero, J_left=zero),
        halved._replace(behind_edge=zero, behind=zero_by_place),
    )
    return from_left, from_right
