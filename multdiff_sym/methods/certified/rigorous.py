"""Exact numbers and formulas as balls, by FLINT's own enclosures and nothing else."""

import math
import operator
from collections.abc import Mapping
from functools import cmp_to_key, lru_cache, partial, reduce
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, arb_series, ctx, fmpq

from ...errors import ProblemError, shown
from ...numeric.arithmetics import Balls
from ...numeric.enclosures import precision, sharpened

# Functions that FLINT encloses under the same name and on the same branch, for numbers and for power series.
_CALLS = ("exp", "log", "sin", "cos", "tan", "atan", "erf", "erfc", "gamma")
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)
_SIGN_BITS = (128, 1024, 8192)


def no_proof(what: str) -> ProblemError:
    """The refusal of something that the certificate does not cover."""
    return ProblemError(
        f"no error bound can be proven for {what}; leave out certify, and the error is estimated"
    )


def enclosed(formula: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Any:
    """The formula at balls or at power series of balls."""
    if not formula.free_symbols:
        return ball(formula)
    return values[formula] if formula.is_Symbol else _applied(formula, values)


def ball(constant: sp.Expr) -> Any:
    """An arb if the constant is plainly real, else an acb, at python-flint's current precision."""
    return (
        arb(fmpq(int(constant.p), int(constant.q)))
        if constant.is_Rational
        else _irrational(constant, ctx.prec)
    )


def real(constant: sp.Expr) -> arb:
    """A constant that is known to be real."""
    return acb(ball(constant)).real


@lru_cache(maxsize=4096)
def _irrational(constant: sp.Expr, _bits: int) -> Any:
    if constant in (sp.pi, sp.E, sp.I):
        return arb.pi() if constant is sp.pi else arb.const_e() if constant is sp.E else acb(0, 1)
    value = acb(_applied(constant, {}))
    return value.real if value.imag.is_zero() else value


def _applied(part: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Any:
    if isinstance(part, sp.UnevaluatedExpr):
        return enclosed(part.args[0], values)
    if isinstance(part, _HYPERBOLIC):
        z = sp.Dummy()
        return enclosed(part.func(z).rewrite(sp.exp), {z: enclosed(part.args[0], values)})
    if isinstance(part, sp.besselj) and part.args[0].is_Integer:
        return _bessel_j(int(part.args[0]), enclosed(part.args[1], values))
    if not (part.is_Add or part.is_Mul or part.is_Pow or type(part).__name__ in _CALLS):
        raise no_proof(f"the function in {shown(part)}")
    first, *rest = arguments = [enclosed(each, values) for each in part.args]
    if part.is_Add or part.is_Mul:
        return reduce(operator.add if part.is_Add else operator.mul, arguments)
    first = first if values else acb(first)
    if not part.is_Pow:
        return getattr(first, type(part).__name__)()
    if not part.exp.is_Integer:
        return (first.log() * rest[0]).exp()
    return first ** int(part.exp) if part.exp > 0 else 1 / first ** int(-part.exp)


def _bessel_j(order: int, z: Any) -> Any:
    """Of a series, by Taylor's about its constant term, with 2J_n' = J_(n−1) − J_(n+1). On the real line |J_n| ≤ 1."""
    if not isinstance(z, arb_series):
        return z.bessel_j(order)
    values = (z[0].bessel_j(n) for n in range(order - z.prec + 1, order + z.prec))
    derivatives = [
        value if value.rad() < 1 or not z[0].is_finite() else arb(0, 1) for value in values
    ]
    coefficients = []
    for k in range(1, z.prec + 1):
        coefficients.append(derivatives[len(derivatives) // 2])
        derivatives = [
            (before - after) / (2 * k)
            for before, after in zip(derivatives, derivatives[2:], strict=False)
        ]
    return arb_series(coefficients, prec=z.prec)(arb_series([0, *z.coeffs()[1:]], prec=z.prec))


def sign(constant: sp.Expr) -> int:
    """Of a real constant. It is 0 only if SymPy's algebra makes it so."""
    if constant.is_Rational:
        return (constant.p > 0) - (constant.p < 0)
    for bits in _SIGN_BITS:
        with precision(bits):
            if (value := real(constant)) > 0 or value < 0:
                return 1 if value > 0 else -1
        if sp.expand(constant) == 0:
            return 0
    raise no_proof(f"a problem that depends on whether {shown(constant)} is 0")


def _order(first: sp.Expr, second: sp.Expr) -> int:
    return sign(first - second)


BY_SIZE = cmp_to_key(_order)


def in_order(points: Any) -> list[sp.Expr]:
    """The distinct ones, from the least up."""
    found = sorted(set(points), key=BY_SIZE)
    return [
        point
        for point, before in zip(found, [None, *found], strict=False)
        if before is None or sign(point - before)
    ]


def upper(value: Any) -> arb:
    """An exact number that |value| does not exceed; infinite if the ball has failed."""
    return value.abs_upper() if value.is_finite() else arb.pos_inf()


def magnitude(value: arb) -> float:
    """The logarithm of a bound, for choices."""
    return (
        -math.inf
        if value.is_zero()
        else float(value.abs_upper().log())
        if value.is_finite()
        else math.inf
    )


@lru_cache(maxsize=20_000)
def _bessel(middle: tuple[arb, arb], _bits: int) -> tuple[acb, ...]:
    """I_0, I_1 times exp(−z), and K_0, K_1 times exp(z), at an exact z. The last follows from the Wronskian."""
    z = acb(*middle)
    with precision(ctx.prec + 24):  # what `sharpened` lets go
        i0, i1, k0 = (
            sharpened(partial(f, n, scaled=True))
            for f, n in ((z.bessel_i, 0), (z.bessel_i, 1), (z.bessel_k, 0))
        )
        return i0, i1, k0, (1 / z - i1 * k0) / i0


def _scaled_bessel(first: int, order: int, z: acb) -> acb:
    """On a ball. Each pair y solves y' = Ay with ‖A‖ ≤ 2 + 1/|z|, so Grönwall's lemma bounds its change."""
    if not z.real > 0:
        return acb(arb.nan())
    pair = _bessel((z.real.mid(), z.imag.mid()), ctx.prec)[first : first + 2]
    change = ((z.real.rad() + z.imag.rad()) * (2 + 1 / z.abs_lower())).expm1() * (
        upper(pair[0]) + upper(pair[1])
    )
    return pair[order] + acb(*[arb(0, upper(change))] * 2)


# In which the derived formulas run here.
RIGOROUS = SimpleNamespace(
    namespace={
        **{name: Balls.namespace[name] for name in ("exp", "expm1", "sqrt", "rational")},
        "scaled_besseli": np.frompyfunc(lambda order, z: _scaled_bessel(0, order, z), 2, 1),
        "scaled_besselk": np.frompyfunc(lambda order, z: _scaled_bessel(2, order, z), 2, 1),
    }
)
