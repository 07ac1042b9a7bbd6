"""The scaled modified Bessel functions exp(−z) I(z) and exp(z) K(z) of orders 0 and 1, for Re z ≥ 0.

The libraries serve where they can. Equation numbers are those of the NIST Digital Library of Mathematical Functions.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, ctx

from ..enclosures import precision
from ..exp_series import terms_of_exp
from .arrays import Complexes

_HANKEL_FROM, _HANKEL_TERMS = (
    25,
    22,
)  # past this |z|, so many terms of Hankel's expansion reach the rounding of doubles
_HANKEL_SPARE = 16  # e-folds by which the least term must be smaller than needed
_SMALL, _SPARED_BITS = (
    4,
    88,
)  # beyond this |z| the functions are dear and cancel less, so they give up guard bits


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
        series = np.cumprod([1.0, *_ratio(order, np.arange(1, _HANKEL_TERMS))])[::-1]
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
    return lambda order, z: _on_array(np.asarray(z, dtype=object))[first + order]


_latest: list[Any] = [
    None,
    0,
    None,
]  # an array, the precision and its four functions, which are asked for in turn


def _on_array(z: Complexes) -> tuple[Complexes, ...]:
    if z is not _latest[0] or ctx.prec != _latest[1]:
        _latest[:] = (
            z,
            ctx.prec,
            np.frompyfunc(lambda at: _all_four(at.real.mid(), at.imag.mid(), ctx.prec), 1, 4)(z),
        )
    return _latest[2]


@lru_cache(
    maxsize=20_000
)  # they are asked for again by each kind of stretch, and for each load of a problem
def _all_four(real: arb, imag: arb, bits: int) -> tuple[acb, ...]:
    z = acb(real, imag)
    if (size := float(abs(z))) < _SMALL:
        return _to_bits(z, size, bits)
    with precision(fewer := max(bits - _SPARED_BITS, bits // 2)):
        blur = acb(arb(1, (1, 2 - fewer)), arb(0, (1, 2 - fewer)))
        found = _to_bits(z, size, fewer)
    return tuple(value * blur for value in found)


def _to_bits(z: acb, size: float, bits: int) -> tuple[acb, ...]:
    if 2 * size > 0.7 * bits + _HANKEL_SPARE:  # its terms fall to about exp(−2|z|)
        return _by_hankel(z, math.floor(min(size, 2**20)), bits)
    # Flint's K of whole order takes a limit, ten times slower than the ascending series 10.25.2 and 10.31.2.
    finer = 64 * math.ceil((bits + 1.5 * (size + float(z.real)) + 8) / 64)
    with precision(finer):
        count = 4 * math.ceil(terms_of_exp(size, 0.7 * bits + float(z.real) + 8) / 8 + 0.5)
        w, logarithm, rising = z * z / 4, (z / 2).log() + arb.const_euler(), z.exp()
        i0, i1, rest = (polynomial(w) for polynomial in _ascending(count, finer))
        i1 *= z / 2
        k0 = rest - logarithm * i0
        k1 = (1 / z - i1 * k0) / i0  # the Wronskian 10.28.2
        return i0 / rising, i1 / rising, k0 * rising, k1 * rising


def _by_hankel(z: acb, size: int, bits: int) -> tuple[acb, ...]:
    """Here the four share their work, which flint's own functions would repeat."""
    w, root, doubt = 1 / z, (2 * arb.pi() * z).rsqrt(), arb(0, (1, -bits))
    reflected = acb(0, 1 if z.imag >= 0 else -1) * (-2 * z).exp()
    series = _descending(size, bits)
    k0, k1, i0, i1 = (polynomial(at) + acb(doubt, doubt) for at in (w, -w) for polynomial in series)
    return (
        (i0 + reflected * k0) * root,
        (i1 - reflected * k1) * root,
        k0 * root * arb.pi(),
        k1 * root * arb.pi(),
    )


def _ratio(order: int, k: Any) -> Any:
    """Of the kth coefficient of Hankel's expansion to the one before."""
    return (4 * order**2 - (2 * k - 1) ** 2) / (8 * k)


@lru_cache(maxsize=1024)
def _descending(size: int, bits: int) -> tuple[acb_poly, ...]:
    """For both orders, enough terms in 1/z for |z| ≥ size. The rest is a few times the next one (10.40.11)."""
    count, log_term = 0, 0.0
    while log_term + math.log(4 * count + 4) > -bits * math.log(2):
        count += 1
        log_term += math.log(abs(_ratio(1, count)) / size)
    terms = (
        np.cumprod([arb(1), *(_ratio(order, arb(k)) for k in range(1, count))]) for order in (0, 1)
    )
    return tuple(acb_poly(each.tolist()) for each in terms)


@lru_cache(maxsize=256)
def _ascending(count: int, _precision: int) -> tuple[acb_poly, ...]:
    """Σ w^k/k!², its derivative, and Σ H_k w^k/k!² with the harmonic numbers H_k."""
    plain = np.cumprod([arb(1), *(1 / arb(k * k) for k in range(1, count))])
    harmonic = np.cumsum([arb(0), *(1 / arb(k) for k in range(1, count))])
    return (
        (first := acb_poly(plain.tolist())),
        first.derivative(),
        acb_poly((plain * harmonic).tolist()),
    )
