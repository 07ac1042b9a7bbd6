"""The scaled modified Bessel functions exp(−z) I(z) and exp(z) K(z) of orders 0 and 1, for Re z ≥ 0.

The libraries serve where they can. Equation numbers are those of the NIST Digital Library of Mathematical Functions.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, ctx

from ..approximation.polynomials import terms_of_exp
from ..enclosures import precision, sharpened
from .arrays import Complexes

_HANKEL_FROM, _HANKEL_TERMS = 25, 22  # past this |z|, so many terms of Hankel's expansion reach the rounding of doubles


def in_doubles(kind: str) -> Callable[[int, Complexes], Complexes]:
    """The function of the kind "I" or "K", on arrays.

    SciPy scales I by exp(−Re z) only, which leaves a phase that rounding spoils, and gives NaN past |z| ≈ 1e9.
    Hankel's expansions (10.40.2 and 10.40.5) take over where they reach full precision.
    """

    def function(order: int, z: Complexes) -> Complexes:
        from scipy.special import ive, kve

        z = np.asarray(z, dtype=complex)
        far = np.abs(z) > _HANKEL_FROM
        near, w = z[~far], z[far]
        result = np.empty_like(z)
        ratios = [(4 * order**2 - (2 * k - 1) ** 2) / (8 * k) for k in range(1, _HANKEL_TERMS)]
        series = np.cumprod([1.0, *ratios])[::-1]
        falling = np.polyval(series, 1 / w)
        if kind == "K":
            result[~far], result[far] = kve(order, near), falling * np.sqrt(np.pi / (2 * w))
        else:
            reflected = np.copysign(1, w.imag) * 1j * (-1) ** order * np.exp(-2 * w) * falling
            result[~far] = ive(order, near) * np.exp(-1j * near.imag)
            result[far] = (np.polyval(series, -1 / w) + reflected) / np.sqrt(2 * np.pi * w)
        return result

    return function


def in_balls(kind: str) -> Any:
    """The same on object arrays, at the midpoint of z, since the series would blow its radius up by exp|z|."""
    first = "IK".index(kind) * 2
    return np.frompyfunc(lambda order, z: _all_four(z.real.mid(), z.imag.mid(), ctx.prec)[first + order], 2, 1)


@lru_cache(maxsize=20_000)  # the four are asked for one by one, and again for each load of a problem
def _all_four(real: arb, imag: arb, bits: int) -> list[acb]:
    z = acb(real, imag)
    size = float(abs(z))
    if size > bits / 2:  # flint uses Hankel's expansions here
        return [sharpened(partial(f, order, scaled=True)) for f in (z.bessel_i, z.bessel_k) for order in (0, 1)]
    # Its K of whole order takes a limit, ten times slower than the ascending series 10.25.2 and 10.31.2.
    finer = 64 * math.ceil((bits + 3 * size + 16) / 64)
    with precision(finer):
        count = 4 * math.ceil(terms_of_exp(size, 0.7 * finer) / 8 + 0.5)
        w, logarithm, rising = z * z / 4, (z / 2).log() + arb.const_euler(), z.exp()
        i0, i1, rest, rest_slope = (polynomial(w) for polynomial in _ascending(count, finer))
        i1 *= z / 2
        k0, k1 = rest - logarithm * i0, i0 / z + logarithm * i1 - rest_slope * z / 2
        return [i0 / rising, i1 / rising, k0 * rising, k1 * rising]


@lru_cache(maxsize=256)
def _ascending(count: int, _precision: int) -> list[acb_poly]:
    """Σ w^k/k!² and Σ H_k w^k/k!², with the harmonic numbers H_k, each followed by its derivative."""
    plain = np.cumprod([arb(1), *(1 / arb(k * k) for k in range(1, count))])
    harmonic = np.cumsum([arb(0), *(1 / arb(k) for k in range(1, count))])
    sums = acb_poly(plain.tolist()), acb_poly((plain * harmonic).tolist())
    return [polynomial for whole in sums for polynomial in (whole, whole.derivative())]
