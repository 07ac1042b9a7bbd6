"""Formulas that need no fitting: exponential polynomials Σ P(y)·exp(p·y).

Waves count among them, with imaginary rates p by Euler's formula. They are closed under sums and
products, so a formula is put into this form from its innermost parts outwards.

That is algebra, which can slip. So each public function checks its result against the formula as
written. Where the check fails the form counts as not found, and the formula is fitted instead.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias

import sympy as sp

from ..numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, Piece, agrees

ExponentialPolynomial: TypeAlias = dict[sp.Expr, sp.Expr]  # each rate p with its polynomial P
TaylorForm: TypeAlias = dict[sp.Expr, tuple[sp.Expr, ...]]  # each p with P, P', P''/2!, …

OSCILLATIONS = (sp.sin, sp.cos, sp.sinh, sp.cosh)

# Past these sizes, fitting the formula is cheaper than keeping it exact.
MOST_EXACT_TERMS = 400
HIGHEST_EXACT_DEGREE = 25  # of a power, and the highest order of a Bessel function


class StraightLine(NamedTuple):
    """slope·y + intercept."""

    slope: sp.Expr
    intercept: sp.Expr


class Split(NamedTuple):
    """A formula as an `exact` exponential polynomial, plus a `rest` that must be fitted."""

    exact: TaylorForm
    rest: sp.Expr


class Modulation(NamedTuple):
    """A `wave` with constant amplitudes, times an `envelope` that must be fitted."""

    wave: ExponentialPolynomial
    envelope: sp.Expr


def split(
    expression: sp.Expr,
    y: sp.Symbol,
    exponentials: bool,
    piece: Piece | None = None,
    highest_degree: int = HIGHEST_EXACT_DEGREE,
) -> Split:
    """The summands that are exponential polynomials, and the rest.

    A rest that is not zero includes the plain polynomial, with p = 0, since fitting that too costs
    nothing. If `exponentials` is False, every other rate goes into the rest. The result is checked
    on the `piece`, by default for all y.

    >>> y = sp.Symbol("y", real=True)
    >>> split(y**2 + y * sp.exp(-y) + sp.tanh(y), y, exponentials=True)
    Split(exact={-1: (y, 1)}, rest=y**2 + tanh(y))
    """
    exact, rest = _split(expression, y, exponentials, highest_degree)
    polynomials = {rate: taylor[0] for rate, taylor in exact.items()}
    if piece is None:
        piece = {y: WHOLE_LINE}
    if agrees(expression, _written_out(polynomials, y) + rest, piece):
        return Split(dict(exact), rest)  # a copy, as the original stays in the cache
    return Split({}, expression)


def modulation(term: sp.Expr, y: sp.Symbol) -> Modulation | None:
    """A product as a wave times an envelope that is no exponential polynomial, if it is one."""
    factors = _modulation(term, y)
    if factors is None:
        return None
    wave, envelope = factors
    if agrees(term / envelope, _written_out(wave, y), {y: FROM_ZERO_ON}):
        return Modulation(dict(wave), envelope)
    return None


def multiplied_out(expression: sp.Expr, y: sp.Symbol, piece: Piece) -> sp.Expr:
    """The expression as a sum of products, or as it is if that fails the check on the piece."""
    least_y, _ = piece[y]
    expanded = _multiplied_out(expression, y, least_y >= 0)
    return expanded if agrees(expression, expanded, piece) else expression


def linear(part: sp.Expr, y: sp.Symbol) -> StraightLine | None:
    """The slope and the intercept, if the expression is linear in y and its slope is a number."""
    if not part.is_polynomial(y) or _degree(part, y) != 1:
        return None
    slope = part.diff(y)
    if not slope.is_number or slope == 0:
        return None
    return StraightLine(slope, part.xreplace({y: sp.S.Zero}))


def is_exponential_power(part: sp.Expr) -> bool:
    """Whether the expression is an exponential that is written as a power, such as 2^y."""
    return bool(part.is_Pow and part.base.is_positive and not part.exp.is_number)


def is_exponential_polynomial(part: sp.Expr, y: sp.Symbol) -> bool:
    """Whether the expression has the form of one, and is short enough to be kept exact."""
    return _polynomials(part, y) is not None


@lru_cache(maxsize=1024)
def _split(expression: sp.Expr, y: sp.Symbol, exponentials: bool, highest_degree: int) -> Split:
    exact: ExponentialPolynomial = {}
    rest = []
    for term in sp.Add.make_args(expression):
        found = _polynomials(term, y, highest_degree)
        if found is not None and (exponentials or list(found) == [0]):
            exact = _sum(exact, found)
        else:
            rest.append(term)
    if rest:
        rest.append(exact.pop(sp.S.Zero, sp.S.Zero))
    taylor_form = {rate: _taylor(polynomial, y) for rate, polynomial in exact.items()}
    return Split(taylor_form, sp.Add(*rest))


@lru_cache(maxsize=256)
def _modulation(term: sp.Expr, y: sp.Symbol) -> Modulation | None:
    waves, others = sp.sift(sp.Mul.make_args(term), lambda part: _is_wave(part, y), binary=True)
    wave = _polynomials(sp.Mul(*waves), y)
    envelope = sp.Mul(*others)
    if not waves or wave is None:
        return None
    if envelope.has(sp.DiracDelta) or is_exponential_polynomial(envelope, y):
        return None
    return Modulation(wave, envelope)


def _is_wave(factor: sp.Expr, y: sp.Symbol) -> bool:
    """Whether the factor varies, and is a sum of sines and cosines with constant amplitudes."""
    found = _polynomials(factor, y) if factor.has(y) else None
    if found is None:
        return False
    is_undamped = all(rate.is_imaginary or rate == 0 for rate in found)
    return is_undamped and not any(amplitude.has(y) for amplitude in found.values())


def _multiplied_out(expression: sp.Expr, y: sp.Symbol, is_positive: bool) -> sp.Expr:
    """Powers of y are joined, as in sqrt(y³)·y, only if y is positive."""
    powers_of_sums = [power for power in expression.atoms(sp.Pow) if power.base.is_Add]
    degree = sum(abs(power.exp) for power in powers_of_sums if power.exp.is_Rational)
    if degree > MOST_EXACT_TERMS // 4:
        return expression
    variable = sp.Dummy(positive=True) if is_positive else y
    expanded = sp.expand(expression.xreplace({y: variable}), power_exp=False, log=False)
    joined = sp.Add(*(sp.powsimp(term, combine="exp") for term in sp.Add.make_args(expanded)))
    return joined.xreplace({variable: y})


@lru_cache(maxsize=1024)
def _polynomials(
    part: sp.Expr, y: sp.Symbol, highest_degree: int = HIGHEST_EXACT_DEGREE
) -> ExponentialPolynomial | None:
    """The expression as an exponential polynomial. None if it is none, or too long a one."""
    if not part.has(y) or part == y:
        return {sp.S.Zero: part}
    if isinstance(part, OSCILLATIONS):
        return _of_oscillation(part, y)
    base, exponent = part.as_base_exp()
    if base.is_number and base.is_positive:
        return _of_exponential(base, exponent, y)
    if part.is_Add or part.is_Mul:
        return _combined(part.args, part.is_Add, y, highest_degree)
    if exponent.is_Integer and 1 < exponent <= highest_degree:
        return _combined((base,) * int(exponent), False, y, highest_degree)
    return None


def _combined(
    operands: tuple[sp.Expr, ...], is_sum: bool, y: sp.Symbol, highest_degree: int
) -> ExponentialPolynomial | None:
    """The sum or the product of the operands. It is given up as soon as it grows too long."""
    combine = _sum if is_sum else _product
    result = None
    for operand in operands:
        found = _polynomials(operand, y, highest_degree)
        if found is None:
            return None
        result = found if result is None else combine(result, found)
        polynomials = result.values()
        if sum(len(sp.Add.make_args(each)) for each in polynomials) > MOST_EXACT_TERMS:
            return None
        if max(_degree(each, y) for each in polynomials) > highest_degree:
            return None
    return result


def _of_exponential(base: sp.Expr, exponent: sp.Expr, y: sp.Symbol) -> ExponentialPolynomial | None:
    """base^exponent, if the exponent is linear in y."""
    line = linear(exponent, y)
    if line is None:
        return None
    return _collected([(sp.log(base) * line.slope, _exp(sp.log(base) * line.intercept))])


def _of_oscillation(call: sp.Expr, y: sp.Symbol) -> ExponentialPolynomial | None:
    """One of the `OSCILLATIONS` by Euler's formula, if its argument is linear in y."""
    line = linear(call.args[0], y)
    if line is None:
        return None
    z = sp.Dummy()
    terms = []
    for summand in sp.Add.make_args(sp.expand(call.func(z).rewrite(sp.exp))):
        factor, exponential = summand.as_independent(z)
        _, exponent = exponential.as_base_exp()
        unit = exponent / z  # ±i or ±1
        terms.append((unit * line.slope, factor * _exp(unit * line.intercept)))
    return _collected(terms)


