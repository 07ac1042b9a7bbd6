"""From the transfer functions of a problem's loads to its fields in time, in a given arithmetic."""

from itertools import pairwise

import numpy as np

from ..errors import located
from ..forcing.cancellation import count_cancelling
from ..forcing.signals import Signal
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.growth import growth_rate
from ..laplace.loads import Load, place_of
from ..laplace.places import Places
from ..model.numbers import Numbers, looseness
from ..model.table import Table
from ..numeric.arithmetics import DOUBLES, Arithmetic, Points
from .contours import Contours
from .memory import Memory
from .summation import Inversion
from .windows import windows


class Inverter:
    """Inverts the responses to some loads. It estimates its errors, but does not act on them.

    `in_doubles` is the body in doubles, which guides the choice of contours. `usual` is the
    arithmetic that most calls will be in.
    """

    def __init__(
        self, loads: list[Load], responder: Responder, in_doubles: Body, usual: Arithmetic
    ) -> None:
        self.loads = loads
        self.responder = responder
        self.in_doubles = in_doubles
        self._memories = {
            index: Memory(usual, load.signal)
            for index, load in enumerate(loads)
            if isinstance(load.signal, Table)
        }
        with DOUBLES.working():
            self.shift = growth_rate(in_doubles)  # of the fastest growing mode, or 0

    def fields(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        """The quantities with one error for each time. "passed" is per unit area here."""
        # The times go in groups, within each of which a signal is taken whole throughout, or not.
        rounded = times.astype(float)
        counts = [count_cancelling(body.arithmetic, load.signal, rounded) for load in self.loads]
        groups = []
        for first, stop in pairwise(sorted({0, *counts, len(times)})):
            whole = [stop <= count for count in counts]
            groups.append(self._inverted(body, quantities, places, times[first:stop], whole))
        return {name: _joined([group[name] for group in groups]) for name in quantities}

    def peaks_before(self, body: Body, time: Numbers) -> list[float]:
        """The times, up to the one given, at which the loads' signals are largest."""
        signals, _ = self._signals(body, time, [False] * len(self.loads))
        return [peak for signal in signals for peak in signal.peaks(time.astype(float).item())]

    def _inverted(
        self,
        body: Body,
        quantities: tuple[Quantity, ...],
        places: Places,
        times: Numbers,
        whole: list[bool],
    ) -> dict[Quantity, Field]:
        signals, instants = self._signals(body, times, whole)
        [shift] = body.arithmetic.binary([self.shift])
        inversion = Inversion(body, self.responder, quantities, places, instants, shift)
        for load, signal in zip(self.loads, signals, strict=True):
            with located(place_of(load)):
                contours = Contours(body, self.in_doubles, load, places, self.shift)
                memory = next(
                    (each for each in self._memories.values() if each.signal is signal), None
                )
                found = windows(signal, instants, int("passed" in quantities), contours, memory)
            inversion.add(load, found)
        return inversion.fields()

    def _signals(
        self, body: Body, times: Numbers, whole: list[bool]
    ) -> tuple[list[Signal], Points]:
        """The signal of each load, and the times as points, with those beside a switch put on it."""
        signals, instants = [], body.arithmetic.line.points(times)
        for index, load in enumerate(self.loads):
            with located(place_of(load)):
                memory = self._memories.get(index)
                kept = (
                    memory.signal_for(instants) if memory and memory.ar == body.arithmetic else None
                )
                signals.append(kept or Signal(body.arithmetic, load.signal, instants, whole[index]))
        for signal in signals:
            instants = signal.snapped(instants, looseness(times))
        return signals, instants


def _joined(fields: list[Field]) -> Field:
    """Fields of consecutive groups of times as one."""
    if len(fields) == 1:
        return fields[0]
    return Field(
        np.concatenate([each.values for each in fields]),
        np.concatenate([each.error for each in fields]),
    )
