"""The time lag at the right face as a formula, checked against the solver's.

With ū = U_0/s + U_1 + …, U_0 is the steady state. U_1 solves a steady problem too: its source is what the body holds at
first less what it holds at last, and its data are the integrals of the signals less their limits. Their fluxes give
passed → J_0·t + J_1, so the lag is −J_1/J_0.
"""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp

from ...errors import AccuracyError, ProblemError
from ...model.functions import Function
from ...model.problem import Problem
from ...numeric.formulas.factors import TooLong, compact, factored
from ...solution import solve
from ...symbolic.joining import Stretch, joined
from .steady import SteadyBody, final, stores, surplus
from .stretches import NoFormula, by_layer, formula_of, source_of, stretches_of

_MOST_LAYERS = 100
_AGREEMENT = 1e-9


def time_lag(problem: Problem, states: list[sp.Expr] | None) -> sp.Expr | None:
    """The lag, from the steady state in each layer; None if there is none, or if it has no closed form."""
    if problem.right is None or len(problem.layers) > _MOST_LAYERS:
        return None
    body = SteadyBody(problem)
    with suppress(NoFormula, TooLong, ProblemError, AccuracyError, TypeError):  # the last if a value is not real
        if (face := body.faces["right"]).is_of_flux and face.a == 0:  # the flux itself is given
            flux, shift = final(face.data), surplus(face.data)
        elif states is None or sp.Tuple(*states).has(sp.Float):
            return None
        else:
            flux, shift = _fluxes(body)
        if flux == 0:
            return None
        lag, value = compact(-shift / flux), solve(problem).time_lag(body.edges[-1])
        if abs(float(lag.evalf(20, maxn=400)) - value) <= _AGREEMENT * abs(value) + 1e-100:
            return lag
    return None


def _fluxes(body: SteadyBody) -> tuple[sp.Expr, sp.Expr]:
    """J_0 and J_1. The weights of U_0 are put in last, which keeps the formulas short on the way."""
    layers = [body.stretches(index, body.edges[index : index + 2]) for index in range(len(body.problem.layers))]
    stretches = [stretch for layer in layers for stretch in layer]
    rows, marks = _weights(body, stretches, final), [sp.symbols("A B", cls=sp.Dummy, real=True) for _ in stretches]
    states = by_layer(layers, [part.functions.dot([*pair, 1]) for part, pair in zip(stretches, marks, strict=True)])
    following = [stretch for index, state in enumerate(states) for stretch in _first_order(body, index, state)]
    meanings = {
        mark: weight for pair, row in zip(marks, rows, strict=True) for mark, weight in zip(pair, row, strict=False)
    }
    flux, shift = (
        parts[-1].at(parts[-1].end)[1].dot(row)
        for parts, row in ((stretches, rows[-1]), (following, _weights(body, following, surplus)[-1]))
    )
    return factored(flux), factored(shift.xreplace(meanings))


def _first_order(body: SteadyBody, index: int, state: sp.Expr) -> list[Stretch]:
    layer = body.problem.layers[index]
    (retardation, trapped), initial = stores(layer), formula_of(layer.initial)
    if initial is None:
        raise NoFormula
    loads = [(initial + trapped - retardation * state, sp.S.One)]
    loads += [(profile, surplus(signal)) for profile, signal in source_of(layer)]
    return stretches_of(body.problem, index, body.edges[index : index + 2], None, loads)


def _weights(body: SteadyBody, stretches: list[Stretch], datum: Callable[[Function], sp.Expr]) -> list[sp.Matrix]:
    left, right = body.relation("left", stretches[0], datum), body.relation("right", stretches[-1], datum)
    rows = joined(stretches, left, right, lambda row, *_: row.applyfunc(factored))
    return [(row / row[2]).applyfunc(factored) for row in rows]
