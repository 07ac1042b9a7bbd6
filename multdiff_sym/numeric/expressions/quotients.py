"""Formulas as quotients of polynomials in many variables, in python-flint's exact arithmetic.

Each function, root and symbol becomes a product of powers of a few variables: exp(2z) is
exp(z)², and k is (√k)². The variables are taken as independent, so an identity between them can be
missed, but no false one is used. Every product is refused with `TooLong` before it is formed if it
could have too many terms.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import chain
from math import gcd, lcm
from typing import NamedTuple

import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from .sizes import TooLong, expanded_if_short

_MOST_TERMS = 2000  # of a polynomial in lowest terms
_MOST_PRODUCTS = 200_000  # of pairs of terms, in one product of polynomials
_HIGHEST_MULTIPLE = 12  # exp(nz) up to this n counts as a power of exp(z)


class Quotient(NamedTuple):
    """A numerator and a denominator without a common factor."""

    above: fmpz_mpoly  # the numerator
    below: fmpz_mpoly  # the denominator

    def extent(self) -> int:
        """The number of terms times that of the variables in them, a measure of work to factor."""
        return _extent(self.above) + _extent(self.below)


def _extent(polynomial: fmpz_mpoly) -> int:
    occurring = [degree for degree in polynomial.degrees() if degree > 0]
    return len(polynomial) * len(occurring)


class Quotients:
    """The arithmetic in which the given formulas are quotients of polynomials in the `variables`.

    `definitions` gives formulas for symbols, each in terms of earlier ones only.
    """

    def __init__(
        self,
        formulas: Iterable[sp.Expr],
        definitions: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> None:
        if definitions is None:
            definitions = {}
        leaves = _leaves([*formulas, *definitions.values()])
        self._powers = _as_powers([leaf for leaf in leaves if leaf not in definitions])
        all_powers = chain.from_iterable(self._powers.values())
        self.variables = list(dict.fromkeys(variable for variable, _ in all_powers))

        names = tuple(f"v{index}" for index in range(max(len(self.variables), 1)))
        ring = fmpz_mpoly_ctx.get(names, "lex")
        self._one = ring.constant(1)
        self._generators = dict(zip(self.variables, ring.gens(), strict=False))
        self._known: dict[sp.Expr, Quotient] = {}
        for symbol, meaning in definitions.items():
            self._known[symbol] = self.of(meaning)

    def of(self, formula: sp.Expr) -> Quotient:
        """One of the formulas, or a part of one. Raises `ZeroDivisionError` if it divides by 0."""
        if formula not in self._known:
            self._known[formula] = self._convert(formula)
        return self._known[formula]

    def _convert(self, part: sp.Expr) -> Quotient:
        one = self._one
        if part.is_Rational:
            return Quotient(one * int(part.p), one * int(part.q))
        if part.is_Add:
            return reduce(_sum, map(self.of, part.args))
        if part.is_Mul:
            return reduce(_product, map(self.of, part.args))
        if _is_arithmetic(part):
            return _power(self.of(part.base), int(part.exp))
        result = Quotient(one, one)
        for variable, exponent in self._powers[part]:
            generator = Quotient(self._generators[variable], one)
            result = _product(result, _power(generator, exponent))
        return result


def _is_arithmetic(part: sp.Expr) -> bool:
    if part.is_Pow:
        return bool(part.exp.is_Integer and abs(part.exp) <= _HIGHEST_MULTIPLE)
    return bool(part.is_Add or part.is_Mul)


def _leaves(formulas: list[sp.Expr]) -> list[sp.Expr]:
    """The parts that are neither arithmetic nor rational, in an order that no hash affects."""
    seen: dict[sp.Expr, None] = {}
    remaining = list(formulas)
    while remaining:
        part = remaining.pop()
        if part not in seen and _is_arithmetic(part):
            remaining.extend(part.args)
        seen[part] = None
    return [part for part in seen if not (part.is_Rational or _is_arithmetic(part))]


class _Family(NamedTuple):
    """The powers base^r, or the exponentials exp(r·base), for rational r.

    The two are kept apart, since exp(z)^r is not exp(r·z) for every complex z.
    """

    base: sp.Expr
    is_exponential: bool

    def member(self, r: sp.Rational) -> sp.Expr:
        return sp.exp(r * self.base) if self.is_exponential else self.base**r


def _members(leaf: sp.Expr) -> list[tuple[_Family, sp.Rational]]:
    """The leaf as a product of members of families."""
    if isinstance(leaf, sp.exp):
        terms = sp.Add.make_args(expanded_if_short(leaf.args[0]))
        pairs = (term.as_coeff_Mul(rational=True) for term in terms)
        return [(_Family(z, True), r) for r, z in pairs if r != 0]
    if leaf.is_Pow and leaf.exp.is_Rational:
        return [(_Family(leaf.base, False), leaf.exp)]
    return [(_Family(leaf, False), sp.S.One)]


def _as_powers(leaves: list[sp.Expr]) -> dict[sp.Expr, list[tuple[sp.Expr, int]]]:
    """Each leaf as a product of whole powers of variables."""
    members = {leaf: _members(leaf) for leaf in leaves}
    exponents = defaultdict(list)
    for pairs in members.values():
        for family, r in pairs:
            exponents[family].append(r)
    units = {family: _common_measure(each) for family, each in exponents.items()}

    def as_power(family: _Family, r: sp.Rational) -> tuple[sp.Expr, int]:
        unit = units[family]
        if abs(r) > _HIGHEST_MULTIPLE * unit:
            unit = abs(r)
        return family.member(unit), int(r / unit)

    powers = {}
    for leaf, pairs in members.items():
        powers[leaf] = [as_power(family, r) for family, r in pairs]
    return powers


def _common_measure(fractions: list[sp.Rational]) -> sp.Rational:
    """The largest fraction of which all these are whole multiples.

    SymPy's `gcd_list` will not do: it returns as soon as it reaches 1, so it gives 1 for
    [1, −1, 1/2].
    """
    numerator = gcd(*(fraction.p for fraction in fractions))
    denominator = lcm(*(fraction.q for fraction in fractions))
    return sp.Rational(numerator, denominator)


def _sum(first: Quotient, second: Quotient) -> Quotient:
    shared = first.below.gcd(second.below)
    first_rest = first.below / shared
    second_rest = second.below / shared
    above = _times(first.above, second_rest) + _times(second.above, first_rest)
    common = above.gcd(shared)  # the numerator can share nothing else with the denominator
    return _within_limit(above / common, _times(first_rest, second.below / common))


def _product(first: Quotient, second: Quotient) -> Quotient:
    one_way = first.above.gcd(second.below)
    other_way = second.above.gcd(first.below)
    above = _times(first.above / one_way, second.above / other_way)
    below = _times(first.below / other_way, second.below / one_way)
    return _within_limit(above, below)


def _power(base: Quotient, exponent: int) -> Quotient:
    above, below = base if exponent > 0 else reversed(base)
    if below.is_zero():
        raise ZeroDivisionError("the formula divides by zero")
    count = abs(exponent)
    return _within_limit(reduce(_times, [above] * count), reduce(_times, [below] * count))


def _times(first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_mpoly:
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise TooLong
    return first * second


def _within_limit(above: fmpz_mpoly, below: fmpz_mpoly) -> Quotient:
    if max(len(above), len(below)) > _MOST_TERMS:
        raise TooLong
    return Quotient(above, below)
