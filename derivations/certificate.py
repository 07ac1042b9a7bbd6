"""The algebra behind the proven error bound, which the paper does not have.

The inequalities that join these steps are in docs/certificate.md, and are not mechanised. Here
s = shift + w².
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.methods.certified.energy import Sizes
from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE

from .claim import Claim, Identity, Lemma
from .notation import polynomial
from .package import equations, under_test

energy = under_test("methods.certified.energy")
profiles = under_test("methods.certified.profile_parts")
rule = under_test("methods.certified.trapezoid_rule")
links = under_test("methods.certified.link_responses")
symmetric_form = under_test("methods.certified.symmetric_form")

x, r, a, b, c, h, D, gamma, p, q, t = sp.symbols("x r a b c h D gamma p q t", positive=True)
y, m, rate = sp.symbols("y m lambda", real=True)  # m is the drift v/2D
w = sp.Symbol("w")


def claims() -> Iterator[Claim]:
    yield symmetric_equation()
    yield particular_solutions()
    yield constants()
    yield energy_estimate()
    yield midpoint_rule()


def _exact(formula: sp.Expr) -> sp.Expr:
    """Makes floats exact. The package writes a root as the power 0.5, which balls take exactly."""
    return formula.xreplace({number: sp.Rational(number) for number in formula.atoms(sp.Float)})


def symmetric_equation() -> Claim:
    z = sp.Function("z")(x)
    v = 2 * m * D
    W = sp.exp(2 * m * x)
    u = W * z
    flux = equations.flux(u.diff(x), gamma, u, gamma / D, v)
    u_t = equations.rate_of_change(u, x, SLAB, D, 0, v)
    identities = [
        Identity("Q", flux, -gamma * W * z.diff(x)),
        Identity("the equation", gamma / D * u_t, (gamma * W * z.diff(x)).diff(x)),
    ]
    for exponent in (q, -q):
        without_drift = sp.exp(exponent * x)
        scaled = links.in_symmetric_form(without_drift, -without_drift.diff(x), m, gamma)
        derived = [sp.exp(m * x) * part for part in scaled]
        solution = sp.exp((m + exponent) * x)
        stated = [solution, gamma * (m - exponent) * solution]
        identities.append(Identity("a solution and its flux", derived, stated))
    return Claim("with z = exp(−vx/D)·u, a layer with a flow has a symmetric equation", identities)


def particular_solutions() -> Claim:
    f = sp.symbols("f_0:5")

    u = polynomial(profiles.particular(f[:4], rate, p, D, m), x) * sp.exp(rate * x)
    in_slab = p * u - D * u.diff(x, 2) + 2 * m * D * u.diff(x)

    u = polynomial(profiles.particular_in_cylinder(f, a**2, p, D), r**2 - a**2)
    in_cylinder = p * u - D * (r * u.diff(r)).diff(r) / r

    u = polynomial(profiles.particular(f[:3], 0, p, D, 0), r) / r
    in_sphere = p * u - D * (r * u).diff(r, 2) / r
    return Claim(
        "the particular solutions of a polynomial times an exponential, and of a polynomial in r², "
        "up to degree 3 or 4",
        [
            Identity("in a slab", in_slab * sp.exp(-rate * x), polynomial(f[:4], x)),
            Identity("in a cylinder", in_cylinder, polynomial(f, r**2 - a**2)),
            Identity("in a sphere", in_sphere, polynomial(f[:3], r) / r),
        ],
    )


def constants() -> Claim:
    identities = []
    for power in range(-2, 3):
        derived = sp.expand_log(symmetric_form.integral(power, None, a, b, sp))
        antiderivative = sp.integrate(r**power, r)
        stated = antiderivative.subs(r, b) - antiderivative.subs(r, a)
        identities.append(Identity(f"∫r^{power}", derived, stated))

    derived = symmetric_form.integral(0, q, a, b, sp)
    identities.append(Identity("∫exp(qx)", derived, sp.integrate(sp.exp(q * x), (x, a, b))))

    for n in (CYLINDER, SPHERE):
        capacity = (n + 1) * c  # so that the capacity within r is c·r^(n + 1)
        within = sp.integrate(capacity * x**n, (x, 0, r))
        stated = sp.integrate(sp.sqrt(within) / (gamma * r**n), (r, 0, b))
        derived = _exact(energy.core_constant(n, capacity, gamma, b))
        identities.append(Identity(f"K for n = {n}", derived, stated))
    return Claim("the capacity and resistance of a link, and the constant of a core", identities)


def energy_estimate() -> Claim:
    """The symbols are those of step 2 of docs/certificate.md, at a real w = x."""
    k, rho, C, C_X, K, g, mu, F = sp.symbols("k rho C C_X K g mu F", positive=True)
    derived = energy.response_bound(x, k, rho, C, C_X, K, Sizes(g, mu, F, 0, 0, 0))

    P = x**2 + k
    Z = 1 / sp.sqrt(x**2 * C_X) + sp.sqrt(rho)
    Y = 1 / sp.sqrt(rho) + P * sp.sqrt(C / x**2)
    root_E = F / x + mu * Z + g * Y
    # √A and √M of z = ℓ + y, by the triangle inequality.
    root_A = g / sp.sqrt(rho) + root_E
    root_M = g * sp.sqrt(C) + root_E / x
    B_z = g + Z * root_E + K * (F + P * root_E / x)
    B_Q = root_A / sp.sqrt(rho) + P * sp.sqrt(C) * root_M + F * sp.sqrt(C) + mu
    return Claim(
        "the bounds on z and Q are those of the lemma, and each term of the form has Re(·/w) ≥ 0",
        [Identity("B_z and B_Q", [_exact(bound) for bound in derived], [B_z, B_Q]), *_real_parts()],
    )


def _real_parts() -> list[Lemma]:
    """Each real part at w = x + iy is a sum of terms that are not negative."""
    point = x + sp.I * y
    of_layer = (point**2 + a) / point
    # A quotient's real part has the sign of that of its numerator times the conjugate denominator.
    of_trap = (point**2 + a) * sp.conjugate((point**2 + a + b) * point)
    return [
        Lemma("Re((w² + a)/w)", sp.re(of_layer, evaluate=False), x + a * x / (x**2 + y**2)),
        Lemma(
            "a trap's Re(((w² + a)/(w² + a + b))/w)",
            sp.re(of_trap, evaluate=False),
            x * ((x**2 - y**2 + a) ** 2 + 4 * x**2 * y**2 + b * (x**2 + y**2 + a)),
        ),
    ]


def midpoint_rule() -> Claim:
    """The symbols are those of step 3 of docs/certificate.md, with t for the lag τ."""
    K = rule.kernel(w, c, h, sp.pi, sp.exp)
    node = c + sp.I * h / 2
    at_node = [(1 / K).subs(w, node), (1 / K).diff(w).subs(w, node)]
    a_period_on = sp.expand(1 / K.subs(w, w + sp.I * h))

    # The bound on the integrand along Re w = x is exp(tx²) times this, where ν² = 1 + y²/x².
    envelope = 2 * x * (1 + y**2 / x**2) ** 2 * sp.exp(-t * y**2)
    integral = sp.integrate(sp.expand(envelope), (y, -sp.oo, sp.oo))
    along_line = sp.exp(t * x**2) * integral / (2 * sp.pi)
    derived = _exact(rule.line_integral(x, t, sp.pi, sp.exp))
    return Claim(
        "the kernel has the period ih and the residue h/2π at a node, and the integral along a "
        "line is as coded",
        [
            Identity("1/K and its slope at a node", at_node, [0, 2 * sp.pi / h]),
            Identity("K a period on", a_period_on, 1 + sp.exp(2 * sp.pi * (c - w) / h)),
            Identity("1 − K", 1 - K, 1 / (1 + sp.exp(2 * sp.pi * (w - c) / h))),
            Identity("the integral along a line", derived, along_line),
        ],
    )
