"""Integrals of powers times exponentials, which SymPy would be slow to find as a whole."""

from functools import cache
from typing import Any

import sympy as sp

from .reduction import exponential

_RATE, _VARIABLE = sp.Dummy("c", nonzero=True), sp.Dummy("v")


@cache
def _antiderivative(power: int, growing: bool) -> sp.Expr:
    return sp.integrate(_VARIABLE**power * sp.exp(_RATE * _VARIABLE * int(growing)), _VARIABLE)


def integral(integrand: sp.Expr, variable: sp.Symbol, start: Any, end: Any) -> sp.Expr:
    """The integral of a sum of powers times exponentials or waves, term by term from SymPy's `integrate`.

    Rates that are not identically zero are taken to be non-zero, and to make their terms fade if `end` is infinite.
    """
    constants: dict[sp.Expr, sp.Expr] = {}
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(_masked(exponential(integrand), variable, constants))):
        factor, rest = (
            term.as_independent(variable, as_Add=False) if term != 0 else (term, sp.S.One)
        )
        rate = sp.expand(sp.Add(*(call.args[0] for call in rest.atoms(sp.exp))) / variable)
        power = int(sp.degree(rest.replace(sp.exp, lambda _: sp.S.One), variable))
        if rate.has(variable):
            raise ValueError(f"{term} is not a power times an exponential")
        found = _antiderivative(power, rate != 0)
        upper, lower = (
            0
            if limit == sp.oo and rate != 0
            else found.xreplace({_RATE: rate, _VARIABLE: sp.sympify(limit)})
            for limit in (end, start)
        )
        total += factor * (upper - lower)
    return total.xreplace({mask: constant for constant, mask in constants.items()})


def _masked(part: sp.Expr, variable: sp.Symbol, constants: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """A symbol for each compound constant, so that expanding leaves it whole."""
    if not part.has(variable):
        return part if part.is_Atom else constants.setdefault(part, sp.Dummy())
    if part.is_Add or part.is_Mul:
        varying, fixed = sp.sift(part.args, lambda argument: argument.has(variable), binary=True)
        return part.func(
            *(_masked(each, variable, constants) for each in (part.func(*fixed), *varying))
        )
    if isinstance(part, sp.exp):
        return part
    if part.is_Pow:
        return _masked(part.base, variable, constants) ** part.exp
    return (
        part.func(*(_masked(argument, variable, constants) for argument in part.args))
        if part.args
        else part
    )
