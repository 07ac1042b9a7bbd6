"""The conditions of `equations`, in the forms in which they enter a linear system."""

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
    """The p and c for which the Laplace transform of eq. (2) is p ū − c ∇²ū = load, so that q² = p/c."""
    level, parabola = (
        s * u - equations.rate_of_change(u, _x, 0, diffusivity, loss) for u in (sp.S.One, _x**2 / 2)
    )
    return level, -parabola.subs(_x, 0)


def slope_of(flux: sp.Expr, conductivity: sp.Expr) -> sp.Expr:
    """u_x, where the flux less what the flow carries is given."""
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
def flow_constants() -> Evaluator:
    """(D, γ, v) → m = v/2D, half way between the two exponents of ū; and the flux that the flow carries where u = 1."""
    ramp = equations.rate_of_change(_x, _x, 0, D, 0, velocity)
    carried = equations.flux(0, gamma, 1, layer_constants().formulas[2], velocity)
    return Evaluator((D, gamma, velocity), [-ramp / (2 * transformed_equation()[1]), carried])


@cache
def trap_terms() -> Evaluator:
    """(s, capture, release, decay) → a trap's part of p; its load if w(0) = 1; w̄ for ū = 1; w̄ for w(0) = 1."""
    w, start = sp.symbols("w w_0")
    equation = s * w - start - equations.rate_of_trap(_u, w, capture, release, decay)
    held = -equation.subs(w, 0) / equation.diff(w)
    captured = equations.exchange(_u, held, capture, release)
    taken = -equations.rate_of_change(sp.S.Zero, _x, 0, D, 0, captured=captured)
    found = taken.diff(_u), -taken.diff(start), held.diff(_u), held.diff(start)
    return Evaluator((s, capture, release, decay), [sp.factor(part) for part in found])


@cache
def face_row(side: str, flows: bool = False) -> Evaluator:
    """(a, b, γ) → the factors of u and of J in a face's condition. If it `flows`, give capacity·velocity too."""
    row = equations.face(side, _u, slope_of(_flux - carrying * _u if flows else _flux, gamma), a, b)
    return Evaluator((a, b, gamma, carrying)[: 3 + flows], [row.diff(_u), row.diff(_flux)])


@cache
def interface_row() -> Evaluator:
    """(θ, 1/H) → the factors of u_(i+1) and of J in the interface condition, solved for u_i."""
    row = equations.interface(_u, _u_next, _flux, theta, resistance)
    return Evaluator(
        (theta, resistance), [-row.diff(unknown) / row.diff(_u) for unknown in (_u_next, _flux)]
    )
