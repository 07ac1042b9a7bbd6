"""Duhamel's integral of a piecewise signal f, against a kernel g that is known by its transform G.

    response(t) = ∫ g(t − τ)·f(τ) dτ,    0 ≤ τ ≤ t

The latest stretch of the past is inverted directly. The rest is cut into windows whose lags grow
fourfold from level to level. Over each of them a contour gives the kernel as a sum of exponentials,
against which the pieces of f integrate exactly. This is the fast and oblivious convolution of
Schädle, López-Fernández and Lubich, SIAM Journal on Scientific Computing 28 (2006) 421-438.

The transform of the whole signal never meets a contour. So delays, oscillations and growth do no
harm, and a rate of the signal may coincide with a pole of G.
"""

from collections.abc import Iterator
from functools import partial

from ..forcing.signals import Signal
from ..numeric.arithmetics import Points
from .contours import Contours, are_few_times, table_levels, wide_levels
from .history import History, top_level
from .latest_stretch import stretch_contributions
from .level_windows import level_contributions
from .past import DistantPast
from .rules import Contour
from .shared_tables import shared_windows
from .table_cache import TableCache
from .windows import Contribution, Window


def convolution_windows(
    signal: Signal, times: Points, order: int, contours: Contours, cache: TableCache | None
) -> list[Window]:
    """The windows of those parts of the signal that are convolved.

    `order` is 1 if the quantity is cumulative, and otherwise 0. The `cache` is that of the table
    whose signal this is, if any.
    """
    histories = _histories(signal, times)
    if not histories:
        return []

    windows = []
    window_levels: set[int] = set()
    stretch_levels: set[int] = set()
    for history in histories:
        window_levels.update(history.window_levels())
        stretch_levels.update(history.stretch_level.tolist())

    if window_levels and contours.may_be_wide:
        needed = range(min(window_levels), max(window_levels) + 1)
        pasts = _distant_pasts(histories, needed, contours, cache)
        if pasts:
            window_levels.difference_update(pasts[0].levels)
            windows.append(Window(pasts[0].contour.nodes, partial(_of_pasts, histories, pasts)))

    for level in sorted(window_levels | stretch_levels):
        for contour in contours.for_level(level, order):
            contributions = partial(_of_level, histories, level, contour, level in window_levels)
            windows.append(Window(contour.nodes, contributions))
    # Contours that may be wide are unshifted hyperbolas, which do not depend on the layers.
    if cache is not None and contours.may_be_wide:
        return shared_windows(cache, times, order, windows)
    return windows


def _histories(signal: Signal, times: Points) -> list[History]:
    """One history for each of the sets of pieces that add up to the convolved parts."""
    histories = []
    for part in signal.parts:
        phases, whole_periods = signal.phases(part, times)
        for pieces in part.channels:
            histories.append(History(pieces, part.period is not None, phases, whole_periods))
    return histories


def _distant_pasts(
    histories: list[History], needed: range, contours: Contours, cache: TableCache | None
) -> list[DistantPast]:
    """The past of each history on one wide contour, or none where that contour is not chosen."""
    time_count = sum(len(history.rows_with_windows) for history in histories)
    if cache is not None:
        [history] = histories
        ar = history.ar
        piece_count = len(history.pieces.widths)
        if are_few_times(time_count, piece_count):
            log_length = ar.log_size(ar.difference(history.pieces.edges[-1:]))
            levels = table_levels(needed, top_level(log_length).item(), piece_count)
            return [cache.past(history, levels, contours)] if levels else []

    levels = wide_levels(needed, time_count, sum(history.piece_count for history in histories))
    if not levels:
        return []
    contour = contours.wide(levels)
    return [
        DistantPast(history.pieces, history.is_periodic, levels, contour, checkpoints=False)
        for history in histories
    ]


def _of_pasts(histories: list[History], pasts: list[DistantPast]) -> Iterator[Contribution]:
    for history, past in zip(histories, pasts, strict=True):
        yield from past.contributions(history)


def _of_level(
    histories: list[History], level: int, contour: Contour, has_windows: bool
) -> Iterator[Contribution]:
    for history in histories:
        yield from stretch_contributions(history, level, contour)
        if has_windows:
            yield from level_contributions(history, level, contour)
