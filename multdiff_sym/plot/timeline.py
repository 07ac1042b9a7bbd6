"""The times at which a history is sampled, so that no wave is aliased and no pulse is missed.

A history is a curve against time, and a map shows values as colours over position and time. The
range of times is not chosen here: it is the user's, or else that of `default_ranges.py`.

Sampling starts from a grid that is even along the axis, together with the times at which the
signals change. A signal is a prescribed function of time, on a face or in a source. The grid is
refined adaptively: an interval is cut, and its parts are cut again, while the values at the cuts
lie off the straight line that would be drawn. The cuts are jittered, so that they cannot fall in
step with a wave. Their random generator has a fixed seed.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..errors import ProblemError, warn
from ..forcing.signals import Outline
from ..laplace.loads import loads_of, outlines
from ..model.problem import Problem
from ..numeric.arithmetics import Floats, Indices
from .default_ranges import each_species
from .picture_positions import SAMPLES, VISIBLE

# From times to values[time, species, curve].
Histories: TypeAlias = Callable[[Floats], Floats]

# Times in one picture. Half of them may go to the changes of the signals.
_MOST_TIMES = 100_000
# Rounds of refinement. A jump is then drawn within a fiftieth of a pixel.
_ROUNDS = 5
# The distance from the drawn line that is tolerated, over a curve's range: about the line's width.
_LINE_TOLERANCE = 0.01
# A map gets a warning if a peak within one of its rows exceeds this share of the range of colours.
# A wave does so if its period is shorter than about three rows.
_HIDDEN_IN_MAP = 0.25
# Pieces of a signal that are narrower than this share of the last time are not sampled, since
# pieces shrink without end towards a singularity.
_NARROWEST_PIECE = 1e-7


class TimeAxis(NamedTuple):
    """The `start` of a picture's range, a first grid of `times` in it, and the axis's scale."""

    start: float
    times: Floats
    is_log: bool


class Samples(NamedTuple):
    """Increasing `times`, and `values[time, species, curve]` there."""

    times: Floats
    values: Floats

    def merged(self, other: "Samples") -> "Samples":
        """Return the samples of both, in order and without repeats."""
        times, order = np.unique(np.append(self.times, other.times), return_index=True)
        return Samples(times, np.vstack([self.values, other.values])[order])


def suits_log_axis(times: Floats) -> bool:
    """Whether these sorted times would crowd at the start of a linear axis."""
    spans_two_decades = times[0] > 0 and times[-1] >= 100 * times[0]
    is_mostly_early = len(times) > 2 and np.median(times) < times[-1] / 5
    return bool(spans_two_decades and is_mostly_early)


def time_axis(given: Floats) -> TimeAxis:
    """Fill in between the caller's sorted times. A single time is the end of a range from 0."""
    start = given[0] if len(given) > 1 else 0
    end = given[-1]
    if end == 0:
        raise ProblemError("times: a history or map cannot end at 0; give a later time")
    is_log = suits_log_axis(given)
    grid = np.geomspace(start, end, SAMPLES) if is_log else np.linspace(start, end, SAMPLES)
    # The start is sampled only if it was given, since a flux may be infinite at t = 0.
    return TimeAxis(start, np.union1d(given, grid[1:]), is_log)


def resolve(
    problem: Problem, histories: Histories, axis: TimeAxis, allows_early_times: bool
) -> Samples:
    """Sample the histories finely enough to draw them, and warn if that takes too many times.

    `allows_early_times` says that the method of solution converges close to t = 0, which a series
    of modes does not. Only then are peaks sought before the first time of the grid.
    """
    changes, has_all_changes = _signal_changes(problem, axis.start, axis.times[-1])
    times = np.union1d(axis.times, changes)
    samples = Samples(times, histories(times))
    if axis.start == 0 and allows_early_times:
        samples = samples.merged(_early_samples(histories, samples))
    samples, is_refined = _refine(histories, samples)
    if not (has_all_changes and is_refined):
        warn(
            f"{_MOST_TIMES:,} times do not resolve the picture, so waves or pulses may be missing; "
            "draw a shorter range"
        )
    return samples


def _refine(histories: Histories, samples: Samples) -> tuple[Samples, bool]:
    """Refine adaptively. Also return whether there was room for every cut that was needed."""
    generator = np.random.default_rng(0)
    is_complete = True
    # An interval is known by the index of its start. One from t = 0 is left alone, since a flux
    # may be unbounded there.
    pending: Indices = np.flatnonzero(samples.times[:-1] != 0)
    for _ in range(_ROUNDS):
        room = max(0, _MOST_TIMES - len(samples.times)) // 2  # intervals, at two cuts each
        if len(pending) > room:
            pending = np.sort(generator.choice(pending, room, replace=False))
            is_complete = False
        if pending.size == 0:
            break
        # There are two cuts, since a single one may fall where a wave crosses the line.
        shares = generator.uniform((0.25, 0.6), (0.4, 0.75), (len(pending), 2))
        samples, pending = _cut(histories, samples, pending, shares)
    return samples, is_complete


