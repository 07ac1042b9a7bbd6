"""The rational inversion rule.

The package's rule is Re Σ w F(s) over the s and w of `rule_at`. The identities hold term by term,
and so for the real part of the sum. In them the seven poles z_k are symbols, and the weights are
−2c_k. That the package's own poles and weights serve as such is checked numerically; that they are
the best ones is not claimed.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import sympy as sp

from multdiff_sym.inversion.rational_rule import POLES
from multdiff_sym.model import formula
from multdiff_sym.symbolic.local import s

from .claim import Claim, Erratum, Identity, Lemma
from .notation import t
from .operations import Magnified, called, computed
from .package import local, under_test
from .series import RATE, derived_transform, gbar_L, gbar_R, printed_coefficient
from .transforms import AQUITARD, GAUSSIAN, mu, transform

rational = under_test("inversion.rational_rule")

# The residues c_(2k−1) and the poles z_(2k−1) of eq. (32): one of each conjugate pair.
c = np.array(sp.symbols(f"c_1:{POLES}")[::2])
z = np.array(sp.symbols(f"z_1:{POLES}")[::2])
F = sp.Function("F")
_LEFT_DATUM = sp.Function("gbar_L")
_RIGHT_DATUM = sp.Function("gbar_R")

# The 14 poles approximate exp to 2e-14, and their weights of up to 200 are rounded to doubles.
RULE_DIGITS = 12
IN_DOUBLES = "the poles are known only in double precision"
SHOWN_DIGITS = 7  # of a computed value


def claims() -> Iterator[Claim]:
    yield rule()
    yield rule_for_convolution()
    yield rule_for_coefficient()
    yield accuracy()
    yield footnote()
    yield cosine()
    yield gaussian_inlet()


def _term_by_term(
    label: str, transformed: sp.Expr, printed: Sequence[sp.Expr] | np.ndarray
) -> list[Identity]:
    """The package's terms for a function of s against the printed ones. The first is shown."""
    nodes, weights = rational.rule_at(t, z, -2 * c)
    derived = []
    for k, (node, weight) in enumerate(zip(nodes, weights, strict=True), start=1):
        s_k = called(rf"s_{{{k}}}^{{\mathrm{{pkg}}}}", node)
        w_k = called(rf"w_{{{k}}}^{{\mathrm{{pkg}}}}", weight)
        derived.append(w_k * sp.Subs(transformed, s, s_k))
    return [
        Identity(label, derived[0], printed[0], shows_result=False),
        Identity(rf"the terms $k = 2, \dots, {len(z)}$", derived[1:], printed[1:], is_shown=False),
    ]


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
        r"the package's rule is the sum (32) for any $F$, and so (39) for $F = \bar{g}_i$",
        _term_by_term("the term $k = 1$, in the package and as printed", F(s), _printed_inverse(F)),
        cites=(32, 39),
        title="the rule",
        explanation=r"The package evaluates $\Re \sum_k w_k F(s_k)$ with $N_p = "
        f"{POLES}$. Its terms are compared one by one with those of (32), with the factor $-2$ "
        "taken inside the sum. The poles and residues are symbols here.",
    )


def rule_for_convolution() -> Claim:
    transformed = _RIGHT_DATUM(s) / (s + local.coefficient().rate)
    return Claim(
        r"on $\bar{g}_i(s)/(s + D_i \lambda_{i,n}^2)$ the package's rule is the sum (33)",
        _term_by_term("the term $k = 1$", transformed, _printed_convolution(_RIGHT_DATUM)),
        cites=(33,),
        title="the rule on a convolution",
        explanation="The factor $1/t$ of the weight goes into the denominator.",
    )


def rule_for_coefficient() -> Claim:
    data = {gbar_L: _LEFT_DATUM(s), gbar_R: _RIGHT_DATUM(s)}
    transformed = called(r"\bar{c}_{i,n}^{\mathrm{pkg}}", derived_transform().xreplace(data))
    printed = printed_coefficient(
        _approximant(-RATE * t),
        [_printed_inverse(_LEFT_DATUM), _printed_inverse(_RIGHT_DATUM)],
        [_printed_convolution(_LEFT_DATUM), _printed_convolution(_RIGHT_DATUM)],
    )
    return Claim(
        r"the rule on $\bar{c}_{i,n}(s)$ gives (29), with the sums (33) and (39) in it",
        _term_by_term("the term $k = 1$", transformed, printed),
        cites=(33, 39),
        title="the rule on a whole coefficient",
        explanation="The paper inverts the parts of (29) one by one, and the package inverts their "
        r"sum. So the package also applies the rule to $e^{-t D_i \lambda_{i,n}^2}$ and to the "
        "boundary functions, which the paper evaluates directly.",
    )


