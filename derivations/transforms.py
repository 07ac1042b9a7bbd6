"""Laplace transforms of boundary functions.

The rules work on the user's own numbers, so each claim on them is about the examples that it lists.
Integrals to infinity are taken for an s at which they converge.
"""

from collections.abc import Iterator

import sympy as sp
from sympy import Rational, besseli, besselj, besselk, cos, erf, erfc, exp, log, pi, sin, sqrt
from sympy.printing.latex import LatexPrinter

from multdiff_sym.forcing.transform_rules import ClosedForm
from multdiff_sym.model.formula import t
from multdiff_sym.symbolic.conditions import s
from multdiff_sym.symbolic.shapes import n, tau

from .claim import Claim, Identity, Lemma
from .integrals import integral
from .operations import Operation, called, substituting
from .package import under_test

shapes = under_test("symbolic.shapes")

# Both sides of an identity are analytic in s, so it is enough to prove it for s > 0.
positive_s = sp.Symbol("s", positive=True)

C_max, mu, sigma = sp.symbols("C_max mu sigma", positive=True)
GAUSSIAN = C_max * exp(-((t - mu) ** 2) / sigma**2)  # eq. (50)
AQUITARD = {C_max: 1, mu: Rational(215, 100), sigma: 1}

_WAVE = (2 + t**2) * exp(-3 * t) * sin(2 * t + 1)
_FADING = (1 + 3 * t**2) * exp(1 - t / 2)

# Pairs from the standard tables. Each shape of the package occurs, scaled in time and in size.
_SHAPES = {
    t ** Rational(4, 3): sp.gamma(Rational(7, 3)) / s ** Rational(7, 3),
    sqrt(t) * log(t): sqrt(pi / s**3) * (sp.digamma(Rational(3, 2)) - log(s)) / 2,
    exp(-4 * t**2): sqrt(pi) / 4 * exp(s**2 / 16) * erfc(s / 4),
    1 / sqrt(2 + 3 * t): sqrt(pi / (3 * s)) * exp(2 * s / 3) * erfc(sqrt(2 * s / 3)),
    exp(-2 / t) / t ** Rational(3, 2): sqrt(pi / 2) * exp(-2 * sqrt(2 * s)),
    exp(-3 / t) * t ** Rational(1, 3): (
        2 * (3 / s) ** Rational(2, 3) * besselk(Rational(4, 3), 2 * sqrt(3 * s))
    ),
    exp(-2 * sqrt(t)): 1 / s - sqrt(pi / s**3) * exp(1 / s) * erfc(1 / sqrt(s)),
    1 / (9 + 4 * t**2): (
        (sp.Ci(3 * s / 2) * sin(3 * s / 2) - (sp.Si(3 * s / 2) - pi / 2) * cos(3 * s / 2)) / 6
    ),
    besseli(0, 2 * t): 1 / sqrt(s**2 - 4),
    besseli(3, 2 * t): ((s - sqrt(s**2 - 4)) / 2) ** 3 / sqrt(s**2 - 4),
    besselk(0, 2 * t): sp.acosh(s / 2) / sqrt(s**2 - 4),
    sp.expint(1, 2 * t): log(1 + s / 2) / s,
    sin(3 * sqrt(t)): 3 * sqrt(pi / s**3) * exp(-9 / (4 * s)) / 2,
    besselj(0, 3 * sqrt(t)): exp(-9 / (4 * s)) / s,
    sin(2 * t) / t: sp.atan(2 / s),
    besselj(0, 2 * t): 1 / sqrt(s**2 + 4),
    besselj(3, 2 * t): ((sqrt(s**2 + 4) - s) / 2) ** 3 / sqrt(s**2 + 4),
    sp.bessely(0, 2 * t): -2 * sp.asinh(s / 2) / (pi * sqrt(s**2 + 4)),
    sp.Ci(2 * t): -log(1 + s**2 / 4) / (2 * s),
}
_PRODUCTS_AND_INTEGRALS = {
    t * besselj(0, 2 * t): s / sqrt(s**2 + 4) ** 3,
    exp(-3 * t) * cos(2 * t) / sqrt(t): (
        sqrt(pi * (sqrt((s + 3) ** 2 + 4) + s + 3) / (2 * ((s + 3) ** 2 + 4)))
    ),
    log(3 * t): (log(3 / s) - sp.EulerGamma) / s,
    erf(2 * sqrt(t)): 2 / (s * sqrt(s + 4)),
    erfc(3 / sqrt(t)): exp(-6 * sqrt(s)) / s,
    log(2 + t): (log(2) + exp(2 * s) * sp.expint(1, 2 * s)) / s,
    sp.Si(2 * t): sp.atan(2 / s) / s,
}


