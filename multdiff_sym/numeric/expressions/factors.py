"""Short forms of long formulas, as products of powers of sums.

A formula is factored as a quotient of polynomials (see `quotients`), which is far quicker than
SymPy's `factor`. Building the result in SymPy is then the costly step, so its size is worked out
first. `factored` and `compact` return only what agrees with the original in ball arithmetic.
"""

from collections import Counter
from typing import NamedTuple

import sympy as sp
from flint import fmpz

from ..bits import NEGLIGIBLE_BITS
from ..enclosures import Evaluation, in_primitives, precision
from .agreement import agrees
from .quotients import Quotient, Quotients
from .sizes import TooLong, operations, size

# The size of the largest formula that is built: some seconds' work, and some twenty pages.
LARGEST = 40_000
# A form that is larger by this factor than the formula itself will not turn out to be shorter.
_GROWTH = 3

Monomial = dict[int, int]  # the exponent of each variable that occurs, by its index


class _Sum(NamedTuple):
    """An irreducible factor: the sum of coefficients times monomials, raised to a power."""

    terms: list[tuple[int, Monomial]]
    power: int


class Factorisation(NamedTuple):
    """A rational times a monomial times powers of sums, in the given variables."""

    variables: list[sp.Expr]
    coefficient: sp.Rational
    monomial: Monomial
    sums: list[_Sum]

    @classmethod
    def of(cls, quotient: Quotient, variables: list[sp.Expr]) -> "Factorisation":
        """The quotient in its irreducible factors."""
        coefficient = sp.S.One
        monomial: Counter[int] = Counter()
        sums = []
        for polynomial, direction in ((quotient.above, 1), (quotient.below, -1)):
            content, factors = polynomial.factor()
            coefficient *= sp.Integer(int(content)) ** direction
            for factor, multiplicity in factors:
                power = direction * int(multiplicity)
                terms = [(int(number), _sparse(exponents)) for exponents, number in factor.terms()]
                if len(terms) > 1:
                    sums.append(_Sum(terms, power))
                else:  # a single variable
                    monomial.update(dict.fromkeys(terms[0][1], power))
        return cls(variables, coefficient, monomial, sums)

    def divided(self) -> "Factorisation":
        """With each sum divided by what most of its terms share, which gives ratios such as L/D."""
        monomial = Counter(self.monomial)
        sums = []
        for terms, power in self.sums:
            counts = _count_powers([each for _, each in terms])
            shared = {index: n for (index, n), count in counts.items() if 2 * count > len(terms)}
            monomial.update({index: n * power for index, n in shared.items()})
            sums.append(
                _Sum([(number, _divided_by(each, shared)) for number, each in terms], power)
            )
        return self._replace(monomial=monomial, sums=sums)

    def size(self) -> int:
        """About the size that the `formula` will have."""
        monomials = [self.monomial]
        for part in self.sums:
            monomials += [monomial for _, monomial in part.terms]
        counts = _count_powers(monomials)
        occurring = {index for index, _ in counts}
        sizes = {index: size(self.variables[index]) for index in occurring}
        total = len(monomials)
        for (index, exponent), count in counts.items():
            total += count * (sizes[index] if exponent == 1 else sizes[index] + 2)
        return total

    def formula(self) -> sp.Expr:
        """The product in SymPy, with each sum of numbers positive."""
        parts = [self.coefficient, *self._powers(self.monomial)]
        for terms, power in self.sums:
            products = [sp.Mul(factor, *self._powers(monomial)) for factor, monomial in terms]
            total = sp.Add(*products)
            if _is_better_negated(total):
                parts.append(sp.S.NegativeOne**power)
                total = -total
            parts.append(total**power)
        return sp.Mul(*parts)

    def _powers(self, monomial: Monomial) -> list[sp.Expr]:
        return [self.variables[index] ** exponent for index, exponent in monomial.items()]


def factored(expression: sp.Expr) -> sp.Expr:
    """The expression as a product of powers of sums, or as it is if that fails the check.

    Raises `TooLong` if the result would be too large, and `ZeroDivisionError` if a divisor is 0.
    """
    expression = sp.S(expression)
    quotients = Quotients([expression])
    form = Factorisation.of(quotients.of(expression), quotients.variables)
    if form.size() > LARGEST:
        raise TooLong
    return _checked(expression, form.formula())


def compact(expression: sp.Expr) -> sp.Expr:
    """The shortest of a few forms, which is the expression itself if the others are too large."""
    try:
        quotients = Quotients([expression])
        quotient = quotients.of(expression)
    except TooLong:
        return expression
    largest = min(_GROWTH * size(expression), LARGEST)
    whole = Factorisation.of(quotient, quotients.variables)
    divided = whole.divided()
    candidates = []
    if whole.size() <= largest:
        candidates.append(whole.formula())
    if divided.size() <= largest:
        candidates.append(_distributed(divided.formula()))
    return _checked(expression, min([*candidates, expression], key=operations))


def _checked(original: sp.Expr, rewritten: sp.Expr) -> sp.Expr:
    """The rewritten form if it is the same function, and otherwise the original."""
    if rewritten == original or agrees(original, rewritten):
        return rewritten
    return original


def _distributed(product: sp.Expr) -> sp.Expr:
    """If the numerator has just one sum, the product with its monomial multiplied into that."""
    coefficient, rest = product.as_coeff_Mul()
    sums, others = sp.sift(sp.Mul.make_args(rest), lambda part: part.is_Add, binary=True)
    if len(sums) != 1:
        return product
    powers, plain = sp.sift(others, lambda part: part.as_base_exp()[0].is_Add, binary=True)
    total = sp.Add(*(sp.Mul(term, *plain) for term in sums[0].args))
    return sp.Mul(coefficient, total, *powers)


def _is_better_negated(total: sp.Expr) -> bool:
    """Whether the sum is a negative number, or a formula with more minus signs than plus signs."""
    if total.is_number and not total.has(sp.Integral):
        with precision(NEGLIGIBLE_BITS):
            try:
                return bool(Evaluation({})(in_primitives(total)).real < 0)
            except KeyError:  # a function without an enclosure; either sign is right
                return False
    return bool(total.could_extract_minus_sign())


def _count_powers(monomials: list[Monomial]) -> Counter[tuple[int, int]]:
    """How often each pair of a variable's index and an exponent occurs."""
    counts: Counter[tuple[int, int]] = Counter()
    for monomial in monomials:
        counts.update(monomial.items())
    return counts


def _sparse(exponents: tuple[fmpz, ...]) -> Monomial:
    return {index: int(exponent) for index, exponent in enumerate(exponents) if exponent}


def _divided_by(monomial: Monomial, divisor: Monomial) -> Monomial:
    exponents = Counter(monomial)
    exponents.subtract(divisor)
    return {index: exponent for index, exponent in exponents.items() if exponent}
