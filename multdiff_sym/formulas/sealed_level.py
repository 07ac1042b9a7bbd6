"""The level of the steady state in a sealed body, from the conservation of mass.

The conditions fix that state only up to a multiple of the equilibrium profile, which carries no
flux. The right multiple makes the body hold its initial amount, plus all that has come in since.
"""

from collections.abc import Callable

import sympy as sp

from ..forcing.exact import definite
from ..model.formula import x
from ..symbolic.joining import Relation, Stretch
from .final_values import surplus
from .steady_body import SteadyBody
from .stretches import face_coefficients, flattened, formula_of, source_terms


def without_equilibrium(body: SteadyBody) -> Relation:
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
    tidy: Callable[[sp.Expr], sp.Expr],
) -> sp.Expr:
    """The multiple of the `equilibrium` profile that the `states` of the stretches lack.

    `tidy` simplifies, rounds or names the running sum, so that it stays short.
    """
    missing = _surplus_through_faces(body, flattened(layers))
    held_at_unit_level = sp.S.Zero
    remaining = zip(states, equilibrium(body, layers), strict=True)
    for index, stretches in enumerate(layers):
        missing = tidy(missing + _amount_supplied(body, index, stretches))
        for stretch in stretches:
            state, profile = next(remaining)
            missing -= _amount_held(body, index, stretch, state)
            held_at_unit_level += _amount_held(body, index, stretch, profile)
    return tidy(missing) / tidy(held_at_unit_level)


def _surplus_through_faces(body: SteadyBody, stretches: list[Stretch]) -> sp.Expr:
    """All that enters through the faces, besides the steady inflows, which balance."""
    total = sp.S.Zero
    for side, face in body.faces.items():
        end = 0 if side == "left" else -1
        area = body.edges[end] ** body.dimension
        inflow_per_datum = stretches[end].conductivity / face_coefficients(face).b
        total += area * inflow_per_datum * surplus(face.data)
    return total


def _amount_supplied(body: SteadyBody, index: int, stretches: list[Stretch]) -> sp.Expr:
    """What a layer gets from its initial profile, its stores and the surplus of its source."""
    stated = body.problem.layers[index]
    layer = body.layers[index]
    from_source = sp.Add(*(profile * surplus(signal) for profile, signal in source_terms(stated)))
    supplied = formula_of(stated.initial) + layer.total_released + from_source
    area = x**body.dimension
    return layer.capacity * definite(supplied * area, x, stretches[0].start, stretches[-1].end)


def _amount_held(body: SteadyBody, index: int, stretch: Stretch, u: sp.Expr) -> sp.Expr:
    """What a stretch of a layer holds at the profile u, with its stores in balance."""
    layer = body.layers[index]
    integrand = sp.expand_mul(u * x**body.dimension)
    return layer.capacity * layer.retardation * definite(integrand, x, stretch.start, stretch.end)
