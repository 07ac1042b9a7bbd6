"""A formula with the dominant exponential taken out of each sum, for enclosures on wide boxes.

A ball around exp(z) holds zero once z varies by a few units, however large z is. So 1/(1 + exp(z)) has no enclosure
there, and a steep logistic step would need a panel for every few e-folds. exp(−z)/(exp(−z) + 1) has a tight one.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp


@lru_cache(maxsize=1024)
def in_exponentials(formula: sp.Expr) -> sp.Expr | None:
    """With every exponential written as exp; None if none stands in a divisor, a root or a logarithm."""
    formula = formula.rewrite((sp.cosh, sp.sinh), sp.exp).replace(
        lambda part: part.is_Pow and part.base.is_positive and not part.exp.is_number,
        lambda power: sp.exp(power.exp * sp.log(power.base), evaluate=False),
    )
    bases = [
        power.base
        for power in formula.atoms(sp.Pow)
        if not (power.exp.is_Integer and power.exp > 0)
    ]
    return (
        formula
        if sp.Tuple(*bases, *formula.atoms(sp.log)).has(sp.exp) and not formula.has(sp.I)
        else None
    )


def dominant_form(formula: sp.Expr, value: Callable[[sp.Expr], float]) -> sp.Expr:
    """The same function on the real line, in the form that suits a point where the exponents have that `value`."""

    def whole(part: sp.Expr) -> sp.Expr:
        exponent, rest = apart(part)
        return sp.exp(exponent) * rest

    def apart(part: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """z and r such that the part is exp(z)·r."""
        if part.is_number or not part.has(sp.exp):
            return sp.S.Zero, part
        if isinstance(part, sp.exp):
            return whole(part.args[0]), sp.S.One
        if isinstance(part, sp.log):
            exponent, rest = apart(part.args[0])
            return sp.S.Zero, exponent + sp.log(rest)
        if part.is_Pow and part.exp.is_number:
            exponent, rest = apart(part.base)
            return exponent * part.exp, rest**part.exp
        if not (part.is_Add or part.is_Mul):
            return sp.S.Zero, part.func(*map(whole, part.args))
        powers, rests = zip(*map(apart, part.args), strict=True)
        if part.is_Mul:
            return sp.Add(*powers), sp.Mul(*rests)
        largest = max(powers, key=value)
        return largest, sp.Add(
            *(sp.exp(power - largest) * rest for power, rest in zip(powers, rests, strict=True))
        )

    return whole(formula)
