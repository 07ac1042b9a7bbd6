"""A function of time, split by the route that each part takes to the answer.

Terms whose transform suits a contour are inverted directly. Parts that repeat are expanded over one period, and
the rest over the whole past, and both are convolved in time.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError
from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.numbers import Number, packed
from ..model.table import Table
from ..numeric.arithmetics import Arithmetic, Floats, Point, Points, nearest
from ..numeric.enclosures import primitive
from ..symbolic.exponentials import modulation, period
from ..symbolic.shapes import Inversions
from .periodic_sums import wrapped
from .pieces import Pieces
from .piecewise import expand, modulated
from .transforms import Transform, transform
from .zero import vanishes

_LONG_WAVE = 300  # radians, beyond which it pays to fit the envelope of a wave in place of the wave
_MOST_WHOLE_PIECES = 2000  # beyond this, more precision is cheaper than fitting a formula whole
_SNAPPING = (
    1.8  # times hold twice the arithmetic's bits; putting one on a switch and back may lose a few
)


class Routes(NamedTuple):
    """The terms that are inverted directly, and the parts that are convolved, each with its period if it has one."""

    terms: tuple[tuple[Number, Transform], ...]  # each with its factor
    parts: tuple[tuple[Function, Number | None], ...]


def routes(function: Function) -> Routes:
    """How a function of time is treated."""
    if is_constant(function) and (step := transform(sp.S.One, Inversions.CONTOUR)):
        return Routes(((function, step),), ())
    if isinstance(function, sp.Expr):
        return _formula_routes(function)
    return Routes((), ((function, function.period if isinstance(function, Table) else None),))


@lru_cache(maxsize=256)
def _formula_routes(formula: sp.Expr) -> Routes:
    if whole := period(primitive(formula), t):
        return Routes((), ((formula, whole),))
    terms, groups = [], dict[sp.Expr | None, sp.Expr]()
    for summand in sp.Add.make_args(formula):
        factor, rest = summand.as_independent(t, as_Add=False)
        if found := transform(rest, Inversions.CONTOUR):
            terms.append((factor, found))
        else:
            cycle = period(primitive(summand), t)
            groups[cycle] = groups.get(cycle, 0) + summand
    parts = tuple((part, cycle) for cycle, part in groups.items() if not vanishes(part))
    return Routes(tuple(terms), parts)


class Part(NamedTuple):
    """A part that is convolved, as pieces that add up to it."""

    function: Function
    channels: list[Pieces]
    period: Point  # a point, or None
    switches: Points


class Outline(NamedTuple):
    """Where a function's pieces meet, where it is not smooth, its period or 0, and the ω of its wave or 0."""

    edges: Floats
    switches: Floats
    period: float
    frequency: float
    size: float  # a bound on the function; infinite with deltas or growth

    @property
    def cycle(self) -> float:
        """The period of its wave, or else its own, or 0."""
        return math.tau / self.frequency if self.frequency else self.period


