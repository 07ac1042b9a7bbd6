"""The paper's notation, and steps that several proofs share.

A claim about a single layer drops the paper's index i:

    the paper                     here
    x − l_(i−1), l_i − l_(i−1)    y, h
    g_(i−1), g_i                  g_L, g_R, and gbar_L, gbar_R for their transforms
    ψ_(i,k), β_(i,k,n)            psi_k, beta_k
    λ_(i,n), φ̂_(i,n), c_(i,n)     lam, phi, c

Both ends of the layer have a condition of the form (4) or (5). An interface is a Neumann end whose
datum is γ u_x, eq. (11), so that b_L = −γ or b_R = γ there.
"""

from collections.abc import Sequence
from itertools import product
from typing import get_args

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, lam, n, s

from .reduction import in_exponentials

x = sp.Symbol("x", real=True)
t, tau, gamma, theta, H = sp.symbols("t tau gamma theta H", positive=True)

# The nine pairs of a left and a right end, each Dirichlet, Neumann or Robin.
ENDS: list[Ends] = list(product(get_args(local.ConditionType), repeat=2))
# The report shows the first case of a claim in full. This one is the paper's first layer.
SHOWN_ENDS: Ends = ("Robin", "Neumann")
ENDS.sort(key=lambda ends: ends != SHOWN_ENDS)

# The substitutions that make a Neumann end an interface.
INTERFACE_ON_LEFT = {b_L: -gamma}
INTERFACE_ON_RIGHT = {b_R: gamma}


def named(ends: Ends) -> str:
    """The two ends in words."""
    return "-".join(ends)


def absent_coefficients(ends: Ends) -> dict[sp.Symbol, sp.Expr]:
    """The substitution that sets a to 0 at a Neumann end, and b to 0 at a Dirichlet end."""
    zeros = {}
    for end, a, b in zip(ends, (a_L, a_R), (b_L, b_R), strict=True):
        if end == "Neumann":
            zeros[a] = sp.S.Zero
        elif end == "Dirichlet":
            zeros[b] = sp.S.Zero
    return zeros


def face_coefficients(ends: Ends) -> list[tuple[sp.Expr, sp.Expr]]:
    """The a and b of the left end, and those of the right end."""
    zeros = absent_coefficients(ends)
    return [(a.xreplace(zeros), b.xreplace(zeros)) for a, b in ((a_L, b_L), (a_R, b_R))]


def phase_factor(angle: sp.Expr) -> sp.Expr:
    """exp(i·angle), formed term by term so that SymPy makes each arctangent algebraic."""
    return sp.Mul(*(sp.cos(term) + sp.I * sp.sin(term) for term in sp.Add.make_args(angle)))


def at_eigenvalue(
    expression: sp.Expr, ends: Ends, eigenvalue: sp.Symbol = lam, index: sp.Symbol = n
) -> sp.Expr:
    """The expression, given that `eigenvalue` is the root with this index of its equation.

    That equation reads λh = angle, and is proved in `eigenpairs`. It is used by putting
    cos(angle) + i·sin(angle) for every exp(iλh).
    """
    angle = lam * h - local.eigenvalue_equation(ends)
    angle = angle.xreplace({lam: eigenvalue, n: index})
    forward = phase_factor(angle)
    backward = phase_factor(-angle)

    def substitute(exponent: sp.Expr) -> sp.Expr:
        multiple = sp.expand(exponent).coeff(eigenvalue * h) / sp.I
        rest = sp.exp(sp.expand(exponent - multiple * sp.I * eigenvalue * h))
        if multiple > 0:
            return rest * forward**multiple
        return rest * backward**-multiple

    return in_exponentials(expression).replace(sp.exp, substitute)


def laplace_transform(expression: sp.Expr) -> sp.Expr:
    """The transform by SymPy's rules. That of an unknown function g_L(t) is the symbol gbar_L."""

    def barred(function: sp.Expr, *_: sp.Expr) -> sp.Symbol:
        name = str(function.func)
        return sp.Symbol(f"{name[0]}bar{name[1:]}")

    transform = sp.laplace_transform(sp.expand(expression), t, s, noconds=True)
    return transform.replace(sp.LaplaceTransform, barred)


def convolution(g: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """∫₀ᵗ g(τ) exp(−rate·(t − τ)) dτ, unevaluated, for an expression g in τ."""
    return sp.exp(-rate * t) * sp.Integral(g * sp.exp(rate * tau), (tau, 0, t))


def at_start(expression: sp.Expr) -> sp.Expr:
    """The value at t = 0 of an expression whose integrals run from 0 to t."""
    return expression.replace(sp.Integral, lambda *_: sp.S.Zero).subs(t, 0)


def laplacian(u: sp.Expr, radius: sp.Symbol, dimension: sp.Expr | int) -> sp.Expr:
    """The divergence of the gradient, where areas grow as the radius to the power `dimension`."""
    return (radius**dimension * u.diff(radius)).diff(radius) / radius**dimension


def polynomial(coefficients: Sequence[sp.Expr], variable: sp.Expr) -> sp.Expr:
    """The polynomial with these coefficients, the constant one first."""
    return sp.Add(*(factor * variable**power for power, factor in enumerate(coefficients)))
