"""Two statements about computed errors (Figure 3 and Table 1)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, solve

from .claim import Claim, Erratum, Identity
from .numerics import DIGITS
from .package import watched

_TIMES = (0.01, 0.2, 3)
_PRINTED_TERMS = (37, 8, 2)
_COMPUTED = "the solver gives numbers"


def _profile(problem: Problem, divisions: int, time: float, **options: Any) -> np.ndarray:
    """u on the paper's grid, for layers of equal thickness on [0, 1]. Without options it is the exact reference."""
    u, layers = (
        (watched(solve) if options else solve)(problem, digits=DIGITS, **options),
        len(problem.layers),
    )
    grid = [sp.Rational(j, layers * divisions) for j in range(layers * divisions + 1)]
    return np.concatenate([u(grid, time), u(grid[divisions:-1:divisions], time, side="right")])


def _machine_precision() -> Claim:
    case_c = Problem(
        [Layer(0.5, 1), Layer(0.5, 0.1)],
        interfaces=[Interface(1.2)],
        left=Dirichlet(1),
        right=Inflow(0),
    )
    needed = []
    for time, printed in zip(_TIMES, _PRINTED_TERMS, strict=True):
        exact, counts = _profile(case_c, 5, time), range(printed - 1, printed + 2)
        errors = (
            abs(_profile(case_c, 5, time, method="classical", terms=terms) - exact).max()
            for terms in counts
        )
        needed.append(counts.start + sum(int(error >= 2.0**-52 * exact.max()) for error in errors))
    return Claim(
        "the classical solution of Case C is within 2⁻⁵² after 37, 8 and 2 terms at t = 0.01, 0.2 and 3",
        [
            Identity(f"the terms at t = {time}", *pair)
            for time, *pair in zip(_TIMES, needed, (37, 9, 2), strict=True)
        ],
        Erratum(
            Identity("the terms at t = 0.2", needed[1], 8),
            "in exact arithmetic it takes 37, 9 and 2",
        ),
        _COMPUTED,
        cites=("Section 4.2",),
    )


def _normalisation() -> Claim:
    eight = Problem([Layer(0.125, D) for D in [1, 0.1] * 4], left=Dirichlet(1), right=Inflow(0))
    exact = _profile(eight, 15, 3)
    error = abs(_profile(eight, 15, 3, method="series", terms=10) - exact).max()
    by_u, by_v = (sp.Float(error / abs(scale).max()) * 10**7 for scale in (exact, exact - 1))
    printed = sp.Rational("7.50")
    return Claim(
        "the errors of Table 1 are relative to the largest |u|",
        [
            Identity(
                "the error for N = 10 at t = 3, in units of 10⁻⁷ and relative to the largest |u − 1|",
                by_v,
                printed,
            )
        ],
        Erratum(
            Identity("that error relative to the largest |u|", by_u, printed),
            "they are relative to the largest |u − 1|, which makes the last column 3.5 times as large",
        ),
        "the table prints three",
        cites=("Table 1",),
        digits=3,
    )


def claims() -> Iterator[Claim]:
    yield _machine_precision()
    yield _normalisation()
