"""The local eigenvalues and eigenfunctions.

The paper cites these from earlier work, so the stated forms are the textbook ones.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import Ends, h, lam, n, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import ENDS, face_coefficients, named, on_spectrum, phase_factor
from .package import local

other, other_index = (
    sp.Symbol("lambda_k", positive=True),
    sp.Symbol("k", integer=True, nonnegative=True),
)

_CITED = ("Section 3.2",)
_EXPLICIT: dict[Ends, tuple[sp.Expr, sp.Expr]] = {
    ("Neumann", "Neumann"): (n * sp.pi / h, sp.cos(lam * y)),
    ("Dirichlet", "Neumann"): ((2 * n + 1) * sp.pi / (2 * h), sp.sin(lam * y)),
    ("Neumann", "Dirichlet"): ((2 * n + 1) * sp.pi / (2 * h), sp.cos(lam * y)),
    ("Dirichlet", "Dirichlet"): ((n + 1) * sp.pi / h, sp.sin(lam * y)),
}


def _eigenvalues(ends: Ends) -> Claim:
    """The determinant of the two end conditions vanishes just where the derived equation holds for some n."""
    (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
    determinant = sp.Matrix(
        [local.end_data(ends, wave(lam * y)) for wave in (sp.cos, sp.sin)]
    ).det()
    heights = sp.sqrt(left_a**2 + (left_b * lam) ** 2) * sp.sqrt(right_a**2 + (right_b * lam) ** 2)
    equation = local.eigenvalue_equation(ends)
    first = equation.subs(n, 0)
    rise = h + sum(
        a * b / (a**2 + (b * lam) ** 2) for a, b in ((left_a, left_b), (right_a, right_b))
    )
    identities = [
        Identity(
            "the determinant",
            -heights * (phase_factor(first) - phase_factor(-first)) / (2 * sp.I),
            determinant,
        ),
        Identity("the equation of λ_n less that of λ_0", equation - first, -n * sp.pi),
        Identity("the slope of the equation", equation.diff(lam), rise),
    ]
    if ends in _EXPLICIT:
        identities += [
            Identity("λ_n", local.eigenvalue(ends), _EXPLICIT[ends][0]),
            Identity("φ_n", local.mode(ends).function, sp.sqrt(2 / h) * _EXPLICIT[ends][1]),
        ]
    return Claim(
        f"{named(ends)}: the ends' determinant is a multiple of the sine of the eigenvalue equation, which rises",
        identities,
        cites=_CITED,
    )


def _eigenfunctions(ends: Ends) -> Claim:
    mode = local.mode(ends)
    phi, (left, right) = mode.shape, local.end_data(ends, mode.shape)
    product = integral(phi * phi.xreplace({lam: other}), y, 0, h)
    identities = [
        Identity("−φ''", -mode.function.diff(y, 2), lam**2 * mode.function),
        Identity("the two conditions", [left, on_spectrum(right, ends)], [0, 0]),
        Identity("the squared norm", mode.norm, on_spectrum(integral(phi**2, y, 0, h), ends)),
        Identity("∫φ_n φ_k", on_spectrum(on_spectrum(product, ends), ends, other, other_index), 0),
        Identity("φ times its norm", mode.function * sp.sqrt(mode.norm), phi),
        Identity("φ seen from the right", on_spectrum(mode.from_right, ends), mode.function),
    ]
    return Claim(
        f"{named(ends)}: the eigenfunctions meet their equation and ends, and are orthonormal",
        identities,
        cites=_CITED,
    )


def _zero_mode() -> Claim:
    identities = []
    for ends in ENDS:
        (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
        lines = sp.Matrix([local.end_data(ends, line) for line in (sp.S.One, y)]).det()
        mode = local.zero_mode(ends)
        stated = left_a * (right_a * h + right_b) + right_a * left_b
        found = [lines, mode.function if mode else 0]
        label = f"{named(ends)}: the determinant for straight lines, and φ_0 if there is one"
        identities.append(Identity(label, found, [stated, 1 / sp.sqrt(h) if stated == 0 else 0]))
        if mode is not None:
            overlap = on_spectrum(
                integral(mode.function * local.mode(ends).function, y, 0, h), ends
            )
            identities += [
                Identity("φ_0 seen from the right", mode.far[0] + mode.far[1] * y, 1 / sp.sqrt(h)),
                Identity("∫φ_0 φ_n", overlap, 0),
            ]
    return Claim(
        "only a Neumann-Neumann layer has a zero mode, 1/√h, and it is orthogonal to the rest",
        identities,
        cites=_CITED,
    )


def claims() -> Iterator[Claim]:
    for ends in ENDS:
        yield _eigenvalues(ends)
        yield _eigenfunctions(ends)
    yield _zero_mode()
