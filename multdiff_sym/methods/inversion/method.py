"""The accuracy promise for methods that work in the Laplace domain: more precision until it holds, or a refusal."""

import math
from contextlib import suppress

import numpy as np

from ...body import scales
from ...body.fields import Field, Quantity, Responder
from ...body.layers import Body
from ...body.loads import loads_of, place_of
from ...body.places import Places
from ...body.system.growth import growth_rate
from ...errors import AccuracyError, ProblemError, shown
from ...model.functions import Sampled
from ...model.numbers import Numbers
from ...model.problem import Problem
from ...numeric.arithmetics.arithmetic import Arithmetic, Array, OutOfPrecision
from ...numeric.arithmetics.balls import Balls
from ...numeric.arithmetics.doubles import DOUBLES
from ...threads import cached_property
from .contours import Inversion

_MOST_EXTRA_BITS = 2500  # enough to tell any scale down to the underflow from zero
_FAINT = -600.0  # ahead of an ordinary pulse, a scale below e^−600 ≈ 1e-260 is not worth leaving doubles for
_SMALL_JOB = 3000  # times × (layers + places) that cost less to redo precisely than to look into the past


class Laplace:
    """The `Method` that inverts a responder's transfer functions.

    A fixed `rule` (z, w), with f(t) = Re Σ w F(z/t)/t, replaces the contours; it runs in doubles and promises nothing.
    """

    def __init__(
        self, problem: Problem, digits: int | None, responder: Responder, rule: tuple[Array, Array] | None = None
    ) -> None:
        self.problem, self.digits, self.responder, self.rule = problem, digits, responder, rule
        self.arithmetic = scales.first_arithmetic(digits)
        self.loads = loads_of(problem, digits)
        self._bodies: dict[Arithmetic, Body] = {}

    def body(self, ar: Arithmetic) -> Body:
        if ar not in self._bodies:
            with ar.working():
                self._bodies[ar] = Body(self.problem, ar)
        return self._bodies[ar]

    @cached_property
    def shift(self) -> float:
        """The rate of the fastest growing mode, or 0."""
        with DOUBLES.working():
            return growth_rate(self.body(DOUBLES))

    def evaluate(self, quantities: tuple[Quantity, ...], places: Places, times: Numbers) -> dict[Quantity, Field]:
        with self.arithmetic.working():
            body = self.body(self.arithmetic)
            fields = _Attempts(self, quantities, places, times).run()
            result = {}
            for name in quantities:
                values, error = fields[name]
                result[name] = Field(values if name == "amount" else values[:, : len(places)], error)
            if "passed" in result:
                area = body.area(places.points(body))
                result["passed"] = Field(*(part * area for part in result["passed"]))
            return result

    def promise(self, name: Quantity) -> float:
        return scales.promise(name, self.digits, spare=2)


