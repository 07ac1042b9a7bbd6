"""An exact test for zero, by arithmetic in a polynomial ring.

This module states no claims. `claim.py` calls `vanishes` on the difference of the two sides of each
identity that a topic claims; `__init__.py` lists the topics. The cyclic reduction of a tridiagonal
system is another matter, and its claim is in `system.py`.

The kernels of an expression are its parts other than sums, products, whole powers and rational
numbers: symbols, exponentials, roots and function calls. The expression is a rational function of
its kernels, and is put over a common denominator. Powers of a root are then reduced by the root's
defining equation, and the numerator must be the zero polynomial.

Kernels are otherwise taken to be unrelated. So a true identity may be missed, but a false one never
passes. SymPy's `simplify` would take minutes over a layer with Robin ends.
"""

from collections import Counter, defaultdict
from functools import cache
from math import lcm, prod
from typing import NamedTuple

import sympy as sp
from sympy.codegen.cfunctions import expm1
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.polys.rings import PolyElement


def vanishes(expression: sp.Expr) -> bool:
    """Whether the expression is shown to be zero for all values of its symbols.

    Everything that it divides by is tested too, so that 0/0 does not pass.
    """
    expression = in_exponentials(expression)
    if expression.has(sp.Float, sp.nan, sp.zoo, sp.oo, -sp.oo):
        return False
    expression = expression.replace(_is_root, _factor_root)
    field = _FunctionField(expression)
    numerator, _ = field.fraction(expression)
    divisors = list(field.divisors)
    return field.is_zero(numerator) and not any(field.is_zero(divisor) for divisor in divisors)


def in_exponentials(expression: sp.Expr) -> sp.Expr:
    """The expression with its circular and hyperbolic functions written by Euler's formula.

    Their identities then follow from the laws of powers.
    """

    def has_exponential_form(part: sp.Expr) -> bool:
        return isinstance(part, TrigonometricFunction | HyperbolicFunction | expm1)

    def exponential_form(call: sp.Expr) -> sp.Expr:
        if isinstance(call, expm1):
            return sp.exp(call.args[0]) - 1
        return call.rewrite(sp.exp, deep=False)

    return sp.sympify(expression).replace(has_exponential_form, exponential_form)


def _is_root(part: sp.Expr) -> bool:
    return part.is_Pow and part.exp.is_Rational and not part.exp.is_Integer


@cache
def _factor_root(root: sp.Pow) -> sp.Expr:
    """Factor the radicand, so that equal roots become the same kernel.

    SymPy then takes the positive factors out: √(4x + 4) becomes 2·√(x + 1).
    """
    return sp.factor(root.base) ** root.exp


class _Power(NamedTuple):
    """base^exponent, where the exponent has no rational factor. A symbol x is x^1."""

    base: sp.Expr
    exponent: sp.Expr


class _Fraction(NamedTuple):
    """A polynomial over a product of polynomials, each of which is counted with its power."""

    numerator: PolyElement
    denominator: Counter[PolyElement]


def _as_powers(kernel: sp.Expr) -> list[tuple[_Power, sp.Rational]]:
    """A kernel as a product of rational powers: exp(2x − y/3) is (e^x)² (e^y)^(−1/3)."""
    base, exponent = kernel.as_base_exp()
    powers = []
    for term in sp.Add.make_args(sp.expand(exponent)):
        rational, rest = term.as_coeff_Mul()
        powers.append((_Power(sp.expand(base), rest), rational))
    return powers


