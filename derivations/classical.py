"""The classical solution of Appendix C."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, y
from multdiff_sym.symbolic.modes import Slab

from .claim import Claim, Erratum, Identity, Lemma
from .integrals import integral
from .notation import t
from .package import equations, under_test

modes = under_test("symbolic.modes")
lam, mu = sp.symbols("lambda mu", positive=True)  # two eigenvalues

# These are indexed as in the paper, by the layers 1 to m. Entry 0 is not used.
D = sp.symbols("D_:4", positive=True)
gamma = sp.symbols("gamma_:4", positive=True)
h = sp.symbols("h_:4", positive=True)
theta = sp.symbols("theta_:4", positive=True)
H = sp.symbols("H_:4", positive=True)
zeta = sp.symbols("zeta_:4", real=True)
xi = sp.symbols("xi_:4", real=True)

_FACES = {"left": (a_L, b_L), "right": (a_R, b_R)}
_CITES = ("Appendix C",)


def claims() -> Iterator[Claim]:
    for m in (1, 2, 3):
        yield determinant(m)
    yield root_at_zero()
    yield orthogonality()
    yield integrals()
    yield boundedness()


def _k(i: int, eigenvalue: sp.Expr = lam) -> sp.Expr:
    """The wavenumber in layer i."""
    return eigenvalue / sp.sqrt(D[i])


def _printed_matrix(phi: dict[int, sp.Expr]) -> sp.Matrix:
    """The factors of ζ and ξ in the paper's 2m conditions on the φ_i. Jump rows are over H."""
    m = len(phi)
    rows = [(a_L * phi[1] - b_L * phi[1].diff(y)).subs(y, 0)]
    for i in range(1, m):
        g = gamma[i] * phi[i].diff(y).subs(y, h[i])
        g_next = gamma[i + 1] * phi[i + 1].diff(y).subs(y, 0)
        jump = theta[i] * phi[i + 1].subs(y, 0) - phi[i].subs(y, h[i])
        rows += [g / H[i] - jump, g - g_next]
    rows.append((a_R * phi[m] + b_R * phi[m].diff(y)).subs(y, h[m]))
    unknowns = sp.flatten((zeta[i], xi[i]) for i in phi)
    return sp.Matrix(rows).jacobian(unknowns)


def _derived_matrix(m: int, eigenvalue: sp.Expr) -> sp.Matrix:
    layers = [Slab(h[i], D[i], gamma[i], theta[i], 1 / H[i]) for i in range(1, m + 1)]
    return modes.matrix(eigenvalue, layers, _FACES["left"], _FACES["right"])


def _transfer(i: int, j: int, eigenvalue: sp.Expr = lam) -> sp.Matrix:
    """The package's matrix that takes (ζ, ξ) from layer i to its neighbour j."""
    start = "left" if i < j else "right"
    interface = min(i, j)
    this_layer = (_k(i, eigenvalue), h[i], gamma[i])
    next_layer = (_k(j, eigenvalue), gamma[j])
    entries = modes.transfer(start).at(*this_layer, *next_layer, theta[interface], 1 / H[interface])
    return sp.Matrix(2, 2, entries)


def _shooting_residual(m: int, start: str, finish: str) -> sp.Expr:
    """The residual on one face of the solution that the package carries there from the other."""
    layers = list(range(1, m + 1))
    if start == "right":
        layers.reverse()
    zeta_and_xi = sp.Matrix(modes.face_mode(start).at(*_FACES[start], _k(layers[0])))
    for i, j in pairwise(layers):
        zeta_and_xi = _transfer(i, j) * zeta_and_xi
    k = _k(layers[-1])
    value, slope = modes.shape().at(*zeta_and_xi, k, h[layers[-1]])
    [residual] = modes.face_residual(start).at(slope / k, value, k, *_FACES[finish])
    return residual


def determinant(m: int) -> Claim:
    phi = {i: zeta[i] * sp.sin(_k(i) * y) + xi[i] * sp.cos(_k(i) * y) for i in range(1, m + 1)}
    printed = _printed_matrix(phi)
    printed_determinant = printed.det(method="laplace")
    # Eliminating a layer takes out the determinant of its two columns in an interface's rows.
    left_factor = -sp.prod(-theta[i] * gamma[i + 1] * _k(i + 1) for i in range(1, m))
    right_factor = -sp.prod(-gamma[i] * _k(i) for i in range(1, m))
    from_left = left_factor * _shooting_residual(m, "left", "right")
    from_right = right_factor * _shooting_residual(m, "right", "left")
    return Claim(
        f"for m = {m} the package's A(λ) has the printed conditions as its rows, and their "
        "determinant is its residual from either face times a factor without positive zeros",
        [
            Identity("A(λ)", _derived_matrix(m, lam), printed),
            Identity("det A(λ), from the left", from_left, printed_determinant),
            Identity("det A(λ), from the right", from_right, printed_determinant),
        ],
        cites=_CITES,
    )


