"""Files of results or readings: their comparison with a problem, the report on that, and a fit to them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.comparison import Comparison, compare
from ..analysis.data_points import PointError
from ..analysis.fit.least_squares import Fit, fit
from ..errors import ProblemError, located
from ..model.problem import Problem
from .data_file import Points, read_points
from .layout import Layout


def compare_file(problem: Problem, path: Path, layout: Layout | None = None) -> Comparison:
    """The errors of the results in the file."""
    layout = layout or Layout()
    with _points_of(path, layout) as points:
        return compare(
            problem, points.t, points.x, points.values, layer=points.layer, quantity=layout.quantity
        )


def fit_file(
    problem: Problem, vary: Mapping[str, Any], path: Path, layout: Layout, sigma: float | None
) -> Fit:
    """The fit to the readings in the file."""
    with _points_of(path, layout) as points:
        x = (
            points.x
            if points.x is None or not layout.formulas
            else [layout.formulas.get(at, at) for at in points.x]
        )
        return fit(
            problem, vary, points.t, x, points.values, layout.quantity, sigma, layer=points.layer
        )


@contextmanager
def _points_of(path: Path, layout: Layout) -> Iterator[Points]:
    """The file's points. A fault that is found in one of them is given its row."""
    with located(str(path)):
        points = read_points(path, layout)
        try:
            yield points
        except PointError as error:
            raise points.refusal(error.name, error.index, error.complaint) from None


def report(compared: dict[str, Comparison]) -> str:
    """Each file's errors, and then the order of convergence from each mesh to the next finer."""
    parts = [f"{name}\n{comparison}\n" for name, comparison in compared.items()]
    lines = []
    for coarse, fine in pairwise(
        sorted(compared, key=lambda name: len(np.unique(compared[name].x)))
    ):
        try:
            order = compared[coarse].order(compared[fine])
            finding = f"{order.refinement:.3g} times finer, order {order.largest:z.2f} (largest), {order.rms:z.2f} (rms)"
        except ProblemError as error:
            finding = f"no order, as {error}"
        lines.append(f"{coarse} -> {fine}: {finding}\n")
    return "\n".join([*parts, "".join(lines)] if lines else parts)
