"""Every point of an interval at which a smooth function reaches zero, or a whole number.

The method is interval bisection. Enclosures of the function and of its slope split the interval
into parts with no crossing and parts on which it is monotone, so none is missed. Newton's method
then finds the crossing in each monotone part. It runs at python-flint's current precision, on exact
rational points.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from ..arithmetics import to_rational
from ..enclosures import interval, real_value

Smooth = Callable[[acb], acb]

_STEPS = 20  # halvings allowed for each crossing, and for each bit that a point is narrowed by
_LOST_BITS = 24  # that a function's own rounding may take from the position of a crossing


class Crossing(NamedTuple):
    """Within `radius` of `point` the function may reach a level, and may do so more than once."""

    point: fmpq
    radius: fmpq

    def joined(self, other: "Crossing") -> "Crossing":
        """This crossing, widened to take in the other."""
        reach = abs(other.point - self.point) + other.radius
        return Crossing(self.point, max(self.radius, reach))


class FunctionFault(ArithmeticError):
    """Something is wrong with a function near `point`; whoever knows its name reports it."""

    def __init__(self, point: object, what: str, cure: str) -> None:
        super().__init__(what)
        self.point, self.what, self.cure = point, what, cure


def no_value(function: Callable[[arb], arb], good: fmpq, bad: fmpq) -> FunctionFault:
    """The report for a function that fails at `bad`, moved back to where the failure begins."""
    for _ in range(40):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if function(arb(middle)).is_finite() else (good, middle)
    return FunctionFault(
        bad if bad - good < abs(bad) / 1000 else good,
        "has no finite real value",
        "correct it there",
    )


def too_many(point: object, most: int) -> FunctionFault:
    """The report for a function that needs more pieces than the limit."""
    return FunctionFault(
        point, f"needs more than {most:,} pieces", "ask for a shorter range, or smooth it"
    )


def inside(low: fmpq, high: fmpq) -> fmpq:
    """A point near the middle that is no round fraction of the interval, since functions misbehave at round ones."""
    return low + (high - low) * fmpq(509, 1024)


def crossings(
    function: Smooth, slope: Smooth, start: fmpq, end: fmpq, every_integer: bool, most: int
) -> list[Crossing]:
    """The crossings in increasing order.

    Points where the function only touches a level, or is singular, are among them.
    """
    resolution = _resolution()

    def value(point: fmpq | arb) -> arb:
        return real_value(function(acb(point)))

    found: list[Crossing] = []
    pending = [(start, end)]
    steps = 0
    while pending:
        low, high = pending.pop()
        steps += 1
        if steps > _STEPS * (most + ctx.prec) or len(found) > most:
            raise too_many(low, most)
        box = interval(low, high)
        span = real_value(function(box))
        if span.is_finite() and not (
            span.contains_integer() if every_integer else span.contains(0)
        ):
            continue

        middle = inside(low, high)
        slopes = real_value(slope(box)) if span.is_finite() else span
        if slopes.is_finite() and not slopes.contains(0):
            levels = _levels_between(value(low), value(high), every_integer)
            if levels.stop - levels.start > most:
                raise too_many(high, most)
            found += [_root(function, slope, slopes, level, low, high) for level in levels]
        elif high - low <= resolution * max(abs(low), abs(high), (end - start) * resolution):
            point = low if low == start else high if high == end else _plain(middle, high - low)
            found.append(Crossing(point, max(point - low, high - point)))
        elif not any(
            each.is_finite() for each in (span, value(middle), value(inside(low, middle)))
        ):
            raise no_value(value, start, middle)
        else:
            pending += [(middle, high), (low, middle)]
    return _merged(sorted(found))


def _resolution() -> fmpq:
    """The relative distance to which a crossing can be placed at the current precision."""
    return fmpq(1, 2 ** (ctx.prec - _LOST_BITS))


def _levels_between(first: arb, last: arb, every_integer: bool) -> range:
    """The levels that a monotone function may reach between these values."""
    lowest = min(first.lower(), last.lower())
    highest = max(first.upper(), last.upper())
    if not every_integer:
        return range(1 if lowest <= 0 <= highest else 0)
    return range(int(lowest.fmpq().ceil()), int(highest.fmpq().floor()) + 1)


def _merged(found: list[Crossing]) -> list[Crossing]:
    """Sorted crossings, with those that cannot be told apart made one."""
    merged = found[:1]
    nearness = 64 * _resolution()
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

    def excess(point: fmpq | arb) -> arb:
        return function(acb(point)).real - level

    likely = [low, high, fmpq(0)] if low < 0 < high else [low, high]
    root = next((point for point in likely if excess(point).contains(0)), None)
    if root is None:
        root = _newton(excess, slope, arb(low), arb(high), is_rising=bool(slopes > 0))
    # By the mean value theorem, the true root is no further away than this.
    radius = excess(root).abs_upper() / slopes.abs_lower()
    return Crossing(root, radius.upper().fmpq() if radius < high - low else high - low)


def _newton(
    excess: Callable[[arb], arb], slope: Smooth, left: arb, right: arb, is_rising: bool
) -> fmpq:
    """Newton's method, which bisects when a step would leave the bracket."""
    resolution = _resolution()
    point = ((left + right) / 2).mid()
    for _ in range(4 * ctx.prec):
        residual = excess(point)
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
    return _plain(point.fmpq(), resolution * abs(point.fmpq()))


def _plain(point: fmpq, uncertainty: fmpq) -> fmpq:
    """The short decimal that the point stands for, if there is one."""
    decimal = fmpq(0) if abs(point) <= uncertainty else to_rational(float(point), 0)
    return decimal if abs(decimal - point) <= uncertainty else point
