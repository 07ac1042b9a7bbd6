"""The ψ functions of Appendix A.

The paper's are in the global x, on [l, l + h]; the package's are in y = x − l.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .notation import ENDS, face_coefficients, gamma, named, x
from .package import equations, local

start = sp.Symbol("l", real=True)
end = start + h
_RISING, _FALLING = x * (x - 2 * start) / (2 * h), x * (2 * end - x) / (2 * h)
_INTERFACE_LEFT, _INTERFACE_RIGHT = {b_L: -gamma}, {b_R: gamma}

# The layer, its pairs of ends, which of its ends are interfaces, and the printed ψ_1 and ψ_2.
_PRINTED: list[tuple[str, list[Ends], dict[sp.Symbol, sp.Expr], tuple[sp.Expr, sp.Expr]]] = [
    (
        "the first layer, a_L = 0",
        [("Neumann", "Neumann")],
        _INTERFACE_RIGHT,
        (x * (x - 2 * end) / (2 * b_L * h), _RISING / gamma),
    ),
    (
        "the first layer, a_L ≠ 0",
        [("Robin", "Neumann"), ("Dirichlet", "Neumann")],
        _INTERFACE_RIGHT,
        (1 / a_L, (a_L * (x - start) + b_L) / (gamma * a_L)),
    ),
    (
        "a middle layer",
        [("Neumann", "Neumann")],
        _INTERFACE_LEFT | _INTERFACE_RIGHT,
        (_FALLING / gamma, _RISING / gamma),
    ),
    (
        "the last layer, a_R = 0",
        [("Neumann", "Neumann")],
        _INTERFACE_LEFT,
        (_FALLING / gamma, _RISING / b_R),
    ),
    (
        "the last layer, a_R ≠ 0",
        [("Neumann", "Robin"), ("Neumann", "Dirichlet")],
        _INTERFACE_LEFT,
        ((a_R * (x - end) - b_R) / (gamma * a_R), 1 / a_R),
    ),
]


def _printed(
    layer: str, pairs: list[Ends], interfaces: dict[sp.Symbol, sp.Expr], printed: Any
) -> Iterator[Claim]:
    conditions, sameness = [], []
    for ends in pairs:
        factors = sp.Matrix(face_coefficients(ends)).xreplace(interfaces)
        absent = {
            symbol: sp.S.Zero
            for symbol in (b_L, b_R)
            if not sp.Matrix(face_coefficients(ends)).has(symbol)
        }
        theirs = [psi.xreplace(absent) for psi in printed]
        data = [
            equations.face(side, psi, psi.diff(x), *factors[row, :]).subs(x, edge)
            for psi in theirs
            for row, (side, edge) in enumerate((("left", start), ("right", end)))
        ]
        conditions.append(
            Identity(f"g_L and g_R of ψ_1 and of ψ_2, {named(ends)}", data, [1, 0, 0, 1])
        )
        for k, (ours, psi) in enumerate(zip(local.psi(ends), theirs, strict=True), 1):
            constant = psi.subs(x, start) if local.zero_mode(ends) else 0
            sameness.append(
                Identity(f"ψ_{k}", ours.xreplace(interfaces).subs(y, x - start) + constant, psi)
            )
    freedom = " up to a constant" if local.zero_mode(pairs[0]) else ""
    cites = (17, 18, "Appendix A") if pairs[0] == ("Robin", "Neumann") else ("Appendix A",)
    yield Claim(
        f"the printed ψ of {layer} meet the package's boundary conditions", conditions, cites=cites
    )
    yield Claim(f"the printed ψ of {layer} equal the package's{freedom}", sameness, cites=cites)


def _derived() -> Claim:
    identities = []
    for ends in ENDS:
        (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
        data = []
        for psi in local.psi(ends):
            data.append((left_a * psi - left_b * psi.diff(y)).subs(y, 0))
            data.append((right_a * psi + right_b * psi.diff(y)).subs(y, h))
        identities.append(
            Identity(f"g_L and g_R of ψ_1 and of ψ_2, {named(ends)}", data, [1, 0, 0, 1])
        )
    return Claim(
        "the package's ψ have unit data at one end and none at the other, for all ends",
        identities,
        cites=(19,),
    )


def claims() -> Iterator[Claim]:
    for row in _PRINTED:
        yield from _printed(*row)
    yield _derived()
