"""Formulas that need no fitting: exponential polynomials Σ P(y)·exp(p·y), and formulas that repeat."""

from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp

from ..numeric.enclosures import Floor

ExponentialPolynomial: TypeAlias = dict[sp.Expr, sp.Expr]  # p → P

# Past these sizes, fitting the formula is cheaper than keeping it exact.
_MOST_TERMS, _HIGHEST_DEGREE = 400, 24
_OSCILLATIONS = (sp.sin, sp.cos, sp.sinh, sp.cosh)


@lru_cache(maxsize=1024)
def split(expression: sp.Expr, y: sp.Symbol, exponentials: bool) -> tuple[dict[sp.Expr, tuple[sp.Expr, ...]], sp.Expr]:
    """The exact part, as the Taylor coefficients of P about y for each rate p, and the rest that must be fitted.

    The rest is zero, or else it takes in the part with p = 0. Without `exponentials`, only that part is exact.
    """
    exact: ExponentialPolynomial = {}
    rest = []
    for term in sp.Add.make_args(expression):
        found = _polynomials(term, y)
        if found is None or (not exponentials and set(found) != {0}):
            rest.append(term)
        else:
            exact = _sum(exact, found)
    if rest:
        rest.append(exact.pop(sp.S.Zero, sp.S.Zero))
    return {rate: _taylor(polynomial, y) for rate, polynomial in exact.items()}, sp.Add(*rest)


def _taylor(polynomial: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, ...]:
    terms = [polynomial]
    while terms[-1].has(y):
        terms.append(sp.expand(terms[-1].diff(y), deep=False) / len(terms))
    return tuple(terms)


def _degree(part: sp.Expr, y: sp.Symbol) -> int:
    if not part.has(y) or part == y:
        return int(part == y)
    if part.is_Pow:
        return int(part.exp) * _degree(part.base, y)
    return (max if part.is_Add else sum)(_degree(argument, y) for argument in part.args)


@lru_cache(maxsize=1024)
def _polynomials(part: sp.Expr, y: sp.Symbol) -> ExponentialPolynomial | None:
    if not part.has(y) or part == y:
        return {sp.S.Zero: part}
    base, exponent = part.as_base_exp()
    if isinstance(part, _OSCILLATIONS) and (line := linear(part.args[0], y)):
        z = sp.Dummy()
        waves = sp.Add.make_args(sp.expand(part.func(z).rewrite(sp.exp)))
        pairs = [wave.as_independent(z) for wave in waves]
        turns = [(factor, wave.as_base_exp()[1] / z) for factor, wave in pairs]
        return {turn * line[0]: factor * _exp(turn * line[1]) for factor, turn in turns}
    if base.is_number and base.is_positive and (line := linear(exponent, y)):
        return {sp.log(base) * line[0]: _exp(sp.log(base) * line[1])}
    if part.is_Add or part.is_Mul:
        factors = part.args
    elif exponent.is_Integer and 1 < exponent <= _HIGHEST_DEGREE:
        factors = (base,) * int(exponent)
    else:
        return None
    result: ExponentialPolynomial | None = None
    for factor in factors:
        if (found := _polynomials(factor, y)) is None:
            return None
        result = found if result is None else (_sum if part.is_Add else _product)(result, found)
        terms = [term for polynomial in result.values() for term in sp.Add.make_args(polynomial)]
        if len(terms) > _MOST_TERMS or any(_degree(term, y) > _HIGHEST_DEGREE for term in terms):
            return None
    return result


def _exp(exponent: sp.Expr) -> sp.Expr:
    """Left unevaluated, as SymPy would work out exp(n·log 2) in whole numbers however large n is."""
    return sp.exp(exponent, evaluate=exponent == 0)


def _sum(first: ExponentialPolynomial, second: ExponentialPolynomial) -> ExponentialPolynomial:
    return first | {rate: first.get(rate, 0) + polynomial for rate, polynomial in second.items()}


def _product(first: ExponentialPolynomial, second: ExponentialPolynomial) -> ExponentialPolynomial:
    return reduce(_sum, (_times(first, rate, polynomial) for rate, polynomial in second.items()))


def _times(polynomials: ExponentialPolynomial, rate: sp.Expr, polynomial: sp.Expr) -> ExponentialPolynomial:
    return {sp.expand(own + rate): sp.expand_mul(factor * polynomial) for own, factor in polynomials.items()}


@lru_cache(maxsize=256)
def modulation(term: sp.Expr, y: sp.Symbol) -> tuple[ExponentialPolynomial, sp.Expr] | None:
    """A product as the constant amplitudes of its waves, and an envelope that is no exponential polynomial."""
    waves: list[sp.Expr] = []
    envelope: list[sp.Expr] = []
    for factor in sp.Mul.make_args(term):
        found = _polynomials(factor, y) if factor.has(y) else None
        is_wave = (
            found and all(rate.is_imaginary or rate == 0 for rate in found) and not sp.Tuple(*found.values()).has(y)
        )
        (waves if is_wave else envelope).append(factor)
    wave, rest = _polynomials(sp.Mul(*waves), y), sp.Mul(*envelope)
    if not waves or wave is None or rest.has(sp.DiracDelta) or _polynomials(rest, y) is not None:
        return None
    return wave, rest


def linear(part: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The constant slope and the intercept, if the expression is a straight line in y."""
    if not part.is_polynomial(y) or _degree(part, y) != 1 or not (slope := part.diff(y)).is_number or slope == 0:
        return None
    return slope, part.xreplace({y: sp.S.Zero})


def period(expression: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """A period of an expression in primitives that is no exponential polynomial, if its form shows one."""
    calls = expression.atoms(Floor, sp.sin, sp.cos, sp.tan)
    lines = [(call, linear(call.args[0], y)) for call in calls]
    cycles = [(1 if isinstance(call, Floor) else 2 * sp.pi) / abs(line[0]) for call, line in lines if line]
    if not cycles or _polynomials(expression, y) is not None:
        return None
    ratios = [cycle / cycles[0] for cycle in cycles]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    shortest = cycles[0] * reduce(sp.lcm, ratios)
    # Counting whole cycles, as in the hours of a day, lengthens the period.
    return next((k * shortest for k in range(1, 25) if _drift(expression, y, k * shortest) == 0), None)


def _drift(part: sp.Expr, y: sp.Symbol, step: sp.Expr) -> sp.Expr:
    """The constant by which the expression grows when y grows by `step`; NaN if there is none."""
    if not part.has(y) or part == y:
        return step if part == y else sp.S.Zero
    drifts = [_drift(argument, y, step) for argument in part.args]
    if part.is_Add or all(drift == 0 for drift in drifts):
        return sp.Add(*drifts)
    if part.is_Mul:
        factor, rest = part.as_independent(y)
        return sp.nan if rest.is_Mul else factor * _drift(rest, y, step)
    if isinstance(part, Floor) and drifts[0].is_Integer:
        return drifts[0]
    if isinstance(part, sp.sin | sp.cos | sp.tan) and (drifts[0] / (2 * sp.pi)).is_Integer:
        return sp.S.Zero
    return sp.S.Zero if part.is_Pow and part.base == -1 and (drifts[1] / 2).is_Integer else sp.nan
