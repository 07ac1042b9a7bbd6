"""The tridiagonal system of Appendix B.

Each layer has two eigenfunctions with arbitrary symbols for λ, β and the end values. Every entry is
a plain sum over the eigenfunctions, so more of them add nothing new. Indices are the paper's: layer
i lies between l_(i−1) and l_i. An index may be a number, or a formula in the symbols i and m.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

from multdiff_sym.numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from multdiff_sym.symbolic.local import BETAS, D, lam

from .claim import Claim, Erratum, Identity
from .middle_layer import antisymmetry, pole_at_zero
from .operations import Operation, called, recalled, substituting
from .package import equations, under_test
from .series import C_1, C_2, C_3, derived_transform, gbar_L, gbar_R

Index: TypeAlias = sp.Expr | int

_N = 2  # eigenfunctions in each layer
_ROW, _LAYERS = sp.symbols("i m")
_CITES = (34, 35, 37, "Appendix B")
_ANY_COUNT = "any number $m$ of layers, as the indices are symbols"


def claims() -> Iterator[Claim]:
    yield matrix_entries()
    yield right_hand_side()
    for m in (2, 3, 4):
        yield matrix_entries(m)
    for m in (3, 4):
        yield right_hand_side(m)
    yield two_layers()
    yield pole_at_zero()
    yield antisymmetry()
    yield cyclic_reduction()


class _OverModes(Operation):
    """The sum over n of a term. Each symbol whose last index is n is a new one in each term."""

    def carry_out(self) -> sp.Expr:
        [term] = self.args
        total = sp.S.Zero
        for n in range(_N):
            of_mode = {
                symbol: sp.Symbol(symbol.name.replace(",n}", f",{n}}}"))
                for symbol in term.free_symbols
                if ",n}" in symbol.name
            }
            total += term.xreplace(of_mode)
        return total

    def _latex(self, printer: LatexPrinter) -> str:
        return r"\sum_{n=0}^{N-1} " + printer.parenthesize(self.args[0], PRECEDENCE["Add"])


class _Partial(Operation):
    """The derivative of a formula by a symbol. SymPy would print that of a name with a plain d."""

    def carry_out(self) -> sp.Expr:
        return sp.diff(*self.args)

    def _latex(self, printer: LatexPrinter) -> str:
        formula, unknown = (printer._print(argument) for argument in self.args)
        return rf"\frac{{\partial {formula}}}{{\partial {unknown}}}"


def _indexed(name: str, *indices: Index | str) -> str:
    """The name with these subscripts, in LaTeX."""
    subscripts = ",".join(str(index).replace(" ", "") for index in indices)
    return f"{name}_{{{subscripts}}}"


def _gbar(i: Index) -> sp.Symbol:
    return sp.Symbol(_indexed(r"\bar{g}", i))


def _theta(i: Index) -> sp.Symbol:
    return sp.Symbol(_indexed(r"\theta", i))


def _resistance(i: Index) -> sp.Expr:
    return 1 / sp.Symbol(_indexed("H", i))


def _on_edge(name: str, edge: Index) -> str:
    return f"{name}({_indexed('l', edge)})"


def _psi(i: Index, k: int, edge: Index) -> sp.Expr:
    """ψ_(i,k)(l_edge)."""
    return sp.Symbol(_on_edge(_indexed(r"\psi", i, k), edge))


def _phi(i: Index, edge: Index) -> sp.Expr:
    """φ̂_(i,n)(l_edge)."""
    return sp.Symbol(_on_edge(_indexed(r"\hat{\phi}", i, "n"), edge))


def _in_layer(c: sp.Expr, i: Index) -> sp.Expr:
    """A coefficient, with the symbols of layer i."""
    symbols = {
        beta: sp.Symbol(_indexed(r"\beta", i, k, "n")) for k, beta in enumerate(BETAS, start=1)
    }
    symbols[D] = sp.Symbol(_indexed("D", i))
    symbols[lam] = sp.Symbol(_indexed(r"\lambda", i, "n"))
    symbols[gbar_L] = _gbar(i - 1)
    symbols[gbar_R] = _gbar(i)
    return c.xreplace(symbols)


def _with_name(name: str, value: sp.Expr, i: Index) -> sp.Expr:
    """The report defines a name for the index i alone, and not again for its neighbours."""
    return called(name, value) if i == _ROW else recalled(name, value)


def _term(k: int, i: Index, edge: Index) -> sp.Expr:
    """c^(k)_(i,n)·φ̂_(i,n)(l_edge), with the printed c^(k) of Appendix B."""
    c = _in_layer((C_1, C_2, C_3)[k - 1], i)
    return _with_name(_indexed(f"c^{{({k})}}", i, "n"), c, i) * _phi(i, edge)


def _ubar(i: Index, edge: Index) -> sp.Expr:
    """ū_i(l_edge) by eq. (35), with the package's c̄_n."""
    c = recalled(_indexed(r"\bar{c}^{\mathrm{pkg}}", i, "n"), _in_layer(derived_transform(), i))
    wbar = _gbar(i - 1) * _psi(i, 1, edge) + _gbar(i) * _psi(i, 2, edge)
    name = _on_edge(_indexed(r"\bar{u}", i), edge)
    return _with_name(name, wbar + _OverModes(c * _phi(i, edge)), edge)


