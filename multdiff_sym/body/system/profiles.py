"""The profiles of a load as one polynomial in each cell of a mesh that is made for them."""

import math
from collections.abc import Iterator

import numpy as np

from ... import limits
from ...errors import AccuracyError, ProblemError, located, shown
from ...functions.expansion import expand
from ...functions.horizon import extent, limit
from ...functions.pieces import Pieces, ragged
from ...model.formula import x
from ...model.functions import Function
from ...numeric.approximation.polynomials import log_rate
from ...numeric.arithmetics import Point, Points, Reals, Scalar, to_rational
from ...threads import cached_property
from ..fields import Request
from ..layers import Body
from ..loads import Load, levels, runs
from .mesh import Mesh

_ATTEMPTS, _FURTHER = 14, 1.25  # a growing profile is followed further by this factor each time: 18 times in all
_SPARE_E_FOLDS = 16  # of the heat kernel's decay, for a profile that is far larger out there than near the body
_WIDEST_SHELL = 0.25  # of its inner radius: the series in h/r then gains two bits with each term
_TINY = 10.0**-limits.MAGNITUDE  # stands for the wavenumber 0 in a quotient


class Profile:
    """In cell i the profile is `level[i]`, or in the `varying` cells a row of `coefficients`, plus `impulses`."""

    def __init__(self, body: Body, load: Load, request: Request) -> None:
        self.body, self.ar, self.request = body, body.arithmetic, request
        ar = self.ar
        self.sharpest = np.sqrt((request.fastest + abs(ar.floats(body.decay))) / ar.floats(body.diffusivity))
        constants = levels(ar, load, range(body.count))
        self.pieces: list[Pieces] = []
        for function, first, last in runs(load):
            with located(f"layer {first + 1}: {load.name}"):
                if body.bounds[last + 1] == math.inf:
                    pieces, constants[-1] = self._endless(function, first)
                else:
                    pieces = self._expanded(function, first, body.edges[last + 1])
                if (body.area(pieces.edges[pieces.impulsive]) == 0).any():
                    raise ProblemError("a DiracDelta at r = 0 has no volume; use a narrow Gaussian or a small core")
            self.pieces.append(pieces)
        self.mesh = mesh = Mesh(body, [cuts for pieces in self.pieces for cuts in self._cuts(pieces)])
        self.level = constants[mesh.layer]
        self.bound = ar.size(self.level)
        self.impulses = ar.binary(np.zeros((2, mesh.count)))  # the flows that deltas put in at each end of a cell
        self._fill()

    def _expanded(self, function: Function, first: int, end: Point) -> Pieces:
        # A profile that is followed far into an infinite layer may still vary on the scale of the body.
        finest = min(1 / max(self.sharpest.max(), _TINY), float(self.body.thickness[first]) or 1.0)
        return expand(self.ar, function, x, self.body.edges[first], end, finest=finest, exponentials=False)[0]

    def _endless(self, function: Function, first: int) -> tuple[Pieces, Scalar]:
        """A profile that goes on for ever is followed as far as can matter, and is constant from there."""
        ar, body, (quantities, places, latest, _) = self.ar, self.body, self.request
        farthest = max([body.edges[-1], *places.points(body)], key=ar.line.floats)
        length = math.sqrt(float(body.diffusivity[-1]) * min(latest, 1e200))
        ends, final = [], None
        if "amount" in quantities or latest == math.inf:
            final, start = limit(function, x, ar.bits), ar.line.rationals(body.edges[-1:])[0]
            unit = to_rational(length if 0 < latest < math.inf else 1.0, 0)
            ends = list(ar.line.points(np.array([extent(function, x, start, unit, body.dimension, ar.bits)])))
            if not 0 < latest < math.inf:
                return self._expanded(function, first, ends[0]), ar.binary([final])[0]
        for attempt in range(_ATTEMPTS):
            reach = _FURTHER**attempt * length * math.sqrt(4 * (ar.e_folds + _SPARE_E_FOLDS))
            end = np.sort([*ends, ar.line.add(farthest, ar.line.binary([reach]))[0]])[-1]
            pieces = self._expanded(function, first, end)
            # The heat kernel must have outrun the profile's growth by the end.
            distances = np.maximum(ar.floats(ar.gap(pieces.edges, farthest)), 0)
            level = pieces.coefficients[-1].sum()
            felt = ar.log_size(np.append(pieces.coefficients[:, 0], level)) - (distances / (2 * length)) ** 2
            if len(felt) == 2 or felt[-1] <= felt.max() - ar.e_folds or pieces.coefficients.shape[1] == 1:
                return pieces, level if final is None else ar.binary([final])[0]
        raise AccuracyError(f"{shown(function)} grows too fast with x for an infinite layer; give a finite one")

    def _cuts(self, pieces: Pieces) -> Iterator[Points]:
        """Cuts that make every varying cell gentle enough for the series of `particular`."""
        ar, line, body = self.ar, self.ar.line, self.body
        yield pieces.edges
        rates = np.exp(log_rate(ar, pieces.coefficients, pieces.bounds))
        parts = np.ceil(rates / (ar.slack / 2 if body.dimension else ar.slack)).astype(int)
        piece, step = ragged(np.ones(len(parts), int), parts)
        yield line.add(pieces.edges[piece], line.binary(pieces.widths[piece] * (step / parts[piece])))
        if body.dimension:
            # Cells narrow in proportion to their radius, except the core, where the series has no 1/r to expand.
            piece, radii = np.flatnonzero(rates > 0), line.floats(pieces.edges)
            core = min(ar.slack / max(self.sharpest[0], _TINY), radii[1] / max(parts[0], 1))
            core = min(core, float(body.thickness[0]) or core)
            inner = np.where(radii[piece] > 0, radii[piece], core)
            ratio = 1 + min(_WIDEST_SHELL, ar.slack / (2 * ar.e_folds))
            counts = np.ceil(np.log(radii[piece + 1] / inner) / math.log(ratio) - 1e-6).astype(int)
            which, step = ragged((radii[piece] > 0).astype(int), counts)
            yield line.binary(inner[which] * ratio**step)

    def _fill(self) -> None:
        ar, mesh, body = self.ar, self.mesh, self.body
        varying, rows = [np.zeros(0, int)], []
        for pieces in self.pieces:
            cells = np.arange(*np.searchsorted(mesh.cuts, pieces.edges[[0, -1]]))
            piece = pieces.containing(mesh.cuts[cells])
            local = pieces.local(piece, mesh.cuts[cells], mesh.cuts[cells + 1])
            varies = (ar.log_size(local[:, 1:]) > -np.inf).any(axis=1)
            self.level[cells] = np.where(varies, 0, local[:, 0])
            self.bound[cells] = ar.size(local).sum(axis=1) + (pieces.error + pieces.noise)[piece]
            varying.append(cells[varies])
            rows += list(local[varies])
            points = pieces.edges[pieces.impulsive]
            at_end = (points == pieces.edges[-1]).astype(int)
            cell = np.searchsorted(mesh.cuts, points) - at_end
            flows = pieces.impulses[pieces.impulsive] * body.capacity[mesh.layer[cell]] * body.area(points)
            self.impulses[at_end, cell] += flows
        self.varying = np.concatenate(varying)
        self.coefficients = ar.binary(np.zeros((len(rows), max(map(len, rows), default=1))))
        for target, row in zip(self.coefficients, rows, strict=True):
            target[: len(row)] = row

    @cached_property
    def content(self) -> tuple[Reals, Reals]:
        """∫ (γ/D) f dV over each cell, and the same for a bound on |f|."""
        ar, mesh, body, n = self.ar, self.mesh, self.body, self.body.dimension
        if (ar.log_size(self.level[mesh.infinite]) > -np.inf).any():
            raise ProblemError(f"layer {body.count} is infinite and holds an infinite amount; ask what passed instead")
        inner, orders = ar.gap(mesh.cuts[:-1]), np.arange(1.0, self.coefficients.shape[1] + 1)
        weights = [math.comb(n, j) * inner ** (n - j) * mesh.width ** (j + 1) for j in range(n + 1)]
        volume = sum(weight / (j + 1) for j, weight in enumerate(weights))
        total = self.level * volume
        for j, weight in enumerate(weights):
            total[self.varying] += weight[self.varying] * (self.coefficients / (orders + j)).sum(axis=1)
        capacity = body.capacity[mesh.layer] * body.solid_angle
        return (
            total * capacity + self.impulses.sum(axis=0),
            self.bound * volume * capacity + ar.size(self.impulses).sum(axis=0),
        )
