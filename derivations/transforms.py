"""Laplace transforms of boundary functions.

The rules work on the user's own numbers, so each claim on them is about the examples that it lists. Integrals to
infinity are taken for an s at which they converge.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Rational, besseli, besselj, besselk, erf, erfc, exp, log, pi, sqrt

from multdiff_sym.forcing.transform_rules import ClosedForm
from multdiff_sym.model.formula import t
from multdiff_sym.symbolic.conditions import s
from multdiff_sym.symbolic.shapes import n, tau

from .claim import Claim, Identity, Lemma
from .integrals import integral
from .package import watched

shapes = watched("symbolic.shapes")
height, mu, sigma = sp.symbols("C_max mu sigma", positive=True)
gaussian = height * exp(-((t - mu) ** 2) / sigma**2)
AQUITARD = {height: 1, mu: Rational(215, 100), sigma: 1}
rate = sp.Symbol("s", positive=True)  # enough, as both sides are analytic in s


def transform(f: sp.Expr) -> sp.Expr:
    """The package's transform of a function of the user's t."""
    return watched(ClosedForm)(f).formula


def _gaussian() -> Claim:
    """The tail integral from t is the printed transform of the Gaussian delayed by −t, times exp(−st)."""
    printed = sigma * sqrt(pi) * height / 2 * (1 + erf((2 * mu - rate * sigma**2) / (2 * sigma)))
    printed *= exp(rate / 4 * (rate * sigma**2 - 4 * mu))
    tail = (printed.subs(mu, mu - t) * exp(-rate * t)).replace(
        exp, lambda power: exp(sp.expand(power))
    )
    shifted = shapes.unit_transform("gaussian").subs(s, sigma * (rate - 2 * mu / sigma**2))
    ours, built = (
        height * sigma * exp(-(mu**2) / sigma**2) * shifted,
        transform(gaussian.subs(AQUITARD)).subs(s, rate),
    )

    def plain(expression: sp.Expr) -> sp.Expr:
        return expression.rewrite(erf).replace(erf, lambda argument: erf(sp.expand(argument)))

    return Claim(
        "the printed transform of the Gaussian is its Laplace integral, and is the package's",
        [
            Lemma(
                "the slope of the tail integral", -sp.Derivative(tail, t), gaussian * exp(-rate * t)
            ),
            Lemma("the tail integral at infinity", sp.Subs(sp.powsimp(tail), t, sp.oo), 0),
            Identity("the transform, from the package's for exp(−t²)", plain(ours), plain(printed)),
            Identity("the transform for the aquitard", plain(built), plain(printed.subs(AQUITARD))),
        ],
        cites=(51,),
    )


def _power() -> Claim:
    defined = sp.integrate(tau ** (n - 1) * exp(-rate * tau), (tau, 0, sp.oo), conds="none")
    return Claim(
        "the transforms of t^(n − 1) and of its product with log t are the Laplace integral and its derivative in n",
        [
            Identity("the power", shapes.power_transform().at(1 / rate, n), [defined]),
            Identity(
                "the logarithm", shapes.unit_transform("logarithm").subs(s, rate), defined.diff(n)
            ),
        ],
    )


def _laplace(f: Any, start: Any = 0, end: Any = sp.oo) -> sp.Expr:
    return integral(f * exp(-s * t), t, start, end).replace(
        exp, lambda power: exp(sp.expand(power))
    )


def _rules() -> Iterator[Claim]:
    wave, fading = (2 + t**2) * exp(-3 * t) * sp.sin(2 * t + 1), (1 + 3 * t**2) * exp(1 - t / 2)
    examples = {
        "polynomials times exponentials and waves are their Laplace integrals": {
            f: _laplace(f)
            for f in (fading, wave, t * (1 - exp(-t)), t**5 * sp.cosh(2 * t), sp.cos(3 * t) ** 2)
        },
        "delayed and switched functions and of deltas are their Laplace integrals": {
            sp.Heaviside(t - 2) * wave: _laplace(wave, 2),
            sp.Piecewise((t**2, t < 2), (fading, t < 5), (3, True)): (
                _laplace(t**2, 0, 2) + _laplace(fading, 2, 5) + _laplace(3, 5)
            ),
            t**2 * sp.DiracDelta(2 * t - 6): 9 * exp(-3 * s) / 2,
        },
        "repeating functions and staircases are the geometric sums of their Laplace integrals over one period": {
            sp.Abs(sp.sin(2 * t)): _laplace(sp.sin(2 * t), 0, pi / 2) / (1 - exp(-pi * s / 2)),
            sp.frac(t / 3): _laplace(t / 3, 0, 3) / (1 - exp(-3 * s)),
            sp.frac(t / 3) * exp(-2 * t): _laplace(t / 3 * exp(-2 * t), 0, 3)
            / (1 - exp(-3 * (s + 2))),
            sp.floor(t / 2): _laplace(1, 2) / (1 - exp(-2 * s)),
        },
    }
    for what, known in examples.items():
        identities = [
            Identity(f"the transform of {f}", transform(f), stated) for f, stated in known.items()
        ]
        yield Claim(f"the package's transforms of {what}", identities)


def _tabulated() -> Iterator[Claim]:
    """Each shape is scaled in time and in size. s is moved past the fastest growth."""
    half, root, hyperbolic = Rational(1, 2), sqrt(s**2 + 4), sqrt(s**2 - 4)
    lorentzian = sp.Ci(3 * s / 2) * sp.sin(3 * s / 2) - (sp.Si(3 * s / 2) - pi / 2) * sp.cos(
        3 * s / 2
    )
    scaled = {
        t ** Rational(4, 3): sp.gamma(Rational(7, 3)) / s ** Rational(7, 3),
        sqrt(t) * log(t): sp.gamma(3 * half) * (sp.digamma(3 * half) - log(s)) / s ** (3 * half),
        exp(-4 * t**2): sqrt(pi) / 4 * exp(s**2 / 16) * erfc(s / 4),
        1 / sqrt(2 + 3 * t): sqrt(pi / (3 * s)) * exp(2 * s / 3) * erfc(sqrt(2 * s / 3)),
        exp(-2 / t) / t ** (3 * half): sqrt(pi / 2) * exp(-2 * sqrt(2 * s)),
        exp(-3 / t) * t ** Rational(1, 3): 2
        * (3 / s) ** Rational(2, 3)
        * besselk(Rational(4, 3), 2 * sqrt(3 * s)),
        exp(-2 * sqrt(t)): 1 / s - sqrt(pi / s**3) * exp(1 / s) * erfc(1 / sqrt(s)),
        1 / (9 + 4 * t**2): lorentzian / 6,
        besseli(0, 2 * t): 1 / hyperbolic,
        besseli(3, 2 * t): ((s - hyperbolic) / 2) ** 3 / hyperbolic,
        besselk(0, 2 * t): sp.acosh(s / 2) / hyperbolic,
        sp.expint(1, 2 * t): log(1 + s / 2) / s,
        sp.sin(3 * sqrt(t)): 3 * sqrt(pi / s**3) * exp(-9 / (4 * s)) / 2,
        besselj(0, 3 * sqrt(t)): exp(-9 / (4 * s)) / s,
        sp.sin(2 * t) / t: sp.atan(2 / s),
        besselj(0, 2 * t): 1 / root,
        besselj(3, 2 * t): ((root - s) / 2) ** 3 / root,
        sp.bessely(0, 2 * t): -2 * sp.asinh(s / 2) / (pi * root),
        sp.Ci(2 * t): -log(1 + s**2 / 4) / (2 * s),
    }
    combined = {
        t * besselj(0, 2 * t): s / root**3,
        exp(-3 * t) * sp.cos(2 * t) / sqrt(t): sqrt(
            pi * (sqrt((s + 3) ** 2 + 4) + s + 3) / (2 * ((s + 3) ** 2 + 4))
        ),
        log(3 * t): (log(3 / s) - sp.EulerGamma) / s,
        erf(2 * sqrt(t)): 2 / (s * sqrt(s + 4)),
        erfc(3 / sqrt(t)): exp(-6 * sqrt(s)) / s,
        log(2 + t): (log(2) + exp(2 * s) * sp.expint(1, 2 * s)) / s,
        sp.Si(2 * t): sp.atan(2 / s) / s,
    }
    for what, known in (
        ("every shape, rescaled,", scaled),
        ("products and integrals of shapes", combined),
    ):
        yield Claim(
            f"the package's transforms of {what} are those of the standard tables",
            [
                Identity(
                    f"the transform of {f} at s + 2",
                    transform(f).subs(s, s + 2),
                    stated.subs(s, s + 2),
                )
                for f, stated in known.items()
            ],
            numerical="SymPy writes special functions and roots in other forms",
        )


def _continued() -> Claim:
    """The inversion takes s to the left of the imaginary axis, where the Laplace integral does not converge."""
    point = sp.I - s
    return Claim(
        "the package's transform of I_0 keeps its branch to the left of the imaginary axis",
        [
            Identity(
                "its value at i − s",
                transform(besseli(0, t)).subs(s, point),
                1 / (point * sqrt(1 - point**-2)),
            )
        ],
        numerical="SymPy does not relate the two roots",
    )


def claims() -> Iterator[Claim]:
    yield _gaussian()
    yield _power()
    yield from _rules()
    yield from _tabulated()
    yield _continued()
