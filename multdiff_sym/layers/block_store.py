"""Blocks: matter into which a layer's u diffuses sideways, also known as matrix diffusion.

    w_t = D_b ∇²w − decay·w in a block,      w = u on its surface

They add surface·D_b·k·f(k·size) to p(s), with k = √((s + decay)/D_b), and hold surface·f/k times ū.
Here f(z) is tanh z in a slab, I₁(z)/I₀(z) in a cylinder and coth z − 1/z in a sphere, as
`symbolic.block_response` derives. For ū = 1, k·f is the *slope* at the block's surface, and f/k is
the *depth* that its content would fill.

Where z = k·size is small the block is *thin*, and f/z comes from a continued fraction in z².
Elsewhere it is *thick*, and f comes from falling exponentials.

Each mode of a block acts as a trap, so the singularities lie on the real axis, at s ≤ −decay. They
are poles, which merge into a branch cut if the block is infinite.
"""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np
import sympy as sp

from ..model.block_model import GEOMETRIES
from ..model.layer import Layer
from ..model.numbers import packed
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Reals
from ..symbolic import block_response
from . import block_formulas
from .store import LARGEST_QUOTIENT, NumberSystem, Store, Term, sum_by_layer
from .store_statement import Notation, StoreStatement

# A block is thin up to this |z|. Beyond it, coth z − 1/z loses at most one bit.
_THIN = 2
# By dimension: the first zero of cos z, J₀(z) and sin(z)/z. The second is rounded down.
_FIRST_ZEROS = np.array([math.pi / 2, 2.404825557695772, math.pi])