def accuracy() -> Claim:
    exact = 2 - sp.exp(-t)
    transformed = 2 / s - 1 / (s + 1)
    identities = []
    for power in range(-3, 5):
        time = 10.0**power
        name = rf"f^{{\mathrm{{pkg}}}}({time:g})"
        inverse = computed(name, _inverse(transformed, time), SHOWN_DIGITS)
        value = sp.Subs(exact, t, sp.Rational(time))
        label = "the sum (32) at $t = 1$" if time == 1 else f"$t = {time:g}$"
        identities.append(Identity(label, inverse, value, is_shown=time == 1))
    return Claim(
        f"with the package's poles and residues, (32) turns $F(s) = {sp.latex(transformed)}$ "
        f"into $f(t) = {sp.latex(exact)}$",
        identities,
        numerical=IN_DOUBLES,
        cites=(32,),
        digits=RULE_DIGITS,
        title="the accuracy of the rule",
        explanation="This tests the numbers that the package computes for the poles and residues. "
        "That they belong to the best approximation is not claimed.",
    )


def footnote() -> Claim:
    nu = sp.Symbol("nu", real=True)
    # The package needs a number as the rate, so μ comes in by a change of the unit of time.
    in_unit_time = transform(nu * sp.exp(-formula.t))
    derived = called(r"F^{\mathrm{pkg}}", sp.factor(in_unit_time.subs(s, s / mu) / mu))
    defined = sp.Integral(nu * sp.exp(-mu * t) * sp.exp(-s * t), (t, 0, sp.oo))
    next_step = "the footnote's next step, in the term $k = 1$ of (32)"
    return Claim(
        r"in the footnote to (32), $\nu_n e^{-\mu_n t}$ has the transform $\nu_n/(s - \mu_n)$",
        [
            Identity("the transform, in the package and by its definition", derived, defined),
            *_term_by_term(next_step, derived, nu * _approximant(-mu * t)),
        ],
        Erratum(
            Identity("the footnote has the other sign", defined, nu / (s - mu)),
            r"the transform is $\nu_n/(s + \mu_n)$, as the footnote's next step assumes",
        ),
        cites=("Section 3.3",),
        title="a sign in a footnote",
        explanation="The index $n$ is dropped here. The conclusion of the footnote stands.",
    )


def cosine() -> Claim:
    """Each term of the rule for cos t tends to 0, while cos t is 1 after every whole period."""

    def term(residue: sp.Expr, pole: sp.Expr) -> sp.Expr:
        return -2 * residue * pole / (pole**2 + t**2)

    j, k = sp.symbols("j k", integer=True)
    kth_term = term(sp.Indexed("c", 2 * k - 1), sp.Indexed("z", 2 * k - 1))
    limit = sp.Sum(sp.Limit(kth_term, t, sp.oo), (k, 1, len(z)))
    after_periods = sp.Subs(sp.cos(t), t, 2 * sp.pi * j)
    return Claim(
        "implicitly, that the rule (32) is valid for any boundary function that has a transform",
        [
            *_term_by_term(r"the term $k = 1$ for $\cos t$", s / (s**2 + 1), term(c, z)),
            Lemma("so the whole sum tends to zero", limit, 0),
        ],
        Erratum(
            Identity("after any whole number $j$ of periods the cosine is 1", limit, after_periods),
            "the rule is made for transforms whose singularities are real and not positive. "
            r"For $\cos t$ its result tends to 0 as $t$ grows",
        ),
        cites=("Section 3.3",),
        title="the rule fails for an oscillation",
        explanation="The paper asks only that the transforms of $g_0$ and $g_m$ can be evaluated, "
        r"though its footnote has sums of real exponentials in mind. Take $\cos t$, whose "
        r"transform $s/(s^2 + 1)$ has poles at $\pm\mathrm{i}$. The argument holds for any fixed "
        "poles and residues.",
    )


def gaussian_inlet() -> Claim:
    """The rule is applied to the inlet of the aquitard, eq. (50), at the time of its peak."""
    inlet = GAUSSIAN.subs(AQUITARD)
    peak_time = AQUITARD[mu]
    value = _inverse(transform(inlet), float(peak_time))
    inverse = computed(r"f^{\mathrm{pkg}}(\mu)", value, SHOWN_DIGITS)
    peak = called(r"f(\mu)", inlet.subs(formula.t, peak_time))
    magnified_error = Magnified(inverse - peak, sp.Integer(RULE_DIGITS))
    label = f"at the peak, the error of (32) is far above $10^{{-{RULE_DIGITS}}}$"
    return Claim(
        "implicitly, that the rational rule is valid for the transform (51) of the Gaussian inlet",
        [Identity("the value 1.00012", inverse, sp.Rational("1.00012"), is_shown=False)],
        Erratum(
            Identity(label, magnified_error, 0),
            f"that transform grows to the left, and {POLES} poles give 1.00012 for the peak of 1, "
            "far from the rule's usual accuracy. `multdiff reproduce figure5` measures what that "
            "does to the solution",
        ),
        numerical=IN_DOUBLES,
        cites=("Section 4.4.1",),
        digits=5,
        title="the rule on the Gaussian inlet",
        explanation=r"The rule needs a transform that decays to the left, but (51) grows like "
        r"$e^{s^2 \sigma^2/4}$ along the negative real axis. The paper uses (51) within (33) and "
        r"(37). Here it is inverted alone, since the answer (50) is then known, with the paper's "
        r"$C_{\mathrm{max}} = 1$, $\mu = 2.15$ and $\sigma = 1$.",
    )
