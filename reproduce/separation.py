"""An independent solution by separation of variables. It uses nothing of multdiff_sym.

This is the classical solution of Carr and March, Appendix C, for a `Stack` with a constant inlet
and no contact resistance. With the steady state w and the initial data f,

    u = w + Σ c_n exp(−λ_n² t) φ_n,      c_n = ∫ p (f − w) φ_n dx / ∫ p φ_n² dx,

where the weight in layer i is p_i = (γ_i/D_i) θ^(i−1).

An eigenfunction is found by transfer matrices. Its scaled value y = θ^(i−1) φ and its scaled flux
q = γ φ_x/λ are continuous at the interfaces. At a distance ξ into a layer,

    y = y_0 cos(λξ/√D) + (q_0/z) sin(λξ/√D),      with the impedance z = γ/(√D θ^(i−1)).

The eigenvalues are the λ at which y = 0 on the left face gives q = 0 on the right face.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .stacks import Stack
from .volumes import Array, Grid, by_layer

_BISECTIONS = 53  # one for each bit of a double

# The pair (y, q) on each kind of face, up to a factor.
_HELD_FACE = (0, 1)
_SEALED_FACE = (1, 0)


class _Layers(NamedTuple):
    """Columns with one row for each layer."""

    phase_length: Array  # thickness/√D, so that a mode's phase grows by λ times this
    impedance: Array  # z
    partition_product: Array  # θ^(i−1)

    @classmethod
    def of(cls, stack: Stack) -> "_Layers":
        root_diffusivity = np.sqrt(by_layer(stack.diffusivity))
        partition_product = by_layer(stack.partition ** np.arange(len(stack.thickness)))
        return cls(
            phase_length=by_layer(stack.thickness) / root_diffusivity,
            impedance=by_layer(stack.conductivity) / root_diffusivity / partition_product,
            partition_product=partition_product,
        )


def mean_spacing(stack: Stack) -> float:
    """The mean distance between neighbouring eigenvalues λ."""
    return float(np.pi / _Layers.of(stack).phase_length.sum())


def scanned_roots(stack: Stack, scan: Array) -> Array:
    """One eigenvalue, by bisection, in each step of the `scan` where the determinant changes sign.

    Two eigenvalues within one step are both missed.
    """
    layers = _Layers.of(stack)

    def is_negative(trial_roots: Array) -> NDArray[np.bool_]:
        edges = _shoot(layers.phase_length, layers.impedance, trial_roots, _HELD_FACE)
        _, flux_on_sealed_face = edges[-1]
        return flux_on_sealed_face < 0

    signs = is_negative(scan)
    brackets = np.flatnonzero(np.diff(signs))
    low = scan[brackets]
    high = scan[brackets + 1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        root_is_above = is_negative(middle) == signs[brackets]
        low = np.where(root_is_above, middle, low)
        high = np.where(root_is_above, high, middle)
    return low


def series_terms(stack: Stack, roots: Array, grid: Grid) -> Array:
    """The terms c_n exp(−λ_n² t) φ_n on the grid, as [root, time, layer, point]."""
    layers = _Layers.of(stack)
    on_left_edges = _eigenfunctions(layers, roots)[:-1]

    # In each layer y = a cos(phase) + b sin(phase), and the phase runs from 0 to `angle`.
    a = on_left_edges[:, 0]
    b = on_left_edges[:, 1] / layers.impedance
    angle = layers.phase_length * roots

    # These are the two integrals of c_n over each layer, without their common factor 1/λ.
    initial_y = by_layer(stack.initial) * layers.partition_product - stack.inlet
    integral_of_y = a * np.sin(angle) + b * (1 - np.cos(angle))
    integral_of_square = (
        (a**2 + b**2) * angle / 2
        + (a**2 - b**2) * np.sin(2 * angle) / 4
        + a * b * np.sin(angle) ** 2
    )
    projection = (layers.impedance * initial_y * integral_of_y).sum(axis=0)
    norm = (layers.impedance * integral_of_square).sum(axis=0)
    coefficients = projection / norm
    amplitudes = coefficients[:, None] * np.exp(-np.outer(roots**2, grid.times))

    phase = angle.T[..., None] * np.linspace(0, 1, grid.divisions + 1)
    y = a.T[..., None] * np.cos(phase) + b.T[..., None] * np.sin(phase)
    eigenfunctions = y / layers.partition_product
    return amplitudes[..., None, None] * eigenfunctions[:, None]


def largest_tails(stack: Stack, counts: Sequence[int], grid: Grid) -> Array:
    """The largest error on the grid when only so many terms are kept, as [count, time].

    The terms that are left out are added up directly, so doubles suffice even below 2⁻⁵².
    """
    # The scan has 100 steps for each of 100 roots. Later terms are negligible at the paper's times.
    scan = np.arange(0.5, 10_000) / 100 * mean_spacing(stack)
    terms = series_terms(stack, scanned_roots(stack, scan), grid)
    return np.array([np.abs(terms[kept:].sum(axis=0)).max(axis=(1, 2)) for kept in counts])


def _shoot(phase_length: Array, impedance: Array, roots: Array, face: tuple[int, int]) -> Array:
    """Carry (y, q) from one face through the layers. The result is [edge, y or q, root]."""
    angles = phase_length * roots
    edges = [np.outer(face, np.ones_like(roots))]
    for cos, sin, z in zip(np.cos(angles), np.sin(angles), impedance, strict=True):
        y, q = edges[-1]
        next_y = y * cos + q / z * sin
        next_q = q * cos - y * z * sin
        edges.append(np.array([next_y, next_q]))
    return np.array(edges)


def _eigenfunctions(layers: _Layers, roots: Array) -> Array:
    """(y, q) of each eigenfunction, as [edge, y or q, root].

    Shooting is unstable in the direction in which a mode decays. So we shoot from both faces, and
    match the two at the edge where the mode is largest.
    """
    from_left = _shoot(layers.phase_length, layers.impedance, roots, _HELD_FACE)
    backwards = _shoot(-layers.phase_length[::-1], layers.impedance[::-1], roots, _SEALED_FACE)
    from_right = backwards[::-1]

    inner_products = (from_left * from_right).sum(axis=1)
    peak_edge = np.abs(inner_products).argmax(axis=0)
    ratios = inner_products / (from_right**2).sum(axis=1)
    ratio_at_peak = ratios[peak_edge, np.arange(len(roots))]

    edge_numbers = np.arange(len(from_left))[:, None, None]
    return np.where(edge_numbers <= peak_edge, from_left, ratio_at_peak * from_right)
