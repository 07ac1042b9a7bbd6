"""The rational inversion rule.

The package's rule is Re Σ w F(s) over the s and w of `rule_at`. The identities hold term by term,
and so for the real part of the sum. In them the seven poles z_k are symbols, and the weights are
−2c_k. That the package's own poles and weights serve as such is checked numerically; that they are
the best ones is not claimed.
"""

from collections.abc import Callable, Iterator

import numpy as np
import sympy as sp

from multdiff_sym.inversion.rational_rule import POLES
from multdiff_sym.model import formula
from multdiff_sym.symbolic.local import s

from .claim import Claim, Erratum, Identity
from .notation import t
from .package import local, under_test
from .series import RATE, derived_transform, gbar_L, gbar_R, printed_coefficient
from .transforms import AQUITARD, GAUSSIAN, mu, transform

rational = under_test("inversion.rational_rule")

# The residues c_(2k−1) and the poles z_(2k−1) of eq. (32): one of each conjugate pair.
c = np.array(sp.symbols(f"c_1:{POLES}")[::2])
z = np.array(sp.symbols(f"z_1:{POLES}")[::2])
F = sp.Function("F")

# The 14 poles approximate exp to 2e-14, and their weights of up to 200 are rounded to doubles.
RULE_DIGITS = 12
IN_DOUBLES = "the poles are known only as doubles"


def claims() -> Iterator[Claim]:
    yield rule()
    yield rule_for_convolution()
    yield rule_for_coefficient()
    yield accuracy()
    yield footnote()
    yield cosine()
    yield gaussian_inlet()


def _derived_terms(transformed: sp.Expr) -> list[sp.Expr]:
    """The terms of the package's sum for a function of s, with symbols for poles and residues."""
    nodes, weights = rational.rule_at(t, z, -2 * c)
    return [w * transformed.subs(s, node) for node, w in zip(nodes, weights, strict=True)]


def _inverse(transformed: sp.Expr, time: float) -> sp.Expr:
    """The package's sum with its own poles and weights, added up in more digits than they have."""
    nodes, weights = rational.rule_at(time, *rational.rational_rule())
    terms = [w * transformed.subs(s, node) for node, w in zip(nodes, weights, strict=True)]
    return sp.re(sum(sp.N(term, 30) for term in terms))


def _printed_inverse(gbar: Callable[[sp.Expr], sp.Expr]) -> np.ndarray:
    """The terms of eq. (32) or (39)."""
    return -2 * c * np.array([gbar(z_k / t) for z_k in z]) / t


def _printed_convolution(gbar: Callable[[sp.Expr], sp.Expr]) -> np.ndarray:
    """The terms of eq. (33)."""
    return -2 * c * np.array([gbar(z_k / t) for z_k in z]) / (z + RATE * t)


def _approximant(argument: sp.Expr) -> np.ndarray:
    """The terms of the rational approximation to exp at a real argument."""
    return -2 * c / (z - argument)


def rule() -> Claim:
    return Claim(
        "the package's rule is the printed sum, for any F and so for each ḡ_i",
        [Identity("the terms", _derived_terms(F(s)), _printed_inverse(F))],
        cites=(32, 39),
    )


def rule_for_convolution() -> Claim:
    derived = _derived_terms(F(s) / (s + local.coefficient().rate))
    return Claim(
        "on ḡ/(s + Dλ²) the package's rule is the printed sum",
        [Identity("the terms", derived, _printed_convolution(F))],
        cites=(33,),
    )


def rule_for_coefficient() -> Claim:
    left = sp.Function("gbar_L")
    right = sp.Function("gbar_R")
    derived = _derived_terms(derived_transform().xreplace({gbar_L: left(s), gbar_R: right(s)}))
    printed = printed_coefficient(
        _approximant(-RATE * t),
        [_printed_inverse(left), _printed_inverse(right)],
        [_printed_convolution(left), _printed_convolution(right)],
    )
    return Claim(
        "the rule on the package's c̄_n is eq. (29) with the printed sums, and with its approximant "
        "for exp(−Dλ²t)",
        [Identity("the terms", derived, printed)],
        cites=(33, 39),
    )


def accuracy() -> Claim:
    identities = []
    for power in range(-3, 5):
        time = 10.0**power
        inverse = _inverse(2 / s - 1 / (s + 1), time)
        exact = 2 - sp.exp(-sp.Rational(time))
        identities.append(Identity(f"the value at t = {time:g}", inverse, exact))
    return Claim(
        "with the package's poles the rule inverts the transform of 2 − exp(−t) at t = 0.001, "
        "0.01, …, 10000",
        identities,
        numerical=IN_DOUBLES,
        cites=(32,),
        digits=RULE_DIGITS,
    )


def footnote() -> Claim:
    nu = sp.Symbol("nu", real=True)
    # The package needs a number as the rate, so μ comes in by a change of the unit of time.
    derived = transform(nu * sp.exp(-formula.t)).subs(s, s / mu) / mu
    return Claim(
        "ν exp(−μt) has the transform ν/(s − μ)",
        [
            Identity("the transform", derived, nu / (s + mu)),
            Identity("the rule on it", _derived_terms(derived), nu * _approximant(-mu * t)),
        ],
        Erratum(
            Identity("the transform", derived, nu / (s - mu)),
            "it is ν/(s + μ), as the footnote's next step assumes",
        ),
        cites=("Section 3.3",),
    )


def cosine() -> Claim:
    """Each term of the rule for cos t tends to 0, while cos t is 1 after every whole period."""
    stated = -2 * c * z / (z**2 + t**2)
    limit = sp.Add(*(sp.limit(term, t, sp.oo) for term in stated))
    periods = sp.Symbol("k", integer=True)
    return Claim(
        "the rational rule serves for any boundary function",
        [Identity("the terms for cos t", _derived_terms(s / (s**2 + 1)), stated)],
        Erratum(
            Identity("its limit over whole periods", limit, sp.cos(2 * sp.pi * periods)),
            "for cos t, whose poles are off the negative real axis, any such rule tends to 0 as t "
            "grows",
        ),
        cites=("Section 3.3",),
    )


def gaussian_inlet() -> Claim:
    """The rule is applied to the inlet of the aquitard, eq. (50), at the time of its peak."""
    inlet = GAUSSIAN.subs(AQUITARD)
    peak_time = AQUITARD[mu]
    inverse = _inverse(transform(inlet), float(peak_time))
    error = inverse - inlet.subs(formula.t, peak_time)
    return Claim(
        "the rational rule inverts the Gaussian inlet of the aquitard",
        [Identity("the rule's value at the peak", inverse, sp.Rational("1.00012"))],
        Erratum(
            Identity("its error in units of 10⁻¹²", error * 10**RULE_DIGITS, 0),
            "its transform is unbounded to the left, and the 14 poles give 1.00012 for the peak "
            "of 1",
        ),
        numerical=IN_DOUBLES,
        cites=("Section 4.4.1",),
        digits=5,
    )
