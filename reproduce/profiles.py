"""The package's solutions on the paper's grid, their errors, and checks against finite volumes.

A solution on the grid is an array [time, layer, point]. With `digits` it holds mpmath numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate

import numpy as np

from multdiff_sym import Interface, Problem, solve

from .outcome import Check, Kind, Sheet, check_below
from .volumes import ACCURACY, Array, Grid, PhysicalData, finite_volumes

PAPER_TERMS = 50  # the paper's default N
REFERENCE_DIGITS = 30  # of a solution that stands for the exact one

# The width of a plotted line, and a difference too small to see, relative to the largest value.
LINE_WIDTH = 1e-3
INVISIBLE = LINE_WIDTH / 10


def profiles(
    problem: Problem,
    grid: Grid,
    method: str = "summed",
    terms: int | None = None,
    inversion: str | None = None,
    digits: int | None = None,
) -> Array:
    """u on the grid. The last four arguments are those of `solve`."""
    x = _positions(problem, grid.divisions)
    t = np.array(grid.times)[:, None]
    u = solve(problem, method=method, terms=terms, inversion=inversion, digits=digits)
    values = np.asarray(u(x, t[..., None]))
    may_jump = any(interface != Interface() for interface in problem.interfaces)
    if may_jump:
        # The first point of a layer is on the right side of an interface.
        values[..., 0] = u(x[:, 0], t, side="right")
    return values


def paper_profiles(problem: Problem, grid: Grid, terms: int = PAPER_TERMS) -> Array:
    """u on the grid by the semi-analytical method: the series (31) with the inversion (32)."""
    return profiles(problem, grid, method="series", terms=terms, inversion="rational")


def reference_profiles(problem: Problem, grid: Grid) -> Array:
    """u on the grid to so many digits that it stands for the exact solution."""
    return profiles(problem, grid, digits=REFERENCE_DIGITS)


def _positions(problem: Problem, divisions: int) -> Array:
    """x[layer, point]. The thicknesses are added exactly, so that each edge is on its interface."""
    lengths = [problem.start, *(layer.thickness for layer in problem.layers)]
    exact_edges = accumulate(Fraction(str(length)) for length in lengths)
    edges = np.array([float(edge) for edge in exact_edges])
    return np.linspace(edges[:-1], edges[1:], divisions + 1, axis=1)


def max_norm(values: Array) -> Array:
    """The largest absolute value on the grid, at each time."""
    return np.abs(values).max(axis=(1, 2)).astype(float)


def relative_error(values: Array, exact: Array) -> Array:
    """ε(t) of Carr and March, eq. (42): the largest error on the grid over the largest |u|."""
    return max_norm(values - exact) / max_norm(exact)


def interface_values(values: Array) -> tuple[Array, Array]:
    """The values on the left and on the right of the first interface, at each time."""
    return values[:, 0, -1], values[:, 1, 0]


def check_against_volumes(name: str, values: Array, volumes: Array) -> Check:
    """Check a solution that has no truncation error against the finite volumes.

    Each layer is measured on its own scale, so that an error in a faint layer counts too.
    """
    errors = np.abs(values - volumes).max(axis=(0, 2)).astype(float)
    scales = np.abs(volumes).max(axis=(0, 2))
    claim = f"{name} against finite volumes, over each layer's largest value"
    return check_below(Kind.INDEPENDENT, claim, ACCURACY, (errors / scales).max())


@dataclass(frozen=True)
class Overlay:
    """Three solutions of one problem on one grid, at the positions x[layer, point].

    `series` is by the paper's semi-analytical method, `other` by the package's method named
    `other_method`, and `volumes` by finite volumes.
    """

    x: Array
    times: Array
    series: Array
    other: Array
    volumes: Array
    other_method: str

    @classmethod
    def compute(
        cls,
        data: PhysicalData,
        problem: Problem,
        grid: Grid,
        other_method: str = "classical",
        plotted_ratio: Array | float = 1,
    ) -> "Overlay":
        """Solve the `problem` by the package, and the `data` behind it by finite volumes.

        `plotted_ratio` is the plotted quantity over the problem's u.
        """
        return cls(
            x=data.medium().positions(grid.divisions),
            times=np.array(grid.times),
            series=plotted_ratio * paper_profiles(problem, grid),
            other=plotted_ratio * profiles(problem, grid, other_method),
            volumes=finite_volumes(data, grid),
            other_method=other_method,
        )

    def at_times(self, times: Sequence[float]) -> "Overlay":
        """The same solutions at some of their times."""
        kept = np.isin(self.times, times)
        return replace(
            self,
            times=self.times[kept],
            series=self.series[kept],
            other=self.other[kept],
            volumes=self.volumes[kept],
        )

    def in_layer(self, index: int) -> "Overlay":
        """The same solutions in one layer, counted from 0."""
        kept = [index]
        return replace(
            self,
            x=self.x[kept],
            series=self.series[:, kept],
            other=self.other[:, kept],
            volumes=self.volumes[:, kept],
        )

    def series_error(self) -> float:
        """The largest distance of the series from the finite volumes, over their largest value."""
        return float(np.abs(self.series - self.volumes).max() / np.abs(self.volumes).max())

    def checks(self, prefix: str = "") -> list[Check]:
        """Check the series to the eye, and the other method to the finite volumes' accuracy."""
        name = f"{prefix}The semi-analytical solution"
        claim = f"{name} against finite volumes, over the largest value"
        return [
            check_below(Kind.INDEPENDENT, claim, INVISIBLE, self.series_error()),
            check_against_volumes(f"{prefix}`{self.other_method}`", self.other, self.volumes),
        ]

    def sheet(self, **further_solutions: Array) -> Sheet:
        """A table with a row for each time and point, and a column for each solution."""
        columns = {
            "t": self.times[:, None, None],
            "layer": np.arange(1, len(self.x) + 1)[:, None],
            "x": self.x,
            "series": self.series,
            self.other_method: self.other,
            **further_solutions,
            "finite_volumes": self.volumes,
        }
        flat = [column.ravel().tolist() for column in np.broadcast_arrays(*columns.values())]
        return Sheet(header=list(columns), rows=list(zip(*flat, strict=True)))
