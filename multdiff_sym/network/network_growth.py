"""The fastest rate at which a network can grow by itself: a contour must pass to the right of it.

It can grow through a negative decay, through a face with feedback (`laplace.growth`), or through a
cycle whose stoichiometries multiply to more than 1. If it has none of these, nothing is computed.

Reactions only ever add to their products, so by the theorem of Perron and Frobenius the rightmost
mode is real. A real s lies above it just if a unit source of every species, everywhere, has a
positive transform ū(s). The rate is found by multisection with that test. ū is sampled in every
cell that the properties and rates need, at so many irregular places that no wave can hide.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import arb

from ..errors import AccuracyError
from ..laplace.fields import Request
from ..laplace.loads import Load
from ..laplace.places import LEFT_EDGE, Places
from ..layers import singularities
from ..model.numbers import packed
from ..model.species import reactions_in
from ..numeric.arithmetics import Balls, Floats, Mask, OutOfPrecision, Reals
from ..numeric.bits import DOUBLE_BITS, GUARD_BITS, NEGLIGIBLE_BITS
from .network_loads import NetworkLoad
from .network_transfer import NetworkTransfer
from .species_network import Network

_TRIALS = 7  # values of s in each step of the search, which then gains three bits
_OFF_ROUND = 0.987  # keeps the trials off round numbers, on which a mode may lie
# The result's margin, as a share of the bound on it. That is above the error of the transform in
# doubles, and is harmless until rate·t nears 1e11.
_MARGIN = 1e-11
# Doubles tell the sign of a mode that is at least this share of the bound on it.
_CLEAR_OF_ZERO = 1e-6
# A sample may be negative by this share of the largest one, as it is 0 on a face that is held.
_NOISE = 1e-9
# The places in each cell, as shares of its width: its ends, and multiples of the golden ratio.
_SHARES = np.append([0, 1], np.arange(1, 15) * (math.sqrt(5) - 1) / 2 % 1)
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
    depth = _ELEMENT_DEPTH - math.floor(math.log2(bound))
    if is_stable(network, bound, depth if network.has_elements else NEGLIGIBLE_BITS):
        return 0.0

    test = StabilityTest(network)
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
    """Whether no mode grows faster than 2^−depth, or None if the error of elements decides that.

    The network is in doubles, and `bound` is its `growth_bound`.
    """
    just_above, just_below = StabilityTest(network)(_CLEAR_OF_ZERO * bound * np.array([1, -1]))
    if not just_above:
        return False
    return True if just_below else _is_stable_near_zero(network, depth)


def _is_stable_near_zero(network: Network, depth: int) -> bool | None:
    """The same in enough precision to tell 2^−depth from 0. Two discretisations must agree."""
    ar = Balls(max(depth, 0) + 2 * GUARD_BITS)
    s = np.array([arb((1, -depth))])
    with ar.working():
        if not network.has_elements:
            return bool(StabilityTest(Network(network.problem, ar))(s)[0])
        coarse, fine = (
            StabilityTest(Network(network.problem, ar, bits)).responses(s) for bits in _ELEMENT_BITS
        )
    # Where the error decides, ū is about its reciprocal, and so differs by many e-folds.
    if not np.allclose(coarse.log_sizes, fine.log_sizes, rtol=0, atol=0.01, equal_nan=True):
        return None
    return bool(fine.is_positive[0])


class UnitResponses(NamedTuple):
    """By s: whether ū is positive everywhere, and by species the logarithm of its largest size."""

    is_positive: Mask
    log_sizes: Floats  # NaN where s is too low for ū to exist


class StabilityTest:
    """Whether real values of s lie above every mode. Make and use it inside `working()`."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.ar = network.arithmetic
        self._places = _samples(network)
        everywhere = dict.fromkeys(range(network.geometry.count), 1.0)
        source = Load("source", 1.0, profiles=everywhere)
        parts = dict.fromkeys(range(len(network.names)), source)
        self._load = NetworkLoad("source", 1.0, profiles=everywhere, parts=parts)

    def __call__(self, s: Reals) -> Mask:
        """By s."""
        return self.responses(s).is_positive

    def responses(self, s: Reals) -> UnitResponses:
        """Those to the unit source."""
        ar = self.ar
        is_positive = self._is_above_own_modes(s)
        log_sizes = np.full((len(s), len(self.network.names)), np.nan)
        candidates = np.flatnonzero(is_positive)
        if candidates.size:
            u = self._transform(s[candidates])
            largest = ar.size(u).max(axis=2)
            log_sizes[candidates] = ar.log_size(largest)
            is_positive[candidates] = (u >= -_NOISE * largest[..., None]).all(axis=(1, 2))
        is_finite = (log_sizes < np.inf).all(axis=1)
        return UnitResponses(is_positive & is_finite, log_sizes)

    def _transform(self, s: Reals) -> Reals:
        """ū by s, species and place. It is NaN where it cannot be found, as on a mode."""
        ar = self.ar
        request = Request(("u",), self._places, math.inf, float(ar.size(s).max()))
        try:
            transfer = NetworkTransfer(self.network, self._load, request)
            return ar.real(transfer(s + ar.zeros(1))["u"].values)
        except OutOfPrecision:
            if len(s) > 1:
                return np.concatenate([self._transform(s[[k]]) for k in range(len(s))])
            return ar.binary(np.full((1, len(self.network.names), len(self._places)), np.nan))

    def _is_above_own_modes(self, s: Reals) -> Mask:
        """By s: whether it is above the poles of the stores, and the modes of infinite layers."""
        network, ar = self.network, self.ar
        poles = np.concatenate([singularities.poles(body.layers) for body in network.bodies])
        is_above = np.asarray(ar.floats(s) >= poles.max(initial=-math.inf))
        for layer in np.flatnonzero(network.geometry.is_infinite):
            rates = [body.layers.rate(s + ar.zeros(1))[:, layer] for body in network.bodies]
            matrices = np.repeat(network.rate_matrix[:, :, [layer]], len(s), axis=2)
            for species, rate in enumerate(rates):
                matrices[species, species] += ar.real(rate)
            is_above &= _has_positive_pivots(matrices)
        return is_above


def _has_positive_pivots(matrices: Reals) -> Mask:
    """Along the last axis: whether each is an M-matrix, by Gaussian elimination."""
    is_positive = np.ones(matrices.shape[-1], bool)
    while len(matrices):
        pivot = matrices[0, 0]
        is_positive &= np.asarray(pivot > 0, bool)
        multipliers = matrices[1:, :1] / np.where(is_positive, pivot, 1)
        matrices = matrices[1:, 1:] - multipliers * matrices[:1, 1:]
    return is_positive


def _samples(network: Network) -> Places:
    """The places at which ū is tested. In an infinite layer, that is its surface."""
    geometry, ar = network.geometry, network.arithmetic
    by_layer = [np.zeros(1) if is_infinite else _SHARES for is_infinite in geometry.is_infinite]
    for grading in network.gradings:
        layer = grading.index
        depths = ar.difference(grading.cuts, geometry.edges[[layer]])
        cuts = ar.floats(depths / geometry.thickness[layer])
        in_cells = cuts[:-1, None] + np.diff(cuts)[:, None] * _SHARES
        by_layer[layer] = np.union1d(by_layer[layer], np.clip(in_cells, 0, 1))
    layers = np.repeat(np.arange(geometry.count), [len(shares) for shares in by_layer])
    numbers, number = np.unique(np.concatenate(by_layer), return_inverse=True)
    return Places(layers, np.full(len(layers), LEFT_EDGE), number, numbers)
