"""The profiles of a load as one polynomial in each cell of a mesh that is made for them."""

import math
from collections.abc import Iterator

import numpy as np
import sympy as sp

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
        rates = request.fastest + abs(ar.floats(body.decay)) + body.traps.largest_rates()
        self.sharpest = np.sqrt(rates) * ar.floats(body.slowness)
        constants = levels(ar, load, range(body.count))
        self.pieces: list[Pieces] = []
        for function, first, last in runs(load):
            with located(f"layer {first + 1}: {load.name}"):
                pieces, beyond = self._followed(function, first, last)
                if (body.area(pieces.edges[pieces.impulsive]) == 0).any():
                    raise ProblemError("a DiracDelta at r = 0 has no volume; use a narrow Gaussian or a small core")
            self.pieces.append(pieces)
            constants[list(beyond)] = list(beyond.values())
        self.mesh = mesh = Mesh(body, [cuts for pieces in self.pieces for cuts in self._cuts(pieces)])
        self.level = constants[mesh.layer]
        self.bound = ar.size(self.level)
        self.impulses = ar.binary(np.zeros((2, mesh.count)))  # the flows that deltas put in at each end of a cell
        self._fill()
        if body.stirred[mesh.layer].any() and self.pieces:
            self._stir()

    def _followed(self, function: Function, first: int, last: int) -> tuple[Pieces, dict[int, Scalar]]:
        """The profile over its layers. In an infinite one it is followed as far as can matter, then kept level."""
        ar, body, (quantities, places, latest, _) = self.ar, self.body, self.request
        # A profile that is followed far into an infinite layer may still vary on the scale of the body.
        finest = min(1 / max(self.sharpest.max(), _TINY), float(body.thickness[first]) or 1.0)
        ends = body.edges[[first, last + 1]]
        endless = [end for end in (0, -1) if np.isinf(body.bounds[[first, last + 1][end]])]
        farthest = np.sort(np.concatenate([places.points(body), body.edges[[0, -1]]]))[[0, -1]] if endless else ends
        finals = {}
        for end in endless if "amount" in quantities or latest == math.inf else ():
            finals[end], ends[end] = self._settled(function, end)
        if not (endless and 0 < latest < math.inf):
            return expand(ar, function, x, *ends, finest=finest, exponentials=False)[0], finals
        lengths = body.penetration * math.sqrt(latest)
        carried = np.abs(ar.floats(ar.reals(body.column("velocity")[[0, -1]]))) * latest
        for attempt in range(_ATTEMPTS):
            for end in endless:
                reach = carried[end] + _FURTHER**attempt * lengths[end] * math.sqrt(4 * (ar.e_folds + _SPARE_E_FOLDS))
                ends[end] = np.sort([ends[end], ar.line.add(farthest, ar.line.binary([-reach, reach]))[end]])[end]
            pieces = expand(ar, function, x, *ends, finest=finest, exponentials=False)[0]
            heights = np.append(pieces.coefficients[:, 0], pieces.coefficients[-1].sum())
            # The heat kernel must have outrun the profile's growth by each end.
            felt = ar.log_size(heights)
            for end in endless:
                beyond = ar.floats(ar.gap(pieces.edges, farthest[end])) * (1 if end else -1) - carried[end]
                felt -= (np.maximum(beyond, 0) / (2 * lengths[end])) ** 2
            if len(felt) == 2 or felt[endless].max() <= felt.max() - ar.e_folds or pieces.coefficients.shape[1] == 1:
                return pieces, {end: heights[end] for end in endless} | finals
        raise AccuracyError(f"{shown(function)} grows too fast with x for an infinite layer; give a finite one")

    def _settled(self, function: Function, end: int) -> tuple[Scalar, Point]:
        """The profile's limit in the first (0) or last (−1) layer, and a point beyond which it keeps to that."""
        ar, body, latest, sign = self.ar, self.body, self.request.latest, 1 if end else -1
        outwards = function.xreplace({x: sign * x}) if isinstance(function, sp.Expr) else function
        unit = to_rational(float(body.penetration[end] * math.sqrt(latest)) if 0 < latest < math.inf else 1.0, 0)
        reach = extent(outwards, x, sign * ar.line.rationals(body.edges[[end]])[0], unit, body.dimension, ar.bits)
        return ar.binary([limit(outwards, x, ar.bits)])[0], ar.line.points(np.array([sign * reach]))[0]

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
            cells = np.arange(
                np.searchsorted(mesh.cuts, pieces.edges[0], "right") - 1, np.searchsorted(mesh.cuts, pieces.edges[-1])
            )
            piece = pieces.containing(mesh.cuts[cells])
            local = pieces.local(piece, mesh.cuts[cells], mesh.cuts[cells + 1])
            varies = (ar.log_size(local[:, 1:]) > -np.inf).any(axis=1)
            self.level[cells] = np.where(varies, 0, local[:, 0])
            self.bound[cells] = ar.size(local).sum(axis=1) + (pieces.error + pieces.noise)[piece]
            varying.append(cells[varies])
            rows += list(local[varies])
            points = pieces.edges[pieces.impulsive]
            at_end = (points == pieces.edges[-1]).astype(int)
            cell = np.where(at_end, cells[-1], np.searchsorted(mesh.cuts, points, "right") - 1)
            flows = pieces.impulses[pieces.impulsive] * body.capacity[mesh.layer[cell]] * body.area(points)
            self.impulses[at_end, cell] += flows
        self.varying = np.concatenate(varying)
        self.coefficients = ar.binary(np.zeros((len(rows), max(map(len, rows), default=1))))
        for target, row in zip(self.coefficients, rows, strict=True):
            target[: len(row)] = row

    def _stir(self) -> None:
        """In a stirred layer a profile counts by its mean."""
        mesh, stirred = self.mesh, self.body.stirred[self.mesh.layer]
        for target, total in zip((self.level, self.bound), self._contents(), strict=True):
            target[stirred] = self.ar.binary(mesh.by_layer(total) / self.room)[mesh.layer[stirred]]
        self.bound, kept = self.ar.size(self.bound), ~stirred[self.varying]
        self.varying, self.coefficients = self.varying[kept], self.coefficients[kept]
        self.impulses[:, stirred] *= 0

    @cached_property
    def room(self) -> Reals:
        """The capacity times the volume of each layer; 0 for an infinite one."""
        return self.body.capacity * self.body.volume(self.body.edges[:-1], self.body.edges[1:])

    @cached_property
    def content(self) -> tuple[Reals, Reals]:
        """∫ (γ/D) f dV over each cell, and the same for a bound on |f|."""
        layers = self.mesh.layer[self.mesh.infinite]
        for layer, level in zip(layers, self.level[self.mesh.infinite], strict=True):
            if self.ar.log_size(np.array([level, self.body.traps.start()[layer]])).max() > -np.inf:
                raise ProblemError(
                    f"layer {layer + 1} is infinite and holds an infinite amount; ask what passed instead"
                )
        return self._contents()

    def _contents(self) -> tuple[Reals, Reals]:
        ar, mesh, body, n = self.ar, self.mesh, self.body, self.body.dimension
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
