"""The classical solution u = w + Σ c_n exp(−λ_n² t) φ_n, after Appendix C of Carr and March (2018).

    in a layer:       −D φ'' = λ² φ,  so  φ = ζ sin(k y) + ξ cos(k y)  with  k = λ/√D  and y from its left edge
    at an interface:  γ φ' is continuous,  γ φ' = (θ φ_next − φ)/r,  where r = 1/H
    at a face:        a φ + b ∂φ/∂n = 0

Eliminating the layers one by one from the 2m × 2m system of Appendix C leaves its determinant, up to a factor that
has no zeros for λ > 0: start with `face_mode`, apply `transfer` at each interface, and take `face_residual`.
"""

from functools import cache

import sympy as sp

from .evaluator import Evaluator

zeta, xi, g = sp.symbols("zeta xi g", real=True)
y, h, k, k_next = sp.symbols("y h k k_next", positive=True)
diffusivity, gamma, gamma_next, theta = sp.symbols("D gamma gamma_next theta", positive=True)
a, b, r = sp.symbols("a b r", nonnegative=True)
level, flux, rate = sp.symbols("w_0 J_0 kappa", real=True)


def eigenfunction() -> sp.Expr:
    """φ(y) in one layer."""
    return zeta * sp.sin(k * y) + xi * sp.cos(k * y)


def _halved(formula: sp.Expr, angle: sp.Expr) -> sp.Expr:
    """The formula with 1 − cos(angle) as a square of a sine, which does not cancel in a thin layer."""
    return sp.expand(formula.subs(sp.cos(angle), 1 - 2 * sp.sin(angle / 2) ** 2))


@cache
def shape() -> Evaluator:
    """(ζ, ξ, k, y) → φ, φ'."""
    return Evaluator((zeta, xi, k, y), [eigenfunction(), eigenfunction().diff(y)])


@cache
def content() -> Evaluator:
    """(ζ, ξ, k, h) → the integral of φ over the layer."""
    primitive = -eigenfunction().diff(y) / k**2  # by the differential equation
    return Evaluator((zeta, xi, k, h), [_halved(primitive.subs(y, h) - primitive.subs(y, 0), k * h)])


@cache
def norm() -> Evaluator:
    """(ζ, ξ, k, h) → the integral of φ² over the layer."""
    phi, slope = eigenfunction(), eigenfunction().diff(y)
    # φ² + (φ'/k)² is constant, and φ² − (φ'/k)² is the derivative of −φφ'/k².
    constant, primitive = (phi**2 + (slope / k) ** 2).subs(y, 0), -phi * slope / k**2
    ends = sp.expand(primitive.subs(y, h) - primitive.subs(y, 0)).subs(sp.cos(k * h) ** 2, 1 - sp.sin(k * h) ** 2)
    return Evaluator((zeta, xi, k, h), [sp.expand((constant * h + ends) / 2)])


@cache
def transfer() -> Evaluator:
    """(k, h, γ, k_next, γ_next, θ, r) → the matrix, row by row, that takes (ζ, ξ) to the next layer's."""
    unknowns = sp.symbols("zeta_next xi_next", real=True)
    here = eigenfunction()
    there = here.xreplace({zeta: unknowns[0], xi: unknowns[1], k: k_next})
    current = gamma * here.diff(y).subs(y, h)
    conditions = [
        current - gamma_next * there.diff(y).subs(y, 0),
        r * current - (theta * there.subs(y, 0) - here.subs(y, h)),
    ]
    system, known = sp.linear_eq_to_matrix(conditions, unknowns)
    return Evaluator((k, h, gamma, k_next, gamma_next, theta, r), list(system.LUsolve(known).jacobian([zeta, xi])))


@cache
def face_mode() -> Evaluator:
    """(a, b, k) → a pair (ζ, ξ), neither negative, that meets the condition on the left face."""
    condition = (a * eigenfunction() - b * eigenfunction().diff(y)).subs(y, 0)
    return Evaluator((a, b, k), [condition.diff(xi), -condition.diff(zeta)])


@cache
def face_residual() -> Evaluator:
    """(ζ, ξ, k, a, b) → what is left of the condition on the right face, for a φ whose y counts from that face."""
    return Evaluator((zeta, xi, k, a, b), [(a * eigenfunction() + b * eigenfunction().diff(y)).subs(y, 0)])


@cache
def face_share() -> Evaluator:
    """(φ, ∂φ/∂n, k, a, b, g) → φ ∂w/∂n − w ∂φ/∂n on a face where a w + b ∂w/∂n = g.

    By Green's identity λ² ∫ p w φ dx is the sum over the faces of Θ γ times this. The pair (φ, ∂φ/∂n) is a multiple
    of (b, −a), which is fitted by least squares, so that the smaller of the two does not spoil it.
    """
    value, outward, multiple, w, w_outward = sp.symbols("phi phi_n mu w w_n", real=True)
    misfit = (k * (value - multiple * b)) ** 2 + (outward + multiple * a) ** 2
    slope = sp.expand(misfit.diff(multiple))
    fitted = sp.cancel(-slope.coeff(multiple, 0) / slope.coeff(multiple, 1))
    green = (value * w_outward - w * outward).subs({value: multiple * b, outward: -multiple * a})
    share = sp.cancel(green / (a * w + b * w_outward)) * g
    return Evaluator((value, outward, k, a, b, g), [share.subs(multiple, fitted)])


@cache
def lasting() -> Evaluator:
    """(w₀, J₀, κ, D, γ, y) → w, its flux, and its first and second integrals from the left edge.

    w + κ t solves the diffusion equation, with the value w₀ and the flux J₀ on the left edge at t = 0.
    """
    unknowns = sp.symbols("c:3")
    w = sp.Poly(unknowns, y).as_expr()
    conditions = [diffusivity * w.diff(y, 2) - rate, w.subs(y, 0) - level, -gamma * w.diff(y).subs(y, 0) - flux]
    w = w.subs(dict(zip(unknowns, *sp.linsolve(conditions, unknowns), strict=True)))
    once = sp.Poly(w, y).integrate()
    formulas = [w, sp.expand(-gamma * w.diff(y)), once.as_expr(), once.integrate().as_expr()]
    return Evaluator((level, flux, rate, diffusivity, gamma, y), formulas)
