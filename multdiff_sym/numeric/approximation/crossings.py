"""Every point of an interval at which a smooth function reaches zero, or a whole number.

Enclosures of the function and its slope split the interval into parts with no crossing and parts on which it is
monotone, so none is missed. Runs at python-flint's current precision, on exact rational points.
"""

from collections.abc import Callable
from itertools import pairwise

from flint import acb, arb, ctx, fmpq

from ..arithmetics import to_rational
from ..enclosures import interval, real_value

Smooth = Callable[[acb], acb]

_STEPS = 20  # halvings allowed for each crossing, and for each bit by which a single point must be narrowed down
_BLURRED_BITS = 24  # that a function's own rounding may take from the position of a crossing
_SAME = 64  # blurs within which two crossings are one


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
    return FunctionFault(bad if bad - good < abs(bad) / 1000 else good, "has no finite real value", "correct it there")


def too_many(point: object, most: int) -> FunctionFault:
    """The report for a function that needs more pieces than the limit."""
    return FunctionFault(point, f"needs more than {most:,} pieces", "ask for a shorter range, or smooth it")


def inside(low: fmpq, high: fmpq) -> fmpq:
    """A point near the middle that is no round fraction of the interval, since functions misbehave at round ones."""
    return low + (high - low) * fmpq(509, 1024)


def crossings(function: Smooth, slope: Smooth, start: fmpq, end: fmpq, every_integer: bool, most: int) -> list[fmpq]:
    """The crossings in increasing order. Points where the function only touches, or is singular, are among them."""
    blur = fmpq(1, 2 ** (ctx.prec - _BLURRED_BITS))

    def value(point: arb) -> arb:
        return real_value(function(acb(point)))

    found: list[fmpq] = []
    pending, steps = [(start, end)], 0
    while pending:
        low, high = pending.pop()
        steps += 1
        if steps > _STEPS * (most + ctx.prec) or len(found) > most:
            raise too_many(low, most)
        box, middle = interval(low, high), inside(low, high)
        span = real_value(function(box))
        if span.is_finite() and not (span.contains_integer() if every_integer else span.contains(0)):
            continue
        if span.is_finite() and not real_value(slope(box)).contains(0) and slope(box).is_finite():
            first, last = value(arb(low)), value(arb(high))
            reached = first.union(last)
            levels = range(int(reached.lower().ceil().unique_fmpz()), int(reached.upper().floor().unique_fmpz()) + 1)
            if every_integer and levels.stop - levels.start > most:
                raise too_many(high, most)
            for level in levels if every_integer else [0] * (0 in levels):
                if not ((first > level and last > level) or (first < level and last < level)):
                    found.append(_root(function, slope, level, low, high, bool(last.mid() > first.mid()), blur))
        elif high - low <= blur * max(abs(low), abs(high), (end - start) * blur):
            found.append(low if low == start else high if high == end else _plain(middle, high - low))
        elif not span.is_finite() and not any(value(arb(p)).is_finite() for p in (middle, inside(low, middle))):
            raise no_value(value, start, middle)
        else:
            pending += [(middle, high), (low, middle)]
    found.sort()
    return found[:1] + [p for before, p in pairwise(found) if p - before > _SAME * blur * abs(p)]


def _root(function: Smooth, slope: Smooth, level: int, low: fmpq, high: fmpq, rising: bool, blur: fmpq) -> fmpq:
    """Newton's method, kept inside the bracket."""
    for edge in (low, high):
        if (function(acb(edge)).real - level).contains(0):
            return edge
    left, right = arb(low), arb(high)
    point = ((left + right) / 2).mid()
    for _ in range(4 * ctx.prec):
        excess = function(acb(point)).real - level
        if excess.contains(0):
            break
        left, right = (left, point) if (excess > 0) == rising else (point, right)
        step = (excess / slope(acb(point)).real).mid()
        point = (point - step).mid()
        if abs(step) <= blur * (abs(point) + arb(high - low) * blur):
            break
        if not left < point < right:
            point = ((left + right) / 2).mid()
    return _plain(point.fmpq(), blur * (abs(point.fmpq()) + (high - low) * blur))


def _plain(point: fmpq, uncertainty: fmpq) -> fmpq:
    """The short decimal that the point stands for, if there is one."""
    decimal = fmpq(0) if abs(point) <= uncertainty else to_rational(float(point), 0)
    return decimal if abs(decimal - point) <= uncertainty else point
