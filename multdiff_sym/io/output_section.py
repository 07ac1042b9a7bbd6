"""The [output] section of a problem file: when and where the answer is wanted."""

import re
import unicodedata
from decimal import Context, Decimal, localcontext
from math import inf
from typing import NamedTuple

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ProblemError, located, shown
from ..model.numbers import Known, Number, Numbers, number, numbers, symbolic
from ..model.problem import Problem, in_numbers
from .sections import count, section, word

_POINTS_PER_LAYER = 21
# A logarithmic range's inner points are irrational. With this many digits beyond those of the answer, their rounding
# stays unseen even where u changes 10^20 times faster than t.
_SPARE_DIGITS = 25


class Output(NamedTuple):
    """Exact times, and either exact positions or a number of evenly spaced points in each layer."""

    times: Numbers
    positions: Numbers | None
    points_per_layer: int | None


def output(given: object, problem: Problem, digits: int | None) -> Output:
    """What the section asks for, good for an answer of so many digits."""
    if given is None:
        raise ProblemError("the section is missing; add [output] with times = [...]")
    problem, known = in_numbers(problem), problem.parameters.known
    keys = section(given, ("times", "points_per_layer", "positions"), required=("times",))
    if "positions" in keys and "points_per_layer" in keys:
        raise ProblemError("both positions and points_per_layer are given; remove one")
    if "positions" not in keys and inf in (
        problem.layers[0].thickness,
        problem.layers[-1].thickness,
    ):
        raise ProblemError("an infinite layer has no evenly spaced points; give positions = [...]")
    precision = (digits or 16) + _SPARE_DIGITS
    with located("times"):
        times = _axis(keys["times"], known)
    if "positions" in keys:
        with located("positions"):
            positions = _axis(keys["positions"], known)
        _check_rows(len(times), len(positions))
        wanted = Output(_points(times, precision), _points(positions, precision), None)
    else:
        points = count(
            keys.get("points_per_layer", _POINTS_PER_LAYER),
            "points_per_layer",
            2,
            limits.OUTPUT_ROWS,
            known,
        )
        _check_rows(len(times), points * len(problem.layers))
        wanted = Output(_points(times, precision), None, points)
    if (negative := wanted.times[wanted.times.astype(float) < 0]).size:
        raise ProblemError(f"times: {float(negative[0]):g} is negative; time starts at 0")
    return wanted


def names_in_output(given: object) -> set[str]:
    """The words of the section's formulas, among which are the parameters that it uses."""
    if isinstance(given, dict | list):
        return set().union(
            *map(names_in_output, given.values() if isinstance(given, dict) else given)
        )
    return (
        set(re.findall(r"[^\W\d]\w*", unicodedata.normalize("NFKC", given)))
        if isinstance(given, str)
        else set()
    )


class _Range:
    """{ from, to, count, spacing }, whose size is known before its points are made."""

    def __init__(self, given: object, known: Known) -> None:
        keys = section(given, ("from", "to", "count", "spacing"), required=("from", "to", "count"))
        self.first, self.last = number(keys["from"], "from", known), number(keys["to"], "to", known)
        self.count = count(keys["count"], "count", 1, limits.OUTPUT_ROWS, known)
        self.spacing = word(keys.get("spacing", "linear"), "spacing", ("linear", "log"))
        if self.count == 1 and self.first != self.last:
            raise ProblemError(
                "count = 1 cannot include both from and to; give a larger count, or a list"
            )
        if self.spacing == "log" and (lowest := min(float(self.first), float(self.last))) <= 0:
            raise ProblemError(f"a log range cannot include {lowest:g}; make from and to positive")

    def __len__(self) -> int:
        return self.count


def _axis(given: object, known: Known) -> _Range | Numbers:
    if isinstance(given, dict):
        return _Range(given, known)
    items = given if isinstance(given, list) else [given]
    if not items:
        raise ProblemError("the list is empty; give at least one number")
    if nested := [item for item in items if isinstance(item, list | dict)]:
        raise ProblemError(
            f"a list holds plain numbers, got {shown(nested[0])}; give one list or one range"
        )
    return numbers(np.array(items, dtype=object), "the list", known)


def _check_rows(times: int, positions: int) -> None:
    if times * positions > limits.OUTPUT_ROWS:
        raise ProblemError(
            f"{times:,} times at {positions:,} positions pass the limit of {limits.OUTPUT_ROWS:,} rows; ask for fewer"
        )


def _points(axis: _Range | Numbers, precision: int) -> Numbers:
    if not isinstance(axis, _Range):
        return axis
    if axis.spacing == "log" and axis.count > 2:
        return _geometric(axis.first, axis.last, axis.count - 1, precision)
    first = symbolic(axis.first)
    step = (symbolic(axis.last) - first) / max(axis.count - 1, 1)
    for scale in (
        10**power for power in range(23)
    ):  # the powers of ten that a double holds exactly
        start, stride = first * scale, step * scale
        if (
            start.is_Integer
            and stride.is_Integer
            and abs(start) + abs(stride) * axis.count < 10**15
        ):
            return (int(start) + int(stride) * np.arange(axis.count)) / float(
                scale
            )  # decimals of at most 15 digits
    return numbers([first + k * step for k in range(axis.count)], "the range")


def _geometric(first: Number, last: Number, steps: int, precision: int) -> Numbers:
    """Points that are short decimals, such as the 0.1 between 0.01 and 1, come out exactly."""
    working = precision + 15  # covers one rounding in each of the most steps that the limits allow
    with localcontext(Context(prec=working)):
        point, end = (Decimal(str(sp.N(symbolic(value), working))) for value in (first, last))
        ratio = (end / point) ** (Decimal(1) / steps)
        rounding = Context(prec=precision)
        inner = [rounding.normalize(point := point * ratio) for _ in range(steps - 1)]
    return numbers(np.array([first, *inner, last], dtype=object), "the range")
