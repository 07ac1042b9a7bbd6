"""The change of variables in which a fit searches.

Parameters may be of any size, and a first guess may be off by decades. So each parameter p is
written in terms of a coordinate z, which is 0 at the start:

    p = start·exp(z)             if p must keep its sign, as a diffusivity must;
    p = scale·sinh(z + shift)    if p may reach or cross 0, as a rate of decay may.

The second map is linear within `scale` of 0, and exponential beyond. In both, a step of 1 in z
changes a large p by a factor of e.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...errors import ProblemError, shown
from ...model.arguments import plain
from ...model.numbers import is_infinity, number
from ...model.problem import Problem
from ...numeric.enclosures import rounded
from .parameter_size import typical_size
from .reading_sets import ReadingSets

# A parameter's typical size over the `scale` of its sinh map. The map is then still logarithmic
# for a value ten times below the first guess.
_SIZE_OVER_SCALE = 20


class Coordinate(NamedTuple):
    """The map from z to one parameter.

    Attributes
    ----------
    name, start
        The parameter, and its value at z = 0.
    scale
        The scale of the sinh map, or None for the exponential map.
    low, high
        The parameter's bounds, which may be infinite.
    """

    name: str
    start: float
    scale: float | None
    low: float
    high: float

    def value(self, z: float) -> float:
        """Return the parameter. Rounding neither moves the start nor breaks a bound."""
        if z == 0:
            return self.start
        if self.scale is None:
            value = self.start * math.exp(z)
        else:
            value = self.scale * math.sinh(z + math.asinh(self.start / self.scale))
        return min(max(value, self.low), self.high)

    def slope(self, z: float) -> float:
        """Return dp/dz."""
        if self.scale is None:
            return self.start * math.exp(z)
        return self.scale * math.cosh(z + math.asinh(self.start / self.scale))

    @property
    def bounds(self) -> list[float]:
        """The least and the greatest z."""
        return sorted([self._inverse(self.low), self._inverse(self.high)])

    def _inverse(self, value: float) -> float:
        if self.scale is not None:
            return math.asinh(value / self.scale) - math.asinh(self.start / self.scale)
        ratio = value / self.start
        return math.log(ratio) if ratio > 0 else -math.inf


def coordinates(problem: Problem, vary: object, data: ReadingSets) -> list[Coordinate]:
    """Return a coordinate for each parameter in the argument `vary` of `fit`."""
    requests = _names_and_bounds(vary)
    if not requests:
        raise ProblemError(f'vary must name the parameters to fit, as in ["D"]; got {shown(vary)}')
    names = [problem.parameters.named(name) for name, _ in requests]
    for name in names:
        if names.count(name) > 1:
            raise ProblemError(f"vary names {name} twice; remove one")
        if all(name in each.set for each in data.sets):
            raise ProblemError(
                f"{name} cannot be varied, as every set of readings fixes it; "
                "take it out of vary or out of set"
            )
        _check_not_in_columns(problem, name, data)
    return [
        _coordinate(problem, name, bounds, data)
        for name, (_, bounds) in zip(names, requests, strict=True)
    ]


def _check_not_in_columns(problem: Problem, name: str, data: ReadingSets) -> None:
    """Numbers that were computed from a parameter as their file was read cannot follow it."""
    for label, each, experiment in zip(
        data.labels, data.sets, data.experiments(problem), strict=True
    ):
        if name not in each.set and name in experiment.parameters.needed_for(each._fixed):
            raise ProblemError(
                f"{name} cannot be varied, as it went into a formula of the columns of {label}, "
                "which are read only once; use it in the quantity or in the problem instead"
            )


def _names_and_bounds(vary: object) -> list[tuple[object, object]]:
    if isinstance(vary, str):
        return [(vary, None)]
    if isinstance(vary, Mapping):
        return list(vary.items())
    if np.iterable(vary):
        return [(name, None) for name in vary]
    return []


def _coordinate(problem: Problem, name: str, bounds: object, data: ReadingSets) -> Coordinate:
    start = rounded(problem.parameters[name])
    low, high = _checked_bounds(name, bounds)
    if math.isinf(start) or not low <= start <= high:
        raise ProblemError(
            f"{name} starts at {start:g}, outside its bounds {low:g} to {high:g}; "
            "start it within them"
        )

    scale = typical_size(problem, name, data) / _SIZE_OVER_SCALE
    may_be_negative = start < 0 or _is_valid(problem, name, -scale, data)
    may_be_positive = start > 0 or _is_valid(problem, name, scale, data)
    if start != 0 and not (may_be_negative and may_be_positive):
        return Coordinate(name, start, None, low, high)

    if not may_be_negative:
        low = max(low, 0)
    if not may_be_positive:
        high = min(high, 0)
    if low == high:
        raise ProblemError(
            f"{name} can have no other value than {start:g}; widen its bounds, or do not vary it"
        )
    return Coordinate(name, start, scale, low, high)


def _is_valid(problem: Problem, name: str, value: float, data: ReadingSets) -> bool:
    """Whether every experiment accepts this value of the parameter."""
    try:
        data.experiments(problem.subs(**{name: value}))
    except ProblemError:
        return False
    return True


def _checked_bounds(name: str, given: object) -> tuple[float, float]:
    if given is None:
        return -math.inf, math.inf
    plain(given, f"the pair of bounds of {name}")
    pair = list(given) if np.iterable(given) and not isinstance(given, str) else []
    if len(pair) != 2:
        raise ProblemError(
            f"the bounds of {name} must be a pair (low, high), with None for no bound; "
            f"got {shown(given)}"
        )

    low = -math.inf
    if pair[0] is not None and not is_infinity(str(pair[0]).removeprefix("-")):
        low = rounded(number(pair[0], f"a bound of {name}"))
    high = math.inf
    if pair[1] is not None and not is_infinity(pair[1]):
        high = rounded(number(pair[1], f"a bound of {name}"))
    if low >= high:
        raise ProblemError(
            f"the bounds of {name} are {low:g} and {high:g}; put the lower one first"
        )
    return low, high
