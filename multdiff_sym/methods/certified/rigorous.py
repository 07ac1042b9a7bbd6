"""Exact constants and formulas as balls, at python-flint's current precision.

A formula is evaluated from its expression tree, by FLINT's own enclosures and nothing else. Given a
power series of balls, the same evaluation encloses the formula's Taylor coefficients (automatic
differentiation). Every step of the proof in docs/certificate.md takes its numbers from here.
"""

import math
import operator
from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, arb_series, ctx, fmpq

from ...errors import shown
from .certificate_limits import no_proof

Ball: TypeAlias = arb | acb
BallOrSeries: TypeAlias = arb | acb | arb_series

# FLINT encloses these under the same name and on the same branch, for numbers and for series.
_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "atan", "erf", "erfc", "gamma")
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)


def ball(constant: sp.Expr) -> Ball:
    """An arb if the constant's imaginary part comes out as exactly 0, and otherwise an acb."""
    if constant.is_Rational:
        return arb(fmpq(int(constant.p), int(constant.q)))
    return _irrational(constant, ctx.prec)


def real(constant: sp.Expr) -> arb:
    """The ball of a constant that is known to be real."""
    return acb(ball(constant)).real


def upper(value: Ball) -> arb:
    """An exact number that |value| does not exceed. It is infinite if the ball is NaN."""
    return value.abs_upper() if value.is_finite() else arb.pos_inf()


def log_size(value: arb) -> float:
    """About log |value|, as a float. It is for making choices, and is no bound."""
    if value.is_zero():
        return -math.inf
    if not value.is_finite():
        return math.inf
    return float(value.abs_upper().log())


def enclosed(formula: sp.Expr, values: Mapping[sp.Symbol, BallOrSeries]) -> BallOrSeries:
    """The formula, with a ball or a power series of balls in place of each symbol."""
    if not formula.free_symbols:
        return ball(formula)
    if formula.is_Symbol:
        return values[formula]
    return _operation(formula, values)


def taylor_coefficients(
    formula: sp.Expr, variable: sp.Symbol, centre: arb, count: int
) -> list[arb] | None:
    """Balls that hold the first `count` Taylor coefficients about every point of `centre`.

    Returns None unless all are finite, which shows that the formula is smooth there.
    """
    previous_cap = ctx.cap
    ctx.cap = count  # python-flint cuts every series off at this length
    try:
        argument = arb_series([centre, 1], prec=count)
        # Adding the series 0 turns the ball of a constant formula into a series.
        series = enclosed(formula, {variable: argument}) + arb_series([], prec=count)
    except (ValueError, ZeroDivisionError):  # FLINT refuses to divide by a ball that holds 0
        return None
    finally:
        ctx.cap = previous_cap
    if series.prec < count:
        return None
    coefficients = [series[k] for k in range(count)]
    return coefficients if all(each.is_finite() for each in coefficients) else None


@lru_cache(maxsize=4096)
def _irrational(constant: sp.Expr, _bits: int) -> Ball:
    """The current precision is an argument only so that the cache keeps precisions apart."""
    if constant is sp.pi:
        return arb.pi()
    if constant is sp.E:
        return arb.const_e()
    if constant is sp.I:
        return acb(0, 1)
    if constant.is_Atom and hasattr(constant, "value"):
        return ball(constant.value)  # a parameter that `derive` treats as a named number
    value = acb(_operation(constant, {}))
    return value.real if value.imag.is_zero() else value


def _operation(node: sp.Expr, values: Mapping[sp.Symbol, BallOrSeries]) -> BallOrSeries:
    """The operation at one node of the expression tree, applied to its enclosed arguments."""
    if isinstance(node, sp.UnevaluatedExpr):
        return enclosed(node.args[0], values)
    if node.is_Add or node.is_Mul:
        operands = [enclosed(argument, values) for argument in node.args]
        return reduce(operator.add if node.is_Add else operator.mul, operands)
    if isinstance(node, _HYPERBOLIC):
        z = sp.Dummy()
        return enclosed(node.func(z).rewrite(sp.exp), {z: enclosed(node.args[0], values)})
    if isinstance(node, sp.besselj) and node.args[0].is_Integer:
        return _bessel_j(int(node.args[0]), enclosed(node.args[1], values))

    name = type(node).__name__
    if not node.is_Pow and name not in _FUNCTIONS:
        raise no_proof(f"the function in {shown(node)}")
    argument = enclosed(node.args[0], values)
    if not values:  # a constant may pass through complex numbers, as the root of −1 does
        argument = acb(argument)
    if node.is_Pow:
        return _power(argument, node.exp, values)
    return getattr(argument, name)()


def _power(
    base: BallOrSeries, exponent: sp.Expr, values: Mapping[sp.Symbol, BallOrSeries]
) -> BallOrSeries:
    if not exponent.is_Integer:
        return (base.log() * enclosed(exponent, values)).exp()
    if exponent > 0:
        return base ** int(exponent)
    return 1 / base ** int(-exponent)


def _bessel_j(order: int, z: BallOrSeries) -> BallOrSeries:
    """J_order(z). FLINT has it for balls only, so a series is put into J's own Taylor series."""
    if not isinstance(z, arb_series):
        return z.bessel_j(order)
    count = z.prec
    # Row k holds the Taylor coefficients of degree k of the orders around ours, which is in the
    # middle. Each row follows from the one before by 2·J_n' = J_(n−1) − J_(n+1).
    row = [_real_bessel_j(n, z[0]) for n in range(order - count + 1, order + count)]
    coefficients = []
    for next_degree in range(1, count + 1):
        coefficients.append(row[len(row) // 2])
        neighbours = zip(row[:-2], row[2:], strict=True)
        row = [(below - above) / (2 * next_degree) for below, above in neighbours]
    offset = arb_series([0, *z.coeffs()[1:]], prec=count)
    return arb_series(coefficients, prec=count)(offset)


def _real_bessel_j(order: int, z: arb) -> arb:
    """FLINT's enclosure can be very poor on a wide ball, but on the real line |J_n| ≤ 1."""
    value = z.bessel_j(order)
    if z.is_finite() and not value.rad() < 1:
        return arb(0, 1)
    return value
