"""The fastest rate at which a network can grow by itself: a contour must pass to the right of it.

It can grow through a negative decay, through a face with feedback (`laplace.growth`), or through a
cycle whose stoichiometries multiply to more than 1. If it has none of these, nothing is computed.
Otherwise the rate is found by multisection, with the `StabilityTest`.
"""

import math

import numpy as np
from flint import arb

from ...errors import AccuracyError
from ...layers import singularities
from ...model.numbers import packed
from ...model.species import reactions_in
from ...numeric.arithmetics import Balls
from ...numeric.bits import DOUBLE_BITS, GUARD_BITS, NEGLIGIBLE_BITS
from ..species_network import Network
from .network_stability import StabilityTest

_TRIALS = 7  # values of s in each step of the search, which then gains three bits
_OFF_ROUND = 0.987  # keeps the trials off round numbers, on which a mode may lie
# The result's margin, as a share of the bound on it. That is above the error of the transform in
# doubles, and is harmless until rate·t nears 1e11.
_MARGIN = 1e-11
# Doubles tell the sign of a mode that is at least this share of the bound on it.
_CLEAR_OF_ZERO = 1e-6
# The margin covers the rounding of a cycle that is so many times faster than the bound.
_MOST_SPEEDUP = 100
# Elements are tested with these two numbers of bits near s = 0, and so far below the bound on
# the rate. A deeper test would take too many cells around a sphere or a cylinder.
_ELEMENT_BITS = (DOUBLE_BITS, DOUBLE_BITS + GUARD_BITS // 2)
_ELEMENT_DEPTH = 128


def own_growth(network: Network) -> float:
    """A bound on the rate of growth with the faces aside. It is 0 if nothing grows there."""
    of_species = max(singularities.fastest_own_growth(body.layers) for body in network.bodies)
    if not _has_gaining_cycle(network):
        return of_species
    table = network.reactions
    count = len(network.names)
    gains = np.zeros((network.geometry.count, count, count))
    np.add.at(gains, (table.layer, table.product, table.reactant), table.rate * table.stoichiometry)
    in_cycles = gains.max(axis=0) * network.descends.T
    return of_species + float(np.abs(np.linalg.eigvals(in_cycles)).max())


def _has_gaining_cycle(network: Network) -> bool:
    """Whether the stoichiometries round some cycle multiply to more than 1.

    If not, the species have weights under which no reaction gains. The algorithm of Bellman and
    Ford looks for those, in balls so that a product of exactly 1 is no gain.
    """
    table = network.reactions
    layers = range(network.geometry.count)
    stated = [each.stoichiometry for k in layers for each in reactions_in(network.problem, k)]
    is_in_cycle = network.descends[table.reactant, table.product] & (table.rate > 0)
    steps = {(table.reactant[k], table.product[k], stated[k]) for k in np.flatnonzero(is_in_cycle)}
    if all(isinstance(factor, float) and factor <= 1 for *_, factor in steps):
        return False

    reactants, products, factors = zip(*steps, strict=True)
    ar = Balls(NEGLIGIBLE_BITS)
    with ar.working():
        exact = ar.reals(packed(list(factors)))
        weights = [arb(1)] * len(network.names)
        for _ in network.names:
            has_changed = False
            for reactant, product, factor in zip(reactants, products, exact, strict=True):
                if factor * weights[product] > weights[reactant]:
                    weights[reactant] = factor * weights[product]
                    has_changed = True
            if not has_changed:
                return False
    return True


def growth_bound(network: Network, own: float) -> float:
    """The scale of the growth rate, from the `own_growth`. It is 0 if nothing can grow."""
    if not any(body.has_feedback for body in network.bodies):
        return own
    return own + max(singularities.focus(body.layers) for body in network.bodies)


def growth_rate(network: Network, bound: float) -> float:
    """A number just above the rightmost mode of a network in doubles, or 0 if none is positive."""
    if bound == 0:
        return 0.0
    depth = NEGLIGIBLE_BITS  # a rate below 2^−depth counts as no growth
    if network.has_elements:
        depth = _ELEMENT_DEPTH - math.floor(math.log2(bound))
    if is_stable(network, bound, depth):
        return 0.0

    test = fine_enough_test(network, bound)
    high = 2 * bound
    while not test(np.array([high]))[0]:
        high *= 4
        if high > bound / _MARGIN:
            raise AccuracyError("the growth rate of the species cannot be found; rescale the units")
    margin = _MARGIN * high
    low = 0.0
    while high - low > margin:
        trials = low + (high - low) * (np.arange(_TRIALS) + _OFF_ROUND) / (_TRIALS + 1)
        unstable = np.flatnonzero(~test(trials))
        first_stable = unstable[-1] + 1 if unstable.size else 0
        low, high = np.concatenate([[low], trials, [high]])[first_stable : first_stable + 2]
    return float(high) + margin


def is_stable(network: Network, bound: float, depth: int) -> bool | None:
    """Whether no mode grows faster than 2^−depth, or None if that cannot be decided.

    The network is in doubles, and `bound` is its `growth_bound`.
    """
    test = fine_enough_test(network, bound)
    just_above, just_below = test(_CLEAR_OF_ZERO * bound * np.array([1, -1]))
    if not just_above:
        return False
    return True if just_below else _is_stable_near_zero(network, depth)


def _is_stable_near_zero(network: Network, depth: int) -> bool | None:
    """The same in enough precision to tell 2^−depth from 0. Two discretisations must agree."""
    s = np.array([arb((1, -depth))])
    resolutions = _ELEMENT_BITS if network.has_elements else (None,)
    least_bits = max(depth, 0) + 2 * GUARD_BITS
    for bits in least_bits, 2 * least_bits:
        found = [_test_in_balls(network, bits, each).responses(s) for each in resolutions]
        log_sizes = np.array([each.log_sizes for each in found])
        if (log_sizes == np.inf).any():
            continue
        # Where the error decides, ū is about its reciprocal, and so differs by many e-folds.
        is_agreed = np.allclose(log_sizes, log_sizes[-1], rtol=0, atol=0.01, equal_nan=True)
        return bool(found[-1].is_positive[0]) if is_agreed else None
    return None


def fine_enough_test(network: Network, bound: float) -> StabilityTest:
    """That of a network in doubles, or in balls if its fast cycles would round the growth away."""
    speedup = float(network.circulation.max()) / bound
    if speedup <= _MOST_SPEEDUP:
        return StabilityTest(network)
    return _test_in_balls(network, DOUBLE_BITS + math.ceil(math.log2(speedup)), None)


def _test_in_balls(network: Network, bits: int, resolved_bits: int | None) -> StabilityTest:
    ar = Balls(bits)
    with ar.working():
        return StabilityTest(Network(network.problem, ar, resolved_bits))
