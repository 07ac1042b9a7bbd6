"""The rational inversion rule (section 3.3)."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym.numeric.inversion.rational import rational_rule
from multdiff_sym.symbolic.local import DATA, s

from .claim import Claim, Erratum, Identity
from .coefficients import rate
from .notation import t
from .transforms import gaussian, gaussian_transform, height, mu, sigma

nu = sp.Symbol("nu", real=True)
c, z = sp.symbols("c z")  # one residue and its pole; the rule is a sum of such terms


def _rule(transform: sp.Expr) -> sp.Expr:
    return -c * transform.subs(s, z / t) / t


def _approximant(argument: sp.Expr) -> sp.Expr:
    """The term of the rational function that stands for exp."""
    return c / (argument - z)


def _transform(f: sp.Expr) -> sp.Expr:
    return sp.laplace_transform(f, t, s, noconds=True)


def _pulse() -> Claim:
    """The inlet of the aquitard, in years, at the time of its peak."""
    numbers, peak = {height: 1, mu: sp.Rational(215, 100), sigma: 1}, 2.15
    nodes, weights = rational_rule()
    transform = [complex(gaussian_transform.subs(numbers).evalf(20, subs={s: node / peak})) for node in nodes]
    found = sp.Rational(f"{(weights @ np.array(transform)).real / peak:.5f}")
    true = gaussian.subs(t, mu).subs(numbers)
    return Claim(
        "the rational rule inverts the Gaussian inlet of the aquitard",
        [Identity("the inlet at its peak", true, 1)],
        Erratum(
            Identity("the rule's value at the peak, to five decimals", found, true),
            f"its transform is unbounded to the left, and the 14 poles give {float(found):g} for the peak of 1",
        ),
        numerical="the poles are known only as numbers",
    )


def claims() -> Iterator[Claim]:
    fading = _transform(nu * sp.exp(-mu * t))
    yield Claim(
        "the rule turns the transform of exp(−μt) into the rational approximation to exp at −μt",
        [
            Identity("a term of the rule", _rule(fading), nu * _approximant(-mu * t)),
            Identity("a term for ḡ/(s + Dλ²)", _rule(DATA[1] / (s + rate)), -c * DATA[1] / (z + rate * t)),
        ],
    )
    yield Claim(
        "ν exp(−μt) has the transform ν/(s − μ)",
        [
            Identity("the transform", fading, nu / (s + mu)),
            Identity("F(z/t)/t", fading.subs(s, z / t) / t, nu / (z + mu * t)),
        ],
        Erratum(
            Identity("the transform", fading, nu / (s - mu)), "it is ν/(s + μ), as the footnote's next step assumes"
        ),
    )
    on_cosine, periods = _rule(_transform(sp.cos(t))), sp.Symbol("k", integer=True)
    yield Claim(
        "the rational rule serves for any boundary function",
        [Identity("a term for cos t", on_cosine, (_approximant(sp.I * t) + _approximant(-sp.I * t)) / 2)],
        Erratum(
            Identity(
                "the value after many periods", sp.limit(sp.factor(on_cosine), t, sp.oo), sp.cos(2 * sp.pi * periods)
            ),
            "it needs all singularities on the negative real axis; for cos t any such rule tends to 0 as t grows",
        ),
    )
    yield _pulse()
