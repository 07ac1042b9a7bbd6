"""The tridiagonal system of Appendix B.

Each layer has two eigenfunctions with arbitrary symbols for λ, β and the end values. Every entry is
a plain sum over the eigenfunctions, so more of them add nothing new.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym.numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from multdiff_sym.symbolic.local import BETAS, D, Ends, Mode, h, lam, s, y

from .claim import Claim, Erratum, Identity
from .notation import INTERFACE_ON_LEFT, INTERFACE_ON_RIGHT, at_eigenvalue, gamma
from .package import equations, local, under_test
from .series import C_1, C_2, C_3, derived_transform, gbar_L, gbar_R, with_betas

# These are indexed as in the paper: layer i lies between l_(i−1) and l_i.
gbar = sp.symbols("gbar_:5", positive=True)
theta = sp.symbols("theta_:5", positive=True)
H = sp.symbols("H_:5", positive=True)

_N = 2  # eigenfunctions in each layer
_CITES = (34, 35, 37, "Appendix B")
_MIDDLE_LAYER: Ends = ("Neumann", "Neumann")
_BETWEEN_INTERFACES = INTERFACE_ON_LEFT | INTERFACE_ON_RIGHT


def claims() -> Iterator[Claim]:
    for m in (2, 3, 4):
        yield matrix_entries(m)
        yield right_hand_side(m)
    yield pole_at_zero()
    yield antisymmetry()
    yield cyclic_reduction()


def _psi(i: int, k: int, edge: int) -> sp.Expr:
    """ψ_(i,k)(l_edge)."""
    return sp.Symbol(rf"\psi_{{{i},{k}}}(l_{edge})")


def _sum_over_n(c: sp.Expr, i: int, edge: int) -> sp.Expr:
    """Σ_n c·φ_(i,n)(l_edge), where the symbols in c become those of layer i and mode n."""
    total = sp.S.Zero
    for n in range(_N):
        indexed = {beta: sp.Symbol(f"beta_{i}{k}{n}") for k, beta in enumerate(BETAS, start=1)}
        indexed[D] = sp.Symbol(f"D_{i}")
        indexed[lam] = sp.Symbol(f"lambda_{i}{n}")
        indexed[gbar_L] = gbar[i - 1]
        indexed[gbar_R] = gbar[i]
        total += c.xreplace(indexed) * sp.Symbol(rf"\phi_{{{i},{n}}}(l_{edge})")
    return total


def _ubar(i: int, edge: int) -> sp.Expr:
    """ū_i(l_edge) by eq. (35), with the package's c̄_n."""
    wbar = gbar[i - 1] * _psi(i, 1, edge) + gbar[i] * _psi(i, 2, edge)
    return wbar + _sum_over_n(derived_transform(), i, edge)


def _constraint(i: int) -> sp.Expr:
    """Eq. (34) at l_i, by the package's interface condition. It is row i of A x − b."""
    return equations.interface(_ubar(i, i), _ubar(i + 1, i), -gbar[i], theta[i], 1 / H[i])


def _printed_a(i: int, j: int) -> sp.Expr:
    """a_(i,j) of Appendix B."""
    if j == i - 1:
        return _psi(i, 1, i) + _sum_over_n(C_2, i, i)
    if j == i:
        from_psi = _psi(i, 2, i) - theta[i] * _psi(i + 1, 1, i) + 1 / H[i]
        return from_psi + _sum_over_n(C_3, i, i) - theta[i] * _sum_over_n(C_2, i + 1, i)
    if j == i + 1:
        return -theta[i] * _psi(i + 1, 2, i) - theta[i] * _sum_over_n(C_3, i + 1, i)
    return sp.S.Zero


def _printed_b(i: int, *, is_first: bool, is_last: bool) -> sp.Expr:
    """b_i of Appendix B. The first has a term for the left face, and the last for the right."""
    b = theta[i] * _sum_over_n(C_1, i + 1, i) - _sum_over_n(C_1, i, i)
    if is_first:
        b -= (_psi(1, 1, 1) + _sum_over_n(C_2, 1, 1)) * gbar[0]
    if is_last:
        b += theta[i] * (_psi(i + 1, 2, i) + _sum_over_n(C_3, i + 1, i)) * gbar[i + 1]
    return b


def matrix_entries(m: int) -> Claim:
    identities = []
    for i in range(1, m):
        constraint = _constraint(i)
        derived = [constraint.diff(gbar[j]) for j in range(1, m)]
        printed = [_printed_a(i, j) for j in range(1, m)]
        identities.append(Identity(f"row {i}", derived, printed))
    return Claim(
        "every printed entry of A follows from the package's interface condition and c̄_n, for "
        f"{m} layers",
        identities,
        cites=_CITES,
    )


