"""The Laplace transform of the coefficient c_n of the series: Carr and March, eq. (36).

It comes from projecting the transformed equation s ū − D ū_yy = f on the eigenfunction φ_n.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from ..conditions import D, s, transformed_equation
from .end_conditions import lam

DATA = sp.symbols("gbar_L gbar_R")  # the transforms of the data at the two ends
g_L, g_R = DATA
BETAS = sp.symbols("beta_1:6")


class Coefficient(NamedTuple):
    """The parts of c̄_n = driven/(s + rate) + direct.

    `rate` is Dλ². The other two are linear in the `DATA`, and otherwise free of s.
    """

    driven: sp.Expr
    rate: sp.Expr
    direct: sp.Expr


@cache
def coefficient() -> Coefficient:
    """c̄_n, in terms of the `DATA` and the `BETAS`."""
    c = sp.Dummy()
    beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
    # These are the projections of ū = ḡ_L ψ_1 + ḡ_R ψ_2 + Σ c̄_n φ_n and of ū_yy.
    value = g_L * beta_1 + g_R * beta_2 + c
    curvature = g_L * beta_3 + g_R * beta_4 - lam**2 * c

    p, diffusivity = transformed_equation(D, loss=sp.S.Zero)
    equation = sp.expand(p * value - diffusivity * curvature - beta_5)
    numerator = -equation.subs(c, 0)
    denominator = equation.coeff(c)
    quotient, remainder = sp.div(numerator, denominator, s)
    return Coefficient(driven=remainder, rate=denominator - s, direct=quotient)
