"""A formula with the dominant exponential factored out of each sum, for enclosures on wide boxes.

A ball around exp(z) holds zero once z varies by a few units, however large z is. So 1/(1 + exp(z))
has no finite enclosure there, and a steep logistic step would need a piece for every few e-folds.
The same function written as exp(−z)/(exp(−z) + 1) has a tight one. This is the log-sum-exp trick,
applied to every sum in the formula.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy as sp

from ..symbolic.exponentials import is_exponential_power

ValueOf: TypeAlias = Callable[[sp.Expr], float]


@lru_cache(maxsize=1024)
def in_exponentials(formula: sp.Expr) -> sp.Expr | None:
    """The formula with cosh, sinh and powers such as 2^y written by exp, for `dominant_form`.

    None if that form cannot help, since no exponential stands in a divisor, a root or a logarithm.
    """
    formula = formula.rewrite((sp.cosh, sp.sinh), sp.exp)
    formula = formula.replace(is_exponential_power, _as_exponential)
    singular_at_zero = [power.base for power in formula.atoms(sp.Pow) if not _is_entire(power)]
    singular_at_zero += formula.atoms(sp.log)
    if formula.has(sp.I) or not any(part.has(sp.exp) for part in singular_at_zero):
        return None
    return formula


def dominant_form(formula: sp.Expr, value_of: ValueOf) -> sp.Expr:
    """The same function on the real line, in the form that suits one point.

    `value_of` gives the value of an exponent at that point.
    """
    exponent, rest = _factored(formula, value_of)
    return sp.exp(exponent) * rest


class _Factored(NamedTuple):
    """A part of the formula as exp(exponent)·rest."""

    exponent: sp.Expr
    rest: sp.Expr


def _factored(part: sp.Expr, value_of: ValueOf) -> _Factored:
    if part.is_number or not part.has(sp.exp):
        return _Factored(sp.S.Zero, part)
    if isinstance(part, sp.exp):
        return _Factored(dominant_form(part.args[0], value_of), sp.S.One)
    if isinstance(part, sp.log):
        argument = _factored(part.args[0], value_of)
        return _Factored(sp.S.Zero, argument.exponent + sp.log(argument.rest))
    if part.is_Pow and part.exp.is_number:
        base = _factored(part.base, value_of)
        return _Factored(base.exponent * part.exp, base.rest**part.exp)
    if part.is_Mul:
        return _product([_factored(factor, value_of) for factor in part.args])
    if part.is_Add:
        return _sum([_factored(term, value_of) for term in part.args], value_of)
    arguments = [dominant_form(argument, value_of) for argument in part.args]
    return _Factored(sp.S.Zero, part.func(*arguments))


def _product(factors: list[_Factored]) -> _Factored:
    exponent = sp.Add(*(factor.exponent for factor in factors))
    return _Factored(exponent, sp.Mul(*(factor.rest for factor in factors)))


def _sum(terms: list[_Factored], value_of: ValueOf) -> _Factored:
    largest = max((term.exponent for term in terms), key=value_of)
    rests = [sp.exp(term.exponent - largest) * term.rest for term in terms]
    return _Factored(largest, sp.Add(*rests))


def _as_exponential(power: sp.Pow) -> sp.Expr:
    """Left unevaluated, or SymPy would turn it back into the power."""
    return sp.exp(power.exp * sp.log(power.base), evaluate=False)


def _is_entire(power: sp.Pow) -> bool:
    return bool(power.exp.is_Integer and power.exp > 0)
