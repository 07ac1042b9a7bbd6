"""The profile of a load in one layer, as parts that have particular solutions in closed form.

A part holds V = f in a slab or cylinder, and V = r·f in a sphere, as polynomials times exponentials of ξ = x − origin.
In a cylinder it is a polynomial of ξ = r² − origin². Any other formula is replaced by Taylor polynomials, whose
Lagrange remainders are enclosed.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, acb_poly, arb, arb_series, ctx

from ...errors import shown
from ...forcing.exact import Segment
from ...model.formula import x
from ...numeric.enclosures import rounded
from ...symbolic.exponentials import linear, multiplied_out, split
from .exact_pieces import HIGHEST_DEGREE, range_of
from .rigorous import ball, enclosed, magnitude, no_proof, real, sign, upper

_SQUARE = sp.Symbol("rho", positive=True)
_MOST_HALVINGS, _MOST_PARTS = 24, 400


class Part(NamedTuple):
    """From `start` to `end` the profile is `level`, plus V = Σ polynomial(ξ)·exp(rate·ξ), within `remainder`.

    Far out in an infinite layer it is within the `majorant` instead, which has such terms with their sizes added.
    """

    start: sp.Expr
    end: sp.Expr
    origin: sp.Expr
    level: arb
    terms: list[tuple[acb, list[acb]]]
    remainder: arb
    majorant: Sequence[tuple[acb, list[acb]]] = ()


def variable(dimension: int, position: Any, origin: Any) -> Any:
    """ξ."""
    return position**2 - origin**2 if dimension == 1 else position - origin


def parts_of(piece: Segment, dimension: int, e_folds: float) -> Iterator[Part]:
    """At python-flint's current precision. A fit aims at exp(−e_folds) of the profile's size."""
    start, end, formula = piece
    level, rest = _level_and_rest(piece)
    y, origin = (_SQUARE if dimension == 1 else x), end if start.is_infinite else start
    weighted = (
        rest.xreplace({x: sp.sqrt(y)})
        if dimension == 1
        else sp.expand_mul(rest * x ** (dimension // 2))
    )
    if dimension == 2 and start == 0 and weighted.xreplace({x: sp.S.Zero}) != 0:
        raise no_proof(f"{shown(formula)}, which may be singular at r = 0")
    low, high = range_of(start, end)
    checked = {y: (low**2, high**2) if dimension == 1 else (low, high)}
    exact, left = split(weighted, y, dimension != 1, checked) if rest != 0 else ({}, 0)
    if left != 0 and (start.is_infinite or end.is_infinite):  # there it cannot be fitted instead
        exact, left = split(weighted, y, dimension != 1, checked, HIGHEST_DEGREE)
    if left == 0:
        at = acb(real(origin) ** (2 if dimension == 1 else 1))
        terms = [
            (
                acb(ball(rate)),
                [enclosed(part, {y: at}) * (ball(rate) * at).exp() for part in taylor],
            )
            for rate, taylor in exact.items()
        ]
        yield Part(start, end, origin, real(level), terms, arb(0))
        return
    if start.is_infinite or end.is_infinite:
        far = _far_part(piece, weighted, dimension, e_folds)._replace(level=real(level))
        piece = (
            Segment(far.end, end, formula)
            if start.is_infinite
            else Segment(start, far.start, formula)
        )
    fitted = [
        part._replace(level=real(level)) for part in _fitted(piece, weighted, y, dimension, e_folds)
    ]
    yield from (
        [far, *fitted] if start.is_infinite else [*fitted, far] if end.is_infinite else fitted
    )


def _level_and_rest(piece: Segment) -> tuple[sp.Expr, sp.Expr]:
    """A constant, and the rest of the profile. In an infinite layer the rest must fade."""
    start, end, formula = piece
    if not (start.is_infinite or end.is_infinite):
        return formula.as_independent(x, as_Add=True)
    checked = {x: range_of(start, end)}
    exact, left = split(formula, x, True, checked, HIGHEST_DEGREE)
    if left != 0:
        return multiplied_out(formula, x, checked).as_independent(x, as_Add=True)
    total = sp.Add(
        *(taylor[0] * sp.exp(rate * x, evaluate=rate == 0) for rate, taylor in exact.items())
    )
    return total.as_independent(x, as_Add=True)


def _is_exponential(factor: sp.Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(base.is_number and base.is_positive and exponent.has(x))


def _far_part(piece: Segment, weighted: sp.Expr, dimension: int, e_folds: float) -> Part:
    """Where a sum of polynomials times Gaussians has become negligible. A concave exponent lies below its tangent."""
    refusal = no_proof(
        f"{shown(piece.formula)} in an infinite layer, where it must fade as a Gaussian or exponential"
    )
    edge, outwards = (piece.end, -1) if piece.start.is_infinite else (piece.start, 1)
    terms, reach = [], 0.0
    for term in sp.Add.make_args(sp.expand_mul(weighted, deep=False)):
        bells, rest = sp.sift(sp.Mul.make_args(term), _is_exponential, binary=True)
        exponent = sp.Add(
            *(sp.log(base) * power for base, power in (bell.as_base_exp() for bell in bells))
        )
        polynomial, left = split(sp.Mul(*rest), x, False, highest_degree=HIGHEST_DEGREE)
        slope = (
            linear(exponent.diff(x), x)
            if dimension != 1 and left == 0 and exponent.is_polynomial(x)
            else None
        )
        if slope is None or sign(slope[0]) >= 0:
            raise refusal
        terms.append((exponent, polynomial[sp.S.Zero]))
        centre, width = (
            rounded(-slope[1] / slope[0] - edge) * outwards,
            math.sqrt(-2 / rounded(slope[0])),
        )
        reach = max(reach, max(centre, 0) + width * math.sqrt(e_folds + 8))
    origin = edge + outwards * sp.Rational(f"{1.01 * reach:.2e}")
    at = {x: acb(real(origin))}
    majorant = [
        (
            acb(enclosed(exponent.diff(x), at)),
            [enclosed(part, at) * acb(enclosed(exponent, at)).exp() for part in taylor],
        )
        for exponent, taylor in terms
    ]
    ends = (piece.start, origin) if outwards < 0 else (origin, piece.end)
    return Part(*ends, origin, arb(0), [], arb(0), majorant)


def _fitted(
    piece: Segment, weighted: sp.Expr, y: sp.Symbol, dimension: int, e_folds: float
) -> list[Part]:
    degree, pending, found, size = (
        max(1, round(e_folds / 2.5)),
        [(*piece[:2], 0)],
        list[Part](),
        -float("inf"),
    )
    for share in range(1, 64, 2):  # only to choose the aim
        point = real(piece.start + (piece.end - piece.start) * sp.Rational(share, 64)) ** (
            2 if dimension == 1 else 1
        )
        size = max(size, min(magnitude(acb(enclosed(weighted, {y: point})).real), 1e300))
    while pending:
        start, end, halvings = pending.pop()
        if dimension == 1 and start == 0:
            part = _about_the_axis(piece.formula.as_independent(x, as_Add=True)[1], end, degree)
        else:
            part = _taylor(weighted, y, dimension, start, (start + end) / 2, end, degree)
        if part is not None:
            size = max(size, magnitude(part.terms[0][1][0].real))
        if part is not None and magnitude(part.remainder) <= size - e_folds:
            found.append(part)
        elif halvings == _MOST_HALVINGS or len(found) > _MOST_PARTS:
            raise no_proof(
                f"{shown(piece.formula)} near x = {float(start):.6g}, where it is singular or too sharp"
            )
        else:
            pending += [
                ((start + end) / 2, end, halvings + 1),
                (start, (start + end) / 2, halvings + 1),
            ]
    return found


def _about_the_axis(formula: sp.Expr, end: sp.Expr, degree: int) -> Part | None:
    """The even powers of r make the polynomial. The odd ones, which a smooth profile lacks, join the remainder."""
    if (part := _taylor(formula, x, 0, sp.S.Zero, sp.S.Zero, end, degree)) is None:
        return None
    [(rate, coefficients)] = part.terms
    odd = sum(upper(coefficients[k]) * real(end) ** k for k in range(1, len(coefficients), 2))
    return part._replace(terms=[(rate, coefficients[::2])], remainder=upper(part.remainder + odd))


def _taylor(
    weighted: sp.Expr,
    y: sp.Symbol,
    dimension: int,
    start: sp.Expr,
    origin: sp.Expr,
    end: sp.Expr,
    degree: int,
) -> Part | None:
    """About the origin. The next Taylor coefficient, enclosed over the whole stretch, bounds the remainder."""
    low, middle, high = (
        real(point) ** (2 if dimension == 1 else 1) for point in (start, origin, end)
    )
    cap = ctx.cap
    try:
        ctx.cap = count = degree + 2
        with suppress(
            ValueError, ZeroDivisionError
        ):  # as FLINT refuses to divide by a ball that holds 0
            about, over = (
                enclosed(weighted, {y: arb_series([at, 1], prec=count)})
                for at in (middle, low.union(high))
            )
            reach = upper(low - middle).max(upper(high - middle))
            coefficients = [acb(about[k]) for k in range(degree + 1)]
            # A value that is not finite anywhere on the stretch spoils its own coefficient, if not the last.
            if about.prec == over.prec == count and all(
                each.is_finite() for each in (*about.coeffs(), *over.coeffs())
            ):
                remainder = upper(over[degree + 1] * reach ** (degree + 1))
                return Part(start, end, origin, arb(0), [(acb(0), coefficients)], remainder)
        return None
    finally:
        ctx.cap = cap


def particular(coefficients: Sequence[Any], rate: Any, p: Any, D: Any, drift: Any) -> list[Any]:
    """The polynomial for which V = it·exp(rate·ξ) solves p·V − D·(V'' − 2·drift·V') = the given one·exp(rate·ξ)."""
    inverse, first = 1 / (p - D * rate * (rate - 2 * drift)), 2 * D * (rate - drift)
    found: list[Any] = [0, 0]
    for k in reversed(range(len(coefficients))):
        found.append(
            (coefficients[k] + (k + 1) * (first * found[-1] + (k + 2) * D * found[-2])) * inverse
        )
    return found[:1:-1]


def particular_in_cylinder(coefficients: Sequence[Any], square: Any, p: Any, D: Any) -> list[Any]:
    """The polynomial in ξ = r² − square that solves p·V − D·∇²V = the given one."""
    found: list[Any] = [0, 0]
    for k in reversed(range(len(coefficients))):
        found.append(
            (
                coefficients[k]
                + 4 * (k + 1) * D * ((k + 1) * found[-1] + (k + 2) * square * found[-2])
            )
            / p
        )
    return found[:1:-1]


def solution(
    part: Part, dimension: int, p: acb, D: arb, drift: arb, points: list[arb]
) -> list[tuple[acb, acb]]:
    """The particular V of the part's terms, and dV/dx, at each point."""
    origin, found = real(part.origin), [(acb(0), acb(0))] * len(points)
    for rate, given in part.terms:
        own = (
            particular_in_cylinder(given, origin**2, p, D)
            if dimension == 1
            else particular(given, rate, p, D, drift)
        )
        slope = (polynomial := acb_poly(own)).derivative()
        for index, point in enumerate(points):
            value, wave = (
                polynomial(xi := acb(variable(dimension, point, origin))),
                (rate * xi).exp(),
            )
            change = (slope(xi) + rate * value) * (2 * point if dimension == 1 else wave)
            found[index] = found[index][0] + value * wave, found[index][1] + change
    return found


def largest(part: Part, dimension: int) -> arb:
    """A bound on the terms of a finite part."""
    origin = real(part.origin)
    span = variable(dimension, real(part.start), origin).union(
        variable(dimension, real(part.end), origin)
    )
    sizes = (
        sum(upper(c) * upper(span) ** k for k, c in enumerate(polynomial))
        * (rate.real * span).upper().exp()
        for rate, polynomial in part.terms
    )
    return upper(sum(sizes, arb(0)))
