"""Stretches of time within which a few samples show all that the solution does at one place.

The solution is smooth between the changes of its signals. After a change it varies on the scale of the time since then,
so the panels grow geometrically; and they stay as short as a wave, or as a pulse that a flow carries past.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import sympy as sp

from ..accuracy.scales import total_resistance
from ..forcing.signals import Outline
from ..laplace.body import Body
from ..laplace.loads import Load, end_of_data, outlines, runs
from ..laplace.places import Places
from ..layers import time_scales
from ..model.functions import is_constant
from ..model.table import Table
from ..numeric.arithmetics import Floats
from ..numeric.enclosures import rounded

# From a face and a period, to the sum of the responses to all its harmonics, in units of what counts as faint.
Gain: TypeAlias = Callable[[str, float], float]

RATIO = 16  # of the times since a change, across one panel
BESIDE = 2.0**-47  # relative: a time this far after a switch no longer counts as on it
_NUDGE = 1 + 1e-10  # off the ends of fitted pieces, within rounding of which doubles do not suffice
_AT_A_LOAD = (
    1e-16  # how much earlier the search begins where data act directly, and may vary on any scale
)
_PULSE = 4  # standard deviations of the sharpest pulse in one panel, nearly


class Panels:
    """A panel is a row (origin, start, end), where the origin is the last change. Use it with doubles."""

    def __init__(
        self, body: Body, loads: list[Load], place: Places, has_pulses: bool, gain: Gain
    ) -> None:
        self.loads, self.gain, problem = loads, gain, body.problem
        distances = np.abs(
            body.arithmetic.gap(body.distinct_edges[:, None], place.points(body))
        ).ravel()
        own = time_scales.characteristic_times(body.layers, distances)
        hints = [size for load in loads for size in _constants(load.signal)]
        self.finest = min(own or hints or [1.0]) / 64
        is_at_face = len(place) == 0 or 0 in distances[[0, -1]]
        is_direct = any(
            any(runs(load)) or (_varies(load) and (is_at_face or not load.side)) for load in loads
        )
        self.first = max(min([self.finest, *hints]) * (_AT_A_LOAD if is_direct else 1e-2), 1e-290)
        retardation = time_scales.retardation(body.layers)
        filling = [
            each
            for each in [total_resistance(body) * (body.layers.capacity * body.thickness).sum()]
            if each
        ]
        self.slowest = (
            max([*own, *hints, *filling] or [1.0]) * len(problem.layers) ** 2 * retardation
        )
        self.last = min(end_of_data(loads), 1e300)
        self.period = 0.0  # the shortest that has been met
        self.ripple, self.ripple_period = (
            0.0,
            math.inf,
        )  # a bound on the waves that are too faint to follow
        self.transit, self.stride = 0.0, math.inf
        if has_pulses or len(loads) > 1 or any(_varies(load) or not load.side for load in loads):
            sizes = [
                size
                for load in loads
                for profile, _, _ in runs(load)
                for size in _constants(profile)
            ]
            self.transit = 4 * time_scales.transit_time(
                body.layers, np.append(distances, max(sizes, default=0))
            )
            self.stride = _PULSE * time_scales.pulse_duration(
                body.layers
            )  # in the root of the time

    def reach(self, start: float, most: int) -> float:
        """A time up to which the signals have about so many pieces after the start, or fewer."""
        end = min(start * RATIO**2, self.last, start + most * (self.period or math.inf))
        for _, outline in self._outlines(end):
            if wave := outline.cycle:
                self.period = min(self.period or math.inf, wave)
                end = min(end, start + wave * max(1, most // len(outline.edges)))
            elif len(later := outline.edges[outline.edges > start]) > most:
                end = min(end, later[most] * _NUDGE)
        return end

    def between(self, start: float, end: float) -> Floats:
        """The panels that cover the time, in order."""
        changes, jumps = self._changes(start, end)
        rows = []
        for before, (origin, stop) in zip(
            np.append(0, changes), pairwise(np.append(changes, end)), strict=False
        ):
            finest = (
                self.first
                if origin == 0
                else self.finest
                if origin in jumps
                else max(self.finest, origin - before)
            )
            finest, span = max(finest, RATIO * BESIDE * origin), stop - origin
            lags = finest * float(RATIO) ** np.arange(math.log(span / finest / 2, RATIO))
            if self.transit:
                first, last = math.sqrt(max(start - origin, 0)), math.sqrt(min(span, self.transit))
                lags = np.union1d(lags, np.arange(first + self.stride, last, self.stride) ** 2)
            low = max(start, origin * (1 + BESIDE))
            cuts = [low, *(cut for cut in origin + lags if low < cut < stop), stop]
            rows += [(origin, a, b) for a, b in pairwise(cuts) if a < b]
        return np.array(rows).reshape(-1, 3)

    def _outlines(self, end: float) -> list[tuple[Load, Outline]]:
        """Those of the signals, without the waves that hardly reach the place."""
        kept, ripple = [], 0.0
        for load, outline in outlines(self.loads, end):
            wave = outline.cycle
            if wave and load.side and (faint := 2 * outline.size * self.gain(load.side, wave)) < 1:
                ripple, self.ripple_period = ripple + faint, min(self.ripple_period, wave)
                kept += [] if outline.period else [(load, outline._replace(frequency=0.0))]
            else:
                kept.append((load, outline))
        self.ripple = max(self.ripple, ripple)
        return kept

    def _changes(self, start: float, end: float) -> tuple[Floats, set[float]]:
        """The changes from the last two before the start on, and those of them at which a signal may jump."""
        found, jumps = [np.zeros(1)], set[float]()
        for load, (edges, switches, period, frequency, _) in self._outlines(end):
            cycles = (
                np.arange(max(start // period - 1, 0), end // period + 1)[:, None] * period
                if period
                else 0
            )
            found.append(
                np.ravel(np.where(np.isin(edges, switches), edges, edges * _NUDGE) + cycles)
            )
            if frequency:
                found.append(
                    np.arange(start * frequency // math.pi, end * frequency / math.pi)
                    * math.pi
                    / frequency
                )
            if not (isinstance(load.signal, Table) and load.signal.interpolation != "step"):
                jumps.update(np.ravel(switches + cycles).tolist())
        changes = np.unique(np.concatenate(found))
        changes = changes[changes < end * (1 - BESIDE)]
        return changes[max(np.searchsorted(changes, start, "right") - 2, 0) :], jumps


def _extremes(values: Floats) -> list[float]:
    positive = values[values > 0]
    return [positive.min(), positive.max()] if positive.size else []


def _varies(load: Load) -> bool:
    return load.signal is not None and not is_constant(load.signal)


def _constants(function: object) -> list[float]:
    """The sizes of the numbers inside a formula's functions, and their inverses: it may turn at those."""
    if not isinstance(function, sp.Expr):
        return [abs(rounded(point)) or 1.0 for point in getattr(function, "breakpoints", ())]
    inner = (
        number
        for call in function.atoms(sp.Function, sp.Min, sp.Max, sp.Pow)
        for number in call.atoms(sp.Rational)
    )
    sizes = [min(max(abs(rounded(number)), 1e-100), 1e100) for number in inner if number != 0]
    return [*sizes, *(1 / size for size in sizes)]
