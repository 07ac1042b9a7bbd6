"""Formulas that are zero by an identity, such as sin²t + cos²t − 1 or 0.25^t − 0.5^(2t).

No precision would show that such a formula is zero, so algebra is tried first. Its finding counts
only if the formula agrees with zero in ball arithmetic too.
"""

from functools import lru_cache

import sympy as sp

from ..model.formula import t, x
from ..model.functions import Function
from ..numeric.enclosures import Floor, Impulse, Step, in_primitives
from ..numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, Piece, agrees
from ..numeric.expressions.factors import TooLong, factored
from ..symbolic.exponentials import is_exponential_power

_LONGEST_IDENTITY = 60  # operations; the algebra on a longer formula takes too long
_LARGEST_PRIME = 1000  # that is looked for in the base of a power
_WAVES = [sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh]


def vanishes(function: Function) -> bool:
    """Whether the function is the number zero, or is found to be zero everywhere."""
    if isinstance(function, sp.Expr):
        return _formula_vanishes(function)
    return isinstance(function, float) and function == 0


def vanishes_on(formula: sp.Expr, ranges: Piece) -> bool:
    """Whether a formula without switches is found to be zero on these ranges of its symbols."""
    return _cancels_to_zero(formula) and agrees(formula, 0, ranges)


@lru_cache(maxsize=256)
def _formula_vanishes(formula: sp.Expr) -> bool:
    return vanishes_on(formula, {t: FROM_ZERO_ON, x: WHOLE_LINE})


@lru_cache(maxsize=256)
def _cancels_to_zero(formula: sp.Expr) -> bool:
    """Whether nothing is left once it is a quotient of polynomials in exponentials."""
    if not formula.has(sp.Add) or len(formula.atoms(sp.Function, sp.Pow)) < 2:
        return False
    if (
        in_primitives(formula).has(Step, Floor, Impulse)
        or sp.count_ops(formula) > _LONGEST_IDENTITY
    ):
        return False
    after_start = formula.xreplace({t: sp.Symbol("t", positive=True)})
    try:
        return bool(factored(_in_exponentials(after_start)) == 0)
    except (TooLong, ZeroDivisionError):
        return False


def _in_exponentials(formula: sp.Expr) -> sp.Expr:
    """The formula with waves and powers written as exponentials, and each rate in one spelling."""
    formula = formula.rewrite(_WAVES, sp.exp).rewrite(sp.erfc, sp.erf)
    formula = formula.replace(is_exponential_power, _as_exponential)
    formula = sp.expand_log(formula)
    return formula.replace(_is_logarithm_of_fraction, _in_primes)


def _as_exponential(power: sp.Pow) -> sp.Expr:
    return sp.exp(power.exp * sp.log(power.base))


def _is_logarithm_of_fraction(part: sp.Expr) -> bool:
    return isinstance(part, sp.log) and part.args[0].is_Rational


def _in_primes(logarithm: sp.log) -> sp.Expr:
    """log(12) as 2·log(2) + log(3)."""
    factors = sp.factorrat(logarithm.args[0], limit=_LARGEST_PRIME)
    return sp.Add(*(power * sp.log(prime) for prime, power in factors.items()))
