"""The scaled modified Bessel functions exp(−z)·I(z) and exp(z)·K(z) of orders 0 and 1, in balls.

They are needed for Re z ≥ 0, and always all four. python-flint's own would repeat the work that
the four share, and its K of whole order takes a limit in the order, which is ten times slower than
a series. So they are summed here: by Hankel's expansions, as in `bessel`, where those reach the
precision, and otherwise by the ascending series in w = z²/4,

    I₀ = Σ wᵏ/k!²,   I₁ = dI₀/dz,                                            (DLMF 10.25.2)
    K₀ = Σ Hₖ·wᵏ/k!² − (log(z/2) + γ)·I₀,                                    (DLMF 10.31.2)

with the harmonic numbers Hₖ and Euler's constant γ. They are evaluated at the midpoint of z, since
the series would multiply its radius by exp|z|. So the results are not rigorous enclosures.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, ctx

from ..enclosures import precision
from ..exp_series import terms_of_exp
from .bessel import ScaledBessels, hankel_ratio

_HANKEL_MARGIN = 16  # in e-folds, by which the smallest term must lie below the precision


def scaled_besseli(order: int, z: acb) -> acb:
    """exp(−z)·I(z), at python-flint's current precision."""
    return _all_four(z.real.mid(), z.imag.mid(), ctx.prec).i[order]


def scaled_besselk(order: int, z: acb) -> acb:
    """exp(z)·K(z), at python-flint's current precision."""
    return _all_four(z.real.mid(), z.imag.mid(), ctx.prec).k[order]


@lru_cache(maxsize=20_000)
def _all_four(real: arb, imag: arb, bits: int) -> ScaledBessels:
    """The cache saves work because a formula asks for the four in turn, and each load again."""
    z = acb(real, imag)
    size = float(abs(z))
    # The terms of Hankel's expansion fall to about exp(−2|z|), and then grow again.
    if 2 * size > bits * math.log(2) + _HANKEL_MARGIN:
        return _by_hankel(z, size, bits)
    return _by_ascending_series(z, size, bits)


def _by_hankel(z: acb, size: float, bits: int) -> ScaledBessels:
    least_size = math.floor(min(size, 2**20))  # whole and bounded, so that the cache is of use
    order_0, order_1 = _hankel_polynomials(least_size, bits)
    remainder = arb(0, (1, -bits))
    truncation = acb(remainder, remainder)
    w = 1 / z
    k0 = order_0(w) + truncation
    k1 = order_1(w) + truncation
    i0 = order_0(-w) + truncation
    i1 = order_1(-w) + truncation

    recessive = acb(0, 1 if z.imag >= 0 else -1) * (-2 * z).exp()
    factor = (2 * arb.pi() * z).rsqrt()
    return ScaledBessels(
        i=((i0 + recessive * k0) * factor, (i1 - recessive * k1) * factor),
        k=(k0 * factor * arb.pi(), k1 * factor * arb.pi()),
    )


@lru_cache(maxsize=1024)
def _hankel_polynomials(least_size: int, bits: int) -> tuple[acb_poly, acb_poly]:
    """A(w) for both orders, truncated with an error below 2^−bits where |z| ≥ `least_size`."""
    count = 0
    log_term = 0.0
    # The remainder is at most a modest multiple of the first term left out (DLMF 10.40.11).
    while log_term + math.log(4 * count + 4) > -bits * math.log(2):
        count += 1
        log_term += math.log(abs(hankel_ratio(1, count)) / least_size)

    def polynomial(order: int) -> acb_poly:
        ratios = [hankel_ratio(order, arb(k)) for k in range(1, count)]
        return acb_poly(np.cumprod([arb(1), *ratios]).tolist())

    return polynomial(0), polynomial(1)


def _by_ascending_series(z: acb, size: float, bits: int) -> ScaledBessels:
    # The terms grow to exp|z|, while K is about exp(−Re z).
    real_part = float(z.real)
    cancelled_bits = (size + real_part) / math.log(2)
    # The series are dominated by the even terms of that of exp|z|.
    even_terms = terms_of_exp(size, bits * math.log(2) + real_part + 8) / 2
    # Both numbers are rounded up, so that many arguments share one set of coefficients.
    working_bits = 64 * math.ceil((bits + cancelled_bits + 8) / 64)
    count = 4 * math.ceil((even_terms + 2) / 4)

    with precision(working_bits):
        series = _ascending_series(count, working_bits)
        w = z * z / 4
        i0 = series.plain(w)
        i1 = series.derivative(w) * (z / 2)
        k0 = series.harmonic(w) - ((z / 2).log() + arb.const_euler()) * i0
        return ScaledBessels.from_unscaled(z, z.exp(), i0, i1, k0)


class _AscendingSeries(NamedTuple):
    plain: acb_poly  # Σ wᵏ/k!²
    derivative: acb_poly  # its derivative in w
    harmonic: acb_poly  # Σ Hₖ·wᵏ/k!²


@lru_cache(maxsize=256)
def _ascending_series(count: int, bits: int) -> _AscendingSeries:
    """The first `count` terms of each series."""
    with precision(bits):
        coefficients = np.cumprod([arb(1), *(1 / arb(k * k) for k in range(1, count))])
        harmonic_numbers = np.cumsum([arb(0), *(1 / arb(k) for k in range(1, count))])
        plain = acb_poly(coefficients.tolist())
        harmonic = acb_poly((coefficients * harmonic_numbers).tolist())
        return _AscendingSeries(plain, plain.derivative(), harmonic)
