"""The coordinates in which parameters of any size are searched for. Each starts at 0, and a step of 1 is a factor e."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...errors import ProblemError, shown
from ...model.arguments import plain
from ...model.numbers import is_infinity, number
from ...model.problem import Problem
from ...numeric.enclosures import rounded
from ..varied_parameter import size_of
from .readings import Readings

_KNEE = 20  # a parameter that may change its sign is searched for linearly within its size over this of 0


class Coordinate(NamedTuple):
    """A parameter is start·exp(z) if it must keep its sign, and else knee·sinh(z + shift)."""

    name: str
    start: float
    knee: float | None
    low: float
    high: float

    def value(self, z: float) -> float:
        found = self.knee * math.sinh(z + self._shift) if self.knee else self.start * math.exp(z)
        return min(max(found, self.low), self.high) if z else self.start

    def slope(self, z: float) -> float:
        return self.knee * math.cosh(z + self._shift) if self.knee else self.start * math.exp(z)

    @property
    def bounds(self) -> list[float]:
        """The least and the greatest z."""
        if self.knee:
            return [math.asinh(bound / self.knee) - self._shift for bound in (self.low, self.high)]
        ratios = sorted(bound / self.start for bound in (self.low, self.high))
        return [math.log(ratio) if ratio > 0 else -math.inf for ratio in ratios]

    @property
    def _shift(self) -> float:
        return math.asinh(self.start / (self.knee or math.inf))


def coordinates(problem: Problem, vary: Any, data: Readings) -> list[Coordinate]:
    """One for each name, from a list of names or from a mapping of names to bounds."""
    vary = [vary] if isinstance(vary, str) else vary
    if not np.iterable(vary) or not (vary := vary if isinstance(vary, Mapping) else list(vary)):
        raise ProblemError(f'vary must name the parameters to fit, as in ["D"]; got {shown(vary)}')
    names = [problem.parameters.named(name) for name in vary]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ProblemError(f"vary names {twice[0]} twice; remove one")
    bounds = vary.values() if isinstance(vary, Mapping) else [None] * len(names)
    return [_coordinate(problem, *pair, data) for pair in zip(names, bounds, strict=True)]


def _coordinate(problem: Problem, name: str, bounds: Any, data: Readings) -> Coordinate:
    start, (low, high) = rounded(problem.parameters[name]), _bounds(name, bounds)
    if not (low <= start <= high and start < math.inf):
        raise ProblemError(
            f"{name} starts at {start:g}, outside its bounds {low:g} to {high:g}; start it within them"
        )
    size = size_of(problem, name, "u", np.unique(data.places(problem)[0]))
    signs = [
        sign for sign in (-1, 1) if sign * start > 0 or _admits(problem, name, sign * size / _KNEE)
    ]
    if start and len(signs) == 1:
        return Coordinate(name, start, None, low, high)
    low, high = low if -1 in signs else max(low, 0), high if 1 in signs else min(high, 0)
    if low == high:
        raise ProblemError(
            f"{name} can have no other value than {start:g}; widen its bounds, or do not vary it"
        )
    return Coordinate(name, start, size / _KNEE, low, high)


def _bounds(name: str, given: Any) -> tuple[float, float]:
    pair = (None, None) if given is None else plain(given, f"the pair of bounds of {name}")
    if isinstance(pair, str) or not np.iterable(pair) or len(pair := list(pair)) != 2:
        raise ProblemError(
            f"the bounds of {name} must be a pair (low, high), with None for no bound; got {shown(given)}"
        )
    low, high = (
        sign * math.inf
        if bound is None or is_infinity(str(bound).removeprefix("-" * (sign < 0)))
        else rounded(number(bound, f"a bound of {name}"))
        for bound, sign in zip(pair, (-1, 1), strict=True)
    )
    if not low < high:
        raise ProblemError(
            f"the bounds of {name} are {low:g} and {high:g}; put the lower one first"
        )
    return low, high


def _admits(problem: Problem, name: str, value: float) -> bool:
    with suppress(ProblemError):
        return bool(problem.subs(**{name: value}))
    return False
