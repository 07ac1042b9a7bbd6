"""Direct inversion, for the terms of a signal whose transform F suits a contour.

    response(t) ≈ Re Σ_k w_k·exp(s_k·t)·F(s_k)·G(s_k)

F must be singular on the negative real axis only, and moderate beside it. An impulse has F = 1.
"""

from functools import partial

import numpy as np

from ..forcing.signals import Signal
from ..numeric.arithmetics import Indices, Points, Reals
from .contours import Contours
from .rules import Contour
from .windows import Contribution, Window


def direct_windows(signal: Signal, times: Points, order: int, contours: Contours) -> list[Window]:
    """The windows of those terms. `order` is 1 if the quantity is cumulative, and otherwise 0."""
    if not signal.terms and not signal.is_impulse:
        return []
    signal_order = max((transform.order for _, transform in signal.terms), default=0)
    lags = signal.ar.difference(times)
    windows = []
    for run, contour in contours.for_times(lags, order + signal_order):
        rows = np.arange(run.start, run.stop)
        contributions = partial(_contributions, signal, contour, rows, lags[run])
        windows.append(Window(contour.nodes, contributions))
    return windows


def _contributions(
    signal: Signal, contour: Contour, rows: Indices, lags: Reals
) -> list[Contribution]:
    ar = signal.ar
    weights = contour.weights_at(lags)
    sizes = contour.sizes_at(ar, lags)
    if signal.is_impulse:
        return [Contribution(rows, weights, sizes)]

    # The summands may cancel, so their sizes are added up separately.
    summands = []
    for factor, transform in signal.terms:
        summands += transform.summands(ar, contour.nodes, factor)
    return [Contribution(rows, weights * sum(summands), sizes * sum(map(ar.size, summands)))]
