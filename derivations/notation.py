"""The paper's notation, and the kinds of layer that the claims go through."""

from itertools import product
from typing import Any, get_args

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import Ends, h, lam, n

from .reduction import exponential

x = sp.Symbol("x", real=True)
t, tau, gamma = sp.symbols("t tau gamma", positive=True)

ENDS: list[Ends] = list(product(get_args(local.ConditionType), repeat=2))


def named(ends: Ends) -> str:
    """The two ends in words."""
    return "-".join(ends)


def on_spectrum(expression: sp.Expr, ends: Ends, eigenvalue: sp.Symbol = lam, index: sp.Symbol = n) -> sp.Expr:
    """Use the derived eigenvalue equation λh = angle: put cos(angle) + i·sin(angle) for every exp(iλh)."""
    angle = (lam * h - local.eigenvalue_equation(ends)).xreplace({lam: eigenvalue, n: index})
    forward, backward = (
        sp.Mul(*(sp.cos(part) + sign * sp.I * sp.sin(part) for part in sp.Add.make_args(angle))) for sign in (1, -1)
    )

    def replaced(argument: sp.Expr) -> sp.Expr:
        turns = sp.expand(argument).coeff(eigenvalue * h) / sp.I
        rest = sp.exp(sp.expand(argument - turns * sp.I * eigenvalue * h))
        return rest * (forward**turns if turns > 0 else backward**-turns)

    return exponential(expression).replace(sp.exp, replaced)


def memory(g: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The convolution of a function of τ with exp(−rate·t)."""
    return sp.exp(-rate * t) * sp.Integral(g * sp.exp(rate * tau), (tau, 0, t))


def at_start(expression: sp.Expr) -> sp.Expr:
    """The value at t = 0 of an expression whose integrals run from 0 to t."""
    return expression.replace(sp.Integral, lambda *_: sp.S.Zero).subs(t, 0)


def laplacian(u: sp.Expr, radius: sp.Symbol, dimension: Any) -> sp.Expr:
    """The divergence of the gradient, where areas grow as the radius to the power `dimension`."""
    return (radius**dimension * u.diff(radius)).diff(radius) / radius**dimension
