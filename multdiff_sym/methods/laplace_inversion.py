"""A method that works in the Laplace domain: transfer functions, inverted on contours."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from ..accuracy import scales
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.body import Body
from ..laplace.loads import place_of
from ..laplace.places import Places
from ..accuracy.promise import Accuracy, AccurateMethod, Attempt
from ..laplace.growth import growth_rate
from ..errors import AccuracyError, ProblemError, located
from ..forcing.cancellation import count_cancelling
from ..forcing.signals import Signal, routes
from ..model.functions import Sampled
from ..model.numbers import Numbers, looseness
from ..model.problem import Problem
from ..model.table import Table
from ..numeric.arithmetics import DOUBLES, Floats, Points
from ..threads import cached_property
from ..inversion.contours import Contours
from ..inversion.memory import Memory
from ..inversion.summation import Inversion
from ..inversion.windows import windows

_SURVEYED_TIMES = 6  # of those that fail; the scale only grows, so each one serves all later times


class Laplace(AccurateMethod):
    """The method that inverts a responder's transfer functions."""

    def __init__(self, problem: Problem, accuracy: Accuracy, responder: Responder) -> None:
        super().__init__(problem, accuracy)
        self.responder = responder
        tables = {index: load.signal for index, load in enumerate(self.loads) if isinstance(load.signal, Table)}
        self._memories = {index: Memory(self.arithmetic, table) for index, table in tables.items()}

    @cached_property
    def shift(self) -> float:
        """The rate of the fastest growing mode, or 0."""
        with DOUBLES.working():
            return growth_rate(self.body(DOUBLES))

    @property
    def is_laborious(self) -> bool:
        return super().is_laborious or any(routes(load.signal).parts for load in self.loads if load.signal is not None)

    def evaluate(self, quantities: tuple[Quantity, ...], places: Places, times: Numbers) -> dict[Quantity, Field]:
        fields = super().evaluate(quantities, places, times)
        if "passed" in fields:
            with self.arithmetic.working():
                body = self.body(self.arithmetic)
                area, (values, error, scale) = body.area(places.points(body)), fields["passed"]
                fields["passed"] = Field(values * area, error * area, scale + self.arithmetic.log_size(area))
        return fields

    def attempt(self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers) -> Attempt:
        """The times go in groups, within each of which a signal is taken whole throughout, or not."""
        rounded = times.astype(float)
        counts = [count_cancelling(body.arithmetic, load.signal, rounded) for load in self.loads]
        groups = []
        for first, stop in pairwise(sorted({0, *counts, len(times)})):
            whole = [stop <= count for count in counts]
            groups.append(self._inverted(body, quantities, places, times[first:stop], whole))
        return Attempt({name: _joined([group[name] for group in groups]) for name in quantities})

    def _inverted(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers, whole: list[bool]
    ) -> dict[Quantity, Field]:
        signals, instants = self._signals(body, times, whole)
        [shift] = body.arithmetic.binary([self.shift])
        inversion = Inversion(body, self.responder, quantities, places, instants, shift)
        for load, signal in zip(self.loads, signals, strict=True):
            with located(place_of(load)):
                contours = Contours(body, self.body(DOUBLES), load, places, self.shift)
                memory = next((each for each in self._memories.values() if each.signal is signal), None)
                found = windows(signal, instants, int("passed" in quantities), contours, memory)
            inversion.add(load, found)
        return inversion.fields()

    def _signals(self, body: Body, times: Numbers, whole: list[bool]) -> tuple[list[Signal], Points]:
        """The signal of each load, and the times as points, with those beside a switch put on it."""
        signals, instants = [], body.arithmetic.line.points(times)
        for index, load in enumerate(self.loads):
            with located(place_of(load)):
                memory = self._memories.get(index)
                kept = memory.signal_for(instants) if memory and memory.ar == body.arithmetic else None
                signals.append(kept or Signal(body.arithmetic, load.signal, instants, whole[index]))
        for signal in signals:
            instants = signal.snapped(instants, looseness(times))
        return signals, instants

    def survey(self, body: Body, places: Places, times: Numbers) -> Floats:
        """Look for larger values of u than were asked for: elsewhere in the body, and earlier."""
        asked, signals = times.astype(float), self._signals(body, times[:1], [False] * len(self.loads))[0]
        spread = asked[np.linspace(0, len(asked) - 1, _SURVEYED_TIMES).astype(int)]
        looked_at = np.union1d(scales.earlier_times(body, self.loads, signals, asked[0]), spread)
        with suppress(AccuracyError, ProblemError):  # a survey that fails only leaves the scale as it was
            spots = scales.hot_spots(body, self.loads, places, looked_at[-1])
            sizes = scales.seen(body, self.attempt(body, ("u",), spots, looked_at).fields["u"])[0]
            return np.maximum.accumulate(sizes)[np.searchsorted(looked_at, asked, "right") - 1]
        return super().survey(body, places, times)

    def refusal(self, time: str) -> AccuracyError:
        start = f"the promised accuracy cannot be reached at t = {time}"
        for load in self.loads:
            for function in (load.signal, *load.profiles.values()):
                if isinstance(function, Sampled):
                    cure = "give it as a formula, declare its breakpoints, or ask for digits"
                    return AccuracyError(f"{place_of(load)}: {start} from samples of {function}; {cure}")
        return AccuracyError(f"{start}, where the data are singular or grow too fast; ask for another time")


def _joined(fields: list[Field]) -> Field:
    """Fields of consecutive groups of times as one."""
    if len(fields) == 1:
        return fields[0]
    return Field(np.concatenate([each.values for each in fields]), np.concatenate([each.error for each in fields]))
