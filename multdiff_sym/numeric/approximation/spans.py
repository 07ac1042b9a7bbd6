"""What `fitting.fit` takes and returns, and the records that its parts share."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from flint import acb, arb, fmpq


class Sampler(Protocol):
    """A real function of one variable, as the fit sees it.

    A formula can be enclosed on an interval. A Python callable can only be sampled.

    Attributes
    ----------
    ulp
        The relative precision of a function that takes and returns doubles. It is 0 for one that
        follows python-flint's working precision.
    """

    ulp: float

    def values(self, points: list[arb]) -> list[arb]:
        """The value at each point, or NaN where there is no finite real one."""

    def enclosure(self, box: acb) -> acb | None:
        """A ball that holds all values on the box, or NaN if the function may not be analytic.

        None if the function can only be sampled.
        """

    def hidden_integral(self, low: fmpq, high: fmpq) -> arb:
        """A bound on the integral of any pulse between the points; 0 if it can only be sampled."""


class Span(NamedTuple):
    """An interval inside which the function has no switch, such as a step or a kink."""

    start: fmpq
    end: fmpq
    sampler: Sampler


class Panel(NamedTuple):
    """A polynomial that stands for the function from `start` to the start of the next panel."""

    start: fmpq
    coefficients: list[arb]  # of 1, ξ, ξ², …, where ξ runs from 0 to 1 across the panel
    error: arb  # an estimate of its systematic error
    noise: arb  # an estimate of its random error, which averages out in an integral


@dataclass(frozen=True)
class FitTarget:
    """The accuracy that one fit must reach."""

    origin: fmpq  # where the function begins
    marks: list[fmpq]  # the times at which answers are wanted, in order
    finest: fmpq | None  # the shortest length that matters, unless the marks set it
    bits: int  # of relative accuracy
    tolerance: fmpq  # 2^−bits
    precision: int  # python-flint's working precision, before any is added for a panel
    least_scale: arb  # the tolerance is relative to no smaller size than this
    most_growth: float  # by this factor Σ|coefficients| of a panel may exceed the function
    least_relative_width: fmpq  # a narrower panel cannot be halved on the arithmetic's line

    def shortest_length(self, default: fmpq) -> fmpq:
        """`finest`, or the default if there is none."""
        return self.finest if self.finest else default


@dataclass
class Candidate:
    """An interval that will either become a panel or be halved."""

    span: Span
    low: fmpq
    high: fmpq
    mark_index: int  # of the first mark after `low`
    size: arb  # |f| at one point of the interval, before that mark
    log_integral: float  # the logarithm of a rough ∫|f|, up to that mark at most
    bits: int  # a working precision that resolves the interval and the function's cancellation
    parent: "Candidate | None"  # the interval of which this is a half
    noisy_halves: int = 0  # how many of its two halves have shown loud noise

    @property
    def sampler(self) -> Sampler:
        return self.span.sampler

    @property
    def width(self) -> fmpq:
        return self.high - self.low

    def ancestors(self, most: float = math.inf) -> list["Candidate"]:
        """The parent, its parent and so on, up to `most` of them."""
        found: list[Candidate] = []
        ancestor = self.parent
        while ancestor is not None and len(found) < most:
            found.append(ancestor)
            ancestor = ancestor.parent
        return found