def _constraint(i: Index) -> sp.Expr:
    """Eq. (34) at l_i, by the package's interface condition. It is row i of A x − b."""
    sides = [_ubar(i, i), _ubar(i + 1, i)]
    residual = equations.interface(*sides, -_gbar(i), _theta(i), _resistance(i))
    return _with_name(_indexed("R", i), residual, i)


def _printed_a(i: Index, j: Index) -> sp.Expr:
    """a_(i,j) of Appendix B."""
    theta = _theta(i)
    if j == i - 1:
        return _psi(i, 1, i) + _OverModes(_term(2, i, i))
    if j == i:
        from_psi = _psi(i, 2, i) - theta * _psi(i + 1, 1, i) + _resistance(i)
        return from_psi + _OverModes(_term(3, i, i) - theta * _term(2, i + 1, i))
    if j == i + 1:
        return -theta * _psi(i + 1, 2, i) - theta * _OverModes(_term(3, i + 1, i))
    return sp.S.Zero


def _right_face_term(m: Index) -> sp.Expr:
    """The term of b_(m−1) in the datum of the right face."""
    return _theta(m - 1) * (_psi(m, 2, m - 1) + _OverModes(_term(3, m, m - 1))) * _gbar(m)


def _printed_b(i: Index, m: Index) -> sp.Expr:
    """b_i of Appendix B. The first has a term for the left face, and the last for the right."""
    b = _OverModes(_theta(i) * _term(1, i + 1, i) - _term(1, i, i))
    if i == 1:
        b -= (_psi(1, 1, 1) + _OverModes(_term(2, 1, 1))) * _gbar(0)
    elif i == m - 1:
        b += _right_face_term(m)
    return called(_indexed("b", i), b)


def _derived_b(i: Index, unknowns: Iterable[Index]) -> sp.Expr:
    """What is left of −(A x − b) in row i, when the ḡ with these indices are zero."""
    return -substituting(_constraint(i), {_gbar(j): 0 for j in unknowns})


def _row(label: str, i: Index, columns: Sequence[Index]) -> Identity:
    """The entries of A in these columns of row i."""
    derived = [_Partial(_constraint(i), _gbar(j)) for j in columns]
    printed = [called(_indexed("a", i, j), _printed_a(i, j)) for j in columns]
    return Identity(label, derived, printed)


