"""The points of a range { from, to, count, spacing }, evenly spaced in value or in logarithm."""

import sys
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ProblemError
from ..model.numbers import Known, Number, Numbers, number, numbers, symbolic
from ..numeric.bits import EXACT_DECIMALS_BELOW
from .sections import read_count, read_section, read_word

# The inner points of a logarithmic range are irrational. With this many digits beyond those of the
# answer, their rounding has no effect even where u changes 10^20 times faster than t. As many again
# cover the rounding in each of the steps from point to point.
SPARE_DIGITS = 25


@dataclass(frozen=True)
class Range:
    """`count` points from `first` to `last`. Its length is known before its points are made."""

    first: Number
    last: Number
    count: int
    is_logarithmic: bool

    def __len__(self) -> int:
        return self.count

    def points(self, digits: int) -> Numbers:
        """The exact points, or for a logarithmic range the inner ones to so many digits."""
        if self.is_logarithmic and self.count > 2:
            return _geometric_points(self.first, self.last, self.count, digits)
        first = symbolic(self.first)
        step = (symbolic(self.last) - first) / max(self.count - 1, 1)
        quick = _short_decimal_points(first, step, self.count)
        if quick is not None:
            return quick
        return numbers([first + index * step for index in range(self.count)], "the range")


def read_range(given: object, parameters: Known) -> Range:
    """The range that a section states."""
    required = ["from", "to", "count"]
    keys = read_section(given, [*required, "spacing"], required)
    first = number(keys["from"], "from", parameters)
    last = number(keys["to"], "to", parameters)
    count = read_count(keys["count"], "count", 1, limits.OUTPUT_ROWS, parameters)
    spacing = read_word(keys.get("spacing", "linear"), "spacing", ["linear", "log"])
    if count == 1 and first != last:
        raise ProblemError(
            "count = 1 cannot include both from and to; give a larger count, or a list"
        )
    lowest = min(float(first), float(last))
    if spacing == "log" and lowest <= 0:
        raise ProblemError(f"a log range cannot include {lowest:g}; make from and to positive")
    return Range(first, last, count, is_logarithmic=spacing == "log")


def _short_decimal_points(first: sp.Expr, step: sp.Expr, count: int) -> Numbers | None:
    """A fast path without SymPy, if all the points are decimals that doubles stand for exactly."""
    for power in range(sys.float_info.dig + 1):
        scale = 10**power
        start = first * scale
        stride = step * scale
        are_whole = start.is_Integer and stride.is_Integer
        if are_whole and abs(start) + abs(stride) * count < EXACT_DECIMALS_BELOW:
            return (int(start) + int(stride) * np.arange(count)) / float(scale)
    return None


def _geometric_points(first: Number, last: Number, count: int, digits: int) -> Numbers:
    """Work in decimal arithmetic, so that the 0.1 between 0.01 and 1 comes out exactly."""
    working_digits = digits + SPARE_DIGITS
    rounding = Context(prec=digits)
    inner = []
    with localcontext(Context(prec=working_digits)):
        point = _to_decimal(first, working_digits)
        ratio = (_to_decimal(last, working_digits) / point) ** (Decimal(1) / (count - 1))
        for _ in range(count - 2):
            point *= ratio
            inner.append(rounding.normalize(point))
    return numbers(np.array([first, *inner, last], dtype=object), "the range")


def _to_decimal(value: Number, digits: int) -> Decimal:
    return Decimal(str(sp.N(symbolic(value), digits)))
