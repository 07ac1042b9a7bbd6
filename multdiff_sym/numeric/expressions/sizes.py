"""How large a formula is, and how large it would be if multiplied out.

Work on a formula is bounded by these measures, which are taken before each costly step. Unlike a
time limit, they give the same result on every machine. Each distinct part is visited once and
SymPy is asked nothing about it, so measuring is quick even where printing would never end.
"""

from collections.abc import Mapping
from functools import cache
from math import comb, prod

import sympy as sp

_MOST_TERMS = 1000  # of an expansion that is needed: SymPy builds about so many in a second
_MOST_OPTIONAL_TERMS = 100  # of one that only tidies a formula


class TooLong(Exception):
    """An exact formula has grown past all use."""


def size(formula: sp.Basic, known: Mapping[sp.Basic, int] | None = None) -> int:
    """The number of operations and operands in the formula, written out in full.

    `known` gives the sizes of symbols that stand for other formulas.
    """

    @cache
    def measure(part: sp.Basic) -> int:
        if known is not None and part in known:
            return known[part]
        return 1 + sum(map(measure, part.args))

    return measure(formula)


def operations(formula: sp.Basic) -> int:
    """The number of signs and functions that a reader sees, much as `count_ops` counts them."""

    @cache
    def count(part: sp.Basic) -> int:
        if part.is_Rational:
            return int(part.is_negative) + int(part.q != 1)
        if not part.args:
            return 0
        inner = sum(map(count, part.args))
        if part.is_Add:
            # The sign of a negative term takes the place of a plus.
            negative = sum(map(_has_minus_sign, part.args))
            return inner + max(len(part.args) - 1 - negative, 0)
        if part.is_Mul:
            divisors = sum(map(_is_divisor, part.args))
            has_unit = part.args[0].is_Rational and abs(part.args[0].p) == 1
            return inner + max(len(part.args) - 1 - divisors - has_unit, 0)
        return inner + int(not (part.is_Pow and part.exp == -1))

    return count(formula)


def _has_minus_sign(term: sp.Basic) -> bool:
    coefficient = sp.Mul.make_args(term)[0]
    return coefficient.is_Rational and coefficient.p < 0


def _is_divisor(factor: sp.Basic) -> bool:
    return factor.is_Pow and _has_minus_sign(factor.exp)


def can_expand(formula: sp.Basic, most_terms: int = _MOST_TERMS) -> bool:
    """Whether the formula, and each argument in it, has few enough terms once multiplied out."""

    @cache
    def terms(part: sp.Basic) -> int:
        inner = [terms(argument) for argument in part.args]
        if part.is_Add:
            count = sum(inner)
        elif part.is_Mul:
            count = prod(inner)
        elif part.is_Pow and part.exp.is_Integer and part.exp > 0:
            count = comb(inner[0] + int(part.exp) - 1, inner[0] - 1)
        else:
            count = 1
        if count > most_terms:
            raise TooLong
        return count

    try:
        terms(formula)
    except TooLong:
        return False
    return True


def expanded_if_short(formula: sp.Expr) -> sp.Expr:
    """The formula with its products multiplied out, or as it is if that gives too many terms."""
    return sp.expand_mul(formula) if can_expand(formula, _MOST_OPTIONAL_TERMS) else formula
