"""A smooth profile as piecewise Taylor polynomials with enclosed remainders (Taylor models).

These are the fits of step 4 of the proof in docs/certificate.md. By Lagrange's form of the
remainder, a Taylor polynomial of degree n is off by at most

    max |V⁽ⁿ⁺¹⁾|/(n + 1)! · |ξ|ⁿ⁺¹,

and the maximum is enclosed by expanding V about a ball that holds the whole interval. Intervals are
halved until that bound is small.
"""

import sympy as sp
from flint import acb, arb

from ...errors import shown
from ...model.formula import x
from .certificate_limits import no_proof
from .profile_parts import CYLINDER, Part, Term, VaryingProfile, y_at
from .rigorous import enclosed, log_size, real, taylor_coefficients, upper

# What each degree is expected to gain. A larger number gives more parts, of lower degree.
_E_FOLDS_PER_DEGREE = 2.5
# Beyond these limits the profile is taken to be singular.
_MOST_HALVINGS = 24
_MOST_PARTS = 400
_SAMPLES = 32  # from which the profile's size is estimated


def taylor_parts(
    profile: VaryingProfile, start: sp.Expr, end: sp.Expr, e_folds: float
) -> list[Part]:
    """Parts from `start` to `end`, whose remainders are about exp(−e_folds) of the size of V."""
    degree = max(1, round(e_folds / _E_FOLDS_PER_DEGREE))
    log_scale = _sampled_log_size(profile, start, end)
    parts: list[Part] = []
    remaining = [(start, end, 0)]  # a stack, with the leftmost interval on top
    while remaining:
        low, high, halvings = remaining.pop()
        part = _taylor_part(profile, low, high, degree)
        if part is not None:
            # The samples may have missed a narrow peak.
            value_at_origin = part.terms[0].coefficients[0]
            log_scale = max(log_scale, log_size(value_at_origin.real))
            if log_size(part.remainder) <= log_scale - e_folds:
                parts.append(part)
                continue
        if halvings == _MOST_HALVINGS or len(parts) > _MOST_PARTS:
            raise no_proof(
                f"{shown(profile.piece.formula)} near x = {float(low):.6g}, "
                "where it is singular or too sharp"
            )
        middle = (low + high) / 2
        remaining.append((middle, high, halvings + 1))
        remaining.append((low, middle, halvings + 1))
    return parts


def _sampled_log_size(profile: VaryingProfile, start: sp.Expr, end: sp.Expr) -> float:
    """The logarithm of the largest |V| at some evenly spaced points. It only sets the target."""
    sizes = []
    for index in range(_SAMPLES):
        position = start + (end - start) * sp.Rational(2 * index + 1, 2 * _SAMPLES)
        value = enclosed(profile.V, {profile.y: y_at(real(position), profile.dimension)})
        sizes.append(log_size(acb(value).real))
    return max(sizes)


def _taylor_part(profile: VaryingProfile, start: sp.Expr, end: sp.Expr, degree: int) -> Part | None:
    """The expansion about the middle. Returns None if V cannot be shown to be smooth here."""
    if profile.dimension == CYLINDER and start == 0:
        return _part_at_axis(profile, end, degree)
    middle = (start + end) / 2
    low, centre, high = (y_at(real(each), profile.dimension) for each in (start, middle, end))
    model = _taylor_model(profile.V, profile.y, low, centre, high, degree)
    if model is None:
        return None
    coefficients, remainder = model
    return Part(start, end, middle, [Term(acb(0), coefficients)], remainder=remainder)


def _part_at_axis(profile: VaryingProfile, end: sp.Expr, degree: int) -> Part | None:
    """The part that starts at a cylinder's axis, where r = √y has no Taylor series.

    The profile is expanded in r instead. Its even powers make the polynomial in y = r². The odd
    ones, which a smooth profile lacks, are added to the remainder.
    """
    radius = real(end)
    model = _taylor_model(profile.rest, x, arb(0), arb(0), radius, degree)
    if model is None:
        return None
    coefficients, remainder = model
    odd_powers = sum(upper(coefficients[k]) * radius**k for k in range(1, degree + 1, 2))
    polynomial = Term(acb(0), coefficients[::2])
    return Part(sp.S.Zero, end, sp.S.Zero, [polynomial], remainder=upper(remainder + odd_powers))


def _taylor_model(
    formula: sp.Expr, y: sp.Symbol, low: arb, centre: arb, high: arb, degree: int
) -> tuple[list[acb], arb] | None:
    """The Taylor coefficients about `centre`, and a bound on the remainder from `low` to `high`."""
    at_centre = taylor_coefficients(formula, y, centre, degree + 1)
    anywhere = taylor_coefficients(formula, y, low.union(high), degree + 2)
    if at_centre is None or anywhere is None:
        return None
    reach = upper(low - centre).max(upper(high - centre))
    remainder = upper(anywhere[degree + 1] * reach ** (degree + 1))
    return [acb(each) for each in at_centre], remainder
