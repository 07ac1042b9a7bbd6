"""The search, in doubles, for a bracket around the first time at which a quantity reaches a level.

The search marches forward in time, a stretch of panels (see `search_panels`) at a time. It samples
the gap to the level in each panel, and subdivides adaptively until every panel before the first
crossing is *clear*, which means that its samples rule out a crossing, and until that crossing is
isolated (see `panel_samples`).

A *wave* is a periodic or oscillating signal. The panels follow each of its periods, unless it
arrives so damped that a bound on its amplitude will do. It is then called a *ripple*.
"""

import math

import numpy as np

from ...answers.panels import Panel
from ...answers.solver_options import Options
from ...errors import AccuracyError, ProblemError
from ...model.numbers import ULPS
from ...numeric.arithmetics import Floats
from ...numeric.enclosures import rounded
from .level_gap import LevelGap
from .panel_samples import CLEARANCE, RULE, Approach, Bracket, PanelSamples
from .search_panels import EARLIEST, LATEST, RATIO, SearchPanels

# Panels that are sampled in one call of the solver.
_BATCH = 500

# Panels after which a search under a wave gives up, unless the user has said until when to search.
_MOST_PANELS = 5000

# The horizon: unless the user has said until when to search, the search covers at least this many
# of the slowest time scales. The second number applies once a wave is followed.
_HORIZON = 1e8
_HORIZON_WITH_WAVES = 20

# Beyond that, it goes on while each stretch brings the quantity nearer to the level by this share.
_LEAST_PROGRESS = 1e-4


_SEARCH_ON = "give a later `until` to search on"


