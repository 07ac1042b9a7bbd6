"""Formulas that the package takes apart without fitting them, and particular solutions for those.

These routines work on the user's own numbers, so each claim is about the examples that it lists.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.numeric.enclosures import primitive
from multdiff_sym.numeric.expressions.compiled import Compiled

from .claim import Claim, Identity
from .notation import x
from .package import watched

exponentials, particular = watched("symbolic.exponentials"), watched("symbolic.particular")
periods = watched("symbolic.periods")
A, B, C = sp.symbols("A B C", real=True)
_EXAMPLES = (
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


def _summed(polynomials: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    return sp.Add(*(part * sp.exp(rate * x) for rate, part in polynomials.items())).replace(
        sp.exp, sp.exp
    )


def _split() -> Claim:
    identities, step = [], sp.Symbol("delta", real=True)
    for f in _EXAMPLES:
        exact, _ = exponentials.split(f, x, True)
        moved = {
            rate: sp.exp(rate * step)
            * sum(factor * step**order for order, factor in enumerate(taylor))
            for rate, taylor in exact.items()
        }
        identities.append(
            Identity(
                "f(x + δ) from the Taylor coefficients at x", _summed(moved), f.subs(x, x + step)
            )
        )
    exact, _ = exponentials.split(3 ** (2 * x + 5), x, True)
    found = [
        part.replace(sp.exp, sp.exp) for rate, taylor in exact.items() for part in (rate, *taylor)
    ]
    identities.append(
        Identity("the rate and the factor of 3^(2x + 5)", found, [2 * sp.log(3), 3**5])
    )
    f = sp.sin(2 * x + 3) * sp.cos(5 * x) * sp.sqrt(x)
    waves, envelope = exponentials.modulation(f, x)
    identities.append(Identity("waves times their envelope", _summed(waves) * envelope, f))
    return Claim(
        "polynomials times exponentials and waves are split into parts that add up to them",
        identities,
    )


def _periods() -> Claim:
    return Claim(
        "the periods that are read from the form of a formula are those of its sawteeth and waves together",
        [
            Identity(f"a period of {f}", periods.period(primitive(f), x) or 0, known)
            for f, known in _PERIODS.items()
        ],
    )


def _particular() -> Claim:
    rate, *operator = sp.symbols("p c_:3", positive=True)
    load, identities = A + B * x + C * x**4, []

    def applied(factors: list[sp.Expr], u: sp.Expr) -> sp.Expr:
        return sp.Add(*(factor * u.diff(x, order) for order, factor in enumerate(factors)))

    for name, factors in (
        ("any", operator),
        ("a resonant", [-(rate**2), 0, 1]),
        ("a doubly resonant", [rate**2, -2 * rate, 1]),
    ):
        u = particular.particular(factors, load, x, rate) * sp.exp(rate * x)
        identities.append(
            Identity(f"{name} equation", applied(factors, u), load * sp.exp(rate * x))
        )
    f = (A + B * x) * sp.exp(-3 * x) * sp.sin(2 * x + 1) + C * x * sp.exp(2 * x)
    identities.append(
        Identity(
            "a real load with a wave", applied([5, 3, 2], particular.solved([5, 3, 2], f, x)), f
        )
    )
    return Claim(
        "the particular solutions solve their equations of second order with constant coefficients",
        identities,
    )


def _compiled() -> Claim:
    f = sp.sqrt(2) * x**3 + sp.exp(-x / 7) / (sp.pi + x)
    found = watched(Compiled)((f,), (x,)).evaluator.at(x, *Compiled((f,), (x,)).constants)
    return Claim(
        "a formula whose constants are made parameters is the same formula",
        [Identity("f", found, [f])],
    )


def claims() -> Iterator[Claim]:
    yield _split()
    yield _periods()
    yield _particular()
    yield _compiled()
