"""The algebra that `transform_rules` needs: it takes a formula apart, and writes transforms out.

A smooth formula is taken as a sum of terms multiplier·core. The multiplier is an exponential
polynomial Σ P(t)·exp(p·t), waves included. The core is all else, such as √t or J₀(t), or 1.
"""

from itertools import chain, product
from math import prod
from typing import NamedTuple

import sympy as sp

from ..model.formula import t
from ..symbolic.conditions import s
from ..symbolic.exponentials import MOST_EXACT_TERMS, linear
from ..symbolic.particular import exponential_polynomial
from ..symbolic.shapes import Match, n, unit_transform


class NoClosedForm(Exception):
    """The formula has a part that the rules do not reach, or that does not suit the inversion."""


class Term(NamedTuple):
    """The product of an exponential polynomial `multiplier` and a `core` that is none, or is 1."""

    multiplier: sp.Expr
    core: sp.Expr


def terms_by_core(f: sp.Expr) -> list[Term]:
    """A smooth formula as a sum of terms whose cores differ."""
    multipliers: dict[sp.Expr, sp.Expr] = {}
    for summand in _summands(f):
        multiplier, core = as_term(summand)
        multipliers[core] = multipliers.get(core, 0) + multiplier
    return [Term(multiplier, core) for core, multiplier in multipliers.items() if multiplier != 0]


def as_term(summand: sp.Expr) -> Term:
    """The factors of a product, sorted into multiplier and core.

    The sine of sin(t)/t stays in the core, since 1/t has no transform by itself.
    """
    factors = sp.Mul.make_args(summand.replace(sp.sinc, lambda z: sp.sin(z) / z))
    is_over_t = 1 / t in factors

    def is_multiplier(factor: sp.Expr) -> bool:
        if is_over_t and isinstance(factor, sp.sin):
            return False
        return exponential_polynomial(factor, t) is not None

    multipliers, others = sp.sift(factors, is_multiplier, binary=True)
    return Term(sp.Mul(*multipliers), sp.powsimp(sp.Mul(*others), combine="exp"))


def _summands(f: sp.Expr) -> list[sp.Expr]:
    """The formula as a sum of products, multiplied out except for its exponential polynomials."""
    if not (f.is_Add or f.is_Mul) or exponential_polynomial(f, t) is not None:
        return [f]
    of_arguments = [_summands(argument) for argument in f.args]
    if f.is_Add:
        return list(chain.from_iterable(of_arguments))
    if prod(map(len, of_arguments)) > MOST_EXACT_TERMS:
        raise NoClosedForm
    return [sp.Mul(*factors) for factors in product(*of_arguments)]


def centred_gaussian(term: Term) -> tuple[Term, sp.Expr] | None:
    """If the core is exp(a·t² + b·t + c): the term with the core exp(a·t²), and the time −b/2a."""
    if not isinstance(term.core, sp.exp):
        return None
    [exponent] = term.core.args
    derivative = linear(exponent.diff(t), t) if exponent.is_polynomial(t) else None
    if derivative is None:
        return None
    linear_part = derivative.intercept * t + exponent.xreplace({t: sp.S.Zero})
    centred = Term(term.multiplier * sp.exp(linear_part), sp.exp(derivative.slope * t**2 / 2))
    return centred, -derivative.intercept / derivative.slope


def transform_of_shape(match: Match) -> sp.Expr:
    """The transform of factor·shape(speed·t), by the rule f(at) → F(s/a)/a."""
    at_unit_speed = unit_transform(match.name)
    if at_unit_speed is None:
        raise NoClosedForm
    scaled = at_unit_speed.xreplace({s: s / match.speed, n: match.order})
    transform = match.factor / match.speed * scaled
    if transform.has(sp.besselk) and (match.order - sp.S.Half).is_Integer:
        # A Bessel function of half-integer order is elementary, as SymPy sees for a positive s.
        positive = sp.Dummy(positive=True)
        return sp.besselsimp(transform.xreplace({s: positive})).xreplace({positive: s})
    return transform


def times_exponential_polynomial(
    transform: sp.Expr, rate: sp.Expr, coefficients: list[sp.Expr]
) -> sp.Expr:
    """From the transform F of f, that of Σ c_k·t^k·exp(rate·t)·f: Σ c_k·(−d/ds)^k F(s − rate)."""
    total = sp.S.Zero
    for power, coefficient in enumerate(coefficients):
        if power > 0:
            transform = -transform.diff(s)
        coefficient = coefficient.replace(sp.exp, sp.exp)  # evaluates what was left unevaluated
        total += sp.powsimp(coefficient * transform.xreplace({s: s - rate}), combine="exp")
    return total


def transform_of_conjugate_pair(rate: sp.Expr, coefficients: list[sp.Expr]) -> sp.Expr:
    """The transform of Σ c_k·t^k·exp(rate·t) plus its complex conjugate, in real form.

    With rate = a + iω and u = s − a, it is Σ 2·k!·Re(c_k·(u + iω)^(k + 1))/(u² + ω²)^(k + 1).
    """
    growth, frequency = rate.as_real_imag()
    u = sp.Dummy(real=True)
    total = sp.S.Zero
    for power, coefficient in enumerate(coefficients):
        numerator = sp.expand(
            sp.expand_complex(coefficient) * (u + sp.I * frequency) ** (power + 1)
        )
        real_part = numerator.coeff(sp.I, 0)
        pair = 2 * sp.factorial(power) * real_part / (u**2 + frequency**2) ** (power + 1)
        total += pair.xreplace({u: s - growth})
    return total
