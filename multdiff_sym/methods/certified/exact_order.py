"""Proven comparisons of exact real constants, by which the data are cut into pieces.

A sign is read from a ball that excludes 0, and two constants are equal only if SymPy's algebra
makes their difference 0. A comparison that neither decides is refused. docs/certificate.md lists
this use of `expand` among what is trusted.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cmp_to_key

import sympy as sp

from ...errors import shown
from ...numeric.enclosures import precision, rounded
from .certificate_limits import no_proof
from .rigorous import real

_SIGN_BITS = (128, 1024, 8192)  # the precisions that are tried in turn


def sign(constant: sp.Expr) -> int:
    """−1, 0 or 1, for a finite real constant."""
    if constant.is_Rational:
        if constant.p == 0:
            return 0
        return 1 if constant.p > 0 else -1
    for bits in _SIGN_BITS:
        with precision(bits):
            value = real(constant)
            if value > 0:
                return 1
            if value < 0:
                return -1
        if sp.expand(constant) == 0:
            return 0
    raise no_proof(f"a problem that depends on whether {shown(constant)} is 0")


def compare(first: sp.Expr, second: sp.Expr) -> int:
    """The sign of first − second. Either may be infinite."""
    if first == second:
        return 0
    if first is sp.S.Infinity or second is sp.S.NegativeInfinity:
        return 1
    if first is sp.S.NegativeInfinity or second is sp.S.Infinity:
        return -1
    return sign(first - second)


BY_VALUE = cmp_to_key(compare)  # the `key` for min, max and sorted


def in_order(points: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The distinct points in increasing order. Of several spellings of one, the first is kept."""
    distinct: list[sp.Expr] = []
    for point in sorted(dict.fromkeys(points), key=BY_VALUE):
        if not distinct or compare(point, distinct[-1]) != 0:
            distinct.append(point)
    return distinct


def count_below(point: sp.Expr, points: Sequence[sp.Expr]) -> int:
    """How many of the increasing `points` are less than this one: its index, if it is one."""
    return bisect_left(points, BY_VALUE(point), key=BY_VALUE)


def floor(value: sp.Expr) -> int:
    """The largest whole number that does not exceed the value."""
    if value.is_Rational:
        return int(value.p // value.q)
    guess = math.floor(rounded(value))
    for whole in (guess, guess - 1, guess + 1):
        if sign(value - whole) >= 0 and sign(value - whole - 1) < 0:
            return whole
    raise no_proof(f"the whole part of {shown(value)}")
