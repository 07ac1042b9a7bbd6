"""Two statements about computed errors (Figure 3 and Table 1)."""

from collections.abc import Iterator

import numpy as np
import sympy as sp
from sympy.printing.latex import LatexPrinter

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, Solution, solve

from .claim import Claim, Erratum, Identity
from .numerics import DIGITS
from .operations import Magnified, Operation, Rounded, computed
from .package import under_test

_MACHINE_EPSILON = 2.0**-52
_SHOWN_DIGITS = 4


class FewestTerms(Operation):
    """The number of terms from which on the error is below 2⁻⁵².

    Its arguments are t, a first N, and the errors for that N and the next few.
    """

    def carry_out(self) -> sp.Expr:
        _, first, *errors = self.args
        too_few = [first + more for more, error in enumerate(errors) if error >= _MACHINE_EPSILON]
        return max(too_few) + 1 if too_few else first

    def _latex(self, printer: LatexPrinter) -> str:
        time = printer._print(self.args[0])
        return rf"\min\left\{{N : \varepsilon_{{N}}({time}) < 2^{{-52}}\right\}}"


def claims() -> Iterator[Claim]:
    yield terms_for_machine_precision()
    yield normalisation_of_table()


def _on_grid(u: Solution, layers: int, divisions: int, time: float) -> np.ndarray:
    """u on the grid of eq. (42), for equal layers on [0, 1], with both sides of each interface."""
    grid = [sp.Rational(j, layers * divisions) for j in range(layers * divisions + 1)]
    interfaces = grid[divisions:-1:divisions]
    return np.concatenate([u(grid, time), u(interfaces, time, side="right")])


def _exact(problem: Problem, divisions: int, time: float) -> np.ndarray:
    """The reference solution on the grid. It is not perturbed in a claim's control."""
    return _on_grid(solve(problem, digits=DIGITS), len(problem.layers), divisions, time)


def _truncated(
    problem: Problem, divisions: int, time: float, method: str, terms: int
) -> np.ndarray:
    """The solution with so many terms on the grid."""
    u = under_test(solve)(problem, digits=DIGITS, method=method, terms=terms)
    return _on_grid(u, len(problem.layers), divisions, time)


def _terms_needed(problem: Problem, time: float, printed: int) -> FewestTerms:
    """The terms that the classical solution needs, if that is within one of the printed count."""
    divisions = 5
    exact = _exact(problem, divisions, time)
    errors = []
    for terms in (printed - 1, printed, printed + 1):
        error = abs(_truncated(problem, divisions, time, "classical", terms) - exact).max()
        name = rf"\varepsilon_{{{terms}}}({time})"
        errors.append(computed(name, sp.Float(error / exact.max()), _SHOWN_DIGITS))
    return FewestTerms(sp.Rational(str(time)), sp.Integer(printed - 1), *errors)


def terms_for_machine_precision() -> Claim:
    case_c = Problem(
        [Layer(0.5, 1), Layer(0.5, 0.1)],
        interfaces=[Interface(1.2)],
        left=Dirichlet(1),
        right=Inflow(0),
    )
    early = _terms_needed(case_c, 0.01, printed=37)
    middle = _terms_needed(case_c, 0.2, printed=8)
    late = _terms_needed(case_c, 3, printed=2)
    return Claim(
        "in Figure 3a the error of the classical solution, as computed in doubles, falls below "
        "$2^{-52}$ after $N = 37, 8, 2$ terms at $t = 0.01, 0.2, 3$",
        [
            Identity("37 terms at $t = 0.01$", early, 37, is_shown=False),
            Identity("the terms that are needed at $t = 0.2$", middle, 9),
            Identity("2 terms at $t = 3$", late, 2, is_shown=False),
        ],
        Erratum(
            Identity("eight terms are too few", middle, 8),
            "without rounding errors it takes $N = 37, 9, 2$; eight terms miss narrowly",
        ),
        numerical="the solver gives numbers",
        cites=("Section 4.2",),
        title="the terms for machine precision",
        explanation=f"The error (42) of Case C is computed with $N_x = 5$ and {DIGITS} digits, "
        "against the package's default method, for each printed $N$ and its two neighbours. The "
        rf"threshold is $2^{{-52}} \approx {_MACHINE_EPSILON * 1e16:.2f} \cdot 10^{{-16}}$.",
    )


def normalisation_of_table() -> Claim:
    layers = [Layer(0.125, diffusivity) for diffusivity in [1, 0.1] * 4]
    problem = Problem(layers, left=Dirichlet(1), right=Inflow(0))
    exact = _exact(problem, divisions=15, time=3)
    truncated = _truncated(problem, divisions=15, time=3, method="series", terms=10)

    def largest(name: str, values: np.ndarray) -> sp.Expr:
        return computed(rf"\max |{name}|", sp.Float(abs(values).max()), _SHOWN_DIGITS)

    error = largest(r"u - \hat{u}^{(10)}", truncated - exact)
    relative_to_u = Magnified(error / largest("u", exact), sp.Integer(7))
    relative_to_v = Magnified(error / largest("u - 1", exact - 1), sp.Integer(7))
    printed = Rounded(sp.Rational("7.50"), sp.Integer(3))
    return Claim(
        "the errors in Table 1 are those of (42), relative to the largest $|u|$",
        [Identity("this gives the printed entry", relative_to_v, printed, shows_result=False)],
        Erratum(
            Identity("the definition (42) does not give it", relative_to_u, printed),
            "they are relative to the largest $|u - 1|$. At $t = 3$ that makes them 3.5 times as "
            r"large: $7.50 \cdot 10^{-7}$ in place of $2.13 \cdot 10^{-7}$ for $N = 10$",
        ),
        numerical="the table prints three",
        cites=("Table 1",),
        digits=3,
        title="what the errors are relative to",
        explanation="The entry for $N = 10$ and $t = 3$ is computed again, on the table's grid "
        f"with $N_x = 15$ and with {DIGITS} digits. Section 4.3 solves for $u - 1$, and the "
        "entry is the relative error of that. At the two earlier times the largest $|u|$ and "
        "$|u - 1|$ are both close to 1.",
    )
