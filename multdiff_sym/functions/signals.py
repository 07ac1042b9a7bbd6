"""A function of time, split by the route that each part takes to the answer.

Terms whose transform suits a contour are inverted directly. Parts that repeat are expanded over one period, and
the rest over the whole past, and both are convolved in time.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError
from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.numbers import Number, packed
from ..model.table import Table
from ..numeric.arithmetics import Arithmetic, Floats, Point, Points, nearest
from ..numeric.enclosures import primitive, rounded
from ..symbolic.exponentials import linear, modulation, period, split
from ..symbolic.shapes import Inversions
from .expansion import expand, modulated
from .pieces import Pieces, wrapped
from .transforms import Transform, transform

_LONG_WAVE = 300  # radians, beyond which it pays to fit the envelope of a wave in place of the wave
_FITTED_WAVE = 30  # radians or e-folds, up to which fitting an exponential is cheaper than more precision
_SNAPPING = 1.8  # times hold twice the arithmetic's bits; putting one on a switch and back may lose a few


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
    return Routes(tuple(terms), tuple((part, cycle) for cycle, part in groups.items()))


def time_to_cancel(function: Function | None) -> float:
    """Up to when it is worth fitting a formula whole, in case its terms cancel; 0 if it has only one."""
    if not isinstance(function, sp.Expr) or is_constant(function):
        return 0.0
    rates = [abs(complex(rate)) for rate in split(primitive(function), t, True)[0]]
    rates += [math.tau / rounded(cycle) for _, cycle in routes(function).parts if cycle]
    if not function.is_Add and len(rates) < 2:
        return 0.0
    for wave in function.atoms(sp.sin, sp.cos, sp.tan):  # also those under an envelope
        if (line := linear(wave.args[0], t)) is None and wave.has(t):
            return 0.0
        rates.append(abs(rounded(line[0])) if line else 0.0)
    return _FITTED_WAVE / max(rates) if any(rates) else math.inf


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

    A formula that is taken `whole` is fitted as it stands, in whatever precision it takes for its terms to cancel.
    """

    def __init__(self, ar: Arithmetic, function: Function | None, times: Points, whole: bool = False) -> None:
        self.ar, self.is_impulse, self.whole = ar, function is None, whole and time_to_cancel(function) > 0
        self.terms, parts = Routes((), ()) if function is None else routes(function)
        if function is not None and self.whole:
            self.terms, parts = (), ((function, None),)
        self.parts = [self._expanded(part, cycle, np.unique(times)) for part, cycle in parts]

    def _expanded(self, function: Function, cycle: Number | None, times: Points) -> Part:
        ar = self.ar
        zero, length = ar.line.points(packed([0.0, cycle or 0.0]))
        repeats = cycle is not None and times[-1:] > length
        marks = np.unique(np.append(wrapped(ar, times, length)[0], length)) if repeats else times

        def channels(part: Function) -> list[Pieces]:
            return expand(ar, part, t, zero, marks[-1], marks=marks, closed=False, exponentials=not self.whole)

        waves, rest = [], function
        for summand in sp.Add.make_args(function) if isinstance(function, sp.Expr) and not self.whole else ():
            if (factors := modulation(summand, t)) is None:
                continue
            wave, envelope = factors
            if (frequency := max(abs(complex(rate)) for rate in wave)) * ar.line.floats(marks[-1]) > _LONG_WAVE:
                # The first periods stay whole, since the envelope alone may be singular there, as in sin(t)/t.
                begun = sp.Heaviside(t - sp.Rational(math.e * 10 / frequency))
                with suppress(AccuracyError):
                    waves += [each for pieces in channels(envelope * begun) for each in modulated(pieces, wave)]
                    rest += summand * (1 - begun) - summand
        every = channels(rest) + waves
        switches = np.unique(np.concatenate([pieces.switches for pieces in every]))
        if repeats:
            return Part(function, every, length, switches)
        return Part(function, every, None, switches[:-1])  # the end of the expansion is no switch

    def _phases(self, part: Part, times: Points, reach: Floats) -> tuple[Points, Points]:
        """The times within their period, moved onto any switch within reach, and the whole periods before them."""
        ar, switches = self.ar, part.switches
        phases, whole = (times, 0 * times) if part.period is None else wrapped(ar, times, part.period)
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
            times = self.ar.line.add(*self._phases(part, times, looseness * self.ar.line.floats(times)))
        return times

    def peaks(self, before: float) -> list[float]:
        """Times, before the given one, at which the convolved parts are largest."""
        found = []
        for pieces in (pieces for part in self.parts for pieces in part.channels):
            edges = self.ar.line.floats(pieces.edges)
            sizes = np.where(edges[:-1] < before, self.ar.log_size(pieces.bounds - pieces.error), -np.inf)
            found += [*edges[np.argmax(sizes) :][:2], *edges[pieces.impulsive[:1]]]
        return found

    def outline(self) -> Iterator[Outline]:
        """Of each channel of each convolved part."""
        for part in self.parts:
            for pieces in part.channels:
                edges, switches = map(self.ar.line.floats, (pieces.edges, pieces.switches))
                frequency = 0.0 if pieces.rate is None else abs(float(pieces.rate.imag))
                is_bounded = not (pieces.impulsive.size or (pieces.rate is not None and pieces.rate.real > 0))
                size = float(pieces.bounds.max()) if is_bounded else math.inf
                yield Outline(edges, switches, 0.0 if part.period is None else edges[-1], frequency, size)

    def phases(self, part: Part, times: Points) -> tuple[Points, Points]:
        """`snapped` times within the part's period, and the whole periods before them."""
        return self._phases(part, times, 2.0 ** (-_SNAPPING * min(self.ar.bits, 500)) * self.ar.line.floats(times))
