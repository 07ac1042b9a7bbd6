"""A graded layer at s = 0, where its equation is solved by quadratures unless it has decay.

With the coefficients of `symbolic.conservation` and p(0) = 0, the flow F = area·J obeys

    F_x = holding·load,        F = carrying·u − conducting·u_x.

The profile without a flow is E = exp ∫ carrying/conducting. By variation of its constant,

    u = E·(A − ∫ F/(conducting·E)),        F = B + ∫ holding·load.

A piece is a part of the layer in which all properties are smooth. Every integral starts anew in
each piece, so no integrand has a jump or a kink.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ..errors import AccuracyError, ProblemError
from ..forcing.exact import Segment, segments
from ..layers.exact_layer import ExactLayer
from ..layers.kind import ExactLoads, NoFormula
from ..methods.certified.exact_order import compare, in_order
from ..methods.certified.exact_tables import table_pieces
from ..model.formula import t, x
from ..model.grading import Property, is_graded, stated_properties, varies
from ..model.layer import Layer
from ..model.numbers import symbolic
from ..model.problem import GEOMETRIES, Problem, edges_of
from ..model.table import Table
from ..symbolic.conservation import flow_coefficients
from ..symbolic.joining import Stretch
from ..threads import cached_property
from .named import Named
from .running_integrals import running_integral, unevaluated_integral
from .unevaluated import symbols_for_integrals

# It stands for a decay that varies, in the equations of the layer's stores. No parameter can have
# a name with a space in it.
VARYING_DECAY = Named("varying decay", sp.S.One)

_MOST_PIECES = 40  # the time lag has terms for each pair of pieces

# From f and a start to the integral of f from there to x.
Integrator = Callable[[sp.Expr, sp.Expr], sp.Expr]


class Piece(NamedTuple):
    """γ, c and v, as formulas in x that are smooth from `start` to `end`."""

    start: sp.Expr
    end: sp.Expr
    conductivity: sp.Expr
    capacity: sp.Expr
    velocity: sp.Expr


def needs_quadratures(layer: Layer, dimension: int) -> bool:
    """Whether the layer is graded, or is a shell with a flow, whose area varies along it."""
    return is_graded(layer) or (dimension > 0 and layer.velocity != 0)


def uniform_stand_in(layer: Layer) -> Layer:
    """A uniform layer at rest, which has the same stores."""
    decay = VARYING_DECAY if varies(layer.decay) else layer.decay
    return Layer(layer.thickness, 1, decay=decay, traps=layer.traps, blocks=layer.blocks)


def equilibrium_profile(
    piece: Piece, start: sp.Expr, integral: Integrator = running_integral
) -> sp.Expr:
    """E, the profile without a flow that is 1 at `start`."""
    conducting, carrying, _ = _coefficients(piece, dimension=0)
    exponent = sp.expand_mul(integral(carrying / conducting, start), deep=False)
    # Each multiple of a logarithm becomes a power, so that further integrals have closed forms.
    factors = []
    rest = sp.S.Zero
    for term in sp.Add.make_args(exponent):
        power, varying = term.as_independent(x, as_Add=False)
        if isinstance(varying, sp.log):
            factors.append(varying.args[0] ** power)
        else:
            rest += term
    return sp.Mul(*factors, sp.exp(rest))


def stretch_of(
    piece: Piece, dimension: int, load: sp.Expr, integral: Integrator = running_integral
) -> Stretch:
    """The solutions with no flow, with a unit flow, and with only the flow that the load adds."""
    conducting, carrying, holding = _coefficients(piece, dimension)
    area = x**dimension
    equilibrium = equilibrium_profile(piece, piece.start, integral)
    resistance = 1 / (conducting * equilibrium)
    flow = integral(holding * load, piece.start)
    is_core = dimension > 0 and piece.start == 0
    if is_core and not flow.is_polynomial(x):
        # Near the centre the terms of a closed form cancel, and their error is divided by the area.
        flow = unevaluated_integral(holding * load, piece.start)
    forced = -equilibrium * integral(flow * resistance, piece.start)
    # No flow comes out of a centre, from where its resistance would be infinite.
    free = -equilibrium * integral(resistance, piece.end if is_core else piece.start)
    return Stretch(
        piece.start,
        piece.end,
        piece.conductivity,
        functions=sp.Matrix([[equilibrium, free, forced]]),
        carrying=carrying / area,
        fluxes=sp.Matrix([[0, 1 / area, flow / area]]),
    )


def _coefficients(piece: Piece, dimension: int) -> list[sp.Expr]:
    return flow_coefficients().at(piece.conductivity, piece.capacity, piece.velocity, x**dimension)


class GradedLayer(ExactLayer):
    """The equation of a layer that `needs_quadratures`.

    p(s) and the stores are those of the base class. Its other coefficients belong to a uniform
    stand-in, so take them from `pieces` or from `at_edge`.
    """

    def __init__(self, problem: Problem, index: int) -> None:
        self._problem = problem
        self._index = index
        self._stated = problem.layers[index]
        super().__init__(uniform_stand_in(self._stated), GEOMETRIES.index(problem.geometry))

    @property
    def has_series(self) -> bool:
        return False

    def basis(self, position: sp.Expr) -> tuple[sp.Expr, ...]:
        return ()

    def flux(self, u: sp.Expr) -> sp.Expr:
        """In the conservative form, J is an unknown of its own."""
        return sp.Function("J")(x, t)

    @cached_property
    def span(self) -> list[sp.Expr]:
        """The positions of its two edges."""
        return edges_of(self._problem)[self._index : self._index + 2]

    @cached_property
    def pieces(self) -> list[Piece]:
        """The pieces from left to right. Raises `NoFormula` if they cannot be listed."""
        stated = stated_properties(self._stated)
        del stated["decay"]
        parts = {name: self._segments(name, value) for name, value in stated.items()}
        pieces = []
        for start, end in _common_intervals(list(parts.values())):
            values = {name: _formula_after(start, each) for name, each in parts.items()}
            diffusivity = values["diffusivity"]
            if "capacity" in values:
                values["conductivity"] = values["capacity"] * diffusivity
            else:
                values["capacity"] = values["conductivity"] / diffusivity
            properties = (values[name] for name in ("conductivity", "capacity", "velocity"))
            pieces.append(Piece(start, end, *properties))
        if len(pieces) > _MOST_PIECES:
            raise NoFormula(f"the {len(pieces)} pieces of the graded layer {self._index + 1}")
        return pieces

    def at_edge(self, side: str) -> Piece:
        """The properties just inside the "left" or the "right" edge."""
        piece = self.pieces[0 if side == "left" else -1]
        edge = piece.start if side == "left" else piece.end
        return Piece(edge, edge, *(value.xreplace({x: edge}) for value in piece[2:]))

    def equilibrium(self, start: sp.Expr) -> sp.Expr:
        return equilibrium_profile(self._piece_after(start), start)

    def stretches(
        self, span: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
    ) -> list[Stretch]:
        """The general solution at s = 0, which is the only one that has a formula."""
        if ratio != 0:
            raise NoFormula(f"the graded layer {self._index + 1}")
        load = sp.Add(*(profile * weight for profile, weight in loads))
        smooth, impulses = self._cut(load, *span)
        stretches = [stretch_of(piece, self.dimension, formula) for piece, formula in smooth]

        # A delta on an edge lies inside its layer, so a stretch of no width parts it from the edge.
        if span[0] in impulses:
            stretches.insert(0, stretches[0]._replace(end=span[0]))
        if span[1] in impulses:
            stretches.append(stretches[-1]._replace(start=span[1]))
        for index, stretch in enumerate(stretches[:-1]):
            stretches[index] = stretch._replace(released=impulses.get(stretch.end, sp.S.Zero))
        return stretches

    def content(self, profile: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
        """The integral of capacity·area·profile over a part of the layer."""
        if start == end:
            return sp.S.Zero
        smooth, impulses = self._cut(profile, start, end)
        total = sp.Add(*(mass * point**self.dimension for point, mass in impulses.items()))
        for piece, formula in smooth:
            _, _, holding = _coefficients(piece, self.dimension)
            total += running_integral(holding * formula, piece.start).xreplace({x: piece.end})
        return total

    def _cut(
        self, profile: sp.Expr, start: sp.Expr, end: sp.Expr
    ) -> tuple[list[tuple[Piece, sp.Expr]], dict[sp.Expr, sp.Expr]]:
        """The pieces in which a profile is smooth too, and c times the mass of each delta."""
        # An integral is smooth, so it is hidden from the search for switches.
        hidden = symbols_for_integrals(profile)
        shown = {symbol: part for part, symbol in hidden.items()}
        parts = segments(profile.xreplace(hidden), x, start, end)
        if parts is None:
            raise NoFormula(f"the profile in layer {self._index + 1}")
        own = [Segment(piece.start, piece.end, sp.S.Zero) for piece in self.pieces]
        smooth = []
        for low, high in _common_intervals([parts.smooth, own]):
            if compare(start, low) <= 0 and compare(high, end) <= 0:
                piece = self._piece_after(low)._replace(start=low, end=high)
                smooth.append((piece, _formula_after(low, parts.smooth).xreplace(shown)))
        impulses = {
            point: self._capacity_at(point) * mass for point, mass in parts.impulses.items()
        }
        return smooth, impulses

    def _capacity_at(self, point: sp.Expr) -> sp.Expr:
        """c at a delta. Raises `NoFormula` if c jumps there."""
        beside = [
            piece.capacity.xreplace({x: point})
            for piece in self.pieces
            if compare(piece.start, point) <= 0 and compare(point, piece.end) <= 0
        ]
        if compare(beside[0], beside[-1]) != 0:
            raise NoFormula(f"a delta on a jump of the capacity of layer {self._index + 1}")
        return beside[0]

    def _piece_after(self, position: sp.Expr) -> Piece:
        return [piece for piece in self.pieces if compare(piece.start, position) <= 0][-1]

    def _segments(self, name: str, value: Property) -> list[Segment]:
        lacking = NoFormula(f"the pieces of the {name} of layer {self._index + 1}")
        if isinstance(value, Table):
            try:
                return table_pieces(value, x, *self.span)
            except (AccuracyError, ProblemError):
                raise lacking from None
        parts = segments(symbolic(value), x, *self.span)
        if parts is None:
            raise lacking
        return parts.smooth


def _common_intervals(functions: list[list[Segment]]) -> list[tuple[sp.Expr, sp.Expr]]:
    """The intervals between all the ends of the functions' segments, in order."""
    ends = [end for each in functions for segment in each for end in segment[:2]]
    return list(pairwise(in_order(ends)))


def _formula_after(position: sp.Expr, function: list[Segment]) -> sp.Expr:
    return [each.formula for each in function if compare(each.start, position) <= 0][-1]