class _FunctionField:
    """The rational functions of an expression's kernels.

    The ring has one generator for each `_Power`. It stands for the root of that power whose order
    makes all the exponents whole: if x^(1/2) and x^(1/3) occur, it is x^(1/6).
    """

    def __init__(self, expression: sp.Expr) -> None:
        self._kernels: dict[sp.Expr, list[tuple[_Power, sp.Rational]]] = {}
        self.divisors: dict[PolyElement, None] = {}  # all that has been divided by, in order
        self._root_orders: dict[_Power, int] = {}
        self._find_kernels(expression)
        self._ring, *generators = sp.ring([sp.Dummy() for _ in self._root_orders], sp.QQ)
        self._generators = dict(zip(self._root_orders, generators, strict=True))

    def fraction(self, part: sp.Expr) -> _Fraction:
        """A part of the expression, over a common denominator."""
        if part.is_Rational:
            return _Fraction(self._ring(part), Counter())
        if part.is_Add:
            return self._sum([self.fraction(term) for term in part.args])
        if part.is_Mul:
            return self._product([self.fraction(factor) for factor in part.args])
        if part.is_Pow and part.exp.is_Integer:
            return self._power(self.fraction(part.base), int(part.exp))
        factors = []
        for power, rational in self._kernels[part]:
            generator = _Fraction(self._generators[power], Counter())
            factors.append(self._power(generator, int(rational * self._root_orders[power])))
        return self._product(factors)

    def is_zero(self, polynomial: PolyElement) -> bool:
        """Whether a polynomial is zero, given the equations of the roots.

        The outermost root is reduced first, since its equation may bring in those inside it.
        """
        for index, (power, order) in reversed(list(enumerate(self._root_orders.items()))):
            if power.base == -1 and power.exponent != 1 and power.exponent.is_integer:
                # The square of (−1)^n is 1.
                polynomial = self._reduce(polynomial, index, 2 * order, sp.S.One)
            elif self._is_algebraic(power, order):
                polynomial = self._reduce(polynomial, index, order, power.base)
        return not polynomial

    def _is_algebraic(self, power: _Power, order: int) -> bool:
        """Whether a generator is a root of something that the other generators can express.

        The root of a symbol is not, since the symbol is a power of that very generator.
        """
        is_root = power.exponent == 1 and order > 1
        return is_root and self._kernels.get(power.base) != [(power, 1)]

    def _reduce(
        self, polynomial: PolyElement, index: int, order: int, value: sp.Expr
    ) -> PolyElement:
        """The numerator that is left when `value` is put for generator[index]^order."""
        if not polynomial:
            return polynomial
        by_power_of_value: dict[int, dict[tuple[int, ...], sp.Rational]] = defaultdict(dict)
        for exponents, coefficient in polynomial.items():
            quotient, remainder = divmod(exponents[index], order)
            reduced = (*exponents[:index], remainder, *exponents[index + 1 :])
            by_power_of_value[quotient][reduced] = coefficient

        value_as_fraction = self.fraction(value)
        terms = []
        for exponent, monomials in by_power_of_value.items():
            cofactor = _Fraction(self._ring(monomials), Counter())
            terms.append(self._product([cofactor, self._power(value_as_fraction, exponent)]))
        return self._sum(terms).numerator

    def _find_kernels(self, part: sp.Expr) -> None:
        is_whole_power = part.is_Pow and part.exp.is_Integer
        if part.is_Add or part.is_Mul or part.is_Rational or is_whole_power:
            for argument in part.args:
                self._find_kernels(argument)
        elif part not in self._kernels:
            self._kernels[part] = _as_powers(part)
            for power, rational in self._kernels[part]:
                if power.exponent == 1 and rational.q > 1:
                    self._find_kernels(power.base)  # so that a root comes after those inside it
                self._root_orders[power] = lcm(self._root_orders.get(power, 1), rational.q)

    def _multiply_out(self, factors: Counter[PolyElement]) -> PolyElement:
        return prod((factor**power for factor, power in factors.items()), start=self._ring.one)

    def _sum(self, terms: list[_Fraction]) -> _Fraction:
        common: Counter[PolyElement] = Counter()
        for term in terms:
            common |= term.denominator  # the higher power of each factor
        numerator = self._ring.zero
        for term in terms:
            numerator += term.numerator * self._multiply_out(common - term.denominator)
        return _Fraction(numerator, common)

    def _product(self, factors: list[_Fraction]) -> _Fraction:
        numerator = prod(factor.numerator for factor in factors)
        denominator: Counter[PolyElement] = Counter()
        for factor in factors:
            denominator += factor.denominator
        return _Fraction(numerator, denominator)

    def _power(self, base: _Fraction, exponent: int) -> _Fraction:
        if exponent < 0:
            self.divisors[base.numerator] = None
            reciprocal = _Fraction(self._multiply_out(base.denominator), Counter([base.numerator]))
            return self._power(reciprocal, -exponent)
        denominator = {factor: power * exponent for factor, power in base.denominator.items()}
        return _Fraction(base.numerator**exponent, Counter(denominator))