def claims() -> Iterator[Claim]:
    yield gaussian()
    yield power_and_logarithm()
    yield exponential_polynomials()
    yield switched_functions()
    yield periodic_functions()
    yield against_tables("every shape, rescaled,", _SHAPES)
    yield against_tables("products and integrals of shapes", _PRODUCTS_AND_INTEGRALS)
    yield analytic_continuation()


def transform(f: sp.Expr) -> sp.Expr:
    """The package's transform of a function of the user's t."""
    return under_test(ClosedForm)(f).formula


def _expand_exponents(expression: sp.Expr) -> sp.Expr:
    return expression.replace(exp, lambda exponent: exp(sp.expand(exponent)))


class _InErf(Operation):
    """Writes each error function in one way, so that equal ones are seen to be equal."""

    def carry_out(self) -> sp.Expr:
        return self.args[0].rewrite(erf).replace(erf, lambda argument: erf(sp.expand(argument)))

    def _latex(self, printer: LatexPrinter) -> str:
        return str(printer._print(self.args[0]))


def gaussian() -> Claim:
    """Eq. (51) is checked by the fundamental theorem of calculus."""
    factor = sigma * sqrt(pi) * C_max / 2 * exp(positive_s / 4 * (positive_s * sigma**2 - 4 * mu))
    printed = called(
        r"\bar{f}(s)", factor * (1 + erf((2 * mu - positive_s * sigma**2) / (2 * sigma)))
    )
    tail = called("I(t)", printed.value.replace(erf, lambda argument: erf(argument - t / sigma)))
    integrand = called("f(t)", GAUSSIAN) * exp(-positive_s * t)

    # The Gaussian is C_max exp(−μ²/σ²) exp(2μt/σ²) exp(−(t/σ)²): a shift in s, and a scaling.
    unit = called(r"\mathcal{L}^{\mathrm{pkg}}\{e^{-t^2}\}", shapes.unit_transform("gaussian"))
    shifted = substituting(unit, {s: sigma * positive_s - 2 * mu / sigma})
    from_shape = C_max * sigma * exp(-(mu**2) / sigma**2) * shifted
    of_aquitard = transform(GAUSSIAN.subs(AQUITARD)).subs(s, positive_s)
    return Claim(
        "(51) is the Laplace transform of (50), and the package finds the same",
        [
            Lemma("the slope of $I$", -sp.Derivative(tail, t), integrand, shows_result=False),
            Lemma("its limit", sp.Limit(tail, t, sp.oo), 0),
            Lemma("its first value", substituting(tail, {t: 0}), printed, shows_result=False),
            Identity(
                "the package's transform of $e^{-t^2}$, shifted and scaled",
                _InErf(from_shape),
                _InErf(printed),
                shows_result=False,
            ),
            Identity(
                "the transform that the package finds from the aquitard's own numbers",
                _InErf(of_aquitard),
                _InErf(substituting(printed, AQUITARD)),
                is_shown=False,
            ),
        ],
        cites=(51,),
        title="the transform of the Gaussian",
        explanation=r"By the first two lemmas, $I(t)$ is the integral of $f(\tau) e^{-s\tau}$ from "
        r"$t$ to $\infty$. So $I(0)$ is the transform, and by the third it is (51). The check is "
        "for $s > 0$; both sides are entire in $s$.",
    )


