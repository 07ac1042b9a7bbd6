"""The four conditions of `equations`, in the forms in which they enter a linear system."""

from functools import cache

import sympy as sp

from . import equations
from .evaluator import Evaluator

s = sp.Symbol("s")
D, gamma, theta = sp.symbols("D gamma theta", positive=True)
a, b, resistance = sp.symbols("a b r", nonnegative=True)
decay = sp.Symbol("k", real=True)
_x, _u, _u_next, _slope, _flux = sp.symbols("x u u_next u_x J", real=True)


def transformed_equation(diffusivity: sp.Expr = D, loss: sp.Expr = decay) -> tuple[sp.Expr, sp.Expr]:
    """The p and c for which the Laplace transform of eq. (2) is p ū − c ∇²ū = load, so that q² = p/c."""
    level, parabola = (s * u - equations.rate_of_change(u, _x, 0, diffusivity, loss) for u in (sp.S.One, _x**2 / 2))
    return level, -parabola.subs(_x, 0)


def slope_of(flux: sp.Expr, conductivity: sp.Expr) -> sp.Expr:
    """u_x where the flux is given."""
    return flux / equations.flux(_slope, conductivity).diff(_slope)


@cache
def rate() -> Evaluator:
    """(s, decay) → p."""
    return Evaluator((s, decay), transformed_equation()[:1])


@cache
def layer_constants() -> Evaluator:
    """(D, γ) → 1/√c, by which √p gives q; the flux at u_x = −1; and the capacity, whose product with u is conserved."""
    spreading, conducting = transformed_equation()[1], equations.flux(sp.S.NegativeOne, gamma)
    return Evaluator((D, gamma), [1 / sp.sqrt(spreading), conducting, conducting / spreading])


@cache
def face_row(side: str) -> Evaluator:
    """(a, b, γ) → the factors of u and of J in the condition on a face."""
    row = equations.face(side, _u, slope_of(_flux, gamma), a, b)
    return Evaluator((a, b, gamma), [row.diff(_u), row.diff(_flux)])


@cache
def interface_row() -> Evaluator:
    """(θ, 1/H) → the factors of u_(i+1) and of J in the interface condition, solved for u_i."""
    row = equations.interface(_u, _u_next, _flux, theta, resistance)
    return Evaluator((theta, resistance), [-row.diff(unknown) / row.diff(_u) for unknown in (_u_next, _flux)])
