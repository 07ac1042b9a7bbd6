"""A function of time g(t) up to a last time, in the form that the inversion takes.

It is a sum of *terms*, whose exact Laplace transforms are inverted directly, and of *parts*, which
are convolved in time with the body's response. `routing.routes` decides which is which.

A part is held as `Pieces`: piecewise polynomials, each times one exponential. A periodic part has
pieces over one period, and any other part from t = 0 to the last time. Times are `Points`, which
have twice the precision of other numbers, and whose arithmetic is `ar.line`.

A `Signal` depends only on the arguments that it was made from, and never changes afterwards.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError
from ..model.formula import t
from ..model.functions import Function
from ..model.numbers import packed
from ..numeric.arithmetics import Arithmetic, Floats, Point, Points, nearest
from ..numeric.enclosures import in_primitives
from ..symbolic.periods import period
from .long_waves import with_long_waves_apart
from .periodic_sums import phases_in_period
from .pieces import Pieces
from .piecewise import as_pieces
from .routing import ConvolvedPart, TransformedTerm, routes

_MOST_WHOLE_PIECES = 2000  # beyond this, more precision is cheaper than fitting a formula whole

# Times are held to twice the arithmetic's bits. Taking whole periods from one and adding them again
# loses a few, so two times are the same if they agree to this multiple of the bits.
_SAME_TIME_BITS = 1.8


class Part(NamedTuple):
    """A part of a signal that is convolved.

    Attributes
    ----------
    channels
        One `Pieces` for each exponential rate. They add up to the `function`.
    period
        The period, at which the pieces end. It is None if they reach to the last time instead.
    switches
        The times, from 0 on, at which the part is not smooth.
    """

    function: Function
    channels: list[Pieces]
    period: Point | None
    switches: Points


class Outline(NamedTuple):
    """Where and how fast one `Pieces` of a signal varies, for choosing times to sample.

    Attributes
    ----------
    edges, switches
        As in `Pieces`.
    period
        That of the part, or 0 if it does not repeat.
    frequency
        The angular frequency of the exponential factor, or 0.
    size
        A bound on the function. It is infinite if there are deltas, or if the function grows.
    """

    edges: Floats
    switches: Floats
    period: float
    frequency: float
    size: float

    @property
    def cycle(self) -> float:
        """The period of the exponential factor, or else that of the part, or else 0."""
        return math.tau / self.frequency if self.frequency else self.period


class Signal:
    """A function of time, made ready for answers at the given times.

    Parameters
    ----------
    function
        None stands for a unit impulse at t = 0, which is how an initial condition acts.
    times
        The times at which answers are wanted. The pieces reach to the last of them, and a fit is
        accurate relative to the signal's size up to each of them.
    whole
        Whether to fit a formula as it stands, without splitting it into terms. That is better where
        the terms cancel (see `cancellation`). It is split after all if the fit needs many pieces.

    Attributes
    ----------
    terms
        The terms that are inverted directly.
    parts
        The parts that are convolved.
    """

    def __init__(
        self, ar: Arithmetic, function: Function | None, times: Points, whole: bool = False
    ) -> None:
        self.ar = ar
        self.is_impulse = function is None
        self.terms: tuple[TransformedTerm, ...] = ()
        self.parts: list[Part] = []
        if function is None:
            return
        times = np.unique(times)
        if whole and isinstance(function, sp.Expr):
            with_steps = in_primitives(function)  # in place of Abs, Max and the like
            unsplit = ConvolvedPart(function, period(with_steps, t))
            with suppress(AccuracyError):
                self.parts = [_expanded(ar, unsplit, times, whole=True)]
                return
        self.terms, convolved = routes(function)
        self.parts = [_expanded(ar, part, times, whole=False) for part in convolved]

    def snapped(self, times: Points, tolerance: Floats) -> Points:
        """The times, with those that are within a relative `tolerance` of a switch put on it.

        So the float 0.1 + 0.2 is at a switch at 0.3, and not an ulp after it.
        """
        for part in self.parts:
            phases, elapsed = _snapped_phases(self.ar, part, times, tolerance)
            times = self.ar.line.add(phases, elapsed)
        return times

    def phases(self, part: Part, times: Points) -> tuple[Points, Points]:
        """Each of the `snapped` times, split into its phase and the length of the whole periods.

        The two add up to the time. If the part does not repeat, the phase is the time itself.
        """
        bits = min(self.ar.bits, 500)  # so that the tolerance does not underflow
        return _snapped_phases(self.ar, part, times, 2.0 ** (-_SAME_TIME_BITS * bits))

    def peaks(self, before: float) -> list[float]:
        """Times near which the convolved parts are largest.

        For each channel they are the time of its first delta, and the ends of the largest among
        its pieces that start earlier than the time `before`.
        """
        times: list[float] = []
        for part in self.parts:
            for pieces in part.channels:
                edges = self.ar.line.floats(pieces.edges)
                # The bounds include the error of the fit, which is no part of the signal's size.
                log_sizes = self.ar.log_size(pieces.bounds - pieces.error)
                largest = np.argmax(np.where(edges[:-1] < before, log_sizes, -np.inf))
                times += [edges[largest], edges[largest + 1], *edges[pieces.impulsive[:1]]]
        return times

    def outline(self) -> Iterator[Outline]:
        """The outline of each channel of each convolved part."""
        for part in self.parts:
            for pieces in part.channels:
                yield _outline(pieces, is_periodic=part.period is not None)


def _expanded(ar: Arithmetic, part: ConvolvedPart, times: Points, whole: bool) -> Part:
    """The part as pieces: up to the last of the sorted times, or over a period if that is less."""
    zero, length = ar.line.points(packed([0.0, 0.0 if part.period is None else part.period]))
    repeats = part.period is not None and bool(np.any(times > length))
    marks = times  # the fit must be accurate relative to the signal's size up to each mark
    if repeats:
        phases, _ = phases_in_period(ar, times, length)
        marks = np.unique(np.append(phases, length))

    end = marks[-1]
    # The interval is not closed: a delta at its very end does not count.
    pieces_of = partial(as_pieces, ar, variable=t, start=zero, end=end, marks=marks, closed=False)
    if whole:
        channels = pieces_of(part.function, exponentials=False, most=_MOST_WHOLE_PIECES)
    else:
        # Of a wave with many periods, such as sin(t)/(1 + t), only the envelope is fitted.
        channels = with_long_waves_apart(part.function, float(ar.line.floats(end)), pieces_of)

    switches = np.unique(np.concatenate([pieces.switches for pieces in channels]))
    if repeats:
        return Part(part.function, channels, length, switches)
    return Part(part.function, channels, None, switches[:-1])  # the last time is no switch


def _snapped_phases(
    ar: Arithmetic, part: Part, times: Points, tolerance: Floats | float
) -> tuple[Points, Points]:
    """Each time's phase, put on any switch that is near, and the length of its whole periods."""
    reach = tolerance * ar.line.floats(times)
    if part.period is None:
        return _onto_switches(ar, part.switches, times, reach), 0 * times

    phases, elapsed = phases_in_period(ar, times, part.period)
    phases = _onto_switches(ar, part.switches, phases, reach)
    # A time that has moved back to the start of a period is the end of the one before.
    is_at_start = phases == 0
    phases = np.where(is_at_start, part.period, phases)
    elapsed = np.where(is_at_start, ar.line.add(elapsed, -part.period), elapsed)
    return phases, elapsed


def _onto_switches(ar: Arithmetic, switches: Points, times: Points, reach: Floats) -> Points:
    switch, distance = nearest(ar, switches, times)
    return np.where(distance <= reach, switches[switch], times)


def _outline(pieces: Pieces, is_periodic: bool) -> Outline:
    line = pieces.ar.line
    edges = line.floats(pieces.edges)
    grows = pieces.rate is not None and pieces.rate.real > 0
    is_unbounded = grows or pieces.impulsive.size > 0
    return Outline(
        edges,
        line.floats(pieces.switches),
        period=edges[-1] if is_periodic else 0.0,
        frequency=0.0 if pieces.rate is None else abs(float(pieces.rate.imag)),
        size=math.inf if is_unbounded else float(pieces.bounds.max()),
    )
