"""A function of time, split by the route that each part takes to the answer.

Terms with a recognised transform are inverted directly. Parts that repeat are expanded over one period, and the rest
over the whole past, and both are convolved in time.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..errors import AccuracyError, ProblemError, shown
from ..methods.inversion import convolution
from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.numbers import Number, packed
from ..model.table import Table
from ..numeric.arithmetics.arithmetic import Arithmetic, Array, nearest
from ..numeric.enclosures.primitives import primitive
from ..numeric.inversion.contour import Contour, Share, Window, hyperbola
from ..symbolic.exponentials import modulation, period
from ..symbolic.transforms import Term, monomials, recognise
from .expansion import expand, modulated
from .pieces import Pieces

_WIDEST = (32, 4)  # the ratio of times on one contour; rounding grows with it faster if the signal has a ramp
_LONG_WAVE = 300  # radians, beyond which it pays to fit the envelope of a wave in place of the wave
_GAP = 8  # across a wider gap between times, a second contour takes fewer nodes


class Routes(NamedTuple):
    """The terms that are inverted directly, and the parts that are convolved, each with its period if it has one."""

    terms: tuple[Term, ...]
    parts: tuple[tuple[Function, Number | None], ...]


def routes(function: Function) -> Routes:
    """How a function of time is treated."""
    if is_constant(function):
        return Routes((Term(function),), ())
    if isinstance(function, sp.Expr):
        return _formula_routes(function)
    return Routes((), ((function, function.period if isinstance(function, Table) else None),))


@lru_cache(maxsize=256)
def _formula_routes(formula: sp.Expr) -> Routes:
    if whole := period(primitive(formula), t):
        return Routes((), ((formula, whole),))
    terms, groups = [], dict[sp.Expr | None, sp.Expr]()
    for summand in sp.Add.make_args(formula):
        if term := recognise(summand):
            terms.append(term)
        else:
            cycle = period(primitive(summand), t)
            groups[cycle] = groups.get(cycle, 0) + summand
    return Routes(tuple(terms), tuple((part, cycle) for cycle, part in groups.items()))


class _Part(NamedTuple):
    function: Function
    channels: list[Pieces]
    period: Any  # a point, or None
    switches: Array


class Signal:
    """A function of time up to the last of the given times; None is an impulse at t = 0."""

    def __init__(self, ar: Arithmetic, function: Function | None, times: Array) -> None:
        self.ar, self.is_impulse = ar, function is None
        self.terms, parts = Routes((), ()) if function is None else routes(function)
        self.parts = [self._expanded(part, cycle, np.unique(times)) for part, cycle in parts]

    def _expanded(self, function: Function, cycle: Number | None, times: Array) -> _Part:
        ar = self.ar
        zero, length = ar.line.points(packed([0.0, cycle or 0.0]))
        repeats = cycle is not None and times[-1:] > length
        marks = np.unique(np.append(convolution.wrapped(ar, times, length)[0], length)) if repeats else times

        def channels(part: Function) -> list[Pieces]:
            return expand(ar, part, t, zero, marks[-1], marks=marks, closed=False)

        waves, rest = [], function
        for summand in sp.Add.make_args(function) if isinstance(function, sp.Expr) else ():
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
            return _Part(function, every, length, switches)
        return _Part(function, every, None, switches[:-1])  # the end of the expansion is no switch

    def _phases(self, part: _Part, times: Array, reach: Array) -> tuple[Array, Array]:
        """The times within their period, moved onto any switch within reach, and the whole periods before them."""
        ar, switches = self.ar, part.switches
        phases, whole = (times, 0 * times) if part.period is None else convolution.wrapped(ar, times, part.period)
        switch, distance = nearest(ar, switches, phases)
        phases = np.where(distance <= reach, switches[switch], phases)
        if (wraps := phases == 0).any():
            phases, whole = (
                np.where(wraps, part.period, phases),
                np.where(wraps, ar.line.add(whole, -part.period), whole),
            )
        return phases, whole

    def snapped(self, times: Array, looseness: Array) -> Array:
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

    def windows(self, times: Array, order: int, shift: Any) -> list[Window]:
        """For a kernel whose singularities lie left of `shift`, with a pole of `order` at most beyond the first."""
        ar, histories = self.ar, []
        reach = 2.0 ** (-1.8 * min(ar.bits, 500)) * ar.line.floats(times)  # undoes the rounding of `snapped`
        for part in self.parts:
            phases, whole = self._phases(part, times, reach)
            histories += [
                convolution.History(pieces, part.period is not None, phases, whole) for pieces in part.channels
            ]
        direct = self._direct(ar.gap(times), order, shift) if self.terms or self.is_impulse else ()
        return [*direct, *convolution.windows(histories, order, shift, monomials)]

    def fixed_windows(self, times: Array, rule: tuple[Array, Array]) -> list[Window]:
        """By a fixed rule f(t) = Re Σ w F(z/t)/t, which is right only for the terms that are inverted directly."""
        if self.parts:
            part = shown(self.parts[0].function)
            raise ProblemError(f"the rational inversion cannot be trusted with {part}; leave the inversion out")
        z, w = rule
        contours = (Contour(z, w * np.exp(-z), lag) for lag in self.ar.gap(times))
        return [
            Window(c.nodes, partial(self._share, c, np.array([i]), np.array([c.top]))) for i, c in enumerate(contours)
        ]

    def _direct(self, lags: Array, order: int, shift: Any) -> Iterator[Window]:
        own = max((term.order for term in self.terms), default=0)
        logs = np.maximum.accumulate(self.ar.log_size(lags))
        breaks = np.append(np.flatnonzero(np.diff(logs) > math.log(_GAP)) + 1, len(logs))
        first = 0
        while first < len(logs):
            widest = np.searchsorted(logs, logs[first] + math.log(_WIDEST[own + order > 0]), "right")
            stop = min(widest, breaks[np.searchsorted(breaks, first, "right")])
            ratio = 2 ** math.ceil((logs[stop - 1] - logs[first]) / math.log(2))
            contour = hyperbola(self.ar, ratio, 1 + order + own)._replace(top=lags[stop - 1], shift=shift)
            yield Window(contour.nodes, partial(self._share, contour, np.arange(first, stop), lags[first:stop]))
            first = stop

    def _share(self, contour: Contour, rows: Array, lags: Array) -> list[Share]:
        ar = self.ar
        parts = [part for term in self.terms for part in term.summands(ar, contour.nodes)] or [1]
        sizes = contour.sizes(ar, lags) * np.exp(lags * contour.shift)[:, None]
        return [Share(rows, contour.weights(lags) * sum(parts), sizes * sum(map(ar.size, parts)))]
