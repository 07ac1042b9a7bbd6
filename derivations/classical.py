"""The classical solution of Appendix C."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, y
from multdiff_sym.symbolic.modes import Slab

from .claim import Claim, Erratum, Identity, Lemma
from .integrals import integral
from .notation import t
from .package import equations, watched

modes = watched("symbolic.modes")
lam, mu = sp.symbols("lambda mu", positive=True)
D, gamma, h, theta, H = (
    sp.symbols(f"{name}_1:4", positive=True) for name in ("D", "gamma", "h", "theta", "H")
)
zeta, xi = (sp.symbols(f"{name}_1:4", real=True) for name in ("zeta", "xi"))
_FACES = {"left": (a_L, b_L), "right": (a_R, b_R)}
_CITED = ("Appendix C",)


def _wave(i: int, rate: sp.Expr, sine: sp.Expr, cosine: sp.Expr) -> sp.Expr:
    return sine * sp.sin(rate / sp.sqrt(D[i]) * y) + cosine * sp.cos(rate / sp.sqrt(D[i]) * y)


def _conditions(phi: list[sp.Expr]) -> sp.Matrix:
    """The paper's 2m conditions on functions with the coefficients ζ and ξ. Each jump row is divided by H."""
    m, slopes = len(phi), [function.diff(y) for function in phi]
    rows = [(a_L * phi[0] - b_L * slopes[0]).subs(y, 0)]
    for i in range(m - 1):
        current = gamma[i] * slopes[i].subs(y, h[i])
        rows.append(current / H[i] - (theta[i] * phi[i + 1].subs(y, 0) - phi[i].subs(y, h[i])))
        rows.append(current - gamma[i + 1] * slopes[i + 1].subs(y, 0))
    rows.append((a_R * phi[-1] + b_R * slopes[-1]).subs(y, h[m - 1]))
    return sp.Matrix(rows).jacobian([c for i in range(m) for c in (zeta[i], xi[i])])


def _matrix(m: int, root: sp.Expr) -> sp.Matrix:
    """The package's."""
    return modes.matrix(
        root, [Slab(h[i], D[i], gamma[i], theta[i], 1 / H[i]) for i in range(m)], *_FACES.values()
    )


def _onward(start: str, i: int, j: int, root: sp.Expr, pair: sp.Matrix) -> sp.Matrix:
    """The package's (ζ, ξ) in layer j, from those in its neighbour i."""
    k, k_next, between = root / sp.sqrt(D[i]), root / sp.sqrt(D[j]), min(i, j)
    entries = modes.transfer(start).at(
        k, h[i], gamma[i], k_next, gamma[j], theta[between], 1 / H[between]
    )
    return sp.Matrix(2, 2, entries) * pair


def _shot(m: int, start: str, finish: str) -> sp.Expr:
    """The residual on one face of the solution that the package carries there from the other."""
    order = range(m)[:: 1 if start == "left" else -1]
    pair = sp.Matrix(modes.face_mode(start).at(*_FACES[start], lam / sp.sqrt(D[order[0]])))
    for i, j in pairwise(order):
        pair = _onward(start, i, j, lam, pair)
    k = lam / sp.sqrt(D[order[-1]])
    value, slope = modes.shape().at(*pair, k, h[order[-1]])
    return modes.face_residual(start).at(slope / k, value, k, *_FACES[finish])[0]


def _determinant(m: int) -> Claim:
    printed = _conditions([_wave(i, lam, zeta[i], xi[i]) for i in range(m)])
    determinant, flows = (
        printed.det(method="laplace"),
        [gamma[i] * lam / sp.sqrt(D[i]) for i in range(m)],
    )
    from_left = -sp.prod(-theta[i] * flows[i + 1] for i in range(m - 1)) * _shot(m, "left", "right")
    from_right = -sp.prod(-flows[i] for i in range(m - 1)) * _shot(m, "right", "left")
    return Claim(
        f"for m = {m} the package's A(λ) has the printed conditions as its rows, and their determinant is its residual "
        "from either face times a factor without positive zeros",
        [
            Identity("A(λ)", _matrix(m, lam), printed),
            Identity("det A(λ), from the left", from_left, determinant),
            Identity("det A(λ), from the right", from_right, determinant),
        ],
        cites=_CITED,
    )


def _zero_root() -> Claim:
    lines = _conditions([zeta[i] * y + xi[i] for i in range(2)])
    resistance = h[0] / gamma[0] + 1 / H[0] + theta[0] * h[1] / gamma[1]
    stated = (
        gamma[0]
        * gamma[1]
        * (a_L * a_R * resistance + b_L * a_R / gamma[0] + theta[0] * a_L * b_R / gamma[1])
    )
    return Claim(
        "every non-negative root of the determinant is an eigenvalue",
        [
            *(
                Identity(
                    f"the first column of A(0), m = {m}", _matrix(m, sp.S.Zero)[:, 0], [0] * 2 * m
                )
                for m in (1, 2, 3)
            ),
            Lemma("the determinant for straight lines, m = 2", sp.Determinant(lines), stated),
        ],
        Erratum(
            Identity("the determinant for straight lines", stated, 0),
            "λ = 0 is always a root, because the sines vanish there, but it is an eigenvalue only if a_L = a_R = 0",
        ),
        cites=_CITED,
    )


