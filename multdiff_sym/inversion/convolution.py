"""Convolution of a piecewise signal with a kernel that is known by its Laplace transform G.

The latest stretch of the past lies in one piece, and is inverted directly from that piece's transform. The rest is
cut into windows whose lags grow fourfold; over each, the kernel is a contour's sum of exponentials, against which
the pieces integrate exactly. This is the fast and oblivious convolution of Schädle, López-Fernández and Lubich, SIAM
Journal on Scientific Computing 28 (2006) 421-438. The signal's own transform never meets a contour, so delays,
oscillations and growth do no harm, and a rate may coincide with a pole of G.

Where a contour may be wide, the windows from some level on are taken as one, the `Past`.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..forcing.indexing import batches
from ..forcing.periodic_sums import repetitions, wrapped
from ..forcing.piece_integrals import monomials, waves
from ..forcing.pieces import Pieces
from ..numeric.approximation.polynomials import horner, log_rate, powers, shifted
from ..numeric.arithmetics import (
    Arithmetic,
    Complexes,
    Floats,
    Indices,
    OutOfPrecision,
    Point,
    Points,
)
from .contours import Contours
from .memory import Memory
from .past import WIDEST, Past, depth
from .rules import Contour, Share, Window

_LOG_4 = math.log(4)
_GENTLE = 0.12  # the latest stretch times the signal's rate of change: keeps its poles well inside the contour
_AVERAGING = (
    0.4  # the sizes are bounds over whole windows, and their rounding errors are independent
)
_FEW = (
    1000  # pieces and times, which cost less on a wide contour than the calls for further levels do
)
_SPARSE = 16  # pieces for each time, beyond which windows are quicker: they spare old pieces the fast nodes


class History:
    """One signal's past, seen from the given times. A `periodic` signal repeats its pieces for ever."""

    def __init__(self, pieces: Pieces, periodic: bool, times: Points, whole: Points) -> None:
        """The `times` are phases and `whole` the periods before them; for other signals `whole` is zero."""
        self.pieces, self.periodic, self.ar = pieces, periodic, pieces.ar
        self.times, self.origins = times, -whole
        self.piece = pieces.containing(times, "left")
        self.recent = self._recent_starts()
        self.lags = self.ar.gap(times, self.recent)
        log_lags, log_ages = (
            self.ar.log_size(self.lags),
            self.ar.log_size(self.ar.gap(times, self.origins)),
        )
        # So short a lag has lost digits. Between edges, the pieces' own errors account for that.
        is_blurred = np.exp(log_lags - log_ages) < self.ar.line.resolution
        if (
            is_blurred
            & ((times != pieces.edges[self.piece + 1]) | (self.recent != pieces.edges[self.piece]))
        ).any():
            raise OutOfPrecision
        self.near_level = np.floor((log_lags - math.log(2)) / _LOG_4).astype(int)
        self.lowest_level = np.floor(log_lags / _LOG_4).astype(int)
        highest = np.floor(log_ages / _LOG_4 + 1e-9).astype(int)
        self.highest_level = np.where(self.recent > self.origins, highest, self.lowest_level - 1)

    def levels(self, distant: range) -> set[int]:
        """Those that need a contour of their own, besides the one that the `distant` levels share."""
        spans = set(zip(self.lowest_level.tolist(), self.highest_level.tolist(), strict=True))
        windows = set().union(*(range(low, high + 1) for low, high in spans))
        return windows.difference(distant).union(self.near_level.tolist())

    def shares(self, level: int, contour: Contour, distant: range) -> Iterator[Share]:
        """This level's part in the answer: the latest stretch of some times, and an earlier window of others."""
        for rows in _batches(np.flatnonzero(self.near_level == level)):
            yield self._near(rows, contour)
        if level not in distant:
            yield from self._far(level, contour)

    def distant_shares(self, past: Past) -> Iterator[Share]:
        """The part of all the levels of the past together."""
        ar, level = self.ar, past.levels.start
        rows = np.flatnonzero(self.highest_level >= np.maximum(level, self.lowest_level))
        times, upper = self.times[rows], self.recent[rows]
        if (cut := np.flatnonzero(self.lowest_level[rows] < level)).size:
            upper[cut] = np.minimum(
                _cut(ar, times[cut], _power_of_two(ar, np.array([2 * level]))[0]), upper[cut]
            )
        active = upper > self.origins[rows]
        rows, times, upper = rows[active], times[active], upper[active]
        if self.periodic:
            times, upper = (ar.line.add(points, -self.origins[rows]) for points in (times, upper))
        return past.shares(rows, times, upper, self._cancelling(-ar.log_size(past.contour.nodes)))

    def _recent_starts(self) -> Points:
        ar, pieces, piece = self.ar, self.pieces, self.piece
        starts, widths = pieces.edges[piece], pieces.widths[piece]
        ages = ar.gap(self.times, starts)
        size = horner(pieces.envelope.coefficients, ages / widths, piece)
        bend = log_rate(
            ar, shifted(pieces.coefficients[piece], ages / widths), size, 2
        ) - ar.log_size(widths)
        allowed = math.log(_GENTLE) - np.logaddexp(bend, ar.log_size(pieces.exponent))
        if np.isnan(allowed).any() or (allowed == -np.inf).any():
            raise OutOfPrecision
        if (long := np.flatnonzero(ar.log_size(ages) > allowed)).size:
            octaves = np.floor(allowed[long] / math.log(2)).astype(int) - 1
            starts[long] = np.maximum(
                starts[long], _cut(ar, self.times[long], _power_of_two(ar, octaves))
            )
        return starts

    def _near(self, rows: Indices, contour: Contour) -> Share:
        ar, pieces = self.ar, self.pieces
        piece, starts, lags = self.piece[rows], self.recent[rows], self.lags[rows]
        count = pieces.coefficients.shape[1]
        scale = powers(contour.top / lags, count) * np.reshape(
            pieces.exponential(piece, starts), (-1, 1)
        )
        transforms = (
            monomials(ar, count, (contour.nodes - pieces.exponent) * contour.top) * contour.top
        )
        impulses = np.where(starts == pieces.edges[piece], pieces.impulses[piece], 0)[:, None]
        signal = (
            ar.product(pieces.local(piece, starts, self.times[rows]) * scale, transforms) + impulses
        )
        envelope = pieces.envelope.local(piece, starts, self.times[rows])
        envelope[:, 0] += pieces.noise[piece]
        size = ar.product(envelope * ar.size(scale), ar.size(transforms)) + ar.size(impulses)
        distinct, which = np.unique(ar.line.add(self.times[rows], -starts), return_inverse=True)
        spans = ar.gap(distinct)
        sizes = contour.sizes(ar, spans) * np.exp(spans * contour.shift)[:, None]
        return Share(rows, contour.weights(spans)[which] * signal, sizes[which] * size)

    def _far(self, level: int, contour: Contour) -> Iterator[Share]:
        ar, rows = (
            self.ar,
            np.flatnonzero((self.lowest_level <= level) & (level <= self.highest_level)),
        )
        times, recent = self.times[rows], self.recent[rows]
        block, wide = _power_of_two(ar, np.array([2 * level, 2 * level + 2]))
        base = _cut(ar, times, wide)
        upper = np.where(
            self.lowest_level[rows] == level, recent, np.minimum(_cut(ar, times, block), recent)
        )
        lower = np.maximum(base, self.origins[rows])
        active = np.flatnonzero(lower < upper)
        rows, times, base, lower, upper = (
            array[active] for array in (rows, times, base, lower, upper)
        )
        sizes = contour.sizes(ar, contour.top / ar.binary(np.array([8.0, 1.0]))).max(axis=0)
        sizes, shift = (
            sizes * (_AVERAGING * self._left_of_mass(level, contour)),
            ar.zeros(1) + contour.shift,
        )
        # Neighbouring times share whole windows, and neighbouring windows share blocks: each is integrated once.
        distinct, of_time = _distinct(lower, upper)
        for batch in _batches(np.arange(len(distinct))):
            chosen = distinct[batch]
            blocks = _Blocks(ar, base[chosen], block, lower[chosen], upper[chosen])
            moments = (
                blocks.integrals(self.pieces, self.periodic, contour.nodes)
                * (contour.w / contour.top)[:, None]
            )
            masses = blocks.integrals(self.pieces.envelope, self.periodic, shift)
            for mine in _batches(np.flatnonzero((of_time >= batch[0]) & (of_time <= batch[-1]))):
                which, ages = of_time[mine] - batch[0], (times[mine], upper[mine])
                mass = ar.size(masses[:, which] * waves(ar, shift, *ages)).T
                yield Share(
                    rows[mine],
                    (moments[:, which] * waves(ar, contour.nodes, *ages)).T,
                    mass * sizes,
                )

    def _cancelling(self, log_lengths: Floats | float) -> Floats | float:
        """The share of the signal's mass that is left in its integral against a kernel that varies on these lengths.

        A fast wave integrates to its values at the ends of a stretch, over its frequency.
        """
        ar, pieces = self.ar, self.pieces
        if pieces.rate is None:
            return 1.0
        shortest = np.minimum(log_lengths, ar.log_size(pieces.widths).min())
        return np.exp(
            np.minimum(0.0, math.log(8) - shortest - ar.log_size(ar.imag(pieces.exponent)))
        )

    def _left_of_mass(self, level: int, contour: Contour) -> Floats | float:
        """The same for each node of a level's contour. On a long one the exponentials are the waves."""
        pieces = self.pieces
        if (
            contour.is_long
            and self.ar.is_double
            and not pieces.impulsive.size
            and pieces.bounds.any()
        ):
            width = min(4.0**level, (pieces.bounds * pieces.widths).sum() / pieces.bounds.sum())
            return np.minimum(1, 2 / (width * np.abs(contour.nodes - pieces.exponent)))
        return self._cancelling(level * _LOG_4)


