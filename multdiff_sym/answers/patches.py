"""Chebyshev interpolants of u and the flux, for scattered points and for many small calls.

A grid of values costs little more than one value. So once enough has been asked within a stretch of time, the
solution is found on a grid of Chebyshev points there, in each layer, and interpolated. A layer's patch is used only if
its last terms show that it keeps the promise, and only where nothing can hide between its nodes. All else is left to
the solver.
"""

import math
from bisect import bisect_left, bisect_right, insort
from contextlib import suppress
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..errors import AccuracyError, ProblemError
from ..forcing.signals import Outline
from ..laplace.fields import Quantity
from ..laplace.loads import end_of_data, outlines
from ..laplace.places import FREE, LEFT_EDGE, RIGHT_EDGE, Places
from ..layers.time_scales import peclet_numbers
from ..model.functions import Sampled, is_constant
from ..model.numbers import ULPS
from ..numeric.arithmetics import DOUBLES, UNDERFLOW, Floats, Indices, Mask
from ..numeric.progress import blocks
from ..threads import cached_property
from .grid import Grid

_ORDERS = np.arange(28.0)
_NODES = -np.cos(np.pi * _ORDERS / _ORDERS[-1])
_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_END = attrgetter("end")
_RATIO = 4  # of the times since a switch, across one patch
_OFF_ROUND = 0.7713  # keeps the ends of patches off the times that people ask for
_RADIANS = 5  # of a wave in one patch
_REACH = 6  # diffusion lengths of an infinite layer that a patch covers
_SMOOTHED = 20  # widths of a layer over the diffusion length, below which no detail of a profile hides between nodes
_MOST_PECLET = 40  # a stronger flow may carry a pulse between the nodes
_AMPLIFICATION = (
    1.3  # the Lebesgue constant, 3, times the share of its estimate that the solver's error reaches
)
_CALL, _PATCH, _LAYER = (
    100,
    200,
    20,
)  # what a call and a patch cost, and each of its layers, in scattered points
_FIRST_CALLS = 4  # that are answered directly
_PATIENCE, _SELDOM = (
    24,
    8,
)  # after so many misses the times are too scattered, and only each eighth is counted
_MOST_KEPT = 2000  # patches of layers, 6 kB each; and stretches whose demand is counted


class _Patch(NamedTuple):
    """For times in (start, end], in the logarithm of the time since `origin`. `errors` is infinite for a bad layer."""

    start: float
    end: float
    origin: float
    edges: list[float]
    series: Floats  # by layer, order in time and order in space
    errors: list[float]

    def in_time(self, t: Any) -> Any:
        return (
            2
            * np.log((t - self.origin) / (self.start - self.origin))
            / math.log((self.end - self.origin) / (self.start - self.origin))
            - 1
        )


