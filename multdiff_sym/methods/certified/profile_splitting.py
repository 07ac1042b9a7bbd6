"""A smooth piece of a profile as `Part`s, which have particular solutions in closed form.

This chooses among the three routes of step 4 of the proof in docs/certificate.md. A sum of
polynomials times exponentials is taken exactly. Any other formula is replaced by Taylor
polynomials, except far out in an infinite layer, where it must be a Gaussian and is left out.
"""

import sympy as sp
from flint import acb

from ...errors import shown
from ...forcing.exact import Segment
from ...model.formula import x
from ...symbolic.exponentials import TaylorForm, multiplied_out, split
from .certificate_limits import HIGHEST_DEGREE, no_proof
from .exact_pieces import is_unbounded, range_of
from .gaussian_tails import gaussian_tail
from .profile_parts import CYLINDER, SPHERE, Part, Term, VaryingProfile, y_at
from .rigorous import ball, enclosed, real
from .taylor_profiles import taylor_parts


def parts_of(piece: Segment, dimension: int, e_folds: float) -> list[Part]:
    """The parts from left to right. What they leave out is about exp(−e_folds) of the profile."""
    level, rest = _level_and_rest(piece)
    profile = VaryingProfile(piece, rest, dimension)
    if dimension == SPHERE and piece.start == 0 and profile.V.xreplace({x: sp.S.Zero}) != 0:
        raise no_proof(f"{shown(piece.formula)}, which may be singular at r = 0")

    exponentials = _as_exponentials(profile)
    if exponentials is None:
        parts = _approximate_parts(profile, e_folds)
    else:
        parts = [_exact_part(profile, exponentials)]
    return [part._replace(level=real(level)) for part in parts]


def _level_and_rest(piece: Segment) -> tuple[sp.Expr, sp.Expr]:
    """The profile as a constant plus a rest.

    In an infinite layer the rest must fade, so there a constant is also looked for inside
    products, such as (1 − exp(−x))².
    """
    if not is_unbounded(piece):
        return piece.formula.as_independent(x, as_Add=True)
    checked = {x: range_of(piece)}
    exponentials, rest = split(piece.formula, x, True, checked, HIGHEST_DEGREE)
    if rest == 0:
        return _written_out(exponentials).as_independent(x, as_Add=True)
    return multiplied_out(piece.formula, x, checked).as_independent(x, as_Add=True)


def _written_out(exponentials: TaylorForm) -> sp.Expr:
    """The sum as a formula in x. Left to itself, SymPy would turn exp(x·log 2) into a power."""
    terms = [
        taylor[0] * sp.exp(rate * x, evaluate=rate == 0) for rate, taylor in exponentials.items()
    ]
    return sp.Add(*terms)


def _as_exponentials(profile: VaryingProfile) -> TaylorForm | None:
    """V as polynomials times exponentials, or in a cylinder as a polynomial, if it is that."""
    if profile.rest == 0:
        return {}
    low, high = range_of(profile.piece)
    checked = {profile.y: (y_at(low, profile.dimension), y_at(high, profile.dimension))}
    allows_rates = profile.dimension != CYLINDER
    if is_unbounded(profile.piece):  # where a polynomial of high degree cannot be fitted instead
        exponentials, rest = split(profile.V, profile.y, allows_rates, checked, HIGHEST_DEGREE)
    else:
        exponentials, rest = split(profile.V, profile.y, allows_rates, checked)
    return exponentials if rest == 0 else None


def _exact_part(profile: VaryingProfile, exponentials: TaylorForm) -> Part:
    """One part for the whole piece, expanded about a finite end."""
    start, end, _ = profile.piece
    origin = end if start.is_infinite else start
    y_origin = acb(y_at(real(origin), profile.dimension))
    terms = []
    for exact_rate, taylor in exponentials.items():
        rate = acb(ball(exact_rate))
        exponential = (rate * y_origin).exp()
        coefficients = [enclosed(each, {profile.y: y_origin}) * exponential for each in taylor]
        terms.append(Term(rate, coefficients))
    return Part(start, end, origin, terms)


def _approximate_parts(profile: VaryingProfile, e_folds: float) -> list[Part]:
    """Taylor polynomials, and beyond them a tail if the piece reaches to infinity."""
    start, end, _ = profile.piece
    if not is_unbounded(profile.piece):
        return taylor_parts(profile, start, end, e_folds)
    tail = gaussian_tail(profile, e_folds)
    if start.is_infinite:
        return [tail, *taylor_parts(profile, tail.end, end, e_folds)]
    return [*taylor_parts(profile, start, tail.start, e_folds), tail]
