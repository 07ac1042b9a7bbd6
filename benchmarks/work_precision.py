"""A work-precision diagram: error against time on the problem of Table 1.

It compares the package's four methods with two codes that use a mesh. Each error is the largest
over the positions and the three times.
"""

import csv
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from multdiff_sym import Solution, solve

from .meshes import centres, with_fipy, with_scipy
from .problem import LAYERS, POINTS, TIMES, Array, diffusivities, positions, stack
from .rows.shared import TOLERANCE, by_package
from .timing import Work, best_times, checked_difference
from .yardstick import yardstick

_SECONDS_PER_POINT = 0.3
_SUMMED = "summed (default)"
_SCIPY = "finite volumes, SciPy's BDF"
_FIPY = "FiPy, Crank-Nicolson"


class _Look(NamedTuple):
    colour: str
    marker: str
    marker_size: float


# The colours are Okabe and Ito's palette for colour-blind readers.
_LOOKS = {
    _SUMMED: _Look("#000000", "*", 13),
    "series": _Look("#0072B2", "o", 5),
    "classical": _Look("#009E73", "s", 5),
    "unified": _Look("#CC79A7", "D", 6),
    _SCIPY: _Look("#D55E00", "^", 6),
    _FIPY: _Look("#E69F00", "v", 6),
}


class Point(NamedTuple):
    """A point of the diagram."""

    method: str
    size: int | None  # the number of terms or cells, if the method has one
    seconds: float
    error: float


def has_fipy() -> bool:
    return find_spec("fipy") is not None


def measure_points() -> Iterator[Point]:
    """Measure the points one by one, so that the caller can show progress."""
    reference = solve(stack(LAYERS), digits=20)
    exact = reference(positions(LAYERS, POINTS), TIMES[:, None])
    checked_difference(exact, yardstick(diffusivities(LAYERS), TIMES, POINTS), TOLERANCE)

    yield _measure(_SUMMED, None, by_package(), exact)
    for terms in (3, 10, 30, 100, 300, 600, 2000):
        yield _measure("series", terms, by_package(method="series", terms=terms), exact)
    for terms in (15, 20, 25, 30, 40):
        yield _measure("classical", terms, by_package(method="classical", terms=terms), exact)
    yield _measure("unified", None, _by_unified_transform(), exact)
    for cells in (32, 128, 512, 2048, 8192):
        yield _measure_on_mesh(_SCIPY, with_scipy, cells, reference)
    if has_fipy():
        for cells in (32, 128, 512):
            yield _measure_on_mesh(_FIPY, with_fipy, cells, reference)


def _by_unified_transform() -> Work:
    """This solves for u − 1, as the paper does, since the method fails on a face with data."""
    x = positions(LAYERS, POINTS)

    def work(variant: int) -> ArrayLike:
        problem = stack(LAYERS, variant, inlet=0, initial=-1)
        return 1 + solve(problem, method="unified")(x, TIMES[:, None])

    return work


def _measure_on_mesh(
    method: str, code: Callable[[Array, Array, int], Array], cells: int, reference: Solution
) -> Point:
    """The error is taken at the cells' own centres, so that no interpolation adds to it."""

    def work(variant: int) -> Array:
        return code(diffusivities(LAYERS, variant), TIMES, cells // LAYERS)

    return _measure(method, cells, work, exact=reference(centres(cells), TIMES[:, None]))


def _measure(method: str, size: int | None, work: Work, exact: ArrayLike) -> Point:
    (timed,) = best_times(work, budget=_SECONDS_PER_POINT)
    error = np.abs(timed.answer - np.asarray(exact)).max()
    return Point(method, size, timed.seconds, float(error))


def write_csv(points: list[Point], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Point._fields, *points])


def draw(points: list[Point], path: Path) -> None:
    with matplotlib.style.context("default"):
        figure = Figure(figsize=(7.5, 5), layout="constrained")
        axes = figure.subplots()
        for method in _LOOKS:
            curve = [point for point in points if point.method == method]
            if curve:
                _draw_curve(axes, method, curve)
        axes.set(
            xlabel="time to build, solve and evaluate (s)",
            ylabel="largest error of u",
            title="Eight layers at three times; the numbers are terms or cells",
        )
        axes.margins(x=0.08)
        axes.grid(color="0.9")
        axes.legend(loc="lower right")
        figure.savefig(path, dpi=130)


def _draw_curve(axes: Axes, method: str, curve: list[Point]) -> None:
    """Draw the points of one method. Several are joined, with the size written at both ends."""
    look = _LOOKS[method]
    is_line = len(curve) > 1
    axes.loglog(
        [point.seconds for point in curve],
        [point.error for point in curve],
        color=look.colour,
        marker=look.marker,
        markersize=look.marker_size,
        linestyle="-" if is_line else "none",
        label=method,
    )
    if is_line:
        for end in (curve[0], curve[-1]):
            axes.annotate(
                f"{end.size:,}",
                xy=(end.seconds, end.error),
                xytext=(6, 2),
                textcoords="offset points",
                size=8,
                color=look.colour,
            )
