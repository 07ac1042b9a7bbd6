"""A method's fields, each within its tolerance times its scale, or else refused.

That is the promise: error ≤ tolerance·scale at every time, or an `AccuracyError`. The relative
tolerance of each quantity is set in `tolerance.py`. The scale is a typical size of the quantity,
defined in `scales.py`; that of u is the largest |u| in the body so far. Sizes, scales and
tolerances are natural logarithms here, so that they cannot underflow, and products appear as sums.

A method makes one `attempt` in whatever arithmetic it is given, and estimates its own error. This
module finds the scales, and has `raise_precision` redo the times at which the error is too large.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..errors import AccuracyError, shown
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity
from ..laplace.loads import loads_of
from ..laplace.places import Places, probes
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import Arithmetic, Floats
from . import scales
from .precision import Calculation, Shortfall, missing_bits, raise_precision
from .tolerance import Accuracy

# Before a pulse of ordinary size arrives, u may be far too small for doubles. So the scale of u has
# a floor: e^−600 ≈ 1e-260, or e^−120 times the scale at the last time, whichever is smaller.
_FLOOR_BEFORE_A_PULSE = -600.0
_FLOOR_BELOW_THE_PULSE = -120.0


class Attempt(NamedTuple):
    """What a method finds in one arithmetic.

    The `fields` have one error for each time. `earlier` is the logarithm of a size that |u| is
    known to have had before all those times.
    """

    fields: dict[Quantity, Field]
    earlier: float = -math.inf


class AccurateMethod(ABC):
    """A `Method` that keeps the promise. A subclass supplies `attempt` and `refusal`."""

    # The number of layers with probes: extra places, at a layer's edges and middle, at which every
    # attempt also evaluates the solution in order to learn its scale.
    probed = 3
    # The share of the tolerance that the method spends on terms that it leaves out.
    truncation = 0.0

    def __init__(self, problem: Problem, accuracy: Accuracy) -> None:
        self.problem = problem
        self.accuracy = accuracy
        self.arithmetic = accuracy.arithmetic
        self.loads = loads_of(problem, accuracy.digits)
        self.own_loads = self.loads  # they differ only for one species among several
        self._bodies: dict[tuple[Arithmetic, int | None, int], Body] = {}

    def body(self, ar: Arithmetic, bits: int | None = None, tail_bits: int = 0) -> Body:
        """The problem's numbers in an arithmetic. `Geometry` explains the two numbers of bits."""
        key = ar, bits, tail_bits
        if key not in self._bodies:
            with ar.working():
                self._bodies[key] = Body(self.problem, ar, bits, tail_bits)
        return self._bodies[key]

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        """The quantities at every place and time. The times are positive and increasing."""
        with self.arithmetic.working():
            calculation = _PromisedFields(self, quantities, places, times)
            raise_precision(calculation, self.arithmetic)
            return {name: calculation.result(name) for name in quantities}

    @abstractmethod
    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        """The quantities in the body's arithmetic. It may raise `OutOfPrecision`."""

    def search_for_scale(self, body: Body, places: Places, times: Numbers) -> Floats:
        """By time: the logarithm of a size that |u| has reached by then, elsewhere or earlier.

        It is called for the times at which an attempt fell short. A method need not search.
        """
        return np.full(len(times), -np.inf)

    @abstractmethod
    def refusal(self, time: str) -> AccuracyError:
        """Why more precision does not help at this time, and what does."""


