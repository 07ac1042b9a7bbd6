"""A problem's layers and faces in exact numbers, in the form that `symbolic.joining` takes.

A stretch is a part of a layer in which the load is smooth. The steady state, the time lag and the
transform are each found stretch by stretch, and then gathered into one formula for each layer.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import sympy as sp

from ..layers.exact_layer import ExactLayer
from ..layers.kind import ExactLoads
from ..model.faces import Condition
from ..model.formula import x
from ..model.functions import Function
from ..model.layer import Layer
from ..model.numbers import symbolic
from ..model.problem import GEOMETRIES, Problem
from ..model.separation import separate
from ..symbolic.joining import Relation, Stretch, combination, face_relation
from .graded_layer import GradedLayer, needs_quadratures


class FaceCoefficients(NamedTuple):
    """The a and b of eq. (4) or (5), scaled so that g is the function that the user gave."""

    a: sp.Expr
    b: sp.Expr


class Contact(NamedTuple):
    """θ and 1/H at an interface."""

    partition: sp.Expr
    resistance: sp.Expr


def formula_of(function: Function) -> sp.Expr | None:
    """A number or a formula as a SymPy expression, or None for a table or a callable."""
    if isinstance(function, float | sp.Expr):
        return symbolic(function)
    return None


def face_coefficients(face: Condition) -> FaceCoefficients:
    """The coefficients of a face's condition."""
    gain = symbolic(face.gain)
    return FaceCoefficients(symbolic(face.a) / gain, symbolic(face.b) / gain)


def relation_at_face(side: str, face: Condition, stretch: Stretch, datum: sp.Expr) -> Relation:
    """What a face with g = `datum` demands of the weights in the stretch beside it."""
    a, b = face_coefficients(face)
    return face_relation(side, at_face(side, stretch), a, b, datum, face.is_of_flux)


def at_face(side: str, stretch: Stretch) -> Stretch:
    """The stretch with the conductivity and the c·v that it has at its "left" or "right" end."""
    position = {x: stretch.start if side == "left" else stretch.end}
    return stretch._replace(
        conductivity=stretch.conductivity.xreplace(position),
        carrying=stretch.carrying.xreplace(position),
    )


def end_index(problem: Problem, side: str) -> int:
    """The index of the layer at the "left" or "right" end of the body."""
    return 0 if side == "left" else len(problem.layers) - 1


def exact_layer(problem: Problem, index: int) -> ExactLayer:
    """The transformed equation of the layer with this index, counted from 0."""
    dimension = GEOMETRIES.index(problem.geometry)
    if needs_quadratures(problem.layers[index], dimension):
        return GradedLayer(problem, index)
    return ExactLayer(problem.layers[index], dimension)


def graded_indices(problem: Problem) -> list[int]:
    """The indices of the layers that have no closed form at a general s."""
    dimension = GEOMETRIES.index(problem.geometry)
    layers = enumerate(problem.layers)
    return [index for index, layer in layers if needs_quadratures(layer, dimension)]


def source_terms(layer: Layer) -> tuple[tuple[sp.Expr, Function], ...]:
    """The source as a sum of products, each a profile in x and a signal in t."""
    if isinstance(layer.source, sp.Expr):
        return separate(layer.source)
    return ((sp.S.One, layer.source),)


def contact_after(problem: Problem, index: int) -> Contact:
    """The contact at the right edge of a layer. That after the last layer counts as perfect."""
    if index == len(problem.interfaces):
        return Contact(sp.S.One, sp.S.Zero)
    interface = problem.interfaces[index]
    return Contact(symbolic(interface.partition), 1 / symbolic(interface.transfer))


def stretches_of(
    problem: Problem, index: int, edges: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
) -> list[Stretch]:
    """The stretches of one layer, for q² = `ratio`. The `edges` are those of the whole body."""
    *inner, last = exact_layer(problem, index).stretches(edges[index : index + 2], ratio, loads)
    partition, resistance = contact_after(problem, index)
    return [*inner, last._replace(partition=partition, resistance=resistance)]


def flattened(layers: list[list[Stretch]]) -> list[Stretch]:
    """The stretches of all layers, from left to right."""
    return list(chain.from_iterable(layers))


def combinations(stretches: list[Stretch], weights: list[sp.Matrix]) -> list[sp.Expr]:
    """u in each stretch, from its row of weights (A, B, 1)."""
    pairs = zip(stretches, weights, strict=True)
    return [combination(stretch.functions, row) for stretch, row in pairs]


def by_layer(layers: list[list[Stretch]], formulas: list[sp.Expr]) -> list[sp.Expr]:
    """Gather one formula for each stretch into one piecewise formula for each layer."""
    gathered = []
    first = 0
    for stretches in layers:
        gathered.append(_piecewise(stretches, formulas[first : first + len(stretches)]))
        first += len(stretches)
    return gathered


def _piecewise(stretches: list[Stretch], formulas: list[sp.Expr]) -> sp.Expr:
    # A stretch of no width only parts a delta from the layer's edge.
    pairs = zip(formulas, stretches, strict=True)
    pieces = [(formula, stretch) for formula, stretch in pairs if stretch.start != stretch.end]
    last_formula, _ = pieces.pop()
    if not pieces:
        return last_formula
    cases = [(formula, x < stretch.end) for formula, stretch in pieces]
    return sp.Piecewise(*cases, (last_formula, True))
