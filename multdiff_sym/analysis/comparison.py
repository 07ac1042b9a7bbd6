"""`compare`: the verification of a numerical code against the exact solution.

The results are flattened into points, `exact_values` finds the exact value at each, and the
`Comparison` of `comparison_result` sums up the differences.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ProblemError, shown
from ..model.argument_types import NumbersLike
from ..model.numbers import numbers
from ..model.problem import Problem
from ..model.units import Units
from ..numeric.arithmetics import Floats
from ..solution import Solution
from ..threads import exclusively

# Pickles of earlier releases look for all three classes here.
from .comparison_result import Comparison as Comparison
from .comparison_result import Errors as Errors
from .comparison_result import Order as Order
from .data_points import exact_times, flat_points, has_text, require
from .exact_values import NEGLIGIBLE, ExactValues
from .quantity_formula import quantity_formula
from .recorded_values import RecordedValues
from .species_choice import solution_of


@exclusively
def compare(
    problem: Problem | Solution,
    t: NumbersLike,
    x: NumbersLike | None,
    u: ArrayLike,
    *,
    layer: ArrayLike | None = None,
    quantity: str = "u",
    species: str | None = None,
) -> Comparison:
    """Measure the errors of a numerical code: error = u − exact, at each point.

    Parameters
    ----------
    problem : Problem or Solution
        A problem is solved by the default method. A solution is used as it is.
    t, x : array_like
        The times and the positions. They broadcast to the shape of `u`, or else both are lists and
        `u` has one row for each time. They may be formulas of the parameters, such as "L/2".
        The time "inf" is the steady state.
    u : array_like
        The code's results.
    layer : array_like, optional
        The layer of each result, counted from 1. Without it, a result on a jump is compared with
        the side whose value is nearer.
    quantity : str, default "u"
        What the results are: "u", "flux", "passed", "amount", "gradient" or "trapped", or a formula
        of those, x, t and the parameters, such as "-flux". For "amount", x may be None.
    species : str, optional
        The species of the results, if the problem has species. A solution of one species, such as
        `solve(problem)["B"]`, needs none.

    Returns
    -------
    Comparison
        The `exact` value and the `error` at each point, their summaries `overall`, `relative` and
        `by_time`, and the `order` of convergence towards another mesh.

    Examples
    --------
    The solution is u = x.

    >>> from multdiff_sym import Dirichlet, Layer, Problem, compare
    >>> rod = Problem([Layer(1, 1, initial="x")], left=Dirichlet(0), right=Dirichlet(1))
    >>> compare(rod, t=1, x=[0.25, 0.75], u=[0.26, 0.73])
                 t   points     largest         rms   worst at
                 1        2   2.000e-02   1.581e-02   x = 0.75 in layer 1
               all        2   2.000e-02   1.581e-02   x = 0.75 in layer 1, t = 1
    """
    if not isinstance(problem, Problem | Solution):
        raise ProblemError(
            f"expected a Problem or a Solution, got {shown(problem)}; read a file with load(...)"
        )
    stated = problem if isinstance(problem, Problem) else problem.problem
    formula = quantity_formula(quantity)
    formula.check_positions(x)
    formula.check_names(stated.parameters)
    if not formula.needs_positions:
        x = 0
        layer = None
    points = _checked_points(stated, t, x, u, layer)
    solution = solution_of(problem, species)
    recorded = RecordedValues(solution, formula)
    units = Units({**stated.units, "u": stated.units.get(formula.text, "")})
    if not formula.needs_positions:
        return _compare_amounts(recorded, points["t"], points["u"], units)

    exact = ExactValues(recorded, points["t"], points["x"], points["u"], points.get("layer"))
    error = points["u"] - exact.values
    layers = exact.layers + 1
    return Comparison(
        points["t"], points["x"], layers, exact.values, error, units, solution.species
    )


def _checked_points(
    problem: Problem, t: object, x: object, u: object, layer: object
) -> dict[str, Floats]:
    given = {"t": t, "x": x, "u": u}
    if layer is not None:
        given["layer"] = layer
    if has_text(t):
        given["t"] = exact_times(t, problem.parameters.known).astype(float)
    if has_text(x):
        given["x"] = numbers(x, "x", problem.parameters.known).astype(float)
    points = flat_points(given)
    times = points["t"]
    require(times >= 0, "t", times, "is negative; time starts at 0")
    times[times < NEGLIGIBLE] = 0
    return points


def _compare_amounts(
    recorded: RecordedValues, t: Floats, results: Floats, units: Units
) -> Comparison:
    no_position = np.full(len(t), np.nan)
    no_layer = np.zeros(len(t), int)
    exact = recorded.at(no_position, t, no_layer, "left")
    require(np.isfinite(exact), "t", t, recorded.complaint)
    species = recorded.solution.species
    return Comparison(t, no_position, no_layer, exact, results - exact, units, species)
