"""What a signal g(t) tends to, and by how much it exceeds that limit in all.

These are the first terms of its transform at s = 0:

    ḡ = final_value/s + surplus + slope_at_zero·s + ….
"""

import sympy as sp

from ..errors import shown
from ..forcing.exact import definite, segments
from ..layers.kind import NoFormula
from ..model.formula import t
from ..model.functions import Function
from ..model.numbers import symbolic
from ..model.table import Table
from .stretches import formula_of

_MOST_OPERATIONS_FOR_LIMIT = 12  # on a longer term, SymPy's `limit` may run for minutes


def final_value(function: Function, variable: sp.Symbol = t) -> sp.Expr:
    """The limit as the variable tends to +∞. Whether it exists is for the solver to decide."""
    if isinstance(function, Table):
        return symbolic(function.values[-1])  # it is extended, or constant if it repeats
    formula = formula_of(function)
    if formula is None:
        raise NoFormula(f"the limit of {function}")

    parts = segments(formula, variable, sp.S.Zero, sp.oo)
    if parts is not None:
        formula = parts.smooth[-1].formula
    total = sp.Add(*(_limit(term, variable) for term in sp.Add.make_args(formula)))
    if not (total.is_number and total.is_finite) or total.has(sp.AccumBounds, sp.Limit):
        raise NoFormula(f"the limit of {shown(formula)}")
    return total


def surplus(signal: Function) -> sp.Expr:
    """The integral over all time of the signal less its limit."""
    formula = formula_of(signal)
    if formula is None:  # a table, which has a limit only if it is constant
        return sp.S.Zero
    return definite(formula - final_value(formula), t, sp.S.Zero, sp.oo)


def slope_at_zero(signal: Function) -> sp.Expr:
    """Minus the integral over all time of t times the signal less its limit."""
    formula = formula_of(signal)
    if formula is None:  # as for the `surplus`
        return sp.S.Zero
    excess = formula - final_value(formula)
    return -definite(sp.expand_mul(t * excess), t, sp.S.Zero, sp.oo)


def _limit(term: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The limit by substitution, or else by Gruntz's algorithm. It is NaN if both fail."""
    substituted = term.subs(variable, sp.oo)
    if substituted is not sp.nan or sp.count_ops(term) > _MOST_OPERATIONS_FOR_LIMIT:
        return substituted
    positive = sp.Dummy(positive=True)
    try:
        return sp.limit(term.xreplace({variable: positive}), positive, sp.oo)
    except (NotImplementedError, ValueError, TypeError, sp.PoleError):
        return sp.nan
