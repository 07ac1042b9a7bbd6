"""How slowly a network may settle, which is `laplace/settling.py` for several species.

Its modes are those of its groups. Within a group, matter may have to pass through every species on
its way out, so the time is bounded by the product of all their factors.

Every network here is in doubles.
"""

import math

import numpy as np

from ...errors import AccuracyError
from ...laplace import settling
from ...laplace.mesh import Mesh
from ...layers.time_scales import peclet_numbers
from ...numeric.arithmetics import DOUBLES, Floats, Indices, Mask
from ..medium import Medium
from ..reaction_table import descent, groups_of
from ..species_network import Network

# An eigenvalue is taken to be positive if it is above this share of its matrix.
_CLEAR_OF_ZERO = 1e-13
# A rate counts as falling to 0 if it changes by this factor within this share of its layer.
_STEEP_RATIO = 2
_NARROWEST = 1e-9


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
        rates = np.append(table.rate[is_own], _slow_rates(network, species))
        bits += settling.bits_of_properties(network.bodies[species])
        bits += 2 * settling.bits_from_one(rates)
        bits += settling.bits_from_one(table.stoichiometry[is_in_cycle])
    if len(group) > 1:
        bits += _e_folds_to_escape(network, group) / math.log(2)
    return bits


def _slow_rates(network: Network, species: int) -> Floats:
    """Of its graded rates and decays: the means if it is mobile, and else the values everywhere."""
    reactants = network.reactions.reactant
    gradings = [each for k, each in network.graded_rates.items() if reactants[k] == species]
    if network.is_mobile[species]:
        return np.array([each.shares @ each.in_doubles.decay for each in gradings])
    gradings += network.bodies[species].layers.gradings.values()
    return np.concatenate([[], *(each.in_doubles.decay for each in gradings)])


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
        for layer in np.flatnonzero(network.geometry.is_infinite).tolist()
        for group in _mobile_groups_in(network, layer)
    )


def check_limit(network: Network) -> None:
    """Refuse a network whose mesh cannot follow it as t → ∞. Call it inside `working()`."""
    if _settles_logarithmically(network):
        raise AccuracyError(
            "around an infinite cylinder, a species and the mobile ones that it is made from must "
            "all decay or react in the last layer; give that layer a thickness, or ask for a time"
        )
    for species in network.immobile:
        if _has_vanishing_loss(network, species):
            raise AccuracyError(
                f"{network.names[species]} is immobile, and the rate at which it is lost falls to "
                "0 at a point; keep that rate above 0, or ask for a time"
            )


def _settles_logarithmically(network: Network) -> bool:
    """Whether some mobile species spreads for ever around an infinite cylinder."""
    if not network.geometry.last.settles_logarithmically:
        return False
    last = network.geometry.count - 1
    return not all(_is_lost(network, last, group) for group in _mobile_groups_in(network, last))


def least_loss_from_cycles(network: Network) -> float:
    """A rate at which every cycle loses matter in every layer, or 0 if none is known."""
    if network.is_graded.any():
        return 0.0
    cycles = [group for group in network.groups if len(group) > 1]
    layers = range(network.geometry.count)
    return min(_least_loss(network, layer, group) for group in cycles for layer in layers)


def _has_vanishing_loss(network: Network, species: int) -> bool:
    """Whether the rate at which a species decays and reacts falls to 0 other than by a jump.

    An immobile one then lingers ever nearer to that point, where no mesh can follow it. Cells in
    which the rate changes much are halved, until there are none or they are very narrow.
    """
    geometry, line = network.geometry, DOUBLES.line
    cells = Mesh(geometry, [grading.cuts for grading in network.gradings]).cells
    cells = cells[np.flatnonzero(network.is_graded[cells.layer])]
    layer, inner, outer = cells.layer, cells.inner, cells.outer
    while layer.size:
        medium = Medium.on_nodes(network, layer, inner, outer)
        local = medium.properties
        loss = local.decay[species] + medium.reactions[species, species] / local.capacity[species]
        is_steep = _STEEP_RATIO * np.abs(loss).min(axis=1) < np.abs(loss).max(axis=1)
        layer, inner, outer = layer[is_steep], inner[is_steep], outer[is_steep]
        if (DOUBLES.difference(outer, inner) < _NARROWEST * geometry.thickness[layer]).any():
            return True
        middle = line.add(inner, line.add(outer, -inner) / 2)
        layer, inner, outer = np.tile(layer, 2), np.append(inner, middle), np.append(middle, outer)
    return False


def _mobile_groups_in(network: Network, layer: int) -> list[Indices]:
    """The groups under the reactions of one layer, if they have a mobile species."""
    groups = groups_of(_descent_in(network, layer))
    return [group for group in groups if network.is_mobile[group].any()]


def _is_lost(network: Network, layer: int, group: Indices) -> bool:
    """Whether a group dies out in a uniform layer by its decays and reactions."""
    return _least_loss(network, layer, group) > 0


def _least_loss(network: Network, layer: int, group: Indices) -> float:
    """The least eigenvalue of those decays and reactions, or 0 unless it is clearly positive."""
    decays = np.array([network.bodies[species].layers.decay[layer] for species in group])
    reactions = network.rate_matrix[group][:, group, layer]
    least = np.linalg.eigvals(reactions + np.diag(decays)).real.min()
    terms = np.abs(reactions).sum() + np.abs(decays).sum()
    return float(least) if least > _CLEAR_OF_ZERO * terms else 0.0


def _is_carried(network: Network, layer: int, group: Indices) -> bool:
    """Whether some species of the group flow in this layer, and all of those the same way."""
    drifts = np.array([network.bodies[species].layers.drift[layer] for species in group])
    return bool((drifts > 0).any() != (drifts < 0).any())
