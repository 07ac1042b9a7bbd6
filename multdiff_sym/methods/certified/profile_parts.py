"""The form in which a profile f(x) is solved for, and its particular solutions.

This belongs to step 4 of the proof in docs/certificate.md. A profile is cut into parts. On each, f
is a constant level plus a varying rest, which is described by

    V = Σ polynomial(ξ)·exp(rate·ξ),      ξ = y − (the y of the part's origin).

    geometry    V             y
    slab        the rest      x
    cylinder    the rest      r², and every rate is 0
    sphere      r·the rest    r

In these variables the transformed equation has a particular solution of the same form, which
follows from the method of undetermined coefficients. `derivations` proves the recurrences.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_poly, arb

from ...forcing.exact import Segment
from ...model.formula import x
from ...numeric.arithmetics import Scalar
from .rigorous import real, upper

CYLINDER = 1  # the dimensions of these geometries
SPHERE = 2

_RADIUS_SQUARED = sp.Symbol("rho", positive=True)


class Term(NamedTuple):
    """polynomial(ξ)·exp(rate·ξ)."""

    rate: acb
    coefficients: list[acb]  # of the polynomial, from the constant up


class Part(NamedTuple):
    """A profile from `start` to `end`.

    Attributes
    ----------
    origin
        The position at which ξ = 0.
    terms
        Their sum is the V that is solved for.
    level
        The constant in f.
    remainder
        A bound on the difference from the true V, in a finite part.
    majorant
        The same for a part that reaches to infinity. There the difference is at most the sum of
        these terms, with the absolute values of ξ and of their coefficients.
    """

    start: sp.Expr
    end: sp.Expr
    origin: sp.Expr
    terms: Sequence[Term]
    level: arb = arb(0)
    remainder: arb = arb(0)
    majorant: Sequence[Term] = ()


class VaryingProfile:
    """What is left of a smooth `piece` of a profile when its level is taken out, exactly.

    Attributes
    ----------
    rest
        That remaining function, as a formula in x.
    V, y
        V as a formula, and the symbol of its variable.
    """

    def __init__(self, piece: Segment, rest: sp.Expr, dimension: int) -> None:
        self.piece = piece
        self.rest = rest
        self.dimension = dimension
        if dimension == CYLINDER:
            self.y = _RADIUS_SQUARED
            self.V = rest.xreplace({x: sp.sqrt(self.y)})
        else:
            self.y = x
            self.V = sp.expand_mul(rest * x if dimension == SPHERE else rest)


def y_at(position: Scalar, dimension: int) -> Scalar:
    """The value of y at a position, in any kind of number."""
    return position**2 if dimension == CYLINDER else position


def _xi_at(position: arb, origin: arb, dimension: int) -> arb:
    return y_at(position, dimension) - y_at(origin, dimension)


def largest_value(part: Part, dimension: int, start: sp.Expr, end: sp.Expr) -> arb:
    """A bound on |V| between two finite positions."""
    origin = real(part.origin)
    xi = _xi_at(real(start), origin, dimension).union(_xi_at(real(end), origin, dimension))
    reach = upper(xi)
    total = arb(0)
    for rate, coefficients in part.terms:
        polynomial = sum(upper(each) * reach**k for k, each in enumerate(coefficients))
        total += polynomial * (rate.real * xi).upper().exp()
    return upper(total)


def particular(
    coefficients: Sequence[Scalar], rate: Scalar, p: Scalar, D: Scalar, drift: Scalar
) -> list[Scalar]:
    """The coefficients of the polynomial P for which U = P(ξ)·exp(rate·ξ) solves

        p·U − D·(U'' − 2·drift·U') = (the given polynomial)·exp(rate·ξ).

    The numbers may be balls or symbols.
    """
    reciprocal = 1 / (p - D * rate * (rate - 2 * drift))
    slope_factor = 2 * D * (rate - drift)
    solved: list[Scalar] = [0] * (len(coefficients) + 2)
    for k in reversed(range(len(coefficients))):
        from_above = (k + 1) * (slope_factor * solved[k + 1] + (k + 2) * D * solved[k + 2])
        solved[k] = (coefficients[k] + from_above) * reciprocal
    return solved[:-2]


def particular_in_cylinder(
    coefficients: Sequence[Scalar], origin_squared: Scalar, p: Scalar, D: Scalar
) -> list[Scalar]:
    """The coefficients of the polynomial U in ξ = r² − origin² with p·U − D·∇²U = the given one."""
    solved: list[Scalar] = [0] * (len(coefficients) + 2)
    for k in reversed(range(len(coefficients))):
        from_above = (k + 1) * solved[k + 1] + (k + 2) * origin_squared * solved[k + 2]
        solved[k] = (coefficients[k] + 4 * (k + 1) * D * from_above) / p
    return solved[:-2]


def particular_at(
    part: Part, dimension: int, p: acb, D: arb, drift: arb, positions: Sequence[arb]
) -> tuple[list[acb], list[acb]]:
    """The particular solution U for the part's V, and dU/dx, at each of the positions."""
    origin = real(part.origin)
    values = [acb(0)] * len(positions)
    slopes = [acb(0)] * len(positions)
    for rate, coefficients in part.terms:
        if dimension == CYLINDER:
            polynomial = acb_poly(particular_in_cylinder(coefficients, origin**2, p, D))
        else:
            polynomial = acb_poly(particular(coefficients, rate, p, D, drift))
        derivative = polynomial.derivative()
        for index, position in enumerate(positions):
            xi = acb(_xi_at(position, origin, dimension))
            dxi_dx = 2 * position if dimension == CYLINDER else 1
            exponential = (rate * xi).exp()
            value = polynomial(xi)
            values[index] += value * exponential
            slopes[index] += (derivative(xi) + rate * value) * exponential * dxi_dx
    return values, slopes
