"""The weight of Appendix C, and the integrals in the coefficients of the classical solution.

These claims belong to the topic `classical`. They are about any layer i and the one after it.
"""

from collections.abc import Sequence

import sympy as sp

from multdiff_sym.symbolic.local import D, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .notation import H, gamma, theta
from .operations import Named, called
from .package import under_test

modes = under_test("symbolic.modes")
lam, mu = sp.symbols("lambda mu", positive=True)  # two eigenvalues
FACES = {"left": (a_L, b_L), "right": (a_R, b_R)}

D_next, gamma_next = sp.symbols(r"D_{i+1} \gamma_{i+1}", positive=True)
_PARTITIONS = sp.Symbol(r"\Theta_{i}", positive=True)  # the product of the θ before layer i
_WEIGHT = called("p_{i}", _PARTITIONS * gamma / D)
_NEXT_WEIGHT = called("p_{i+1}", _PARTITIONS * theta * gamma_next / D_next)
_CITES = ("Appendix C",)


def _pair(eigenvalue: sp.Symbol) -> list[sp.Symbol]:
    """The ζ and ξ of layer i."""
    argument = sp.latex(eigenvalue)
    return [sp.Symbol(rf"\{name}_{{i}}({argument})", real=True) for name in ("zeta", "xi")]


def _next_pair(eigenvalue: sp.Symbol) -> list[Named]:
    """The ζ and ξ that the package finds for layer i + 1."""
    this_layer = (eigenvalue / sp.sqrt(D), h, gamma)
    next_layer = (eigenvalue / sp.sqrt(D_next), gamma_next)
    entries = modes.transfer("left").at(*this_layer, *next_layer, theta, 1 / H)
    values = sp.Matrix(2, 2, entries) * sp.Matrix(_pair(eigenvalue))
    names = [rf"\{name}_{{i+1}}({sp.latex(eigenvalue)})" for name in ("zeta", "xi")]
    return [called(name, value) for name, value in zip(names, values, strict=True)]


def _wronskian_at_start(
    for_lam: Sequence[sp.Expr], for_mu: Sequence[sp.Expr], diffusivity: sp.Expr
) -> sp.Expr:
    """φ_λ φ_μ′ − φ_μ φ_λ′ where a layer starts, from the (ζ, ξ) of each function."""
    phi_lam, slope_lam = modes.shape().at(*for_lam, lam / sp.sqrt(diffusivity), 0)
    phi_mu, slope_mu = modes.shape().at(*for_mu, mu / sp.sqrt(diffusivity), 0)
    return phi_lam * slope_mu - phi_mu * slope_lam


def _eigenfunction(eigenvalue: sp.Symbol) -> Named:
    phi, _ = modes.shape().at(*_pair(eigenvalue), eigenvalue / sp.sqrt(D), y)
    return called(rf"\phi_{{i}}({sp.latex(eigenvalue)})", phi)


def orthogonality() -> Claim:
    """By Lagrange's identity the weighted integral is a sum of end terms, and these cancel."""
    phi_lam = _eigenfunction(lam)
    phi_mu = _eigenfunction(mu)
    wronskian = phi_lam * sp.Derivative(phi_mu, y) - phi_mu * sp.Derivative(phi_lam, y)
    W = called("W_{i}", _WEIGHT * D * wronskian)
    product = (lam**2 - mu**2) * _WEIGHT * phi_lam * phi_mu
    W_next = _NEXT_WEIGHT * D_next * _wronskian_at_start(_next_pair(lam), _next_pair(mu), D_next)
    across = r"$W_{i+1} = W_i$ at $x = l_i$, with the package's $\zeta_{i+1}$ and $\xi_{i+1}$"
    identities = [
        Identity("Lagrange's identity", sp.Derivative(W, y), product, shows_result=False),
        Identity(across, W_next, sp.Subs(W, y, h), shows_result=False),
    ]
    for side, (a, b) in FACES.items():
        for_lam = modes.face_mode(side).at(a, b, lam / sp.sqrt(D))
        for_mu = modes.face_mode(side).at(a, b, mu / sp.sqrt(D))
        on_face = _wronskian_at_start(for_lam, for_mu, D)
        identities.append(Identity(f"$W = 0$ on the {side} face", on_face, 0, is_shown=False))
    return Claim(
        "the eigenfunctions are orthogonal with the printed weight $p_i$",
        identities,
        cites=_CITES,
        title="the weight",
        explanation=r"Take two eigenvalues $\lambda \ne \mu$, and write $\Theta_i$ for $\theta_1 "
        r"\cdots \theta_{i-1}$. In each layer, $\lambda^2 - \mu^2$ times the weighted product is "
        "the derivative of a function $W_i$. That function is continuous at the interfaces and "
        "vanishes on the faces, so the integral over all layers is zero.",
    )


def integrals() -> Claim:
    k = sp.Symbol("k_i", positive=True)
    zeta, xi = sp.symbols("zeta_i xi_i", real=True)
    printed = zeta * sp.sin(k * y) + xi * sp.cos(k * y)
    phi = called(r"\phi_{i}", printed)
    shape = modes.shape().at(zeta, xi, k, y)
    [content] = modes.content().at(zeta, xi, k, h)
    [norm] = modes.norm().at(zeta, xi, k, h)
    return Claim(
        "the package's forms of the integrals in $c_n$ equal their definitions",
        [
            Identity(r"$\phi_i$ and $\phi_i'$", shape, [printed, printed.diff(y)], is_shown=False),
            Identity("for a constant initial value", content, sp.Integral(phi, (y, 0, h))),
            Identity("for the denominator", norm, sp.Integral(phi**2, (y, 0, h))),
            *_face_terms("left", outward=-1),
            *_face_terms("right", outward=1),
        ],
        cites=_CITES,
        title="the integrals in the coefficients",
        explanation=r"Here $k_i = \lambda/\sqrt{D_i}$. The package's forms, on the left, do not "
        "cancel in a thin layer. Green's identity turns the integral of the steady state $w_i$ "
        "into one term on each face.",
    )


def _face_terms(side: str, outward: int) -> list[Identity]:
    """φ w_n − w φ_n on a face, for the steady state w. The index n marks an outward derivative."""
    k, a, b, g, c, w, w_n, phi, phi_n = sp.symbols("k a b g c w w_n phi phi_n", positive=True)
    term = modes.face_share(side)
    # A φ that meets the condition has (φ, φ_n) = c·(b, −a), and w has the datum g = a w + b w_n.
    exact = term.at(c * b, outward * -c * a, k, a, b, a * w + b * w_n)
    # For any other φ, the package takes the c of the projection of (kφ, φ_n) on (kb, −a).
    rounded = term.at(phi, outward * phi_n, k, a, b, g)
    projected_c = (k**2 * b * phi - a * phi_n) / ((k * b) ** 2 + a**2)
    return [
        Identity(f"the {side} face's term", exact, c * (b * w_n + a * w), is_shown=False),
        Identity(r"its form for a rounded $\phi_i$", rounded, projected_c * g, is_shown=False),
    ]
