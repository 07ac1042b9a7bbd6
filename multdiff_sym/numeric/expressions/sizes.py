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
            has_sign = part.p < 0
            has_bar = part.q != 1
            return [has_sign, has_bar].count(True)
        if not part.args:
            return 0
        return _own_operations(part) + sum(map(count, part.args))

    return count(formula)


def _own_operations(part: sp.Basic) -> int:
    """The signs that a part adds to those of its arguments."""
    if part.is_Add:
        # The sign of a negative term takes the place of a plus.
        added = [term for term in part.args if not _has_minus_sign(term)]
        return max(len(added) - 1, 0)
    if part.is_Mul:
        # A divisor brings its own bar, and the 1 of a coefficient such as −1/2 is not printed.
        multiplied = [factor for factor in part.args if not _is_divisor(factor)]
        coefficient = part.args[0]
        if coefficient.is_Rational and abs(coefficient.p) == 1:
            multiplied = multiplied[1:]
        return max(len(multiplied) - 1, 0)
    if part.is_Pow and part.exp == -1:
        return 0  # the minus sign of the exponent stands for the bar
    return 1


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
