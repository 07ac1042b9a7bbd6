"""Checks the values that the properties of a graded layer take between its edges.

The diffusivity, and the conductivity or the capacity, must be positive and finite on the closed
layer. The velocity and the decay must be finite. A jump on an edge counts by its limit from inside.
The rate of a reaction must be finite, and zero or positive.

A formula is checked by ball enclosures. A table is monotone between two rows, whatever its
interpolation, so its least value on a layer is that of a row or that at an edge.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from math import frexp

import numpy as np
import sympy as sp

from .. import limits
from ..errors import ProblemError, located
from ..numeric.approximation.function_faults import FunctionFault
from ..numeric.enclosures import (
    Evaluation,
    constant_ball,
    in_primitives,
    precision,
    real_value,
    rounded,
)
from ..numeric.expressions.positivity import check_values
from .formula import x
from .grading import is_graded, stated_properties, varies
from .layer import Layer
from .numbers import ULPS, symbolic
from .reaction import Reaction
from .table import Table, check_coverage, has_ends

_POSITIVE_PROPERTIES = ("diffusivity", "conductivity", "capacity")
# Enclosures cannot prove that a formula which touches zero stays above it. So a rate is refused
# where it is below zero by this fraction of the smallest of a few samples that is not zero.
_RATE_MARGIN = sp.Rational(1, 10**20)
_RATE_SAMPLES = 17


def check_property_values(layers: Sequence[Layer], edges: Sequence[sp.Expr]) -> None:
    """Refuse a property with a value that it may not have. The layers must be in numbers."""
    for index, layer in enumerate(layers):
        if not is_graded(layer):
            continue
        start, end = edges[index : index + 2]
        for key, value in stated_properties(layer).items():
            with located(f"layer {index + 1}"):
                if isinstance(value, Table):
                    _check_table(key, value, start, end)
                elif varies(value):
                    _check_formula(key, value, start, end)


def check_rates(
    reactions: Sequence[Reaction], layers: Sequence[Layer], edges: Sequence[sp.Expr]
) -> None:
    """Refuse a graded rate that is negative or not finite anywhere on a layer in which it acts."""
    for index, layer in enumerate(layers):
        start, end = edges[index : index + 2]
        for reaction in (*reactions, *layer.reactions):
            place = f"layer {index + 1}: reaction of {reaction.reactant} to {reaction.product}"
            with located(place):
                if isinstance(reaction.rate, Table):
                    _check_table("rate", reaction.rate, start, end)
                elif varies(reaction.rate):
                    _check_rate_formula(reaction.rate, start, end)


@lru_cache(maxsize=256)
def _check_rate_formula(formula: sp.Expr, start: sp.Expr, end: sp.Expr) -> None:
    _check_formula("rate", formula, start, end)
    margin = _RATE_MARGIN * _least_size(formula, start, end)
    try:
        check_values(formula + margin, x, start, end, positive=True)
    except FunctionFault as fault:
        position = rounded(start) if fault.point is None else float(fault.point)
        if fault.what in ("is zero", "is negative"):
            cure = "make it zero or positive on the whole layer"
            raise _refusal("rate", "becomes negative", position, cure) from None
        raise _refusal("rate", fault.what, position, fault.cure) from None


def _least_size(formula: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """A power of 2 near the smallest of some samples that is not 0, within the limits of size."""
    expression = in_primitives(formula)
    sizes = []
    with precision(128):
        for index in range(_RATE_SAMPLES):
            position = start + (end - start) * sp.Rational(index, _RATE_SAMPLES - 1)
            value = real_value(Evaluation({x: constant_ball(position)})(expression))
            if value.is_finite() and not value.contains(0):
                sizes.append(abs(float(value)))
    largest = 10.0**limits.MAGNITUDE
    size = np.clip(min(sizes, default=0.0), 1 / largest, largest)
    _, exponent = frexp(size)
    return sp.Integer(2) ** exponent


# The result is cached because the trials of a fit often leave a formula as it is.
@lru_cache(maxsize=256)
def _check_formula(key: str, formula: sp.Expr, start: sp.Expr, end: sp.Expr) -> None:
    try:
        check_values(formula, x, start, end, positive=key in _POSITIVE_PROPERTIES)
    except FunctionFault as fault:
        position = rounded(start) if fault.point is None else float(fault.point)
        raise _refusal(key, fault.what, position, fault.cure) from None


def _refusal(key: str, what: str, position: float, cure: str) -> ProblemError:
    """`what` says what is wrong with the property, such as "is negative"."""
    return ProblemError(f"{key} {what} at x = {position:.12g}; {cure}")


def _check_table(key: str, table: Table, start: sp.Expr, end: sp.Expr) -> None:
    if has_ends(table):
        first, last = map(rounded, table.points[[0, -1]].tolist())
        with located(key):
            check_coverage("x", first, last, rounded(start), rounded(end))
    if key not in (*_POSITIVE_PROPERTIES, "rate") or (_doubles(table.values) > 0).all():
        return
    for position, value in _extreme_values(table, start, end):
        if key == "rate" and value < 0:
            raise _refusal(key, "is negative", position, "make it zero or positive there")
        if key != "rate" and value <= 0:
            what = "is negative" if value < 0 else "is zero"
            raise _refusal(key, what, position, "make it positive there")


def _doubles(column: np.ndarray) -> np.ndarray:
    return column if column.dtype == float else np.array([rounded(entry) for entry in column])


def _extreme_values(table: Table, start: sp.Expr, end: sp.Expr) -> list[tuple[float, float]]:
    """The positions and values at both edges, and of the rows between them, from left to right."""
    points, values = _rows_around(table, start)
    low = rounded(start)
    high = rounded(end)
    first_inside = bisect_right(points, low)
    first_beyond = bisect_left(points, high)
    inside = slice(first_inside, first_beyond)
    rows = list(zip(points[inside], values[inside], strict=True))
    if table.interpolation == "step":
        return [(low, values[max(first_inside - 1, 0)]), *rows]
    at_start = _interpolated(table.interpolation, points, values, low)
    at_end = _interpolated(table.interpolation, points, values, high)
    return [(low, at_start), *rows, (high, at_end)]


def _rows_around(table: Table, start: sp.Expr) -> tuple[list[float], list[float]]:
    """All the rows. Of a periodic table, those of a few periods on each side of `start`."""
    values = _doubles(table.values).tolist()
    if table.period is None:
        return _doubles(table.points).tolist(), values
    period = symbolic(table.period)
    points = [symbolic(point) for point in table.points.tolist()]
    last_row_repeats_first = rounded((points[-1] - points[0]) / period) > 1 - 2 * ULPS
    if last_row_repeats_first:
        del points[-1], values[-1]
    cycle = int(np.floor(rounded((start - points[0]) / period)))
    # These hold a whole period of the layer, and the rows that interpolation needs on both sides.
    cycles = range(cycle - 2, cycle + 4)
    repeated = [rounded(point + each * period) for each in cycles for point in points]
    return repeated, values * len(cycles)


def _interpolated(
    interpolation: str, points: list[float], values: list[float], position: float
) -> float:
    """The value at a position, or that of the nearest row beyond the table's ends.

    It is 0 if it cannot be told from zero in doubles.
    """
    after = bisect_left(points, position)
    if after == len(points):
        return values[-1]
    if after == 0 or points[after] == position:
        return values[after]
    if interpolation == "linear":
        value = np.interp(position, points, values)
    else:
        # Imported here, as it is slow to load and seldom needed.
        from scipy.interpolate import PchipInterpolator

        value = PchipInterpolator(points, values)(position)
    before = after - 1
    rise = abs(values[after] - values[before])
    # The positions are rounded, and the slope turns their error into one of the value.
    largest_position = max(abs(points[before]), abs(points[after]))
    rounding = 4 * ULPS * rise * largest_position / (points[after] - points[before])
    may_be_zero = min(values[before], values[after]) <= 0 and abs(value) <= rounding
    return 0.0 if may_be_zero else float(value)
