"""The ψ functions of Appendix A.

The paper's are in the global x, on [l, l + h]; the package's are in y = x − l.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .notation import (
    ENDS,
    INTERFACE_ON_LEFT,
    INTERFACE_ON_RIGHT,
    absent_coefficients,
    face_coefficients,
    gamma,
    named,
    x,
)
from .package import equations, local

start = sp.Symbol("l", real=True)  # the paper's l_(i−1)
end = start + h  # its l_i

_UNIT_DATA = [1, 0, 0, 1]  # g_L and g_R of ψ_1, and then of ψ_2


class PrintedCase(NamedTuple):
    """One case of Appendix A."""

    layer: str
    covers: list[Ends]
    interfaces: dict[sp.Symbol, sp.Expr]  # the b of each end that is an interface
    psi_1: sp.Expr
    psi_2: sp.Expr
    cites: tuple[int | str, ...] = ("Appendix A",)


APPENDIX_A = [
    PrintedCase(
        "the first layer, a_L = 0",
        [("Neumann", "Neumann")],
        INTERFACE_ON_RIGHT,
        psi_1=x * (x - 2 * end) / (2 * b_L * h),
        psi_2=x * (x - 2 * start) / (2 * gamma * h),
    ),
    PrintedCase(
        "the first layer, a_L ≠ 0",
        [("Robin", "Neumann"), ("Dirichlet", "Neumann")],
        INTERFACE_ON_RIGHT,
        psi_1=1 / a_L,
        psi_2=(a_L * (x - start) + b_L) / (gamma * a_L),
        cites=(17, 18, "Appendix A"),
    ),
    PrintedCase(
        "a middle layer",
        [("Neumann", "Neumann")],
        INTERFACE_ON_LEFT | INTERFACE_ON_RIGHT,
        psi_1=x * (2 * end - x) / (2 * gamma * h),
        psi_2=x * (x - 2 * start) / (2 * gamma * h),
    ),
    PrintedCase(
        "the last layer, a_R = 0",
        [("Neumann", "Neumann")],
        INTERFACE_ON_LEFT,
        psi_1=x * (2 * end - x) / (2 * gamma * h),
        psi_2=x * (x - 2 * start) / (2 * b_R * h),
    ),
    PrintedCase(
        "the last layer, a_R ≠ 0",
        [("Neumann", "Robin"), ("Neumann", "Dirichlet")],
        INTERFACE_ON_LEFT,
        psi_1=(a_R * (x - end) - b_R) / (gamma * a_R),
        psi_2=1 / a_R,
    ),
]


def claims() -> Iterator[Claim]:
    for case in APPENDIX_A:
        yield printed_psi_meet_conditions(case)
        yield printed_psi_equal_derived(case)
    yield derived_psi_meet_conditions()


def _printed_psi(case: PrintedCase, ends: Ends) -> list[sp.Expr]:
    return [psi.xreplace(absent_coefficients(ends)) for psi in (case.psi_1, case.psi_2)]


def printed_psi_meet_conditions(case: PrintedCase) -> Claim:
    identities = []
    for ends in case.covers:
        left, right = sp.Tuple(*face_coefficients(ends)).xreplace(case.interfaces)
        data = []
        for psi in _printed_psi(case, ends):
            data.append(equations.face("left", psi, psi.diff(x), *left).subs(x, start))
            data.append(equations.face("right", psi, psi.diff(x), *right).subs(x, end))
        label = f"g_L and g_R of ψ_1 and of ψ_2, {named(ends)}"
        identities.append(Identity(label, data, _UNIT_DATA))
    return Claim(
        f"the printed ψ of {case.layer} meet the package's boundary conditions",
        identities,
        cites=case.cites,
    )


def printed_psi_equal_derived(case: PrintedCase) -> Claim:
    """Between two Neumann ends ψ is fixed only up to a constant. The package's is 0 at y = 0."""
    has_free_constant = case.covers == [("Neumann", "Neumann")]
    identities = []
    for ends in case.covers:
        pairs = zip(local.psi(ends), _printed_psi(case, ends), strict=True)
        for k, (derived, printed) in enumerate(pairs, start=1):
            in_x = derived.xreplace(case.interfaces).subs(y, x - start)
            if has_free_constant:
                in_x += printed.subs(x, start)
            identities.append(Identity(f"ψ_{k}", in_x, printed))
    statement = f"the printed ψ of {case.layer} equal the package's"
    if has_free_constant:
        statement += " up to a constant"
    return Claim(statement, identities, cites=case.cites)


def derived_psi_meet_conditions() -> Claim:
    identities = []
    for ends in ENDS:
        (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
        data = []
        for psi in local.psi(ends):
            data.append((left_a * psi - left_b * psi.diff(y)).subs(y, 0))
            data.append((right_a * psi + right_b * psi.diff(y)).subs(y, h))
        label = f"g_L and g_R of ψ_1 and of ψ_2, {named(ends)}"
        identities.append(Identity(label, data, _UNIT_DATA))
    return Claim(
        "the package's ψ have unit data at one end and none at the other, for all ends",
        identities,
        cites=(19,),
    )