def matrix_entries(m: int | None = None) -> Claim:
    """The whole matrix for m layers, or by default the row i of any matrix."""
    if m is None:
        label = "the subdiagonal, the diagonal and the superdiagonal"
        identities = [_row(label, _ROW, [_ROW - 1, _ROW, _ROW + 1])]
    else:
        identities = [_row(f"row {i}", i, range(1, m)) for i in range(1, m)]
    return Claim(
        r"every printed entry of $\mathbf{A}$ follows from putting (35) into (34)",
        identities,
        cites=_CITES,
        title="the matrix",
        explanation="Let $R_i$ be the left side of (34), by the package's interface condition, "
        r"with (35) and the $\bar{c}^{\mathrm{pkg}}_{i,n}$ of the last claim put in. It is row $i$ "
        r"of $\mathbf{A}\mathbf{x} - \mathbf{b}$, so its derivative by $\bar{g}_j$ must be "
        "$a_{i,j}$, which is typed from Appendix B as the last member of each line. The sums are "
        rf"written out for $N = {_N}$, with an independent symbol for each $\lambda$, $\beta$, "
        r"$\psi$ and $\hat{\phi}$. That is enough, since on both sides every $n$ adds one term of "
        "the same form; this last step to all $N$ is not mechanised. The $c^{(k)}$ of other layers "
        "differ only in the index.",
        case=_ANY_COUNT if m is None else f"the whole matrix for $m = {m}$",
    )


def right_hand_side(m: int | None = None) -> Claim:
    """The whole vector for m > 2 layers, or by default the three kinds of entry for any m."""
    if m is None:
        rows = {
            "a middle row": (_ROW, [_ROW - 1, _ROW, _ROW + 1]),
            r"the first row, in which $\bar{g}_0$ is known": (1, [1, 2]),
            r"the last row, in which $\bar{g}_m$ is known": (
                _LAYERS - 1,
                [_LAYERS - 2, _LAYERS - 1],
            ),
        }
    else:
        rows = {f"row {i}": (i, list(range(1, m))) for i in range(1, m)}
    identities = [
        Identity(label, _derived_b(i, unknowns), _printed_b(i, m or _LAYERS))
        for label, (i, unknowns) in rows.items()
    ]
    return Claim(
        r"for three layers or more, every printed entry of $\mathbf{b}$ follows in the same way",
        identities,
        cites=_CITES,
        title="the right-hand side",
        explanation="The derivatives of $R_i$ above hold no unknown, so $R_i$ is linear in the "
        "unknowns, and $-b_i$ is what remains when they are zero. The last member of each line is "
        f"typed from Appendix B, and again $N = {_N}$.",
        case=_ANY_COUNT if m is None else f"the whole vector for $m = {m}$",
    )


def two_layers() -> Claim:
    derived = _derived_b(1, unknowns=[1])
    printed = _printed_b(1, m=2)
    corrected = printed + _right_face_term(m=2)
    return Claim(
        "$b_1$ has the term of the left face and $b_{m-1}$ that of the right face, whatever $m$ is",
        [Identity("the true entry for $m = 2$", derived, corrected, shows_result=False)],
        Erratum(
            Identity(r"the printed $b_1$ lacks the term in $\bar{g}_2$", derived, printed),
            "with two layers $b_1$ and $b_{m-1}$ are one entry, with the terms of both faces",
        ),
        cites=("Appendix B",),
        title="two layers",
        explanation=r"For $m = 2$ the only unknown is $\bar{g}_1$, and both $\bar{g}_0$ and "
        r"$\bar{g}_2$ belong on the right-hand side. Here $b_1$ is the printed entry, as above.",
    )


def cyclic_reduction() -> Claim:
    """The solver's own array code is run on symbols, with the values at both ends given.

    Three elements take it through both of its cases, an odd and then an even count.
    """
    forward, unequal, left, right, left_load, right_load = (
        np.array(sp.symbols(f"{name}_:3")) for name in "kblrpq"
    )
    gbar = sp.symbols("gbar_:4", positive=True)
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
