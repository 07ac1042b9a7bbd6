"""The ψ functions of Appendix A.

The paper's are in the global x. The package's are in the depth y below the layer's left end.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity, Place
from .edges import indexed, position
from .notation import ENDS, absent_coefficients, face_coefficients, named, x
from .operations import Named, Residual, called, substituting
from .package import equations, local

l_0, l_1, l_before_i, l_i, l_before_m, l_m = map(position, ("0", "1", "i-1", "i", "m-1", "m"))
gamma_1, gamma_i, gamma_m = (indexed(r"\gamma", layer) for layer in "1im")

_UNIT_DATA = [1, 0, 0, 1]  # of ψ_1 at the left and the right end, and then of ψ_2


class Layer(NamedTuple):
    """The index of a layer, its edges, and the b of each end that is an interface."""

    subscript: str
    start: sp.Symbol
    end: sp.Symbol
    interfaces: dict[sp.Symbol, sp.Expr]


class PrintedCase(NamedTuple):
    """One case of Appendix A."""

    name: str
    layer: Layer
    covers: list[Ends]
    psi_1: sp.Expr
    psi_2: sp.Expr
    cites: tuple[Place, ...] = ("Appendix A",)


_FIRST = Layer("1", l_0, l_1, {b_R: gamma_1})
_MIDDLE = Layer("i", l_before_i, l_i, {b_L: -gamma_i, b_R: gamma_i})
_LAST = Layer("m", l_before_m, l_m, {b_L: -gamma_m})

APPENDIX_A = [
    PrintedCase(
        "a middle layer",
        _MIDDLE,
        [("Neumann", "Neumann")],
        psi_1=x * (2 * l_i - x) / (2 * gamma_i * (l_i - l_before_i)),
        psi_2=x * (x - 2 * l_before_i) / (2 * gamma_i * (l_i - l_before_i)),
    ),
    PrintedCase(
        "the first layer with $a_L = 0$",
        _FIRST,
        [("Neumann", "Neumann")],
        psi_1=x * (x - 2 * l_1) / (2 * b_L * (l_1 - l_0)),
        psi_2=x * (x - 2 * l_0) / (2 * gamma_1 * (l_1 - l_0)),
    ),
    PrintedCase(
        r"the first layer with $a_L \ne 0$",
        _FIRST,
        [("Robin", "Neumann"), ("Dirichlet", "Neumann")],
        psi_1=1 / a_L,
        psi_2=(a_L * (x - l_0) + b_L) / (gamma_1 * a_L),
        cites=(17, 18, "Appendix A"),
    ),
    PrintedCase(
        "the last layer with $a_R = 0$",
        _LAST,
        [("Neumann", "Neumann")],
        psi_1=x * (2 * l_m - x) / (2 * gamma_m * (l_m - l_before_m)),
        psi_2=x * (x - 2 * l_before_m) / (2 * b_R * (l_m - l_before_m)),
    ),
    PrintedCase(
        r"the last layer with $a_R \ne 0$",
        _LAST,
        [("Neumann", "Robin"), ("Neumann", "Dirichlet")],
        psi_1=(a_R * (x - l_m) - b_R) / (gamma_m * a_R),
        psi_2=1 / a_R,
    ),
]


def claims() -> Iterator[Claim]:
    for case in APPENDIX_A:
        yield printed_psi_meet_conditions(case)
    for case in APPENDIX_A:
        yield printed_psi_equal_derived(case)
    yield derived_psi_meet_conditions()


def _printed_psi(case: PrintedCase, ends: Ends) -> list[Named]:
    zeros = absent_coefficients(ends)
    return [
        called(rf"\psi_{{{case.layer.subscript},{k}}}", psi.xreplace(zeros))
        for k, psi in enumerate((case.psi_1, case.psi_2), start=1)
    ]


def printed_psi_meet_conditions(case: PrintedCase) -> Claim:
    identities = []
    for ends in case.covers:
        left, right = sp.Tuple(*face_coefficients(ends)).xreplace(case.layer.interfaces)
        data = []
        for psi in _printed_psi(case, ends):
            slope = sp.Derivative(psi, x)
            on_left = equations.face("left", psi, slope, *left)
            on_right = equations.face("right", psi, slope, *right)
            data.append(substituting(on_left, {x: case.layer.start}))
            data.append(substituting(on_right, {x: case.layer.end}))
        is_shown = "Dirichlet" not in ends
        label = "both conditions, on each function" if is_shown else "the same with a Dirichlet end"
        identities.append(Identity(label, data, _UNIT_DATA, is_shown))
    return Claim(
        r"with the printed $\psi$, the function $w_i$ of (18) and (19) meets the boundary "
        "conditions of its layer",
        identities,
        cites=case.cites,
        title="the printed ψ meet their conditions",
        explanation=r"The conditions are linear. So it is enough that $\psi_{i,1}$ gives 1 at the "
        r"left end and 0 at the right, and $\psi_{i,2}$ the reverse. The package's boundary "
        "operators are applied to the printed functions.",
        case=case.name,
    )


def printed_psi_equal_derived(case: PrintedCase) -> Claim:
    layer = case.layer
    has_free_constant = case.covers == [("Neumann", "Neumann")]
    in_x = layer.interfaces | {y: x - layer.start, h: layer.end - layer.start}
    identities = []
    for ends in case.covers:
        derived = []
        printed: list[sp.Expr] = []
        for psi, formula in zip(_printed_psi(case, ends), local.psi(ends), strict=True):
            derived.append(called(psi.name + r"^{\mathrm{pkg}}", formula.xreplace(in_x)))
            if has_free_constant:
                printed.append(Residual(psi, substituting(psi, {x: layer.start})))
            else:
                printed.append(psi)
        labels = ["the first function", "the second function"]
        for sides in zip(labels, derived, printed, strict=True):
            identities.append(Identity(*sides))
    return Claim(
        r"the printed $\psi$ equal the package's, up to a constant between two Neumann ends",
        identities,
        cites=("Appendix A",),
        title="the printed ψ are the package's",
        explanation=r"The package solves the boundary conditions for its own $\psi$. Two Neumann "
        "ends leave a constant free, and it takes the function that vanishes at the left end. The "
        r"choice does not change $u_i$, since (23) and (24) make up for it.",
        case=case.name,
    )


def derived_psi_meet_conditions() -> Claim:
    identities = []
    for ends in ENDS:
        (left_a, left_b), (right_a, right_b) = face_coefficients(ends)
        data = []
        for k, formula in enumerate(local.psi(ends), start=1):
            psi = called(rf"\psi_{{{k}}}^{{\mathrm{{pkg}}}}", formula)
            slope = sp.Derivative(psi, y)
            data.append(substituting(left_a * psi - left_b * slope, {y: 0}))
            data.append(substituting(right_a * psi + right_b * slope, {y: h}))
        is_shown = ends == ("Robin", "Robin")
        label = f"with {named(ends)} ends" if is_shown else "the other eight pairs of ends"
        identities.append(Identity(label, data, _UNIT_DATA, is_shown))
    return Claim(
        r"for all nine pairs of ends, (19) with the package's $\psi$ meets the boundary conditions",
        identities,
        cites=(19,),
        title="the package's ψ meet their conditions",
        explanation="This is the converse check: the printed boundary operators are applied to the "
        "package's functions. It includes a single layer between two external boundaries, which "
        "Appendix A does not have.",
    )
