"""The level of the steady state in a sealed body, from the conservation of mass.

The conditions fix that state only up to a multiple of the equilibrium profile, which carries no
flux. The right multiple makes the body hold its initial amount, plus all that has come in since.
The same balance at the next power of s fixes the level of the term U_1 of `first_order`.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ..forcing.exact import definite
from ..layers.kind import NoFormula
from ..model.formula import x
from ..model.functions import Function
from ..symbolic.joining import Relation, Stretch
from .final_values import final_value, surplus
from .graded_layer import GradedLayer
from .steady_body import SteadyBody
from .stretches import at_face, face_coefficients, flattened, source_terms


class Supply(NamedTuple):
    """What a sealed body must hold in the end."""

    profiles: list[sp.Expr]  # what each layer gets, in the units of u
    datum: Callable[[Function], sp.Expr]  # what a face's function lets in, as a number


def steady_supply(body: SteadyBody) -> Supply:
    """The initial profiles, what the stores release, and the surplus of the sources and faces."""
    profiles = []
    for index, layer in enumerate(body.layers):
        terms = source_terms(body.problem.layers[index])
        from_source = sp.Add(*(profile * surplus(signal) for profile, signal in terms))
        profiles.append(body.initial(index) + layer.total_released + from_source)
    return Supply(profiles, surplus)


def end_relations(
    body: SteadyBody, stretches: list[Stretch], datum: Callable[[Function], sp.Expr] = final_value
) -> tuple[Relation, Relation]:
    """The relations at the left and at the right end of any body, whether sealed or not."""
    if body.is_sealed:
        right = _without_equilibrium(body)
    else:
        right = body.relation("right", stretches[-1], datum)
    return body.relation("left", stretches[0], datum), right


def _without_equilibrium(body: SteadyBody) -> Relation:
    """A relation that leaves the equilibrium profile out of the last stretch.

    It takes the place of the right face's condition, which follows from the others.
    """
    is_falling = body.layers[-1].drift < 0
    return sp.Matrix([[0, 1, 0]]) if is_falling else sp.Matrix([[1, 0, 0]])


def equilibrium(body: SteadyBody, layers: list[list[Stretch]]) -> list[sp.Expr]:
    """By stretch, the profile without a flux that is 1 at the body's left end."""
    profiles = []
    at_start = sp.S.One
    for layer, stretches in zip(body.layers, layers, strict=True):
        for stretch in stretches:
            shape = layer.equilibrium(stretch.start)
            profiles.append(at_start * shape)
            at_start *= shape.xreplace({x: stretch.end}) / stretch.partition
    return profiles


def level(
    body: SteadyBody,
    layers: list[list[Stretch]],
    states: list[sp.Expr],
    supply: Supply,
    tidy: Callable[[sp.Expr], sp.Expr],
) -> sp.Expr:
    """The multiple of the `equilibrium` profile that the `states` of the stretches lack.

    `tidy` simplifies, rounds or names the running sum, so that it stays short.
    """
    if any(layer.retardation == sp.oo for layer in body.layers):
        # A store that never fills takes up any finite amount.
        if any(state != 0 for state in states):
            raise NoFormula("a steady flux in a sealed body whose stores never fill")
        return sp.S.Zero

    missing = _amount_through_faces(body, flattened(layers), supply)
    held_at_unit_level = sp.S.Zero
    remaining = zip(states, equilibrium(body, layers), strict=True)
    for index, stretches in enumerate(layers):
        missing = tidy(missing + _amount_supplied(body, index, stretches, supply))
        for stretch in stretches:
            state, profile = next(remaining)
            missing -= _amount_held(body, index, stretch, state)
            held_at_unit_level += _amount_held(body, index, stretch, profile)
    return tidy(missing) / tidy(held_at_unit_level)


def raised(
    body: SteadyBody, layers: list[list[Stretch]], states: list[sp.Expr], level: sp.Expr
) -> list[sp.Expr]:
    """The states of the stretches, plus `level` times the equilibrium profile."""
    pairs = zip(states, equilibrium(body, layers), strict=True)
    return [state + level * profile for state, profile in pairs]


def _amount_through_faces(body: SteadyBody, stretches: list[Stretch], supply: Supply) -> sp.Expr:
    """All that enters through the faces, besides the steady inflows, which balance."""
    total = sp.S.Zero
    for side, face in body.faces.items():
        end = 0 if side == "left" else -1
        area = body.edges[end] ** body.dimension
        conductivity = at_face(side, stretches[end]).conductivity
        inflow_per_datum = conductivity / face_coefficients(face).b
        total += area * inflow_per_datum * supply.datum(face.data)
    return total


def _amount_supplied(
    body: SteadyBody, index: int, stretches: list[Stretch], supply: Supply
) -> sp.Expr:
    """What a layer gets from within."""
    layer = body.layers[index]
    if isinstance(layer, GradedLayer):
        return layer.content(supply.profiles[index], *layer.span)
    integrand = supply.profiles[index] * x**body.dimension
    content = definite(integrand, x, stretches[0].start, stretches[-1].end)
    return layer.capacity * content


def _amount_held(body: SteadyBody, index: int, stretch: Stretch, u: sp.Expr) -> sp.Expr:
    """What a stretch of a layer holds at the profile u, with its stores in balance."""
    layer = body.layers[index]
    if isinstance(layer, GradedLayer):
        return layer.retardation * layer.content(u, stretch.start, stretch.end)
    integrand = sp.expand_mul(u * x**body.dimension)
    return layer.capacity * layer.retardation * definite(integrand, x, stretch.start, stretch.end)
