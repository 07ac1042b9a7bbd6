"""The part of a convolution that comes from the windows of one level.

Over the lags of a level, its contour gives the kernel as Re Σ_k w_k·G(s_k)·exp(s_k·lag). So the
window from a to b contributes the weights

    w_k·exp(s_k·(t − b))·∫ exp(s_k·(b − τ))·f(τ) dτ,    a ≤ τ ≤ b,

whose integrals are exact. Neighbouring times share whole windows, and neighbouring windows share
blocks of the level's grid. Each block is integrated once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..forcing.periodic_sums import geometric_sums, phases_in_period
from ..forcing.piece_integrals import exponentials_of_gaps
from ..forcing.pieces import Pieces
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Indices, Point, Points, Reals
from .history import LOG_4, History, grid_point_before, in_batches, level_spacing
from .rules import Contour
from .windows import Contribution

# The error estimate takes the worst lag for a whole window, and the windows' rounding errors are
# independent. This empirical factor makes up for both.
_AVERAGING = 0.4
_MOST_BLOCKS = 8  # in a window, whose lags end at 8·4^ℓ


class _Intervals(NamedTuple):
    """Windows from `starts` to `ends`. `anchors` are grid points at or before the starts."""

    anchors: Points
    starts: Points
    ends: Points

    def at(self, index: Indices) -> "_Intervals":
        return _Intervals(self.anchors[index], self.starts[index], self.ends[index])


def level_contributions(history: History, level: int, contour: Contour) -> Iterator[Contribution]:
    """The contributions of every time's window of this level."""
    ar = history.ar
    rows, windows = _windows(history, level)
    size_per_mass = _size_per_mass(history, level, contour)
    growth_rate = ar.zeros(1) + contour.shift
    spacing = level_spacing(ar, level)

    distinct, window_of_row = _distinct_pairs(windows.starts, windows.ends)
    for batch in in_batches(np.arange(len(distinct))):
        blocks = _Blocks(ar, windows.at(distinct[batch]), spacing)
        integrals = blocks.integrals(history.pieces, history.is_periodic, contour.nodes)
        integrals = integrals * contour.weights[:, None]
        masses = blocks.integrals(history.pieces.envelope, history.is_periodic, growth_rate)

        is_in_batch = (window_of_row >= batch[0]) & (window_of_row <= batch[-1])
        for chosen in in_batches(np.flatnonzero(is_in_batch)):
            columns = window_of_row[chosen] - batch[0]
            times = history.times[rows[chosen]]
            ends = windows.ends[chosen]
            weights = integrals[:, columns] * exponentials_of_gaps(ar, contour.nodes, times, ends)
            mass = ar.size(masses[:, columns] * exponentials_of_gaps(ar, growth_rate, times, ends))
            yield Contribution(rows[chosen], weights.T, mass.T * size_per_mass)


def _windows(history: History, level: int) -> tuple[Indices, _Intervals]:
    """The indices of the times that have a window of this level, and those windows."""
    ar = history.ar
    rows = np.flatnonzero((history.lowest_level <= level) & (level <= history.highest_level))
    anchors = grid_point_before(ar, history.times[rows], level_spacing(ar, level + 1))
    starts = np.maximum(anchors, history.origins[rows])
    ends = history.window_ends(rows, level)
    not_empty = np.flatnonzero(starts < ends)
    return rows[not_empty], _Intervals(anchors, starts, ends).at(not_empty)


def _size_per_mass(history: History, level: int, contour: Contour) -> Reals:
    """By node: the size of a window's weight, for a unit of its mass ∫|f|."""
    ar = history.ar
    extreme_lags = contour.latest / ar.binary(np.array([8.0, 1.0]))
    sizes = contour.unshifted_sizes_at(ar, extreme_lags).max(axis=0)
    return sizes * (_AVERAGING * _uncancelled_share(history, level, contour))