class _Blocks:
    """Windows from `lower` to `upper`, cut at the multiples of `block` after `base`. None spans more than eight."""

    def __init__(
        self, ar: Arithmetic, base: Points, block: Point, lower: Points, upper: Points
    ) -> None:
        bounds = ar.line.add(base[:, None], ar.line.binary(np.arange(9.0)) * block)
        lows, highs = (
            np.maximum(bounds[:, :-1], lower[:, None]),
            np.minimum(bounds[:, 1:], upper[:, None]),
        )
        owner = np.nonzero(filled := lows < highs)[0]
        self.lows, self.highs, self.ends = lows[filled], highs[filled], upper[owner]
        self.firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        self.distinct, self.which = _distinct(self.lows, self.highs)

    def integrals(self, pieces: Pieces, periodic: bool, s: Complexes) -> Complexes:
        """Of exp(s·(upper − τ))·f(τ), by s and window."""
        integrate = _cyclic_moments if periodic else Pieces.moments
        moments = integrate(pieces, self.lows[self.distinct], self.highs[self.distinct], s).T
        return np.add.reduceat(
            moments[:, self.which] * waves(pieces.ar, s, self.ends, self.highs), self.firsts, axis=1
        )


def _batches(indices: Indices) -> list[Indices]:
    return [indices[batch] for batch in batches(len(indices))]


