"""Short forms of long formulas, by python-flint's polynomials in many variables, which are far quicker than SymPy's."""

import operator
from collections import Counter
from functools import cache, reduce
from math import gcd, lcm, prod
from typing import Any

import sympy as sp
from flint import fmpz_mpoly_ctx

_MOST_TERMS = 2000  # of a polynomial
_HIGHEST_MULTIPLE = 12  # exp(nz) up to this n counts as a power of exp(z)


class TooLong(Exception):
    """An exact formula has grown past all use."""


def factored(expression: sp.Expr, divided: bool = False) -> sp.Expr:
    """The expression as a product of powers of sums. Each may be `divided` by what most of its terms share."""
    powers = _Powers(expression)
    variables = sorted(powers.variables, key=sp.default_sort_key)
    ring = fmpz_mpoly_ctx.get(tuple(f"v{k}" for k in range(max(len(variables), 1))), "lex")
    generators, one = dict(zip(variables, ring.gens(), strict=False)), ring.constant(1)

    @cache
    def quotient(part: sp.Expr) -> tuple[Any, Any]:
        if part.is_Rational:
            return one * int(part.p), one * int(part.q)
        if part.is_Add:
            return reduce(_sum, map(quotient, part.args))
        if part.is_Mul:
            pairs = [*map(quotient, part.args)]
        elif _is_arithmetic(part):
            pairs = [_raised(quotient(part.base), int(part.exp))]
        else:
            pairs = [_raised((generators[variable], one), n) for variable, n in powers.of(part)]
        return _reduced(*(reduce(operator.mul, side) for side in zip(*pairs, strict=True)))

    def written(polynomial: Any) -> sp.Expr:
        content, factors = polynomial.factor()
        parts = [sp.Integer(int(content))]
        for factor, power in factors:
            terms = list(factor.terms())
            usual = [divided * _usual(column) for column in zip(*(exponents for exponents, _ in terms), strict=True)]
            rest = (int(c) * _monomial(variables, map(operator.sub, exponents, usual)) for exponents, c in terms)
            total = sp.Add(*rest)
            sign = -1 if (total.is_negative if total.is_number else total.could_extract_minus_sign()) else 1
            parts += [(sign * _monomial(variables, usual)) ** power, (sign * total) ** power]
        return sp.Mul(*parts)

    above, below = quotient(sp.S(expression))
    return written(above) / written(below)


def compact(expression: sp.Expr) -> sp.Expr:
    """The shortest of a few forms. In one of them sums of products turn into sums of ratios such as L/D."""
    try:
        whole, divided = factored(expression), factored(expression, True)
    except TooLong:
        return expression
    factor, rest = divided.as_coeff_Mul()
    sums, others = sp.sift(sp.Mul.make_args(rest), lambda part: part.is_Add, binary=True)
    if len(sums) == 1:
        below, plain = sp.sift(others, lambda part: part.as_base_exp()[0].is_Add, binary=True)
        divided = sp.Mul(factor, sp.Add(*(sp.Mul(term, *plain) for term in sums[0].args)), *below)
    return min(whole, divided, expression, key=sp.count_ops)


class _Powers:
    """All that is not arithmetic, as products of powers of few `variables`: exp(2z) is exp(z)², and k is (√k)²."""

    def __init__(self, expression: sp.Expr) -> None:
        self._parts = {leaf: _base_and_exponents(leaf) for leaf in _leaves(sp.S(expression), set())}
        exponents: dict[sp.Expr, list[sp.Rational]] = {}
        for base, exponent in (pair for pairs in self._parts.values() for pair in pairs):
            exponents.setdefault(base, []).append(exponent)
        self._units = {base: _common_measure(each) for base, each in exponents.items()}
        self.variables = {variable for leaf in self._parts for variable, _ in self.of(leaf)}

    def of(self, leaf: sp.Expr) -> list[tuple[sp.Expr, int]]:
        pairs = []
        for base, exponent in self._parts[leaf]:
            unit = self._units[base] if abs(exponent) <= _HIGHEST_MULTIPLE * self._units[base] else abs(exponent)
            pairs.append((base**unit, int(exponent / unit)))
        return pairs


def _common_measure(fractions: list[sp.Rational]) -> sp.Rational:
    """The largest fraction of which all these are whole multiples.

    SymPy's `gcd_list` will not do: it returns as soon as it reaches 1, so it gives 1 for [1, −1, 1/2].
    """
    numerator = gcd(*(fraction.p for fraction in fractions))
    denominator = lcm(*(fraction.q for fraction in fractions))
    return sp.Rational(numerator, denominator)


def _is_arithmetic(part: sp.Expr) -> bool:
    return part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and abs(part.exp) <= _HIGHEST_MULTIPLE)


def _leaves(part: sp.Expr, seen: set[sp.Expr]) -> set[sp.Expr]:
    if part in seen or part.is_Rational:
        return set()
    seen.add(part)
    return set().union(*(_leaves(each, seen) for each in part.args)) if _is_arithmetic(part) else {part}


def _base_and_exponents(leaf: sp.Expr) -> list[tuple[sp.Expr, sp.Rational]]:
    if isinstance(leaf, sp.exp):
        terms = (term.as_coeff_Mul(rational=True) for term in sp.Add.make_args(sp.expand_mul(leaf.args[0])))
        return [(sp.exp(z), factor) for factor, z in terms if factor]
    return [(leaf.base, leaf.exp)] if leaf.is_Pow and leaf.exp.is_Rational else [(leaf, sp.S.One)]


def _raised(pair: tuple[Any, Any], power: int) -> tuple[Any, Any]:
    above, below = pair if power > 0 else pair[::-1]
    return above ** abs(power), below ** abs(power)


def _sum(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    return _reduced(first[0] * second[1] + second[0] * first[1], first[1] * second[1])


def _reduced(above: Any, below: Any) -> tuple[Any, Any]:
    common = above.gcd(below)
    above, below = above / common, below / common
    if max(len(above), len(below)) > _MOST_TERMS:
        raise TooLong
    return above, below


def _usual(exponents: tuple[Any, ...]) -> int:
    [(exponent, count)] = Counter(map(int, exponents)).most_common(1)
    return exponent if 2 * count > len(exponents) else 0


def _monomial(variables: list[sp.Expr], exponents: Any) -> sp.Expr:
    return sp.S(prod(variable ** int(n) for variable, n in zip(variables, exponents, strict=False)))
