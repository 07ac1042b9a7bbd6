"""A source as a sum of products f(x)·g(t)."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ProblemError, shown
from ..numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, agrees
from .formula import t, x

Products: TypeAlias = dict[sp.Expr, sp.Expr]  # g(t) → f(x)

_MOST = 200


@lru_cache(maxsize=256)
def separate(source: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """The pairs (f, g) whose products add up to the source.

    The sum is checked against the source. There is no other way to solve for a source, so one that
    fails the check is refused.
    """
    pairs = tuple((f, g) for g, f in _products(source).items() if f != 0)
    total = sp.Add(*(f * g for f, g in pairs))
    if not agrees(source, total, {x: WHOLE_LINE, t: FROM_ZERO_ON}):
        raise _inseparable(source)
    return pairs


def _products(part: sp.Expr) -> Products:
    if not part.has(t):
        return {sp.S.One: part}
    if not part.has(x):
        factor, g = part.as_independent(t, as_Add=False)
        return {g: factor}
    if part.is_Add:
        return _sum(map(_products, part.args))
    if part.is_Mul:
        return reduce(_product, map(_products, part.args))
    if isinstance(part, sp.Piecewise):
        return _branches(part)
    if isinstance(part, sp.sin | sp.cos | sp.sinh | sp.cosh):
        a, b = sp.Dummy(), sp.Dummy()
        parts = dict(zip((a, b), _summands(part.args[0], part), strict=True))
        return _products(sp.expand_trig(part.func(a + b)).xreplace(parts))
    base, exponent = part.as_base_exp()
    if exponent.is_Integer and 1 < exponent <= _MOST:
        return reduce(_product, [_products(base)] * int(exponent))
    if base.is_number:
        in_x, in_t = _summands(exponent, part)
        return {base**in_t: base**in_x}
    if exponent.is_number and exponent != 1 and len(inner := _products(base)) == 1:
        [(g, f)] = inner.items()
        if exponent.is_Integer or g == t or g.is_nonnegative:
            return {g**exponent: f**exponent}
    raise _inseparable(part)


def _summands(argument: sp.Expr, whole: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    products = _products(argument)
    in_x = products.pop(sp.S.One, sp.S.Zero)
    in_t = sp.Add(*(f * g for g, f in products.items()))
    if in_t.has(x):
        raise _inseparable(whole)
    return in_x, in_t


def _branches(part: sp.Piecewise) -> Products:
    if part.args[-1].cond is not sp.true:
        raise ProblemError(
            f"{shown(part)} has no value where no condition holds; end it with (0, True)"
        )
    terms, earlier = [], sp.false
    for value, condition in part.args:
        terms.append(_product(_products(value), _indicator(condition & ~earlier)))
        earlier |= condition
    return _sum(terms)


def _indicator(condition: Boolean) -> Products:
    if not (condition.has(x) and condition.has(t)):
        return _products(sp.Piecewise((1, condition), (0, True)))
    if isinstance(condition, sp.And):
        return reduce(_product, map(_indicator, condition.args))
    if isinstance(condition, sp.Or | sp.Not):
        opposite = (
            sp.And(*map(sp.Not, condition.args))
            if isinstance(condition, sp.Or)
            else condition.args[0]
        )
        return _sum([{sp.S.One: sp.S.One}, {g: -f for g, f in _indicator(opposite).items()}])
    raise _inseparable(condition)


def _sum(terms: Iterable[Products]) -> Products:
    total: Products = {}
    for term in terms:
        for g, f in term.items():
            total[g] = total.get(g, 0) + f
    if len(total) > _MOST:
        raise ProblemError(f"a source may have {_MOST} products f(x)*g(t); write it with fewer")
    return total


def _product(first: Products, second: Products) -> Products:
    return _sum(
        {g * other_g: f * other_f} for g, f in first.items() for other_g, other_f in second.items()
    )


def _inseparable(part: sp.Basic) -> ProblemError:
    return ProblemError(
        f"{shown(part)} mixes x and t; write the source as a sum of products f(x)*g(t)"
    )
