"""Error against time on the Table 1 problem, for the four methods and for two codes that use a mesh."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import solve

from .meshes import centres, finite_volumes, with_fipy
from .problem import LAYERS, POINTS, TIMES, Array, diffusivities, positions, stack
from .timing import checked, fastest
from .yardstick import yardstick

_BUDGET = 0.3  # seconds for each point, of which there are many
# Okabe and Ito's palette for colour-blind readers.
_LOOKS = {
    "summed (default)": ("#000000", "*", 13),
    "series": ("#0072B2", "o", 5),
    "classical": ("#009E73", "s", 5),
    "unified": ("#CC79A7", "D", 6),
    "finite volumes, SciPy's BDF": ("#D55E00", "^", 6),
    "FiPy, Crank-Nicolson": ("#E69F00", "v", 6),
}


class Point(NamedTuple):
    method: str
    size: int | None  # terms or cells
    seconds: float
    error: float


def has_fipy() -> bool:
    return find_spec("fipy") is not None


def points() -> Iterator[Point]:
    """Every point of the figure. The errors are the largest over the positions and the three times."""
    x, t = positions(LAYERS, POINTS), TIMES[:, None]
    reference = solve(stack(LAYERS), digits=20)
    exact = reference(x, t)
    checked(exact, yardstick(diffusivities(LAYERS), TIMES, POINTS), 1e-12)

    def ours(variant: int, **options: Any) -> Array:
        return solve(stack(LAYERS, variant), **options)(x, t)

    def unified(variant: int) -> Array:
        """For u − 1, as in the paper, since the method fails on a face with non-zero data."""
        return 1 + solve(stack(LAYERS, variant, inlet=0, initial=-1), method="unified")(x, t)

    def on_mesh(method: str, code: Callable[[Array, Array, int], Array], cells: int) -> Point:
        expected = reference(centres(cells), t)
        return _point(
            method,
            cells,
            lambda k: code(diffusivities(LAYERS, k), TIMES, cells // LAYERS),
            expected,
        )

    yield _point("summed (default)", None, ours, exact)
    for terms in (3, 10, 30, 100, 300, 600, 2000):
        yield _point("series", terms, partial(ours, method="series", terms=terms), exact)
    for terms in (15, 20, 25, 30, 40):
        yield _point("classical", terms, partial(ours, method="classical", terms=terms), exact)
    yield _point("unified", None, unified, exact)
    for cells in (32, 128, 512, 2048, 8192):
        yield on_mesh("finite volumes, SciPy's BDF", finite_volumes, cells)
    for cells in (32, 128, 512) if has_fipy() else ():
        yield on_mesh("FiPy, Crank-Nicolson", with_fipy, cells)


def _point(method: str, size: int | None, work: Callable[[int], Array], exact: Array) -> Point:
    (timed,) = fastest(work, budget=_BUDGET)
    return Point(method, size, timed.seconds, float(np.abs(timed.answer - exact).max()))


def draw(measured: list[Point], path: Path) -> None:
    with matplotlib.style.context("default"):
        figure = Figure(figsize=(7.5, 5), layout="constrained")
        axes = figure.subplots()
        for method, (colour, marker, size) in _LOOKS.items():
            if curve := [point for point in measured if point.method == method]:
                _, sizes, seconds, errors = zip(*curve, strict=True)
                line = "-" if len(curve) > 1 else "none"
                axes.loglog(
                    seconds,
                    errors,
                    color=colour,
                    marker=marker,
                    markersize=size,
                    linestyle=line,
                    label=method,
                )
                for end in (0, -1) if len(curve) > 1 else ():
                    place = seconds[end], errors[end]
                    axes.annotate(
                        f"{sizes[end]:,}",
                        place,
                        (6, 2),
                        textcoords="offset points",
                        size=8,
                        color=colour,
                    )
        axes.set(
            xlabel="time to build, solve and evaluate (s)",
            ylabel="largest error of u",
            title="Eight layers at three times; the numbers are terms or cells",
        )
        axes.margins(x=0.08)
        axes.grid(color="0.9")
        axes.legend(loc="lower right")
        figure.savefig(path, dpi=130)
