"""The classical solution of Appendix C."""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic import equations, modes
from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, y

from .claim import Claim, Erratum, Identity
from .integrals import integral
from .notation import t

lam, mu = sp.symbols("lambda mu", positive=True)
D, gamma, h, theta, H = (sp.symbols(f"{name}_1:4", positive=True) for name in ("D", "gamma", "h", "theta", "H"))
zeta, xi = (sp.symbols(f"{name}_1:4", real=True) for name in ("zeta", "xi"))


def _wave(i: int, rate: sp.Expr, sine: sp.Expr, cosine: sp.Expr) -> sp.Expr:
    return sine * sp.sin(rate / sp.sqrt(D[i]) * y) + cosine * sp.cos(rate / sp.sqrt(D[i]) * y)


def _determinant(phi: list[sp.Expr]) -> sp.Expr:
    """Of the paper's 2m conditions on functions with the coefficients ζ and ξ. Each jump row is divided by H."""
    m, slopes = len(phi), [function.diff(y) for function in phi]
    rows = [(a_L * phi[0] - b_L * slopes[0]).subs(y, 0)]
    for i in range(m - 1):
        current = gamma[i] * slopes[i].subs(y, h[i])
        rows.append(equations.interface(phi[i].subs(y, h[i]), phi[i + 1].subs(y, 0), -current, theta[i], 1 / H[i]))
        rows.append(current - gamma[i + 1] * slopes[i + 1].subs(y, 0))
    rows.append((a_R * phi[-1] + b_R * slopes[-1]).subs(y, h[m - 1]))
    return sp.Matrix(rows).jacobian([c for i in range(m) for c in (zeta[i], xi[i])]).det(method="laplace")


def _onward(i: int, rate: sp.Expr, pair: sp.Matrix, *, face: bool = False) -> sp.Matrix:
    """The package's (ζ, ξ) beyond layer i."""
    k = [rate / sp.sqrt(value) for value in D]
    beyond = (k[i], gamma[i], 1, 0) if face else (k[i + 1], gamma[i + 1], theta[i], 1 / H[i])
    return sp.Matrix(2, 2, modes.transfer("left").at(k[i], h[i], gamma[i], *beyond)) * pair


def _determinants() -> Iterator[Claim]:
    waves = [_wave(i, lam, zeta[i], xi[i]) for i in range(3)]
    for m in (1, 2, 3):
        pair = sp.Matrix(modes.face_mode("left").at(a_L, b_L, lam / sp.sqrt(D[0])))
        for i in range(m):
            pair = _onward(i, lam, pair, face=i == m - 1)
        (residual,) = modes.face_residual("left").at(*pair, lam / sp.sqrt(D[m - 1]), a_R, b_R)
        factor = -sp.prod(-theta[i] * gamma[i + 1] * lam / sp.sqrt(D[i + 1]) for i in range(m - 1))
        yield Claim(
            f"for m = {m} the determinant is the package's residual times a factor without positive zeros",
            [Identity("det A(λ)", factor * residual, _determinant(waves[:m]))],
        )
    lines = _determinant([zeta[i] * y + xi[i] for i in range(2)])
    resistance = h[0] / gamma[0] + 1 / H[0] + theta[0] * h[1] / gamma[1]
    stated = a_L * a_R * resistance + b_L * a_R / gamma[0] + theta[0] * a_L * b_R / gamma[1]
    yield Claim(
        "every non-negative root of the determinant is an eigenvalue",
        [
            *(Identity(f"det A(0), m = {m}", _determinant(waves[:m]).subs(lam, 0), 0) for m in (1, 2, 3)),
            Identity("the determinant for straight lines, m = 2", lines, gamma[0] * gamma[1] * stated),
        ],
        Erratum(
            Identity("the determinant for straight lines", lines, 0),
            "λ = 0 is always a root, because the sines vanish there, but it is an eigenvalue only if a_L = a_R = 0",
        ),
    )


def _orthogonality() -> Claim:
    """By Lagrange's identity the weighted integral is a sum of end terms, and these cancel."""
    pairs = [(sp.Matrix([zeta[0], xi[0]]), sp.Matrix([zeta[1], xi[1]]))]
    pairs.append((_onward(0, lam, pairs[0][0]), _onward(0, mu, pairs[0][1])))
    weights = [gamma[0] / D[0], gamma[1] / D[1] * theta[0]]
    flows, identities = [], []
    for i, (weight, (first, second)) in enumerate(zip(weights, pairs, strict=True)):
        phi, other = _wave(i, lam, *first), _wave(i, mu, *second)
        flows.append(weight * D[i] * (phi * other.diff(y) - other * phi.diff(y)))
        identities.append(
            Identity(f"the flow's slope in layer {i + 1}", flows[i].diff(y), (lam**2 - mu**2) * weight * phi * other)
        )
    first, second = (modes.face_mode("left").at(a_L, b_L, rate / sp.sqrt(D[0])) for rate in (lam, mu))
    on_face = flows[0].subs(y, 0).xreplace(dict(zip((zeta[0], xi[0], zeta[1], xi[1]), first + second, strict=True)))
    identities += [
        Identity("the flow through an interface", flows[1].subs(y, 0), flows[0].subs(y, h[0])),
        Identity("the flow through a face", on_face, 0),
    ]
    return Claim("the eigenfunctions are orthogonal under the weight p_i = θ_1 ⋯ θ_(i−1) γ_i/D_i", identities)


def _integrals() -> Claim:
    k, multiple, w, w_n = sp.symbols("k c w w_n", positive=True)
    phi, slope = modes.shape().at(zeta[0], xi[0], k, y)
    (content,), (norm,) = (each.at(zeta[0], xi[0], k, h[0]) for each in (modes.content(), modes.norm()))
    value, outward = multiple * b_R, -multiple * a_R
    (share,) = modes.face_share("right").at(value, outward, k, a_R, b_R, a_R * w + b_R * w_n)
    identities = [
        Identity("φ", phi, _wave(0, k * sp.sqrt(D[0]), zeta[0], xi[0])),
        Identity("φ'", slope, phi.diff(y)),
        Identity("∫φ", content, integral(phi, y, 0, h[0])),
        Identity("∫φ²", norm, integral(phi**2, y, 0, h[0])),
        Identity("a face's term in Green's identity", share, value * w_n - w * outward),
    ]
    return Claim("the package's stable forms of the integrals in c_n equal their definitions", identities)


def _growth() -> Claim:
    left, right, rate = sp.symbols("q_L q_R kappa", real=True)
    u = rate * (t + y**2 / (2 * D[0])) - left * y / gamma[0]
    (growth,) = sp.solve(equations.flux(u.diff(y), gamma[0]).subs(y, h[0]) + right, rate)
    return Claim(
        "a, b ≥ 0 and a + b > 0 keep the solution bounded as t → ∞",
        [Identity("u_t", equations.rate_of_change(u, y, 0, D[0], 0), rate)],
        Erratum(Identity("u_t", growth, 0), "if a_L = a_R = 0, a net inflow makes u grow in proportion to t"),
    )


def claims() -> Iterator[Claim]:
    yield from _determinants()
    yield _orthogonality()
    yield _integrals()
    yield _growth()
