"""Formulas that need no fitting: exponential polynomials Σ P(y)·exp(p·y), and those that repeat.

These forms are found by algebra. Each is checked against the formula as written before it is
handed out. Where the check fails the form counts as not found, and the formula is fitted instead.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from ..numeric.arithmetics import to_rational
from ..numeric.enclosures import Floor
from ..numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, Piece, agrees

ExponentialPolynomial: TypeAlias = dict[sp.Expr, sp.Expr]  # each rate p with its polynomial P
TaylorForm: TypeAlias = dict[sp.Expr, tuple[sp.Expr, ...]]  # each p with P, P', P''/2!, …

OSCILLATIONS = (sp.sin, sp.cos, sp.sinh, sp.cosh)

# Past these sizes, fitting the formula is cheaper than keeping it exact.
_MOST_TERMS = 400
_HIGHEST_DEGREE = 24
_MOST_CYCLES = 24  # in one period, as there are hours in a day
_FAR_PERIOD = 10**12 + 39  # a period is checked over so many of itself too


def split(
    expression: sp.Expr,
    y: sp.Symbol,
    exponentials: bool,
    piece: Piece | None = None,
    highest_degree: int = _HIGHEST_DEGREE,
) -> tuple[TaylorForm, sp.Expr]:
    """The part that is an exponential polynomial, and the rest, which must be fitted.

    The rest is zero, or else it takes in the part with p = 0. Without `exponentials`, only that
    part is exact. The result is checked on the `piece`, by default for all y.
    """
    exact, rest = _split(expression, y, exponentials, highest_degree)
    polynomials = {rate: taylor[0] for rate, taylor in exact.items()}
    if agrees(expression, _written_out(polynomials, y) + rest, piece or {y: WHOLE_LINE}):
        return exact, rest
    return {}, expression


def multiplied_out(expression: sp.Expr, y: sp.Symbol, piece: Piece) -> sp.Expr:
    """The expression as a sum of products, or as it is if that fails the check on the piece."""
    is_positive = piece[y][0] >= 0
    expanded = _multiplied_out(expression, y, is_positive)
    return expanded if agrees(expression, expanded, piece) else expression


def modulation(term: sp.Expr, y: sp.Symbol) -> tuple[ExponentialPolynomial, sp.Expr] | None:
    """A product as the constant amplitudes of its waves, and an envelope that must be fitted."""
    factors = _modulation(term, y)
    if factors is None:
        return None
    wave, envelope = factors
    return factors if agrees(term / envelope, _written_out(wave, y), {y: FROM_ZERO_ON}) else None


@lru_cache(maxsize=256)
def period(expression: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """A period of an expression in primitives that is no exponential polynomial, if it has one."""
    length = _period(expression, y)
    if length is None:
        return None
    first_period = {y: (fmpq(0), to_rational(length, 128))}
    shifted = (expression.xreplace({y: y + count * length}) for count in (1, _FAR_PERIOD))
    return length if all(agrees(expression, each, first_period) for each in shifted) else None


def linear(part: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The constant slope and the intercept, if the expression is a straight line in y."""
    if not part.is_polynomial(y) or _degree(part, y) != 1:
        return None
    slope = part.diff(y)
    if not slope.is_number or slope == 0:
        return None
    return slope, part.xreplace({y: sp.S.Zero})


def _multiplied_out(expression: sp.Expr, y: sp.Symbol, is_positive: bool) -> sp.Expr:
    """Only for a positive y are its powers joined, as in sqrt(y³)·y."""
    degrees = [
        abs(power.exp)
        for power in expression.atoms(sp.Pow)
        if power.base.is_Add and power.exp.is_Rational
    ]
    if sum(degrees) > _MOST_TERMS // 4:
        return expression
    variable = sp.Dummy(positive=True) if is_positive else y
    expanded = sp.expand(expression.xreplace({y: variable}), power_exp=False, log=False)
    joined = sp.Add(*(sp.powsimp(term, combine="exp") for term in sp.Add.make_args(expanded)))
    return joined.xreplace({variable: y})


def _written_out(polynomials: ExponentialPolynomial, y: sp.Symbol) -> sp.Expr:
    return sp.Add(*(polynomial * _exp(rate * y) for rate, polynomial in polynomials.items()))


@lru_cache(maxsize=1024)
def _split(
    expression: sp.Expr, y: sp.Symbol, exponentials: bool, highest_degree: int
) -> tuple[TaylorForm, sp.Expr]:
    exact: ExponentialPolynomial = {}
    rest = []
    for term in sp.Add.make_args(expression):
        found = _polynomials(term, y, highest_degree)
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
    """Of a polynomial, as it is written."""
    if not part.has(y) or part == y:
        return int(part == y)
    if part.is_Pow:
        return int(part.exp) * _degree(part.base, y)
    degrees = [_degree(argument, y) for argument in part.args]
    return max(degrees) if part.is_Add else sum(degrees)


