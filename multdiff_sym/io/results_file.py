"""Files of results from a numerical code, with the columns t, x, u and perhaps layer, and the report on them."""

import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..comparison import Comparison, PointError, compare
from ..errors import ProblemError, located
from ..model.problem import Problem
from .sheet import Sheet
from .text import read_text

_NAMES = (("t", "time"), ("x", "r", "position"), ("u",))


def compare_file(problem: Problem, path: Path) -> Comparison:
    """The errors of the results in the file."""
    with located(str(path)):
        sheet = Sheet(read_text(path))
        chosen = sheet.find(*_NAMES)
        if chosen is None:
            if sheet.headings() or sheet.width() != len(_NAMES):
                raise sheet.lacking("t, x and u", "name them so in a row above the data")
            warnings.warn(f"{path} has no header, so its columns are taken as t, x, u", stacklevel=1)
            chosen = [0, 1, 2]
        elif (index := sheet.beside(("layer",))) is not None:
            chosen.append(index)
        columns = sheet.columns(chosen)
        t, x, u, *layer = (np.array(cells, dtype=float) for cells in sheet.numerals(columns))
        try:
            return compare(problem, t, x, u, layer=layer[0] if layer else None)
        except PointError as error:
            column = columns[("t", "x", "u", "layer").index(error.name)]
            raise column.refusal(error.index, error.complaint) from None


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
