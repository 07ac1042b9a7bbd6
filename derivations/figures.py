"""Two statements about computed errors (Figure 3 and Table 1)."""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, Solution, solve

from .claim import Claim, Erratum, Identity
from .numerics import DIGITS
from .package import under_test

_MACHINE_EPSILON = 2.0**-52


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


def _terms_needed(problem: Problem, time: float, printed: int) -> int:
    """The terms that the classical solution needs, if that is within one of the printed count."""
    divisions = 5
    exact = _exact(problem, divisions, time)
    needed = printed - 1
    for terms in (printed - 1, printed, printed + 1):
        error = abs(_truncated(problem, divisions, time, "classical", terms) - exact).max()
        if error >= _MACHINE_EPSILON * exact.max():
            needed = terms + 1
    return needed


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
        "the classical solution of Case C is within 2⁻⁵² after 37, 8 and 2 terms at t = 0.01, 0.2 "
        "and 3",
        [
            Identity("the terms at t = 0.01", early, 37),
            Identity("the terms at t = 0.2", middle, 9),
            Identity("the terms at t = 3", late, 2),
        ],
        Erratum(
            Identity("the terms at t = 0.2", middle, 8), "in exact arithmetic it takes 37, 9 and 2"
        ),
        numerical="the solver gives numbers",
        cites=("Section 4.2",),
    )


def normalisation_of_table() -> Claim:
    layers = [Layer(0.125, diffusivity) for diffusivity in [1, 0.1] * 4]
    problem = Problem(layers, left=Dirichlet(1), right=Inflow(0))
    exact = _exact(problem, divisions=15, time=3)
    truncated = _truncated(problem, divisions=15, time=3, method="series", terms=10)
    error = abs(truncated - exact).max()
    relative_to_u = sp.Float(error / abs(exact).max()) * 10**7
    relative_to_u_minus_1 = sp.Float(error / abs(exact - 1).max()) * 10**7
    printed = sp.Rational("7.50")
    label = "the error for N = 10 at t = 3, in units of 10⁻⁷ and relative to the largest |u − 1|"
    return Claim(
        "the errors of Table 1 are relative to the largest |u|",
        [Identity(label, relative_to_u_minus_1, printed)],
        Erratum(
            Identity("that error relative to the largest |u|", relative_to_u, printed),
            "they are relative to the largest |u − 1|, which makes the last column 3.5 times as "
            "large",
        ),
        numerical="the table prints three",
        cites=("Table 1",),
        digits=3,
    )