@lru_cache(maxsize=1024)
def _polynomials(
    part: sp.Expr, y: sp.Symbol, highest_degree: int = _HIGHEST_DEGREE
) -> ExponentialPolynomial | None:
    """The expression as an exponential polynomial; None if it is none, or too long a one."""
    if not part.has(y) or part == y:
        return {sp.S.Zero: part}
    base, exponent = part.as_base_exp()
    if isinstance(part, OSCILLATIONS):
        return _of_oscillation(part, y)
    if base.is_number and base.is_positive:
        line = linear(exponent, y)
        return line and _collected([(sp.log(base) * line[0], _exp(sp.log(base) * line[1]))])
    if part.is_Add or part.is_Mul:
        operands = part.args
    elif exponent.is_Integer and 1 < exponent <= highest_degree:
        operands = (base,) * int(exponent)
    else:
        return None

    combine = _sum if part.is_Add else _product
    result: ExponentialPolynomial | None = None
    for operand in operands:
        found = _polynomials(operand, y, highest_degree)
        if found is None:
            return None
        result = found if result is None else combine(result, found)
        terms = [term for polynomial in result.values() for term in sp.Add.make_args(polynomial)]
        if len(terms) > _MOST_TERMS or any(_degree(term, y) > highest_degree for term in terms):
            return None
    return result


def _of_oscillation(call: sp.Expr, y: sp.Symbol) -> ExponentialPolynomial | None:
    """By Euler's formula."""
    line = linear(call.args[0], y)
    if line is None:
        return None
    slope, intercept = line
    z = sp.Dummy()
    terms = []
    for summand in sp.Add.make_args(sp.expand(call.func(z).rewrite(sp.exp))):
        factor, exponential = summand.as_independent(z)
        unit = exponential.as_base_exp()[1] / z  # ±i or ±1
        terms.append((unit * slope, factor * _exp(unit * intercept)))
    return _collected(terms)


def _exp(exponent: sp.Expr) -> sp.Expr:
    """Left unevaluated, as SymPy would work out exp(n·log 2) in whole numbers however large."""
    return sp.exp(exponent, evaluate=exponent == 0)


def _collected(terms: Iterable[tuple[sp.Expr, sp.Expr]]) -> ExponentialPolynomial:
    """Pairs of a rate and a polynomial, added up. Every exponential polynomial is built here.

    Rates are expanded, so that log(4)/4 and log(2)/2 are seen to be the same.
    """
    total: ExponentialPolynomial = {}
    for rate, polynomial in terms:
        expanded = sp.expand(rate)
        total[expanded] = total.get(expanded, sp.S.Zero) + polynomial
    return total


def _sum(first: ExponentialPolynomial, second: ExponentialPolynomial) -> ExponentialPolynomial:
    return _collected([*first.items(), *second.items()])


def _product(first: ExponentialPolynomial, second: ExponentialPolynomial) -> ExponentialPolynomial:
    return _collected(
        (rate + other_rate, sp.expand_mul(polynomial * other_polynomial))
        for rate, polynomial in first.items()
        for other_rate, other_polynomial in second.items()
    )


@lru_cache(maxsize=256)
def _modulation(term: sp.Expr, y: sp.Symbol) -> tuple[ExponentialPolynomial, sp.Expr] | None:
    waves, others = sp.sift(sp.Mul.make_args(term), lambda part: _is_wave(part, y), binary=True)
    wave = _polynomials(sp.Mul(*waves), y)
    envelope = sp.Mul(*others)
    if not waves or wave is None:
        return None
    if envelope.has(sp.DiracDelta) or _polynomials(envelope, y) is not None:
        return None
    return wave, envelope


def _is_wave(factor: sp.Expr, y: sp.Symbol) -> bool:
    """Whether the factor varies, and is a sum of sines and cosines with constant amplitudes."""
    found = _polynomials(factor, y) if factor.has(y) else None
    if not found:
        return False
    is_undamped = all(rate.is_imaginary or rate == 0 for rate in found)
    return is_undamped and not sp.Tuple(*found.values()).has(y)


def _period(expression: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """A common multiple of the periods of the floors and waves, over which nothing drifts."""
    cycles = []
    for call in sorted(expression.atoms(Floor, sp.sin, sp.cos, sp.tan), key=sp.default_sort_key):
        line = linear(call.args[0], y)
        if line:
            cycles.append((1 if isinstance(call, Floor) else 2 * sp.pi) / abs(line[0]))
    if not cycles or _polynomials(expression, y) is not None:
        return None
    ratios = [cycle / cycles[0] for cycle in cycles]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    shortest = cycles[0] * reduce(sp.lcm, ratios)
    # Counting whole cycles, as in the hours of a day, lengthens the period.
    multiples = (count * shortest for count in range(1, _MOST_CYCLES + 1))
    return next((length for length in multiples if _drift(expression, y, length) == 0), None)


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
    is_alternating_sign = part.is_Pow and part.base == -1
    return sp.S.Zero if is_alternating_sign and (drifts[1] / 2).is_Integer else sp.nan
