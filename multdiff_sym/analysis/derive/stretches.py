"""A problem's layers as stretches with exact solutions, for its steady state and for its transform."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import sympy as sp

from ...functions.exact import definite, segments
from ...model.faces import Condition
from ...model.formula import x
from ...model.functions import Function
from ...model.layer import Layer
from ...model.numbers import symbolic
from ...model.problem import Problem
from ...model.separation import separate
from ...symbolic.conditions import flow_constants, s, transformed_equation, trap_terms
from ...symbolic.joining import Stretch, forced_solution, free_solutions, stirred
from ...symbolic.kinds import kind_of


class NoFormula(Exception):
    """The message says what has no closed form."""


def formula_of(function: Function) -> sp.Expr | None:
    """A number or a formula as a SymPy expression."""
    return symbolic(function) if isinstance(function, float | sp.Expr) else None


def coefficients(face: Condition) -> tuple[sp.Expr, sp.Expr]:
    """The a and b with which the face's condition equals its function as the user gave it."""
    return symbolic(face.a) / symbolic(face.gain), symbolic(face.b) / symbolic(face.gain)


class Transport(NamedTuple):
    """A layer's transformed equation, rate·ū + spreading·(2·drift·ū_x − ∇²ū) = initial + released + the source."""

    rate: sp.Expr
    released: sp.Expr  # by the initial content of the traps
    spreading: sp.Expr
    drift: sp.Expr
    conductivity: sp.Expr  # the capacity, if it is stirred
    carrying: sp.Expr

    @property
    def ratio(self) -> sp.Expr:
        """q²."""
        return self.rate / self.spreading + self.drift**2


def transport_of(layer: Layer) -> Transport:
    """A stirred layer has the constants of D = 1."""
    is_stirred = layer.diffusivity == inf
    D, gamma = map(symbolic, (1.0, layer.capacity) if is_stirred else (layer.diffusivity, layer.conductivity))
    (rate, spreading), released = transformed_equation(D, symbolic(layer.decay)), sp.S.Zero
    for trap in layer.traps:
        rates = trap.capture, trap.release, layer.decay if trap.decay is None else trap.decay
        taken, load, _, _ = trap_terms().at(s, *map(symbolic, rates))
        rate, released = rate + taken, released + load * symbolic(trap.initial)
    drift, carrying = flow_constants().at(D, gamma, symbolic(layer.velocity))
    return Transport(rate, released, spreading, drift, gamma, carrying)


def source_of(layer: Layer) -> tuple[tuple[sp.Expr, Function], ...]:
    """The source as pairs of a profile and a signal."""
    return separate(layer.source) if isinstance(layer.source, sp.Expr) else ((sp.S.One, layer.source),)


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
    kind, own = kind_of(problem, index), transport_of(problem.layers[index])
    own = own if root is not None else own._replace(rate=own.rate.subs(s, 0))
    ratio, dimension = own.ratio if root is None else root**2, kind.dimension
    capacity = symbolic(problem.layers[index].capacity)
    partition, resistance = contact_after(problem, index)
    if kind.stirred:
        total, *contents = (definite(profile * x**dimension, x, *span) for profile in (1, *(f for f, _ in loads)))
        mean = sp.Add(*(part * weight for part, (_, weight) in zip(contents, loads, strict=True))) / total
        # An unevaluated integral needs a variable of its own, as x is later given values.
        mean = mean.xreplace({x: sp.Symbol("xi", real=True)})
        whole = stirred(dimension, span[0], span[1], capacity, ratio, mean)
        return [whole._replace(partition=partition, resistance=resistance)]
    weights = {sp.Dummy(real=True): weight for _, weight in loads}
    load = sp.Add(*(profile * mark for (profile, _), mark in zip(loads, weights, strict=True)))
    if (parts := segments(load, x, *span)) is None:
        raise NoFormula
    stretches = []
    for start, end, formula in parts.smooth:
        forced = forced_solution(dimension, ratio, (formula / own.spreading).xreplace(weights), own.drift)
        if forced is None:
            raise NoFormula
        functions = sp.Matrix([[*free_solutions(dimension, ratio, start, end, own.drift), forced]])
        stretches.append(Stretch(start, end, own.conductivity, functions, carrying=own.carrying))
    # A delta on an edge lies inside its layer, so a stretch of no width parts it from the edge.
    if span[0] in parts.impulses:
        stretches.insert(0, stretches[0]._replace(end=span[0]))
    if span[1] in parts.impulses:
        stretches.append(stretches[-1]._replace(start=span[1]))
    released = [capacity * sp.S(parts.impulses.get(each.end, 0)).xreplace(weights) for each in stretches[:-1]]
    inner = [stretch._replace(released=flux) for stretch, flux in zip(stretches, released, strict=False)]
    return [*inner, stretches[-1]._replace(partition=partition, resistance=resistance)]


def by_layer(layers: list[list[Stretch]], formulas: list[sp.Expr]) -> list[sp.Expr]:
    """One formula for each stretch, as one for each layer."""
    found, result = iter(formulas), []
    for layer in layers:
        *first, (last, _) = [(f, part) for part, f in zip(layer, found, strict=False) if part.start != part.end]
        result.append(sp.Piecewise(*((f, x < part.end) for f, part in first), (last, True)) if first else last)
    return result