class _Attempts:
    """One evaluation: each attempt redoes, in a finer arithmetic, the times that are not yet good enough."""

    def __init__(self, method: Laplace, quantities: tuple[Quantity, ...], places: Places, times: Numbers) -> None:
        self.method, self.wanted, self.times = method, quantities, times
        self.quantities = quantities = tuple(dict.fromkeys(("u", *quantities)))  # every scale refers to that of u
        self.body = method.body(method.arithmetic)
        self.places, self.rounded = places + scales.probes(self.body, 3), times.astype(float)
        self.fields: dict[Quantity, Field] = {}
        self.sizes = {name: np.full(len(times), -np.inf) for name in quantities}
        self.errors = {name: np.full(len(times), np.inf) for name in quantities}
        self.past = np.full(len(times), -np.inf)  # the size of u at other times and places

    def run(self) -> dict[Quantity, Field]:
        ar, pending = self.method.arithmetic, np.arange(len(self.times))
        surveyed, last_error = False, math.inf
        while True:
            with suppress(OutOfPrecision, OverflowError):
                self._attempt(ar, pending)
            if self.method.rule and self.fields:
                return self.fields
            excess = self._excess()
            if (excess > 0).any() and not (ar is DOUBLES and self._is_small(excess)) and not surveyed:
                with suppress(OutOfPrecision, OverflowError):
                    self._survey(ar, np.flatnonzero(excess > 0))
                excess, surveyed = self._excess(), ar is not DOUBLES
            if not (pending := np.flatnonzero(excess > 0)).size:
                return self._checked()
            error = max(self.errors[name][pending].max() for name in self.wanted)
            stalled = error < math.inf and error > last_error - 3
            if stalled or self.method.rule or ar.bits > self.method.arithmetic.bits + _MOST_EXTRA_BITS:
                raise self._refusal(pending[0])
            # If the scale is still unknown, so is the precision that it takes: double it.
            missing = excess[pending].max() / math.log(2)
            ar, last_error = Balls(16 * math.ceil((ar.bits + 24 + min(missing, ar.bits)) / 16)), error

    def _attempt(self, ar: Arithmetic, rows: Array) -> None:
        method = self.method
        with ar.working():
            body = method.body(ar)
            inversion = Inversion(body, method.loads, self.times[rows], method.shift)
            for name, field in inversion.fields(method.responder, self.quantities, self.places, method.rule).items():
                self.sizes[name][rows], self.errors[name][rows] = scales.seen(body, field)
                values, error = map(method.arithmetic.binary, field)
                if ar is not DOUBLES and method.digits is None:
                    error = error + np.abs(values).max(axis=1, keepdims=True) * DOUBLES.tolerance
                if len(rows) == len(self.times):
                    self.fields[name] = Field(values, error)
                else:
                    self.fields[name].values[rows], self.fields[name].error[rows] = values, error

    def _excess(self) -> Array:
        """By time, the logarithm of the worst error over what is allowed."""
        of_u = np.maximum.accumulate(np.maximum(self.sizes["u"], self.past))
        of_u = np.maximum(of_u, min(_FAINT, of_u[-1] + _FAINT / 5))
        allowed = {name: scales.scale(self.body, name, self.sizes[name], of_u, self.rounded) for name in self.wanted}
        return np.max(
            [self.errors[name] - scale - self.method.promise(name) for name, scale in allowed.items()], axis=0
        )

    def _is_small(self, excess: Array) -> bool:
        return bool((excess > 0).sum() * (self.body.count + len(self.places)) <= _SMALL_JOB)

    def _survey(self, ar: Arithmetic, failing: Array) -> None:
        """Look for larger values of u than were asked for: elsewhere in the body, and earlier."""
        method, first = self.method, self.rounded[failing[0]]
        with ar.working():
            body = method.body(ar)
            signals = Inversion(body, method.loads, self.times[failing[:1]], method.shift).signals
            times = scales.earlier_times(body, method.loads, signals, first)
            spread = failing[np.linspace(0, len(failing) - 1, 6).astype(int)]
            times = np.unique(np.concatenate([times, self.rounded[spread]]))
            with suppress(AccuracyError, ProblemError):  # a survey that fails only leaves the scale as it was
                places = scales.hot_spots(body, method.loads, self.places, times[-1])
                field = Inversion(body, method.loads, times, method.shift).fields(
                    method.responder, ("u",), places, None
                )
                so_far = np.maximum.accumulate(scales.seen(body, field["u"])[0])
                self.past[failing] = so_far[np.searchsorted(times, self.rounded[failing], "right") - 1]

    def _checked(self) -> dict[Quantity, Field]:
        if self.method.digits is None:
            for name, field in self.fields.items():
                if (huge := np.flatnonzero(~np.isfinite(field.error))).size:
                    raise AccuracyError(
                        f"{name} at t = {shown(self.times[huge[0]])} is too large for doubles; ask for digits"
                    )
        return self.fields

    def _refusal(self, row: int) -> AccuracyError:
        start = f"the promised accuracy cannot be reached at t = {shown(self.times[row])}"
        for load in self.method.loads:
            for function in (load.signal, *load.profiles.values()):
                if isinstance(function, Sampled):
                    cure = "give it as a formula, declare its breakpoints, or ask for digits"
                    return AccuracyError(f"{place_of(load)}: {start} from samples of {function}; {cure}")
        return AccuracyError(f"{start}, where the data are singular or grow too fast; ask for another time")
