"""The coefficients of the transformed equation, and the rows of the face and interface conditions.

The Laplace transform of a layer's equation is

    p(s) ū − D ∇²ū + v ū_x = load,      p(s) = s + decay + what traps and blocks take up.

Nothing is stated a second time here. The conditions of `equations` are linear, so each coefficient
is read off by applying them to a simple function, or by differentiating them.
"""

from functools import cache

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations

s = sp.Symbol("s")
D, gamma, theta = sp.symbols("D gamma theta", positive=True)
a, b, resistance = sp.symbols("a b r", nonnegative=True)
decay, velocity, carrying = sp.symbols("k v carrying", real=True)
capture, release = sp.symbols("capture release", nonnegative=True)
_x, _u, _u_next, _slope, _flux = sp.symbols("x u u_next u_x J", real=True)


def transformed_equation(
    diffusivity: sp.Expr = D, loss: sp.Expr = decay
) -> tuple[sp.Expr, sp.Expr]:
    """The factors of ū and of −∇²ū in the transform of eq. (2). Their quotient is q²."""

    def operator(u: sp.Expr) -> sp.Expr:
        return s * u - equations.rate_of_change(u, _x, 0, diffusivity, loss)

    of_value = operator(sp.S.One)
    # At x = 0 this parabola has unit curvature, and neither a value nor a slope.
    of_curvature = operator(_x**2 / 2).subs(_x, 0)
    return of_value, -of_curvature


def diffusion_coefficient(diffusivity: sp.Expr = D) -> sp.Expr:
    """The factor of ∇²u in eq. (2). It equals D, but is derived from the equation."""
    _, coefficient = transformed_equation(diffusivity)
    return coefficient


def slope_of(flux: sp.Expr, conductivity: sp.Expr) -> sp.Expr:
    """u_x, from the diffusive part of the flux."""
    flux_per_slope = equations.flux(_slope, conductivity).diff(_slope)
    return flux / flux_per_slope


@cache
def rate() -> Evaluator:
    """(s, decay) → p(s) of a layer without traps or blocks."""
    p, _ = transformed_equation()
    return Evaluator((s, decay), [p])


@cache
def layer_constants() -> Evaluator:
    """(D, γ) → 1/√D, by which √p gives q; the flux where u_x = −1; and the capacity c."""
    inverse_root = 1 / sp.sqrt(diffusion_coefficient())
    conduction = equations.flux(sp.S.NegativeOne, gamma)
    capacity = conduction / diffusion_coefficient()
    return Evaluator((D, gamma), [inverse_root, conduction, capacity])


@cache
def flow_constants() -> Evaluator:
    """(D, γ, v) → the drift m = v/2D, and the flux c·v that the flow carries where u = 1.

    The drift is the mean of the two exponents of ū.
    """
    of_slope = equations.rate_of_change(_x, _x, 0, D, decay=0, velocity=velocity)
    drift = -of_slope / (2 * diffusion_coefficient())
    _, _, capacity = layer_constants().formulas
    carried = equations.flux(0, gamma, u=1, capacity=capacity, velocity=velocity)
    return Evaluator((D, gamma, velocity), [drift, carried])


@cache
def trap_terms() -> Evaluator:
    """(s, capture, release, decay) → four factors, by which a trap is eliminated.

    The trap adds first·ū to p·ū, and second·w(0) to the load. It holds w̄ = third·ū + fourth·w(0).
    """
    w, w_start = sp.symbols("w w_0")
    equation = s * w - w_start - equations.rate_of_trap(_u, w, capture, release, decay)
    held = -equation.subs(w, 0) / equation.diff(w)
    captured = equations.exchange(_u, held, capture, release)
    taken = -equations.rate_of_change(sp.S.Zero, _x, 0, D, decay=0, captured=captured)
    factors = [taken.diff(_u), -taken.diff(w_start), held.diff(_u), held.diff(w_start)]
    return Evaluator((s, capture, release, decay), [sp.factor(each) for each in factors])


@cache
def face_row(side: str, flows: bool = False) -> Evaluator:
    """(a, b, γ) → the factors of u and of J in a face's condition.

    If the layer `flows`, J has an advective part, and c·v is a fourth argument.
    """
    arguments = [a, b, gamma]
    diffusive_flux = _flux
    if flows:
        arguments.append(carrying)
        diffusive_flux = _flux - carrying * _u
    row = equations.face(side, _u, slope_of(diffusive_flux, gamma), a, b)
    return Evaluator(arguments, [row.diff(_u), row.diff(_flux)])


@cache
def interface_row() -> Evaluator:
    """(θ, 1/H) → the factors of u_(i+1) and of J in the interface condition, solved for u_i."""
    row = equations.interface(_u, _u_next, _flux, theta, resistance)
    factors = [-row.diff(unknown) / row.diff(_u) for unknown in (_u_next, _flux)]
    return Evaluator((theta, resistance), factors)
