"""The accuracy promise: more precision until it holds, or a refusal."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..errors import AccuracyError, shown
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity
from ..laplace.loads import loads_of
from ..laplace.places import Places, probes
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import (
    DOUBLES,
    Arithmetic,
    Balls,
    Floats,
    Indices,
    OutOfPrecision,
    bits_for,
)
from . import scales

_DIGITS_OF_DOUBLES = {"u": 12, "flux": 10, "passed": 12, "amount": 12, "trapped": 12}
_SPARE_DIGITS = 2  # beyond those asked for, left to the rounding of printing
_MOST_EXTRA_BITS = 2500  # enough to tell any scale down to the underflow from zero
_SPARE_BITS = 24  # beyond those that an attempt lacked, so that the next one seldom fails
_PROGRESS = (
    3  # e-folds by which more precision must lower the error; otherwise the data are what limits it
)
_FAINT = (
    -600.0
)  # ahead of an ordinary pulse, a scale below e^−600 ≈ 1e-260 is not worth leaving doubles for
_SMALL_JOB = (
    3000  # times × (layers + places) that cost less to redo precisely than to look into the past
)


class Accuracy(NamedTuple):
    """The digits asked for, if any, and the arithmetic that a method starts in and hands out its results in.

    No scale counts as less than the logarithm `least`, where smaller values are of no interest.
    """

    digits: int | None
    arithmetic: Arithmetic
    least: float = -math.inf
    is_certified: bool = False  # whether the errors of u and the flux are to be proven

    @classmethod
    def of(cls, digits: int | None, kind: Callable[[int], Arithmetic] = Balls) -> "Accuracy":
        """Doubles, or the digits in that kind of arithmetic."""
        return cls(digits, DOUBLES if digits is None else kind(bits_for(digits)))

    def with_digits(self, digits: int) -> "Accuracy":
        return self._replace(digits=digits, arithmetic=self.arithmetic.finer(bits_for(digits)))

    def allowed(self, name: Quantity) -> float:
        """The logarithm of the error allowed, relative to the quantity's scale."""
        return -math.log(10) * (
            self.digits + _SPARE_DIGITS if self.digits else _DIGITS_OF_DOUBLES[name]
        )


class Attempt(NamedTuple):
    """Fields with one error for each time, and the logarithm of a size that |u| is known to have reached before."""

    fields: dict[Quantity, Field]
    earlier: float = -math.inf


class AccurateMethod(ABC):
    """A `Method` that keeps the promise, by making attempts in ever finer arithmetics."""

    probed = 3  # layers in which every attempt also looks at the solution, for its scale
    truncation = 0.0  # the share of the promise that the method spends on terms left out

    def __init__(self, problem: Problem, accuracy: Accuracy) -> None:
        self.problem, self.accuracy, self.arithmetic = problem, accuracy, accuracy.arithmetic
        self.loads = loads_of(problem, accuracy.digits)
        self._bodies: dict[Arithmetic, Body] = {}

    def body(self, ar: Arithmetic) -> Body:
        if ar not in self._bodies:
            with ar.working():
                self._bodies[ar] = Body(self.problem, ar)
        return self._bodies[ar]

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        with self.arithmetic.working():
            fields = _Attempts(self, quantities, places, times).run()
        columns = {name: slice(None if name == "amount" else len(places)) for name in quantities}
        return {
            name: fields[name]._replace(values=fields[name].values[:, columns[name]])
            for name in quantities
        }

    @property
    def is_laborious(self) -> bool:
        """Whether more precision costs more than a survey does, however few values are asked for."""
        return bool(self.body(self.arithmetic).layers.flux_has_u.any())

    @abstractmethod
    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        """The quantities in the body's arithmetic, which may raise `OutOfPrecision`."""

    def survey(self, body: Body, places: Places, times: Numbers) -> Floats:
        """By time, the logarithm of a size that |u| has reached by then, from a closer look than an attempt takes."""
        return np.full(len(times), -np.inf)

    @abstractmethod
    def refusal(self, time: str) -> AccuracyError:
        """Why more precision does not help at this time, and what does."""


