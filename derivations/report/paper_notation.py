"""The formulas of a claim, respelled in the paper's notation for printing.

The package works in one layer's own coordinate y, from 0 to h, and has no index i. The paper has
x from l_(i−1) to l_i. Here y is written as x − l_(i−1), the limits of integrals and substitutions
follow, and symbols get their indices. No formula is simplified or otherwise changed.
"""

import sympy as sp
from sympy.core.function import AppliedUndef

from multdiff_sym.symbolic.local import h, y

from ..notation import t, x
from ..operations import AtEigenvalue, Named, Substitution

# By the name of a symbol or an unknown function: the paper's name for it, in LaTeX.
NAMES = {
    "h": "h_{i}",
    "D": "D_{i}",
    "gamma": r"\gamma_{i}",
    "theta": r"\theta_{i}",
    "H": "H_{i}",
    "lambda_n": r"\lambda_{i,n}",
    "g_L": "g_{i-1}",
    "g_R": "g_{i}",
    "gbar_L": r"\bar{g}_{i-1}",
    "gbar_R": r"\bar{g}_{i}",
    "u_i_xx": r"\frac{\partial^{2} u_{i}}{\partial x^{2}}",
    "ubar_i_xx": r"\frac{\partial^{2} \bar{u}_{i}}{\partial x^{2}}",
    "C_max": r"C_{\mathrm{max}}",
    "c_n": "c_{i,n}",
    "cbar_n": r"\bar{c}_{i,n}",
    "phi": r"\hat{\phi}_{i,n}",
    "psi_1": r"\psi_{i,1}",
    "psi_2": r"\psi_{i,2}",
    **{f"beta_{k}": rf"\beta_{{i,{k},n}}" for k in range(1, 6)},
}

_START = sp.Symbol("l_{i-1}")
_END = sp.Symbol("l_{i}")
_DEPTH = sp.Symbol(r"\left(x - l_{i-1}\right)")


class _Name(sp.Symbol):
    """The name of a formula. In a product it stands after the plain symbols, as in a·ψ."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        major, minor, name = sp.Symbol.class_key()
        return major, minor + 1, name


class _Field(_Name):
    """The name of a formula in both x and t, whose derivatives SymPy then prints as partial."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {self, x, t}


def respelled(formula: sp.Basic) -> sp.Basic:
    """The formula as the report prints it."""
    if isinstance(formula, Named):
        is_field = formula.has(t) and formula.has(x, y)
        return _Field(formula.name) if is_field else _Name(formula.name)
    if isinstance(formula, AtEigenvalue):
        return respelled(formula.args[0])
    if formula == sp.I:  # upright, since i is the index of the layer
        return sp.Symbol(r"\mathrm{i}")
    if formula == y:
        return _DEPTH
    if isinstance(formula, sp.Symbol):
        return sp.Symbol(NAMES[formula.name]) if formula.name in NAMES else formula
    if not formula.args:
        return formula
    if isinstance(formula, AppliedUndef):
        name = NAMES.get(formula.name, formula.name)
        return sp.Function(name)(*map(_as_variable, formula.args))
    if isinstance(formula, sp.Integral):
        return sp.Integral(respelled(formula.function), *map(_range, formula.limits))
    if isinstance(formula, sp.Derivative):
        variables = [(_as_variable(variable), count) for variable, count in formula.variable_count]
        return sp.Derivative(respelled(formula.expr), *variables, evaluate=False)
    if isinstance(formula, sp.Subs):
        pairs = [_range(pair) for pair in zip(formula.variables, formula.point, strict=True)]
        return sp.Subs(respelled(formula.expr), *zip(*pairs, strict=True))
    if isinstance(formula, Substitution):
        replaced, rules = formula.args
        return formula.func(respelled(replaced), sp.Tuple(*map(_range, rules)))
    return formula.func(*map(respelled, formula.args))


def _as_variable(argument: sp.Expr) -> sp.Expr:
    return x if argument == y else respelled(argument)


def _range(variable_and_points: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    """A variable with its limits, or with the point at which it is taken."""
    variable, *points = variable_and_points
    if variable != y:
        return tuple(map(respelled, variable_and_points))
    return (x, *map(_position, points))


def _position(depth: sp.Expr) -> sp.Expr:
    return _END if depth == h else _START + respelled(depth)
