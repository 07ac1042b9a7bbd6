"""What the kinds with constant coefficients share: loads through a particular solution.

If P solves the equation with the load, then ū − P solves it without. So the flows at the ends of a
cell that is held at 0 follow from P and its flow there, and from the cell's admittances. For a
constant profile f, P is the constant f/p. For a polynomial profile each kind has its own series.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from ..forcing.exact import segments
from ..model.formula import x
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Indices, Mask, Points, Reals
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic import bases
from ..symbolic.joining import Stretch, forced_solution, free_solutions
from .cells import CellProfile, Cells, Sites
from .kind import CellResponse, EndLoads, ExactLoads, LayerKind, NoFormula, ResponseFunction

if TYPE_CHECKING:
    from .exact_layer import ExactLayer
    from .stack import Stack


def log_thin(ar: Arithmetic) -> float:
    """The logarithm of the exponent below which a cell's closed forms give way to power series.

    Doubles have no bits to lose, so they change over at 1. The other arithmetics can spare 32 guard
    bits, and their series are then short.
    """
    return 0.0 if ar.is_double else -32 * math.log(2)


@dataclass(frozen=True)
class Polynomials:
    """A polynomial profile on some whole cells, and the sites in them where P is wanted."""

    cells: Cells
    coefficients: Reals  # one row for each cell, in ξ from 0 to 1 across it
    bound: Reals  # on the profile's size, by cell
    largest_wavenumber: Floats  # by cell
    site_cell: Indices  # by site: the row of its cell
    site_point: Points  # by site: its x
    site_share: Reals  # by site: its ξ


class ParticularValues(NamedTuple):
    """A particular solution at some values of s."""

    value: Complexes  # by s and site
    flow: Complexes  # by s and site: the flux times the area
    cancellation: Reals  # by s and cell: the factor by which its series magnifies rounding errors


# From an array of s.
ParticularFunction: TypeAlias = Callable[[Complexes], ParticularValues]
AdmittanceFunction: TypeAlias = Callable[[Complexes], Admittances]


class UniformKind(LayerKind):
    """A kind of layer whose coefficients do not vary with x."""

    @abstractmethod
    def admittances(self, stack: "Stack", cells: Cells) -> AdmittanceFunction:
        """How the flows at the cells' ends follow from ū there, by s and cell."""

    @abstractmethod
    def particular(self, stack: "Stack", polynomials: Polynomials) -> ParticularFunction:
        """Any one particular solution for each polynomial."""

    def level_flows(self, admittances: Admittances) -> Complexes:
        """The `EndLoads.flows` of the load whose particular solution is the constant 1."""
        return np.stack([admittances.left, admittances.right])

    def load_sizes(self, unit_sizes: Reals, varying: Indices) -> Reals:
        """The sizes of `level_flows`, changed to what bounds the flows of the `varying` cells."""
        return unit_sizes

    def escape_time(self, stack: "Stack", cells: Cells) -> Reals:
        """By finite cell: about the time in which u leaves it through ends that are held at 0."""
        return (cells.width * stack.inverse_root_diffusivity[cells.layer]) ** 2

    def response(
        self, stack: "Stack", cells: Cells, profile: CellProfile | None, sites: Sites | None
    ) -> ResponseFunction:
        admittances_at = self.admittances(stack, cells)
        loads_at = None if profile is None else _Loads(self, stack, cells, profile)

        def evaluate(s: Complexes) -> CellResponse:
            admittances = admittances_at(s)
            return CellResponse(admittances, None if loads_at is None else loads_at(s, admittances))

        return evaluate

    def has_no_mode(self, stack: "Stack", layers: Indices, s: Complexes) -> Mask:
        # The first mode of a whole flat layer has q·h = iπ. That of half of any layer lies beyond.
        ratio = stack.arithmetic.real(stack.rate(s)) * stack.inverse_root_diffusivity**2
        q_squared = (ratio + stack.drift**2)[:, layers]
        thickness = stack.geometry.thickness[layers]
        is_infinite = stack.geometry.is_infinite[layers]
        return np.where(is_infinite, q_squared > 0, q_squared * thickness**2 > -(np.pi**2))

    def basis(self, layer: "ExactLayer", position: sp.Expr) -> tuple[sp.Expr, ...]:
        values = {bases.q: sp.sqrt(layer.ratio), bases.r: position}
        carried = sp.exp(layer.drift * bases.r)
        return tuple((carried * f).xreplace(values) for f in bases.solutions(layer.dimension))

    def stretches(
        self, layer: "ExactLayer", span: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
    ) -> list[Stretch]:
        # The weights may be long or complex, so real symbols stand in while the load is cut up.
        weights = {sp.Dummy(real=True): weight for _, weight in loads}
        load = sp.Add(*(profile * mark for (profile, _), mark in zip(loads, weights, strict=True)))
        parts = segments(load, x, *span)
        if parts is None:
            raise NoFormula

        stretches = []
        for start, end, formula in parts.smooth:
            right_side = (formula / layer.spreading).xreplace(weights)
            forced = forced_solution(layer.dimension, ratio, right_side, layer.drift)
            if forced is None:
                raise NoFormula
            free = free_solutions(layer.dimension, ratio, start, end, layer.drift)
            functions = sp.Matrix([[*free, forced]])
            stretches.append(
                Stretch(start, end, layer.conductivity, functions, carrying=layer.carrying)
            )

        # A delta on an edge lies inside its layer, so a stretch of no width parts it from the edge.
        if span[0] in parts.impulses:
            stretches.insert(0, stretches[0]._replace(end=span[0]))
        if span[1] in parts.impulses:
            stretches.append(stretches[-1]._replace(start=span[1]))
        for index, stretch in enumerate(stretches[:-1]):
            mass = layer.capacity * parts.impulses.get(stretch.end, 0)
            stretches[index] = stretch._replace(released=mass.xreplace(weights))
        return stretches


