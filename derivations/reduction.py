"""Reduces an expression to exactly zero, or fails to, in SymPy's polynomial rings.

The expression is put over a common denominator as a polynomial in its kernels: symbols, exponentials, roots and other
function calls. Powers of a root are then reduced by its defining equation. Kernels are otherwise taken as unrelated,
so a true identity may be missed but a false one never passes. `simplify` would take minutes over the Robin layers.
"""

from collections import Counter, defaultdict
from functools import cache, reduce
from math import lcm, prod
from operator import or_
from typing import Any, NamedTuple

import sympy as sp
from sympy.codegen.cfunctions import expm1
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction


def exponential(expression: Any) -> sp.Expr:
    """The same expression with exp for every circular and hyperbolic function, so that no identity hides in them."""
    return sp.sympify(expression).replace(
        lambda part: isinstance(part, TrigonometricFunction | HyperbolicFunction | expm1),
        lambda part: (
            sp.exp(part.args[0]) - 1
            if isinstance(part, expm1)
            else part.rewrite(sp.exp, deep=False)
        ),
    )


def vanishes(expression: Any) -> bool:
    """Whether the expression is shown to be zero for all values of its symbols."""
    plain = exponential(expression)
    if plain.has(sp.Float, sp.nan, sp.zoo, sp.oo, -sp.oo):
        return False
    plain = plain.replace(
        lambda part: part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer, _factored
    )
    field = _Field(plain)
    numerator, denominator = field.fraction(plain)
    return field.is_zero(numerator) and not any(field.is_zero(factor) for factor in denominator)


@cache
def _factored(root: sp.Pow) -> sp.Expr:
    """SymPy takes the factors that it knows to be positive out of a root, which gives equal roots one form."""
    return sp.factor(root.base) ** root.exp


class _Fraction(NamedTuple):
    numerator: Any
    denominator: Counter[Any]  # the power of each factor


def _powers(part: sp.Expr) -> list[tuple[tuple[sp.Expr, sp.Expr], sp.Rational]]:
    """A kernel as a product of (base^exponent)^rational."""
    base, exponent = part.as_base_exp()
    terms = (term.as_coeff_Mul() for term in sp.Add.make_args(sp.expand(exponent)))
    return [((sp.expand(base), rest), factor) for factor, rest in terms]


class _Field:
    """The rational functions of an expression's kernels."""

    def __init__(self, expression: sp.Expr) -> None:
        self.kernels: dict[sp.Expr, list[tuple[tuple[sp.Expr, sp.Expr], sp.Rational]]] = {}
        self.orders: dict[
            tuple[sp.Expr, sp.Expr], int
        ] = {}  # a generator is this root of its base^exponent
        self._gather(expression)
        self.ring, *generators = sp.ring([sp.Dummy() for _ in self.orders], sp.QQ)
        self.generators = dict(zip(self.orders, generators, strict=True))

    def _gather(self, part: sp.Expr) -> None:
        if part.is_Add or part.is_Mul or part.is_Rational or (part.is_Pow and part.exp.is_Integer):
            for argument in part.args:
                self._gather(argument)
        elif part not in self.kernels:
            self.kernels[part] = _powers(part)
            for key, power in self.kernels[part]:
                if key[1] == 1 and power.q > 1:
                    self._gather(key[0])  # so that a root comes after those inside it
                self.orders[key] = lcm(self.orders.get(key, 1), power.q)

    def fraction(self, part: sp.Expr) -> _Fraction:
        if part.is_Rational:
            return _Fraction(self.ring(part), Counter())
        if part.is_Add:
            return self._sum([self.fraction(term) for term in part.args])
        if part.is_Mul:
            return self._product([self.fraction(factor) for factor in part.args])
        if part.is_Pow and part.exp.is_Integer:
            return self._power(self.fraction(part.base), int(part.exp))
        roots = (
            (_Fraction(self.generators[key], Counter()), power * self.orders[key])
            for key, power in self.kernels[part]
        )
        return self._product([self._power(root, int(power)) for root, power in roots])

    def _expanded(self, factors: Counter[Any]) -> Any:
        return prod((factor**power for factor, power in factors.items()), start=self.ring.one)

    def _sum(self, terms: list[_Fraction]) -> _Fraction:
        common = reduce(or_, (term.denominator for term in terms))
        return _Fraction(
            sum(term.numerator * self._expanded(common - term.denominator) for term in terms),
            common,
        )

    def _product(self, factors: list[_Fraction]) -> _Fraction:
        return _Fraction(
            prod(f.numerator for f in factors), sum((f.denominator for f in factors), Counter())
        )

    def _power(self, base: _Fraction, power: int) -> _Fraction:
        if power < 0:
            base = _Fraction(self._expanded(base.denominator), Counter([base.numerator]))
        return _Fraction(
            base.numerator ** abs(power),
            Counter({f: k * abs(power) for f, k in base.denominator.items()}),
        )

    def is_zero(self, polynomial: Any) -> bool:
        """Whether a polynomial is zero once each root's equation is used, from the outermost root inwards."""
        for index, ((base, exponent), order) in reversed(list(enumerate(self.orders.items()))):
            if base == -1 and exponent.is_integer and exponent != 1:
                base, order = sp.S.One, 2 * order
            elif exponent != 1 or order == 1 or self.kernels.get(base) == [((base, exponent), 1)]:
                continue
            groups: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
            for powers, coefficient in polynomial.items():
                whole, rest = divmod(powers[index], order)
                groups[whole][(*powers[:index], rest, *powers[index + 1 :])] = coefficient
            if groups:
                value = self.fraction(base)
                terms = [
                    [_Fraction(self.ring(group), Counter()), self._power(value, k)]
                    for k, group in groups.items()
                ]
                polynomial = self._sum([self._product(term) for term in terms]).numerator
        return not polynomial
