"""The classical solution of a `Stack` with a constant inlet and no contact resistance, in plain NumPy.

    u = w + Σ c_n exp(−λ_n² t) φ_n,    c_n = ∫ p (f − w) φ_n dx / ∫ p φ_n² dx,    p_i = (γ_i/D_i) θ^(i−1)

after Carr and March, Appendix C. It uses nothing of multdiff_sym. With φ_i = y_i/θ^(i−1), y and q = γ y_x/(λ θ^(i−1))
are continuous, and y = y_0 cos(λξ/√D) + (q_0/z) sin(λξ/√D) at a distance ξ into a layer, with z = γ/(√D θ^(i−1)).
"""

from collections.abc import Sequence

import numpy as np

from .stacks import Stack
from .volumes import Array, by_layer

_BISECTIONS = 53  # one for each bit of a double


def spacing(stack: Stack) -> float:
    """The mean distance between two eigenvalues."""
    return float(np.pi / _layers(stack)[0].sum())


def scanned_roots(stack: Stack, scan: Array) -> Array:
    """One root of the determinant in each step of the `scan` over which its sign changes."""

    def negative(roots: Array) -> Array:
        return _carried(*_layers(stack), roots, (0, 1))[-1, 1] < 0  # the flux on the sealed face

    signs = negative(scan)
    steps = np.flatnonzero(np.diff(signs))
    low, high = scan[steps], scan[steps + 1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        beyond = negative(middle) == signs[steps]
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    return low


def terms(stack: Stack, roots: Array, times: Sequence[float], divisions: int) -> Array:
    """c exp(−λ²t) φ as [root, time, layer, point]."""
    transit, z = _layers(stack)
    y, q = _mode(transit, z, roots)[:-1].swapaxes(0, 1)
    a, b, angle = y, q / z, transit * roots  # [layer, root]
    partitions = by_layer(stack.partition ** np.arange(len(z)))
    start = by_layer(stack.initial) * partitions - stack.inlet  # f − w, in terms of y
    overlap = z * start * (a * np.sin(angle) + b * (1 - np.cos(angle)))
    norm = z * (
        (a**2 + b**2) * angle / 2
        + (a**2 - b**2) * np.sin(2 * angle) / 4
        + a * b * np.sin(angle) ** 2
    )
    amplitudes = (overlap.sum(axis=0) / norm.sum(axis=0))[:, None] * np.exp(
        -np.outer(roots**2, times)
    )
    phase = angle.T[..., None] * np.linspace(0, 1, divisions + 1)
    shapes = (a.T[..., None] * np.cos(phase) + b.T[..., None] * np.sin(phase)) / partitions
    return amplitudes[..., None, None] * shapes[:, None]


def _layers(stack: Stack) -> tuple[Array, Array]:
    """h/√D and z of each layer."""
    root = np.sqrt(stack.diffusivity)
    return by_layer(stack.thickness / root), by_layer(
        stack.conductivity / root / stack.partition ** np.arange(len(root))
    )


def _carried(transit: Array, impedance: Array, roots: Array, face: tuple[int, int]) -> Array:
    """(y, q) on each edge, as [edge, 2, root], from its value on one face."""
    edges = [np.outer(face, np.ones_like(roots))]
    for cos, sin, z in zip(
        np.cos(transit * roots), np.sin(transit * roots), impedance, strict=True
    ):
        y, q = edges[-1]
        edges.append(np.array([y * cos + q / z * sin, q * cos - y * z * sin]))
    return np.array(edges)


def _mode(transit: Array, z: Array, roots: Array) -> Array:
    """(y, q) of each eigenfunction. Rounding swamps a mode where it decays, so both faces carry it up to its peak."""
    left, right = (
        _carried(transit, z, roots, (0, 1)),
        _carried(-transit[::-1], z[::-1], roots, (1, 0))[::-1],
    )
    overlap = (left * right).sum(axis=1)
    peak = np.abs(overlap).argmax(axis=0)
    ratio = (overlap / (right**2).sum(axis=1))[peak, np.arange(len(roots))]
    return np.where(np.arange(len(left))[:, None, None] <= peak, left, ratio * right)
