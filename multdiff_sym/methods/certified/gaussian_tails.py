"""The far part of a profile that fades as a sum of polynomials times Gaussians.

In step 4 of the proof in docs/certificate.md, this tail is left out of the solution and counts in
the term *fit*. The exponent of a Gaussian is concave, and so lies below its tangent at the start of
the tail. That bounds the tail by polynomials times exponentials, whose norms are closed forms.
"""

import math
from typing import NamedTuple

import sympy as sp
from flint import acb

from ...errors import shown
from ...laplace.truncation import SPARE_E_FOLDS
from ...model.formula import x
from ...numeric.enclosures import rounded
from ...symbolic.exponentials import linear, split
from .certificate_limits import HIGHEST_DEGREE, no_proof
from .exact_order import sign
from .profile_parts import CYLINDER, Part, Term, VaryingProfile
from .rigorous import enclosed, real


class _Gaussian(NamedTuple):
    """P(x)·exp(exponent), where the exponent is a concave parabola."""

    taylor: tuple[sp.Expr, ...]  # P, P', P''/2!, …
    exponent: sp.Expr
    centre: sp.Expr  # where the exponent is largest
    width: float  # the distance from there at which the exponent has fallen by 1


def gaussian_tail(profile: VaryingProfile, e_folds: float) -> Part:
    """The part of an unbounded piece in which every Gaussian has fallen by exp(−e_folds)."""
    start, end, _ = profile.piece
    summands = sp.Add.make_args(sp.expand_mul(profile.V, deep=False))
    gaussians = []
    for summand in summands:
        gaussian = _as_gaussian(summand)
        if gaussian is None or profile.dimension == CYLINDER:
            raise no_proof(
                f"{shown(profile.piece.formula)} in an infinite layer, "
                "where it must fade as a Gaussian or exponential"
            )
        gaussians.append(gaussian)

    if start.is_infinite:
        origin = end = _start_of_tail(gaussians, end, -1, e_folds)
    else:
        origin = start = _start_of_tail(gaussians, start, 1, e_folds)
    majorant = [_tangent_bound(gaussian, origin) for gaussian in gaussians]
    return Part(start, end, origin, terms=[], majorant=majorant)


def _as_gaussian(summand: sp.Expr) -> _Gaussian | None:
    exponentials, others = sp.sift(sp.Mul.make_args(summand), _is_exponential, binary=True)
    powers = [factor.as_base_exp() for factor in exponentials]
    exponent = sp.Add(*(sp.log(base) * power for base, power in powers))
    polynomial, rest = split(sp.Mul(*others), x, False, highest_degree=HIGHEST_DEGREE)
    if rest != 0 or not exponent.is_polynomial(x):
        return None
    derivative = linear(exponent.diff(x), x)
    if derivative is None:
        return None
    curvature, slope_at_zero = derivative
    if sign(curvature) >= 0:
        return None
    width = math.sqrt(-2 / rounded(curvature))
    return _Gaussian(polynomial[sp.S.Zero], exponent, -slope_at_zero / curvature, width)


def _is_exponential(factor: sp.Expr) -> bool:
    """Whether the factor is a positive constant to a power that varies."""
    base, exponent = factor.as_base_exp()
    return bool(base.is_number and base.is_positive and exponent.has(x))


def _start_of_tail(
    gaussians: list[_Gaussian], edge: sp.Expr, outwards: int, e_folds: float
) -> sp.Expr:
    """A position beyond all the Gaussians, seen from the finite `edge` in the direction ±1."""
    distance = 0.0
    for gaussian in gaussians:
        to_centre = max(rounded(gaussian.centre - edge) * outwards, 0)
        distance = max(distance, to_centre + gaussian.width * math.sqrt(e_folds + SPARE_E_FOLDS))
    # Three digits, rounded upwards, keep the exact positions of the Taylor parts short.
    return edge + outwards * sp.Rational(f"{1.01 * distance:.2e}")


def _tangent_bound(gaussian: _Gaussian, origin: sp.Expr) -> Term:
    """The Gaussian, with its exponent replaced by the tangent at the origin."""
    at_origin = {x: acb(real(origin))}
    rate = acb(enclosed(gaussian.exponent.diff(x), at_origin))
    height = acb(enclosed(gaussian.exponent, at_origin)).exp()
    return Term(rate, [enclosed(each, at_origin) * height for each in gaussian.taylor])
