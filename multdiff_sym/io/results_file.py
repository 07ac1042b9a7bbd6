"""The comparison of files of results from a numerical code, and the report on them."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from ..analysis.comparison import Comparison, PointError, compare
from ..errors import ProblemError, located
from ..model.problem import Problem
from .layout import Layout
from .points import read_points


def compare_file(problem: Problem, path: Path, layout: Layout | None = None) -> Comparison:
    """The errors of the results in the file."""
    layout = layout or Layout()
    with located(str(path)):
        points = read_points(path, layout)
        try:
            return compare(problem, points.t, points.x, points.values, layer=points.layer, quantity=layout.quantity)
        except PointError as error:
            raise points.refusal(error.name, error.index, error.complaint) from None


def report(compared: dict[str, Comparison]) -> str:
    """Each file's errors, and then the order of convergence from each mesh to the next finer."""
    parts = [f"{name}\n{comparison}\n" for name, comparison in compared.items()]
    lines = []
    for coarse, fine in pairwise(sorted(compared, key=lambda name: len(np.unique(compared[name].x)))):
        try:
            order = compared[coarse].order(compared[fine])
            finding = f"{order.refinement:.3g} times finer, order {order.largest:.2f} (largest), {order.rms:.2f} (rms)"
        except ProblemError as error:
            finding = f"no order, as {error}"
        lines.append(f"{coarse} -> {fine}: {finding}\n")
    return "\n".join([*parts, "".join(lines)] if lines else parts)
