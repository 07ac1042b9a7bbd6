"""A problem's layers as stretches with exact solutions, for its steady state and for its transform."""

from collections.abc import Sequence
from itertools import accumulate

import sympy as sp

from ...functions.exact import segments
from ...model.faces import Condition
from ...model.formula import x
from ...model.functions import Function
from ...model.numbers import symbolic
from ...model.problem import Layer, Problem
from ...model.separation import separate
from ...symbolic.conditions import layer_constants, transformed_equation
from ...symbolic.joining import Stretch, forced_solution, free_solutions
from ...symbolic.kinds import kind_of


class NoFormula(Exception):
    """The message says what has no closed form."""


def formula_of(function: Function) -> sp.Expr | None:
    """A number or a formula as a SymPy expression."""
    return symbolic(function) if isinstance(function, float | sp.Expr) else None


def coefficients(face: Condition) -> tuple[sp.Expr, sp.Expr]:
    """The a and b with which the face's condition equals its function as the user gave it."""
    return symbolic(face.a) / symbolic(face.gain), symbolic(face.b) / symbolic(face.gain)


def edges_of(problem: Problem) -> list[sp.Expr]:
    """The exact positions of the faces and interfaces."""
    return list(accumulate((symbolic(layer.thickness) for layer in problem.layers), initial=symbolic(problem.start)))


def source_of(layer: Layer) -> tuple[tuple[sp.Expr, Function], ...]:
    """The source as pairs of a profile and a signal."""
    return separate(layer.source) if isinstance(layer.source, sp.Expr) else ((sp.S.One, layer.source),)


def contact_after(problem: Problem, index: int) -> tuple[sp.Expr, sp.Expr]:
    """θ and 1/H at the right edge of a layer; those of perfect contact after the last."""
    for interface in problem.interfaces[index : index + 1]:
        return symbolic(interface.partition), 1 / symbolic(interface.transfer)
    return sp.S.One, sp.S.Zero


def stretches_of(
    problem: Problem, index: int, span: Sequence[sp.Expr], ratio: sp.Expr, loads: Sequence[tuple[sp.Expr, sp.Expr]]
) -> list[Stretch]:
    """The layer over its `span`, with q² = `ratio` and loads that are each a profile times a weight."""
    layer, dimension = problem.layers[index], kind_of(problem, index).dimension
    conductivity, spreading = symbolic(layer.conductivity), transformed_equation(symbolic(layer.diffusivity))[1]
    weights = {sp.Dummy(real=True): weight for _, weight in loads}
    load = sp.Add(*(profile * mark for (profile, _), mark in zip(loads, weights, strict=True)))
    if (parts := segments(load, x, *span)) is None:
        raise NoFormula
    capacity = layer_constants().at(symbolic(layer.diffusivity), conductivity)[2]
    stretches = []
    for start, end, formula in parts.smooth:
        if (forced := forced_solution(dimension, ratio, (formula / spreading).xreplace(weights))) is None:
            raise NoFormula
        functions = sp.Matrix([[*free_solutions(dimension, ratio, start, end), forced]])
        stretches.append(Stretch(start, end, conductivity, functions))
    # A delta on an edge lies inside its layer, so a stretch of no width parts it from the edge.
    if span[0] in parts.impulses:
        stretches.insert(0, stretches[0]._replace(end=span[0]))
    if span[1] in parts.impulses:
        stretches.append(stretches[-1]._replace(start=span[1]))
    released = [capacity * sp.S(parts.impulses.get(each.end, 0)).xreplace(weights) for each in stretches[:-1]]
    inner = [stretch._replace(released=flux) for stretch, flux in zip(stretches, released, strict=False)]
    partition, resistance = contact_after(problem, index)
    return [*inner, stretches[-1]._replace(partition=partition, resistance=resistance)]


def by_layer(layers: list[list[Stretch]], formulas: list[sp.Expr]) -> list[sp.Expr]:
    """One formula for each stretch, as one for each layer."""
    found, result = iter(formulas), []
    for layer in layers:
        *first, (last, _) = [(f, part) for part, f in zip(layer, found, strict=False) if part.start != part.end]
        result.append(sp.Piecewise(*((f, x < part.end) for f, part in first), (last, True)) if first else last)
    return result
