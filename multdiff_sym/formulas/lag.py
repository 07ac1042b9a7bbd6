"""The time lag at the right face as a formula, from the expansion of ū at s = 0.

In ū = U_0/s + U_1 + …, the terms come from `first_order`. With their fluxes J_0 and J_1, the amount
passed tends to J_0·t + J_1. So

    lag = −J_1/J_0.

The formula is given only if it matches the solver's value.
"""

from typing import NamedTuple

import sympy as sp

from ..errors import AccuracyError, ProblemError
from ..layers.kind import NoFormula
from ..model.problem import Problem
from ..numeric.expressions.sizes import TooLong
from ..solution import solve
from .final_values import final_value, surplus
from .first_order import leading_terms
from .steady_body import SteadyBody
from .steady_formulas import MOST_LAYERS_IN_STEPS, Steady
from .steps import Steps
from .values import agree, value_of

_INSTEAD = "`solve(problem).time_lag(x)` gives its value"


class Lag(NamedTuple):
    """The time lag or None, with a `note` if the formula is too large or cannot be checked."""

    formula: sp.Expr | None
    note: str = ""


class _Unchecked(Exception):
    """The quadrature of a graded layer gave no value that matches the solver's."""


def time_lag(problem: Problem, steady: Steady) -> Lag:
    """The lag, given the steady state. There is neither formula nor note if there is no lag."""
    if problem.right is None:
        return Lag(None)
    if len(problem.layers) > MOST_LAYERS_IN_STEPS:
        reason = f"No formula is worked out for over {MOST_LAYERS_IN_STEPS} layers"
        return Lag(None, f"{reason}; {_INSTEAD}, if there is one.")
    try:
        return Lag(_checked_lag(SteadyBody(problem), steady))
    except _Unchecked:
        reason = "The integrals of the time lag could not be evaluated to check its formula"
        return Lag(None, f"{reason}; {_INSTEAD}.")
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

    # In plain numbers, a formula that cannot be simplified says no more than its value does.
    is_worth_having = body.has_parameters or body.has_graded_layer
    write_out = steps.written_out if is_worth_having else steps.simplified
    [formula] = write_out([lag])
    if agree(value_of(formula), expected):
        return formula
    if body.has_graded_layer:
        raise _Unchecked
    return None


def _lag_in_steps(body: SteadyBody, steps: Steps) -> sp.Expr:
    """−J_1/J_0, as a symbol of the steps."""
    steady, first_order = leading_terms(body, steps)
    steady_flux = steps.name(steady.flux_at_end())
    first_order_flux = steps.name(first_order.flux_at_end())
    return steps.name(-first_order_flux / steady_flux)
