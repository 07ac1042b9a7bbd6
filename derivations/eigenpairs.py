"""The local eigenvalues and eigenfunctions.

The paper cites these from earlier work, so the stated forms are the textbook ones.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import Kind, h, lam, n, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import KINDS, named, on_spectrum

other, other_index = sp.Symbol("lambda_k", positive=True), sp.Symbol("k", integer=True, nonnegative=True)

_EXPLICIT: dict[Kind, tuple[sp.Expr, sp.Expr]] = {
    ("flux", "flux"): (n * sp.pi / h, sp.cos(lam * y)),
    ("value", "flux"): ((2 * n + 1) * sp.pi / (2 * h), sp.sin(lam * y)),
    ("flux", "value"): ((2 * n + 1) * sp.pi / (2 * h), sp.cos(lam * y)),
    ("value", "value"): ((n + 1) * sp.pi / h, sp.sin(lam * y)),
}


def _eigenvalues(kind: Kind) -> Claim:
    """The determinant of the two end conditions vanishes just where the derived equation holds for some n."""
    left_a, left_b, right_a, right_b = local.walls(kind)
    determinant = sp.Matrix([local.end_data(kind, wave(lam * y)) for wave in (sp.cos, sp.sin)]).det()
    heights = sp.sqrt(left_a**2 + (left_b * lam) ** 2) * sp.sqrt(right_a**2 + (right_b * lam) ** 2)
    equation = local.eigenvalue_equation(kind)
    rise = h + sum(a * b / (a**2 + (b * lam) ** 2) for a, b in ((left_a, left_b), (right_a, right_b)))
    identities = [
        Identity("the determinant", -heights * sp.expand_trig(sp.sin(equation.subs(n, 0))), determinant),
        Identity("the slope of the equation", equation.diff(lam), rise),
    ]
    if kind in _EXPLICIT:
        identities += [
            Identity("λ_n", local.eigenvalue(kind), _EXPLICIT[kind][0]),
            Identity("φ_n", local.mode(kind).function, sp.sqrt(2 / h) * _EXPLICIT[kind][1]),
        ]
    return Claim(f"{named(kind)}: the eigenvalue equation rises, and has all the positive eigenvalues", identities)


def _eigenfunctions(kind: Kind) -> Claim:
    mode = local.mode(kind)
    phi, (left, right) = mode.shape, local.end_data(kind, mode.shape)
    product = integral(phi * phi.xreplace({lam: other}), y, 0, h)
    from_right = mode.far[0] * sp.cos(lam * (h - y)) + mode.far[1] * sp.sin(lam * (h - y))
    identities = [
        Identity("−φ''", -mode.function.diff(y, 2), lam**2 * mode.function),
        Identity("the left condition", left, 0),
        Identity("the right condition", on_spectrum(right, kind), 0),
        Identity("the squared norm", mode.norm, on_spectrum(integral(phi**2, y, 0, h), kind)),
        Identity("∫φ_n φ_k", on_spectrum(on_spectrum(product, kind), kind, other, other_index), 0),
        Identity("φ seen from the right", on_spectrum(from_right * sp.sqrt(mode.norm), kind), phi),
    ]
    return Claim(f"{named(kind)}: the eigenfunctions meet their equation and ends, and are orthonormal", identities)


def _zero_mode() -> Claim:
    identities = []
    for kind in KINDS:
        left_a, left_b, right_a, right_b = local.walls(kind)
        lines = sp.Matrix([local.end_data(kind, line) for line in (sp.S.One, y)]).det()
        mode = local.zero_mode(kind)
        identities += [
            Identity("the determinant for straight lines", lines, left_a * (right_a * h + right_b) + right_a * left_b),
            Identity(f"the number of zero modes, {named(kind)}", int(mode is not None), int(lines == 0)),
        ]
        if mode is not None:
            overlap = on_spectrum(integral(mode.function * local.mode(kind).function, y, 0, h), kind)
            identities += [
                Identity("φ_0", mode.function, 1 / sp.sqrt(h)),
                Identity("φ_0 seen from the right", mode.far[0] + mode.far[1] * y, 1 / sp.sqrt(h)),
                Identity("∫φ_0 φ_n", overlap, 0),
            ]
    return Claim("only a Neumann-Neumann layer has a zero mode, 1/√h, and it is orthogonal to the rest", identities)


def claims() -> Iterator[Claim]:
    for kind in KINDS:
        yield _eigenvalues(kind)
        yield _eigenfunctions(kind)
    yield _zero_mode()