class BlockStore(Store):
    """The attributes have one entry for each `Blocks`, in the order of their layers.

    An infinite block has the stand-in 1 as its `size`.
    """

    name = "blocks"
    has_formulas = True

    @staticmethod
    def is_in(layer: Layer) -> bool:
        return any(blocks.surface != 0 for blocks in layer.blocks)

    def __init__(self, layers: Sequence[Layer], numbers: NumberSystem) -> None:
        self.numbers = numbers
        self.layer_count = len(layers)
        # Blocks without a surface take no part, and their singularities must not count.
        present = [
            (index, blocks)
            for index, layer in enumerate(layers)
            for blocks in layer.blocks
            if blocks.surface != 0
        ]
        every = [blocks for _, blocks in present]
        self.layer = np.array([index for index, _ in present])
        self.dimension = np.array([GEOMETRIES.index(blocks.geometry) for blocks in every])
        self.is_finite = np.array([blocks.size != math.inf for blocks in every])
        sizes = [1.0 if blocks.size == math.inf else blocks.size for blocks in every]
        self.size = numbers.reals(packed(sizes))
        self.diffusivity = numbers.reals(packed([blocks.diffusivity for blocks in every]))
        self.surface = numbers.reals(packed([blocks.surface for blocks in every]))
        self.decay = numbers.reals(packed([layers[index].decay for index in self.layer]))

    def term(self, s: Complexes, name: Term) -> Complexes:
        if name in ("released", "remaining"):  # blocks start empty
            return np.broadcast_to(self.initial_content(), (len(s), self.layer_count))
        is_symbolic = isinstance(self.surface[0], sp.Expr)
        rate, held = self._closed_forms(s) if is_symbolic else self._evaluated(s)
        return self._by_layer(rate if name == "rate" else held)

    def _closed_forms(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """The terms "rate" and "held" by s and block, as SymPy expressions."""
        sizes = np.where(self.is_finite, self.size, sp.oo)
        terms = np.frompyfunc(block_response.block_terms, 6, 2)
        return terms(self.dimension, sizes, self.diffusivity, self.surface, self.decay, s[:, None])

    def _evaluated(self, s: Complexes) -> tuple[Complexes, Complexes]:
        """The terms "rate" and "held" by s and block, in an arithmetic."""
        ar = cast(Arithmetic, self.numbers)
        complex_s = s[:, None] + ar.zeros(1)
        [k_squared] = block_response.block_ratio()(ar, complex_s, self.diffusivity, self.decay)
        slope = np.empty_like(k_squared)
        depth = np.empty_like(k_squared)

        slope[:, ~self.is_finite] = np.sqrt(k_squared[:, ~self.is_finite])
        depth[:, ~self.is_finite] = 1 / slope[:, ~self.is_finite]
        for dimension in np.unique(self.dimension[self.is_finite]).tolist():
            chosen = self.is_finite & (self.dimension == dimension)
            depth[:, chosen] = _filled_depth(ar, dimension, k_squared[:, chosen], self.size[chosen])
            slope[:, chosen] = k_squared[:, chosen] * depth[:, chosen]

        [rate] = block_response.block_uptake()(ar, slope, self.diffusivity, self.surface)
        return rate, self.surface * depth

    def initial_content(self) -> Reals:
        return self.numbers.reals(np.zeros(self.layer_count))

    def poles(self) -> Floats:
        """The first pole of each finite block, and the branch point of each infinite one."""
        return -(self._slowest_rates() + self.decay.astype(float))

    def fastest_growth(self) -> float:
        return -self.decay.astype(float).min()

    def largest_rate(self, largest_s: float) -> Floats:
        # The term is a sum of those of traps, all of which are positive at a positive s + decay.
        rates = largest_s + np.abs(self.decay.astype(float))
        if_infinite = self._uptakes() * np.sqrt(rates)
        if_full = np.where(self.is_finite, self._capacities(), 0) * rates
        on_real_axis = np.where(self.is_finite, np.minimum(if_infinite, if_full), if_infinite)
        return 2 * LARGEST_QUOTIENT * self._by_layer(on_real_axis).astype(float)

    def exchange_rates(self) -> Floats:
        # Below the second rate, blocks that are not yet full hold more than the layer itself.
        overtaking = self._uptakes() ** 2
        return np.concatenate([self._slowest_rates(), overtaking])

    def capacity(self, duration: float) -> float:
        return float(np.minimum(self._held_if_infinite(duration), self._capacities()).sum())

    def balanced_capacity(self, duration: float) -> float:
        # Blocks that do not fill up spread a pulse over as long a time as they delay it.
        capacities = self._capacities()
        is_filled = self.is_finite & (capacities <= self._held_if_infinite(duration))
        return float(capacities[is_filled].sum())

    def filling(self, times: Floats) -> Floats:
        rates = np.abs(self.decay.astype(float)) + 1 / times[:, None]
        return np.minimum(self._uptakes() / np.sqrt(rates), self._capacities()).max(axis=1)

    def has_branch_point(self) -> bool:
        return not self.is_finite.all()

    @staticmethod
    def statements(layer: Layer, notation: Notation) -> list[StoreStatement]:
        return [
            block_formulas.statement(blocks, number, layer.decay, notation)
            for number, blocks in enumerate(layer.blocks, start=1)
            if blocks.surface != 0
        ]

    def rate_coefficient(self, power: int) -> Reals:
        sizes = np.where(self.is_finite, self.size, sp.oo)
        coefficients = np.frompyfunc(block_formulas.rate_coefficient, 6, 1)
        arguments = (self.dimension, sizes, self.diffusivity, self.surface, self.decay)
        return self._by_layer(coefficients(power, *arguments))

    def _slowest_rates(self) -> Floats:
        """By block: the rate at which its first mode dies away, apart from the decay."""
        wavenumbers = _FIRST_ZEROS[self.dimension] / self.size.astype(float)
        rates = self.diffusivity.astype(float) * wavenumbers * wavenumbers
        return np.where(self.is_finite, rates, 0)

    def _uptakes(self) -> Floats:
        """By block: surface·√D_b. Until it fills up, it holds about this times √t for u = 1."""
        return self.surface.astype(float) * np.sqrt(self.diffusivity.astype(float))

    def _held_if_infinite(self, duration: float) -> Floats:
        """By block: a bound on its content h, when all of them stretch the duration by 1 + Σh."""
        unstretched = self._uptakes() * np.sqrt(duration)
        return unstretched * (1 + unstretched.sum())

    def _capacities(self) -> Floats:
        """By block: what it holds when it is full and u = 1."""
        volumes = self.surface.astype(float) * self.size.astype(float) / (self.dimension + 1)
        return np.where(self.is_finite, volumes, np.inf)

    def _by_layer(self, values: Complexes) -> Complexes:
        return sum_by_layer(values, self.layer, self.layer_count, self.numbers)


def _filled_depth(ar: Arithmetic, dimension: int, k_squared: Complexes, size: Reals) -> Complexes:
    """f(k·size)/k by s and block, for finite blocks of one shape."""
    size = np.broadcast_to(size, k_squared.shape)
    log_z = ar.log_size(k_squared) / 2 + ar.log_size(size)
    is_thin = log_z <= math.log(_THIN)
    is_thick = ~is_thin
    depth = np.empty_like(k_squared)

    if is_thin.any():
        square = k_squared[is_thin] * size[is_thin] * size[is_thin]
        levels = _levels(ar, log_z[is_thin].max())
        depth[is_thin] = size[is_thin] * block_response.thin_depth(dimension, square, levels)
    if is_thick.any():
        wavenumber = np.sqrt(k_squared[is_thick])
        [f] = block_response.thick_slope(dimension)(ar, wavenumber * size[is_thick])
        depth[is_thick] = f / wavenumber

    # At a negative k² rounding leaves an imaginary part. That would put p(s) on both sides of the
    # branch cut of the layer's own square root.
    is_real = is_thick & (ar.size(ar.imag(k_squared)) == 0)
    depth[is_real] = ar.real(depth[is_real]) + ar.zeros(1)
    return depth


def _levels(ar: Arithmetic, log_z: float) -> int:
    """How many levels of the continued fraction reach the precision, up to this log|z|.

    Level n lowers the error by about |z|²/((2n − 1)·(2n + 1)), or more. The aim is twice the
    arithmetic's own, which covers its guard bits.
    """
    levels = 0
    log_error = 0.0
    while log_error > -2 * ar.e_folds:
        levels += 1
        log_error += 2 * log_z - math.log(4 * levels**2 - 1)
    return levels
