"""The classical solution of Appendix C.

The claims on its eigenvalues are here, and those on its coefficients are in `classical_weight.py`.
"""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.local import D as D_i
from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, y
from multdiff_sym.symbolic.local import h as h_i
from multdiff_sym.symbolic.modes import Slab

from . import classical_weight
from .claim import Claim, Erratum, Identity, Lemma
from .classical_weight import FACES, lam, modes
from .notation import t
from .operations import Named, Operation, called
from .package import equations

# These are indexed as in the paper, by the layers 1 to m. Entry 0 is not used.
D = sp.symbols("D_:4", positive=True)
gamma = sp.symbols("gamma_:4", positive=True)
h = sp.symbols("h_:4", positive=True)
theta = sp.symbols("theta_:4", positive=True)
H = sp.symbols("H_:4", positive=True)
zeta = sp.symbols("zeta_:4", real=True)
xi = sp.symbols("xi_:4", real=True)

_CITES = ("Appendix C",)


class DeterminantOf(Operation):
    """The determinant of a matrix, expanded by minors."""

    def carry_out(self) -> sp.Expr:
        return self.args[0].det(method="laplace")

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\det {printer._print(self.args[0])}"


def claims() -> Iterator[Claim]:
    for m in (2, 1, 3):
        yield determinant(m)
    yield root_at_zero()
    yield classical_weight.orthogonality()
    yield classical_weight.integrals()
    yield boundedness()


def _k(i: int) -> Named:
    """The wavenumber in layer i."""
    return called(f"k_{{{i}}}", lam / sp.sqrt(D[i]))


def _shortened(formula: sp.Basic, m: int) -> sp.Basic:
    """The formula with names for the sine and the cosine of each layer's whole phase."""
    names = {}
    for i in range(1, m + 1):
        for letter, wave in (("S", sp.sin), ("C", sp.cos)):
            names[wave(_k(i) * h[i])] = called(f"{letter}_{{{i}}}", wave(_k(i) * h[i]))
    return formula.xreplace(names)


def _printed_matrix(phi: dict[int, sp.Expr]) -> sp.ImmutableMatrix:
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
    return sp.ImmutableMatrix(rows).jacobian(unknowns)


def _derived_matrix(m: int, eigenvalue: sp.Expr) -> sp.Matrix:
    layers = [Slab(h[i], D[i], gamma[i], theta[i], 1 / H[i]) for i in range(1, m + 1)]
    return modes.matrix(eigenvalue, layers, FACES["left"], FACES["right"])


def _transfer(i: int, j: int) -> sp.Matrix:
    """The package's matrix that takes (ζ, ξ) from layer i to its neighbour j."""
    start = "left" if i < j else "right"
    interface = min(i, j)
    this_layer = (_k(i), h[i], gamma[i])
    next_layer = (_k(j), gamma[j])
    entries = modes.transfer(start).at(*this_layer, *next_layer, theta[interface], 1 / H[interface])
    return sp.Matrix(2, 2, entries)


def _shooting_residual(m: int, start: str, finish: str) -> Named:
    """The residual on one face of the solution that the package carries there from the other."""
    layers = list(range(1, m + 1))
    if start == "right":
        layers.reverse()
    zeta_i, xi_i = modes.face_mode(start).at(*FACES[start], _k(layers[0]))
    for i, j in pairwise(layers):
        zeta_j, xi_j = _transfer(i, j) * sp.Matrix([zeta_i, xi_i])
        zeta_i = called(rf"\zeta_{{{j}}}^{{\mathrm{{pkg}}}}", zeta_j)
        xi_i = called(rf"\xi_{{{j}}}^{{\mathrm{{pkg}}}}", xi_j)
    k = _k(layers[-1])
    value, slope = modes.shape().at(zeta_i, xi_i, k, h[layers[-1]])
    [residual] = modes.face_residual(start).at(slope / k, value, k, *FACES[finish])
    return called(r"r^{\mathrm{pkg}}", _shortened(residual, m))


