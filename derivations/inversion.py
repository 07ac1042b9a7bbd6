"""The rational inversion rule.

The package's rule is Re Σ w F(s) over the s and w of `rule_at`. The identities hold term by term, and so for the real
part of the sum. In them the seven poles z_k are symbols, and the weights are −2c_k. That the package's own poles and
weights serve as such is checked numerically; that they are the best ones is not claimed.
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from multdiff_sym.inversion.rational_rule import POLES
from multdiff_sym.model import formula
from multdiff_sym.symbolic.local import DATA, s

from .claim import Claim, Erratum, Identity
from .coefficients import derived_transform, printed_coefficient, rate
from .notation import t
from .package import local, watched
from .transforms import AQUITARD, gaussian, mu, transform

Terms: TypeAlias = NDArray[np.object_]  # one for each pole

rational = watched("inversion.rational_rule")
residues, poles = (np.array(sp.symbols(f"{name}_1:{POLES}")[::2]) for name in "cz")
F, left, right = map(sp.Function, ("F", "gbar_L", "gbar_R"))
nu = sp.Symbol("nu", real=True)
RULE_DIGITS = 12  # the 14 poles approximate exp to 2e-14, and their weights of up to 200 are rounded to doubles
IN_DOUBLES = "the poles are known only as doubles"


def _terms(
    transformed: sp.Expr, time: Any = t, rule: Any = (poles, -2 * residues)
) -> list[sp.Expr]:
    """Of the package's sum."""
    return [
        weight * transformed.subs(s, node)
        for node, weight in zip(*rational.rule_at(time, *rule), strict=True)
    ]


def _inverted(transformed: sp.Expr, time: float) -> sp.Expr:
    """By the package's own poles and weights."""
    return sp.re(
        sum(sp.N(term, 30) for term in _terms(transformed, time, rational.rational_rule()))
    )


def _approximant(argument: sp.Expr) -> Terms:
    """The real part of their sum stands for exp at a real argument."""
    return -2 * residues / (poles - argument)


def _value(g: Any) -> Terms:
    """Eq. (39)."""
    return np.array([-2 * c * g(z / t) / t for c, z in zip(residues, poles, strict=True)])


def _memory(g: Any) -> Terms:
    """Eq. (33)."""
    return np.array(
        [-2 * c * g(z / t) / (z + rate * t) for c, z in zip(residues, poles, strict=True)]
    )


def _sums() -> Iterator[Claim]:
    yield Claim(
        "the package's rule is the printed sum, for any F and so for each ḡ_i",
        [Identity("the terms", _terms(F(s)), _value(F))],
        cites=(32, 39),
    )
    yield Claim(
        "on ḡ/(s + Dλ²) the package's rule is the printed sum",
        [Identity("the terms", _terms(F(s) / (s + local.coefficient().rate)), _memory(F))],
        cites=(33,),
    )
    found = _terms(derived_transform().xreplace({DATA[0]: left(s), DATA[1]: right(s)}))
    printed = printed_coefficient(
        _approximant(-rate * t), [*map(_value, (left, right))], [*map(_memory, (left, right))]
    )
    yield Claim(
        "the rule on the package's c̄_n is eq. (29) with the printed sums, and with its approximant for exp(−Dλ²t)",
        [Identity("the terms", found, printed)],
        cites=(33, 39),
    )
    times = [10.0**power for power in range(-3, 5)]
    yield Claim(
        "with the package's poles the rule inverts the transform of 2 − exp(−t) at t = 0.001, 0.01, …, 10000",
        [
            Identity(
                f"the value at t = {time:g}",
                _inverted(2 / s - 1 / (s + 1), time),
                2 - sp.exp(-sp.Rational(time)),
            )
            for time in times
        ],
        numerical=IN_DOUBLES,
        cites=(32,),
        digits=RULE_DIGITS,
    )


def _footnote() -> Claim:
    fading = (
        transform(nu * sp.exp(-formula.t)).subs(s, s / mu) / mu
    )  # time is rescaled, as a rate must be a number
    return Claim(
        "ν exp(−μt) has the transform ν/(s − μ)",
        [
            Identity("the transform", fading, nu / (s + mu)),
            Identity("the rule on it", _terms(fading), nu * _approximant(-mu * t)),
        ],
        Erratum(
            Identity("the transform", fading, nu / (s - mu)),
            "it is ν/(s + μ), as the footnote's next step assumes",
        ),
        cites=("Section 3.3",),
    )


def _cosine() -> Claim:
    terms, periods = _terms(s / (s**2 + 1)), sp.Symbol("k", integer=True)
    stated = -2 * residues * poles / (poles**2 + t**2)
    late = sp.Add(*(sp.limit(term, t, sp.oo) for term in stated))
    return Claim(
        "the rational rule serves for any boundary function",
        [Identity("the terms for cos t", terms, stated)],
        Erratum(
            Identity("its limit over whole periods", late, sp.cos(2 * sp.pi * periods)),
            "for cos t, whose poles are off the negative real axis, any such rule tends to 0 as t grows",
        ),
        cites=("Section 3.3",),
    )


def _pulse() -> Claim:
    """The inlet of the aquitard, in years, at the time of its peak."""
    inlet, peak = gaussian.subs(AQUITARD), AQUITARD[mu]
    found = _inverted(transform(inlet), float(peak))
    excess = found - inlet.subs(formula.t, peak)
    return Claim(
        "the rational rule inverts the Gaussian inlet of the aquitard",
        [Identity("the rule's value at the peak", found, sp.Rational("1.00012"))],
        Erratum(
            Identity("its error in units of 10⁻¹²", excess * 10**RULE_DIGITS, 0),
            "its transform is unbounded to the left, and the 14 poles give 1.00012 for the peak of 1",
        ),
        numerical=IN_DOUBLES,
        cites=("Section 4.4.1",),
        digits=5,
    )


def claims() -> Iterator[Claim]:
    yield from _sums()
    yield _footnote()
    yield _cosine()
    yield _pulse()
