"""Laplace transforms of single functions, for reading. The solver itself uses only those of `transforms`.

SymPy transforms each shape once, at unit scale and with a symbolic order n; it is never given a user's formula, over
which it may take minutes. It gets some transforms wrong, so whatever is built from these must be checked by quadrature.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from ..model.formula import t
from . import transforms
from .exponentials import linear
from .transforms import n, s, tau

_HIGHEST_ORDER = 25  # past this a transform is slow to check


class Shape(NamedTuple):
    function: sp.Expr  # of τ and n
    growth: float = 0  # the transform holds for Re s above this
    oscillates: bool = False


SHAPES = {
    **{name: Shape(transforms.SHAPES[name]) for name in ("constant", "power", "logarithm")},
    "gaussian": Shape(sp.exp(-(tau**2)), -float("inf")),
    "shifted power": Shape((1 + tau) ** -n),  # this transform and the next are entire in n, so n may have any sign
    "front": Shape(tau ** (n - 1) * sp.exp(-1 / tau)),
    "stretched exponential": Shape(sp.exp(-sp.sqrt(tau))),
    "lorentzian": Shape(1 / (1 + tau**2)),
    "sinc": Shape(sp.sin(tau) / tau, oscillates=True),
    "chirp": Shape(sp.sin(sp.sqrt(tau))),
    "besselj0": Shape(sp.besselj(0, tau), oscillates=True),
    "besselj": Shape(sp.besselj(n, tau), oscillates=True),
    "bessely0": Shape(sp.bessely(0, tau), oscillates=True),
    "besseli0": Shape(sp.besseli(0, tau), 1),
    "besseli": Shape(sp.besseli(n, tau), 1),
    "besselk0": Shape(sp.besselk(0, tau)),
    "besselj0 of a root": Shape(sp.besselj(0, sp.sqrt(tau))),
    "cosine integral": Shape(sp.Ci(tau), oscillates=True),
    "exponential integral": Shape(sp.expint(1, tau)),
}


@cache
def unit_transform(name: str) -> sp.Expr | None:
    """The shape's transform in s and n, or None if SymPy finds none."""
    if name in transforms.SHAPES:
        return sp.factor_terms(sp.Add(*transforms.transform(name).formulas))
    rate = sp.Dummy(positive=True)
    found = sp.laplace_transform(SHAPES[name].function, tau, rate, noconds=True)
    return None if found.has(sp.LaplaceTransform) else sp.factor_terms(found).xreplace({rate: s})


class Match(NamedTuple):
    """The function is factor·shape(speed·t)."""

    name: str
    speed: sp.Expr = sp.S.One
    order: sp.Expr = sp.S.One
    factor: sp.Expr = sp.S.One


def matched(function: sp.Expr) -> Match | None:
    """A product of powers and calls as a shape, if it is one."""
    power = sp.Add(*(part.as_base_exp()[1] for part in sp.Mul.make_args(function) if part.as_base_exp()[0] == t))
    call = function / t**power
    if not power.is_number or abs(power) > _HIGHEST_ORDER or call.is_Mul:
        return None
    if call == 1:
        return Match("power" if power else "constant", order=power + 1) if power > -1 else None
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
        if unit == shape.function or (0 < order <= _HIGHEST_ORDER and unit == shape.function.xreplace({n: order})):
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
