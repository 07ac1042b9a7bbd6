"""The division of time into panels, on each of which a short Chebyshev series follows the solution.

The solution is analytic in time between the breaks of its signals. After a switch at the time t₀ it
behaves like a function of √(t − t₀), and varies on the scale of t − t₀. So no panel straddles a
break, the panels after t₀ grow geometrically, and the variable within a panel is √(t − t₀).

The lags t − t₀ at which panels meet are powers of two. The panel around a time thus depends on the
signals alone, and not on which other times are or were asked for.

Both `patches` and the search of `analysis.breakthrough` take their panels from here.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..forcing.signals import Outline
from ..numeric.arithmetics import Floats

# Within rounding of the joint of two fitted pieces, the solver must leave doubles and is slow. The
# signal is smooth there, so the break is put later by this factor.
PAST_JOINT = 1 + 1e-10


class Panel(NamedTuple):
    """The times from `start` to `end`, with a local coordinate that runs from 0 to 1.

    The coordinate is linear in √(t − origin), where the `origin` is at or before the start.
    """

    origin: float
    start: float
    end: float

    def root_lags(self) -> tuple[float, float]:
        """√(t − origin) at the start and at the end."""
        return math.sqrt(self.start - self.origin), math.sqrt(self.end - self.origin)

    def times(self, coordinates: Floats) -> Floats:
        """The times at local coordinates. 0 and 1 give the ends exactly."""
        low, high = self.root_lags()
        times = self.origin + (low + (high - low) * coordinates) ** 2
        times[coordinates == 0] = self.start
        times[coordinates == 1] = self.end
        return times.clip(self.start, self.end)

    def coordinates(self, times: Floats | float) -> Floats:
        """The local coordinates of times."""
        low, high = self.root_lags()
        return (np.sqrt(times - self.origin) - low) / (high - low)

    def within(self, start: float, end: float) -> "Panel":
        """The part of the panel between two times. If there is none, it ends before it starts."""
        return Panel(self.origin, max(self.start, start), min(self.end, end))


def graded_panel(origin: float, time: float, first_lag: float, ratio: int) -> Panel:
    """The panel with start < time ≤ end, in a mesh that grows geometrically from the `origin`.

    The mesh's first panel has the length `first_lag`, rounded down to a power of two. After that,
    the lag since the origin grows across each panel by the `ratio`, which is a power of two too.
    """
    first_exponent = _exponent(first_lag)
    step = _exponent(ratio)
    # Begin one panel early, since the sum of the origin and a lag may round up to the time.
    skipped = max(0, (_exponent(time - origin) - first_exponent) // step - 1)
    lag = math.ldexp(1.0, first_exponent + skipped * step)
    start = origin + lag / ratio if skipped else origin
    while origin + lag < time:
        start = origin + lag
        lag *= ratio
    return Panel(origin, start, origin + lag)


def _exponent(number: float) -> int:
    """⌊log₂ number⌋, exactly."""
    return math.frexp(number)[1] - 1


class _Marks(NamedTuple):
    """Increasing times from 0 on. They repeat with the `period`, unless that is 0."""

    times: list[float]
    period: float

    @classmethod
    def of(cls, times: Floats, period: float) -> "_Marks":
        """Marks at 0 and at the given times."""
        if period:
            times = times[times < period]
        return cls(np.union1d([0.0], times).tolist(), period)

    def around(self, time: float) -> tuple[float, float]:
        """The last mark before a positive time, and the first at or after it, or else infinity."""
        cycle_start, cycle_end = self._cycle(time)
        index = bisect_left(self.times, time, lo=1, key=lambda mark: cycle_start + mark)
        before = cycle_start + self.times[index - 1]
        if index == len(self.times):
            return before, cycle_end
        return before, min(cycle_start + self.times[index], cycle_end)

    def _cycle(self, time: float) -> tuple[float, float]:
        """The ends of the period with start < time ≤ end."""
        if not self.period:
            return 0.0, math.inf
        count = time // self.period
        if count * self.period >= time:
            count -= 1
        elif (count + 1) * self.period < time:
            count += 1
        return count * self.period, (count + 1) * self.period


class Timeline:
    """The times at which panels must end, from the outlines of the signals.

    A *switch* is a time at which a signal is not smooth, or begins a period; t = 0 is one.
    A *break* is a switch, a joint between two pieces of a fitted signal, or the end of a half-wave.
    """

    def __init__(self, outlines: Iterable[Outline]) -> None:
        beginning = _Marks([0.0], 0.0)
        self._switches = [beginning]
        self._breaks = [beginning]
        for outline in outlines:
            self._switches.append(_Marks.of(outline.switches, outline.period))
            edges = outline.edges[:-1]  # the last edge is only where the outline stops
            breaks = np.where(np.isin(edges, outline.switches), edges, edges * PAST_JOINT)
            self._breaks.append(_Marks.of(breaks, outline.period))
            if outline.frequency:
                self._breaks.append(_Marks([0.0], math.pi / outline.frequency))

    def switch_before(self, time: float) -> float:
        """The last switch before a positive time."""
        return max(marks.around(time)[0] for marks in self._switches)

    def breaks_around(self, time: float) -> tuple[float, float]:
        """The last break before a positive time, and the first at or after it, or else infinity."""
        befores, afters = zip(*(marks.around(time) for marks in self._breaks), strict=True)
        return max(befores), min(afters)
