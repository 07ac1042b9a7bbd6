"""The Laplace transforms of single functions, from which those of the user's formulas are built.

SymPy transforms each shape once, at unit scale and with a symbolic order n. It is never given a user's formula, over
which it may take minutes. It gets some transforms wrong, so whatever is built from these is checked by quadrature.
"""

from enum import IntEnum
from functools import cache
from math import inf
from typing import NamedTuple

import sympy as sp

from ..model.formula import t
from ..numeric.expressions.evaluator import Evaluator
from .conditions import s
from .exponentials import linear

tau, n = sp.symbols("tau n", positive=True)

_HIGHEST_ORDER = 25  # past this a transform is slow to check


class Inversions(IntEnum):
    """The inversions that suit a transform. Each member includes those before it."""

    NONE = 0
    RULE_ROUGHLY = (
        1  # entire, but unbounded to the left: the rational rule gives a few digits at best
    )
    RULE = 2  # singular on the negative real axis only, and bounded away from it: the rational rule, eq. (32)
    CONTOUR = 3  # a power of s or its logarithm as well, for which the error model of the default's contours holds


class Shape(NamedTuple):
    function: sp.Expr  # of τ and n
    inversions: Inversions = Inversions.RULE
    growth: float = 0  # the transform holds for Re s above this
    oscillates: bool = False  # at a steady frequency, which a quadrature must follow


SHAPES = {
    "power": Shape(tau ** (n - 1), Inversions.CONTOUR),
    "logarithm": Shape(tau ** (n - 1) * sp.log(tau), Inversions.CONTOUR),
    "gaussian": Shape(sp.exp(-(tau**2)), Inversions.RULE_ROUGHLY, -inf),
    "shifted power": Shape(
        (1 + tau) ** -n
    ),  # this transform and the next are entire in n, so n may have any sign
    "front": Shape(tau ** (n - 1) * sp.exp(-1 / tau)),
    "stretched exponential": Shape(sp.exp(-sp.sqrt(tau))),
    "lorentzian": Shape(1 / (1 + tau**2)),
    "besseli0": Shape(sp.besseli(0, tau), growth=1),
    "besseli": Shape(sp.besseli(n, tau), growth=1),
    "besselk0": Shape(sp.besselk(0, tau)),
    "exponential integral": Shape(sp.expint(1, tau)),
    "chirp": Shape(sp.sin(sp.sqrt(tau)), Inversions.NONE),
    "besselj0 of a root": Shape(sp.besselj(0, sp.sqrt(tau)), Inversions.NONE),
    "sinc": Shape(sp.sin(tau) / tau, Inversions.NONE, oscillates=True),
    "besselj0": Shape(sp.besselj(0, tau), Inversions.NONE, oscillates=True),
    "besselj": Shape(sp.besselj(n, tau), Inversions.NONE, oscillates=True),
    "bessely0": Shape(sp.bessely(0, tau), Inversions.NONE, oscillates=True),
    "cosine integral": Shape(sp.Ci(tau), Inversions.NONE, oscillates=True),
}


@cache
def unit_transform(name: str) -> sp.Expr | None:
    """The shape's transform in s and n, or None if SymPy finds none."""
    rate = sp.Dummy(positive=True)
    found = sp.laplace_transform(SHAPES[name].function, tau, rate, noconds=True)
    if found.has(sp.LaplaceTransform):
        return None
    # As two roots, √(s² − 1) has no cut along the imaginary axis.
    return (
        sp.factor_terms(found)
        .xreplace({rate: s})
        .replace(
            lambda part: part.is_Pow and part.base == s**2 - 1,
            lambda part: (s - 1) ** part.exp * (s + 1) ** part.exp,
        )
    )


@cache
def power_transform() -> Evaluator:
    """(1/s, n) → the transform of τ^(n − 1). In terms of 1/s it underflows where it is negligible, and stays finite."""
    inverse = sp.Symbol("w", positive=True)
    return Evaluator((inverse, n), [sp.S(unit_transform("power")).subs(s, 1 / inverse)])


class Match(NamedTuple):
    """The function is factor·shape(speed·t)."""

    name: str
    speed: sp.Expr = sp.S.One
    order: sp.Expr = sp.S.One
    factor: sp.Expr = sp.S.One


def matched(function: sp.Expr) -> Match | None:
    """A product of powers and calls as a shape, if it is one."""
    power = sp.Add(
        *(
            part.as_base_exp()[1]
            for part in sp.Mul.make_args(function)
            if part.as_base_exp()[0] == t
        )
    )
    call = function / t**power
    if not power.is_number or abs(power) > _HIGHEST_ORDER or call.is_Mul:
        return None
    if call == 1:
        return Match("power", order=power + 1) if power > -1 else None
    if call.is_Pow:
        return None if power else _matched_power(*call.args)
    speed, degree = call.args[-1].as_independent(t, as_Add=False)
    if isinstance(call, sp.exp) and degree == 1 / t and speed.is_negative:
        return Match("front", -1 / speed, power + 1, (-speed) ** power)
    if isinstance(call, sp.log) and call.args[0] == t and power > -1:
        return Match("logarithm", order=power + 1)
    order = call.args[0] if len(call.args) == 2 else sp.S.One
    base, exponent = degree.as_base_exp()
    if base != t or not exponent.is_number:
        return None
    speed = abs(speed) ** (1 / exponent)
    unit = call.func(*call.args[:-1], call.args[-1].xreplace({t: tau / speed})) * tau**power
    for name, shape in SHAPES.items():
        if unit == shape.function or (
            0 < order <= _HIGHEST_ORDER and unit == shape.function.xreplace({n: order})
        ):
            return Match(name, speed, order, speed**-power)
    return None


def _matched_power(base: sp.Expr, exponent: sp.Expr) -> Match | None:
    level, varying = base.as_independent(t, as_Add=True)
    if not (exponent.is_number and abs(exponent) <= _HIGHEST_ORDER and level.is_positive):
        return None
    if (line := linear(varying, t)) and line[0].is_positive:
        return Match("shifted power", line[0] / level, -exponent, level**exponent)
    if exponent == -1 and (curvature := varying / t**2).is_number and curvature.is_positive:
        return Match("lorentzian", sp.sqrt(curvature / level), factor=1 / level)
    return None