class Signal:
    """A function of time up to the last of the given times; None is an impulse at t = 0.

    A formula whose terms cancel is best taken `whole`: it is then fitted as it stands, if that can
    be done in a moderate number of pieces.
    """

    def __init__(
        self, ar: Arithmetic, function: Function | None, times: Points, whole: bool = False
    ) -> None:
        self.ar = ar
        self.is_impulse = function is None
        times = np.unique(times)
        if whole and isinstance(function, sp.Expr):
            with suppress(AccuracyError):
                cycle = period(primitive(function), t)
                self.parts = [self._expanded(function, cycle, times, whole=True)]
                self.terms: tuple[tuple[Number, Transform], ...] = ()
                return
        self.terms, parts = Routes((), ()) if function is None else routes(function)
        self.parts = [self._expanded(part, cycle, times) for part, cycle in parts]

    def _expanded(
        self, function: Function, cycle: Number | None, times: Points, whole: bool = False
    ) -> Part:
        ar = self.ar
        zero, length = ar.line.points(packed([0.0, cycle or 0.0]))
        repeats = cycle is not None and times[-1:] > length
        marks = np.unique(np.append(wrapped(ar, times, length)[0], length)) if repeats else times
        channels = partial(
            expand, ar, variable=t, start=zero, end=marks[-1], marks=marks, closed=False
        )
        if whole:
            every = channels(function, exponentials=False, most=_MOST_WHOLE_PIECES)
        else:
            every = _with_long_waves_apart(function, float(ar.line.floats(marks[-1])), channels)
        switches = np.unique(np.concatenate([pieces.switches for pieces in every]))
        if repeats:
            return Part(function, every, length, switches)
        return Part(function, every, None, switches[:-1])  # the end of the expansion is no switch

    def _phases(self, part: Part, times: Points, reach: Floats) -> tuple[Points, Points]:
        """The times within their period, moved onto any switch within reach, and the whole periods before them."""
        ar, switches = self.ar, part.switches
        phases, whole = (
            (times, 0 * times) if part.period is None else wrapped(ar, times, part.period)
        )
        switch, distance = nearest(ar, switches, phases)
        phases = np.where(distance <= reach, switches[switch], phases)
        if (wraps := phases == 0).any():
            phases, whole = (
                np.where(wraps, part.period, phases),
                np.where(wraps, ar.line.add(whole, -part.period), whole),
            )
        return phases, whole

    def snapped(self, times: Points, looseness: Floats) -> Points:
        """The times, with those that lie within a few ulps of a switch put on it."""
        for part in self.parts:
            times = self.ar.line.add(
                *self._phases(part, times, looseness * self.ar.line.floats(times))
            )
        return times

    def peaks(self, before: float) -> list[float]:
        """Times, before the given one, at which the convolved parts are largest."""
        found = []
        for pieces in (pieces for part in self.parts for pieces in part.channels):
            edges = self.ar.line.floats(pieces.edges)
            sizes = np.where(
                edges[:-1] < before, self.ar.log_size(pieces.bounds - pieces.error), -np.inf
            )
            found += [*edges[np.argmax(sizes) :][:2], *edges[pieces.impulsive[:1]]]
        return found

    def outline(self) -> Iterator[Outline]:
        """Of each channel of each convolved part."""
        for part in self.parts:
            for pieces in part.channels:
                edges, switches = map(self.ar.line.floats, (pieces.edges, pieces.switches))
                frequency = 0.0 if pieces.rate is None else abs(float(pieces.rate.imag))
                is_bounded = not (
                    pieces.impulsive.size or (pieces.rate is not None and pieces.rate.real > 0)
                )
                size = float(pieces.bounds.max()) if is_bounded else math.inf
                yield Outline(
                    edges, switches, 0.0 if part.period is None else edges[-1], frequency, size
                )

    def phases(self, part: Part, times: Points) -> tuple[Points, Points]:
        """`snapped` times within the part's period, and the whole periods before them."""
        return self._phases(
            part, times, 2.0 ** (-_SNAPPING * min(self.ar.bits, 500)) * self.ar.line.floats(times)
        )


def _with_long_waves_apart(
    function: Function, end: float, channels: Callable[[Function], list[Pieces]]
) -> list[Pieces]:
    """The function's pieces up to `end`. Of a long wave under an envelope, only that is fitted."""
    waves = []
    rest = function
    for summand in sp.Add.make_args(function) if isinstance(function, sp.Expr) else ():
        factors = modulation(summand, t)
        if factors is None:
            continue
        wave, envelope = factors
        frequency = max(abs(complex(rate)) for rate in wave)
        if frequency * end > _LONG_WAVE:
            # The first periods stay whole, since the envelope alone may be singular, as in sin(t)/t.
            begun = sp.Heaviside(t - sp.Rational(math.e * 10 / frequency))
            with suppress(AccuracyError):
                waves += [
                    each
                    for pieces in channels(envelope * begun)
                    for each in modulated(pieces, wave)
                ]
                rest += summand * (1 - begun) - summand
    return channels(rest) + waves
