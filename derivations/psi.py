"""The ψ functions of Appendix A.

The paper's are in the global x, on [l, l + h]; the package's are in y = x − l.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .notation import ENDS, gamma, named, x

start = sp.Symbol("l", real=True)
end = start + h
_RISING, _FALLING = x * (x - 2 * start) / (2 * h), x * (2 * end - x) / (2 * h)
_INTERFACE_LEFT, _INTERFACE_RIGHT = {b_L: -gamma}, {b_R: gamma}

# The layer, its pairs, which of its ends are interfaces, and the printed ψ_1 and ψ_2.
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
    ("the last layer, a_R = 0", [("Neumann", "Neumann")], _INTERFACE_LEFT, (_FALLING / gamma, _RISING / b_R)),
    (
        "the last layer, a_R ≠ 0",
        [("Neumann", "Robin"), ("Neumann", "Dirichlet")],
        _INTERFACE_LEFT,
        ((a_R * (x - end) - b_R) / (gamma * a_R), 1 / a_R),
    ),
]


def _conditions(ends: Ends, pair: tuple[sp.Expr, ...], interfaces: dict[sp.Symbol, sp.Expr]) -> Iterator[Identity]:
    """Unit data at one end and none at the other, for ψ in y."""
    left_a, left_b, right_a, right_b = (factor.xreplace(interfaces) for factor in local.coefficients(ends))
    for k, psi in enumerate(pair, 1):
        yield Identity(f"g_L of ψ_{k}", (left_a * psi - left_b * psi.diff(y)).subs(y, 0), int(k == 1))
        yield Identity(f"g_R of ψ_{k}", (right_a * psi + right_b * psi.diff(y)).subs(y, h), int(k == 2))


def claims() -> Iterator[Claim]:
    for layer, pairs, interfaces, printed in _PRINTED:
        conditions: list[Identity] = []
        sameness = []
        for ends in pairs:
            absent = {
                factor: sp.S.Zero
                for factor, value in zip(local.COEFFICIENTS, local.coefficients(ends), strict=True)
                if value == 0
            }
            theirs = tuple(psi.xreplace(absent) for psi in printed)
            conditions += _conditions(ends, tuple(psi.subs(x, start + y) for psi in theirs), interfaces)
            for k, (ours, psi) in enumerate(zip(local.psi(ends), theirs, strict=True), 1):
                constant = psi.subs(x, start) if local.zero_mode(ends) else 0
                sameness.append(Identity(f"ψ_{k}", ours.xreplace(interfaces).subs(y, x - start) + constant, psi))
        freedom = " up to a constant, which the zero mode takes up" if local.zero_mode(pairs[0]) else ""
        yield Claim(f"the printed ψ of {layer} meet their boundary conditions", conditions)
        yield Claim(f"the printed ψ of {layer} equal the derived ones{freedom}", sameness)
    for ends in ENDS:
        yield Claim(
            f"the derived ψ of a single {named(ends)} layer meet their boundary conditions",
            list(_conditions(ends, local.psi(ends), {})),
        )
