"""The contours that invert a transfer function times a signal, each with the times that it serves."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..forcing.signals import Signal
from ..numeric.arithmetics import Indices, Points, Reals
from . import convolution
from .contours import Contours
from .memory import Memory
from .rules import Contour, Share, Window

_WIDEST = (
    32,
    4,
)  # the ratio of times on one contour; rounding grows with it faster with a ramp or a flow
_GAP = 8  # across a wider gap between times, a second contour takes fewer nodes


def windows(
    signal: Signal, times: Points, order: int, contours: Contours, memory: Memory | None
) -> list[Window]:
    """For a transfer function that the `contours` suit, with poles of 1 + `order` at most."""
    histories = []
    for part in signal.parts:
        phases, whole = signal.phases(part, times)
        histories += [
            convolution.History(pieces, part.period is not None, phases, whole)
            for pieces in part.channels
        ]
    direct = (
        _direct(signal, signal.ar.gap(times), order, contours)
        if signal.terms or signal.is_impulse
        else ()
    )
    return [*direct, *convolution.windows(histories, order, contours, memory)]


def _direct(signal: Signal, lags: Reals, order: int, contours: Contours) -> Iterator[Window]:
    own = max((transform.order for _, transform in signal.terms), default=0)
    logs = np.maximum.accumulate(signal.ar.log_size(lags))
    breaks = np.append(np.flatnonzero(np.diff(logs) > math.log(_GAP)) + 1, len(logs))
    first = 0
    while first < len(logs):
        widest = np.searchsorted(
            logs, logs[first] + math.log(_WIDEST[own + order > 0 or contours.focus > 0]), "right"
        )
        stop = min(widest, breaks[np.searchsorted(breaks, first, "right")])
        ratio = 2 ** math.ceil((logs[stop - 1] - logs[first]) / math.log(2))
        for contour in contours(lags[stop - 1], ratio, 1 + order + own):
            yield Window(
                contour.nodes,
                partial(_shares, signal, contour, np.arange(first, stop), lags[first:stop]),
            )
        first = stop


def _shares(signal: Signal, contour: Contour, rows: Indices, lags: Reals) -> list[Share]:
    ar = signal.ar
    parts = [
        part for factor, found in signal.terms for part in found.summands(ar, contour.nodes, factor)
    ] or [1]
    sizes = contour.sizes(ar, lags) * np.exp(lags * contour.shift)[:, None]
    return [Share(rows, contour.weights(lags) * sum(parts), sizes * sum(map(ar.size, parts)))]
