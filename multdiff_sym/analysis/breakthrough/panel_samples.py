"""What samples at the Chebyshev points of one panel show about the gap to a level.

The gaps are signed so that they are positive before the crossing. If all are positive, the panel is
*clear* when their interpolant keeps away from 0 by far more than its error estimate, or when their
logarithm is smooth. If one is not, the panel holds a crossing, which is *simple* when the gap falls
along a nearly straight line. Any other panel must be subdivided. These are estimates, not proofs.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...answers.panels import Panel
from ...numeric.approximation.chebyshev import TAIL, LobattoRule
from ...numeric.arithmetics import Floats
from ...threads import cached_property
from .search_panels import RATIO, TIME_RESOLUTION

RULE = LobattoRule(13)

# This matrix takes the samples to the values of their interpolant at evenly spaced coordinates.
_TO_DENSE = RULE.basis(np.linspace(0, 1, 101)) @ RULE.to_series

# The factor by which the interpolant must exceed its error estimate, and the gap the bound on any
# ripple, for a panel to be clear.
CLEARANCE = 8

# With this factor, the interpolant's minimum is a better guess at the least gap than the samples.
_WELL_RESOLVED = 1000

# A logarithm of the gaps whose error estimate is below this hides no dip.
_SMOOTH_LOGARITHM = 0.03

# The least slope over the greatest, across a panel that counts as nearly straight.
_STRAIGHT = 0.3

# Gaps that differ by less than this, relative to their size, count as constant.
_FLAT = 1e-9


class Bracket(NamedTuple):
    """The level is reached after the time `before`, and by the time `after`.

    `slope` is the least rate at which the gap falls at a simple crossing. It is 0 where the
    quantity jumps past the level or only touches it.
    """

    before: float
    after: float
    slope: float = 0.0


class Approach(NamedTuple):
    """The least gap in some stretch of time, and when it occurs."""

    gap: float
    time: float


class _Minimum(NamedTuple):
    """The interpolant's least value, a lower bound on that, and its local coordinate.

    The values are relative to the largest gap of the panel.
    """

    value: float
    bound: float
    coordinate: float


class PanelSamples:
    """The `gaps` at the `times` of one panel, which are the nodes of `RULE`."""

    def __init__(self, panel: Panel, times: Floats, gaps: Floats) -> None:
        self.panel = panel
        self.times = times
        self.gaps = gaps
        self.duration = panel.end - panel.start

    def reaches_level(self) -> bool:
        """Whether a sample is at or past the level."""
        return bool(self.gaps.min() <= 0)

    def is_clear(self) -> bool:
        """Whether the gap, which is positive at all samples, is so between them too."""
        return (
            self._minimum.bound > CLEARANCE * self._error
            or _error_estimate(np.log(self.gaps)) < _SMOOTH_LOGARITHM
            or self.duration < TIME_RESOLUTION * self.panel.start
        )

    def nearest_approach(self) -> Approach:
        """The least gap of a clear panel. If the gap is constant, its time is the panel's end."""
        if self._minimum.bound > _WELL_RESOLVED * self._error:
            gap = self._minimum.value * self.gaps.max()
            [time] = self.panel.times(np.array([self._minimum.coordinate]))
        else:
            gap = self.gaps.min()
            time = self.times[self.gaps.argmin()]
        if np.ptp(self.gaps) <= _FLAT * self.gaps.max():
            time = self.panel.end
        return Approach(float(gap), float(time))

    def subdivided(self) -> list[Panel]:
        """The panel cut in the middle, and on either side of its least sample."""
        last = len(self.times) - 1
        least = int(self.gaps.argmin())
        nodes = [0, max(least - 1, 0), last // 2, min(least + 1, last), last]
        cuts = np.unique(self.times[nodes]).tolist()
        return [Panel(self.panel.origin, start, end) for start, end in pairwise(cuts)]

    def bracket(self, may_be_simple: bool) -> tuple[Bracket, list[Panel]]:
        """For a panel that reaches the level: a bracket, and the panels left to search.

        If there are none, the bracket holds the panel's first crossing and no other.
        """
        origin = self.panel.origin
        times = self.times.tolist()
        gaps = self.gaps
        first = int(np.argmax(gaps <= 0))
        if first == 0:
            is_at_break = times[0] <= origin * (1 + TIME_RESOLUTION)
            instant = origin if is_at_break else times[0]
            return Bracket(instant, instant), []

        # If a sample is right on a crossing, the next one gives a bracket with a change of sign.
        is_on_crossing = gaps[first] == 0 and first + 1 < len(gaps) and gaps[first + 1] < 0
        past = first + 1 if is_on_crossing else first
        before = times[first - 1]
        slopes = -np.diff(gaps) / np.diff(times)
        if may_be_simple and gaps[past] < 0 and slopes.min() > _STRAIGHT * slopes.max():
            return Bracket(before, times[past], slopes.min()), []

        bracket = Bracket(before, times[first])
        if times[past] - before < RATIO * TIME_RESOLUTION * times[past]:
            return bracket, []
        remaining = [Panel(origin, before, times[past])]
        if first > 1:
            remaining.insert(0, Panel(origin, times[0], before))
        return bracket, remaining

    @cached_property
    def _error(self) -> float:
        """The interpolant's error estimate, relative to the largest gap."""
        return _error_estimate(self.gaps / self.gaps.max())

    @cached_property
    def _minimum(self) -> _Minimum:
        """The minimum of the parabolas through each three neighbours among the dense values."""
        dense = _TO_DENSE @ (self.gaps / self.gaps.max())
        slopes = (dense[2:] - dense[:-2]) / 2
        curvatures = np.diff(dense, 2)
        to_vertex = (-slopes / curvatures).clip(-1, 1)
        downhill = np.where(slopes > 0, -1, 1)
        steps = np.where(curvatures > 0, to_vertex, downhill)
        values = dense[1:-1] + steps * slopes + steps**2 * curvatures / 2
        least = values.argmin()
        # A parabola misses about a sixteenth of the third difference. Allow four times that.
        missed = np.abs(np.diff(curvatures)).max() / 4
        coordinate = (least + 1 + steps[least]) / (len(dense) - 1)
        return _Minimum(values[least], values[least] - missed, coordinate)


def _error_estimate(samples: Floats) -> float:
    """The size of the last terms of the Chebyshev series through the samples."""
    return float(np.abs(RULE.to_series[TAIL] @ samples).sum())