def root_at_zero() -> Claim:
    """A(0) has a column of zeros. But for λ = 0 an eigenfunction consists of straight lines."""
    identities = []
    for m in (1, 2, 3):
        column = _derived_matrix(m, sp.S.Zero)[:, 0]
        identities.append(Identity(f"the first column of A(0), m = {m}", column, [0] * (2 * m)))

    for_lines = _printed_matrix({i: zeta[i] * y + xi[i] for i in (1, 2)})
    resistance = h[1] / gamma[1] + 1 / H[1] + theta[1] * h[2] / gamma[2]
    from_faces = b_L * a_R / gamma[1] + theta[1] * a_L * b_R / gamma[2]
    stated = gamma[1] * gamma[2] * (a_L * a_R * resistance + from_faces)
    label = "the determinant for straight lines"
    identities.append(Lemma(f"{label}, m = 2", sp.Determinant(for_lines), stated))
    return Claim(
        "every non-negative root of the determinant is an eigenvalue",
        identities,
        Erratum(
            Identity(label, stated, 0),
            "λ = 0 is always a root, because the sines vanish there, but it is an eigenvalue only "
            "if a_L = a_R = 0",
        ),
        cites=_CITES,
    )


def _lagrange_terms(i: int, for_lam: sp.Matrix, for_mu: sp.Matrix) -> tuple[sp.Expr, sp.Expr]:
    """p D (φ_λ φ_μ′ − φ_μ φ_λ′) and p φ_λ φ_μ in layer i, from the (ζ, ξ) of each function."""
    phi_lam, slope_lam = modes.shape().at(*for_lam, _k(i, lam), y)
    phi_mu, slope_mu = modes.shape().at(*for_mu, _k(i, mu), y)
    p = sp.prod(theta[1:i]) * gamma[i] / D[i]  # the printed weight
    return p * D[i] * (phi_lam * slope_mu - phi_mu * slope_lam), p * phi_lam * phi_mu


def orthogonality() -> Claim:
    """By Lagrange's identity the weighted integral is a sum of end terms, and these cancel.

    Layer 2 stands for any layer, as its weight has a θ in it.
    """
    for_lam = sp.Matrix([zeta[1], xi[1]])
    for_mu = sp.Matrix([zeta[2], xi[2]])
    flow, product = _lagrange_terms(2, for_lam, for_mu)
    next_flow, _ = _lagrange_terms(3, _transfer(2, 3, lam) * for_lam, _transfer(2, 3, mu) * for_mu)
    identities = [
        Identity("the flow's slope in a layer", flow.diff(y), (lam**2 - mu**2) * product),
        Identity("the flow through an interface", next_flow.subs(y, 0), flow.subs(y, h[2])),
    ]
    for side, (a, b) in _FACES.items():
        for_lam = modes.face_mode(side).at(a, b, _k(1, lam))
        for_mu = modes.face_mode(side).at(a, b, _k(1, mu))
        flow, _ = _lagrange_terms(1, for_lam, for_mu)
        identities.append(Identity(f"the flow through the {side} face", flow.subs(y, 0), 0))
    return Claim(
        "with the printed weight p, (λ² − μ²) p φ_λ φ_μ is the slope of a continuous flow that "
        "vanishes on the faces, so the eigenfunctions are orthogonal",
        identities,
        cites=_CITES,
    )


def integrals() -> Claim:
    k = sp.Symbol("k", positive=True)
    phi = zeta[1] * sp.sin(k * y) + xi[1] * sp.cos(k * y)
    wave = (zeta[1], xi[1], k)
    return Claim(
        "the package's stable forms of the integrals in c_n equal their definitions",
        [
            Identity("φ and φ′", modes.shape().at(*wave, y), [phi, phi.diff(y)]),
            Identity("∫φ", modes.content().at(*wave, h[1]), integral(phi, y, 0, h[1])),
            Identity("∫φ²", modes.norm().at(*wave, h[1]), integral(phi**2, y, 0, h[1])),
            *_face_terms("left", outward=-1),
            *_face_terms("right", outward=1),
        ],
        cites=_CITES,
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
        Identity(f"the {side} face's term in Green's identity", exact, c * (b * w_n + a * w)),
        Identity("that term for a rounded φ", rounded, projected_c * g),
    ]


def boundedness() -> Claim:
    """The counterexample is a single layer between two Neumann faces with constant data."""
    g_0, g_1 = sp.symbols("g_0 g_1", real=True)
    growth_rate = D[1] * (g_0 / b_L + g_1 / b_R) / h[1]
    u = growth_rate * (t + y**2 / (2 * D[1])) - g_0 * y / b_L
    left = equations.face("left", u, u.diff(y), 0, b_L).subs(y, 0)
    right = equations.face("right", u, u.diff(y), 0, b_R).subs(y, h[1])
    return Claim(
        "a, b ≥ 0 and a + b > 0 keep the solution bounded as t → ∞",
        [
            Identity(f"u_t of u = {u}", equations.rate_of_change(u, y, 0, D[1], 0), u.diff(t)),
            Identity("its data on the faces", [left, right], [g_0, g_1]),
        ],
        Erratum(
            Identity("its constant u_t", u.diff(t), 0),
            "if a_L = a_R = 0, constant data with a net inflow make u grow in proportion to t",
        ),
        cites=("Section 2",),
    )
