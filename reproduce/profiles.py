"""Solutions on the paper's grid, the paper's measure of their error, and their checks against finite volumes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from multdiff_sym import Interface, Problem, solve

from .outcome import Check, Kind, Sheet, below
from .volumes import ACCURACY, Array, Model, finite_volumes

TERMS = 50  # the paper's default
DIGITS = 30  # of a reference solution
INVISIBLE = 1e-4  # of the largest value: a tenth of the width of a plotted line


def profiles(
    problem: Problem, times: Sequence[float] | Array, divisions: int, **options: Any
) -> Array:
    """u[time, layer, point] on the grid, by `solve(problem, **options)`. Each layer has its own side of a jump."""
    lengths = [
        Fraction(str(length))
        for length in (problem.start, *(layer.thickness for layer in problem.layers))
    ]
    edges = np.cumsum(np.array(lengths)).astype(float)  # rounded only after they are added up
    x, t = np.linspace(edges[:-1], edges[1:], divisions + 1, axis=1), np.array(times)[:, None]
    u = solve(problem, **options)
    values = u(x, t[..., None])
    if any(interface != Interface() for interface in problem.interfaces):
        values[..., 0] = u(x[:, 0], t, side="right")
    return values


def paper_profiles(
    problem: Problem, times: Sequence[float] | Array, divisions: int, terms: int = TERMS
) -> Array:
    """The same by the paper's method, with its rational inversion."""
    return profiles(problem, times, divisions, method="series", terms=terms, inversion="rational")


def largest(values: Array) -> Array:
    """The largest size on the grid at each time."""
    return np.abs(values).max(axis=(1, 2)).astype(float)


def relative_error(values: Array, exact: Array) -> Array:
    """ε(t) of Carr and March, eq. (42): the largest error on the grid over the largest |u| on it."""
    return largest(values - exact) / largest(exact)


def confirmed(name: str, values: Array, volumes: Array) -> Check:
    """A solution without truncation against finite volumes. Each layer has its own scale, so a faint one counts."""
    gaps = largest((values - volumes).swapaxes(0, 1)) / largest(volumes.swapaxes(0, 1))
    return below(
        Kind.INDEPENDENT,
        f"{name} against finite volumes, over each layer's largest value",
        ACCURACY,
        gaps.max(),
    )


@dataclass(frozen=True)
class Overlay:
    """The paper's series, a second `method` and finite volumes, each as [time, layer, point]."""

    x: Array
    times: Array
    series: Array
    other: Array
    volumes: Array
    method: str

    @classmethod
    def of(
        cls,
        model: Model,
        problem: Problem,
        times: Sequence[float] | Array,
        divisions: int,
        method: str = "classical",
        factor: Array | float = 1,
    ) -> "Overlay":
        """The finite volumes solve the `model`. Our methods solve the `problem`, and `factor` maps their u back."""
        series, other = (
            paper_profiles(problem, times, divisions),
            profiles(problem, times, divisions, method=method),
        )
        volumes = finite_volumes(model, tuple(times), divisions)
        return cls(
            model.medium().grid(divisions),
            np.array(times),
            factor * series,
            factor * other,
            volumes,
            method,
        )

    def part(self, times: Any = slice(None), layers: Any = slice(None)) -> "Overlay":
        """Some of the times and layers, by their indices."""
        solutions = {
            name: getattr(self, name)[times][:, layers] for name in ("series", "other", "volumes")
        }
        return replace(self, x=self.x[layers], times=self.times[times], **solutions)

    def gap(self) -> float:
        """The series' largest distance from the finite volumes, over their largest value."""
        return float(np.abs(self.series - self.volumes).max() / np.abs(self.volumes).max())

    def checks(self, prefix: str = "") -> list[Check]:
        """The series should not be told from the finite volumes on a plot, and the second method not at all."""
        claim = f"{prefix}The series against finite volumes, over the largest value"
        return [
            below(Kind.INDEPENDENT, claim, INVISIBLE, self.gap()),
            confirmed(f"{prefix}`{self.method}`", self.other, self.volumes),
        ]

    def sheet(self, **more: Array) -> Sheet:
        """One row for each time and point, with any further solutions as further columns."""
        layers = np.arange(1, len(self.x) + 1)[:, None]
        columns = {
            "t": self.times[:, None, None],
            "layer": layers,
            "x": self.x,
            "series": self.series,
        }
        columns |= {self.method: self.other} | more | {"finite_volumes": self.volumes}
        flat = [column.ravel().tolist() for column in np.broadcast_arrays(*columns.values())]
        return Sheet(list(columns), list(zip(*flat, strict=True)))