def right_hand_side(m: int) -> Claim:
    without_unknowns = dict.fromkeys(gbar[1:m], sp.S.Zero)
    identities = []
    for i in range(1, m):
        derived = -_constraint(i).xreplace(without_unknowns)
        printed = _printed_b(i, is_first=i == 1, is_last=i == m - 1)
        identities.append(Identity(f"b_{i}", derived, printed))
    if m > 2:
        return Claim(
            "every printed entry of b follows from the package's interface condition and c̄_n, for "
            f"{m} layers",
            identities,
            cites=_CITES,
        )
    as_printed = identities[0]._replace(stated=_printed_b(1, is_first=True, is_last=False))
    return Claim(
        "b_1 has the left face's term and b_(m−1) the right one's, whatever m is",
        identities,
        Erratum(
            as_printed,
            "with two layers b_1 and b_(m−1) are one entry, which needs the terms of both faces",
        ),
        cites=_CITES,
    )


def _term(mode: Mode, datum: sp.Symbol, edge: sp.Expr | int) -> sp.Expr:
    """c̄_n φ_n on an edge of a middle layer, where this datum is 1 and all else is 0."""
    c = with_betas(derived_transform().diff(datum), mode.betas)
    term = at_eigenvalue(c * mode.function.subs(y, edge), _MIDDLE_LAYER)
    return term.xreplace(_BETWEEN_INTERFACES)


def _higher_term(datum: sp.Symbol, edge: sp.Expr | int) -> sp.Expr:
    """The term of any mode with λ > 0."""
    return _term(local.mode(_MIDDLE_LAYER), datum, edge)


def _psi_and_zero_term(datum: sp.Symbol, edge: sp.Expr | int) -> sp.Expr:
    """The datum's ψ plus the term of the zero mode. The free constant of ψ cancels in this sum."""
    psi_1, psi_2 = local.psi(_MIDDLE_LAYER)
    psi = psi_1 if datum == gbar_L else psi_2
    zero_term = _term(local.zero_mode(_MIDDLE_LAYER), datum, edge).subs(lam, 0)
    return psi.xreplace(_BETWEEN_INTERFACES).subs(y, edge) + zero_term


def pole_at_zero() -> Claim:
    """Layer i enters a_ii by the effect of its ḡ_R on ū at its right edge."""
    residue = sp.limit(s * _psi_and_zero_term(gbar_R, h), s, 0)
    higher = _higher_term(gbar_R, h).subs(s, 0)
    return Claim(
        "the entries of A(s) are well behaved as s → 0",
        [
            Identity("the zero mode's part of s·a_ii at s = 0", residue, D / (gamma * h)),
            Identity("another mode's part of a_ii at s = 0", higher, 0),
        ],
        Erratum(
            Identity("the limit of s·a_ii", residue, 0),
            "a layer between two Neumann ends has a zero mode, which adds D/(γhs) to its entries",
        ),
        cites=("Section 3.3",),
    )


def antisymmetry() -> Claim:
    return Claim(
        "a middle layer has opposite entries for the effect of each end on the other",
        [
            Identity("the effect of g_R on ū(0)", term(gbar_R, 0), -term(gbar_L, h))
            for term in (_psi_and_zero_term, _higher_term)
        ],
        cites=("Appendix B",),
    )


def cyclic_reduction() -> Claim:
    """The solver's own array code is run on symbols, with the values at both ends given.

    Three elements take it through both of its cases, an odd and then an even count.
    """
    forward, unequal, left, right, left_load, right_load = (
        np.array(sp.symbols(f"{name}_:3")) for name in "kblrpq"
    )
    first = EndRow(value=1, inflow=0, known=gbar[0])
    last = EndRow(value=1, inflow=0, known=gbar[3])
    identities = []
    for backward in (forward, unequal):
        system = under_test(Tridiagonal)(Admittances(forward, backward, left, right))
        state = system.solve(first, last, (left_load, right_load))
        v = state.value
        entering = state.through + left * v[:-1] - left_load
        leaving = state.through - right * v[1:] + right_load
        conducted = forward * v[:-1] - backward * v[1:]
        for i in (1, 2):
            identities.append(Identity(f"row {i}", leaving[i - 1], entering[i]))
        for i in range(3):
            label = f"the flow through element {i + 1}"
            identities.append(Identity(label, state.through[i], conducted[i]))
        for i in (0, 3):
            identities.append(Identity("the value at an end", v[i], gbar[i]))
    return Claim(
        "the cyclic reduction that the package runs solves a system of three elements in symbols, "
        "symmetric or not",
        identities,
    )
