"""The rate of convergence (section 4.2).

SymPy proves the identities and limits on which the estimates rest. The steps from these to a bound on a tail, Abel's
summation and the passage from a Riemann sum to its integral, are standard and are not mechanised.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import BETAS, DATA, D, a_L, h, lam, n, s, y

from .claim import Claim, Erratum, Identity
from .coefficients import derived_transform, rate
from .notation import ENDS, at_start, memory, named, t, tau

N = sp.Symbol("N", integer=True, positive=True)
g = sp.Function("g")
_HELD: local.Ends = ("Dirichlet", "Neumann")  # the first layer under a Dirichlet condition


def _sign_of_beta() -> Claim:
    beta, size = local.mode(_HELD).betas[0], sp.sqrt(2 / h) / (a_L * lam)
    return Claim(
        "β_(1,1,n) = −√(2/h)/(a_L λ_n) under a Dirichlet condition",
        [Identity("β_1", beta, size), Identity("β_3", local.mode(_HELD).betas[2], 0)],
        Erratum(Identity("β_1", beta, -size), "the sign is plus; the order, and so the proof, are not affected"),
    )


def _integral_order() -> Claim:
    fading = sp.exp(-rate * t)
    stated = (g(t) - g(0) * fading) / rate - memory(g(tau).diff(tau), rate) / rate
    return Claim(
        "each integral in c_n is (g(t) − g(0) exp(−Dλ²t))/(Dλ²) less the like integral of g′ over Dλ², so O(λ⁻²)",
        [
            Identity("its equation", stated.diff(t) + rate * stated, g(t)),
            Identity("its value at t = 0", at_start(stated), 0),
        ],
    )


def _coefficient_order() -> Claim:
    identities = []
    for ends in ENDS:
        betas, factors = local.mode(ends).betas, local.coefficients(ends)
        for k, (end, datum) in enumerate(zip(ends, DATA, strict=True)):
            order, factor = (3, factors[2 * k]) if end == "Dirichlet" else (4, factors[2 * k + 1])
            c = derived_transform().diff(datum).xreplace(dict(zip(BETAS, betas, strict=False))) * (-1) ** (k * n)
            small = sp.Dummy(positive=True)
            limit = sp.factor((lam**order * sp.powsimp(sp.factor(c))).subs(lam, 1 / small), deep=True).subs(small, 0)
            label = f"{named(ends)}: the limit of λ^{order} c̄_n for unit {datum}"
            identities.append(Identity(label, limit, -sp.sqrt(2 / h) * s / (D * factor)))
    return Claim("c_n is O(λ⁻³) for data on a Dirichlet end, and O(λ⁻⁴) for data on any other", identities)


def _ramp_term() -> sp.Expr:
    """The lasting part of c_n φ_n for g = t on a Dirichlet face."""
    mode = local.mode(_HELD)
    c = derived_transform().diff(DATA[0]).xreplace(dict(zip(BETAS, mode.betas, strict=False))) / s**2
    return (sp.limit(sp.factor(s * c), s, 0) * mode.function).subs({lam: local.eigenvalue(_HELD), a_L: 1})


def _tails() -> Iterator[Claim]:
    v = sp.Symbol("v", positive=True)
    angle = sp.pi * y / (2 * h)
    partial = sp.sin(N * angle) ** 2 / sp.sin(angle)
    wave = local.mode(_HELD).shape.subs(lam, local.eigenvalue(_HELD))
    yield Claim(
        "the error is O(N⁻³) at a fixed point: O(n⁻⁴) terms add up to that, and O(n⁻³) terms oscillate",
        [
            Identity("the bound on Σ n⁻⁴ beyond N", sp.integrate(v**-4, (v, N, sp.oo)), 1 / (3 * N**3)),
            Identity("a step of the bounded partial sums of φ_n", wave.subs(n, N), partial.subs(N, N + 1) - partial),
            Identity("their start", partial.subs(N, 0), 0),
        ],
    )
    scale, big = -2 * h**2 / (D * sp.pi**3), sp.Dummy(positive=True)
    density = sp.limit(big**3 * sp.factor(_ramp_term().subs({n: big * v, y: h / (sp.pi * big)})), big, sp.oo)
    primitive = -(sp.sin(v) / v**2 + sp.cos(v) / v + sp.Si(v)) / 2
    tail = scale * (sp.limit(primitive, v, sp.oo) - primitive.subs(v, 1))
    yield Claim(
        "the tail of a series of O(n⁻³) terms is O(N⁻³)",
        [
            Identity("N³ times the term n = Nv at y = h/(πN), as N → ∞", density, scale * sp.sin(v) / v**3),
            Identity("its antiderivative", scale * primitive.diff(v), density),
        ],
        Erratum(
            Identity("the limit of N² times the error at y = h/(πN)", tail, 0),
            "O(N⁻³) holds on a fixed grid; within about h/N of a face with a time-varying Dirichlet value "
            "the error is of order N⁻²",
        ),
    )


def _single_layer() -> Claim:
    """The printed c_n multiplies 2 sin λx, so it is the derived one over √2."""
    projection = sp.Symbol("F", real=True)  # of the initial profile on sin λx
    unit = {h: 1, a_L: 1}
    mode = local.mode(_HELD)
    beta_1, _, beta_3, _ = (beta.subs(unit) for beta in mode.betas)
    c = sp.sqrt(2) * (sp.exp(-rate * t) * (projection - g(0) / lam) - memory(g(tau).diff(tau), rate) / lam)
    return Claim(
        "the single-layer example is the general solution for h = 1",
        [
            Identity("ψ_1", local.psi(_HELD)[0].subs(unit), 1),
            Identity("λ_n", sp.S(local.eigenvalue(_HELD)).subs(unit), (2 * n + 1) * sp.pi / 2),
            Identity("φ_n", mode.function.subs(unit), sp.sqrt(2) * sp.sin(lam * y)),
            Identity("c' + Dλ²c", D * beta_3 * g(t) - beta_1 * g(t).diff(t), c.diff(t) + rate * c),
            Identity("c(0)", sp.sqrt(2) * projection - beta_1 * g(0), at_start(c)),
        ],
    )


def _grid() -> Claim:
    j, divisions = sp.symbols("j N_x", integer=True, positive=True)
    point = j * h / divisions
    return Claim(
        "the error is the largest over the grid points j = 1, …, N_x + 1",
        [Identity("the first point", point.subs(j, 0), 0), Identity("the last point", point.subs(j, divisions), h)],
        Erratum(
            Identity("the last point", h, point.subs(j, divisions + 1)),
            "the grid runs over j = 0, …, N_x; the point N_x + 1 is outside the layer",
        ),
    )


def claims() -> Iterator[Claim]:
    yield _sign_of_beta()
    yield _integral_order()
    yield _coefficient_order()
    yield from _tails()
    yield _single_layer()
    yield _grid()
