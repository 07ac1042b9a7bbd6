"""The whole past of a signal, integrated against the exponentials of one wide contour.

A hyperbola's nodes grow only with the logarithm of the ratio of lags that it serves. So one contour can serve all lags
from some least one on, and the past at each node is then a single running integral, which all times share.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..forcing.indexing import BATCH, batches
from ..forcing.periodic_sums import repetitions, wrapped
from ..forcing.piece_integrals import waves
from ..forcing.pieces import Pieces
from ..numeric.arithmetics import Arithmetic, Complexes, Indices, Points, Reals
from .contours import Contours
from .rules import Share

WIDEST = 20  # levels; a shorter lag would have lost digits to the time that it is measured from
_MOST_KEPT = 2**21  # numbers of a running integral: 34 MB in doubles


def depth(count: int) -> int:
    """How many levels below the highest reach down to nearly all lags of so many pieces or times."""
    return math.ceil(math.log(count, 4)) + 3


class Past:
    """Of one signal, at the lags of some levels. A `periodic` signal repeats its pieces for ever."""

    def __init__(self, pieces: Pieces, periodic: bool, contours: Contours, levels: range) -> None:
        [contour] = contours.of_levels(
            levels
        )  # the order that a ramp needs is spare here, and serves `passed`
        self.ar, self.levels, self.contour = pieces.ar, levels, contour
        rates, self.rate_of_node = contour.rates(self.ar)
        self.moments = _Running(pieces, periodic, contour.nodes)
        self.masses = _Running(pieces.envelope, periodic, self.ar.zeros(1) + rates)
        self.weights = contour.w / contour.top
        self.sizes = self.ar.size(self.weights)

    def keep(self) -> None:
        """Store the integrals up to the pieces' edges, so that later times need only the last few pieces."""
        stride = 1 + len(self.moments.pieces.edges) * len(self.weights) * self.ar.bulk // _MOST_KEPT
        self.moments.keep(stride)
        self.masses.keep(stride)

    def shares(
        self, rows: Indices, times: Points, ends: Points, factor: Reals | float
    ) -> Iterator[Share]:
        """What the past up to the `ends` adds at the `times`. Its errors are `factor` times those of its mass."""
        sizes = self.sizes * factor
        for (mine, moments), (_, masses) in zip(
            self.moments(times, ends), self.masses(times, ends), strict=True
        ):
            yield Share(
                rows[mine],
                moments.T * self.weights,
                self.ar.size(masses)[self.rate_of_node].T * sizes,
            )


class _Running:
    """The integrals of exp(s·(time − τ))·f(τ) from τ = 0 to an end, by s."""

    def __init__(self, pieces: Pieces, periodic: bool, s: Complexes) -> None:
        self.ar, self.pieces, self.periodic, self.s = pieces.ar, pieces, periodic, s
        self.kept: tuple[Points, Complexes] | None = None

    def keep(self, stride: int) -> None:
        marks = np.append(self.pieces.edges[:-1:stride], self.pieces.edges[-1:])
        known = self.ar.zeros((len(self.s), len(marks)))
        for batch, values in self._along(marks[1:]):
            known[:, 1:][:, batch] = values
        self.kept = marks, known

    def __call__(self, times: Points, ends: Points) -> Iterator[tuple[Indices, Complexes]]:
        """Batches of indices into the times, with their integrals."""
        ar, s, period = self.ar, self.s, self.pieces.edges[-1]
        phases, whole = wrapped(ar, ends, period) if self.periodic else (ends, 0 * ends)
        if repeats := (whole > 0).any():
            [(_, one)] = self._up_to(self.pieces.edges[-1:])
        points, place = np.unique(phases, return_inverse=True)
        for batch, values in self._up_to(points):
            served = np.flatnonzero((place >= batch.start) & (place < batch.stop))
            for some in batches(len(served)):
                mine = served[some]
                total = values[:, place[mine] - batch.start] * waves(ar, s, times[mine], ends[mine])
                if repeats:
                    total += (
                        one
                        * repetitions(ar, s, whole[mine], period)
                        * waves(ar, s, times[mine], whole[mine])
                    )
                yield mine, total

    def _up_to(self, points: Points) -> Iterator[tuple[slice, Complexes]]:
        """The integrals for times that are their own ends, which increase."""
        if self.kept is None:
            yield from self._along(points)
            return
        marks, known = self.kept
        for batch in batches(len(points)):
            ends = points[batch]
            values = known[:, mark := np.searchsorted(marks, ends, "right") - 1]
            if (beyond := np.flatnonzero(marks[mark] < ends)).size:
                starts, ends = marks[mark[beyond]], ends[beyond]
                values[:, beyond] *= waves(self.ar, self.s, ends, starts)
                values[:, beyond] += self.pieces.moments(starts, ends, self.s).T
            yield batch, values

    def _along(self, points: Points) -> Iterator[tuple[slice, Complexes]]:
        """The same from the start. No rounded factor is applied twice, so errors do not build up along the way."""
        ar, s, starts = self.ar, self.s, np.append(self.pieces.edges[:1], points[:-1])
        totals = ar.zeros((len(s), 0))  # of each batch so far, alone
        for batch in batches(len(points)):
            first, ends = batch.start, points[batch]
            values, start = self.pieces.moments(starts[batch], ends, s).T, starts[first : first + 1]
            before = (totals * waves(ar, s, start, points[BATCH - 1 : first : BATCH])).sum(
                axis=1, keepdims=True
            )
            totals = np.concatenate([totals, _run(ar, s, ends, values, start, before)], axis=1)
            yield batch, values


def _run(
    ar: Arithmetic, s: Complexes, points: Points, terms: Complexes, start: Points, before: Complexes
) -> Complexes:
    """Add to each column all earlier ones and what came `before` the start, each times exp(s·distance).

    It goes in pairs and pairs of pairs. If the columns number a power of two, the result is the last without `before`.
    """
    total = terms[:, :1].copy()
    if len(points) > 1:
        terms[:, 1::2] += terms[:, :-1:2] * waves(ar, s, points[1::2], points[:-1:2])
        total = _run(ar, s, points[1::2], terms[:, 1::2], start, before)
        terms[:, 2::2] += terms[:, 1:-1:2] * waves(ar, s, points[2::2], points[1:-1:2])
    terms[:, :1] += before * waves(ar, s, points[:1], start)
    return total
