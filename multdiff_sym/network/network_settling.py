"""How slowly a network may settle, which is `laplace/settling.py` for several species.

Its modes are those of its groups. Within a group, matter may have to pass through every species on
its way out, so the time is bounded by the product of all their factors.

Every network here is in doubles.
"""

import math

import numpy as np

from ..laplace import settling
from ..layers.time_scales import peclet_numbers
from ..numeric.arithmetics import DOUBLES, Floats, Indices, Mask
from .reaction_table import descent, groups_of
from .species_network import Network


def bits_of_slowest_time(network: Network) -> int:
    """A bound on log₂ of the time that any species takes to settle."""
    with DOUBLES.working():
        slowest = max(_bits_of_group(network, group) for group in network.groups)
    return math.ceil(slowest) + len(network.groups).bit_length()  # along a chain, times add up


def _bits_of_group(network: Network, group: Indices) -> float:
    table = network.reactions
    bits = float(settling.bits_of_shape(network.geometry))
    for species in group:
        is_own = table.reactant == species
        is_in_cycle = is_own & np.isin(table.product, group)
        rates = np.append(table.rate[is_own], _typical_rates(network)[is_own])
        bits += settling.bits_of_properties(network.bodies[species])
        bits += 2 * settling.bits_from_one(rates)
        bits += settling.bits_from_one(table.stoichiometry[is_in_cycle])
    if len(group) > 1:
        bits += _e_folds_to_escape(network, group) / math.log(2)
    return bits


def _typical_rates(network: Network) -> Floats:
    """By reaction. A graded rate may pass through 0, so its mean counts, and not its least."""
    rates = network.reactions.rate.copy()
    for entry, grading in network.graded_rates.items():
        rates[entry] = grading.shares @ grading.in_doubles.decay
    return rates


def _e_folds_to_escape(network: Network, group: Indices) -> float:
    """By how much a cycle can hold matter back, through flows and reactions with no way back.

    If matter can leave only as a species that reacts on its way, then only the share
    exp(−Thiele modulus) gets through a layer. So it is for exp(−Péclet number) against a flow.
    """
    table, thickness = network.reactions, network.geometry.thickness
    is_one_way = network.descends[table.reactant, table.product] & ~_has_way_back(network)
    bodies = {index: network.bodies[index] for index in group if network.is_mobile[index]}
    e_folds = 0.0
    for species, body in bodies.items():
        own = is_one_way & (table.reactant == species)
        rates = np.bincount(table.layer[own], table.rate[own], minlength=len(thickness))
        roots = body.layers.inverse_root_diffusivity.copy()
        for layer, grading in body.layers.gradings.items():
            roots[layer] = grading.shares @ grading.in_doubles.diffusivity**-0.5
        e_folds += (thickness * np.sqrt(rates) * roots).sum()

    signs = {sign for body in bodies.values() for sign in settling.flow_directions(body)}
    if len(signs) > 1 or is_one_way[np.isin(table.reactant, group)].any():
        e_folds += sum(peclet_numbers(body.layers, thickness).sum() for body in bodies.values())
    return e_folds


def _has_way_back(network: Network) -> Mask:
    """By reaction: whether, everywhere in its layer, its product turns into its reactant again."""
    table = network.reactions
    found = np.zeros(len(table.layer), bool)
    for layer in np.unique(table.layer):
        own = table.layer == layer
        found[own] = _descent_in(network, layer)[table.reactant[own], table.product[own]]
    return found


def _descent_in(network: Network, layer: int) -> Mask:
    """`Network.descends` for the reactions that act throughout one layer."""
    table = network.reactions
    acts = (table.layer == layer) & (table.rate > 0) & (table.stoichiometry > 0)
    for entry, grading in network.graded_rates.items():
        acts[entry] &= grading.in_doubles.decay.min() > table.rate[entry] * DOUBLES.tolerance
    return descent(len(network.names), table.reactant[acts], table.product[acts])


def may_settle_as_power(network: Network) -> bool:
    """Whether it has a store without end, or an infinite layer in which matter only spreads."""
    if any(settling.has_endless_store(body) for body in network.bodies):
        return True
    return any(
        not _is_lost(network, layer, group) and not _is_carried(network, layer, group)
        for layer in np.flatnonzero(network.geometry.is_infinite)
        for group in _mobile_groups_in(network, layer)
    )


def settles_logarithmically(network: Network) -> bool:
    """Whether some mobile species spreads for ever around an infinite cylinder."""
    if not network.geometry.last.settles_logarithmically:
        return False
    last = network.geometry.count - 1
    return not all(_is_lost(network, last, group) for group in _mobile_groups_in(network, last))


def _mobile_groups_in(network: Network, layer: int) -> list[Indices]:
    """The groups under the reactions of one layer, if they have a mobile species."""
    groups = groups_of(_descent_in(network, layer))
    return [group for group in groups if network.is_mobile[group].any()]


def _is_lost(network: Network, layer: int, group: Indices) -> bool:
    """Whether a group dies out in a uniform layer by its decays and reactions.

    It does if all eigenvalues of their matrix are positive, and clear of its rounding.
    """
    decays = np.array([network.bodies[species].layers.decay[layer] for species in group])
    reactions = network.rate_matrix[group][:, group, layer]
    least = np.linalg.eigvals(reactions + np.diag(decays)).real.min()
    terms = np.abs(reactions).sum() + np.abs(decays).sum()
    return bool(least > 16 * len(group) * DOUBLES.tolerance * terms)


def _is_carried(network: Network, layer: int, group: Indices) -> bool:
    """Whether some species of the group flow in this layer, and all of those the same way."""
    drifts = np.array([network.bodies[species].layers.drift[layer] for species in group])
    return bool((drifts > 0).any() != (drifts < 0).any())
