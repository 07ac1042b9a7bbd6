"""Compares a problem with a file of results, or fits it to a file of readings."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..analysis.comparison import Comparison, compare
from ..analysis.data_points import PointError
from ..analysis.fit.least_squares import Fit, fit
from ..errors import ProblemError, located
from ..model.argument_types import NumberLike, NumbersLike
from ..model.problem import Problem
from .tables.data_file import Points, read_points
from .tables.layout import Layout


def compare_file(problem: Problem, path: Path, layout: Layout | None = None) -> Comparison:
    """Measure the errors of the results in a file.

    Parameters
    ----------
    problem
        The problem that the results are meant to solve.
    path
        The file of results.
    layout
        What is known about its columns. By default they are guessed.

    Returns
    -------
    Comparison
        The errors, as `compare` gives them.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from multdiff_sym import Dirichlet, Layer
    >>> rod = Problem([Layer(1, 1, initial="x")], left=Dirichlet(0), right=Dirichlet(1))
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "run.csv")
    ...     _ = path.write_text("t,x,u\\n1,0.25,0.25\\n1,0.5,0.51\\n")
    ...     comparison = compare_file(rod, path)
    >>> print(f"{comparison.overall.largest:.3f}")
    0.010
    """
    if layout is None:
        layout = Layout()
    with _points_in(path, layout) as points:
        return compare(
            problem, points.t, points.x, points.values, layer=points.layer, quantity=layout.quantity
        )


def fit_file(
    problem: Problem,
    vary: Mapping[str, Sequence[NumberLike | None] | None],
    path: Path,
    layout: Layout,
    sigma: float | None,
) -> Fit:
    """Fit parameters of a problem to the readings in a file.

    Parameters
    ----------
    problem
        The problem, with the values of its parameters to start from.
    vary
        The parameters to fit, each with its lower and upper bound or with None.
    path
        The file of readings.
    layout
        What is known about its columns.
    sigma
        The standard deviation of the readings, or None to estimate it from the residuals.

    Returns
    -------
    Fit
        The values and their errors, as `fit` gives them.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from multdiff_sym import Dirichlet, Layer
    >>> rod = Problem([Layer(1, 1)], left=Dirichlet(0), right=Dirichlet("c"), parameters={"c": 1})
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "late.csv")
    ...     _ = path.write_text("x,u\\n0.25,0.5\\n0.5,1\\n")
    ...     result = fit_file(rod, {"c": None}, path, Layout(t="100"), sigma=0.01)
    >>> print(f"{result.values['c']:.3f}")
    2.000
    """
    with _points_in(path, layout) as points:
        x: NumbersLike | None = points.x
        if points.x is not None and layout.formulas:
            # A position such as L must move with its parameters.
            x = [layout.formulas.get(position, position) for position in points.x]
        return fit(
            problem, vary, points.t, x, points.values, layout.quantity, sigma, layer=points.layer
        )


@contextmanager
def _points_in(path: Path, layout: Layout) -> Iterator[Points]:
    """The file's points. A refusal of one of them within the block is given its row and column."""
    with located(str(path)):
        points = read_points(path, layout)
        try:
            yield points
        except PointError as error:
            raise points.refusal(error.name, error.index, error.complaint) from None


def report(comparisons: Mapping[str, Comparison]) -> str:
    """Each file's errors, and then the order of convergence from each mesh to the next finer."""
    paragraphs = [f"{name}\n{comparison}\n" for name, comparison in comparisons.items()]
    coarsest_first = sorted(comparisons, key=lambda name: len(np.unique(comparisons[name].x)))
    orders = [
        f"{coarse} -> {fine}: {_describe_order(comparisons[coarse], comparisons[fine])}\n"
        for coarse, fine in pairwise(coarsest_first)
    ]
    if orders:
        paragraphs.append("".join(orders))
    return "\n".join(paragraphs)


def _describe_order(coarse: Comparison, fine: Comparison) -> str:
    try:
        order = coarse.order(fine)
    except ProblemError as error:
        return f"no order, as {error}"
    return (
        f"{order.refinement:.3g} times finer, "
        f"order {order.largest:z.2f} (largest), {order.rms:z.2f} (rms)"
    )
