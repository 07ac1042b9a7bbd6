"""A table of Laplace transforms of single functions, called shapes, and the look-up in that table.

The transforms of the user's formulas are built from these. SymPy transforms each shape once, at
unit scale and with a symbolic order n. It is never given a user's formula, over which it may take
minutes. It gets some transforms wrong, so whatever is built from these is checked by quadrature.
"""

from enum import IntEnum
from functools import cache
from math import inf
from typing import NamedTuple

import sympy as sp

from ..model.formula import t
from ..numeric.expressions.evaluator import Evaluator
from .conditions import s
from .exponentials import HIGHEST_EXACT_DEGREE, linear

tau, n = sp.symbols("tau n", positive=True)


class Inversions(IntEnum):
    """The inversions that suit a transform. Each member includes those before it."""

    NONE = 0
    # The transform is entire, but unbounded to the left. The rational rule gives a few digits.
    RULE_ROUGHLY = 1
    # It is singular on the negative real axis only, and bounded away from it, as eq. (32) needs.
    RULE = 2
    # It is a power of s, or one times log s, for which the contours' error estimate holds.
    CONTOUR = 3


class Shape(NamedTuple):
    """An entry of the table.

    Attributes
    ----------
    function
        The shape, in τ and the order n.
    inversions
        The inversions that suit its transform.
    growth
        The abscissa of convergence: the Laplace integral exists for Re s above this.
    oscillates
        Whether it oscillates at a steady frequency, which a quadrature must resolve.
    """

    function: sp.Expr
    inversions: Inversions = Inversions.RULE
    growth: float = 0
    oscillates: bool = False


SHAPES = {
    "power": Shape(tau ** (n - 1), Inversions.CONTOUR),
    "logarithm": Shape(tau ** (n - 1) * sp.log(tau), Inversions.CONTOUR),
    "gaussian": Shape(sp.exp(-(tau**2)), Inversions.RULE_ROUGHLY, growth=-inf),
    # The next two transforms are entire in n, so they hold for an n of either sign.
    "shifted power": Shape((1 + tau) ** -n),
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


class Match(NamedTuple):
    """A function as factor·shape(speed·t), for the shape of this name and with n = `order`."""

    name: str
    speed: sp.Expr = sp.S.One
    order: sp.Expr = sp.S.One
    factor: sp.Expr = sp.S.One


@cache
def unit_transform(name: str) -> sp.Expr | None:
    """The shape's transform in s and n, or None if SymPy finds none."""
    positive_s = sp.Dummy(positive=True)
    transform = sp.laplace_transform(SHAPES[name].function, tau, positive_s, noconds=True)
    if transform.has(sp.LaplaceTransform):
        return None
    transform = sp.factor_terms(transform).xreplace({positive_s: s})
    # √(s² − 1) has a cut along the imaginary axis, which √(s − 1)·√(s + 1) does not.
    return transform.replace(
        lambda part: part.is_Pow and part.base == s**2 - 1,
        lambda part: (s - 1) ** part.exp * (s + 1) ** part.exp,
    )


@cache
def power_transform() -> Evaluator:
    """(1/s, n) → the transform of τ^(n − 1).

    In terms of 1/s it cannot overflow at a large s, and underflows only where it is negligible.
    """
    inverse = sp.Symbol("w", positive=True)
    transform = sp.S(unit_transform("power"))
    return Evaluator((inverse, n), [transform.subs(s, 1 / inverse)])


def matched(function: sp.Expr) -> Match | None:
    """The shape of a function of t, or None if it has none.

    The function must be a power of t times at most one other factor.
    """
    power = _power_of_t(function)
    rest = function / t**power
    if not _is_moderate(power) or rest.is_Mul:
        return None
    if rest == 1:
        return Match("power", order=power + 1) if power > -1 else None
    if rest.is_Pow:
        return _match_power_of_sum(rest.base, rest.exp) if power == 0 else None
    return _match_call(rest, power)


def _power_of_t(product: sp.Expr) -> sp.Expr:
    """The exponent of t among the factors of a product."""
    power = sp.S.Zero
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if base == t:
            power += exponent
    return power


def _is_moderate(order: sp.Expr) -> bool:
    return order.is_number and abs(order) <= HIGHEST_EXACT_DEGREE


def _match_call(call: sp.Expr, power: sp.Expr) -> Match | None:
    """The shape of t^power times a function call, whose argument must be c·t^k."""
    *parameters, argument = call.args
    coefficient, monomial = argument.as_independent(t, as_Add=False)
    if isinstance(call, sp.exp) and monomial == 1 / t and coefficient.is_negative:
        time_scale = -coefficient
        return Match("front", 1 / time_scale, order=power + 1, factor=time_scale**power)
    if isinstance(call, sp.log) and argument == t and power > -1:
        return Match("logarithm", order=power + 1)

    base, exponent = monomial.as_base_exp()
    if base != t or not exponent.is_number:
        return None
    speed = abs(coefficient) ** (1 / exponent)
    at_unit_speed = call.func(*parameters, argument.xreplace({t: tau / speed})) * tau**power
    order = parameters[0] if len(parameters) == 1 else sp.S.One
    for name, shape in SHAPES.items():
        if _is_shape(at_unit_speed, shape, order):
            return Match(name, speed, order, factor=speed**-power)
    return None


def _is_shape(function: sp.Expr, shape: Shape, order: sp.Expr) -> bool:
    """Whether a function of τ is this shape, with n = `order` if the shape has an n."""
    if function == shape.function:
        return True
    return 0 < order <= HIGHEST_EXACT_DEGREE and function == shape.function.xreplace({n: order})


def _match_power_of_sum(base: sp.Expr, exponent: sp.Expr) -> Match | None:
    """The shape of (a + bt)^exponent or of 1/(a + bt²), for positive a and b."""
    constant, varying = base.as_independent(t, as_Add=True)
    if not (_is_moderate(exponent) and constant.is_positive):
        return None
    line = linear(varying, t)
    if line is not None and line[0].is_positive:
        return Match("shifted power", line[0] / constant, -exponent, factor=constant**exponent)
    curvature = varying / t**2
    if exponent == -1 and curvature.is_number and curvature.is_positive:
        return Match("lorentzian", sp.sqrt(curvature / constant), factor=1 / constant)
    return None
