"""A bound on |Im s| for the modes of a group of species, from the numerical range.

A group is a set of species that feed one another. With the capacity c, and the product Θ of its
partition ratios (`Body.to_activity`), take z = √(c·Θ)·u·exp(a) as the variable of each species. Its
transport is then a symmetric operator for any constant a, which is called its *log scale*. An
immobile species may have another a in each layer. The reactions become a matrix S at each point,
and by Bendixson's theorem

    |Im s| ≤ the largest norm of (S − Sᵀ)/2.

Osborne's balancing chooses the log scales to make that small. It is 0 under detailed balance. A
flow is made symmetric by a further factor exp(−∫ v/2D dx), which leaves S as it is only if all
mobile species have the same v/D. Otherwise no reaction counts as balanced by its reverse.

Matrices here hold logarithms, by layer, product and reactant. Log scales are by layer and species.
"""

import numpy as np

from ...numeric.arithmetics import Floats, Indices, Mask
from ..species_network import Network

# Two numbers that differ by less than this share are equal but for the rounding of logarithms.
_ROUNDING = 1e-11
_MOST_SWEEPS = 30
# A reaction with no way back is balanced only as a → ∞. Two such steps make it underflow.
_LONGEST_STEP = 1000.0


def mode_height(network: Network, group: Indices) -> float:
    """The bound for one group of a network in doubles. Call this inside `DOUBLES.working()`."""
    if len(group) == 1:
        return 0.0
    least, largest = _log_entries(network, group)
    if not _have_one_drift(network, group):
        least = np.full_like(least, -np.inf)

    log_scales = _along_reversible_tree(largest)
    lowest = _height(least, largest, log_scales)
    for _ in range(_MOST_SWEEPS):
        if lowest == 0:
            break
        _balance(largest, log_scales, network.is_mobile[group])
        lowest = min(lowest, _height(least, largest, log_scales))
    return lowest


def _log_entries(network: Network, group: Indices) -> tuple[Floats, Floats]:
    """The least and the largest value in each layer of the entries of S, for log scales of 0."""
    table = network.reactions
    least_rates = table.rate.copy()
    for entry, grading in network.graded_rates.items():
        sampled_rates = grading.in_doubles.decay  # a graded rate is stored as a decay
        least_rates[entry] = max(sampled_rates.min(), 0)
    is_inside = np.isin(table.reactant, group) & np.isin(table.product, group)
    is_inside &= table.reactant != table.product
    where = (
        table.layer[is_inside],
        np.searchsorted(group, table.product[is_inside]),
        np.searchsorted(group, table.reactant[is_inside]),
    )
    gains = np.zeros((2, network.geometry.count, len(group), len(group)))
    for matrix, rates in zip(gains, (least_rates, table.rate), strict=True):
        np.add.at(matrix, where, (rates * table.stoichiometry)[is_inside])

    # A gain is a rate times its stoichiometry. The entry is the gain times √(c/Θ) of the reactant,
    # over that of the product.
    low, high = np.stack([_log_weights(network, species) for species in group], axis=-1)
    least = np.log(gains[0]) + low[:, None, :] - high[:, :, None]
    largest = np.log(gains[1]) + high[:, None, :] - low[:, :, None]
    return least, largest


def _log_weights(network: Network, species: int) -> Floats:
    """The least and the largest log √(c/Θ) of one species, by layer."""
    body = network.bodies[species]
    capacities = np.stack([body.layers.capacity] * 2)
    for layer, grading in body.layers.gradings.items():
        sampled = grading.in_doubles.capacity
        capacities[:, layer] = sampled.min(), sampled.max()
    ratios, _ = body.interface_rows
    log_partitions = np.cumsum(np.log(np.append(1.0, ratios)))
    return (np.log(capacities) - log_partitions) / 2


def _have_one_drift(network: Network, group: Indices) -> bool:
    """Whether v/D is the same function of position for all the mobile species."""
    stacks = [network.bodies[species].layers for species in group[network.is_mobile[group]]]
    if len(stacks) < 2:
        return True
    if any((stack.flux_has_u & stack.is_graded).any() for stack in stacks):
        return False
    drifts = np.array([stack.drift for stack in stacks])
    return bool((np.abs(drifts - drifts[0]) <= _ROUNDING * np.abs(drifts)).all())


def _along_reversible_tree(entries: Floats) -> Floats:
    """The log scales that balance the fastest reversible pairs, by Prim's algorithm.

    Under detailed balance that is the answer, which the sweeps would approach only slowly.
    """
    both_ways = entries + entries.swapaxes(1, 2)
    strength = both_ways.max(axis=0)
    log_scales = np.zeros(len(strength))
    is_placed = np.arange(len(log_scales)) == 0
    while not is_placed.all():
        placed, waiting = np.flatnonzero(is_placed), np.flatnonzero(~is_placed)
        links = strength[np.ix_(placed, waiting)]
        row, column = np.unravel_index(links.argmax(), links.shape)
        old, new = placed[row], waiting[column]
        if strength[old, new] > -np.inf:
            matrix = entries[both_ways[:, old, new].argmax()]
            log_scales[new] = log_scales[old] + (matrix[old, new] - matrix[new, old]) / 2
        is_placed[new] = True
    return np.tile(log_scales, (len(entries), 1))


def _balance(entries: Floats, log_scales: Floats, is_mobile: Mask) -> None:
    """One sweep, in place, which gives each species' row and column the same norm in turn."""
    for species in np.argsort(is_mobile, kind="stable"):
        offsets = log_scales[:, [species]] - log_scales
        axes = (0, 1) if is_mobile[species] else 1
        row = np.logaddexp.reduce(2 * (entries[:, species] + offsets), axis=axes)
        column = np.logaddexp.reduce(2 * (entries[:, :, species] - offsets), axis=axes)
        step = np.nan_to_num((column - row) / 4)  # 0 where it has no reactions
        log_scales[:, species] += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)


def _height(least: Floats, largest: Floats, log_scales: Floats) -> float:
    """The largest row sum of |S − Sᵀ|/2, which bounds its norm."""
    offsets = log_scales[:, :, None] - log_scales[:, None, :]
    forward = np.exp(largest + offsets)
    backward = np.exp(least + offsets).swapaxes(1, 2)
    surplus = np.where(backward >= (1 - _ROUNDING) * forward, 0, forward - backward)
    skew = np.maximum(surplus, surplus.swapaxes(1, 2)) / 2
    return float(skew.sum(axis=2).max())