def determinant(m: int) -> Claim:
    # The wavenumbers get their names after the differentiation.
    k = sp.symbols("k_:4", positive=True)
    phi = {i: zeta[i] * sp.sin(k[i] * y) + xi[i] * sp.cos(k[i] * y) for i in range(1, m + 1)}
    printed = _printed_matrix(phi).xreplace({k[i]: _k(i) for i in phi})
    printed_determinant = called(r"\det \mathbf{A}(\lambda)", DeterminantOf(_shortened(printed, m)))
    # Eliminating a layer takes out the determinant of its two columns in an interface's rows.
    left_factor = -sp.prod(-theta[i] * gamma[i + 1] * _k(i + 1) for i in range(1, m))
    right_factor = -sp.prod(-gamma[i] * _k(i) for i in range(1, m))
    from_left = left_factor * _shooting_residual(m, "left", "right")
    from_right = right_factor * _shooting_residual(m, "right", "left")
    each_entry = r"each entry of the package's $\mathbf{A}(\lambda)$"
    return Claim(
        r"the package's equation for the eigenvalues has the positive roots of $\det "
        r"\mathbf{A}(\lambda) = 0$",
        [
            Identity(each_entry, _derived_matrix(m, lam), printed, is_shown=False),
            Identity("from the left face", from_left, printed_determinant, shows_result=False),
            Identity("the same from the right", from_right, printed_determinant, is_shown=False),
        ],
        cites=_CITES,
        title="the determinant",
        explanation=r"The rows of $\mathbf{A}$ are the factors of $\zeta_1, \xi_1, \dots, \zeta_m, "
        r"\xi_m$ in the printed conditions, from left to right, with the one that holds $H_i$ "
        "divided by it. The package instead carries a solution from one face through the "
        "interfaces, and finds the residual $r$ of the condition on the other face. The two differ "
        "by a factor without positive zeros.",
        case=f"$m = {m}$",
    )


def root_at_zero() -> Claim:
    """A(0) has a column of zeros. But for λ = 0 an eigenfunction consists of straight lines."""
    at_zero = DeterminantOf(sp.ImmutableMatrix(_derived_matrix(1, sp.S.Zero)))
    identities = [Identity(r"$\det \mathbf{A}(0)$ for one layer", at_zero, 0)]
    label = r"the first column of $\mathbf{A}(0)$ is zero for $m = 1, 2, 3$"
    for m in (1, 2, 3):
        column = _derived_matrix(m, sp.S.Zero)[:, 0]
        identities.append(Identity(label, column, [0] * (2 * m), is_shown=False))

    def for_lines(m: int) -> DeterminantOf:
        return DeterminantOf(_printed_matrix({i: zeta[i] * y + xi[i] for i in range(1, m + 1)}))

    for_one = -(a_L * a_R * h[1] + a_L * b_R + a_R * b_L)
    resistance = h[1] / gamma[1] + 1 / H[1] + theta[1] * h[2] / gamma[2]
    from_faces = b_L * a_R / gamma[1] + theta[1] * a_L * b_R / gamma[2]
    for_two = gamma[1] * gamma[2] * (a_L * a_R * resistance + from_faces)
    identities.append(Lemma("the determinant for a straight line", for_lines(1), for_one))
    identities.append(Lemma("the same for two layers", for_lines(2), for_two))
    return Claim(
        r"the eigenvalues are the non-negative roots of $\det \mathbf{A}(\lambda) = 0$",
        identities,
        Erratum(
            Identity("unless $a_L = a_R = 0$, no straight line is an eigenfunction", for_one, 0),
            r"$\lambda = 0$ is always a root, because the sines vanish there, but it is an "
            "eigenvalue only if $a_L = a_R = 0$",
        ),
        cites=_CITES,
        title="the root at zero",
        explanation=r"At $\lambda = 0$ the printed form of $\phi_i$ loses its sine, so the columns "
        r"of the $\zeta_i$ vanish. The true solutions of $\phi_i'' = 0$ are the lines $\zeta_i (x "
        r"- l_{i-1}) + \xi_i$. The same conditions on these give a determinant whose terms all "
        "have one sign.",
    )


def boundedness() -> Claim:
    """The counterexample is a single layer between two Neumann faces with constant data."""
    g_0, g_m = sp.symbols("g_0 g_m", real=True)
    growth_rate = called(r"\kappa", D_i * (g_0 / b_L + g_m / b_R) / h_i)
    u = called("U", growth_rate * (t + y**2 / (2 * D_i)) - g_0 * y / b_L)
    unknown = sp.Function("u")(y)
    diffusion = equations.rate_of_change(unknown, y, 0, D_i, 0).xreplace({unknown: u})
    left = sp.Subs(equations.face("left", u, sp.Derivative(u, y), 0, b_L), y, 0)
    right = sp.Subs(equations.face("right", u, sp.Derivative(u, y), 0, b_R), y, h_i)
    growth = sp.Derivative(u, t)
    return Claim(
        "with non-negative coefficients, $a_L + b_L > 0$ and $a_R + b_R > 0$, the solution "
        r"stays bounded as $t \to \infty$",
        [
            Identity("$U$ solves (2)", diffusion, growth),
            Identity("it meets (4) and (5)", [left, right], [g_0, g_m]),
        ],
        Erratum(
            Identity(r"$U$ grows at the constant rate $\kappa$", growth, 0),
            "if $a_L = a_R = 0$, constant data with a net inflow make $u$ grow in proportion to "
            "$t$",
        ),
        cites=("Section 2",),
        title="the solution need not stay bounded",
        explanation="A counterexample is one layer ($i = m = 1$) with $a_L = a_R = 0$, positive "
        r"$b_L$ and $b_R$, and constant data for which $g_0/b_L + g_m/b_R \ne 0$.",
    )
