"""Every point of an interval at which a smooth function reaches a level.

The level is zero for a step, and any integer for a floor. The method is interval bisection.
Enclosures of the function and of its slope split the interval into parts with no crossing and parts
on which it is monotone, so none is missed. Newton's method then finds the crossing in each monotone
part. It runs at python-flint's current precision, on exact rational points.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import acb, arb, ctx, fmpq

from ..arithmetics import to_rational
from ..enclosures import interval, real_value
from ..enclosures.working import LOST_BITS
from .function_faults import no_value, too_many

# A function that encloses its values on a box.
Smooth: TypeAlias = Callable[[acb], acb]

_BISECTIONS_ALLOWED = 20  # for each crossing, and for each bit by which a point is narrowed
_MERGING_DISTANCE = 64  # in units of the resolution: crossings that are closer count as one


class Crossing(NamedTuple):
    """Within `radius` of `point` the function may reach a level, and may do so more than once."""

    point: fmpq
    radius: fmpq

    def joined(self, other: "Crossing") -> "Crossing":
        """This crossing, widened to take in the other."""
        reach = abs(other.point - self.point) + other.radius
        return Crossing(self.point, max(self.radius, reach))


def near_middle(low: fmpq, high: fmpq) -> fmpq:
    """A point near the middle, but not at it, since functions tend to misbehave at round points."""
    return low + (high - low) * fmpq(509, 1024)


def real_at(function: Smooth, point: fmpq | arb) -> arb:
    """The function's value at a point, or NaN if it has no finite real one."""
    return real_value(function(acb(point)))


def crossings(
    function: Smooth, slope: Smooth, start: fmpq, end: fmpq, every_integer: bool, most: int
) -> list[Crossing]:
    """Where the function reaches zero, or else `every_integer`, in increasing order.

    Points where it only touches a level, or is singular, are among them. More than `most` crossings
    raise a `FunctionFault`.
    """
    search = _Search(function, slope, start, end, every_integer, most)
    pending = [(start, end)]
    steps = 0
    while pending:
        low, high = pending.pop()
        steps += 1
        if steps > _BISECTIONS_ALLOWED * (most + ctx.prec) or len(search.found) > most:
            raise too_many(low, most)
        if not search.resolve(low, high):
            middle = near_middle(low, high)
            pending += [(middle, high), (low, middle)]
    return _merged(sorted(search.found))


class _Search:
    """The arguments of `crossings`, and the crossings that are `found` so far."""

    def __init__(
        self,
        function: Smooth,
        slope: Smooth,
        start: fmpq,
        end: fmpq,
        every_integer: bool,
        most: int,
    ) -> None:
        self.function = function
        self.slope = slope
        self.start = start
        self.end = end
        self.every_integer = every_integer
        self.most = most
        self.resolution = _resolution()
        self.found: list[Crossing] = []

    def resolve(self, low: fmpq, high: fmpq) -> bool:
        """Record all crossings from `low` to `high`, or return False if that takes a bisection."""
        box = interval(low, high)
        values = real_value(self.function(box))
        if values.is_finite():
            may_cross = values.contains_integer() if self.every_integer else values.contains(0)
            if not may_cross:
                return True
            slopes = real_value(self.slope(box))
            if slopes.is_finite() and not slopes.contains(0):
                self.found += self._monotone_crossings(low, high, slopes)
                return True

        # Near 0 no interval is narrow beside its position, so the whole length sets a floor.
        scale = max(abs(low), abs(high), (self.end - self.start) * self.resolution)
        if high - low <= self.resolution * scale:
            self.found.append(self._possible_crossing(low, high))
            return True
        if not values.is_finite():
            self._require_a_value(low, high)
        return False

    def _value(self, point: fmpq | arb) -> arb:
        return real_at(self.function, point)

    def _monotone_crossings(self, low: fmpq, high: fmpq, slopes: arb) -> list[Crossing]:
        levels = _levels_between(self._value(low), self._value(high), self.every_integer)
        if levels.stop - levels.start > self.most:  # `len` would overflow
            raise too_many(high, self.most)
        return [_root(self.function, self.slope, slopes, level, low, high) for level in levels]

    def _possible_crossing(self, low: fmpq, high: fmpq) -> Crossing:
        """An interval that is too narrow to bisect, as one crossing."""
        if low == self.start:
            point = low
        elif high == self.end:
            point = high
        else:
            point = _short_decimal(near_middle(low, high), high - low)
        return Crossing(point, max(point - low, high - point))

    def _require_a_value(self, low: fmpq, high: fmpq) -> None:
        """A function that fails at two points lacks values on an interval, not just at a pole."""
        middle = near_middle(low, high)
        if not any(self._value(point).is_finite() for point in (middle, near_middle(low, middle))):
            raise no_value(self._value, self.start, middle)


