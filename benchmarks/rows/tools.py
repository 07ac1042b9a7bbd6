"""Benchmarks of what is built on a solution: a sensitivity, a fit, and the command."""

import csv
import subprocess
import sys
from pathlib import Path

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike

from multdiff_sym import Dirichlet, Layer, Problem, Solution, fit, solve

from .. import references
from ..problem import LAYERS, POINTS, TIMES, positions, stack
from ..report import Row
from ..timing import best_times, checked_difference
from .shared import TOLERANCE

_RISING_INLET = Path(__file__).parent.parent / "rising_inlet.toml"


def sensitivity() -> list[Row]:
    """The derivative by the first layer's diffusivity, checked by a central difference."""
    x = positions(LAYERS, POINTS)
    t = TIMES[:, None]
    plain = stack(LAYERS)
    layers = [Layer(thickness=1 / LAYERS, diffusivity="D"), *plain.layers[1:]]
    problem = Problem(layers, left=plain.left, right=plain.right, parameters={"D": 1})

    def solution(variant: int) -> Solution:
        return solve(problem.subs(D=1 + variant * 1e-6))

    derivative, value = best_times(
        lambda variant: solution(variant).sensitivity("D")(x, t),
        lambda variant: solution(variant)(x, t),
    )
    step = "1e-8"
    above = solve(problem.subs(D=f"1 + {step}"), digits=20)(x, t)
    below = solve(problem.subs(D=f"1 - {step}"), digits=20)(x, t)
    with mp.workdps(30):
        expected = (above - below) / (2 * mp.mpf(step))
        difference = checked_difference(derivative.answer, expected, 1e-9)
    name = "A sensitivity of the Table 1 problem"
    return [Row(name, derivative.seconds, difference, "one solve", value.seconds)]


def fitting() -> list[Row]:
    """Fit a film's diffusivity and capacity to the flux through it, from a start ten times off."""
    # The readings are Fourier's series for the outflow, with D = S = 1.
    t = np.linspace(0.01, 1, 100)
    n = np.arange(1, 100)[:, None]
    terms = (-1.0) ** n * np.exp(-((n * np.pi) ** 2) * t)
    flux = 1 + 2 * terms.sum(axis=0)
    film = Problem(
        [Layer(thickness=1, diffusivity="D", capacity="S")],
        left=Dirichlet(1),
        right=Dirichlet(0),
        parameters={"D": 1, "S": 1},
    )

    def work(variant: int) -> ArrayLike:
        start = film.subs(D=0.1, S=10 + variant * 1e-6)
        fitted = fit(start, ["D", "S"], t, 1, flux, "flux")
        return list(fitted.values.values())

    (ours,) = best_times(work)
    difference = checked_difference(ours.answer, [1, 1], 1e-8)
    return [Row("Two parameters fitted to 100 readings", ours.seconds, difference)]


def cold() -> list[Row]:
    """The command in a new process, which pays for the imports and for SymPy's derivation."""

    def run_command(_: int) -> ArrayLike:
        output = _run_python("-m", "multdiff_sym", "solve", str(_RISING_INLET))
        rows = csv.DictReader(output.splitlines())
        return [float(row["u"]) for row in rows if float(row["x"]) == 1]

    def rising_inlet(s: mp.mpc) -> mp.mpc:
        return 1 / s - 1 / (s + 1)

    ours, imports = best_times(run_command, lambda _: _run_python("-c", "import sympy, numpy"))
    expected = [references.sealed_face(t, rising_inlet) for t in TIMES]
    difference = checked_difference(ours.answer, expected, TOLERANCE)
    against = "importing SymPy and NumPy"
    return [Row("`multdiff solve`, cold", ours.seconds, difference, against, imports.seconds)]


def _run_python(*arguments: str) -> str:
    return subprocess.check_output([sys.executable, *arguments], text=True)
