"""Solutions on the paper's grid, and the paper's measure of their error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from multdiff_sym import Interface, Problem, solve
from multdiff_sym.model.numbers import symbolic

from .outcome import Check, Sheet, below

Array: TypeAlias = NDArray[Any]

TERMS = 50  # the paper's default
DIGITS = 30  # of a reference solution
_INVISIBLE = 1e-4  # of the largest value: a tenth of the width of a plotted line


def edges(problem: Problem) -> Array:
    """The faces and interfaces, rounded only after they are added up."""
    return np.cumsum([symbolic(problem.start), *(symbolic(layer.thickness) for layer in problem.layers)]).astype(float)


def grid(problem: Problem, divisions: int) -> Array:
    """x[layer, point], evenly spaced with both edges of each layer."""
    ends = edges(problem)
    return np.linspace(ends[:-1], ends[1:], divisions + 1, axis=1)


def profiles(problem: Problem, times: Sequence[float] | Array, divisions: int, **options: Any) -> Array:
    """u[time, layer, point] on the grid, by `solve(problem, **options)`. Each layer has its own side of a jump."""
    u, x, t = solve(problem, **options), grid(problem, divisions), np.array(times)[:, None]
    values = u(x, t[..., None])
    if any(interface != Interface() for interface in problem.interfaces):
        values[..., 0] = u(x[:, 0], t, side="right")
    return values


def paper_profiles(problem: Problem, times: Sequence[float] | Array, divisions: int, terms: int = TERMS) -> Array:
    """The same by the paper's method, with its rational inversion."""
    return profiles(problem, times, divisions, method="series", terms=terms, inversion="rational")


def largest(values: Array) -> Array:
    """The largest size on the grid at each time."""
    return np.abs(values).max(axis=(1, 2)).astype(float)


def relative_error(values: Array, exact: Array) -> Array:
    """The paper's ε(t): the largest error on the grid over the largest |u| on it."""
    return largest(values - exact) / largest(exact)


@dataclass(frozen=True)
class Overlay:
    """The paper's series solution and that of a second `method`, each as [time, layer, point]."""

    x: Array
    times: Array
    series: Array
    other: Array
    method: str = "classical"

    @classmethod
    def with_classical(cls, problem: Problem, times: Sequence[float] | Array, divisions: int) -> "Overlay":
        series, classical = (
            paper_profiles(problem, times, divisions),
            profiles(problem, times, divisions, method="classical"),
        )
        return cls(grid(problem, divisions), np.array(times), series, classical)

    def scaled(self, factor: Array) -> "Overlay":
        return Overlay(self.x, self.times, self.series * factor, self.other * factor, self.method)

    def agreement(self, prefix: str = "") -> Check:
        """The two should not be told apart on a plot."""
        gap, top = np.abs(self.series - self.other).max(), np.abs(self.other).max()
        check = below(f"{prefix}Largest difference from `{self.method}`, over the largest value", _INVISIBLE, gap / top)
        return check._replace(ours=f"{check.ours} ({gap:.2e} absolute)")

    def sheet(self, **more: Array) -> Sheet:
        """One row for each time and point, with any further solutions as further columns."""
        layers = np.arange(1, len(self.x) + 1)[:, None]
        columns = {"t": self.times[:, None, None], "layer": layers, "x": self.x, "series": self.series}
        columns |= {self.method: self.other} | more
        flat = [column.ravel().tolist() for column in np.broadcast_arrays(*columns.values())]
        return Sheet(list(columns), list(zip(*flat, strict=True)))
