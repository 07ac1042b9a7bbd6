"""Polynomial interpolation at the Chebyshev points of [0, 1].

A function that is analytic near the interval has a series Σ c_k·T_k(2ξ − 1) whose coefficients fall
geometrically, so the last few of them estimate the error of the interpolant. See Trefethen,
Approximation Theory and Approximation Practice (SIAM, 2013).

`nodes`, `series` and `monomials` work in python-flint's reals, at its current precision.
`LobattoRule` works in doubles.
"""

from functools import lru_cache

import numpy as np
from flint import acb, arb, arb_poly, ctx, fmpq
from numpy.polynomial.chebyshev import chebvander

from ..arithmetics import Floats

# The last coefficients of a series, which estimate its error. One alone may vanish by symmetry.
TAIL = slice(-3, None)


class LobattoRule:
    """Interpolation in doubles at the Chebyshev points of the second kind, which include the ends.

    Attributes
    ----------
    nodes
        The points, increasing from 0 to 1.
    orders
        The degrees k of the polynomials T_k, as floats.
    to_series
        The matrix that takes values at the nodes to Chebyshev coefficients.
    """

    def __init__(self, count: int) -> None:
        self.orders = np.arange(count, dtype=float)
        self.nodes = (1 - np.cos(np.pi * self.orders / (count - 1))) / 2
        self.to_series = np.linalg.inv(self.basis(self.nodes))

    def basis(self, points: Floats) -> Floats:
        """T_k(2ξ − 1), by point ξ and order k."""
        return chebvander(2 * points - 1, len(self.orders) - 1).astype(float, copy=False)

    def basis_at(self, point: float) -> Floats:
        """One row of `basis`, from T_k(cos θ) = cos kθ, which is far quicker for one point."""
        cosine = max(-1.0, min(1.0, 2 * point - 1))
        return np.cos(self.orders * np.arccos(cosine))


def nodes(count: int) -> list[arb]:
    """The Chebyshev points of the first kind, from right to left.

    They leave out the ends, where a function may be singular.
    """
    return _nodes(count, ctx.prec)


def series(values: list[arb]) -> list[arb]:
    """The Chebyshev coefficients of the polynomial through the values at `nodes`.

    This is a discrete cosine transform, done as the Fourier transform of the mirrored values.
    """
    count = len(values)
    spectrum = acb.dft(values + values[::-1])[:count]
    factors = _twiddle_factors(count, ctx.prec)
    return [(term * factor).real.mid() for term, factor in zip(spectrum, factors, strict=True)]


def monomials(coefficients: list[arb]) -> list[arb]:
    """The coefficients of a Chebyshev series in powers of ξ, by Clenshaw's recurrence."""
    argument = arb_poly([-1, 2])
    twice_argument = arb_poly([-2, 4])
    current = arb_poly([])
    previous = arb_poly([])
    for coefficient in reversed(coefficients[1:]):
        following = twice_argument * current - previous + coefficient
        previous = current
        current = following
    polynomial = argument * current - previous + coefficients[0]
    if polynomial.length() == 0:
        return [arb(0)]
    return [term.mid() for term in polynomial.coeffs()]


@lru_cache(maxsize=32)
def _nodes(count: int, precision: int) -> list[arb]:
    """The current `precision` is an argument only so that it is part of the cache's key."""
    cosines = (arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * count)) for j in range(count))
    return [((1 + cosine) / 2).mid() for cosine in cosines]


@lru_cache(maxsize=32)
def _twiddle_factors(count: int, precision: int) -> list[acb]:
    """exp(−iπk/2n)/n for n = `count`, halved at k = 0. `precision` is as in `_nodes`."""
    factors = [acb(fmpq(-k, 2 * count)).exp_pi_i() / count for k in range(count)]
    factors[0] /= 2
    return factors
