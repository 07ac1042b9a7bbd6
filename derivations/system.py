"""The tridiagonal system of Appendix B.

Each layer has two eigenfunctions with arbitrary symbols for λ, β and the end values. Every entry is a plain sum over
the eigenfunctions, so more of them add nothing new.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym.numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from multdiff_sym.symbolic.local import BETAS, DATA, D, Ends, Mode, b_L, b_R, h, lam, s, y

from .claim import Claim, Erratum, Identity
from .coefficients import derived_transform, printed_transform, with_betas
from .notation import gamma, on_spectrum
from .package import equations, local, watched

_TERMS = range(2)
_CITED = (34, 35, 37, "Appendix B")
g, theta, H = (sp.symbols(f"{name}_:5", positive=True) for name in ("gbar", "theta", "H"))


def _psi(i: int, k: int, edge: int) -> sp.Expr:
    return sp.Symbol(rf"\psi_{{{i},{k}}}(l_{edge})")


def _series(part: sp.Expr, i: int, edge: int) -> sp.Expr:
    """Σ_n part·φ_n at l_edge, with the symbols of layer i."""
    total = sp.S.Zero
    for n in _TERMS:
        own = {beta: sp.Symbol(f"beta_{i}{k}{n}") for k, beta in enumerate(BETAS, 1)}
        own |= {
            D: sp.Symbol(f"D_{i}"),
            lam: sp.Symbol(f"lambda_{i}{n}"),
            DATA[0]: g[i - 1],
            DATA[1]: g[i],
        }
        total += part.xreplace(own) * sp.Symbol(rf"\phi_{{{i},{n}}}(l_{edge})")
    return total


def _assembled(m: int) -> tuple[sp.Matrix, sp.Matrix]:
    """A and b from the interface condition and the derived transform of c_n."""

    def u(i: int, edge: int) -> sp.Expr:
        return (
            g[i - 1] * _psi(i, 1, edge)
            + g[i] * _psi(i, 2, edge)
            + _series(derived_transform(), i, edge)
        )

    rows = sp.Matrix(
        [equations.interface(u(i, i), u(i + 1, i), -g[i], theta[i], 1 / H[i]) for i in range(1, m)]
    )
    return rows.jacobian(g[1:m]), -rows.xreplace(dict.fromkeys(g[1:m], sp.S.Zero))


def _printed_entry(i: int, j: int) -> sp.Expr:
    _, c2, c3 = printed_transform()
    diagonal = _psi(i, 2, i) - theta[i] * _psi(i + 1, 1, i) + 1 / H[i]
    return {
        i - 1: _psi(i, 1, i) + _series(c2, i, i),
        i: diagonal + _series(c3, i, i) - theta[i] * _series(c2, i + 1, i),
        i + 1: -theta[i] * _psi(i + 1, 2, i) - theta[i] * _series(c3, i + 1, i),
    }.get(j, sp.S.Zero)


def _printed_load(i: int, *, first: bool, last: bool) -> sp.Expr:
    c1, c2, c3 = printed_transform()
    load = theta[i] * _series(c1, i + 1, i) - _series(c1, i, i)
    load -= int(first) * (_psi(1, 1, 1) + _series(c2, 1, 1)) * g[0]
    return load + int(last) * theta[i] * (_psi(i + 1, 2, i) + _series(c3, i + 1, i)) * g[i + 1]


def _term(mode: Mode, datum: sp.Symbol, edge: sp.Expr) -> sp.Expr:
    """What one eigenfunction of a middle layer adds to ū on an edge, for unit g at one end."""
    c = with_betas(derived_transform().diff(datum), mode.betas)
    return on_spectrum(c * mode.function.subs(y, edge), ("Neumann", "Neumann")).xreplace(
        {b_L: -gamma, b_R: gamma}
    )


def _middle_layer() -> Iterator[Claim]:
    ends: Ends = ("Neumann", "Neumann")
    zero = local.zero_mode(ends)
    assert zero is not None
    psi = [part.xreplace({b_L: -gamma, b_R: gamma}) for part in local.psi(ends)]
    first = [
        [psi[k].subs(y, edge) + _term(zero, DATA[k], edge).subs(lam, 0) for k in (0, 1)]
        for edge in (0, h)
    ]
    later = [[_term(local.mode(ends), datum, edge) for datum in DATA] for edge in (0, h)]
    pole = sp.limit(s * first[1][1], s, 0)
    yield Claim(
        "the entries of A(s) are well behaved as s → 0",
        [
            Identity("the zero mode's part of s·a_ii at s = 0", pole, D / (gamma * h)),
            Identity("another mode's part of a_ii at s = 0", later[1][1].subs(s, 0), 0),
        ],
        Erratum(
            Identity("the limit of s·a_ii", pole, 0),
            "a layer between two Neumann ends has a zero mode, which adds D/(γhs) to its entries",
        ),
        cites=("Section 3.3",),
    )
    yield Claim(
        "a middle layer has opposite entries for the effect of each end on the other",
        [Identity("the effect of g_R on ū(0)", part[0][1], -part[1][0]) for part in (first, later)],
        cites=("Appendix B",),
    )


def _reduction() -> Claim:
    """Three elements take the solver through both of its cases, an even and an odd count."""
    forward, backward, left, right, left_load, right_load = (
        np.array(sp.symbols(f"{name}_:3")) for name in "kblrpq"
    )
    identities = []
    for back in (forward, backward):
        v, through, _ = watched(Tridiagonal)(Admittances(forward, back, left, right)).solve(
            EndRow(1, 0, g[0]), EndRow(1, 0, g[3]), (left_load, right_load)
        )
        entering, leaving = (
            through + left * v[:-1] - left_load,
            through - right * v[1:] + right_load,
        )
        identities += [Identity(f"row {i}", leaving[i - 1], entering[i]) for i in (1, 2)]
        identities += [
            Identity(
                f"the flow through element {i + 1}",
                through[i],
                forward[i] * v[i] - back[i] * v[i + 1],
            )
            for i in range(3)
        ]
        identities += [Identity("the value at an end", v[i], g[i]) for i in (0, 3)]
    return Claim(
        "the cyclic reduction that the package runs solves a system of three elements in symbols, symmetric or not",
        identities,
    )


def claims() -> Iterator[Claim]:
    for m in (2, 3, 4):
        matrix, load = _assembled(m)
        rows = range(1, m)
        yield Claim(
            f"every printed entry of A follows from the package's interface condition and c̄_n, for {m} layers",
            [
                Identity(f"row {i}", matrix[i - 1, :], [_printed_entry(i, j) for j in rows])
                for i in rows
            ],
            cites=_CITED,
        )
        loads = [
            Identity(f"b_{i}", load[i - 1], _printed_load(i, first=i == 1, last=i == m - 1))
            for i in rows
        ]
        erratum = Erratum(
            Identity("b_1", load[0], _printed_load(1, first=True, last=False)),
            "with two layers b_1 and b_(m−1) are one entry, which needs the terms of both faces",
        )
        yield Claim(
            "b_1 has the left face's term and b_(m−1) the right one's, whatever m is"
            if m == 2
            else f"every printed entry of b follows from the package's interface condition and c̄_n, for {m} layers",
            loads,
            erratum if m == 2 else None,
            cites=_CITED,
        )
    yield from _middle_layer()
    yield _reduction()
