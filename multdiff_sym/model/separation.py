"""Separation of variables for a source: source(x, t) = Σ f(x)·g(t).

The solver takes a source one product at a time. The products are found by recursion over the
expression: sums and products are multiplied out, and a function of a(x) + b(t) is split by its
addition theorem. A source such as sin(x·t) has no finite sum of this form, and is refused.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ProblemError, shown
from ..numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, agrees
from .formula import t, x

# A sum of products, as a map from each g(t) to its f(x). The part without t has the key 1.
Products: TypeAlias = dict[sp.Expr, sp.Expr]

# Each product is a load of its own for the solver, and multiplying out can make very many.
_MOST_PRODUCTS = 200


@lru_cache(maxsize=256)
def separate(source: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    """Return the pairs (f, g) whose products add up to the source.

    The sum is checked against the source. There is no other way to solve for a source, so one that
    fails the check is refused.

    >>> separate(sp.exp(x - t) + 1)
    ((1, 1), (exp(x), exp(-t)))
    """
    pairs = tuple((f, g) for g, f in _products(source).items() if f != 0)
    total = sp.Add(*(f * g for f, g in pairs))
    if not agrees(source, total, {x: WHOLE_LINE, t: FROM_ZERO_ON}):
        raise _inseparable(source)
    return pairs


def _products(part: sp.Expr) -> Products:
    """Separate any part of the source."""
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
        return _piecewise_products(part)
    if isinstance(part, sp.sin | sp.cos | sp.sinh | sp.cosh):
        return _wave_products(part)
    return _power_products(part)


def _wave_products(wave: sp.Function) -> Products:
    """Apply the addition theorem of sin, cos, sinh or cosh to the argument a(x) + b(t)."""
    in_x, in_t = _split_sum(wave.args[0], wave)
    # With symbols in their place, SymPy does not go on to expand a and b themselves.
    a = sp.Dummy()
    b = sp.Dummy()
    expanded = sp.expand_trig(wave.func(a + b))
    return _products(expanded.xreplace({a: in_x, b: in_t}))


def _power_products(part: sp.Expr) -> Products:
    """Separate a power or an exponential. Anything else is its own first power, and is refused."""
    base, exponent = part.as_base_exp()
    if exponent.is_Integer and 1 < exponent <= _MOST_PRODUCTS:
        return reduce(_product, [_products(base)] * int(exponent))
    if base.is_number:
        in_x, in_t = _split_sum(exponent, part)
        return {base**in_t: base**in_x}
    if not exponent.is_number or exponent == 1:
        raise _inseparable(part)

    products = _products(base)
    if len(products) == 1:
        [(g, f)] = products.items()
        # (f·g)ᵖ = fᵖ·gᵖ holds if p is an integer or g ≥ 0. Time is never negative.
        if exponent.is_Integer or g == t or g.is_nonnegative:
            return {g**exponent: f**exponent}
    raise _inseparable(part)


def _split_sum(argument: sp.Expr, whole: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Write the argument of `whole` as a(x) + b(t), and return a and b."""
    products = _products(argument)
    in_x = products.pop(sp.S.One, sp.S.Zero)
    in_t = sp.Add(*(f * g for g, f in products.items()))
    if in_t.has(x):
        raise _inseparable(whole)
    return in_x, in_t


def _piecewise_products(part: sp.Piecewise) -> Products:
    """Sum each branch's value times the indicator function of where that branch applies."""
    if part.args[-1].cond is not sp.true:
        raise ProblemError(
            f"{shown(part)} has no value where no condition holds; end it with (0, True)"
        )
    terms = []
    earlier = sp.false
    for value, condition in part.args:
        terms.append(_product(_products(value), _indicator(condition & ~earlier)))
        earlier |= condition
    return _sum(terms)


def _indicator(condition: Boolean) -> Products:
    """Separate the function that is 1 where the condition holds, and 0 elsewhere."""
    if not (condition.has(x) and condition.has(t)):
        return _products(sp.Piecewise((1, condition), (0, True)))
    if isinstance(condition, sp.And):
        return reduce(_product, map(_indicator, condition.args))
    if isinstance(condition, sp.Not):
        return _one_minus(_indicator(condition.args[0]))
    if isinstance(condition, sp.Or):
        # De Morgan's law.
        none_holds = sp.And(*map(sp.Not, condition.args))
        return _one_minus(_indicator(none_holds))
    raise _inseparable(condition)


def _one_minus(products: Products) -> Products:
    one = {sp.S.One: sp.S.One}
    negated = {g: -f for g, f in products.items()}
    return _sum([one, negated])


def _sum(terms: Iterable[Products]) -> Products:
    total: Products = {}
    for term in terms:
        for g, f in term.items():
            total[g] = total.get(g, 0) + f
    if len(total) > _MOST_PRODUCTS:
        raise ProblemError(
            f"a source may have {_MOST_PRODUCTS} products f(x)*g(t); write it with fewer"
        )
    return total


def _product(first: Products, second: Products) -> Products:
    terms = []
    for g, f in first.items():
        for other_g, other_f in second.items():
            terms.append({g * other_g: f * other_f})
    return _sum(terms)


def _inseparable(part: sp.Basic) -> ProblemError:
    return ProblemError(
        f"{shown(part)} mixes x and t; write the source as a sum of products f(x)*g(t)"
    )
