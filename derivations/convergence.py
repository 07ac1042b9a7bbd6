"""The terms of the series and its tail.

SymPy proves the identities and limits on which the rate rests. The estimates from these to a bound are not mechanised.
For the ramp g = t, the amplitudes A_n fall and 0 ≤ S_n ≤ 1/sin α, so the form below bounds the tail from N on by
A_N/sin α. That is O(N⁻³) at a fixed y, but not uniformly, since α = πy/(2h).
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

import multdiff_sym
from multdiff_sym import Dirichlet, Inflow, Layer, Problem
from multdiff_sym.symbolic.local import BETAS, DATA, D, Ends, a_L, h, lam, n, s, y

from .claim import Claim, Erratum, Identity, Lemma
from .coefficients import derived_transform, in_time, left, rate, right, with_betas
from .integrals import integral
from .inversion import IN_DOUBLES, RULE_DIGITS
from .notation import ENDS, at_start, face_coefficients, memory, named, t, tau
from .numerics import DIGITS
from .package import local, watched

solve = watched(multdiff_sym.solve)
N, v = sp.Symbol("N", positive=True), sp.Symbol("v", positive=True)
_HELD: Ends = ("Dirichlet", "Neumann")  # the first layer under a Dirichlet condition
_TERMS = 6  # of the series that are run
_COMPUTED = "the solver gives numbers"
_WORKING_DIGITS = DIGITS + 10  # the tail is a difference that loses five


def _sign_of_beta() -> Claim:
    betas, size = local.mode(_HELD).betas, sp.sqrt(2 / h) / (a_L * lam)
    return Claim(
        "β_(1,1,n) = −√(2/h)/(a_L λ_n) under a Dirichlet condition",
        [Identity("β_1", betas[0], size), Identity("β_3", betas[2], 0)],
        Erratum(Identity("β_1", betas[0], -size), "the sign is plus; the order is not affected"),
        cites=("Section 4.2",),
    )


def _integral_order() -> Claim:
    found = memory(left(tau), local.coefficient().rate)
    stated = (left(t) - left(0) * sp.exp(-rate * t)) / rate - memory(
        left(tau).diff(tau), rate
    ) / rate
    scaled = [part * sp.exp(rate * t) for part in (found, stated)]
    return Claim(
        "each integral in c_n is the printed leading term, less the like integral of g′ divided by Dλ²",
        [
            Identity("the slope of exp(Dλ²t) times it", *(part.diff(t) for part in scaled)),
            Lemma(
                "the start of the right side", sp.UnevaluatedExpr(at_start(stated)), at_start(found)
            ),
        ],
        cites=(44,),
    )


def _per_datum(ends: Ends, end: int) -> sp.Expr:
    """The package's c̄_n for a unit datum at one end."""
    return with_betas(derived_transform().diff(DATA[end]), local.mode(ends).betas)


def _coefficient_order() -> Claim:
    def stated(ends: Ends, end: int) -> sp.Expr:
        pairs = face_coefficients(ends)
        norm = (h + sum(a * b / (a**2 + (b * lam) ** 2) for a, b in pairs)) / 2
        a, b = pairs[end]
        return -s / ((s + rate) * lam * sp.sqrt(a**2 + (b * lam) ** 2) * sp.sqrt(norm))

    identities = [
        Identity(
            f"c̄_n for a unit datum at each end, {named(ends)}",
            [_per_datum(ends, end) for end in (0, 1)],
            [stated(ends, 0), (-1) ** n * stated(ends, 1)],
        )
        for ends in ENDS
    ]
    for ends in (("Dirichlet", "Robin"), ("Neumann", "Robin"), ("Robin", "Robin")):
        (a, b), _ = face_coefficients(ends)
        order, factor = (3, a) if b == 0 else (4, b)
        limit = sp.Subs(sp.factor((lam**order * stated(ends, 0)).subs(lam, 1 / v), deep=True), v, 0)
        identities.append(
            Lemma(
                f"λ^{order} c̄_n at 1/λ = 0, {named(ends)}",
                limit,
                -sp.sqrt(2 / h) * s / (D * factor),
            )
        )
    return Claim(
        "at a fixed s, c̄_n falls as λ⁻³ for data on a Dirichlet end, and as λ⁻⁴ for data on any other",
        identities,
        cites=(45,),
    )


