"""How fast a layer's series Σ c_n(t) φ_n(y) for u converges: Carr and March, section 4.2.

The tail is the sum of the terms from n = N on. For the ramp g = t on a Dirichlet face, term n
settles to −A_n sin((2n + 1)α), where α = πy/(2h) and the amplitudes A_n fall as n⁻³. The partial
sums S_n of the sines lie between 0 and 1/sin α, so summation by parts bounds the tail by A_N/sin α.
That is O(N⁻³) at a fixed y, but not uniformly as y → 0.

SymPy proves the identities and limits on which this rate rests. The estimates from these to a bound
are not mechanised.

Each claim is made by a function that `claims` lists. An `Identity` compares a result of the package
with a stated formula, and a `Lemma` is a step of plain mathematics. A claim with an `Erratum`
quotes a false statement of the paper, which its identities correct. "Printed" means as in the
paper, and `RATE` is the decay rate Dλ² of a mode.
"""

from collections.abc import Iterator

import sympy as sp

import multdiff_sym
from multdiff_sym import Dirichlet, Inflow, Layer, Problem
from multdiff_sym.symbolic.local import D, Ends, a_L, h, lam, n, s, y

from .claim import Claim, Erratum, Identity, Lemma
from .integrals import integral
from .inversion import IN_DOUBLES, RULE_DIGITS
from .notation import ENDS, at_start, convolution, face_coefficients, named, t, tau
from .numerics import DIGITS
from .package import local, under_test
from .series import (
    RATE,
    beta_5,
    derived_coefficient,
    derived_transform,
    g_L,
    g_R,
    gbar_L,
    gbar_R,
    with_betas,
)

solve = under_test(multdiff_sym.solve)
N, v = sp.symbols("N v", positive=True)

# The first layer under a Dirichlet condition, which is also the example of section 4.2.
_FIRST_LAYER: Ends = ("Dirichlet", "Neumann")

# For g = t, term n of the series settles to −A_n sin((2n + 1)α).
_ALPHA = sp.pi * y / (2 * h)
_SCALE = 2 * h**2 / (D * sp.pi**3)
_A_N = _SCALE / (n + sp.S.Half) ** 3

_TERMS = 6  # of the series that the solver sums
_WORKING_DIGITS = DIGITS + 10  # the tail is a difference that loses five digits
_COMPUTED = "the solver gives numbers"


def claims() -> Iterator[Claim]:
    yield sign_of_beta()
    yield order_of_integrals()
    yield order_of_coefficients()
    yield tail_at_fixed_position()
    yield tail_near_face()
    yield single_layer()
    yield solver_sum(by_rational_rule=False)
    yield solver_sum(by_rational_rule=True)
    yield solver_error()


def sign_of_beta() -> Claim:
    beta_1, _, beta_3, _ = local.mode(_FIRST_LAYER).betas
    printed = -sp.sqrt(2 / h) / (a_L * lam)
    return Claim(
        "β_(1,1,n) = −√(2/h)/(a_L λ_n) under a Dirichlet condition",
        [Identity("β_1", beta_1, -printed), Identity("β_3", beta_3, 0)],
        Erratum(Identity("β_1", beta_1, printed), "the sign is plus; the order is not affected"),
        cites=("Section 4.2",),
    )


def order_of_integrals() -> Claim:
    """Integration by parts of the convolution of g with exp(−Dλ²t).

    Multiplied by exp(Dλ²t), the two sides have equal derivatives by t and equal values at t = 0.
    """
    derived = convolution(g_L(tau), local.coefficient().rate)
    leading_term = (g_L(t) - g_L(0) * sp.exp(-RATE * t)) / RATE
    stated = leading_term - convolution(g_L(tau).diff(tau), RATE) / RATE
    growth = sp.exp(RATE * t)
    return Claim(
        "each integral in c_n is the printed leading term, less the like integral of g′ divided "
        "by Dλ²",
        [
            Identity(
                "the slope of exp(Dλ²t) times it",
                (derived * growth).diff(t),
                (stated * growth).diff(t),
            ),
            Lemma(
                "the start of the right side",
                sp.UnevaluatedExpr(at_start(stated)),
                at_start(derived),
            ),
        ],
        cites=(44,),
    )


def _derived_response(ends: Ends, datum: sp.Symbol) -> sp.Expr:
    """The package's c̄_n where this datum is 1 and all else is 0."""
    return with_betas(derived_transform().diff(datum), local.mode(ends).betas)


