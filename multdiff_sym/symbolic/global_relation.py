"""The unified transform of one layer, after Sheils, Applied Mathematical Modelling 46 (2017) 450-464.

With w = exp(−iκy + Dκ²t) the diffusion equation is (w u)_t = (D (w u_y − w_y u))_y. Its integral over the layer and
over time is the global relation. It ties the Fourier transforms of u at times 0 and t to the time transforms U and J,

    ∫₀ᵗ exp(−Dκ²(t − τ)) … dτ,

of u and of the flux on the two edges. It is taken at κ = k and κ = −k with Im k > 0. The transform of u at time t is
left out, since by Jordan's lemma it adds nothing to the contour integrals of the solution. For the initial profile f,

    behind(y) = exp(−Dk²t) ∫₀ʸ exp(ik(y − η)) f dη,    ahead(y) = exp(−Dk²t) ∫ᵧʰ exp(ik(η − y)) f dη.
"""

from functools import cache

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .conditions import D, gamma, slope_of, transformed_equation

k, behind, ahead, total = sp.symbols("k behind ahead total")
y, h = sp.symbols("y h", positive=True)
edges = u_left, j_left, u_right, j_right = sp.symbols("U_left J_left U_right J_right")
passage, excess = sp.symbols("E m")  # exp(ikh), and exp(ikh) − 1


def _edge_terms(wavenumber: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What the left and the right edge add to the Fourier transform of u."""
    w = sp.exp(-sp.I * wavenumber * y)
    left, right = (
        (transformed_equation()[1] * (w * slope_of(flux, gamma) - w.diff(y) * value)).subs(y, edge)
        for value, flux, edge in ((u_left, j_left, 0), (u_right, j_right, h))
    )
    return -left, right


def _in_passage(formula: sp.Expr) -> sp.Expr:
    return sp.expand(formula).subs(sp.exp(sp.I * k * h), passage)


@cache
def relations(thin: bool) -> Evaluator:
    """(k, D, γ, E or m, behind(h), ahead(0)) → two rows of five: the factors of `edges`, and the right-hand side.

    The two relations become one as kh → 0, so for a `thin` layer their sum and difference stand in, in terms of m.
    """
    rows = [
        behind + _in_passage(sp.exp(sp.I * k * h) * sum(_edge_terms(k))),
        ahead + _in_passage(sum(_edge_terms(-k))),
    ]
    if thin:
        rows = [sp.expand((rows[0] + sign * rows[1]).subs(passage, 1 + excess)) for sign in (1, -1)]
    system, known = sp.linear_eq_to_matrix(rows, edges)
    symbols = (k, D, gamma, excess if thin else passage, behind, ahead)
    return Evaluator(symbols, list(system.row_join(known)))


def _waves() -> tuple[sp.Expr, sp.Expr]:
    """The edges' parts of the inverse Fourier transform. The right edge's lower contour is reflected into the upper."""
    from_left, from_right = (
        sp.exp(sp.I * k * y) * _edge_terms(k)[0],
        sp.exp(-sp.I * k * y) * _edge_terms(-k)[1],
    )
    return from_left, sp.powsimp(sp.factor_terms(from_right)).replace(
        sp.exp, lambda power: sp.exp(sp.factor(power))
    )


@cache
def integrands() -> Evaluator:
    """(k, D, γ, h, y, *edges, behind(y), ahead(y)) → u and the flux at y, each to be integrated over k."""
    waves = sp.Add(*_waves())
    slope = waves.diff(y) + sp.I * k * (behind - ahead)  # the terms in f(y) cancel
    formulas = [(waves + behind + ahead) / (2 * sp.pi), equations.flux(slope, gamma) / (2 * sp.pi)]
    return Evaluator((k, D, gamma, h, y, *edges, behind, ahead), formulas)


@cache
def content_integrand() -> Evaluator:
    """(k, D, γ, m, *edges, behind(h), ahead(0), exp(−Dk²t) ∫f dη) → the integral of u over the layer, likewise."""
    primitive = -sp.Add(*_waves()).diff(y) / k**2
    waves = sp.factor(
        _in_passage(primitive.subs(y, h) - primitive.subs(y, 0)).subs(passage, 1 + excess)
    )
    initial = (behind + ahead - 2 * total) / (
        sp.I * k
    )  # as behind' = ik behind + f, and its mirror image
    return Evaluator(
        (k, D, gamma, excess, *edges, behind, ahead, total), [(waves + initial) / (2 * sp.pi)]
    )
