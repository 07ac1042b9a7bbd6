"""Laplace transforms of boundary functions."""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.functions.transform_rules import ClosedForm
from multdiff_sym.model import formula
from multdiff_sym.symbolic.local import s
from multdiff_sym.symbolic.shapes import unit_transform

from .claim import Claim, Identity
from .notation import t

height, mu, sigma = sp.symbols("C_max mu sigma", positive=True)
gaussian = height * sp.exp(-((t - mu) ** 2) / sigma**2)
gaussian_transform = (
    sigma * sp.sqrt(sp.pi) * height / 2 * (1 + sp.erf((2 * mu - s * sigma**2) / (2 * sigma)))
) * sp.exp(s / 4 * (s * sigma**2 - 4 * mu))

rate = sp.Symbol("s", positive=True)  # enough, as both sides are analytic in s


def _gaussian() -> Claim:
    """The tail integral from t is the printed transform of the Gaussian delayed by −t, times exp(−st)."""
    printed = gaussian_transform.subs(s, rate)
    tail = (printed.subs(mu, mu - t) * sp.exp(-rate * t)).replace(sp.exp, lambda power: sp.exp(sp.expand(power)))
    shifted = sp.S(unit_transform("gaussian")).subs(s, sigma * (rate - 2 * mu / sigma**2))
    ours = height * sigma * sp.exp(-(mu**2) / sigma**2) * shifted
    numbers = {height: 1, mu: sp.Rational(43, 20), sigma: 1}
    built = ClosedForm(gaussian.subs(numbers).subs(t, formula.t)).formula

    def plain(expression: sp.Expr) -> sp.Expr:
        return expression.rewrite(sp.erf).replace(sp.erf, lambda argument: sp.erf(sp.expand(argument)))

    return Claim(
        "the printed transform of the Gaussian is its Laplace integral, and is the package's",
        [
            Identity("the slope of the tail integral", -tail.diff(t), gaussian * sp.exp(-rate * t)),
            Identity("the tail integral at infinity", sp.powsimp(tail).subs(t, sp.oo), 0),
            Identity("the transform", plain(ours), plain(printed)),
            Identity("the transform for the aquitard", plain(built), plain(gaussian_transform.subs(numbers))),
        ],
    )


def claims() -> Iterator[Claim]:
    yield _gaussian()
