"""The names that have a meaning in a formula. Any other name is a parameter."""

from typing import NamedTuple

import sympy as sp


class Arity(NamedTuple):
    """The fewest and the most arguments that a function takes."""

    fewest: int
    most: int


VARIABLES = ("x", "t")
CONSTANTS = {"pi": sp.pi, "E": sp.E}
# In lower case. These are refused in a formula, so that none can pass for a parameter.
NOT_FINITE = ("nan", "inf", "infinity", "oo")

# Functions whose first argument is an order, which must be a constant.
WITH_ORDER = ("besselj", "bessely", "besseli", "besselk", "expint")
_UNARY = (
    *("exp", "sqrt", "cbrt"),
    *("sin", "cos", "tan", "cot", "sec", "csc", "sinc", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh"),
    *("erf", "erfc", "erfi", "gamma", "Ei", "Si", "Ci", "LambertW", "airyai", "airybi"),
    *("Abs", "sign", "floor", "ceiling", "frac", "DiracDelta"),
)

# The functions whose value is a number, under SymPy's names.
FUNCTIONS = {
    **dict.fromkeys(_UNARY, Arity(1, 1)),
    **dict.fromkeys(WITH_ORDER, Arity(2, 2)),
    "Mod": Arity(2, 2),
    "log": Arity(1, 2),
    "Heaviside": Arity(1, 2),
    "Min": Arity(2, 50),
    "Max": Arity(2, 50),
    "Piecewise": Arity(1, 2000),
}
# The functions whose value is a condition.
PREDICATES = {
    "And": Arity(1, 50),
    "Or": Arity(1, 50),
    "Not": Arity(1, 1),
    "Eq": Arity(2, 2),
    "Ne": Arity(2, 2),
}
