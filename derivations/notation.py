"""The paper's notation, and the pairs of ends that the claims go through."""

import re
from itertools import product
from typing import Any, get_args

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, lam, n, s

from .reduction import exponential

x = sp.Symbol("x", real=True)
t, tau, gamma, theta, H = sp.symbols("t tau gamma theta H", positive=True)

ENDS: list[Ends] = list(product(get_args(local.ConditionType), repeat=2))


def named(ends: Ends) -> str:
    """The two ends in words."""
    return "-".join(ends)


def face_coefficients(ends: Ends) -> list[tuple[sp.Expr, sp.Expr]]:
    """The a and b of each end."""
    pairs = zip(ends, ((a_L, b_L), (a_R, b_R)), strict=True)
    return [(a * int(end != "Neumann"), b * int(end != "Dirichlet")) for end, (a, b) in pairs]


def phase_factor(angle: sp.Expr) -> sp.Expr:
    """exp(i·angle), term by term, so that SymPy makes each arctangent algebraic."""
    return sp.Mul(*(sp.cos(part) + sp.I * sp.sin(part) for part in sp.Add.make_args(angle)))


def on_spectrum(
    expression: sp.Expr, ends: Ends, eigenvalue: sp.Symbol = lam, index: sp.Symbol = n
) -> sp.Expr:
    """Use the derived eigenvalue equation λh = angle: put cos(angle) + i·sin(angle) for every exp(iλh)."""
    angle = (lam * h - local.eigenvalue_equation(ends)).xreplace({lam: eigenvalue, n: index})
    forward, backward = phase_factor(angle), phase_factor(-angle)

    def replaced(argument: sp.Expr) -> sp.Expr:
        turns = sp.expand(argument).coeff(eigenvalue * h) / sp.I
        rest = sp.exp(sp.expand(argument - turns * sp.I * eigenvalue * h))
        return rest * (forward**turns if turns > 0 else backward**-turns)

    return exponential(expression).replace(sp.exp, replaced)


def laplace_transform(expression: sp.Expr) -> sp.Expr:
    """By SymPy's rules, with symbols for the transforms of unknown functions: gbar_L for g_L."""
    found = sp.laplace_transform(sp.expand(expression), t, s, noconds=True)
    return found.replace(
        sp.LaplaceTransform, lambda f, *_: sp.Symbol(re.sub("^(.)", r"\1bar", str(f.func)))
    )


def memory(g: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The convolution of a function of τ with exp(−rate·t)."""
    return sp.exp(-rate * t) * sp.Integral(g * sp.exp(rate * tau), (tau, 0, t))


def at_start(expression: sp.Expr) -> sp.Expr:
    """The value at t = 0 of an expression whose integrals run from 0 to t."""
    return expression.replace(sp.Integral, lambda *_: sp.S.Zero).subs(t, 0)


def laplacian(u: sp.Expr, radius: sp.Symbol, dimension: Any) -> sp.Expr:
    """The divergence of the gradient, where areas grow as the radius to the power `dimension`."""
    return (radius**dimension * u.diff(radius)).diff(radius) / radius**dimension
