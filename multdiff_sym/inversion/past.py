"""The part of a convolution that comes from all the levels of one wide contour together.

The contour gives the kernel at every lag from some least one on. So the windows of its levels join
into one, from the origin to an end b, which contributes the weights

    w_k·exp(s_k·(t − b))·∫ exp(s_k·(b − τ))·f(τ) dτ,    0 ≤ τ ≤ b.

At each node that is a single running integral, which all times share. This is a fast path:
`level_windows` gives the same sum level by level.
"""

from collections.abc import Iterator

import numpy as np

from ..forcing.pieces import Pieces
from ..numeric.progress import NUMBERS_PER_CACHE
from .history import History
from .rules import Contour
from .running_integral import CheckpointedIntegral, RunningIntegral
from .windows import Contribution


class DistantPast:
    """One signal's past at the lags of some `levels`, which the `contour` covers.

    With `checkpoints` its integrals are stored, so that a later call needs only a few pieces.

    Attributes
    ----------
    integral
        The running integral of the signal, at the nodes.
    mass
        That of its envelope, at a few real rates that bound the nodes. It gives the error estimate.
    """

    def __init__(
        self, pieces: Pieces, is_periodic: bool, levels: range, contour: Contour, checkpoints: bool
    ) -> None:
        self.ar = ar = pieces.ar
        self.levels = levels
        self.contour = contour
        nodes = contour.nodes
        real_rates, self._rate_of_node = contour.bounding_rates(ar)
        rates = ar.zeros(1) + real_rates

        self.integral = RunningIntegral(pieces, is_periodic, nodes)
        self.mass = RunningIntegral(pieces.envelope, is_periodic, rates)
        if checkpoints:
            stride = 1 + len(pieces.edges) * len(nodes) * ar.memory // NUMBERS_PER_CACHE
            self.integral = CheckpointedIntegral(pieces, is_periodic, nodes, stride)
            self.mass = CheckpointedIntegral(pieces.envelope, is_periodic, rates, stride)

    def contributions(self, history: History) -> Iterator[Contribution]:
        """The contributions at the times of a history of the same signal."""
        ar = self.ar
        lowest = self.levels.start
        rows = np.flatnonzero(history.highest_level >= np.maximum(lowest, history.lowest_level))
        ends = history.window_ends(rows, lowest)
        is_not_empty = ends > history.origins[rows]
        rows = rows[is_not_empty]
        ends = ends[is_not_empty]
        times = history.times[rows]
        if history.is_periodic:
            times = ar.line.add(times, -history.origins[rows])
            ends = ar.line.add(ends, -history.origins[rows])

        weights = self.contour.weights
        log_time_scales = -ar.log_size(self.contour.nodes)
        size_per_mass = ar.size(weights) * history.uncancelled_share(log_time_scales)
        both = zip(self.integral(times, ends), self.mass(times, ends), strict=True)
        for (chosen, integrals), (_, masses) in both:
            sizes = ar.size(masses)[self._rate_of_node].T * size_per_mass
            yield Contribution(rows[chosen], integrals.T * weights, sizes)
