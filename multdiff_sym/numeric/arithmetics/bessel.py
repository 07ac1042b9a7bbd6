"""The scaled modified Bessel functions exp(−z)·I(z) and exp(z)·K(z) of orders 0 and 1, in doubles.

They are needed for Re z ≥ 0. SciPy gives them for moderate z. But it scales I by exp(−Re z) only,
which leaves a phase that rounding spoils, and it gives NaN past |z| ≈ 1e9. So Hankel's asymptotic
expansions take over as soon as they reach full precision. With A(w) = Σ aₖ·wᵏ, they are

    exp(z)·K(z)  ~ √(π/2z)·A(1/z),                                           (DLMF 10.40.2)
    exp(−z)·I(z) ~ (A(−1/z) ± i·(−1)^order·exp(−2z)·A(1/z))/√(2πz),          (DLMF 10.40.5)

where the sign is that of Im z. DLMF is the NIST Digital Library of Mathematical Functions.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Complexes, Scalar

# Hankel's expansion is used where |z| exceeds its number of terms. The terms then keep falling, and
# so many of them reach the rounding error of doubles.
_HANKEL_TERMS = 25


class ScaledBessels(NamedTuple):
    """The four functions at one point. At high precision they are computed together."""

    i: tuple[Scalar, Scalar]  # exp(−z)·I(z), by order
    k: tuple[Scalar, Scalar]  # exp(z)·K(z), by order

    @classmethod
    def from_unscaled(
        cls, z: Scalar, exp_z: Scalar, i0: Scalar, i1: Scalar, k0: Scalar
    ) -> "ScaledBessels":
        """Scale I₀, I₁ and K₀, and add K₁ from the Wronskian I₀·K₁ + I₁·K₀ = 1/z (DLMF 10.28.2)."""
        k1 = (1 / z - i1 * k0) / i0
        return cls(i=(i0 / exp_z, i1 / exp_z), k=(k0 * exp_z, k1 * exp_z))


def hankel_ratio(order: int, k: Scalar) -> Scalar:
    """aₖ/aₖ₋₁, the ratio of successive coefficients of Hankel's expansion. The first, a₀, is 1."""
    return (4 * order**2 - (2 * k - 1) ** 2) / (8 * k)


def scaled_besseli(order: int, z: Complexes) -> Complexes:
    """exp(−z)·I(z)."""
    from scipy.special import ive  # SciPy is slow to import, and slabs do not need it

    z = np.asarray(z, dtype=complex)
    is_large = np.abs(z) > _HANKEL_TERMS
    result = np.empty_like(z)

    small = z[~is_large]
    result[~is_large] = ive(order, small) * np.exp(-1j * small.imag)

    large = z[is_large]
    phase = np.copysign(1, large.imag) * 1j * (-1) ** order
    recessive = phase * np.exp(-2 * large) * _hankel_sum(order, 1 / large)
    result[is_large] = (_hankel_sum(order, -1 / large) + recessive) / np.sqrt(2 * np.pi * large)
    return result


def scaled_besselk(order: int, z: Complexes) -> Complexes:
    """exp(z)·K(z)."""
    from scipy.special import kve

    z = np.asarray(z, dtype=complex)
    is_large = np.abs(z) > _HANKEL_TERMS
    result = np.empty_like(z)
    result[~is_large] = kve(order, z[~is_large])
    large = z[is_large]
    result[is_large] = _hankel_sum(order, 1 / large) * np.sqrt(np.pi / (2 * large))
    return result


def _hankel_sum(order: int, w: Complexes) -> Complexes:
    """A(w)."""
    ratios = hankel_ratio(order, np.arange(1, _HANKEL_TERMS))
    coefficients = np.cumprod([1.0, *ratios])
    return np.polyval(coefficients[::-1], w)