class _Loads:
    """What a profile does to cells of one uniform kind, as a function of s and the admittances."""

    def __init__(
        self, kind: UniformKind, stack: "Stack", cells: Cells, profile: CellProfile
    ) -> None:
        self.kind = kind
        self.stack = stack
        self.cells = cells
        self.profile = profile
        self.escape_time = stack.arithmetic.size(kind.escape_time(stack, cells))
        self.varying = np.flatnonzero(np.isin(cells.parent, profile.varying))
        if self.varying.size:
            self._prepare_particular(cells[self.varying])

    def _prepare_particular(self, varying: Cells) -> None:
        """Sets `particular`, and by varying cell the `row` of its polynomial and two `sites`."""
        profile = self.profile
        parents, self.row = np.unique(varying.parent, return_inverse=True)
        whole = profile.cells[parents]
        owner, points, self.sites = varying.distinct_ends(self.row)
        site_cell = self.row[owner]
        depths = self.stack.arithmetic.difference(points, whole.inner[site_cell])
        polynomials = Polynomials(
            cells=whole,
            coefficients=profile.coefficients[np.searchsorted(profile.varying, parents)],
            bound=profile.bound[parents],
            largest_wavenumber=profile.largest_wavenumber[whole.layer],
            site_cell=site_cell,
            site_point=points,
            site_share=depths / whole.width[site_cell],
        )
        self.particular = self.kind.particular(self.stack, polynomials)

    def __call__(self, s: Complexes, admittances: Admittances) -> EndLoads:
        stack, cells = self.stack, self.cells
        ar = stack.arithmetic
        level = self.profile.level[cells.parent]
        bound = np.repeat(self.profile.bound[None, cells.parent], len(s), axis=0)
        if self.profile.is_initial and stack.stores:
            released = stack.stored(s, "released")[:, cells.layer]
            level = level + released
            bound = bound + ar.size(released)

        inverse_rate = (1 / stack.rate(s))[:, cells.layer]
        unit_flows = self.kind.level_flows(admittances)
        flows = unit_flows * (level * inverse_rate)
        if self.varying.size:
            particular = self.particular(s)
            flows[..., self.varying] += self._flows_of(particular, admittances.at(self.varying))
            bound[:, self.varying] *= particular.cancellation[:, self.row]

        # The load builds up for the time 1/|p|, unless it escapes through the ends sooner.
        time = ar.size(inverse_rate)
        sizes = self.kind.load_sizes(ar.size(unit_flows), self.varying) * (bound * time)
        if not cells.domain.is_infinite:
            time = np.minimum(time, self.escape_time)
        return EndLoads(flows, sizes, ar.size(bound * time))

    def _flows_of(self, particular: ParticularValues, admittances: Admittances) -> Complexes:
        """What leaves the varying cells: the flows of P, less those of an equal free solution."""
        at_inner, at_outer = (particular.value[:, sites] for sites in self.sites)
        inner_flow, outer_flow = (particular.flow[:, sites] for sites in self.sites)
        through = admittances.through(at_inner, at_outer)
        leftwards = admittances.left * at_inner + through - inner_flow
        rightwards = admittances.right * at_outer - through + outer_flow
        return np.stack([leftwards, rightwards])
