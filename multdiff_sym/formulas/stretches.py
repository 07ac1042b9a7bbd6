"""A problem's layers as stretches with exact solutions, for its steady state and for its transform."""

from collections.abc import Sequence

import sympy as sp

from ..layers.exact_layer import ExactLayer
from ..model.faces import Condition
from ..model.formula import x
from ..model.functions import Function
from ..model.layer import Layer
from ..model.numbers import symbolic
from ..model.problem import GEOMETRIES, Problem
from ..model.separation import separate
from ..symbolic.joining import Stretch


def formula_of(function: Function) -> sp.Expr | None:
    """A number or a formula as a SymPy expression."""
    return symbolic(function) if isinstance(function, float | sp.Expr) else None


def coefficients(face: Condition) -> tuple[sp.Expr, sp.Expr]:
    """The a and b with which the face's condition equals its function as the user gave it."""
    return symbolic(face.a) / symbolic(face.gain), symbolic(face.b) / symbolic(face.gain)


def exact_layer(problem: Problem, index: int) -> ExactLayer:
    """The transformed equation of the layer with this index, from 0."""
    return ExactLayer(problem.layers[index], GEOMETRIES.index(problem.geometry))


def source_of(layer: Layer) -> tuple[tuple[sp.Expr, Function], ...]:
    """The source as pairs of a profile and a signal."""
    return (
        separate(layer.source) if isinstance(layer.source, sp.Expr) else ((sp.S.One, layer.source),)
    )


def contact_after(problem: Problem, index: int) -> tuple[sp.Expr, sp.Expr]:
    """θ and 1/H at the right edge of a layer; those of perfect contact after the last."""
    for interface in problem.interfaces[index : index + 1]:
        return symbolic(interface.partition), 1 / symbolic(interface.transfer)
    return sp.S.One, sp.S.Zero


def stretches_of(
    problem: Problem,
    index: int,
    span: Sequence[sp.Expr],
    root: sp.Expr | None,
    loads: Sequence[tuple[sp.Expr, sp.Expr]],
) -> list[Stretch]:
    """The layer over its `span`, with q = `root`, or at s = 0. The loads are each a profile times a weight."""
    layer = exact_layer(problem, index)
    ratio = layer.steady_ratio if root is None else root**2
    *inner, last = layer.stretches(span, ratio, loads)
    partition, resistance = contact_after(problem, index)
    return [*inner, last._replace(partition=partition, resistance=resistance)]


def by_layer(layers: list[list[Stretch]], formulas: list[sp.Expr]) -> list[sp.Expr]:
    """One formula for each stretch, as one for each layer."""
    found, result = iter(formulas), []
    for layer in layers:
        *first, (last, _) = [
            (f, part) for part, f in zip(layer, found, strict=False) if part.start != part.end
        ]
        result.append(
            sp.Piecewise(*((f, x < part.end) for f, part in first), (last, True)) if first else last
        )
    return result
