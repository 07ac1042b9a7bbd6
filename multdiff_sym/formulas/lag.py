"""The time lag at the right face as a formula, from the expansion of ū at s = 0.

In ū = U_0/s + U_1 + …, the term U_0 is the steady state. U_1 solves a steady problem too. Its
source is what the body holds at first less what it holds at last, and its data are the `surplus`
of each signal. With their fluxes J_0 and J_1, the amount passed tends to J_0·t + J_1. So

    lag = −J_1/J_0.

The formula is given only if it matches the solver's value.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ..errors import AccuracyError, ProblemError
from ..layers.kind import NoFormula
from ..model.functions import Function
from ..model.problem import Problem
from ..numeric.expressions.sizes import TooLong
from ..solution import solve
from ..symbolic.joining import Stretch, combination
from .final_values import final_value, surplus
from .steady_body import SteadyBody
from .steady_formulas import MOST_LAYERS_IN_STEPS, Steady
from .steps import Steps
from .stretches import by_layer, combinations, flattened, formula_of, source_terms
from .values import agree, value_of

_INSTEAD = "`solve(problem).time_lag(x)` gives its value"


class Lag(NamedTuple):
    """The time lag or None, with a `note` if the formula is left out for its size."""

    formula: sp.Expr | None
    note: str = ""


def time_lag(problem: Problem, steady: Steady) -> Lag:
    """The lag, given the steady state. There is neither formula nor note if there is no lag."""
    if problem.right is None:
        return Lag(None)
    if len(problem.layers) > MOST_LAYERS_IN_STEPS:
        reason = f"No formula is worked out for over {MOST_LAYERS_IN_STEPS} layers"
        return Lag(None, f"{reason}; {_INSTEAD}, if there is one.")
    body = SteadyBody(problem)
    try:
        return Lag(_checked_lag(body, steady))
    except TooLong:
        return Lag(None, f"The formula of the time lag is too large to use; {_INSTEAD}.")
    except (NoFormula, ProblemError, AccuracyError, ZeroDivisionError):
        return Lag(None)


def _checked_lag(body: SteadyBody, steady: Steady) -> sp.Expr | None:
    face = body.faces["right"]
    # A face that prescribes the flux has a lag of its own, whatever the body does.
    is_flux_given = face.is_of_flux and face.a == 0
    if is_flux_given and final_value(face.data) == 0:
        return None
    if not is_flux_given and steady.states is None and not steady.is_too_large:
        return None

    # The solver is asked first, so that a lag that does not exist is never called too large.
    expected = solve(body.problem).time_lag(body.edges[-1])
    steps = Steps()
    if is_flux_given:
        lag = steps.name(-surplus(face.data) / final_value(face.data))
    elif steady.is_too_large:
        raise TooLong
    else:
        lag = _lag_in_steps(body, steps)

    # Without parameters, a formula that cannot be simplified says no more than its value does.
    write_out = steps.written_out if body.has_parameters else steps.simplified
    [formula] = write_out([lag])
    return formula if agree(value_of(formula), expected) else None


def _lag_in_steps(body: SteadyBody, steps: Steps) -> sp.Expr:
    """−J_1/J_0, as a symbol of the steps."""
    layers = body.stretches(body.edges)
    stretches = flattened(layers)
    weights = _weights(body, steps, stretches, final_value)
    states = by_layer(layers, combinations(stretches, weights))

    first_order = []
    for index, state in enumerate(states):
        first_order += _first_order_stretches(body, index, state)
    first_order_weights = _weights(body, steps, first_order, surplus)

    steady_flux = steps.name(_flux_at_end(stretches[-1], weights[-1]))
    first_order_flux = steps.name(_flux_at_end(first_order[-1], first_order_weights[-1]))
    return steps.name(-first_order_flux / steady_flux)


def _first_order_stretches(body: SteadyBody, index: int, state: sp.Expr) -> list[Stretch]:
    """The stretches of U_1 in a layer whose steady state is `state`."""
    stated = body.problem.layers[index]
    layer = body.layers[index]
    initial = formula_of(stated.initial)
    if initial is None:
        raise NoFormula
    given_up = initial + layer.total_released - layer.retardation * state
    loads = [(given_up, sp.S.One)]
    loads += [(profile, surplus(signal)) for profile, signal in source_terms(stated)]
    return body.stretches_under(loads, index, body.edges)


def _weights(
    body: SteadyBody, steps: Steps, stretches: list[Stretch], datum: Callable[[Function], sp.Expr]
) -> list[sp.Matrix]:
    left = body.relation("left", stretches[0], datum)
    right = body.relation("right", stretches[-1], datum)
    return steps.weights(stretches, left, right)


def _flux_at_end(stretch: Stretch, weights: sp.Matrix) -> sp.Expr:
    _, fluxes = stretch.at(stretch.end)
    return combination(fluxes, weights)
