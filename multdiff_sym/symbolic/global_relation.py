"""The unified transform (the method of Fokas) in one layer.

With w = exp(−iκy + Dκ²t) the diffusion equation is (w u)_t = (D (w u_y − w_y u))_y. Its integral
over the layer and over time is the global relation. That ties the Fourier transforms of u at times
0 and t to the time transforms U and J of u and of the flux on the two edges,

    ∫₀ᵗ exp(−Dκ²(t − τ)) … dτ.

It is taken at κ = k and κ = −k with Im k > 0. The transform of u at time t is left out, since by
Jordan's lemma it adds nothing to the contour integrals of the solution. The initial profile f
enters through

    behind(y) = exp(−Dk²t) ∫₀ʸ exp(ik(y − η)) f dη,
    ahead(y) = exp(−Dk²t) ∫ᵧʰ exp(ik(η − y)) f dη.

Source: Sheils, Applied Mathematical Modelling 46 (2017) 450-464.
"""

from functools import cache

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .conditions import D, diffusion_coefficient, gamma, slope_of

k, behind, ahead, total = sp.symbols("k behind ahead total")
y, h = sp.symbols("y h", positive=True)
EDGES = sp.symbols("U_left J_left U_right J_right")
U_left, J_left, U_right, J_right = EDGES
E = sp.Symbol("E")  # exp(ikh), which is at most 1 in size
E_minus_1 = sp.Symbol("m")  # evaluated without cancellation, for thin layers


@cache
def relations(thin: bool) -> Evaluator:
    """(k, D, γ, E, behind(h), ahead(0)) → the global relations at κ = k and κ = −k.

    They come as two rows of five: the factors of the `EDGES`, and the right-hand side. The two
    become equal as kh → 0. So a `thin` layer has their sum and their difference in their place,
    and takes E − 1 in place of E.
    """
    # The factor exp(ikh) leaves only exponentials that are bounded for Im k > 0.
    at_plus_k = behind + _in_terms_of_e(sp.exp(sp.I * k * h) * (_left_term(k) + _right_term(k)))
    at_minus_k = ahead + _in_terms_of_e(_left_term(-k) + _right_term(-k))
    rows = [at_plus_k, at_minus_k]
    exponential = E
    if thin:
        combined = [at_plus_k + at_minus_k, at_plus_k - at_minus_k]
        rows = [sp.expand(row.subs(E, 1 + E_minus_1)) for row in combined]
        exponential = E_minus_1
    matrix, known = sp.linear_eq_to_matrix(rows, EDGES)
    return Evaluator((k, D, gamma, exponential, behind, ahead), list(matrix.row_join(known)))


@cache
def integrands() -> Evaluator:
    """(k, D, γ, h, y, *EDGES, behind(y), ahead(y)) → the integrands over k of u and of J at y."""
    waves = _edge_waves()
    value = waves + behind + ahead
    # As behind' = ik·behind + f and ahead' = −ik·ahead − f, the terms in f cancel.
    slope = waves.diff(y) + sp.I * k * (behind - ahead)
    flux = equations.flux(slope, gamma)
    formulas = [value / (2 * sp.pi), flux / (2 * sp.pi)]
    return Evaluator((k, D, gamma, h, y, *EDGES, behind, ahead), formulas)


@cache
def content_integrand() -> Evaluator:
    """(k, D, γ, E − 1, *EDGES, behind(h), ahead(0), total) → the integrand over k of ∫u dy.

    `total` is exp(−Dk²t) ∫f dη over the layer.
    """
    antiderivative = -_edge_waves().diff(y) / k**2  # since waves'' = −k²·waves
    integral = _in_terms_of_e(antiderivative.subs(y, h) - antiderivative.subs(y, 0))
    from_edges = sp.factor(integral.subs(E, 1 + E_minus_1))
    # This is the integral of behind + ahead, from their differential equations above.
    from_profile = (behind + ahead - 2 * total) / (sp.I * k)
    formula = (from_edges + from_profile) / (2 * sp.pi)
    return Evaluator((k, D, gamma, E_minus_1, *EDGES, behind, ahead, total), [formula])


def _boundary_term(wavenumber: sp.Expr, value: sp.Expr, flux: sp.Expr) -> sp.Expr:
    """D (w u_y − w_y u), for the time transforms of u and of the flux on an edge."""
    w = sp.exp(-sp.I * wavenumber * y)
    return diffusion_coefficient() * (w * slope_of(flux, gamma) - w.diff(y) * value)


def _left_term(wavenumber: sp.Expr) -> sp.Expr:
    """The left edge's term in the Fourier transform of u."""
    return -_boundary_term(wavenumber, U_left, J_left).subs(y, 0)


def _right_term(wavenumber: sp.Expr) -> sp.Expr:
    """The right edge's term in the Fourier transform of u."""
    return _boundary_term(wavenumber, U_right, J_right).subs(y, h)


def _in_terms_of_e(formula: sp.Expr) -> sp.Expr:
    return sp.expand(formula).subs(sp.exp(sp.I * k * h), E)


def _edge_waves() -> sp.Expr:
    """The two edges' part of the integrand of the inverse Fourier transform.

    The right edge's contour lies in the lower half-plane, and k → −k reflects it into the upper.
    """
    from_left = sp.exp(sp.I * k * y) * _left_term(k)
    from_right = sp.exp(-sp.I * k * y) * _right_term(-k)
    # Its two exponentials are merged into exp(ik(h − y)), which cannot overflow.
    from_right = sp.powsimp(sp.factor_terms(from_right))
    from_right = from_right.replace(sp.exp, lambda exponent: sp.exp(sp.factor(exponent)))
    return from_left + from_right
