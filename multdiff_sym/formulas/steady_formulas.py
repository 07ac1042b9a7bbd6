"""The steady state of a problem as one formula for each layer, checked against the solver's."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError, ProblemError, shown
from ..forcing.exact import definite, segments
from ..layers.exact_layer import ExactLayer
from ..layers.kind import NoFormula
from ..model.formula import t, x
from ..model.functions import Function, is_constant
from ..model.numbers import symbolic
from ..model.parameters import atoms_in
from ..model.problem import GEOMETRIES, Problem, conditions, edges_of
from ..model.table import Table
from ..numeric.arithmetics import Floats
from ..numeric.expressions.sizes import TooLong, can_expand, size
from ..solution import solve
from ..symbolic.bases import domain_of
from ..symbolic.conditions import s
from ..symbolic.joining import (
    Relation,
    Stretch,
    bounded_relation,
    combination,
    face_relation,
    joined,
)
from .named import Named
from .steps import Steps
from .stretches import by_layer, coefficients, exact_layer, formula_of, source_of, stretches_of
from .values import value_of

_MOST_LAYERS = 1000  # about a minute's work
_MOST_LAYERS_IN_SYMBOLS = 100
_LONGEST = (
    250  # operations in one exact constant; with decay their number doubles from layer to layer
)
_MOST_BITS = 3000  # of one exact rational
_DIGITS, _WORKING_DIGITS = 25, 100
_AGREEMENT = 1e-9  # with the solver: loose enough for integrals that are left to quadrature
_SHORT_TERM = 12  # operations; on a longer term SymPy's limit may run for minutes


class Steady(NamedTuple):
    """u in each layer, or None, and a remark if it is not simply exact."""

    states: list[sp.Expr] | None
    note: str = ""
    is_too_large: bool = False  # to be given exactly


def steady(problem: Problem) -> Steady:
    """Whether there is a steady state is left to the solver, whose values the formulas must match."""
    instead = "`solve(problem).steady_state(x)` gives its values."
    if len(problem.layers) > _MOST_LAYERS:
        note = f"No formula is worked out for over {_MOST_LAYERS} layers; {instead}"
        return Steady(None, note, is_too_large=True)
    body = SteadyBody(problem)
    note = f"The formula of the steady state is too large to use; {instead}"
    too_large = Steady(None, note, is_too_large=True)
    try:
        values = body.values()
        if body.is_named and len(problem.layers) > _MOST_LAYERS_IN_SYMBOLS:
            return too_large
        try:
            states, note = body.states(rounded=False), ""
        except TooLong:
            if body.is_named:
                return too_large
            states = body.states(rounded=True)
            note = f"The exact constants are too long to be of use, so they are rounded to {_DIGITS} digits."
    except (ProblemError, AccuracyError) as error:
        return Steady(None, _verdict(str(error)))
    except NoFormula as reason:
        return Steady(None, f"No closed form was found for {reason}; {instead}")
    except ZeroDivisionError:  # the conditions do not fix the weights
        return Steady(None, f"No closed form was found; {instead}")
    found = [value_of(state, middle) for state, middle in zip(states, body.middles, strict=True)]
    errors = np.array(found) - values
    if abs(errors).max() <= _AGREEMENT * abs(values).max() + 1e-100:
        return Steady(states, note, is_too_large=bool(note))
    return Steady(None, f"No closed form was found; {instead}")


def _verdict(refusal: str) -> str:
    """Only one of the solver's refusals says that no steady state exists."""
    if refusal.startswith("there is no steady state"):
        return f"T{refusal[1:]}."
    reason = refusal.removeprefix("no steady state can be found").lstrip(":; ")
    return f"The solver cannot tell whether there is a steady state: {reason}."


def exact(number: sp.Expr) -> sp.Expr:
    """The constant, tidied."""
    # An operation has a size of about 3 at most, and `size` is far quicker than `count_ops`.
    if size(number) > 10 * _LONGEST or sp.count_ops(number) > _LONGEST or not can_expand(number):
        raise TooLong
    number = sp.expand_mul(number)
    if any(
        max(abs(part.p), part.q).bit_length() > _MOST_BITS for part in number.atoms(sp.Rational)
    ):
        raise TooLong
    return number


