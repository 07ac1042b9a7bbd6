"""The conditions at the two ends of a single layer, and the lifting functions ψ of eq. (19).

    a_L u − b_L u_y = g_L  at y = 0,      a_R u + b_R u_y = g_R  at y = h.

At an interface the datum is g = γ u_y, eq. (11). That is a Neumann end with b_L = −γ or b_R = γ.
"""

from functools import cache
from typing import Literal, TypeAlias

import sympy as sp

from .. import equations

ConditionType: TypeAlias = Literal["Dirichlet", "Neumann", "Robin"]  # b = 0, a = 0, or neither
Ends: TypeAlias = tuple[ConditionType, ConditionType]  # the left and the right

y = sp.Symbol("y", real=True)
h, lam = sp.symbols("h lambda_n", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
COEFFICIENTS = sp.symbols("a_L b_L a_R b_R", positive=True)
a_L, b_L, a_R, b_R = COEFFICIENTS


def condition_type(a: object, b: object) -> ConditionType:
    """The type of the condition with these coefficients."""
    if a == 0:
        return "Neumann"
    if b == 0:
        return "Dirichlet"
    return "Robin"


@cache
def slope_coefficient(side: str) -> sp.Expr:
    """The b that makes the slope u_y the datum of a Neumann end on this side."""
    datum_of_unit_slope = equations.face(side, u=0, slope=1, a=0, b=1)
    return 1 / sp.S(datum_of_unit_slope)


def end_data(ends: Ends, u: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The g_L and g_R of a function of y."""
    left_type, right_type = ends
    left = equations.face("left", u, u.diff(y), *_of_type(left_type, a_L, b_L))
    right = equations.face("right", u, u.diff(y), *_of_type(right_type, a_R, b_R))
    return left.subs(y, 0), right.subs(y, h)


@cache
def psi(ends: Ends) -> tuple[sp.Expr, sp.Expr]:
    """ψ_1 and ψ_2: the polynomials of lowest degree with unit data at one end, 0 at the other."""
    return _polynomial_with_data(ends, 1, 0), _polynomial_with_data(ends, 0, 1)


def _of_type(condition: ConditionType, a: sp.Symbol, b: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """a and b, with zero for the one that this type of condition lacks."""
    if condition == "Neumann":
        return sp.S.Zero, b
    if condition == "Dirichlet":
        return a, sp.S.Zero
    return a, b


def _polynomial_with_data(ends: Ends, left_datum: int, right_datum: int) -> sp.Expr:
    """By undetermined coefficients. The degree rises until there is a solution: at most to 2."""
    unknowns: list[sp.Dummy] = []
    solutions = sp.S.EmptySet
    while not solutions:
        unknowns.append(sp.Dummy())
        ansatz = sp.Add(*(unknown * y**power for power, unknown in enumerate(unknowns)))
        left, right = end_data(ends, ansatz)
        solutions = sp.linsolve([left - left_datum, right - right_datum], unknowns)
    [solution] = solutions
    general = ansatz.xreplace(dict(zip(unknowns, solution, strict=True)))
    # Between two Neumann ends the constant term is free, and is taken as 0.
    return sp.factor(general.xreplace(dict.fromkeys(unknowns, sp.S.Zero)))
