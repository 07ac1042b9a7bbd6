"""Tabulated data: a boundary function or source in t, or a profile or property in x."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import cast

import numpy as np

from .. import limits
from ..errors import ProblemError, shown
from ..threads import exclusively
from .argument_types import NumberLike, NumbersLike
from .arguments import choice, plain
from .numbers import OPEN, ULPS, Number, Numbers, is_open, numbers, positive, symbolic
from .representation import call_text, without_defaults

INTERPOLATIONS = ("linear", "step", "pchip")

# Relative to the largest value. Two values that differ by less are equal but for rounding, as are
# sin(0) and sin(2π) in doubles.
_SAME_VALUE = 1e-14


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Table:
    """A function that is given by its values at increasing times or positions.

    The interpolant is taken as the exact data of the problem.

    Parameters
    ----------
    points : array_like
        The times or positions, strictly increasing.
    values : array_like
        One value for each point.
    interpolation : {"linear", "step", "pchip"}, default "linear"
        With "step", a value holds until the next row. "pchip" is the piecewise cubic that keeps
        monotone data monotone, as in SciPy's `PchipInterpolator`.
    period : number, optional
        The table repeats with this period, and its last row leads on to the first row of the next
        period. Without a period, the table must cover all the times or positions that are needed.
    extend : bool, default False
        The first and last values hold beyond the table's ends, so that it covers everything.

    Examples
    --------
    A face whose value rises for one unit of time and falls for three, again and again:

    >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Table, solve
    >>> cycle = Table([0, 1], [0, 6], period=4)
    >>> cycle
    Table(points=[0.0, 1.0], values=[0.0, 6.0], period=4.0)
    >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(cycle), right=Inflow(0)))
    >>> u(0, [0.5, 2, 4.5]).round(9)
    array([3., 4., 3.])
    """

    points: Numbers
    values: Numbers
    interpolation: str
    period: Number | None
    extend: bool

    @exclusively
    def __init__(
        self,
        points: NumbersLike,
        values: NumbersLike,
        interpolation: str = "linear",
        period: NumberLike | None = None,
        extend: bool = False,
    ) -> None:
        _check_extend(extend, period)
        vars(self).update(
            points=_column(points, "points"),
            values=_column(values, "values"),
            interpolation=choice(interpolation, "interpolation", INTERPOLATIONS),
            period=None if period is None else positive(period, "period"),
            extend=bool(extend),
        )
        _check_lengths(self)
        # A table with parameters is built and checked again when their values are substituted.
        if not _has_parameters(self):
            _check_order(self.points)
            if self.period is not None:
                _check_period(self.points, self.values, self.period)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((len(self.points), self.interpolation, self.period))

    def __reduce__(self) -> tuple[object, ...]:
        # Going through the constructor makes the unpickled arrays read-only.
        return Table, (self.points, self.values, self.interpolation, self.period, self.extend)

    def __str__(self) -> str:
        return f"a table of {len(self.points)} rows"

    def __repr__(self) -> str:
        defaults = {"interpolation": "linear", "period": None, "extend": False}
        return call_text("Table", without_defaults(vars(self), defaults))

    def _key(self) -> tuple[object, ...]:
        rows = (self.points.tolist(), self.values.tolist())
        return *rows, self.interpolation, self.period, self.extend


def _check_extend(extend: object, period: object) -> None:
    if not isinstance(extend, bool | np.bool_):
        raise ProblemError(f"extend must be true or false, got {shown(extend)}")
    if extend and period is not None:
        raise ProblemError("a table with a period has no ends to extend; remove period or extend")


def has_ends(table: Table) -> bool:
    """Whether the function is unknown beyond the table's first and last rows."""
    return table.period is None and not table.extend


def check_coverage(name: str, first: float, last: float, low: float, high: float) -> None:
    """Refuse a table from `first` to `last` that falls short of the range from `low` to `high`."""
    starts_late, ends_early = shortfalls(name, first, last, low, high)
    if not (starts_late or ends_early):
        return
    cure = "add rows, a period, or extend = true to hold its first and last values"
    if name == "t":
        cure += "; if its times are dates, origin sets t = 0"
    raise ProblemError(
        f"the table runs from {name} = {first:.15g} to {last:.15g}, "
        f"but {name} = {low:.15g} to {high:.15g} is needed; {cure}"
    )


def shortfalls(name: str, first: float, last: float, low: float, high: float) -> tuple[bool, bool]:
    """Whether a table starts after `low`, and whether it ends before `high`, by more than rounding.

    A position is a sum of thicknesses, so its rounding error is that of the table's largest
    position. A time has only its own.
    """
    if name == "x":
        low_slack = high_slack = ULPS * max(abs(first), abs(last))
    else:
        low_slack = ULPS * abs(low)
        high_slack = ULPS * abs(high)
    return first > low + low_slack, last < high - high_slack


def _column(given: object, name: str) -> Numbers:
    """Return a read-only copy of the points or the values."""
    is_list = hasattr(given, "__len__") and getattr(given, "ndim", 1) == 1
    if isinstance(given, str) or not is_list:
        plain(given, name)
        raise ProblemError(f"a table's {name} must be a list of numbers, got {shown(given)}")
    entries = cast(Collection[object], given)
    if len(entries) > limits.TABLE_ROWS:
        raise ProblemError(
            f"a table may have {limits.TABLE_ROWS:,} rows, got {len(entries):,}; thin it out"
        )
    try:
        column = numbers(entries, name, OPEN).copy()
    except ProblemError:
        # Read the entries one by one, so that the refusal names the row.
        for row, entry in enumerate(entries, 1):
            numbers(entry, f"row {row} of the table's {name}", OPEN)
        raise
    if column.ndim != 1:
        raise ProblemError(f"a table's {name} must be a flat list of numbers")
    column.flags.writeable = False
    return column


def _has_parameters(table: Table) -> bool:
    for column in (table.points, table.values):
        if column.dtype == object and any(map(is_open, column)):
            return True
    return is_open(table.period)


def _check_lengths(table: Table) -> None:
    rows = len(table.points)
    if len(table.values) != rows:
        raise ProblemError(
            f"the table has {rows} points but {len(table.values)} values; give one value for each"
        )
    fewest = 2 if table.period is None else 1
    if rows < fewest:
        raise ProblemError(
            f"a table needs at least two rows, got {rows}; for a constant give a number"
        )


def _check_order(points: Numbers) -> None:
    is_out_of_order = np.diff(points.astype(float)) <= 0
    if is_out_of_order.any():
        index = int(is_out_of_order.argmax()) + 1
        cure = "sort the rows and remove repeats"
        if points[index] == points[index - 1]:
            cure += ', or in a problem file add repeats = "mean"'
        raise ProblemError(
            f"row {index + 1} of the table is at {shown(points[index])}, "
            f"not after {shown(points[index - 1])}; {cure}"
        )


def _check_period(points: Numbers, values: Numbers, period: Number) -> None:
    span = symbolic(points[-1]) - symbolic(points[0])
    excess = float((span - symbolic(period)) / symbolic(period))
    if excess > ULPS:
        raise ProblemError(
            f"the table spans {float(span):g}, more than its period {shown(period)}; lengthen it"
        )
    last_row_repeats_first = excess > -ULPS
    if not last_row_repeats_first:
        return
    mismatch = abs(float(values[-1] - values[0]))
    if mismatch > _SAME_VALUE * np.abs(values.astype(float)).max():
        raise ProblemError(
            "the table's last row is one period after its first, but their values "
            f"{shown(values[-1])} and {shown(values[0])} differ; remove the last row"
        )