class _Attempts:
    """One evaluation: each attempt redoes, in a finer arithmetic, the times that are not yet good enough.

    Sizes and errors are natural logarithms here.
    """

    def __init__(
        self, method: AccurateMethod, wanted: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> None:
        self.method, self.wanted, self.times, self.first = method, wanted, times, method.arithmetic
        self.quantities = quantities = tuple(
            dict.fromkeys(("u", *wanted))
        )  # every scale refers to that of u
        self.body = method.body(self.first)
        self.places, self.rounded = places + probes(self.body, method.probed), times.astype(float)
        self.fields: dict[Quantity, Field] = {}
        self.sizes = {name: np.full(len(times), -np.inf) for name in quantities}
        self.errors = {name: np.full(len(times), np.inf) for name in quantities}
        self.past = np.full(len(times), -np.inf)  # the size of u at other times and places

    def run(self) -> dict[Quantity, Field]:
        ar, pending = self.first, np.arange(len(self.times))
        surveyed, last_error = False, math.inf
        while True:
            with suppress(OutOfPrecision, OverflowError), ar.working():
                self._attempt(ar, pending)
            excess = self._excess()
            failing = np.flatnonzero(excess > 0)
            is_small = (
                ar.is_double and len(failing) * (self.body.count + len(self.places)) <= _SMALL_JOB
            )
            if failing.size and not surveyed and (not is_small or self.method.is_laborious):
                with suppress(OutOfPrecision, OverflowError), ar.working():
                    found = self.method.survey(
                        self.method.body(ar), self.places, self.times[failing]
                    )
                    self.past[failing] = np.maximum(self.past[failing], found)
                excess, surveyed = self._excess(), not ar.is_double
            if not (pending := np.flatnonzero(excess > 0)).size:
                return self._finished()
            error = max(self.errors[name][pending].max() for name in self.wanted)
            if (
                last_error - _PROGRESS < error < math.inf
                or ar.bits > self.first.bits + _MOST_EXTRA_BITS
            ):
                raise self.method.refusal(shown(self.times[pending[0]]))
            # If the scale is still unknown, so is the precision that it takes: double it.
            missing = min(excess[pending].max() / math.log(2), ar.bits)
            ar, last_error = ar.finer(16 * math.ceil((ar.bits + _SPARE_BITS + missing) / 16)), error

    def _attempt(self, ar: Arithmetic, rows: Indices) -> None:
        body = self.method.body(ar)
        fields, earlier = self.method.attempt(body, self.quantities, self.places, self.times[rows])
        self.past = np.maximum(self.past, earlier)
        for name, field in fields.items():
            self.sizes[name][rows], self.errors[name][rows] = scales.seen(body, field)
            values, error = map(self.first.binary, field[:2])
            if self.first.is_double and not ar.is_double:
                error = error + np.abs(values).max(axis=1, keepdims=True) * self.first.tolerance
            if len(rows) == len(self.times):
                self.fields[name] = Field(values, error)
            else:
                self.fields[name].values[rows], self.fields[name].error[rows] = values, error

    def _allowed(self) -> dict[Quantity, Floats]:
        accuracy, of_u = (
            self.method.accuracy,
            np.maximum.accumulate(np.maximum(self.sizes["u"], self.past)),
        )
        of_u = np.maximum(of_u, min(_FAINT, of_u[-1] + _FAINT / 5))
        return {
            name: np.maximum(
                scales.scale(self.body, name, self.sizes[name], of_u, self.rounded), accuracy.least
            )
            + accuracy.allowed(name)
            for name in self.wanted
        }

    def _excess(self) -> Floats:
        """By time, the worst error over what is allowed."""
        left = math.log1p(-self.method.truncation)
        return np.max(
            [self.errors[name] - allowed - left for name, allowed in self._allowed().items()],
            axis=0,
        )

    def _finished(self) -> dict[Quantity, Field]:
        for name, allowed in self._allowed().items():
            self.fields[name] = self.fields[name]._replace(
                scale=allowed[:, None] - self.method.accuracy.allowed(name)
            )
            if self.method.truncation:
                self.fields[name].error[:, 0] += self.method.truncation * np.exp(
                    self.first.binary(allowed)
                )
        for name, field in self.fields.items() if self.first.is_double else ():
            if (huge := np.flatnonzero(~np.isfinite(field.error))).size:
                time = shown(self.times[huge[0]])
                raise AccuracyError(
                    f"{name} at t = {time} is too large for doubles; ask for digits"
                )
        return self.fields
