"""The first two terms of ū = U_0/s + U_1 + … at s = 0, in every layer.

U_0 is the steady state, and U_1 is the integral over all time of u − U_0. It solves a steady
problem too. Its source is what the body holds at first less what it holds at last, and its data are
the `surplus` of each signal. In a sealed body, the conservation of mass at the next power of s
fixes its level.

The time lag and the mean action time both follow from these terms.
"""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import sympy as sp

from ..model.functions import Function
from ..symbolic.joining import Stretch, combination
from . import sealed_level
from .final_values import final_value, slope_at_zero, surplus
from .steady_body import SteadyBody
from .steps import Steps
from .stretches import by_layer, combinations, flattened, source_terms


class Term(NamedTuple):
    """U_0 or U_1, with symbols of `Steps` for its constants."""

    values: list[sp.Expr]  # by layer, in x
    last_stretch: Stretch
    last_weights: sp.Matrix

    def flux_at_end(self) -> sp.Expr:
        """The term's flux at the right face."""
        _, fluxes = self.last_stretch.at(self.last_stretch.end)
        return combination(fluxes, self.last_weights)


def leading_terms(body: SteadyBody, steps: Steps) -> tuple[Term, Term]:
    """U_0 and U_1. Raises `NoFormula` if either has no closed form."""
    body = _with_short_wavenumbers(body, steps)
    indices = range(len(body.layers))
    steady_supply = sealed_level.steady_supply(body) if body.is_sealed else None
    steady = _term(body, steps, body.stretches(body.edges), final_value, steady_supply)

    layers = [_first_order_stretches(body, steps, index, steady.values[index]) for index in indices]
    supply = None
    if body.is_sealed:
        profiles = [_first_order_supply(body, index, steady.values[index]) for index in indices]
        supply = sealed_level.Supply(profiles, slope_at_zero)
    return steady, _term(body, steps, layers, surplus, supply)


def _with_short_wavenumbers(body: SteadyBody, steps: Steps) -> SteadyBody:
    """A copy of the body, with a stand-in for each q that its stores make long."""
    short = copy(body)
    short.ratios = list(body.ratios)
    for index, layer in enumerate(body.layers):
        if layer.has_stores and layer.steady_rate != 0:
            short.ratios[index] = steps.stand_in(sp.sqrt(body.ratios[index])) ** 2
    return short


def _first_order_stretches(
    body: SteadyBody, steps: Steps, index: int, state: sp.Expr
) -> list[Stretch]:
    """The stretches of U_1 in a layer whose steady state is `state`."""
    stated = body.problem.layers[index]
    layer = body.layers[index]
    retardation = steps.stand_in(layer.retardation)
    given_up = body.initial(index) + layer.total_released - retardation * state
    loads = [(given_up, sp.S.One)]
    loads += [(profile, surplus(signal)) for profile, signal in source_terms(stated)]
    return body.stretches_under(loads, index, body.edges)


def _first_order_supply(body: SteadyBody, index: int, state: sp.Expr) -> sp.Expr:
    """The coefficient of s in a layer's load less p(s)·ū, without the part that holds U_1."""
    layer = body.layers[index]
    terms = source_terms(body.problem.layers[index])
    from_source = sp.Add(*(profile * slope_at_zero(signal) for profile, signal in terms))
    return from_source + layer.released_slope - layer.rate_coefficient(2) * state


def _term(
    body: SteadyBody,
    steps: Steps,
    layers: list[list[Stretch]],
    datum: Callable[[Function], sp.Expr],
    supply: sealed_level.Supply | None,
) -> Term:
    """Join the stretches under the faces' data. Only a sealed body has a `supply`."""
    stretches = flattened(layers)
    weights = steps.weights(stretches, *sealed_level.end_relations(body, stretches, datum))
    values = combinations(stretches, weights)
    if supply is not None:
        level = steps.name(sealed_level.level(body, layers, values, supply, steps.name))
        values = sealed_level.raised(body, layers, values, level)
    return Term(by_layer(layers, values), stretches[-1], weights[-1])
