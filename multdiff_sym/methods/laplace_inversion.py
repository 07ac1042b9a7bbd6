"""A method that works in the Laplace domain: transfer functions, inverted on contours.

It joins a `Responder`, which solves the transformed problem, to the `Inverter`, which takes its
responses back to time, and to the accuracy promise. The default method and the paper's truncated
series differ only in their responders.
"""

from contextlib import suppress

import numpy as np

from ..accuracy.promise import AccurateMethod, Attempt
from ..accuracy.scale_search import MOST_CANDIDATES, likely_places, likely_times
from ..accuracy.scales import size_and_error
from ..accuracy.tolerance import Accuracy
from ..errors import AccuracyError, ProblemError
from ..inversion.inverter import Inverter
from ..laplace import settling
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.loads import place_of
from ..laplace.places import Places
from ..model.functions import Sampled
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import DOUBLES, Floats, OutOfPrecision
from ..threads import cached_property


class Laplace(AccurateMethod):
    """The method that inverts a responder's transfer functions."""

    def __init__(self, problem: Problem, accuracy: Accuracy, responder: Responder) -> None:
        super().__init__(problem, accuracy)
        self.responder = responder

    @cached_property
    def inverter(self) -> Inverter:
        """What takes the responses to all the loads back to time."""
        return Inverter(self.loads, self.responder, self.body(DOUBLES))

    @property
    def shift(self) -> float:
        """The rate of the fastest growing mode, or 0."""
        return self.inverter.shift

    def near_zero(self) -> "Laplace":
        """The method for the expansion at s = 0. It differs only for one species among several."""
        return self

    def bits_of_slowest_time(self) -> int:
        """A bound on log₂ of the time that the solution takes to settle."""
        return settling.bits_of_slowest_time(self.body(DOUBLES))

    def may_settle_as_power(self) -> bool:
        """Whether the solution may near its limit as a power of t, and not exponentially."""
        return settling.may_settle_as_power(self.body(DOUBLES))

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        fields = super().evaluate(quantities, places, times)
        if "passed" in fields:
            fields["passed"] = self._over_whole_surface(fields["passed"], places)
        return fields

    def _over_whole_surface(self, per_area: Field, places: Places) -> Field:
        ar = self.arithmetic
        with ar.working():
            body = self.body(ar)
            area = body.area(places.points(body))
            scale = per_area.scale + ar.log_size(area)
            return Field(per_area.values * area, per_area.error * area, scale)

    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        return Attempt(self.inverter.fields(body, quantities, places, times))

    def search_for_scale(self, body: Body, places: Places, times: Numbers) -> Floats:
        nothing_found = super().search_for_scale(body, places, times)
        if body.has_elements and not body.arithmetic.is_double:
            # The search takes many contours, which cost more in balls than a finer attempt does.
            with DOUBLES.working(), suppress(OutOfPrecision, OverflowError):
                return self.search_for_scale(self.body(DOUBLES), places, times)
            return nothing_found
        asked = times.astype(float)
        signal_peaks = self.inverter.peaks_before(body, times[:1])
        earlier = likely_times(body, self.loads, signal_peaks, asked[0])
        # A size that is found at one time holds for all later ones, so a few times will do.
        spread = np.linspace(0, len(asked) - 1, MOST_CANDIDATES).astype(int)
        searched = np.union1d(earlier, asked[spread])
        try:
            peaks = likely_places(body, self.loads, places, searched[-1])
            u = self.attempt(body, ("u",), peaks, searched).fields["u"]
        except (AccuracyError, ProblemError):
            return nothing_found  # the user did not ask for these places and times

        sizes, _ = size_and_error(body, u)
        last_before = np.searchsorted(searched, asked, "right") - 1
        return np.maximum.accumulate(sizes)[last_before]

    def refusal(self, time: str) -> AccuracyError:
        fault = f"the promised accuracy cannot be reached at t = {time}"
        for load in self.loads:
            for function in (load.signal, *load.profiles.values()):
                if isinstance(function, Sampled):
                    return AccuracyError(
                        f"{place_of(load)}: {fault} from samples of {function}; "
                        "give it as a formula, declare its breakpoints, or ask for digits"
                    )
        return AccuracyError(
            f"{fault}, where the data are singular or grow too fast; ask for another time"
        )
