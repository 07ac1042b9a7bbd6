"""The contributions of each onset to each later time, in groups that share a quadrature rule.

In step 3 of the proof in docs/certificate.md, the answer at a time is a sum of inverse transforms,
one for each earlier onset of a signal. A rule suits a limited range of lags, so they are grouped by
their lags into windows on a fixed geometric grid.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import acb, arb

from .certificate_limits import MOST_PAIRS, no_proof
from .exact_order import sign
from .onsets import ExactSignal, Pole
from .rigorous import real

# The lags of a window span a factor of 2³. Wider windows are fewer, but each takes more nodes.
_OCTAVES = 3


class Contribution(NamedTuple):
    """What one onset of a signal adds to the answer at one time."""

    row: int  # the index of that time
    lag: arb  # the time since the onset
    coefficients: dict[Pole, acb]  # of the onset's terms


# The contributions in one range of lags, by the index of their load.
Window: TypeAlias = dict[int, list[Contribution]]


def lag_windows(signals: Sequence[ExactSignal], times: Sequence[sp.Expr]) -> list[Window]:
    """The windows that are not empty, for the signals of all the loads."""
    onset_count = sum(len(signal.times) for signal in signals)
    if onset_count * len(times) > MOST_PAIRS:
        raise no_proof(f"over {MOST_PAIRS:,} pairs of a time and a switch of the data")
    windows: dict[int, Window] = {}
    for load_index, signal in enumerate(signals):
        for contribution in _contributions(signal, times):
            octave = float(contribution.lag.log()) / math.log(2)
            window = windows.setdefault(math.floor(octave / _OCTAVES), {})
            window.setdefault(load_index, []).append(contribution)
    return list(windows.values())


def _contributions(signal: ExactSignal, times: Sequence[sp.Expr]) -> Iterator[Contribution]:
    """An onset counts only after its time, so the value on a switch is the limit from before."""
    onsets = signal.onsets()
    for row, time in enumerate(times):
        for onset in onsets:
            lag = time - onset.time
            if sign(lag) > 0:
                yield Contribution(row, real(lag), onset.coefficients)


def poles_of(contributions: Iterable[Contribution]) -> list[Pole]:
    """The distinct poles, in the order in which they first occur."""
    poles: dict[Pole, acb] = {}
    for contribution in contributions:
        poles.update(contribution.coefficients)
    return list(poles)