class _PromisedFields(Calculation):
    """One call of `evaluate`. Each attempt redoes the times that are `pending`.

    Attributes
    ----------
    fields
        The best values so far, in `method.arithmetic`, with the probes as the last columns.
    sizes, errors
        By quantity and time: the logarithms of the largest value seen, and of its error.
    other_sizes
        By time: the logarithm of the largest |u| known from other places and earlier times.
    scales
        By wanted quantity and time: the logarithm of the scale.
    excess
        By time: the logarithm of the largest ratio of an error to what is allowed for it.
    pending
        The indices of the times whose excess is positive.
    """

    def __init__(
        self, method: AccurateMethod, wanted: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> None:
        self.method = method
        self.wanted = wanted
        self.quantities = tuple(dict.fromkeys(("u", *wanted)))  # every scale refers to that of u
        self.body = method.body(method.arithmetic)
        self.count_of_places = len(places)
        self.places = places + probes(self.body, method.probed)
        self.times = times

        self.pending = np.arange(len(times))
        self.fields: dict[Quantity, Field] = {}
        self.sizes = {name: np.full(len(times), -np.inf) for name in self.quantities}
        self.errors = {name: np.full(len(times), np.inf) for name in self.quantities}
        self.other_sizes = np.full(len(times), -np.inf)
        self.scales = {name: np.zeros(len(times)) for name in wanted}
        self.excess = np.full(len(times), np.inf)
        self._is_search_done = False

    def attempt(self, ar: Arithmetic) -> None:
        body = self.method.body(ar)
        found = self.method.attempt(body, self.quantities, self.places, self.times[self.pending])
        self.other_sizes = np.maximum(self.other_sizes, found.earlier)
        for name, field in found.fields.items():
            self._keep(body, name, field)
        self._judge()

        if self.pending.size and not self._is_search_done:
            # Doubles may be too coarse to see the peak, so one search in more precision may follow.
            self._is_search_done = not ar.is_double
            sizes = self.method.search_for_scale(body, self.places, self.times[self.pending])
            self.other_sizes[self.pending] = np.maximum(self.other_sizes[self.pending], sizes)
            self._judge()

    def _keep(self, body: Body, name: Quantity, field: Field) -> None:
        """Store a field at the pending times, rounded to the arithmetic of the first attempt."""
        rows = self.pending
        self.sizes[name][rows], self.errors[name][rows] = scales.size_and_error(body, field)

        first = self.method.arithmetic
        values = first.binary(field.values)
        error = first.binary(field.error)
        if first.is_double and not body.arithmetic.is_double:
            # Converting to doubles adds a relative error. `first.tolerance` is their precision.
            rounding = np.abs(values).max(axis=1, keepdims=True) * first.tolerance
            error = error + rounding

        if len(rows) == len(self.times):
            self.fields[name] = Field(values, error)
        else:
            self.fields[name].values[rows] = values
            self.fields[name].error[rows] = error

    def _judge(self) -> None:
        """Update the scales, the `excess` of the error over its tolerance, and what is pending."""
        accuracy = self.method.accuracy
        scale_of_u = self._scale_of_u()
        times = self.times.astype(float)
        log_rounding_share = math.log1p(-self.method.truncation)

        excesses = []
        for name in self.wanted:
            scale = scales.scale(self.body, name, self.sizes[name], scale_of_u, times)
            self.scales[name] = np.maximum(scale, accuracy.least_scale)
            log_tolerance = self.scales[name] + accuracy.log_tolerance(name) + log_rounding_share
            excesses.append(self.errors[name] - log_tolerance)
        self.excess = np.max(excesses, axis=0)
        self.pending = np.flatnonzero(self.excess > 0)

    def _scale_of_u(self) -> Floats:
        """By time: the logarithm of the largest |u| seen until then, or of its floor."""
        largest_so_far = np.maximum.accumulate(np.maximum(self.sizes["u"], self.other_sizes))
        floor = min(_FLOOR_BEFORE_A_PULSE, largest_so_far[-1] + _FLOOR_BELOW_THE_PULSE)
        return np.maximum(largest_so_far, floor)

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        if not self.pending.size:
            return None
        error = max(self.errors[name][self.pending].max() for name in self.wanted)
        return Shortfall(missing_bits(self.excess.max(), ar), error)

    def refusal(self) -> AccuracyError:
        return self.method.refusal(shown(self.times[self.pending[0]]))

    def result(self, name: Quantity) -> Field:
        """A finished field, with its scale and without the probes."""
        method = self.method
        values, error, _ = self.fields[name]
        scale = self.scales[name][:, None]
        if method.truncation:
            tolerance = np.exp(
                method.arithmetic.binary(scale + method.accuracy.log_tolerance(name))
            )
            error = error + method.truncation * tolerance
        if method.arithmetic.is_double:
            self._refuse_overflow()
        if name != "amount":  # whose columns are layers
            values = values[:, : self.count_of_places]
        return Field(values, error, scale)

    def _refuse_overflow(self) -> None:
        for name, field in self.fields.items():
            overflowed = np.flatnonzero(~np.isfinite(field.error))
            if overflowed.size:
                time = shown(self.times[overflowed[0]])
                raise AccuracyError(
                    f"{name} at t = {time} is too large for doubles; ask for digits"
                )
