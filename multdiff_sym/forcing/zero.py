"""Formulas that are zero by an identity, such as sin²t + cos²t − 1.

No precision would show that such a formula is zero, so algebra is tried first. Its finding counts
only if the formula agrees with zero in ball arithmetic too.
"""

from functools import lru_cache

import sympy as sp

from ..model.formula import t, x
from ..model.functions import Function
from ..numeric.enclosures import Floor, Impulse, Step, primitive
from ..numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, agrees
from ..numeric.expressions.factors import TooLong, factored

_LONGEST_IDENTITY = 60  # operations; the algebra on a longer formula takes too long
_WAVES = [sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh]


def vanishes(function: Function) -> bool:
    """Whether the function is the number zero, or is found to be zero everywhere."""
    if isinstance(function, sp.Expr):
        return _formula_vanishes(function)
    return isinstance(function, float) and function == 0


@lru_cache(maxsize=256)
def _formula_vanishes(formula: sp.Expr) -> bool:
    return _cancels_to_zero(formula) and agrees(formula, 0, {t: FROM_ZERO_ON, x: WHOLE_LINE})


def _cancels_to_zero(formula: sp.Expr) -> bool:
    """Whether nothing is left once it is a quotient of polynomials in exponentials."""
    if not formula.has(sp.Add) or len(formula.atoms(sp.Function, sp.Pow)) < 2:
        return False
    if primitive(formula).has(Step, Floor, Impulse) or sp.count_ops(formula) > _LONGEST_IDENTITY:
        return False
    after_start = formula.xreplace({t: sp.Symbol("t", positive=True)})
    try:
        return bool(factored(sp.expand_log(after_start.rewrite(_WAVES, sp.exp))) == 0)
    except (TooLong, ZeroDivisionError):
        return False
