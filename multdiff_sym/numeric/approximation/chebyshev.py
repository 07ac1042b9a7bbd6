"""Interpolation at Chebyshev points of [0, 1], in python-flint's reals at its current precision."""

from functools import lru_cache

from flint import acb, arb, arb_poly, ctx, fmpq


@lru_cache(maxsize=32)
def _tables(count: int, _precision: int) -> tuple[list[arb], list[acb]]:
    points = [((1 + arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * count))) / 2).mid() for j in range(count)]
    return points, [
        acb(fmpq(-k, 2 * count)).exp_pi_i() / (count if k else 2 * count) for k in range(count)
    ]


def nodes(count: int) -> list[arb]:
    """The points of the first kind, from right to left. The ends, where a function may be singular, are left out."""
    return _tables(count, ctx.prec)[0]


def series(values: list[arb]) -> list[arb]:
    """The Chebyshev coefficients of the polynomial through the values at `nodes`."""
    spectrum = acb.dft(values + values[::-1])
    return [
        (term * turn).real.mid()
        for term, turn in zip(spectrum, _tables(len(values), ctx.prec)[1], strict=False)
    ]


def monomials(coefficients: list[arb]) -> list[arb]:
    """The same polynomial in powers of ξ, by Clenshaw's recurrence."""
    doubled, ahead, later = arb_poly([-2, 4]), arb_poly([]), arb_poly([])
    for coefficient in coefficients[:0:-1]:
        ahead, later = doubled * ahead - later + coefficient, ahead
    return [
        term.mid() for term in (arb_poly([-1, 2]) * ahead - later + coefficients[0]).coeffs()
    ] or [arb(0)]