def _stated_responses(ends: Ends) -> list[sp.Expr]:
    """c̄_n for a unit datum at the left end, and for one at the right end."""
    coefficients = face_coefficients(ends)
    squared_norm = (h + sum(a * b / (a**2 + (b * lam) ** 2) for a, b in coefficients)) / 2
    left, right = (
        -s / ((s + RATE) * lam * sp.sqrt(a**2 + (b * lam) ** 2) * sp.sqrt(squared_norm))
        for a, b in coefficients
    )
    return [left, (-1) ** n * right]


def order_of_coefficients() -> Claim:
    """c̄_n has a closed form, whose limit as λ → ∞ is taken by putting λ = 1/v and v = 0."""
    identities = []
    for ends in ENDS:
        derived = [_derived_response(ends, gbar_L), _derived_response(ends, gbar_R)]
        label = f"c̄_n for a unit datum at each end, {named(ends)}"
        identities.append(Identity(label, derived, _stated_responses(ends)))
    for ends in (("Dirichlet", "Robin"), ("Neumann", "Robin"), ("Robin", "Robin")):
        (a, b), _ = face_coefficients(ends)
        order = 3 if b == 0 else 4
        leading_coefficient = a if b == 0 else b
        response, _ = _stated_responses(ends)
        in_v = sp.factor((lam**order * response).subs(lam, 1 / v), deep=True)
        limit = -sp.sqrt(2 / h) * s / (D * leading_coefficient)
        label = f"λ^{order} c̄_n at 1/λ = 0, {named(ends)}"
        identities.append(Lemma(label, sp.Subs(in_v, v, 0), limit))
    return Claim(
        "at a fixed s, c̄_n falls as λ⁻³ for data on a Dirichlet end, and as λ⁻⁴ for data on any "
        "other",
        identities,
        cites=(45,),
    )


def _late_term_for_ramp() -> tuple[sp.Expr, sp.Expr]:
    """For g = t, the slope and the intercept of the line to which c_n φ_n settles.

    As ḡ = 1/s², they are the first two Taylor coefficients at s = 0 of the term for ḡ = 1.
    """
    term = _derived_response(_FIRST_LAYER, gbar_L) * local.mode(_FIRST_LAYER).function
    term = term.subs({lam: local.eigenvalue(_FIRST_LAYER), a_L: 1})
    return term.subs(s, 0), term.diff(s).subs(s, 0)


def tail_at_fixed_position() -> Claim:
    """Summation by parts, with the partial sums S_n of the sines."""
    slope, intercept = _late_term_for_ramp()
    S_n = sp.sin(n * _ALPHA) ** 2 / sp.sin(_ALPHA)
    S_next = S_n.subs(n, n + 1)
    A_next = _A_N.subs(n, n + 1)
    by_parts = _A_N * S_n - A_next * S_next - (_A_N - A_next) * S_next
    return Claim(
        "for g = t on a Dirichlet face the terms of the tail settle to A_n S_n − A_(n+1) S_(n+1) − "
        "(A_n − A_(n+1)) S_(n+1), where S_n = sin²(nα)/sin α and A_n falls as n⁻³",
        [
            Identity("the part of a term that grows with t", slope, 0),
            Identity("the part that stays", intercept, by_parts),
            Lemma("the limit of N³ A_N", sp.Limit(N**3 * _A_N.subs(n, N), N, sp.oo), _SCALE),
        ],
        cites=(45,),
    )


def tail_near_face() -> Claim:
    """At y = h/(πN), N² times the tail is a Riemann sum in v = n/N, whose integral is not 0."""
    _, intercept = _late_term_for_ramp()
    term = -_A_N * sp.sin((2 * n + 1) * _ALPHA)
    scaled_term = sp.factor(N**3 * term.subs({n: N * v, y: h / (sp.pi * N)}))
    integrand = -_SCALE * sp.sin(v) / v**3
    antiderivative = _SCALE * (sp.sin(v) / v**2 + sp.cos(v) / v + sp.Si(v)) / 2
    scaled_tail = antiderivative.limit(v, sp.oo) - antiderivative.subs(v, 1)
    return Claim(
        "a tail of O(n⁻³) terms is O(N⁻³), wherever it is taken",
        [
            Identity("the part of a term that stays, for g = t", intercept, term),
            Lemma(
                "N³ times the term n = Nv at y = h/(πN), as N → ∞",
                sp.Limit(scaled_term, N, sp.oo),
                integrand,
            ),
            Lemma("its antiderivative", sp.Derivative(antiderivative, v), integrand),
        ],
        Erratum(
            Identity("N² times the tail, as its integral from v = 1", scaled_tail, 0),
            "within about h/N of a face with a time-varying Dirichlet value the tail is of order "
            "N⁻²",
        ),
        cites=(45,),
    )