def _resolution() -> fmpq:
    """The relative distance to which a crossing can be placed at the current precision."""
    return fmpq(1, 2 ** (ctx.prec - LOST_BITS))


def _levels_between(first: arb, last: arb, every_integer: bool) -> range:
    """The levels that a monotone function may reach between these values."""
    lowest = min(first.lower(), last.lower())
    highest = max(first.upper(), last.upper())
    if every_integer:
        return range(int(lowest.fmpq().ceil()), int(highest.fmpq().floor()) + 1)
    return range(1) if lowest <= 0 <= highest else range(0)


def _merged(found: list[Crossing]) -> list[Crossing]:
    """Sorted crossings, with those that cannot be told apart made one."""
    merged = found[:1]
    nearness = _MERGING_DISTANCE * _resolution()
    for crossing in found[1:]:
        if crossing.point - merged[-1].point > nearness * abs(crossing.point):
            merged.append(crossing)
        else:
            merged[-1] = merged[-1].joined(crossing)
    return merged


def _root(
    function: Smooth, slope: Smooth, slopes: arb, level: int, low: fmpq, high: fmpq
) -> Crossing:
    """Where the function reaches the level. `slopes` encloses its slope from `low` to `high`."""

    def residual(point: fmpq | arb) -> arb:
        return function(acb(point)).real - level

    # Newton's method would never land exactly on these, and at 0 its relative test would not end.
    likely = [low, high, fmpq(0)] if low < 0 < high else [low, high]
    root = next((point for point in likely if residual(point).contains(0)), None)
    if root is None:
        root = _newton(residual, slope, arb(low), arb(high), is_rising=bool(slopes > 0))
    # By the mean value theorem, the true root is no further away than this.
    radius = residual(root).abs_upper() / slopes.abs_lower()
    if radius < high - low:
        return Crossing(root, radius.upper().fmpq())
    return Crossing(root, high - low)


def _newton(
    function: Callable[[arb], arb], slope: Smooth, left: arb, right: arb, is_rising: bool
) -> fmpq:
    """Newton's method, which bisects when a step would leave the bracket."""
    resolution = _resolution()
    point = ((left + right) / 2).mid()
    for _ in range(4 * ctx.prec):
        residual = function(point)
        if residual.contains(0):
            break
        if (residual > 0) == is_rising:
            right = point
        else:
            left = point
        step = (residual / slope(acb(point)).real).mid()
        point = (point - step).mid()
        if abs(step) <= resolution * abs(point):
            break
        if not left <= point <= right:
            point = ((left + right) / 2).mid()
    return _short_decimal(point.fmpq(), resolution * abs(point.fmpq()))


def _short_decimal(point: fmpq, uncertainty: fmpq) -> fmpq:
    """A decimal of up to 17 digits within the uncertainty, or else the point itself.

    So the switch of Heaviside(t − 0.1) lies exactly at a time 0.1 that the user asks for.
    """
    if abs(point) <= uncertainty:
        return fmpq(0)
    decimal = to_rational(float(point), 0)
    return decimal if abs(decimal - point) <= uncertainty else point