def _uncancelled_share(history: History, level: int, contour: Contour) -> Floats | float:
    """By node: the share of the mass that is left in a window's integral.

    On an oscillatory contour the exponentials are themselves fast waves, which cancel over the
    typical width of a piece. They do not cancel against an impulse.
    """
    pieces = history.pieces
    has_fast_nodes = contour.is_oscillatory and history.ar.is_double
    if not has_fast_nodes or pieces.impulsive.size or not pieces.bounds.any():
        return history.uncancelled_share(level * LOG_4)
    typical_width = (pieces.bounds * pieces.widths).sum() / pieces.bounds.sum()
    width = min(4.0**level, typical_width)
    return np.minimum(1, 2 / (width * np.abs(contour.nodes - pieces.exponent)))


class _Blocks:
    """Some windows, cut into blocks at the points of the grid."""

    def __init__(self, ar: Arithmetic, windows: _Intervals, spacing: Point) -> None:
        offsets = ar.line.binary(np.arange(_MOST_BLOCKS + 1.0)) * spacing
        cuts = ar.line.add(windows.anchors[:, None], offsets)
        starts = np.maximum(cuts[:, :-1], windows.starts[:, None])
        ends = np.minimum(cuts[:, 1:], windows.ends[:, None])
        is_block = starts < ends
        window_of_block = np.nonzero(is_block)[0]

        self._starts = starts[is_block]
        self._ends = ends[is_block]
        self._window_ends = windows.ends[window_of_block]
        self._first_blocks = np.flatnonzero(np.diff(window_of_block, prepend=-1))
        self._distinct, self._place_among_distinct = _distinct_pairs(self._starts, self._ends)

    def integrals(self, pieces: Pieces, is_periodic: bool, s: Complexes) -> Complexes:
        """∫ exp(s·(end − τ))·f(τ) dτ over each window, by s and window."""
        starts = self._starts[self._distinct]
        ends = self._ends[self._distinct]
        if is_periodic:
            of_distinct = _periodic_integrals(pieces, starts, ends, s)
        else:
            of_distinct = pieces.moments(starts, ends, s).T
        to_window_end = exponentials_of_gaps(pieces.ar, s, self._window_ends, self._ends)
        of_blocks = of_distinct[:, self._place_among_distinct] * to_window_end
        return np.add.reduceat(of_blocks, self._first_blocks, axis=1)


def _distinct_pairs(first: Points, second: Points) -> tuple[Indices, Indices]:
    """One index for each distinct pair of points, and for every pair its place among those."""
    _, first_rank = np.unique(first, return_inverse=True)
    _, second_rank = np.unique(second, return_inverse=True)
    keys = first_rank * len(second) + second_rank
    _, distinct, place = np.unique(keys, return_index=True, return_inverse=True)
    return distinct, place


def _periodic_integrals(pieces: Pieces, starts: Points, ends: Points, s: Complexes) -> Complexes:
    """∫ exp(s·(end − τ))·f(τ) dτ by s and interval, where f repeats the pieces for ever.

    An interval is the end of one period, then some whole periods, then the start of a last one.
    """
    ar = pieces.ar
    line = ar.line
    zero, period = pieces.edges[[0, -1]]
    first_period_start = line.multiply(line.quotient(starts, period), period)
    start_phases = line.add(starts, -first_period_start)
    end_phases, last_period_start = phases_in_period(ar, ends, period)

    is_crossing = last_period_start > first_period_start
    total = pieces.moments(np.where(is_crossing, zero, start_phases), end_phases, s).T
    crossing = np.flatnonzero(is_crossing)
    if not crossing.size:
        return total

    first_period_end = line.add(first_period_start[crossing], period)
    in_first = pieces.moments(start_phases[crossing], np.full_like(first_period_end, period), s).T
    total[:, crossing] += in_first * exponentials_of_gaps(ar, s, ends[crossing], first_period_end)

    # The whole periods form a geometric series.
    between = line.add(last_period_start[crossing], -first_period_end)
    has_whole_periods = ar.floats(ar.difference(between) / ar.difference(period)) > 0.5
    longer = crossing[has_whole_periods]
    if longer.size:
        in_one = pieces.moments(pieces.edges[:1], pieces.edges[-1:], s).T
        series = geometric_sums(ar, s, between[has_whole_periods], period)
        total[:, longer] += in_one * series * np.exp(s[:, None] * ar.difference(end_phases[longer]))
    return total
