"""Formulas that the package takes apart without fitting them, and particular solutions for those.

These routines work on the user's own numbers, so each claim is about the examples that it lists.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from multdiff_sym.numeric.enclosures import in_primitives
from multdiff_sym.numeric.expressions.compiled import Compiled

from .claim import Claim, Identity
from .notation import polynomial, x
from .package import under_test

exponentials = under_test("symbolic.exponentials")
particular = under_test("symbolic.particular")
periods = under_test("symbolic.periods")

A, B, C = sp.symbols("A B C", real=True)
_EXPONENTIAL_POLYNOMIALS = (
    (A + B * x) ** 3 + x**2 * sp.exp(3 - 2 * x),
    (1 + x) * sp.sin(3 * x + 2) * sp.cos(x - 5),
    (sp.cosh(2 * x + 3) + A * x) ** 2,
)
_PERIODS = {
    sp.Abs(sp.sin(3 * x)): 2 * sp.pi / 3,
    sp.frac(2 * x / 3): sp.Rational(3, 2),
    sp.frac(x / 5) * sp.frac(x / 7): 35,
    sp.frac(x / 4) * sp.Abs(sp.cos(sp.pi * x / 3)): 12,
    (-1) ** sp.floor(x / 5): 10,
    sp.Mod(sp.floor(2 * x), 3): sp.Rational(3, 2),
}


def claims() -> Iterator[Claim]:
    yield split()
    yield periods_by_form()
    yield particular_solutions()
    yield compiled_formula()


def _evaluate_exp(expression: sp.Expr) -> sp.Expr:
    """The package leaves exp(5·log 3) as it is. Building each exp anew evaluates it."""
    return expression.replace(sp.exp, sp.exp)


def _written_out(polynomials: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Σ P(x)·exp(rate·x), from the polynomial P of each rate."""
    return _evaluate_exp(sp.Add(*(P * sp.exp(rate * x) for rate, P in polynomials.items())))


def split() -> Claim:
    delta = sp.Symbol("delta", real=True)
    identities = []
    for f in _EXPONENTIAL_POLYNOMIALS:
        taylor_forms, _ = exponentials.split(f, x, True)
        shifted = {
            rate: sp.exp(rate * delta) * polynomial(taylor_coefficients, delta)
            for rate, taylor_coefficients in taylor_forms.items()
        }
        label = "f(x + δ) from the Taylor coefficients at x"
        identities.append(Identity(label, _written_out(shifted), f.subs(x, x + delta)))

    taylor_forms, _ = exponentials.split(3 ** (2 * x + 5), x, True)
    [(rate, [factor])] = taylor_forms.items()
    label = "the rate and the factor of 3^(2x + 5)"
    identities.append(Identity(label, [rate, _evaluate_exp(factor)], [2 * sp.log(3), 3**5]))

    f = sp.sin(2 * x + 3) * sp.cos(5 * x) * sp.sqrt(x)
    waves, envelope = exponentials.modulation(f, x)
    identities.append(Identity("waves times their envelope", _written_out(waves) * envelope, f))
    return Claim(
        "polynomials times exponentials and waves are split into parts that add up to them",
        identities,
    )


def periods_by_form() -> Claim:
    identities = []
    for f, known in _PERIODS.items():
        period = periods.period(in_primitives(f), x)
        identities.append(Identity(f"a period of {f}", 0 if period is None else period, known))
    return Claim(
        "the periods that are read from the form of a formula are those of its sawteeth and waves "
        "together",
        identities,
    )


def _apply(operator: Sequence[sp.Expr], u: sp.Expr) -> sp.Expr:
    """Σ_k operator[k]·u^(k)."""
    return sp.Add(*(factor * u.diff(x, order) for order, factor in enumerate(operator)))


def particular_solutions() -> Claim:
    p = sp.Symbol("p", positive=True)
    load = A + B * x + C * x**4
    operators = {
        "any": sp.symbols("c_:3", positive=True),
        "a resonant": [-(p**2), 0, 1],  # p is a root of the characteristic polynomial
        "a doubly resonant": [p**2, -2 * p, 1],
    }
    identities = []
    for name, operator in operators.items():
        u = particular.particular(operator, load, x, p) * sp.exp(p * x)
        identities.append(Identity(f"{name} equation", _apply(operator, u), load * sp.exp(p * x)))

    operator = [5, 3, 2]
    f = (A + B * x) * sp.exp(-3 * x) * sp.sin(2 * x + 1) + C * x * sp.exp(2 * x)
    u = particular.solved(operator, f, x)
    identities.append(Identity("a real load with a wave", _apply(operator, u), f))
    return Claim(
        "the particular solutions solve their equations of second order with constant coefficients",
        identities,
    )


def compiled_formula() -> Claim:
    f = sp.sqrt(2) * x**3 + sp.exp(-x / 7) / (sp.pi + x)
    constants = Compiled((f,), (x,)).constants
    derived = under_test(Compiled)((f,), (x,)).evaluator.at(x, *constants)
    return Claim(
        "a formula whose constants are made parameters is the same formula",
        [Identity("f", derived, [f])],
    )