def _orthogonality() -> Claim:
    """By Lagrange's identity the weighted integral is a sum of end terms, and these cancel."""

    def flow(i: int, pairs: list[sp.Matrix]) -> tuple[sp.Expr, sp.Expr]:
        """p D (φ ψ′ − ψ φ′) and p φ ψ in layer i, for the eigenvalues λ and μ."""
        (phi, slope), (other, other_slope) = (
            modes.shape().at(*pair, root / sp.sqrt(D[i]), y)
            for pair, root in zip(pairs, (lam, mu), strict=True)
        )
        weight = sp.prod(theta[:i]) * gamma[i] / D[i]
        return weight * D[i] * (phi * other_slope - other * slope), weight * phi * other

    pairs = [sp.Matrix([zeta[k], xi[k]]) for k in (0, 1)]
    within, product = flow(1, pairs)
    beyond, _ = flow(
        2, [_onward("left", 1, 2, root, pair) for pair, root in zip(pairs, (lam, mu), strict=True)]
    )
    identities = [
        Identity("the flow's slope in a layer", within.diff(y), (lam**2 - mu**2) * product),
        Identity("the flow through an interface", beyond.subs(y, 0), within.subs(y, h[1])),
    ]
    for side, face in _FACES.items():
        meeting = [modes.face_mode(side).at(*face, root / sp.sqrt(D[0])) for root in (lam, mu)]
        identities.append(
            Identity(f"the flow through the {side} face", flow(0, meeting)[0].subs(y, 0), 0)
        )
    return Claim(
        "with the printed weight p, (λ² − μ²) p φ_λ φ_μ is the slope of a continuous flow that vanishes on the faces, "
        "so the eigenfunctions are orthogonal",
        identities,
        cites=_CITED,
    )


def _integrals() -> Claim:
    k, a, b, g, multiple, w, w_n, value, outward = sp.symbols(
        "k a b g c w w_n phi phi_n", positive=True
    )
    phi = _wave(0, k * sp.sqrt(D[0]), zeta[0], xi[0])
    identities = [
        Identity("φ and φ′", modes.shape().at(zeta[0], xi[0], k, y), [phi, phi.diff(y)]),
        Identity("∫φ", modes.content().at(zeta[0], xi[0], k, h[0]), [integral(phi, y, 0, h[0])]),
        Identity("∫φ²", modes.norm().at(zeta[0], xi[0], k, h[0]), [integral(phi**2, y, 0, h[0])]),
    ]
    nearest = (k**2 * b * value - a * outward) / (
        (k * b) ** 2 + a**2
    )  # the projection of (kφ, φ_n) on (kb, −a)
    for side, sign in (("left", -1), ("right", 1)):
        share = modes.face_share(side)
        exact = share.at(multiple * b, -sign * multiple * a, k, a, b, a * w + b * w_n)
        identities += [
            Identity(
                f"the {side} face's term in Green's identity", exact, [multiple * (b * w_n + a * w)]
            ),
            Identity(
                "that term for a rounded φ",
                share.at(value, sign * outward, k, a, b, g),
                [nearest * g],
            ),
        ]
    return Claim(
        "the package's stable forms of the integrals in c_n equal their definitions",
        identities,
        cites=_CITED,
    )


def _growth() -> Claim:
    left, right = sp.symbols("g_0 g_1", real=True)
    growth = D[0] * (left / b_L + right / b_R) / h[0]
    u = growth * (t + y**2 / (2 * D[0])) - left * y / b_L
    faces = [equations.face(side, u, u.diff(y), 0, _FACES[side][1]) for side in _FACES]
    return Claim(
        "a, b ≥ 0 and a + b > 0 keep the solution bounded as t → ∞",
        [
            Identity(f"u_t of u = {u}", equations.rate_of_change(u, y, 0, D[0], 0), u.diff(t)),
            Identity(
                "its data on the faces",
                [faces[0].subs(y, 0), faces[1].subs(y, h[0])],
                [left, right],
            ),
        ],
        Erratum(
            Identity("its constant u_t", u.diff(t), 0),
            "if a_L = a_R = 0, constant data with a net inflow make u grow in proportion to t",
        ),
        cites=("Section 2",),
    )


def claims() -> Iterator[Claim]:
    yield from map(_determinant, (1, 2, 3))
    yield _zero_root()
    yield _orthogonality()
    yield _integrals()
    yield _growth()
