"""The time lag at the right face as a formula, checked against the solver's.

With ū = U_0/s + U_1 + …, U_0 is the steady state. U_1 solves a steady problem too: its source is what the body holds at
first less what it holds at last, and its data are the integrals of the signals less their limits. Their fluxes give
passed → J_0·t + J_1, so the lag is −J_1/J_0.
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
from .steady_formulas import Steady, SteadyBody, final, stores, surplus
from .steps import Steps
from .stretches import by_layer, formula_of, source_of, stretches_of
from .values import value_of

_MOST_LAYERS = 100
_AGREEMENT = 1e-9
_INSTEAD = "`solve(problem).time_lag(x)` gives its value"


class Lag(NamedTuple):
    """The time lag, or None, and a remark if its formula is left out for its size."""

    formula: sp.Expr | None
    note: str = ""


def time_lag(problem: Problem, steady: Steady) -> Lag:
    """The lag, given the steady state. There is no formula and no note if there is no lag."""
    if problem.right is None:
        return Lag(None)
    if len(problem.layers) > _MOST_LAYERS:
        reason = f"No formula is worked out for over {_MOST_LAYERS} layers"
        return Lag(None, f"{reason}; {_INSTEAD}, if there is one.")
    body = SteadyBody(problem)
    face = body.faces["right"]
    is_flux_given = face.is_of_flux and face.a == 0
    if steady.states is None and not (steady.is_too_large or is_flux_given):
        return Lag(None)

    too_large = Lag(None, f"The formula of the time lag is too large to use; {_INSTEAD}.")
    steps = Steps()
    try:
        if is_flux_given and final(face.data) == 0:
            return Lag(None)
        value = solve(problem).time_lag(body.edges[-1])
        if is_flux_given:
            flux = final(face.data)
            shift = surplus(face.data)
        elif steady.is_too_large:
            return too_large
        else:
            flux, shift = _fluxes(body, steps)
        # An unsimplified formula of numbers says no more than its value does.
        write = steps.written_out if body.is_named else steps.simplified
        [lag] = write([steps.name(-shift / flux)])
    except TooLong:
        return too_large
    except (NoFormula, ProblemError, AccuracyError, ZeroDivisionError):
        return Lag(None)
    is_right = abs(value_of(lag) - value) <= _AGREEMENT * abs(value) + 1e-100
    return Lag(lag if is_right else None)


def _fluxes(body: SteadyBody, steps: Steps) -> tuple[sp.Expr, sp.Expr]:
    """J_0 and J_1, in the symbols of the steps."""
    indices = range(len(body.problem.layers))
    layers = [body.stretches(index, body.edges[index : index + 2]) for index in indices]
    stretches = [stretch for layer in layers for stretch in layer]
    rows = _weights(body, steps, stretches, final)
    pairs = zip(stretches, rows, strict=True)
    states = by_layer(layers, [combination(stretch.functions, row) for stretch, row in pairs])

    following = [part for index in indices for part in _first_order(body, index, states[index])]
    following_rows = _weights(body, steps, following, surplus)
    flux = _outflow(stretches[-1], rows[-1])
    shift = _outflow(following[-1], following_rows[-1])
    return steps.name(flux), steps.name(shift)


def _outflow(stretch: Stretch, weights: sp.Matrix) -> sp.Expr:
    _, fluxes = stretch.at(stretch.end)
    return combination(fluxes, weights)


def _first_order(body: SteadyBody, index: int, state: sp.Expr) -> list[Stretch]:
    layer = body.problem.layers[index]
    (retardation, trapped), initial = stores(body.layers[index]), formula_of(layer.initial)
    if initial is None:
        raise NoFormula
    loads = [(initial + trapped - retardation * state, sp.S.One)]
    loads += [(profile, surplus(signal)) for profile, signal in source_of(layer)]
    return stretches_of(body.problem, index, body.edges[index : index + 2], None, loads)


def _weights(
    body: SteadyBody, steps: Steps, stretches: list[Stretch], datum: Callable[[Function], sp.Expr]
) -> list[sp.Matrix]:
    left = body.relation("left", stretches[0], datum)
    right = body.relation("right", stretches[-1], datum)
    return steps.weights(stretches, left, right)
