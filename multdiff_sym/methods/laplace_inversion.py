"""A method that works in the Laplace domain: transfer functions, inverted on contours."""

from contextlib import suppress

import numpy as np

from ..accuracy import scales
from ..accuracy.promise import Accuracy, AccurateMethod, Attempt
from ..errors import AccuracyError, ProblemError
from ..forcing.signals import routes
from ..inversion.inverter import Inverter
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.loads import place_of
from ..laplace.places import Places
from ..model.functions import Sampled
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import DOUBLES, Floats
from ..threads import cached_property

_SURVEYED_TIMES = 6  # of those that fail; the scale only grows, so each one serves all later times


class Laplace(AccurateMethod):
    """The method that inverts a responder's transfer functions."""

    def __init__(self, problem: Problem, accuracy: Accuracy, responder: Responder) -> None:
        super().__init__(problem, accuracy)
        self.responder = responder

    @cached_property
    def inverter(self) -> Inverter:
        return Inverter(self.loads, self.responder, self.body(DOUBLES), self.arithmetic)

    @property
    def shift(self) -> float:
        """The rate of the fastest growing mode, or 0."""
        return self.inverter.shift

    @property
    def is_laborious(self) -> bool:
        return super().is_laborious or any(
            routes(load.signal).parts for load in self.loads if load.signal is not None
        )

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        fields = super().evaluate(quantities, places, times)
        if "passed" in fields:
            with self.arithmetic.working():
                body = self.body(self.arithmetic)
                area, (values, error, scale) = body.area(places.points(body)), fields["passed"]
                fields["passed"] = Field(
                    values * area, error * area, scale + self.arithmetic.log_size(area)
                )
        return fields

    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        return Attempt(self.inverter.fields(body, quantities, places, times))

    def survey(self, body: Body, places: Places, times: Numbers) -> Floats:
        """Look for larger values of u than were asked for: elsewhere in the body, and earlier."""
        asked = times.astype(float)
        peaks = self.inverter.peaks_before(body, times[:1])
        spread = asked[np.linspace(0, len(asked) - 1, _SURVEYED_TIMES).astype(int)]
        looked_at = np.union1d(scales.earlier_times(body, self.loads, peaks, asked[0]), spread)
        with suppress(
            AccuracyError, ProblemError
        ):  # a survey that fails only leaves the scale as it was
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
                    return AccuracyError(
                        f"{place_of(load)}: {start} from samples of {function}; {cure}"
                    )
        return AccuracyError(
            f"{start}, where the data are singular or grow too fast; ask for another time"
        )
