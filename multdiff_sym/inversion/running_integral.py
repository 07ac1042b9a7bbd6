"""The running integral of a signal against exponentials.

    I(s, b) = ∫ exp(s·(b − τ))·f(τ) dτ,    0 ≤ τ ≤ b

At increasing ends b it obeys a linear recurrence. Stepping through that would apply the same
rounded factor thousands of times, so it is summed pairwise, by the prefix sum of Brent and Kung.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..forcing.indexing import BATCH, batches
from ..forcing.periodic_sums import geometric_sums, phases_in_period
from ..forcing.piece_integrals import exponentials_of_gaps
from ..forcing.pieces import Pieces
from ..numeric.arithmetics import Arithmetic, Complexes, Indices, Points
from .history import in_batches


class RunningIntegral:
    """I(s, b) at some values of s. A periodic signal repeats its pieces for ever."""

    def __init__(self, pieces: Pieces, is_periodic: bool, s: Complexes) -> None:
        self.ar = pieces.ar
        self.pieces = pieces
        self.is_periodic = is_periodic
        self.s = s

    def __call__(self, times: Points, ends: Points) -> Iterator[tuple[Indices, Complexes]]:
        """exp(s·(time − end))·I(s, end) by s and time, in batches with their times' indices."""
        if self.is_periodic:
            yield from self._of_repeated_pieces(times, ends)
            return
        for chosen, integrals in self._up_to(ends):
            yield (
                chosen,
                integrals * exponentials_of_gaps(self.ar, self.s, times[chosen], ends[chosen]),
            )

    def _of_repeated_pieces(
        self, times: Points, ends: Points
    ) -> Iterator[tuple[Indices, Complexes]]:
        """The same as the part of the last period, plus a geometric series of whole periods."""
        ar = self.ar
        period = self.pieces.edges[-1]
        phases, whole_periods = phases_in_period(ar, ends, period)
        over_one_period = None
        if (whole_periods > 0).any():
            [(_, over_one_period)] = self._up_to(self.pieces.edges[-1:])

        for chosen, integrals in self._up_to(phases):
            total = integrals * exponentials_of_gaps(ar, self.s, times[chosen], ends[chosen])
            if over_one_period is not None:
                series = over_one_period * geometric_sums(ar, self.s, whole_periods[chosen], period)
                total += series * exponentials_of_gaps(
                    ar, self.s, times[chosen], whole_periods[chosen]
                )
            yield chosen, total

    def _up_to(self, ends: Points) -> Iterator[tuple[Indices, Complexes]]:
        """I by s and end, in batches with their ends' indices. The ends lie within the pieces."""
        distinct_ends, place = np.unique(ends, return_inverse=True)
        sweep = _Sweep(self.pieces, self.s, distinct_ends)
        for number, batch in enumerate(batches(len(distinct_ends))):
            integrals = sweep.batch(number)
            for chosen in in_batches(np.flatnonzero((place >= batch.start) & (place < batch.stop))):
                yield chosen, integrals[:, place[chosen] - batch.start]


class CheckpointedIntegral(RunningIntegral):
    """The same, continued from its stored values at every `stride`-th edge of the pieces.

    The checkpoints are worked out when first needed, but always in the same batches and in the
    same order. So their bits do not depend on which call needed them.
    """

    def __init__(self, pieces: Pieces, is_periodic: bool, s: Complexes, stride: int) -> None:
        super().__init__(pieces, is_periodic, s)
        self.checkpoints = np.append(pieces.edges[:-1:stride], pieces.edges[-1:])
        self.stored = self.ar.zeros((len(s), len(self.checkpoints)))
        self.stored_batches = 0
        self._sweep = _Sweep(pieces, s, self.checkpoints[1:])

    def _up_to(self, ends: Points) -> Iterator[tuple[Indices, Complexes]]:
        for chosen in in_batches(np.arange(len(ends))):
            yield chosen, self._continued(ends[chosen])

    def _continued(self, ends: Points) -> Complexes:
        previous = np.searchsorted(self.checkpoints, ends, "right") - 1
        self._store_up_to(int(previous.max()))
        integrals = self.stored[:, previous]
        between = np.flatnonzero(self.checkpoints[previous] < ends)
        if between.size:
            starts = self.checkpoints[previous[between]]
            integrals[:, between] *= exponentials_of_gaps(self.ar, self.s, ends[between], starts)
            integrals[:, between] += self.pieces.moments(starts, ends[between], self.s).T
        return integrals

    def _store_up_to(self, checkpoint: int) -> None:
        while self.stored_batches * BATCH < checkpoint:
            first = 1 + self.stored_batches * BATCH  # at checkpoint 0 the integral is 0
            self.stored[:, first : first + BATCH] = self._sweep.batch(self.stored_batches)
            self.stored_batches += 1


class _Sweep:
    """I at increasing ends, one batch of them after another."""

    def __init__(self, pieces: Pieces, s: Complexes, ends: Points) -> None:
        self._pieces = pieces
        self._s = s
        self._ends = ends
        self._starts = np.append(pieces.edges[:1], ends[:-1])
        # By s and batch: the integral over that batch alone.
        self._batch_totals = pieces.ar.zeros((len(s), math.ceil(len(ends) / BATCH)))

    def batch(self, number: int) -> Complexes:
        """I by s and end. All earlier batches must have been asked for."""
        ar = self._pieces.ar
        s = self._s
        first = number * BATCH
        starts = self._starts[first : first + BATCH]
        ends = self._ends[first : first + BATCH]

        earlier_ends = self._ends[BATCH - 1 : first : BATCH]
        earlier_totals = self._batch_totals[:, :number] * exponentials_of_gaps(
            ar, s, starts[:1], earlier_ends
        )
        at_start = earlier_totals.sum(axis=1, keepdims=True)

        integrals = self._pieces.moments(starts, ends, s).T
        total = _prefix_sum(ar, s, ends, integrals, starts[:1], at_start)
        self._batch_totals[:, number : number + 1] = total
        return integrals


def _prefix_sum(
    ar: Arithmetic, s: Complexes, ends: Points, terms: Complexes, start: Points, at_start: Complexes
) -> Complexes:
    """Add to each column of `terms` all earlier ones and `at_start`, each times exp(s·distance).

    The work is done in place. If the number of columns is a power of two, as in a full batch, the
    result is the last sum without `at_start`.
    """
    total = terms[:, :1].copy()
    if len(ends) > 1:
        # Merge the columns in pairs, sum the pairs, and then fill in the columns between.
        terms[:, 1::2] += terms[:, :-1:2] * exponentials_of_gaps(ar, s, ends[1::2], ends[:-1:2])
        total = _prefix_sum(ar, s, ends[1::2], terms[:, 1::2], start, at_start)
        terms[:, 2::2] += terms[:, 1:-1:2] * exponentials_of_gaps(ar, s, ends[2::2], ends[1:-1:2])
    terms[:, :1] += at_start * exponentials_of_gaps(ar, s, ends[:1], start)
    return total