class Patches:
    """Of one quantity of a grid in doubles. Coordinates are floats here, and their rounding is counted as error."""

    def __init__(self, grid: Grid, name: Quantity) -> None:
        self.grid, self.name, self.calls = grid, name, 0
        self.misses = 0  # single calls without a patch, since the last one was built
        self.patches: list[_Patch] = []  # in order
        self.demand: dict[
            float, float
        ] = {}  # by the start of a stretch; NaN once it has been tried
        self.horizon, self.outlines = 0.0, list[Outline]()

    def one(self, x: float, t: float, side: str) -> tuple[float, float] | None:
        """A value and its error, if a patch has it."""
        self.calls += 1
        if (patch := self._kept(t)) is None and self.calls > _FIRST_CALLS and self._is_possible:
            self.misses += 1
            if self.misses <= _PATIENCE or self.misses % _SELDOM == 0:
                self(np.array([x]), np.array([t]), side)
                patch = self._kept(t)
        if patch is None:
            return None
        edges = patch.edges
        from_left = x == edges[-1] or (side == "left" and x != edges[0])
        layer = (bisect_left if from_left else bisect_right)(edges, x) - 1
        if not 0 <= layer < len(patch.errors) or patch.errors[layer] == math.inf:
            return None
        low, high = edges[layer : layer + 2]
        if 0 < min(x - low, high - x) <= self._blur:
            return None
        across, along = (
            math.acos(max(-1.0, min(1.0, z)))
            for z in (2 * (x - low) / (high - low) - 1, patch.in_time(t))
        )
        return float(
            np.cos(_ORDERS * along) @ patch.series[layer] @ np.cos(_ORDERS * across)
        ), patch.errors[layer]

    def __call__(self, x: Floats, t: Floats, side: str) -> tuple[Floats, Floats]:
        """Values and errors at flat arrays of points. The error is infinite where no patch serves."""
        values, errors = np.zeros(len(x)), np.full(len(x), np.inf)
        if not self._is_possible or not t.max() > 0:
            return values, errors
        with DOUBLES.working(), suppress(AccuracyError, ProblemError):
            is_one = t.min() == t.max()
            stretches = self._stretches(t[:1] if is_one else t)
            order = np.arange(len(t)) if is_one else np.argsort(stretches[0], kind="stable")
            firsts = np.flatnonzero(np.diff(stretches[0][order[: len(stretches[0])]], prepend=-1))
            counts = np.diff(firsts, append=len(t))
            for first, count in zip(
                *(part[(counts >= _CALL) | (len(t) == 1)] for part in (firsts, counts)), strict=True
            ):
                chosen = order[first : first + count]
                start, end, origin = stretches[:, order[first]].tolist()
                if patch := self._patch(start, end, origin, count + _CALL):
                    for block in blocks(count, len(_NODES) // 4):
                        self._fill(patch, x, t, side, chosen[block], values, errors)
        return values, errors

    def _kept(self, t: float) -> _Patch | None:
        index = bisect_left(self.patches, t, key=_END)
        return (
            self.patches[index]
            if index < len(self.patches) and self.patches[index].start < t
            else None
        )

    @cached_property
    def _is_possible(self) -> bool:
        body, loads = self.grid.body, self.grid.default.loads
        is_sampled = any(
            isinstance(load.signal, Sampled) for load in loads
        )  # it may not be asked for later times
        return (
            not is_sampled
            and body.count <= _MOST_KEPT // 8
            and self._peclet(body.thickness) <= _MOST_PECLET
        )

    def _peclet(self, widths: Floats) -> float:
        return float(peclet_numbers(self.grid.body.layers, widths).sum())

    @cached_property
    def _blur(self) -> float:
        """Nearer than this to an edge, the solver decides whether a point is on it."""
        return 4 * ULPS * float(np.abs(DOUBLES.line.floats(self.grid.body.edges)).max())

    def _stretches(self, t: Floats) -> Floats:
        """By time: the start and end of its patch, which lies in one piece of each signal, and the last switch."""
        if t.max() > self.horizon / _RATIO:
            last = end_of_data(self.grid.default.loads)
            if self.horizon < last:
                horizon = last if last < math.inf else _RATIO**2 * t.max()
                self.horizon, self.outlines = (
                    horizon,
                    [each for _, each in outlines(self.grid.default.loads, horizon)],
                )
        origin, low, high = np.zeros(len(t)), np.zeros(len(t)), np.full(len(t), self.horizon)
        for edges, switches, period, *_ in self.outlines:
            whole = (np.ceil(t / period) - 1) * period if period else 0
            after, since = (
                np.clip(np.searchsorted(marks, t - whole), 1, len(marks) - (marks is edges))
                for marks in (edges, switches)
            )
            low, high = (
                np.maximum(low, whole + edges[after - 1]),
                np.minimum(high, whole + edges[after]),
            )
            origin = np.maximum(origin, whole + switches[since - 1])
        steps = np.ceil(
            np.log(np.where(t > origin, t - origin, 1e-300) / _OFF_ROUND) / math.log(_RATIO)
        )
        lag = _OFF_ROUND * float(_RATIO) ** (steps - 1)
        start, end = np.maximum(low, origin + lag), np.minimum(high, origin + _RATIO * lag)
        if frequency := max((outline.frequency for outline in self.outlines), default=0):
            width = (end - start) / np.ceil((end - start) * frequency / _RADIANS)
            start += (np.ceil((t - start) / width) - 1) * width
            end = np.minimum(end, start + width)
        return np.array([start, end, origin])

    def _patch(self, start: float, end: float, origin: float, demand: float) -> _Patch | None:
        if not origin + 1e-280 < start < end:
            return None
        if patch := self._kept((start + end) / 2):
            return patch
        if len(self.demand) > _MOST_KEPT or len(self.patches) * self.grid.body.count > _MOST_KEPT:
            self.demand, self.patches = {}, []
        # Without switches there are few patches, and a caller who has come often is likely to come back to each.
        demand *= 3 if origin == 0 and self.calls > _FIRST_CALLS else 1
        self.demand[start] = self.demand.get(start, 0) + demand
        if not self.demand[start] >= _PATCH + _LAYER * self.grid.body.count:
            return None
        self.demand[start], self.misses = math.nan, 0
        insort(self.patches, patch := self._built(start, end, origin), key=_END)
        return patch

    @cached_property
    def _at_once(self) -> Grid:
        """One attempt in doubles, whatever its error."""
        return Grid(self.grid.problem, self.grid.accuracy._replace(least=-UNDERFLOW))

    def _built(self, start: float, end: float, origin: float) -> _Patch:
        body, count = self.grid.body, len(_NODES)
        edges = DOUBLES.line.floats(body.edges).copy()
        edges[[0, -1]] += (
            _REACH
            * body.layers.penetration[[0, -1]]
            * math.sqrt(end)
            * np.isinf(body.bounds[[0, -1]])
            * [-1, 1]
        )
        widths = np.diff(edges)
        anchor = np.full((body.count, count), FREE)
        anchor[np.isfinite(body.bounds[:-1]), 0], anchor[np.isfinite(body.bounds[1:]), -1] = (
            LEFT_EDGE,
            RIGHT_EDGE,
        )
        positions = np.where(
            anchor == FREE, edges[:-1, None] + widths[:, None] * (_NODES + 1) / 2, 0
        ).ravel()
        places = Places(
            np.repeat(np.arange(body.count), count),
            anchor.ravel(),
            np.arange(positions.size),
            positions,
        )
        # Just inside, as the solver is slow within rounding of the end of a fitted piece.
        start, end = start * (1 + 1e-12), end * (1 - 1e-12)
        span = math.log((end - origin) / (start - origin))
        times = origin + (start - origin) * np.exp(span * (_NODES + 1) / 2)
        patch = _Patch(start, end, origin, edges.tolist(), np.zeros(0), [math.inf] * body.count)
        if (
            self._peclet(widths) > _MOST_PECLET
            or widths.min() < 1e6 * self._blur
            or not (np.diff(times) > 1e-12 * end).all()
        ):
            return patch
        values, error, _ = self._at_once.fields((self.name,), places, times)[self.name]
        series = _SERIES @ values.reshape(count, body.count, count).transpose(1, 0, 2) @ _SERIES.T
        sizes, largest = np.abs(series), np.abs(values).max(axis=1)
        errors = (
            _AMPLIFICATION * error.max()
            + sizes[:, -3:].sum(axis=(1, 2))
            + sizes[:, :, -3:].sum(axis=(1, 2))
        )
        # Half an ulp of x or of t, times a bound on the slope.
        errors += self._blur / 16 / widths * (sizes.sum(axis=1) @ _ORDERS**2)
        errors += ULPS / 4 * start / (start - origin) / span * (sizes.sum(axis=2) @ _ORDERS**2)
        scale = largest[0] if self.name == "u" else largest.min()
        is_good = (
            errors <= scale * math.exp(self.grid.accuracy.allowed(self.name))
        ) & self._is_smooth(start, widths)
        return patch._replace(series=series, errors=np.where(is_good, errors, np.inf).tolist())

    def _is_smooth(self, start: float, widths: Floats) -> Mask:
        """By layer: whether no profile can have left a detail that the nodes miss."""
        body, is_smooth = self.grid.body, np.ones(len(widths), bool)
        for load in self.grid.default.loads:
            layers = [layer for layer, profile in load.profiles.items() if not is_constant(profile)]
            has_spread = widths[layers] * body.layers.inverse_root_diffusivity[
                layers
            ] <= _SMOOTHED * math.sqrt(start)
            is_smooth[layers] &= has_spread & (load.signal is None and not body.layers.stores)
        return is_smooth

    def _fill(
        self,
        patch: _Patch,
        x: Floats,
        t: Floats,
        side: str,
        chosen: Indices,
        values: Floats,
        errors: Floats,
    ) -> None:
        edges, x, t = np.array(patch.edges), x[chosen], t[chosen]
        layers = np.clip(
            np.searchsorted(edges, x, "left" if side == "left" else "right") - 1, 0, len(edges) - 2
        )
        room = np.minimum(x - edges[layers], edges[layers + 1] - x)
        layers[~((room == 0) | (room > self._blur)) | (t < patch.start) | (t > patch.end)] = -1
        for layer in np.flatnonzero(np.bincount(layers + 1)[1:]):
            if patch.errors[layer] < math.inf:
                own = np.flatnonzero(layers == layer)
                across = 2 * (x[own] - edges[layer]) / (edges[layer + 1] - edges[layer]) - 1
                along = patch.in_time(t[own[:1] if t[own].min() == t[own].max() else own])
                rows = patch.series[layer].T @ chebyshev.chebvander(along, len(_NODES) - 1).T
                values[chosen[own]], errors[chosen[own]] = (
                    chebyshev.chebval(across, rows, tensor=False),
                    patch.errors[layer],
                )
