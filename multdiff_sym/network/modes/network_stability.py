"""Whether a real s lies above every mode of a network.

Reactions only ever add to their products, so by the theorem of Perron and Frobenius the rightmost
mode is real. A real s lies above it just if a unit source of every species, everywhere, has a
positive transform ū(s). That is sampled in every cell that the properties and rates need, at so
many irregular places that no wave can hide.
"""

import math
from typing import NamedTuple

import numpy as np

from ...laplace.fields import Request
from ...laplace.loads import Load
from ...laplace.places import LEFT_EDGE, Places
from ...layers import singularities
from ...numeric.arithmetics import Floats, Mask, OutOfPrecision, Reals
from ..network_loads import NetworkLoad
from ..species_network import Network
from ..transfer.network_transfer import NetworkTransfer

# A sample may be negative by this share of the largest one, as it is 0 on a face that is held.
_NOISE = 1e-9
# The places in each cell, as shares of its width: its ends, and multiples of the golden ratio.
_SHARES = np.append([0, 1], np.arange(1, 15) * (math.sqrt(5) - 1) / 2 % 1)


class UnitResponses(NamedTuple):
    """By s: whether ū is positive everywhere, and by species the logarithm of its largest size.

    That is NaN where s is too low for ū to exist, and infinite where the arithmetic has failed.
    """

    is_positive: Mask
    log_sizes: Floats


class StabilityTest:
    """The test, in the arithmetic of the network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.ar = network.arithmetic
        with self.ar.working():
            self._places = _samples(network)
        everywhere = dict.fromkeys(range(network.geometry.count), 1.0)
        source = Load("source", 1.0, profiles=everywhere)
        parts = dict.fromkeys(range(len(network.names)), source)
        self._load = NetworkLoad("source", 1.0, profiles=everywhere, parts=parts)

    def __call__(self, s: Reals) -> Mask:
        """By s: whether it is shown to lie above every mode."""
        return self.responses(s).is_positive

    def responses(self, s: Reals) -> UnitResponses:
        """Those to the unit source."""
        ar = self.ar
        log_sizes = np.full((len(s), len(self.network.names)), np.nan)
        with ar.working():
            s = ar.binary(s)
            is_positive = _is_above_poles(self.network, s) & is_above_far_modes(self.network, s)
            candidates = np.flatnonzero(is_positive)
            if candidates.size:
                is_positive[candidates], log_sizes[candidates] = self._sampled(s[candidates])
        return UnitResponses(is_positive, log_sizes)

    def _sampled(self, s: Reals) -> UnitResponses:
        ar = self.ar
        request = Request(("u",), self._places, math.inf, float(ar.size(s).max()))
        try:
            transfer = NetworkTransfer(self.network, self._load, request)
            u = ar.real(transfer(s + ar.zeros(1))["u"].values)
        except OutOfPrecision:  # as happens on a mode
            if len(s) == 1:
                failed = np.full((1, len(self.network.names)), np.inf)
                return UnitResponses(np.zeros(1, bool), failed)
            singly = [self._sampled(s[[index]]) for index in range(len(s))]
            return UnitResponses(*map(np.concatenate, zip(*singly, strict=True)))

        largest = ar.size(u).max(axis=2)
        noise = _NOISE * largest[..., None]
        log_sizes = ar.log_size(largest)
        is_accurate = (log_sizes < np.inf) & (ar.radius(u) <= noise).all(axis=2)
        is_positive = is_accurate & (u >= -noise).all(axis=2)
        return UnitResponses(is_positive.all(axis=1), np.where(is_accurate, log_sizes, np.inf))


def _is_above_poles(network: Network, s: Reals) -> Mask:
    """By s: whether it is above the poles of all stores."""
    poles = np.concatenate([singularities.poles(body.layers) for body in network.bodies])
    return np.asarray(network.arithmetic.floats(s) >= poles.max(initial=-math.inf))


def is_above_far_modes(network: Network, s: Reals) -> Mask:
    """By s: whether it is above the rate at which a level ū grows far out in any infinite layer."""
    ar = network.arithmetic
    is_above = np.ones(len(s), bool)
    for layer in np.flatnonzero(network.geometry.is_infinite):
        matrices = np.repeat(network.rate_matrix[:, :, [layer]], len(s), axis=2)
        for species, body in enumerate(network.bodies):
            matrices[species, species] += ar.real(body.layers.rate(s + ar.zeros(1))[:, layer])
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
