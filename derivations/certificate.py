"""The algebra behind the proven error bound, which the paper does not have.

The inequalities that join these steps are in docs/certificate.md, and are not mechanised. Here s = shift + w².
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.methods.certified.energy import Sizes

from .claim import Claim, Identity, Lemma
from .package import equations, watched

energy = watched("methods.certified.energy")
profiles = watched("methods.certified.profile_parts")
rule = watched("methods.certified.trapezoid_rule")
links = watched("methods.certified.link_responses")
symmetric_form = watched("methods.certified.symmetric_form")

x, r, a, b, c, h, D, gamma, p, q, lag, n = sp.symbols("x r a b c h D gamma p q t n", positive=True)
y, m, rate = sp.symbols("y m lambda", real=True)
w = sp.Symbol("w")


def _exact(formula: sp.Expr) -> sp.Expr:
    """The package writes a root as the power 0.5, which balls take exactly."""
    return formula.xreplace({number: sp.Rational(number) for number in formula.atoms(sp.Float)})


def _symmetric_form() -> Claim:
    z, v = sp.Function("z")(x), 2 * m * D
    u, weight = sp.exp(2 * m * x) * z, sp.exp(2 * m * x)
    identities = [
        Identity(
            "Q", equations.flux(u.diff(x), gamma, u, gamma / D, v), -gamma * weight * z.diff(x)
        ),
        Identity(
            "the equation",
            gamma / D * equations.rate_of_change(u, x, 0, D, 0, v),
            (gamma * weight * z.diff(x)).diff(x),
        ),
    ]
    for sign in (1, -1):
        free = sp.exp(sign * q * x)
        value, flow = (
            sp.exp(m * x) * part for part in links.in_symmetric_form(free, -free.diff(x), m, gamma)
        )
        whole = sp.exp((m + sign * q) * x)
        identities.append(
            Identity(
                "a solution and its flux", [value, flow], [whole, gamma * (m - sign * q) * whole]
            )
        )
    return Claim("with z = exp(−vx/D)·u, a layer with a flow has a symmetric equation", identities)


def _particular_solutions() -> Claim:
    given = sp.symbols("f_0:5")

    def polynomial(coefficients: list[sp.Expr], variable: sp.Expr) -> sp.Expr:
        return sp.Add(*(coefficient * variable**k for k, coefficient in enumerate(coefficients)))

    flat = polynomial(profiles.particular(given[:4], rate, p, D, m), x) * sp.exp(rate * x)
    round_ = polynomial(profiles.particular_in_cylinder(given, a**2, p, D), r**2 - a**2)
    in_sphere = polynomial(profiles.particular(given[:3], 0, p, D, 0), r) / r
    return Claim(
        "the particular solutions of a polynomial times an exponential, and of a polynomial in r², up to degree 3 or 4",
        [
            Identity(
                "in a slab",
                (p * flat - D * flat.diff(x, 2) + 2 * m * D * flat.diff(x)) * sp.exp(-rate * x),
                polynomial(given[:4], x),
            ),
            Identity(
                "in a cylinder",
                p * round_ - D * (r * round_.diff(r)).diff(r) / r,
                polynomial(given, r**2 - a**2),
            ),
            Identity(
                "in a sphere",
                p * in_sphere - D * (r * in_sphere).diff(r, 2) / r,
                polynomial(given[:3], r) / r,
            ),
        ],
    )


def _constants() -> Claim:
    identities = [
        Identity(
            f"∫r^{k}",
            sp.expand_log(symmetric_form.integral(k, None, a, b, sp)),
            sp.integrate(r**k, r).subs(r, b) - sp.integrate(r**k, r).subs(r, a),
        )
        for k in range(-2, 3)
    ]
    identities.append(
        Identity(
            "∫exp(qx)",
            symmetric_form.integral(0, q, a, b, sp),
            sp.integrate(sp.exp(q * x), (x, a, b)),
        )
    )
    for k in (1, 2):
        within = sp.integrate((k + 1) * c * x**k, (x, 0, r))
        stated = sp.integrate(sp.sqrt(within) / (gamma * r**k), (r, 0, b))
        identities.append(
            Identity(
                f"K for n = {k}", _exact(energy.core_constant(k, (k + 1) * c, gamma, b)), stated
            )
        )
    return Claim("the capacity and resistance of a link, and the constant of a core", identities)


def _energy_estimate() -> Claim:
    loss, rho, C, inner, K, g, mass, norm = sp.symbols("k rho C C_X K g mu F", positive=True)
    found = [
        _exact(part)
        for part in energy.response_bound(x, loss, rho, C, inner, K, Sizes(g, mass, norm, 0, 0, 0))
    ]
    P = x**2 + loss
    Z, Y = 1 / sp.sqrt(x**2 * inner) + sp.sqrt(rho), 1 / sp.sqrt(rho) + P * sp.sqrt(C / x**2)
    root = norm / x + mass * Z + g * Y
    # The triangle inequality for z = ℓ + y, in the two parts of the energy.
    of_slopes, of_values = g / sp.sqrt(rho) + root, g * sp.sqrt(C) + root / x
    flow = of_slopes / sp.sqrt(rho) + P * sp.sqrt(C) * of_values + norm * sp.sqrt(C) + mass
    point = x + sp.I * y
    return Claim(
        "the bounds on z and Q are those of the lemma, and each term of the form has Re(·/w) ≥ 0",
        [
            Identity("B_z and B_Q", found, [g + Z * root + K * (norm + P * root / x), flow]),
            Lemma(
                "Re((w² + a)/w)",
                sp.re((point**2 + a) / point, evaluate=False),
                x + a * x / (x**2 + y**2),
            ),
            Lemma(
                "a trap's Re(((w² + a)/(w² + a + b))/w)",
                sp.re((point**2 + a) * sp.conjugate((point**2 + a + b) * point), evaluate=False),
                x * ((x**2 - y**2 + a) ** 2 + 4 * x**2 * y**2 + b * (x**2 + y**2 + a)),
            ),
        ],
    )


def _midpoint_rule() -> Claim:
    kernel, node = rule.kernel(w, c, h, sp.pi, sp.exp), c + sp.I * h / 2
    size = 2 * x * (1 + y**2 / x**2) ** 2 * sp.exp(lag * (x**2 - y**2))
    line = (
        sp.exp(lag * x**2)
        * sp.integrate(sp.expand(size * sp.exp(-lag * x**2)), (y, -sp.oo, sp.oo))
        / (2 * sp.pi)
    )
    return Claim(
        "the kernel has the period ih and the residue h/2π at a node, and the integral along a line is as coded",
        [
            Identity(
                "1/K and its slope at a node",
                [(1 / kernel).subs(w, node), (1 / kernel).diff(w).subs(w, node)],
                [0, 2 * sp.pi / h],
            ),
            Identity(
                "K a period on",
                sp.expand(1 / kernel.subs(w, w + sp.I * h)),
                1 + sp.exp(2 * sp.pi * (c - w) / h),
            ),
            Identity("1 − K", 1 - kernel, 1 / (1 + sp.exp(2 * sp.pi * (w - c) / h))),
            Identity(
                "the integral along a line", _exact(rule.line_integral(x, lag, sp.pi, sp.exp)), line
            ),
        ],
    )


def claims() -> Iterator[Claim]:
    yield from (
        _symmetric_form(),
        _particular_solutions(),
        _constants(),
        _energy_estimate(),
        _midpoint_rule(),
    )