class Search:
    """One search, to be used inside `DOUBLES.working()`. `label` names the quantity in a refusal.

    Attributes
    ----------
    sign
        1 if the quantity begins above the level, and −1 if below. The gap times this is positive
        before the crossing.
    """

    def __init__(self, gap: LevelGap, label: str, until: float | None) -> None:
        self.sign = 1.0
        self.panels = SearchPanels(gap)
        self._gap = gap
        self._label = label
        self._level = rounded(gap.level)
        self._until = until
        self._remaining_panels = _MOST_PANELS if until is None else math.inf
        self._nearest = Approach(math.inf, 0.0)

    def bracket(self) -> Bracket:
        """A bracket of the first crossing, or a `ProblemError` if the level is not reached."""
        last = min(self.panels.last, self._until or math.inf)
        start = self._beginning(min(self.panels.first, last / RATIO**2))
        if start == 0:
            return Bracket(0, 0)
        # The most polynomial pieces of the signals that a stretch may span. Stretches begin short,
        # since the crossing may come early.
        pieces = _BATCH // RATIO
        best_value = self._value(start)
        while start < last:
            end = self._end_of_stretch(start, last, pieces)
            bracket = self._first_in(self.panels.between(start, end))
            if bracket is not None:
                return bracket
            start = end
            pieces = min(2 * pieces, _BATCH)
            if self._remaining_panels < 0 and self.panels.period:
                break
            # A stretch multiplies the time by at most RATIO². So progress is tracked from one
            # stretch before the horizon, to have a value to compare with there.
            if self._until is None and start > self._horizon() / RATIO**2:
                previous_value = best_value
                best_value = self._value(self._nearest.time)
                is_past_horizon = start > max(self._horizon(), 4 * self.panels.period)
                if is_past_horizon and not self._is_progress(previous_value, best_value):
                    break
        is_end_of_table = start == self.panels.last < LATEST
        raise self._not_reached(start, "the table ends there" if is_end_of_table else _SEARCH_ON)

    def _beginning(self, first: float) -> float:
        """A time before the crossing, no later than `first`; or 0 if the level is reached at once.

        This also finds on which side of the level the quantity begins, and gives the panels the
        distance to the level, against which they judge whether a wave is a ripple.
        """
        initial_gap = self._signed_gap(0.0)
        if initial_gap == 0:
            return 0
        self.sign = math.copysign(1, initial_gap)
        self._nearest = Approach(abs(initial_gap), 0.0)
        self.panels.distance = min(abs(self._level), abs(initial_gap))
        if self._gap.name in ("flux", "gradient"):
            self._allow_for_singular_start(first)

        if self._signed_gap(first) > 0:
            return first
        if self._signed_gap(EARLIEST) <= 0:
            return 0
        # The crossing is earlier than expected, so bisect in the logarithm of the time.
        low = EARLIEST
        high = first
        while high > RATIO * low:
            middle = _geometric_mean(low, high)
            if self._signed_gap(middle) > 0:
                low = middle
            else:
                high = middle
        return low

    def _allow_for_singular_start(self, first: float) -> None:
        """Just after a step the flux is unbounded, and it meets a level on its way back."""
        field = self._gap.quantity(np.array([first, first * RATIO]))
        early, later = field.values[:, 0]
        # Like 1/√t it would fall by a factor of √RATIO = 4. Half of that will do, if the values are
        # far above their error estimate.
        if abs(early) > 2 * abs(later) > 1000 * field.error.max():
            self.sign = math.copysign(1, early)
            self._nearest = Approach(math.inf, first)

    def _horizon(self) -> float:
        """The time up to which the search goes in any case."""
        return self.panels.slowest * (_HORIZON_WITH_WAVES if self.panels.period else _HORIZON)

    def _is_progress(self, previous: float, value: float) -> bool:
        """Whether the quantity has come noticeably nearer to the level."""
        size = min(abs(value), abs(value - self._level))
        return self.sign * (previous - value) > _LEAST_PROGRESS * size

    def _end_of_stretch(self, start: float, last: float, pieces: int) -> float:
        """The end of the next stretch, at which the solution can be evaluated."""
        end = min(self.panels.end_of_stretch(start, pieces), last)
        if self.panels.period:
            # Waves are costly to follow, so do not overshoot the horizon by much.
            end = min(end, max(2 * start, 1.01 * self._horizon()))
        while True:
            try:
                self._value(end)
                return end
            except (AccuracyError, ProblemError) as error:
                # The solution may have outgrown doubles, for example, and have crossed before.
                end = _geometric_mean(start, end)
                if end < 1.01 * start:
                    raise self._not_reached(start, f"the search stops because {error}") from None

    def _first_in(self, pending: list[Panel]) -> Bracket | None:
        """The first crossing in consecutive panels, if they have one.

        Each round samples a batch of panels. It drops the clear ones and all after the first that
        reaches the level, and subdivides the rest for the next round.
        """
        bracket = None
        while pending:
            if self._remaining_panels < 0 and bracket is None and self.panels.ripple:
                raise self._not_reached(pending[0].start, _SEARCH_ON)
            batch = pending[:_BATCH]
            later = pending[_BATCH:]
            self._remaining_panels -= len(batch)
            undecided = []
            for samples in self._sampled(batch):
                if samples.reaches_level():
                    # The later panels give way to the parts of this one that are left to search.
                    # A later round may replace this bracket by a narrower or an earlier one.
                    bracket, later = samples.bracket(self._may_cross_simply(samples))
                    break
                if samples.is_clear() and self._is_clear_of_ripples(samples):
                    self._note(samples.nearest_approach())
                else:
                    undecided += samples.subdivided()
            pending = undecided + later
        return bracket

    def _note(self, approach: Approach) -> None:
        """Keep the nearest approach to the level so far."""
        if approach.gap <= self._nearest.gap:
            self._nearest = approach

    def _resolves_ripples(self, samples: PanelSamples) -> bool:
        return samples.duration < self.panels.ripple_period / 4

    def _may_cross_simply(self, samples: PanelSamples) -> bool:
        """Whether no ripple can add crossings that the samples do not show.

        A ripple within the rounding of the distance to the level moves no crossing.
        """
        return self._resolves_ripples(samples) or self.panels.ripple < ULPS

    def _is_clear_of_ripples(self, samples: PanelSamples) -> bool:
        """Whether no ripple can close the gap between the samples."""
        amplitude = self.panels.ripple * self.panels.distance
        return self._resolves_ripples(samples) or samples.gaps.min() > CLEARANCE * amplitude

    def _sampled(self, panels: list[Panel]) -> list[PanelSamples]:
        """The samples of all the panels, from one call of the solver."""
        times = np.array([panel.times(RULE.nodes) for panel in panels])
        distinct_times, indices = np.unique(times, return_inverse=True)
        gaps: Floats = self.sign * self._gap(distinct_times)[indices].reshape(times.shape)
        return [PanelSamples(*row) for row in zip(panels, times, gaps, strict=True)]

    def _signed_gap(self, time: float) -> float:
        return self.sign * float(self._gap(np.array([time]))[0])

    def _value(self, time: float) -> float:
        return float(self._gap.quantity(np.array([time])).values[0, 0])

    def _not_reached(self, end: float, advice: str) -> ProblemError:
        """The refusal, which tells how near the quantity comes to the level, and when."""
        gap = self._gap
        time = self._nearest.time
        # The value is shown to six digits, and both tolerances are passed as logarithms. A rising
        # value may stay far below the level, so its absolute tolerance lies much lower.
        e_folds_below_level = 10 if self.sign > 0 else 80
        negligible = math.log(abs(self._level) or 1e-290) - e_folds_below_level
        quantity = LevelGap(gap.grid, Options(), gap.name, gap.place, level=0.0)
        [value] = quantity(np.array([time]), relative=math.log(1e-7), absolute=negligible)
        verb = "falls" if self.sign > 0 else "rises"
        return ProblemError(
            f"{self._label} does not reach {self._level:.15g} up to t = {end:.6g}: "
            f"it {verb} no further than about {value:.6g}, at t = {time:.6g}; {advice}"
        )


def _geometric_mean(low: float, high: float) -> float:
    """√(low·high), without the product, which may overflow or underflow."""
    return math.sqrt(low) * math.sqrt(high)