def final(function: Function, variable: sp.Symbol = t) -> sp.Expr:
    """The limit at infinity, which the solver has shown to exist. Gruntz's algorithm is tried on short terms only."""
    if isinstance(function, Table):
        return symbolic(function.values[0])  # only a constant table that repeats has a limit
    formula, far = sp.S(formula_of(function)), sp.Dummy(positive=True)
    if parts := segments(formula, variable, sp.S.Zero, sp.oo):
        formula = parts.smooth[-1].formula
    limits = [term.subs(variable, sp.oo) for term in sp.Add.make_args(formula)]
    for index, term in enumerate(sp.Add.make_args(formula)):
        if limits[index] is sp.nan and sp.count_ops(term) <= _SHORT_TERM:
            with suppress(NotImplementedError, ValueError, TypeError, sp.PoleError):
                limits[index] = sp.limit(term.xreplace({variable: far}), far, sp.oo)
    total = sp.Add(*limits)
    if not (total.is_number and total.is_finite) or total.has(sp.AccumBounds, sp.Limit):
        raise NoFormula(f"the limit of {shown(formula)}")
    return total


class SteadyBody:
    """A problem at s = 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.faces = problem, conditions(problem)
        self.is_named = bool(atoms_in(problem, Named))
        self.dimension = GEOMETRIES.index(problem.geometry)
        # A body that nothing holds to a level keeps its amount, or in contact with a half-space takes on its value.
        self.layers = [exact_layer(problem, index) for index in range(len(problem.layers))]
        rates = (layer.steady_rate for layer in self.layers)
        self.is_held = any(face.a for face in self.faces.values()) or any(
            rate != 0 for rate in rates
        )
        ends = {"left": self.layers[0], "right": self.layers[-1]}
        leaks = (
            ends[side].carrying != 0 and not face.is_of_flux for side, face in self.faces.items()
        )
        self.is_adrift = not (self.is_held or any(leaks))
        self.edges = edges = edges_of(problem)
        finite = [edge for edge in edges if not edge.is_infinite]
        reach = (finite[-1] - finite[0]) / 7 if len(finite) > 1 else abs(finite[0]) / 7 or sp.S.One
        inside = (
            end - reach
            if start.is_infinite
            else start + reach
            if end.is_infinite
            else (4 * start + 3 * end) / 7
            for start, end in pairwise(edges)
        )
        self.middles = [sp.Rational(point.evalf(40)) for point in inside]

    def values(self) -> Floats:
        """The solver's steady state inside each layer. Initial profiles that leave no trace in it are not worked on."""
        problem = self.problem
        if self.is_held:
            layers = [
                layer
                if is_constant(layer.initial) or layer.thickness == np.inf
                else replace(layer, initial=1.0)
                for layer in problem.layers
            ]
            problem = replace(problem, layers=tuple(layers))
        elif sampled := [
            layer.initial for layer in problem.layers if formula_of(layer.initial) is None
        ]:
            raise NoFormula(f"the amount in {sampled[0]}")
        return solve(problem).steady_state(np.array(self.middles))

    def states(self, rounded: bool) -> list[sp.Expr]:
        problem = self.problem
        edges = self.edges
        if not self.is_named:
            edges = [edge.evalf(_WORKING_DIGITS) if rounded else exact(edge) for edge in edges]
        layers = [
            self.stretches(index, edges[index : index + 2]) for index in range(len(problem.layers))
        ]
        stretches = [stretch for layer in layers for stretch in layer]
        is_sealed = self.is_adrift and not (edges[0].is_infinite or edges[-1].is_infinite)
        # In a sealed body the solution without a flux is left out at first. It is the falling one against a flow.
        unlevelled = sp.Matrix([[0, 1, 0] if self.layers[-1].drift < 0 else [1, 0, 0]])
        right = unlevelled if is_sealed else self.relation("right", stretches[-1])
        left = self.relation("left", stretches[0])
        steps = Steps()
        tidy: Callable[[sp.Expr], sp.Expr]
        if self.is_named:
            tidy = steps.name
            rows = steps.weights(stretches, left, right)
        else:
            tidy = (lambda number: number.evalf(_WORKING_DIGITS)) if rounded else exact
            rows = joined(stretches, left, right, lambda row, *_: row.applyfunc(tidy))
            rows = [row.applyfunc(tidy) for row in rows]
            rows = [row / row[2] for row in rows]
        pairs = zip(stretches, rows, strict=True)
        states = [combination(stretch.functions, row) for stretch, row in pairs]
        if is_sealed:
            level, shapes = self._level(layers, states, tidy)
            level = steps.name(level) if self.is_named else level
            states = [state + level * shape for state, shape in zip(states, shapes, strict=True)]
        if self.is_named:
            states = steps.written_out(states)
        elif rounded:
            states = [state.evalf(_DIGITS) for state in states]
        return by_layer(layers, states)

    def stretches(self, index: int, span: list[sp.Expr]) -> list[Stretch]:
        layer = self.problem.layers[index]
        loads = [
            (profile, limit)
            for profile, signal in source_of(layer)
            if (limit := final(signal)) != 0
        ]
        try:
            return stretches_of(self.problem, index, span, None, loads)
        except NoFormula:
            raise NoFormula(f"the source of layer {index + 1}") from None

    def relation(
        self, side: str, stretch: Stretch, datum: Callable[[Function], sp.Expr] = final
    ) -> Relation:
        """The condition at one end of the body, with the `datum` of a face's function."""
        if (face := self.faces.get(side)) is not None:
            return face_relation(
                side, stretch, *coefficients(face), datum(face.data), face.is_of_flux
            )
        index, outwards = (0, -1) if side == "left" else (len(self.problem.layers) - 1, 1)
        layer, kind = self.problem.layers[index], domain_of(self.problem, index)
        own = self.layers[index]
        if (
            not kind.is_infinite
            or (side == "left" and kind.dimension)
            or own.rate.subs(s, 0) != 0
            or own.drift * outwards > 0
        ):
            return bounded_relation(kind, side, stretch)
        # Far away u keeps its initial value, unless the body can hold all of a half-space to a level.
        if not (kind.drains or self.is_adrift or own.drift):
            return sp.Matrix([[0, 1, 0]])
        initial = formula_of(layer.initial)
        far = final(layer.initial if initial is None else initial.xreplace({x: outwards * x}), x)
        retardation, trapped = stores(own)
        level = (far + trapped) / retardation
        return sp.Matrix([[0, 1, -level] if own.drift > 0 else [1, 0, -level]])

    def _level(
        self, layers: list[list[Stretch]], states: list[sp.Expr], tidy: Callable[[sp.Expr], sp.Expr]
    ) -> tuple[sp.Expr, list[sp.Expr]]:
        """The level by which the states must rise, and the shape that it multiplies in each.

        They then hold the initial amount and all that has come in since.
        """
        weight, found = x**self.dimension, iter(states)
        missing, room, share, shares = sp.S.Zero, sp.S.Zero, sp.S.One, []
        for side, face in self.faces.items():
            stretch, edge = (
                (layers[0][0], self.edges[0])
                if side == "left"
                else (layers[-1][-1], self.edges[-1])
            )
            missing += (
                edge**self.dimension
                * stretch.conductivity
                / coefficients(face)[1]
                * surplus(face.data)
            )
        for layer, own, stretches in zip(self.problem.layers, self.layers, layers, strict=True):
            capacity, (retardation, trapped) = own.capacity, stores(own)
            span, drift = (stretches[0].start, stretches[-1].end), own.drift
            given = formula_of(layer.initial) + trapped
            given += sp.Add(*(profile * surplus(signal) for profile, signal in source_of(layer)))
            missing = tidy(missing + capacity * definite(given * weight, x, *span))
            for stretch in stretches:
                shape = sp.exp(2 * drift * (x - stretch.start))  # of u where there is no flux
                missing -= capacity * retardation * _content(next(found) * weight, stretch)
                room += capacity * retardation * share * _content(shape * weight, stretch)
                shares.append(share * shape)
                share *= shape.xreplace({x: stretch.end}) / stretch.partition
        return tidy(missing) / tidy(room), shares


def stores(own: ExactLayer) -> tuple[sp.Expr, sp.Expr]:
    """(u + Σw)/u once the traps are in balance, and all that they give up of their initial content."""
    return own.rate.diff(s).subs(s, 0), own.released.subs(s, 0)


def surplus(signal: Function) -> sp.Expr:
    """The integral over all time of the signal less its limit."""
    formula = formula_of(signal)
    return sp.S.Zero if formula is None else definite(formula - final(formula), t, sp.S.Zero, sp.oo)


def _content(f: sp.Expr, stretch: Stretch) -> sp.Expr:
    return definite(sp.expand_mul(f), x, stretch.start, stretch.end)