def _sum(first: ExponentialPolynomial, second: ExponentialPolynomial) -> ExponentialPolynomial:
    return _collected([*first.items(), *second.items()])


def _product(first: ExponentialPolynomial, second: ExponentialPolynomial) -> ExponentialPolynomial:
    return _collected(
        (rate + other_rate, sp.expand_mul(first[rate] * second[other_rate]))
        for rate, other_rate in product(first, second)
    )


def _collected(terms: Iterable[tuple[sp.Expr, sp.Expr]]) -> ExponentialPolynomial:
    """The sum of terms that are each a rate and a polynomial. Terms of one rate are added up.

    Rates are expanded, so that log(4)/4 and log(2)/2 are seen to be the same.
    """
    total: ExponentialPolynomial = {}
    for rate, polynomial in terms:
        expanded = sp.expand(rate)
        total[expanded] = total.get(expanded, sp.S.Zero) + polynomial
    return total


def _written_out(polynomials: ExponentialPolynomial, y: sp.Symbol) -> sp.Expr:
    return sp.Add(*(polynomial * _exp(rate * y) for rate, polynomial in polynomials.items()))


def _exp(exponent: sp.Expr) -> sp.Expr:
    """Left unevaluated, as SymPy would work out exp(n·log 2) in whole numbers however large."""
    return sp.exp(exponent, evaluate=exponent == 0)


def _taylor(polynomial: sp.Expr, y: sp.Symbol) -> tuple[sp.Expr, ...]:
    """The Taylor coefficients P, P', P''/2!, … of a polynomial, as functions of y."""
    terms = [polynomial]
    while terms[-1].has(y):
        terms.append(sp.expand(terms[-1].diff(y), deep=False) / len(terms))
    return tuple(terms)


def _degree(polynomial: sp.Expr, y: sp.Symbol) -> int:
    """The degree of a polynomial as it is written, without multiplying it out."""
    if polynomial == y:
        return 1
    if not polynomial.has(y):
        return 0
    if polynomial.is_Pow:
        return int(polynomial.exp) * _degree(polynomial.base, y)
    degrees = [_degree(argument, y) for argument in polynomial.args]
    return max(degrees) if polynomial.is_Add else sum(degrees)