def power_and_logarithm() -> Claim:
    integrand = tau ** (n - 1) * exp(-positive_s * tau)
    defined = sp.integrate(integrand, (tau, 0, sp.oo), conds="none")
    of_logarithm = shapes.unit_transform("logarithm").subs(s, positive_s)
    return Claim(
        "the transforms of t^(n − 1) and of its product with log t are the Laplace integral and "
        "its derivative in n",
        [
            Identity("the power", shapes.power_transform().at(1 / positive_s, n), [defined]),
            Identity("the logarithm", of_logarithm, defined.diff(n)),
        ],
    )


def _laplace_integral(f: sp.Expr, start: sp.Expr | int = 0, end: sp.Expr | int = sp.oo) -> sp.Expr:
    return _expand_exponents(integral(f * exp(-s * t), t, start, end))


def _against_integrals(statement: str, integrals: dict[sp.Expr, sp.Expr]) -> Claim:
    return Claim(
        f"the package's transforms of {statement}",
        [Identity(f"the transform of {f}", transform(f), known) for f, known in integrals.items()],
    )


def exponential_polynomials() -> Claim:
    examples = (_FADING, _WAVE, t * (1 - exp(-t)), t**5 * sp.cosh(2 * t), cos(3 * t) ** 2)
    return _against_integrals(
        "polynomials times exponentials and waves are their Laplace integrals",
        {f: _laplace_integral(f) for f in examples},
    )


def switched_functions() -> Claim:
    piecewise = sp.Piecewise((t**2, t < 2), (_FADING, t < 5), (3, True))
    by_pieces = _laplace_integral(t**2, 0, 2) + _laplace_integral(_FADING, 2, 5)
    by_pieces += _laplace_integral(3, 5)
    return _against_integrals(
        "delayed and switched functions and of deltas are their Laplace integrals",
        {
            sp.Heaviside(t - 2) * _WAVE: _laplace_integral(_WAVE, 2),
            piecewise: by_pieces,
            t**2 * sp.DiracDelta(2 * t - 6): 9 * exp(-3 * s) / 2,
        },
    )


def periodic_functions() -> Claim:
    first_arch = _laplace_integral(sin(2 * t), 0, pi / 2)
    first_tooth = _laplace_integral(t / 3, 0, 3)
    first_damped_tooth = _laplace_integral(t / 3 * exp(-2 * t), 0, 3)
    first_step = _laplace_integral(1, 2)
    return _against_integrals(
        "repeating functions and staircases are the geometric sums of their Laplace integrals over "
        "one period",
        {
            sp.Abs(sin(2 * t)): first_arch / (1 - exp(-pi * s / 2)),
            sp.frac(t / 3): first_tooth / (1 - exp(-3 * s)),
            sp.frac(t / 3) * exp(-2 * t): first_damped_tooth / (1 - exp(-3 * (s + 2))),
            sp.floor(t / 2): first_step / (1 - exp(-2 * s)),
        },
    )


def against_tables(subject: str, table: dict[sp.Expr, sp.Expr]) -> Claim:
    """The comparison is at s + 2, which is past the fastest growth, that of I_n(2t)."""
    identities = []
    for f, known in table.items():
        derived = transform(f).subs(s, s + 2)
        identities.append(Identity(f"the transform of {f} at s + 2", derived, known.subs(s, s + 2)))
    return Claim(
        f"the package's transforms of {subject} are those of the standard tables",
        identities,
        numerical="SymPy writes special functions and roots in other forms",
    )


def analytic_continuation() -> Claim:
    """An inversion takes s left of the imaginary axis, where the Laplace integral diverges."""
    point = sp.I - s
    continued = 1 / (point * sqrt(1 - point**-2))  # its only cut is from −1 to 1
    return Claim(
        "the package's transform of I_0 keeps its branch to the left of the imaginary axis",
        [Identity("its value at i − s", transform(besseli(0, t)).subs(s, point), continued)],
        numerical="SymPy does not relate the two roots",
    )
