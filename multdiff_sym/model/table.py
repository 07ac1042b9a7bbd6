"""Tabulated data: a boundary function or source in t, or an initial profile in x."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..errors import ProblemError, shown
from ..threads import exclusively
from .arguments import choice, plain
from .numbers import OPEN, ULPS, Number, Numbers, is_open, numbers, positive, symbolic

INTERPOLATIONS = ("linear", "step", "pchip")


@dataclass(frozen=True, init=False, eq=False)
class Table:
    """Values at increasing times or positions.

    `interpolation` is "linear", "step" (a value holds until the next row) or "pchip" (as SciPy's). With a `period`
    the table repeats, its last row leading on to the next period's first; without, it must cover all that is asked.
    """

    points: Numbers
    values: Numbers
    interpolation: str
    period: Number | None

    @exclusively
    def __init__(
        self, points: Any, values: Any, interpolation: str = "linear", period: Any = None
    ) -> None:
        points, values = _column(points, "points"), _column(values, "values")
        if len(points) != len(values):
            raise ProblemError(
                f"the table has {len(points)} points but {len(values)} values; give one value for each"
            )
        choice(interpolation, "interpolation", INTERPOLATIONS)
        if len(points) < (2 if period is None else 1):
            raise ProblemError(
                f"a table needs at least two rows, got {len(points)}; for a constant give a number"
            )
        period = None if period is None else positive(period, "period")
        exact = (value for column in (points, values) if column.dtype == object for value in column)
        if not (is_open(period) or any(map(is_open, exact))):
            _check_order(points)
            if period is not None:
                _check_period(points, values, period)
        vars(self).update(points=points, values=values, interpolation=interpolation, period=period)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((len(self.points), self.interpolation, self.period))

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.points, self.values, self.interpolation, self.period)

    def __str__(self) -> str:
        return f"a table of {len(self.points)} rows"

    def _key(self) -> tuple[Any, ...]:
        return self.points.tolist(), self.values.tolist(), self.interpolation, self.period


def _column(values: Any, name: str) -> Numbers:
    if isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
        plain(values, name)
        raise ProblemError(f"a table's {name} must be a list of numbers, got {shown(values)}")
    if len(values) > limits.TABLE_ROWS:
        raise ProblemError(
            f"a table may have {limits.TABLE_ROWS:,} rows, got {len(values):,}; thin it out"
        )
    try:
        column = numbers(values, name, OPEN).copy()
    except ProblemError:
        for row, value in enumerate(values, 1):
            numbers(value, f"row {row} of the table's {name}", OPEN)
        raise
    if column.ndim != 1:
        raise ProblemError(f"a table's {name} must be a flat list of numbers")
    column.flags.writeable = False
    return column


def _check_order(points: Numbers) -> None:
    if (backward := np.flatnonzero(np.diff(points.astype(float)) <= 0)).size:
        row = int(backward[0]) + 1
        raise ProblemError(
            f"row {row + 1} of the table is at {shown(points[row])}, not after {shown(points[row - 1])}; "
            "sort the rows and remove repeats"
        )


def _check_period(points: Numbers, values: Numbers, period: Number) -> None:
    span = symbolic(points[-1]) - symbolic(points[0])
    excess = float((span - symbolic(period)) / symbolic(period))
    if excess > ULPS:
        raise ProblemError(
            f"the table spans {float(span):g}, more than its period {shown(period)}; lengthen it"
        )
    # A last row one period after the first is that row again, so the two may differ by rounding only.
    if (
        excess > -ULPS
        and abs(float(values[-1] - values[0])) > 1e-14 * np.abs(values.astype(float)).max()
    ):
        raise ProblemError(
            f"the table's last row is one period after its first, but their values {shown(values[-1])} and "
            f"{shown(values[0])} differ; remove the last row"
        )
