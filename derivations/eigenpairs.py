"""The local eigenvalues and eigenfunctions.

The paper cites these from earlier work, so the stated forms are the textbook ones.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import Ends, h, lam, n, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import ENDS, at_eigenvalue, face_coefficients, named, phase_factor
from .package import local

lam_k = sp.Symbol("lambda_k", positive=True)  # a second eigenvalue, with the index k
k = sp.Symbol("k", integer=True, nonnegative=True)

_CITES = ("Section 3.2",)

# λ_n and the eigenfunction of unit amplitude, for the pairs of ends that have them in closed form.
_TEXTBOOK: dict[Ends, tuple[sp.Expr, sp.Expr]] = {
    ("Neumann", "Neumann"): (n * sp.pi / h, sp.cos(lam * y)),
    ("Dirichlet", "Neumann"): ((2 * n + 1) * sp.pi / (2 * h), sp.sin(lam * y)),
    ("Neumann", "Dirichlet"): ((2 * n + 1) * sp.pi / (2 * h), sp.cos(lam * y)),
    ("Dirichlet", "Dirichlet"): ((n + 1) * sp.pi / h, sp.sin(lam * y)),
}


def claims() -> Iterator[Claim]:
    for ends in ENDS:
        yield eigenvalues(ends)
        yield eigenfunctions(ends)
    yield zero_mode()


def eigenvalues(ends: Ends) -> Claim:
    """The package's equations F_n(λ) = 0 give every positive eigenvalue, each once.

    λ is an eigenvalue if the determinant of the two end conditions on cos λy and sin λy vanishes.
    That is a non-zero multiple of sin F_0, and F_n = F_0 − nπ. So it vanishes just where some F_n
    does. Each F_n has a positive slope, and so at most one root.
    """
    conditions = [local.end_data(ends, sp.cos(lam * y)), local.end_data(ends, sp.sin(lam * y))]
    determinant = sp.Matrix(conditions).det()
    F_n = local.eigenvalue_equation(ends)
    F_0 = F_n.subs(n, 0)
    sin_F_0 = (phase_factor(F_0) - phase_factor(-F_0)) / (2 * sp.I)

    multiple = -sp.prod(sp.sqrt(a**2 + (b * lam) ** 2) for a, b in face_coefficients(ends))
    slope = h + sum(a * b / (a**2 + (b * lam) ** 2) for a, b in face_coefficients(ends))
    identities = [
        Identity("the determinant", multiple * sin_F_0, determinant),
        Identity("the equation of λ_n less that of λ_0", F_n - F_0, -n * sp.pi),
        Identity("the slope of the equation", F_n.diff(lam), slope),
    ]
    if ends in _TEXTBOOK:
        eigenvalue, wave = _TEXTBOOK[ends]
        identities.append(Identity("λ_n", local.eigenvalue(ends), eigenvalue))
        identities.append(Identity("φ_n", local.mode(ends).function, sp.sqrt(2 / h) * wave))
    return Claim(
        f"{named(ends)}: the ends' determinant is a multiple of the sine of the eigenvalue "
        "equation, which rises",
        identities,
        cites=_CITES,
    )


def eigenfunctions(ends: Ends) -> Claim:
    """`phi` is the paper's φ, before it is normalised, and `phi_hat` is its φ̂."""
    mode = local.mode(ends)
    phi = mode.shape
    phi_hat = mode.function
    left, right = local.end_data(ends, phi)
    squared_norm = at_eigenvalue(integral(phi**2, y, 0, h), ends)
    overlap = integral(phi * phi.xreplace({lam: lam_k}), y, 0, h)
    overlap = at_eigenvalue(at_eigenvalue(overlap, ends), ends, lam_k, k)
    return Claim(
        f"{named(ends)}: the eigenfunctions meet their equation and ends, and are orthonormal",
        [
            Identity("−φ''", -phi_hat.diff(y, 2), lam**2 * phi_hat),
            Identity("the two conditions", [left, at_eigenvalue(right, ends)], [0, 0]),
            Identity("the squared norm", mode.norm, squared_norm),
            Identity("∫φ_n φ_k", overlap, 0),
            Identity("φ times its norm", phi_hat * sp.sqrt(mode.norm), phi),
            Identity("φ seen from the right", at_eigenvalue(mode.from_right, ends), phi_hat),
        ],
        cites=_CITES,
    )


def zero_mode() -> Claim:
    """λ = 0 is an eigenvalue if the determinant of the end conditions on 1 and y vanishes."""
    identities = []
    for ends in ENDS:
        determinant = sp.Matrix([local.end_data(ends, sp.S.One), local.end_data(ends, y)]).det()
        mode = local.zero_mode(ends)
        phi_0 = mode.function if mode else 0

        (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
        stated_determinant = left_a * (right_a * h + right_b) + right_a * left_b
        stated_phi_0 = 1 / sp.sqrt(h) if stated_determinant == 0 else 0
        label = f"{named(ends)}: the determinant for straight lines, and φ_0 if there is one"
        identities.append(Identity(label, [determinant, phi_0], [stated_determinant, stated_phi_0]))
        if mode:
            from_right = mode.far[0] + mode.far[1] * y
            overlap = at_eigenvalue(integral(phi_0 * local.mode(ends).function, y, 0, h), ends)
            identities.append(Identity("φ_0 seen from the right", from_right, 1 / sp.sqrt(h)))
            identities.append(Identity("∫φ_0 φ_n", overlap, 0))
    return Claim(
        "only a Neumann-Neumann layer has a zero mode, 1/√h, and it is orthogonal to the rest",
        identities,
        cites=_CITES,
    )
