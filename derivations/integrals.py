"""Integrals of sums of powers times exponentials, term by term.

SymPy's `integrate` finds the antiderivative of v^k exp(cv) once for each k. It would be slow to
integrate a whole sum. Nothing here comes from the package, so the proofs can rely on it.
"""

from functools import cache

import sympy as sp

from .reduction import in_exponentials

_RATE = sp.Dummy("c", nonzero=True)
_VARIABLE = sp.Dummy("v")


def integral(
    integrand: sp.Expr, variable: sp.Symbol, start: sp.Expr | int, end: sp.Expr | int
) -> sp.Expr:
    """The definite integral of a sum of powers times exponentials or waves.

    A rate that is not identically zero is taken to be non-zero. If `end` is infinite, it is also
    taken to make its term fade.
    """
    masks: dict[sp.Expr, sp.Dummy] = {}
    masked = _mask_constants(in_exponentials(integrand), variable, masks)
    terms = sp.Add.make_args(sp.expand(masked))
    total = sp.Add(*(_integral_of_term(term, variable, start, end) for term in terms if term != 0))
    return total.xreplace({mask: constant for constant, mask in masks.items()})


def _integral_of_term(
    term: sp.Expr, variable: sp.Symbol, start: sp.Expr | int, end: sp.Expr | int
) -> sp.Expr:
    """The integral of constant·variable^power·exp(rate·variable)."""
    constant, varying = term.as_independent(variable, as_Add=False)
    exponent = sp.Add(*(call.args[0] for call in varying.atoms(sp.exp)))
    rate = sp.expand(exponent / variable)
    if rate.has(variable):
        raise ValueError(f"{term} is not a power times an exponential")
    monomial = varying.replace(sp.exp, lambda _: sp.S.One)
    power = int(sp.degree(monomial, variable))
    antiderivative = _antiderivative(power, has_exponential=rate != 0)

    def at(limit: sp.Expr | int) -> sp.Expr:
        if limit == sp.oo and rate != 0:
            return sp.S.Zero
        return antiderivative.xreplace({_RATE: rate, _VARIABLE: sp.sympify(limit)})

    return constant * (at(end) - at(start))


@cache
def _antiderivative(power: int, has_exponential: bool) -> sp.Expr:
    integrand = _VARIABLE**power
    if has_exponential:
        integrand *= sp.exp(_RATE * _VARIABLE)
    return sp.integrate(integrand, _VARIABLE)


def _mask_constants(part: sp.Expr, variable: sp.Symbol, masks: dict[sp.Expr, sp.Dummy]) -> sp.Expr:
    """Puts a symbol for each compound constant, so that expanding leaves it whole.

    The symbols are recorded in `masks`. Exponents are left as they are, as they hold the rates.
    """
    if part.is_Atom:
        return part
    if not part.has(variable):
        return masks.setdefault(part, sp.Dummy())
    if isinstance(part, sp.exp):
        return part
    if part.is_Pow:
        return _mask_constants(part.base, variable, masks) ** part.exp
    arguments = part.args
    if part.is_Add or part.is_Mul:  # all its constants become one
        varying, constants = sp.sift(arguments, lambda each: each.has(variable), binary=True)
        arguments = (part.func(*constants), *varying)
    return part.func(*(_mask_constants(argument, variable, masks) for argument in arguments))
