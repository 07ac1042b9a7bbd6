"""Laplace transforms of the terms of a signal that a contour can be trusted with.

SymPy transforms each recognised shape once, with symbolic parameters, and the result is checked against quadrature
before it is used. A factor exp(−rate·t) shifts s. Every shape is analytic and grows no faster than a power in the
right half of the t plane, so its transform is singular on the negative real axis only.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError
from ..model.formula import t
from ..model.numbers import Number, packed
from ..numeric.arithmetics.arithmetic import Arithmetic, Array
from ..numeric.arithmetics.balls import Balls
from ..numeric.enclosures.constants import rounded
from .evaluator import Evaluator, Mpmath
from .exponentials import linear

s = sp.Symbol("s")
tau, n = sp.symbols("tau n", positive=True)

# Functions of the time τ and of one positive parameter n.
SHAPES = {
    "constant": sp.S.One,
    "power": tau ** (n - 1),
    "logarithm": tau ** (n - 1) * sp.log(tau),
    "erf": sp.erf(n * sp.sqrt(tau)),
    "erfc": sp.erfc(n * sp.sqrt(tau)),
}
_HIGHEST_POWER = 3  # a pole of higher order amplifies rounding, and the general route does better


@cache
def transform(shape: str) -> Evaluator:
    """The summands of the shape's transform as a function of s and n. They stay apart, as they may cancel."""
    whole = sp.laplace_transform(SHAPES[shape], tau, s, noconds=True)
    evaluator = Evaluator((s, n), sp.Add.make_args(sp.expand_mul(whole)))
    if not agrees_with_quadrature(SHAPES[shape], evaluator):
        raise AccuracyError(f"SymPy {sp.__version__} transforms {SHAPES[shape]} wrongly; install another version")
    return evaluator


def agrees_with_quadrature(shape: sp.Expr, evaluator: Evaluator) -> bool:
    """Compare at an s in the left half-plane, where the contour runs, by integrating along a ray of complex times."""
    numbers = Mpmath(12)
    mp, function = numbers.context, Evaluator((tau, n), [shape])
    at, ray, parameter = 1.3 * mp.expj(2), mp.expj(-1.4), mp.mpf(1.7)
    integral = ray * mp.quad(lambda r: function(numbers, ray * r, parameter)[0] * mp.exp(-at * ray * r), [0, 3, 40])
    return bool(abs(sum(evaluator(numbers, at, parameter)) - integral) < 1e-9 * abs(integral))


def monomials(ar: Arithmetic, count: int, at: Array) -> Array:
    """The transforms of t^0 … t^(count − 1), by power and s."""
    [table] = transform("power")(ar, at, ar.binary(np.arange(1.0, count + 1))[:, None])
    return table


class Term(NamedTuple):
    """factor·exp(−rate·t)·shape(t), which grows like t^order at most."""

    factor: Number
    shape: str = "constant"
    parameter: Number = 1.0
    rate: Number = 0.0
    order: int = 0

    def summands(self, ar: Arithmetic, at: Array) -> list[Any]:
        """The transform, in parts."""
        if ar.is_double and not rounded(self.parameter).is_integer():
            # A rounded exponent n would put an error of n·log|s| ulps into s^−n, which depends on the unit of time.
            with (finer := Balls(ar.bits)).working():
                return [ar.binary(part) for part in self.summands(finer, finer.binary(at))]
        factor, parameter, rate = ar.reals(packed([self.factor, self.parameter, self.rate]))
        return [factor * part for part in transform(self.shape)(ar, at + rate, parameter)]


def recognise(term: sp.Expr) -> Term | None:
    """The term of a signal as a recognised shape, if it is one."""
    factor, rate, power, others = sp.S.One, sp.S.Zero, sp.S.Zero, []
    for part in sp.Mul.make_args(term):
        base, exponent = part.as_base_exp()
        if not part.has(t):
            factor *= part
        elif base == t and exponent.is_number:
            power += exponent
        elif base.is_number and base.is_positive and (line := linear(exponent, t)) and line[1] == 0:
            rate -= sp.log(base) * line[0]
        else:
            others.append(part)
    if not (rounded(rate) >= 0 and -1 < rounded(power) <= _HIGHEST_POWER and 1e-200 < abs(rounded(factor)) < 1e200):
        return None
    order = max(0, math.ceil(rounded(power)))
    match others:
        case []:
            return Term(factor, "power" if power else "constant", power + 1, rate, order)
        case [sp.log() as call] if call.args[0] == t:
            return Term(factor, "logarithm", power + 1, rate, order + 1)
        case [sp.erf() | sp.erfc() as call] if power == 0 and (slope := call.args[0] / sp.sqrt(t)).is_number:
            return Term(factor, type(call).__name__, slope, rate, 1) if rounded(slope) > 0 else None
    return None