def _cut(
    histories: Histories, samples: Samples, intervals: Indices, shares: Floats
) -> tuple[Samples, Indices]:
    """Cut each interval at its `shares`. Return all the samples, and the intervals to cut next."""
    starts = samples.times[intervals, None]
    cuts = starts + shares * np.diff(samples.times)[intervals, None]
    values = histories(cuts.ravel())
    refined = samples.merged(Samples(cuts.ravel(), values))

    # Values may be infinite, or NaN where a logarithmic axis leaves them out.
    with np.errstate(invalid="ignore"):
        rises = np.diff(samples.values, axis=0)[intervals, None]
        on_line = samples.values[intervals, None] + shares[..., None, None] * rises
        deviations = np.abs(values.reshape(on_line.shape) - on_line)
        is_curved = (deviations > _LINE_TOLERANCE * _ranges(refined.values)).any(axis=(1, 2, 3))
    next_starts = np.hstack([starts, cuts])[is_curved]
    return refined, np.flatnonzero(np.isin(refined.times[:-1], next_starts))


def _signal_changes(problem: Problem, start: float, end: float) -> tuple[Floats, bool]:
    """Return the times in the range at which a signal changes, and whether all had room."""
    room = _MOST_TIMES // 2
    is_complete = True
    groups = [np.zeros(0)]
    loads = [load for part in each_species(problem) for load in loads_of(part, digits=None)]
    for _, outline in outlines(loads, end):
        marks = _marks(outline, end)
        if outline.period:
            first_cycle = start // outline.period
            last_cycle = end // outline.period
            needed = last_cycle - first_cycle + 1
            count = int(min(needed, max(1, room // len(marks))))
            if count < needed:
                is_complete = False
            cycles = np.linspace(first_cycle, last_cycle, count).round()
            marks = (cycles[:, None] * outline.period + marks).ravel()
        groups.append(marks[(marks > start) & (marks < end)])

    times = np.unique(np.concatenate(groups))
    stride = len(times) // (room + 1) + 1
    return times[::stride], is_complete and stride == 1


def _marks(outline: Outline, end: float) -> Floats:
    """Return a signal's switches, and a time inside each piece if it was fitted by polynomials.

    The edges are the ends of the signal's polynomial pieces. The switches are those edges at which
    the user's function is not smooth, so any other edge shows that the function was fitted.
    """
    is_fitted = len(outline.switches) < len(outline.edges)
    if not is_fitted:
        return np.unique(outline.switches)
    widths = np.diff(outline.edges)
    # Pieces come from halving, so their exact middles would form a regular grid.
    near_middles = outline.edges[:-1] + 0.47 * widths
    return np.union1d(near_middles[widths > _NARROWEST_PIECE * end], outline.switches)


def _early_samples(histories: Histories, later: Samples) -> Samples:
    """Sample geometrically towards t = 0, to catch a peak before the first time of the grid.

    The samples reach back only as far as is needed to show every such peak. A curve that has none
    may be unbounded at 0, and would dwarf the rest of the picture.
    """
    first = later.times[later.times > 0][0]
    times = first / 4.0 ** np.arange(8, -1, -1)
    values = histories(times)
    visible = _LINE_TOLERANCE * _ranges(np.vstack([values, later.values]))

    def curves_with_peak(begin: int) -> int:
        return int(np.count_nonzero(_overshoot(values[begin:]) > visible))

    all_peaks = curves_with_peak(0)
    begin = max(index for index in range(len(times)) if curves_with_peak(index) >= all_peaks)
    return Samples(times[begin:], values[begin:])


def warn_if_too_brief_for_map(samples: Samples, is_log: bool) -> None:
    """Warn if the values rise and fall again within the height of one row of a map."""
    is_after_start = samples.times > 0
    times = samples.times[is_after_start]
    values = samples.values[is_after_start]
    heights = np.log(times) if is_log else times
    # The rows that are tested overlap by half, so that no pulse escapes by lying between two.
    half_rows = np.linspace(heights[0], heights[-1], 2 * SAMPLES)
    bounds = np.unique(np.searchsorted(heights, half_rows))
    species_count = values.shape[1]
    hidden = np.zeros(species_count)
    for low, high in zip(bounds[:-2], bounds[2:], strict=True):
        hidden = np.maximum(hidden, _overshoot(values[low : high + 1]).max(axis=-1))
    as_one_curve = values.swapaxes(1, 2).reshape(-1, species_count, 1)
    colour_ranges = _ranges(as_one_curve)[:, 0]
    if (hidden > _HIDDEN_IN_MAP * colour_ranges).any():
        warn(
            "the picture: waves or pulses are too brief for a map to show; "
            "draw a history, or a shorter range of times"
        )


def _ranges(values: Floats) -> Floats:
    """Return the range of the finite values of each curve. Each species has its own scale."""
    finite = np.ma.masked_invalid(values)
    largest = np.abs(finite.filled(0)).max(axis=(0, 2))[:, None]
    return np.maximum(finite.ptp(axis=0).filled(0), VISIBLE * largest)


def _overshoot(values: Floats) -> Floats:
    """Return how far each curve goes above or below both of its ends."""
    finite = np.ma.masked_invalid(values)
    ends = finite[[0, -1]]
    above = finite.max(axis=0) - ends.max(axis=0)
    below = ends.min(axis=0) - finite.min(axis=0)
    return np.ma.maximum(above, below).filled(0)
