"""The local eigenvalues and eigenfunctions.

The paper cites these from earlier work, so the stated forms are the textbook ones.
"""

from collections.abc import Iterator

import sympy as sp
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.local import Ends, h, lam, n, y

from .claim import Claim, Identity
from .notation import ENDS, at_eigenvalue, face_coefficients, named, phase_factor
from .operations import AtEigenvalue, Operation, Residual, called, substituting, using_eigenvalue
from .package import local

trial = sp.Symbol("lambda", positive=True)  # a number that may or may not be an eigenvalue
lam_k = sp.Symbol(r"\lambda_{i,k}", positive=True)  # a second eigenvalue, with the index k
k = sp.Symbol("k", integer=True, nonnegative=True)

_CITES = ("Section 3.2",)

# λ_n and the eigenfunction of unit amplitude, for the pairs of ends that have them in closed form.
_TEXTBOOK: dict[Ends, tuple[sp.Expr, sp.Expr]] = {
    ("Neumann", "Neumann"): (n * sp.pi / h, sp.cos(lam * y)),
    ("Dirichlet", "Neumann"): ((2 * n + 1) * sp.pi / (2 * h), sp.sin(lam * y)),
    ("Neumann", "Dirichlet"): ((2 * n + 1) * sp.pi / (2 * h), sp.cos(lam * y)),
    ("Dirichlet", "Dirichlet"): ((n + 1) * sp.pi / h, sp.sin(lam * y)),
}


class _Determinant(Operation):
    """The determinant of a 2 × 2 matrix, whose four arguments are its entries row by row."""

    def carry_out(self) -> sp.Expr:
        a, b, c, d = self.args
        return a * d - b * c

    def _latex(self, printer: LatexPrinter) -> str:
        a, b, c, d = map(printer._print, self.args)
        return rf"\begin{{vmatrix}} {a} & {b} \\ {c} & {d} \end{{vmatrix}}"


class _Sine(Operation):
    """The sine of a sum that holds arctangents, which the addition theorem makes algebraic."""

    def carry_out(self) -> sp.Expr:
        [angle] = self.args
        return (phase_factor(angle) - phase_factor(-angle)) / (2 * sp.I)

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\sin {printer._print(self.args[0])}"


class _AtTwoEigenvalues(AtEigenvalue):
    """A formula in which the equations of both λ_n and λ_k are used."""

    def carry_out(self) -> sp.Expr:
        _, left, right = self.args
        return at_eigenvalue(super().carry_out(), (left.name, right.name), lam_k, k)


def claims() -> Iterator[Claim]:
    for ends in ENDS:
        yield eigenvalues(ends)
        yield eigenfunctions(ends)
    yield zero_mode()


def _determinant(ends: Ends, first: sp.Expr, second: sp.Expr) -> _Determinant:
    """That of the package's end conditions, a row for each, on two functions of y."""
    first_left, first_right = local.end_data(ends, first)
    second_left, second_right = local.end_data(ends, second)
    return _Determinant(first_left, second_left, first_right, second_right)


def eigenvalues(ends: Ends) -> Claim:
    equation = local.eigenvalue_equation(ends).xreplace({lam: trial})
    F_n = called(r"F_{n}(\lambda)", equation)
    F_0 = called(r"F_{0}(\lambda)", equation.subs(n, 0))
    determinant = _determinant(ends, sp.cos(trial * y), sp.sin(trial * y))
    multiple = -sp.prod(sp.sqrt(a**2 + (b * trial) ** 2) for a, b in face_coefficients(ends))
    slope = h + sum(a * b / (a**2 + (b * trial) ** 2) for a, b in face_coefficients(ends))
    identities = [
        Identity("the determinant", determinant, multiple * _Sine(F_0), shows_result=False),
        Identity(r"the equations differ by multiples of $\pi$", Residual(F_n, F_0), -n * sp.pi),
        Identity("each has a positive slope", sp.Derivative(F_n, trial), slope),
    ]
    if ends in _TEXTBOOK:
        eigenvalue, wave = _TEXTBOOK[ends]
        derived = local.mode(ends).function
        identities.append(Identity("the textbook eigenvalue", local.eigenvalue(ends), eigenvalue))
        identities.append(Identity("the textbook eigenfunction", derived, sp.sqrt(2 / h) * wave))
    return Claim(
        r"the package's equations $F_n(\lambda) = 0$ give every positive eigenvalue, once each",
        identities,
        cites=_CITES,
        title="the eigenvalues",
        explanation=r"A number $\lambda > 0$ is an eigenvalue just when the two boundary "
        r"conditions, applied to $\cos \lambda (x - l_{i-1})$ and $\sin \lambda (x - l_{i-1})$, "
        r"have a zero determinant. That is a non-zero multiple of $\sin F_0$, so it vanishes just "
        r"where some $F_n$ does, and a rising $F_n$ has at most one root. That $n \ge 0$ is "
        r"enough follows from $F_0 > -\pi$, which is not mechanised. Without a Robin end, the "
        "eigenvalues and eigenfunctions are also compared with their textbook closed forms.",
        case=f"{named(ends)} ends",
    )


