"""Where a load leaves a species at exactly 0, because a stirred layer is held at that value.

A stirred layer is solved with a huge conductivity. A species that a face holds at 0 in such a layer
then has a tiny value there, and passes that on to its daughters and to the next layer. If there is
nothing else of a species, the tiny value would be its whole scale. So a search through the
reactions and the layers finds what the load truly reaches, and the rest is set to 0.
"""

from typing import NamedTuple

import numpy as np

from ...numeric.arithmetics import Mask
from ..network_loads import NetworkLoad
from ..species_network import Network


class Reach(NamedTuple):
    """By species and layer: whether any of it arrives there, and whether ū may differ from 0."""

    is_fed: Mask
    is_present: Mask


def reach_of(network: Network, load: NetworkLoad) -> Reach | None:
    """It is None if no stirred layer is held at 0. All zeros are then exact by themselves."""
    is_held = _held_at_zero(network, load)
    if not is_held.any():
        return None

    is_fed = np.zeros(is_held.shape, bool)
    for species, part in load.parts.items():
        is_fed[species, list(part.profiles)] = True
        if part.side:
            is_fed[species, 0 if part.side == "left" else -1] = True
    while True:
        is_present = is_fed & ~is_held
        grown = is_fed | _fed_by(network, is_present)
        if (grown == is_fed).all():
            # What arrives in a layer that is held at 0 flows on through the others, to the face.
            is_passed = is_held & (is_fed & is_held).any(axis=1, keepdims=True)
            return Reach(is_fed | is_passed, is_present)
        is_fed = grown


def _held_at_zero(network: Network, load: NetworkLoad) -> Mask:
    """By species and layer: whether nothing resists between it and a face with the value 0."""
    count = network.geometry.count
    is_held = np.zeros((len(network.names), count), bool)
    for species in network.mobile.tolist():
        body = network.bodies[species]
        part = load.parts.get(species)
        resists_before = np.isin(np.arange(count), body.imperfect + 1)
        resists_after = np.isin(np.arange(count), body.imperfect)
        for side, face in body.faces.items():
            if face.b != 0 or (part is not None and part.side == side):
                continue
            inwards = slice(None, None, 1 if side == "left" else -1)
            contacts = resists_before if side == "left" else resists_after
            is_short = ~(body.layers.has_resistance | contacts)
            is_held[species, inwards] |= np.logical_and.accumulate(is_short[inwards])
    return is_held


def _fed_by(network: Network, is_present: Mask) -> Mask:
    """What those feed in one step: their products, and themselves in the adjacent layers."""
    table = network.reactions
    is_fed = np.zeros(is_present.shape, bool)
    acts = network.arithmetic.log_size(table.rate * table.stoichiometry) > -np.inf
    acts &= is_present[table.reactant, table.layer]
    is_fed[table.product[acts], table.layer[acts]] = True

    moves = is_present & network.is_mobile[:, None]
    is_fed[:, 1:] |= moves[:, :-1]
    is_fed[:, :-1] |= moves[:, 1:]
    return is_fed
