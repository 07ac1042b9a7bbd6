"""The times at which to sample a history, so that no wave is aliased and no pulse is missed.

Sampling starts from the times at which the signals change. Each interval is then cut at irregular points, again and
again while the values there lie off the straight line that would be drawn.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..errors import warn
from ..laplace.loads import loads_of, outlines
from ..model.problem import Problem
from ..numeric.arithmetics import Floats

Histories = Callable[[Floats], Floats]  # from times to values[time, curve]

_MOST = 100_000  # times in one picture
_CUTS = 5  # rounds of cutting: a jump is then drawn within a fiftieth of a pixel
_OFF = 0.01  # of a curve's range, which is about the width of its line
_FLAT = 1e-6  # of the largest value: a smaller range may be rounding
_HIDDEN = 0.25  # of the range of colours: a wave hides this much once it has under three rows for each period
_FINEST = 1e-7  # of the last time: pieces crowd without end towards a singularity


def resolved(
    problem: Problem, histories: Histories, times: Floats, start: float, early: bool
) -> tuple[Floats, Floats]:
    """The times with all that must be added after `start`, and the values there. Warns if that takes too many.

    `early` is whether the method can afford times close to 0, which a series of modes cannot.
    """
    changes, complete = _changes(problem, start, times[-1])
    times = np.union1d(times, changes)
    values = histories(times)
    if start == 0 and early:
        times, values = _merged(times, values, *_early(histories, times[times > 0][0], values))
    doubtful = np.flatnonzero(
        times[:-1]
    )  # not the interval from 0, where the flux may be unbounded
    chance = np.random.default_rng(0)
    for _ in range(_CUTS):
        if len(doubtful) > (room := max(0, _MOST - len(times)) // 2):
            doubtful, complete = np.sort(chance.choice(doubtful, room, replace=False)), False
        if not doubtful.size:
            break
        # Two cuts, since a single one may fall where a wave crosses the line.
        shares = chance.uniform((0.25, 0.6), (0.4, 0.75), (len(doubtful), 2))
        lows = times[doubtful, None]
        cuts = lows + shares * np.diff(times)[doubtful, None]
        found = histories(cuts.ravel())
        with np.errstate(invalid="ignore"):
            line = (
                values[doubtful, None] + shares[..., None] * np.diff(values, axis=0)[doubtful, None]
            )
            times, values = _merged(times, values, cuts, found)
            off = (np.abs(found.reshape(line.shape) - line) > _OFF * _ranges(values)).any(
                axis=(1, 2)
            )
        doubtful = np.flatnonzero(np.isin(times[:-1], np.hstack([lows, cuts])[off]))
    if not complete:
        warn(
            f"{_MOST:,} times do not resolve the picture, so waves or pulses may be missing; draw a shorter range"
        )
    return times, values


def check_rows(times: Floats, values: Floats, rows: int, log: bool) -> None:
    """Warn if resolved values rise and fall within one of the rows that a map has room for."""
    times, values = times[times > 0], values[times > 0]
    heights = np.log(times) if log else times
    bounds = np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], 2 * rows)))
    overlapping = zip(
        bounds, bounds[2:], strict=False
    )  # so that no pulse escapes by lying between two rows
    swing = max((_swing(values[low : high + 1]).max() for low, high in overlapping), default=0)
    if swing > _HIDDEN * _ranges(values.reshape(-1, 1))[0]:
        warn(
            "the picture: waves or pulses are too brief for a map to show; draw a history, or a shorter range of times"
        )


def _changes(problem: Problem, start: float, end: float) -> tuple[Floats, bool]:
    """The times that mark the signals' pieces within the range, and whether there was room for all of them."""
    found, complete, room = [np.zeros(0)], True, _MOST // 2
    for edges, period in _edges(problem, end):
        if period:
            first, last = start // period, end // period
            count = int(min(last - first + 1, max(1, room // len(edges))))
            complete &= count > last - first
            edges = (np.linspace(first, last, count).round()[:, None] * period + edges).ravel()
        found.append(edges[(edges > start) & (edges < end)])
    times = np.unique(np.concatenate(found))
    return times[:: len(times) // (room + 1) + 1], complete and len(times) <= room


def _edges(problem: Problem, end: float) -> Iterator[tuple[Floats, float]]:
    """For each part of each signal, its switches and a time in each fitted piece, and its period or 0."""
    for _, (edges, switches, period, *_) in outlines(loads_of(problem, None), end):
        widths = np.diff(edges)
        inside = (edges[:-1] + 0.47 * widths)[
            widths > _FINEST * end
        ]  # off the points where pieces are halved
        yield np.union1d(inside[: None if len(switches) < len(edges) else 0], switches), period


def _early(histories: Histories, first: float, later: Floats) -> tuple[Floats, Floats]:
    """Times up to the first, only as far back as curves rise and fall, since others may be unbounded at 0."""
    times = first / 4.0 ** np.arange(8, -1, -1)
    values = histories(times)
    least = _OFF * _ranges(np.vstack([values, later]))
    turning = [np.count_nonzero(_swing(values[skipped:]) > least) for skipped in range(len(times))]
    skipped = max(index for index, count in enumerate(turning) if count >= turning[0])
    return times[skipped:], values[skipped:]


def _merged(times: Floats, values: Floats, more: Floats, found: Floats) -> tuple[Floats, Floats]:
    times, order = np.unique(np.append(times, more), return_index=True)
    return times, np.vstack([values, found])[order]


def _ranges(values: Floats) -> Floats:
    finite = np.ma.masked_invalid(values)
    return np.maximum(finite.ptp(axis=0).filled(0), _FLAT * np.abs(finite.filled(0)).max())


def _swing(values: Floats) -> Floats:
    """How far each curve goes beyond both of its ends."""
    finite = np.ma.masked_invalid(values)
    ends = finite[[0, -1]]
    return np.ma.maximum(
        finite.max(axis=0) - ends.max(axis=0), ends.min(axis=0) - finite.min(axis=0)
    ).filled(0)