def eigenfunctions(ends: Ends) -> Claim:
    mode = local.mode(ends)
    phi = called(r"\phi_{i,n}", mode.shape)
    phi_hat = called(r"\hat{\phi}_{i,n}", mode.function)
    norm = called(r"\|\phi_{i,n}\|_{2}", sp.sqrt(mode.norm))
    phi_k = called(r"\phi_{i,k}", mode.shape.xreplace({lam: lam_k}))

    (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
    left = substituting(left_a * phi - left_b * sp.Derivative(phi, y), {y: 0})
    right = substituting(right_a * phi + right_b * sp.Derivative(phi, y), {y: h})
    square = using_eigenvalue(sp.Integral(phi**2, (y, 0, h)), ends)
    overlap = _AtTwoEigenvalues(*using_eigenvalue(sp.Integral(phi * phi_k, (y, 0, h)), ends).args)
    from_right = using_eigenvalue(mode.from_right, ends)
    return Claim(
        "the package's eigenfunctions meet their equation and their boundary conditions, and are "
        "orthonormal",
        [
            Identity("the equation", -sp.Derivative(phi, y, 2), lam**2 * phi, shows_result=False),
            Identity("the boundary conditions", [left, using_eigenvalue(right, ends)], [0, 0]),
            Identity(r"orthogonality, for $k \ne n$", overlap, 0),
            Identity("the package's norm", square, norm**2, shows_result=False),
            Identity(
                r"that its $\hat{\phi}_{i,n}$ is $\phi_{i,n}$ over that norm",
                phi_hat * norm,
                phi,
                is_shown=False,
            ),
            Identity(
                "its second form, which is written from the right end",
                from_right,
                phi_hat,
                is_shown=False,
            ),
        ],
        cites=_CITES,
        title="the eigenfunctions",
        explanation=r"After each derivative or integral is carried out, $F_n(\lambda_{i,n}) = 0$ "
        r"is used to remove the sines and cosines of $\lambda_{i,n} h_i$. That the eigenfunctions "
        "are complete is Sturm-Liouville theory, and is assumed.",
        case=f"{named(ends)} ends",
    )


def zero_mode() -> Claim:
    identities = []
    for ends in sorted(ENDS, key=lambda ends: ends != ("Robin", "Robin")):
        determinant = _determinant(ends, sp.S.One, y)
        (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
        stated = sp.expand(left_a * (right_a * h + right_b) + right_a * left_b)
        if ends == ("Robin", "Robin"):
            identities.append(Identity("the determinant for general ends", determinant, stated))

        mode = local.zero_mode(ends)
        found = [determinant, mode.function if mode else 0]
        expected = [stated, 1 / sp.sqrt(h) if stated == 0 else 0]
        label = "for all nine pairs of ends, that the package has this mode just when it should"
        identities.append(Identity(label, found, expected, is_shown=False))
        if mode:
            identities += _constant_mode(ends)
    return Claim(
        r"$\lambda = 0$ is an eigenvalue only between two Neumann ends, and its eigenfunction is "
        "a constant that is orthogonal to the others",
        identities,
        cites=_CITES,
        title="the zero eigenvalue",
        explanation=r"For $\lambda = 0$ the boundary conditions are applied to $1$ and "
        "$x - l_{i-1}$. No coefficient is negative, and $a + b > 0$ at each end. So their "
        "determinant vanishes only if $a_L = a_R = 0$, as in a middle layer.",
    )


def _constant_mode(ends: Ends) -> list[Identity]:
    mode = local.zero_mode(ends)
    phi_0 = called(r"\hat{\phi}_{i,0}", mode.function)
    overlap = using_eigenvalue(sp.Integral(phi_0 * local.mode(ends).shape, (y, 0, h)), ends)
    from_right = mode.far[0] + mode.far[1] * y
    return [
        Identity(
            r"orthogonality to the other modes, which have $\lambda_{i,n} = n \pi/h_i$", overlap, 0
        ),
        Identity("its form from the right end", from_right, 1 / sp.sqrt(h), is_shown=False),
    ]