def _ramp() -> Iterator[Claim]:
    """The part of c_n φ_n that does not fade, for g = t: the residue of c̄_n φ_n/s² at s = 0."""
    own = {lam: local.eigenvalue(_HELD), a_L: 1}
    term = (_per_datum(_HELD, 0) * local.mode(_HELD).function).subs(own)
    persistent, angle, scale = (
        term.diff(s).subs(s, 0),
        sp.pi * y / (2 * h),
        2 * h**2 / (D * sp.pi**3),
    )
    amplitude, partial = scale / (n + sp.S.Half) ** 3, sp.sin(n * angle) ** 2 / sp.sin(angle)
    next_amplitude, next_partial = amplitude.subs(n, n + 1), partial.subs(n, n + 1)
    telescoping = amplitude * partial - next_amplitude * next_partial
    yield Claim(
        "for g = t on a Dirichlet face the terms of the tail settle to A_n S_n − A_(n+1) S_(n+1) − (A_n − A_(n+1)) "
        "S_(n+1), where S_n = sin²(nα)/sin α and A_n falls as n⁻³",
        [
            Identity("the part of a term that grows with t", term.subs(s, 0), 0),
            Identity(
                "the part that stays",
                persistent,
                telescoping - (amplitude - next_amplitude) * next_partial,
            ),
            Lemma("the limit of N³ A_N", sp.Limit(N**3 * amplitude.subs(n, N), N, sp.oo), scale),
        ],
        cites=(45,),
    )
    stated = -amplitude * sp.sin((2 * n + 1) * angle)
    near_face = sp.factor(N**3 * stated.subs({n: N * v, y: h / (sp.pi * N)}))
    density, primitive = (
        -scale * sp.sin(v) / v**3,
        scale * (sp.sin(v) / v**2 + sp.cos(v) / v + sp.Si(v)) / 2,
    )
    yield Claim(
        "a tail of O(n⁻³) terms is O(N⁻³), wherever it is taken",
        [
            Identity("the part of a term that stays, for g = t", persistent, stated),
            Lemma(
                "N³ times the term n = Nv at y = h/(πN), as N → ∞",
                sp.Limit(near_face, N, sp.oo),
                density,
            ),
            Lemma("its antiderivative", sp.Derivative(primitive, v), density),
        ],
        Erratum(
            Identity(
                "N² times the tail, as its integral from v = 1",
                primitive.limit(v, sp.oo) - primitive.subs(v, 1),
                0,
            ),
            "within about h/N of a face with a time-varying Dirichlet value the tail is of order N⁻²",
        ),
        cites=(45,),
    )


def _example(projection: Any, start: Any, remembered: sp.Expr) -> sp.Expr:
    """The printed c_n of a single layer, from ∫f sin λx, g(0) and the integral of g′. It multiplies 2 sin λx."""
    return sp.exp(-rate * t) * (projection - start / lam) - remembered / lam


def _single_layer() -> Claim:
    projection, unit, mode = sp.Symbol("F", real=True), {h: 1, a_L: 1}, local.mode(_HELD)
    own = {BETAS[4]: sp.sqrt(2) * projection, right(t): 0, right(tau): 0}
    found = (
        with_betas(in_time(), mode.betas)
        .xreplace(own)
        .subs(unit)
        .replace(sp.Integral(0, (tau, 0, t)), 0)
    )
    printed = sp.sqrt(2) * _example(projection, left(0), memory(left(tau).diff(tau), rate))
    return Claim(
        "the single-layer example is the package's series for h = 1",
        [
            Identity("ψ_1", local.psi(_HELD)[0].subs(unit), 1),
            Identity("λ_n", local.eigenvalue(_HELD).subs(unit), (2 * n + 1) * sp.pi / 2),
            Identity("φ_n", mode.function.subs(unit), sp.sqrt(2) * sp.sin(lam * y)),
            Identity("c′ + Dλ²c", *(c.diff(t) + rate * c for c in (found, printed))),
            Identity("c(0)", at_start(found), at_start(printed)),
        ],
        cites=("Section 4.2",),
    )


def _run() -> Iterator[Claim]:
    """The solver itself on that example, with D = 1."""
    place, time, g = sp.Rational(3, 10), sp.Rational(1, 50), 2 - sp.exp(-t)
    remembered = integral(g.diff(t).subs(t, tau) * sp.exp(rate * (tau - t)), tau, 0, t)
    term = (
        2
        * _example(integral(y * sp.sin(lam * y), y, 0, 1), g.subs(t, 0), remembered)
        * sp.sin(lam * place)
    )
    cut = g + sp.Add(*(term.subs(lam, (2 * k + 1) * sp.pi / 2) for k in range(_TERMS)))
    problem = Problem([Layer(1, 1, initial="x")], left=Dirichlet(str(g)), right=Inflow(0))
    for how, options, reason, digits, cites in (
        ("", {"digits": _WORKING_DIGITS}, _COMPUTED, DIGITS, (31,)),
        (" by the rational rule", {"inversion": "rational"}, IN_DOUBLES, RULE_DIGITS, (31, 33)),
    ):
        found = solve(problem, method="series", terms=_TERMS, **options)(place, time)
        yield Claim(
            f"the solver's series of {_TERMS} terms{how} is the printed sum, for f = x and g = {g} in a single layer",
            [
                Identity(
                    f"u({place}, {time})",
                    sp.Float(found, _WORKING_DIGITS),
                    cut.subs({t: time, D: 1}),
                )
            ],
            numerical=reason,
            cites=cites,
            digits=digits,
        )
    problem = Problem([Layer(1, 1)], left=Dirichlet("t"), right=Inflow(0))
    whole, series = (
        solve(problem, digits=_WORKING_DIGITS, **options)(1, 1)
        for options in ({}, {"method": "series", "terms": _TERMS})
    )
    error = sp.Float(whole, _WORKING_DIGITS) - sp.Float(series, _WORKING_DIGITS)
    alternating = (
        sp.zeta(3, sp.Rational(2 * _TERMS + 1, 4)) - sp.zeta(3, sp.Rational(2 * _TERMS + 3, 4))
    ) / 8
    yield Claim(
        f"the solver's error after {_TERMS} terms is the sum of the terms left out, for g = t in a single layer",
        [Identity("the error at x = t = 1", error, -2 * (-1) ** _TERMS * alternating / sp.pi**3)],
        numerical=_COMPUTED,
        cites=(45,),
    )


def claims() -> Iterator[Claim]:
    yield _sign_of_beta()
    yield _integral_order()
    yield _coefficient_order()
    yield from _ramp()
    yield _single_layer()
    yield from _run()
