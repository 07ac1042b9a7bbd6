"""The numbers of a problem whose signs decide the form of its formulas.

A positive decay gives exponentials where a negative one gives waves. The order of two switches
(steps, floors or deltas) decides which segments a profile has. This module lists such numbers, and
`generic` turns their signs into assumptions.
"""

from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass
from itertools import pairwise, product
from typing import cast

import sympy as sp

from ..forcing.exact import segments
from ..laplace.loads import loads_of
from ..layers.kind import NoFormula
from ..model.formula import t, x
from ..model.grading import stated_properties
from ..model.layer import Layer, arguments_of
from ..model.numbers import symbolic
from ..model.operations import Parameter
from ..model.parameters import atoms_in, names_in
from ..model.problem import Problem, edges_of
from ..model.table import Table
from ..numeric.enclosures import Floor, Impulse, Step, in_primitives, rounded
from ..numeric.expressions.factors import factored
from ..symbolic.exponentials import StraightLine, linear
from ..symbolic.particular import exponential_polynomial
from ..symbolic.periods import period
from .graded_layer import GradedLayer
from .named import Named
from .stretches import exact_layer, graded_indices

# The fields of layers and faces in which the solution is linear.
_DATA_FIELDS = ("initial", "source", "value", "inflow", "ambient", "g", "gradient")


class Undecided(sp.Function):
    """A number that depends on its arguments in an unknown way, so that it never has a sign."""


def switches_in(formula: sp.Expr) -> list[sp.Expr]:
    """The steps, floors and deltas of a formula, in a fixed order."""
    return sorted(in_primitives(formula).atoms(Step, Floor, Impulse), key=sp.default_sort_key)


def shaping_parts(problem: Problem) -> list[sp.Expr]:
    """The numbers and formulas of a stated problem in which a parameter's sign may matter.

    Those are all with a parameter, except where it only scales or adds to the data.
    """
    if not problem.parameters:
        return []
    layers = dict.fromkeys(problem.layers)
    interfaces = dict.fromkeys(problem.interfaces)
    whole = (*layers, *interfaces, problem.left, problem.right, problem.start)
    return list(_shaping_parts(whole, is_data=False))


def _shaping_parts(part: object, is_data: bool) -> Iterator[sp.Expr]:
    if not names_in(part):
        return
    if isinstance(part, sp.Basic):
        yield from _shaping_parts_of_data(part) if is_data else [part]
    elif is_dataclass(part):
        # `vars` of a layer may also hold a private cached value, which the user did not state.
        fields = arguments_of(part) if isinstance(part, Layer) else vars(part)
        for field, value in fields.items():
            yield from _shaping_parts(value, is_data=field in _DATA_FIELDS)
    else:
        for entry in cast(Iterable[object], part):
            yield from _shaping_parts(entry, is_data)


def _shaping_parts_of_data(formula: sp.Expr) -> Iterator[sp.Expr]:
    """A polynomial has the same form for any signs, so only its other parts count."""
    is_whole_power = formula.is_Pow and formula.exp.is_Integer and formula.exp > 0
    if isinstance(formula, sp.Piecewise):
        for value, condition in formula.args:
            indicator = sp.Piecewise((1, condition), (0, True))
            yield from _shaping_parts(value, is_data=True)
            yield from _shaping_parts(indicator, is_data=False)
    elif formula.is_Add or formula.is_Mul or is_whole_power:
        yield from _shaping_parts(formula.args, is_data=True)
    elif not isinstance(formula, Parameter):
        yield formula


def constants_in(part: sp.Basic) -> Iterator[sp.Expr]:
    """The largest subexpressions without x or t, and the base of every power in them."""
    if isinstance(part, sp.Expr) and not part.has(x, t):
        yield part
        for power in sp.ordered(part.atoms(sp.Pow)):
            yield power.base
    else:
        for argument in part.args:
            yield from constants_in(argument)