def _printed_example(F: sp.Expr, g_at_start: sp.Expr, convolved_slope: sp.Expr) -> sp.Expr:
    """The c_n of the example, which multiplies 2 sin λx. F is ∫f sin λx dx."""
    return sp.exp(-RATE * t) * (F - g_at_start / lam) - convolved_slope / lam


def single_layer() -> Claim:
    """As φ_n = √2 sin λx, the package's c_n is √2 times that of the example."""
    F = sp.Symbol("F", real=True)
    example = {h: 1, a_L: 1}
    mode = local.mode(_FIRST_LAYER)
    psi_1, _ = local.psi(_FIRST_LAYER)

    derived = with_betas(derived_coefficient(), mode.betas)
    derived = derived.xreplace({beta_5: sp.sqrt(2) * F, g_R(t): 0, g_R(tau): 0})
    derived = derived.subs(example).replace(sp.Integral(0, (tau, 0, t)), 0)
    printed = sp.sqrt(2) * _printed_example(F, g_L(0), convolution(g_L(tau).diff(tau), RATE))
    return Claim(
        "the single-layer example is the package's series for h = 1",
        [
            Identity("ψ_1", psi_1.subs(example), 1),
            Identity("λ_n", local.eigenvalue(_FIRST_LAYER).subs(example), (2 * n + 1) * sp.pi / 2),
            Identity("φ_n", mode.function.subs(example), sp.sqrt(2) * sp.sin(lam * y)),
            Identity(
                "c′ + Dλ²c", derived.diff(t) + RATE * derived, printed.diff(t) + RATE * printed
            ),
            Identity("c(0)", at_start(derived), at_start(printed)),
        ],
        cites=("Section 4.2",),
    )


def solver_sum(by_rational_rule: bool) -> Claim:
    """The solver itself is run on that example, with D = 1."""
    position = sp.Rational(3, 10)
    time = sp.Rational(1, 50)
    g = 2 - sp.exp(-t)
    F = integral(y * sp.sin(lam * y), y, 0, 1)
    convolved_slope = integral(g.diff(t).subs(t, tau) * sp.exp(RATE * (tau - t)), tau, 0, t)
    term = 2 * _printed_example(F, g.subs(t, 0), convolved_slope) * sp.sin(lam * position)
    printed = g + sp.Add(*(term.subs(lam, (2 * k + 1) * sp.pi / 2) for k in range(_TERMS)))

    problem = Problem([Layer(1, 1, initial="x")], left=Dirichlet(str(g)), right=Inflow(0))
    options = {"inversion": "rational"} if by_rational_rule else {"digits": _WORKING_DIGITS}
    u = solve(problem, method="series", terms=_TERMS, **options)
    value = sp.Float(u(position, time), _WORKING_DIGITS)
    how = " by the rational rule" if by_rational_rule else ""
    return Claim(
        f"the solver's series of {_TERMS} terms{how} is the printed sum, for f = x and g = {g} in "
        "a single layer",
        [Identity(f"u({position}, {time})", value, printed.subs({t: time, D: 1}))],
        numerical=IN_DOUBLES if by_rational_rule else _COMPUTED,
        cites=(31, 33) if by_rational_rule else (31,),
        digits=RULE_DIGITS if by_rational_rule else DIGITS,
    )


def solver_error() -> Claim:
    """At x = 1 the tail is −Σ (−1)ⁿ A_n, a difference of two Hurwitz zeta functions.

    By t = 1 the fading parts of its terms are below the digits that are compared.
    """
    problem = Problem([Layer(1, 1)], left=Dirichlet("t"), right=Inflow(0))
    exact = solve(problem, digits=_WORKING_DIGITS)
    truncated = solve(problem, digits=_WORKING_DIGITS, method="series", terms=_TERMS)
    error = sp.Float(exact(1, 1), _WORKING_DIGITS) - sp.Float(truncated(1, 1), _WORKING_DIGITS)

    even_terms = sp.zeta(3, sp.Rational(2 * _TERMS + 1, 4)) / 8
    odd_terms = sp.zeta(3, sp.Rational(2 * _TERMS + 3, 4)) / 8
    tail = -2 * (-1) ** _TERMS * (even_terms - odd_terms) / sp.pi**3
    return Claim(
        f"the solver's error after {_TERMS} terms is the sum of the terms left out, for g = t in a "
        "single layer",
        [Identity("the error at x = t = 1", error, tail)],
        numerical=_COMPUTED,
        cites=(45,),
    )
