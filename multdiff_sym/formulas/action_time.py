"""The mean action time of u as a formula in x, from the expansion of ū at s = 0.

It is the mean of t, weighted by the rate at which u(x, t) passes from its initial value to its
steady one. With the terms of ū = U_0/s + U_1 + … from `first_order`, integration by parts gives

    T(x) = U_1(x)/(u(x, 0) − U_0(x)).

The formulas are given only if they match the solver's values.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError, ProblemError
from ..forcing.exact import definite
from ..layers.kind import NoFormula
from ..model.formula import x
from ..model.problem import Problem
from ..numeric.expressions.sizes import TooLong
from ..solution import solve
from .first_order import leading_terms
from .steady_body import SteadyBody
from .steady_formulas import MOST_LAYERS_IN_STEPS, Steady, positions_to_check
from .steps import Steps
from .stretches import graded_indices
from .values import agree, value_of

_INSTEAD = "`solve(problem).mean_action_time(x)` gives its values"


class ActionTimes(NamedTuple):
    """The `formulas` by the index of each layer that has one, or a `note` on why none has."""

    formulas: dict[int, sp.Expr]
    note: str = ""


def mean_action_times(problem: Problem, steady: Steady) -> ActionTimes:
    """The mean action times, given the steady state. A layer where u ends as it began has none."""
    if len(problem.layers) > MOST_LAYERS_IN_STEPS:
        reason = f"No formula is worked out for over {MOST_LAYERS_IN_STEPS} layers"
        return ActionTimes({}, f"{reason}; {_INSTEAD}, if there are any.")
    if steady.states is None and not steady.is_too_large:
        return ActionTimes({})
    graded = graded_indices(problem)
    if graded:
        reason = f"No formula is worked out with the graded layer {graded[0] + 1}"
        return ActionTimes({}, f"{reason}; {_INSTEAD}, if there are any.")
    try:
        return ActionTimes(_checked_times(SteadyBody(problem), steady))
    except TooLong:
        note = f"The formula of the mean action time is too large to use; {_INSTEAD}."
        return ActionTimes({}, note)
    except (NoFormula, ProblemError, AccuracyError, ZeroDivisionError):
        return ActionTimes({})


def _checked_times(body: SteadyBody, steady: Steady) -> dict[int, sp.Expr]:
    starts = [_value_at_start(body, index) for index in range(len(body.layers))]
    positions = dict(enumerate(positions_to_check(body.edges)))
    for index, state in enumerate(steady.states or ()):
        at = positions[index]
        if agree(value_of(state, at), value_of(starts[index], at)):
            del positions[index]
    if not positions:
        return {}

    # The solver is asked first, so that a time that does not exist is never called too large.
    expected = solve(body.problem).mean_action_time(np.array(list(positions.values())))
    if steady.is_too_large:
        raise TooLong

    steps = Steps()
    limit, first_order = leading_terms(body, steps)
    quotients = [
        first_order.values[index] / (starts[index] - limit.values[index]) for index in positions
    ]
    write_out = steps.written_out if body.has_parameters else steps.simplified
    formulas = dict(zip(positions, map(_without_minus, write_out(quotients)), strict=True))

    found = [value_of(formulas[index], at) for index, at in positions.items()]
    return formulas if all(map(agree, found, np.asarray(expected))) else {}


def _without_minus(formula: sp.Expr) -> sp.Expr:
    """A product with its minus sign moved into a difference, so that −x·(x − L) is x·(L − x)."""
    coefficient, factors = formula.as_coeff_mul()
    for factor in factors:
        is_difference = factor.is_Add and any(term.as_coeff_Mul()[0] < 0 for term in factor.args)
        if coefficient < 0 and is_difference:
            others = [other for other in factors if other is not factor]
            return sp.Mul(-coefficient, -factor, *others)
    return formula


def _value_at_start(body: SteadyBody, index: int) -> sp.Expr:
    """u(x, 0) in a layer, away from any delta. A stirred layer has the mean of its profile."""
    initial = body.initial(index)
    if body.layers[index].kind.has_resistance:
        return initial.replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    span = body.edges[index : index + 2]
    area = x**body.dimension
    mean = definite(initial * area, x, *span) / definite(area, x, *span)
    # An unevaluated integral needs a variable of its own, as x is later given values.
    return mean.xreplace({x: sp.Symbol("xi", real=True)})