def deciding_numbers(problem: Problem) -> Iterator[sp.Expr]:
    """The deciding numbers that combine several of the inputs of a problem in named numbers."""
    index_of_layer = {layer: index for index, layer in enumerate(problem.layers)}
    for index in index_of_layer.values():
        yield from exact_layer(problem, index).deciding_numbers
    for index in graded_indices(problem):
        yield from _of_graded_layer(problem, index)

    switching_profiles = []
    for load in loads_of(problem, None):
        if isinstance(load.signal, sp.Expr):
            yield from _order_of_switches(load.signal, t, [sp.S.Zero])
            rates = exponential_polynomial(load.signal, t)
            if rates is not None:
                yield from map(sp.re, rates)
        for index, profile in load.profiles.items():
            if isinstance(profile, sp.Expr) and switches_in(profile):
                switching_profiles.append((index, profile))

    if switching_profiles:  # the edges of a long stack take time to add up
        edges = edges_of(problem)
        for index, profile in switching_profiles:
            ends = [edge for edge in edges[index : index + 2] if not edge.is_infinite]
            yield from _order_of_switches(profile, x, ends)


def _of_graded_layer(problem: Problem, index: int) -> Iterator[sp.Expr]:
    """The order of all switches in a graded layer, and γ and c at the ends of its pieces."""
    stated = problem.layers[index]
    layer = GradedLayer(problem, index)
    points = list(layer.span)
    formulas = [each for each in (stated.initial, stated.source) if isinstance(each, sp.Expr)]
    for value in stated_properties(stated).values():
        if not isinstance(value, Table):
            formulas.append(symbolic(value))
            continue
        if value.period is not None or value.interpolation == "pchip":
            # The number of periods and the shape of the cubics depend on the numbers.
            involved = atoms_in(value if value.period is None else (value, *layer.span), Named)
            if involved:
                yield Undecided(*sp.ordered(involved))
        points += map(symbolic, value.points.tolist())
    switches = [each for formula in formulas for each in switches_in(formula) if each.has(x)]
    yield from _order_of_switches(sp.Tuple(*switches), x, points)

    try:
        pieces = layer.pieces
    except NoFormula:
        return
    for piece in pieces:
        for value, end in product((piece.conductivity, piece.capacity), (piece.start, piece.end)):
            at_end = value.xreplace({x: end})
            if not at_end.has(sp.nan, sp.zoo):  # as sin(x)/x has at 0
                yield factored(at_end)


def _order_of_switches(f: sp.Expr, variable: sp.Symbol, ends: list[sp.Expr]) -> list[sp.Expr]:
    """The direction of each switch of f, and the gaps between the switches and the `ends`."""
    switches = switches_in(f)
    arguments = [_linear_argument(switch, variable) for switch in switches]
    lines = [line for line in arguments if line is not None]
    points: list[sp.Expr] | None
    if len(lines) == len(switches):
        points = [-intercept / slope for slope, intercept in lines]
    else:
        points = _switches_in_one_period(f, variable)
    if points is None:
        involved = sp.Tuple(*switches, *ends).atoms(Named)
        return [Undecided(*sp.ordered(involved))]

    in_order = sorted(dict.fromkeys([*points, *ends]), key=rounded)
    slopes = [slope for slope, _ in lines]
    gaps = [after - before for before, after in pairwise(in_order)]
    return slopes + gaps


def _linear_argument(switch: sp.Expr, variable: sp.Symbol) -> StraightLine | None:
    """The argument of a switch that acts at a single point, or None for any other switch."""
    if isinstance(switch, Floor):
        return None
    return linear(switch.args[0], variable)


def _switches_in_one_period(f: sp.Expr, variable: sp.Symbol) -> list[sp.Expr] | None:
    """The times at which a periodic signal switches, or None if f is no such signal."""
    if variable != t:
        return None
    cycle = period(in_primitives(f), t)
    if cycle is None:
        return None
    parts = segments(f, t, sp.S.Zero, cycle, closed=False)
    if parts is None:
        return None
    return [*(segment.end for segment in parts.smooth), *parts.impulses]