def windows(
    histories: list[History], order: int, contours: Contours, memory: Memory | None
) -> list[Window]:
    """The windows of signals that drive one kernel, which the `contours` suit."""
    pasts = _pasts(histories, contours, memory) if contours.may_be_wide else []
    distant = pasts[0].levels if pasts else range(0)

    def shares(level: int, contour: Contour) -> Iterator[Share]:
        for history in histories:
            yield from history.shares(level, contour, distant)

    def distant_shares() -> Iterator[Share]:
        for history, past in zip(histories, pasts, strict=True):
            yield from history.distant_shares(past)

    result = [Window(past.contour.nodes, distant_shares) for past in pasts[:1]]
    for level in sorted(set().union(*(history.levels(distant) for history in histories))):
        for contour in contours.of_levels(range(level, level + 1), order):
            result.append(Window(contour.nodes, partial(shares, level, contour)))
    return result


def _pasts(histories: list[History], contours: Contours, memory: Memory | None) -> list[Past]:
    """Each signal's past on one wide contour, unless the times are too few to repay it."""
    lowest = [each.lowest_level[each.lowest_level <= each.highest_level] for each in histories]
    if not (count := sum(map(len, lowest))):
        return []
    last = max(int(each.highest_level.max()) for each in histories)
    used = sum(
        len(each.pieces.widths) if each.periodic else int(each.piece.max()) for each in histories
    )
    if memory and (kept := memory.recalled(contours, last, used)):
        return [kept]
    if used > max(_FEW, _SPARSE * count):
        return []
    first = max(
        int(np.concatenate(lowest).min()),
        last - (WIDEST if used + count < _FEW else depth(used + count)),
    )
    return [
        Past(each.pieces, each.periodic, contours, range(first, last + 1)) for each in histories
    ]


def _power_of_two(ar: Arithmetic, exponents: Indices) -> Points:
    return ar.line.binary(ar.binary(np.full(len(exponents), 2.0)) ** exponents)


def _cut(ar: Arithmetic, times: Points, step: Any) -> Points:
    """The multiple of `step` that lies between one and two steps before each time."""
    return ar.line.add(ar.line.multiply(ar.line.quotient(times, step), step), -step)


def _distinct(first: Points, second: Points) -> tuple[Indices, Indices]:
    """One index for each distinct pair, and for every pair its place among those."""
    a, b = (np.unique(points, return_inverse=True)[1] for points in (first, second))
    return np.unique(a * len(b) + b, return_index=True, return_inverse=True)[1:]


def _cyclic_moments(pieces: Pieces, starts: Points, ends: Points, s: Complexes) -> Complexes:
    """`Pieces.moments` of the endless repetition: a head, a geometric series of whole periods, and a tail."""
    ar, line, (zero, period) = pieces.ar, pieces.ar.line, pieces.edges[[0, -1]]
    before = line.multiply(line.quotient(starts, period), period)
    head, (tail, whole) = line.add(starts, -before), wrapped(ar, ends, period)
    total = pieces.moments(np.where(whole > before, zero, head), tail, s).T
    if (long := np.flatnonzero(whole > before)).size:
        joint = line.add(before[long], period)
        total[:, long] += pieces.moments(head[long], np.full_like(joint, period), s).T * waves(
            ar, s, ends[long], joint
        )
        if (
            many := np.flatnonzero(ar.floats(ar.gap(whole[long], joint) / ar.gap(period)) > 0.5)
        ).size:
            series = repetitions(ar, s, line.add(whole[long][many], -joint[many]), period)
            one = pieces.moments(pieces.edges[:1], pieces.edges[-1:], s).T
            total[:, long[many]] += one * series * np.exp(s[:, None] * ar.gap(tail[long[many]]))
    return total.T
