"""The steady state of a problem, as one formula for each layer.

A stretch is a part of a layer in which the source is smooth. In each stretch, u is a particular
solution plus two homogeneous ones with the weights A and B. A relation is one linear equation in A
and B. The double sweep of `symbolic.joining`, at s = 0, carries a relation from each end of the
body to every stretch, where the two fix the weights.

A sealed body is finite, has no decay, and has only fluxes prescribed. There a multiple of the
flux-free equilibrium profile stays open. `sealed_level` finds it by the conservation of mass.

Whether there is a steady state is left to the solver, and the formulas are given only if they match
its values. Their constants are exact while they stay short, and are rounded otherwise. With
parameters or integrals nothing is rounded, and the sweep is a straight-line program (`Steps`).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError, ProblemError
from ..laplace.expansion_at_zero import NONE_FOUND
from ..layers.kind import NoFormula
from ..methods.steady import NoSteadyState
from ..model.formula import x
from ..model.functions import is_constant
from ..model.layer import Layer
from ..model.problem import Problem
from ..numeric.expressions.sizes import TooLong, can_expand, size
from ..solution import Solution, solve
from ..symbolic.joining import Relation, Stretch, combination, joined
from . import sealed_level
from .steady_body import SteadyBody
from .steps import Steps
from .stretches import by_layer, combinations, flattened, formula_of
from .values import agree, value_of

_MOST_LAYERS = 1000  # for any problem; so many take about a minute
# The limit for a problem with parameters, and for any time lag or mean action time. With more
# layers, the steps can hardly ever be written out as one formula.
MOST_LAYERS_IN_STEPS = 100
_MOST_OPERATIONS = 250  # in one exact constant; with decay they double from layer to layer
_MOST_BITS = 3000  # of one exact rational
_DIGITS = 25  # of a rounded constant
_WORKING_DIGITS = 100  # for the sweep, in which digits cancel
_INSTEAD = "`solve(problem).steady_state(x)` gives its values."


class Steady(NamedTuple):
    """The steady state.

    Attributes
    ----------
    states
        u in each layer, or None.
    note
        Says why there are no formulas, or that their constants are rounded.
    is_too_large
        Whether exact formulas were given up for their size.
    fluxes
        J in each layer of a body with a graded layer. In any other it is plain from u, and is None.
    """

    states: list[sp.Expr] | None
    note: str = ""
    is_too_large: bool = False
    fluxes: list[sp.Expr] | None = None


_NO_CLOSED_FORM = Steady(None, f"No closed form was found; {_INSTEAD}")


def steady(problem: Problem) -> Steady:
    """The formulas of the steady state, or the reason why there are none."""
    if len(problem.layers) > _MOST_LAYERS:
        note = f"No formula is worked out for over {_MOST_LAYERS} layers; {_INSTEAD}"
        return Steady(None, note, is_too_large=True)
    try:
        return _checked_states(SteadyBody(problem))
    except NoSteadyState as refusal:
        message = str(refusal)
        return Steady(None, f"{message[0].upper()}{message[1:]}.")
    except (ProblemError, AccuracyError) as refusal:
        reason = str(refusal).removeprefix(NONE_FOUND).lstrip(": ")  # the note says as much
        return Steady(None, f"The solver cannot tell whether there is a steady state: {reason}.")
    except TooLong:
        note = f"The formula of the steady state is too large to use; {_INSTEAD}"
        return Steady(None, note, is_too_large=True)
    except NoFormula as reason:
        return Steady(None, f"No closed form was found for {reason}; {_INSTEAD}")
    except ZeroDivisionError:  # the conditions do not fix the weights
        return _NO_CLOSED_FORM


def _checked_states(body: SteadyBody) -> Steady:
    positions = positions_to_check(body.edges)
    solution = _solution(body)
    expected = solution.steady_state(np.array(positions))

    is_rounded = False
    if body.has_parameters or body.has_graded_layer:
        states = _states_in_steps(body)
    else:
        try:
            states = _states_in_numbers(body, is_rounded=False)
        except TooLong:
            is_rounded = True
            states = _states_in_numbers(body, is_rounded=True)

    found = [value_of(state, at) for state, at in zip(states, positions, strict=True)]
    if not agree(found, expected):
        return _NO_CLOSED_FORM
    if body.has_graded_layer:
        return Steady(states, fluxes=_checked_fluxes(body, solution, positions))
    if not is_rounded:
        return Steady(states)
    note = (
        f"The exact constants are too long to be of use, so they are rounded to {_DIGITS} digits."
    )
    return Steady(states, note, is_too_large=True)


def _checked_fluxes(
    body: SteadyBody, solution: Solution, positions: list[sp.Rational]
) -> list[sp.Expr] | None:
    """The steady flux in each layer. The level of a sealed body does not change it."""
    steps = Steps()
    layers = body.stretches(body.edges)
    stretches = flattened(layers)
    weights = steps.weights(stretches, *sealed_level.end_relations(body, stretches))
    pairs = zip(stretches, weights, strict=True)
    in_steps = [combination(stretch.at(x)[1], row) for stretch, row in pairs]
    try:
        fluxes = by_layer(layers, steps.written_out(in_steps))
        expected = solution.steady_flux(np.array(positions))
    except (TooLong, AccuracyError):
        return None
    found = [value_of(flux, at) for flux, at in zip(fluxes, positions, strict=True)]
    return fluxes if agree(found, expected) else None


def positions_to_check(edges: list[sp.Expr]) -> list[sp.Rational]:
    """A position inside each layer. Sevenths keep clear of symmetries and of most switches."""
    finite = [edge for edge in edges if not edge.is_infinite]
    if len(finite) > 1:
        depth = (finite[-1] - finite[0]) / 7
    elif finite[0] != 0:
        depth = abs(finite[0]) / 7
    else:
        depth = sp.S.One

    positions = []
    for start, end in pairwise(edges):
        if start.is_infinite:
            positions.append(end - depth)
        elif end.is_infinite:
            positions.append(start + depth)
        else:
            positions.append((4 * start + 3 * end) / 7)
    return [sp.Rational(position.evalf(40)) for position in positions]


def _solution(body: SteadyBody) -> Solution:
    """A numerical solution with the same steady state, against which the formulas are checked.

    A body is held if a face or a decay draws u to a level. In any other body the steady state may
    depend on the initial amount, so the initial profiles must be formulas.
    """
    problem = body.problem
    if body.is_held:
        problem = replace(problem, layers=tuple(map(_with_plain_profile, problem.layers)))
    else:
        for layer in problem.layers:
            if formula_of(layer.initial) is None:
                raise NoFormula(f"the amount in {layer.initial}")
    return solve(problem)


def _with_plain_profile(layer: Layer) -> Layer:
    """The layer of a held body, with 1 in place of an initial profile that varies with x.

    The steady state does not depend on that profile if the layer is finite, and a constant is less
    work for the solver. A profile of 0 would hide a growing mode, which rules out a steady state.
    """
    if is_constant(layer.initial) or layer.thickness == math.inf:
        return layer
    return replace(layer, initial=1.0)


def _states_in_steps(body: SteadyBody) -> list[sp.Expr]:
    if len(body.layers) > MOST_LAYERS_IN_STEPS:
        raise TooLong
    steps = Steps()
    layers = body.stretches(body.edges)
    stretches = flattened(layers)
    weights = steps.weights(stretches, *sealed_level.end_relations(body, stretches))
    states = combinations(stretches, weights)
    if body.is_sealed:
        supply = sealed_level.steady_supply(body)
        level = steps.name(sealed_level.level(body, layers, states, supply, steps.name))
        states = sealed_level.raised(body, layers, states, level)
    return by_layer(layers, steps.written_out(states))


def _states_in_numbers(body: SteadyBody, is_rounded: bool) -> list[sp.Expr]:
    tidy = _rounded_constant if is_rounded else _exact_constant
    layers = body.stretches([tidy(edge) for edge in body.edges])
    stretches = flattened(layers)
    states = combinations(stretches, _weights(body, stretches, tidy))
    if body.is_sealed:
        supply = sealed_level.steady_supply(body)
        level = sealed_level.level(body, layers, states, supply, tidy)
        states = sealed_level.raised(body, layers, states, level)
    if is_rounded:
        states = [state.evalf(_DIGITS) for state in states]
    return by_layer(layers, states)


def _weights(
    body: SteadyBody, stretches: list[Stretch], tidy: Callable[[sp.Expr], sp.Expr]
) -> list[sp.Matrix]:
    """For each stretch, the weights (A, B, 1) of its homogeneous and particular solutions.

    The sweep gives a multiple of each row. Every constant in it is passed through `tidy`.
    """

    def tidy_relation(relation: Relation, side: str, index: int) -> Relation:
        return relation.applyfunc(tidy)

    left, right = sealed_level.end_relations(body, stretches)
    multiples = [row.applyfunc(tidy) for row in joined(stretches, left, right, tidy_relation)]
    return [row / row[2] for row in multiples]


def _rounded_constant(number: sp.Expr) -> sp.Expr:
    return number.evalf(_WORKING_DIGITS)


def _exact_constant(number: sp.Expr) -> sp.Expr:
    """The constant multiplied out. Raises `TooLong` if it has grown past use."""
    # `size` is far quicker than `count_ops`, so it goes first. It counts up to about 3 for each
    # operation, and the factor 10 leaves a margin.
    if size(number) > 10 * _MOST_OPERATIONS or sp.count_ops(number) > _MOST_OPERATIONS:
        raise TooLong
    if not can_expand(number):
        raise TooLong
    number = sp.expand_mul(number)
    for fraction in number.atoms(sp.Rational):
        if max(abs(fraction.p), fraction.q).bit_length() > _MOST_BITS:
            raise TooLong
    return number
