"""A table as exact polynomials between its rows.

This is the part of the cutting of data (see "What is trusted" in docs/certificate.md) that concerns
tables. The polynomials are those of the default method, worked out in SymPy's exact numbers.
"""

from types import SimpleNamespace
from typing import NamedTuple, cast

import numpy as np
import sympy as sp

from ...forcing.exact import Segment
from ...forcing.table_pieces import SPARE_PERIODS, coefficients_of
from ...model.numbers import ULPS, symbolic
from ...model.table import Table, check_coverage
from ...numeric.arithmetics import Arithmetic
from ...numeric.enclosures import rounded
from .certificate_limits import MOST_PIECES, no_proof, too_many_pieces
from .exact_order import BY_VALUE, compare, floor, sign

# pchip has a special rule for the slopes at the first and the last row. So that these do not reach
# the range that is asked for, rows or whole periods are added on each side of it. The spare rows
# also cover the rounding of a search in doubles.
_SPARE_ROWS = 4

# As much of an `Arithmetic` as `coefficients_of` uses. It looks only at the signs of `floats`.
_EXACT_NUMBERS = cast(
    Arithmetic,
    SimpleNamespace(
        floats=np.vectorize(sign, [int]), binary=np.frompyfunc(sp.Rational, 1, 1), size=abs
    ),
)


class _Rows(NamedTuple):
    """The two columns of some rows of a table, as exact constants."""

    points: list[sp.Expr]
    values: list[sp.Expr]


def table_pieces(table: Table, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> list[Segment]:
    """The table from `start` to `end`, as polynomials in y."""
    if start.is_infinite or end.is_infinite:
        raise too_many_pieces(table)
    if table.period is None:
        points, values = _rows_around(table, start, end)
    else:
        points, values = _periods_around(table, start, end)
    if not table.extend:
        check_coverage(y.name, *map(rounded, [points[0], points[-1], start, end]))
    if table.interpolation == "pchip" and not all(each.is_Rational for each in points + values):
        raise no_proof("a pchip table of irrational numbers")

    widths = np.diff(np.array(points, object))
    column = np.array(values, object)
    polynomials = coefficients_of(_EXACT_NUMBERS, table.interpolation, widths, column)
    # The table may fall short of the range by rounding, so its outermost polynomials go on.
    breaks = [-sp.oo, *points[1:-1], sp.oo]
    formulas = []
    for row, coefficients in enumerate(polynomials):
        share = (y - points[row]) / widths[row]
        terms = [coefficient * share**k for k, coefficient in enumerate(coefficients)]
        formulas.append(sp.Add(*terms))
    if table.extend:
        breaks = [-sp.oo, *points, sp.oo]
        formulas = [values[0], *formulas, values[-1]]
    return _within(breaks, formulas, start, end)


def _within(
    breaks: list[sp.Expr], formulas: list[sp.Expr], start: sp.Expr, end: sp.Expr
) -> list[Segment]:
    """The formulas, each between two breaks, as far as they lie between `start` and `end`."""
    pieces = []
    for index, formula in enumerate(formulas):
        low = max(start, breaks[index], key=BY_VALUE)
        high = min(end, breaks[index + 1], key=BY_VALUE)
        if compare(low, high) < 0:
            pieces.append(Segment(low, high, formula))
    return pieces


def _rows_around(table: Table, start: sp.Expr, end: sp.Expr) -> _Rows:
    """The rows of a table without a period that the range depends on."""
    first, last = np.searchsorted(table.points.astype(float), [float(start), float(end)]).tolist()
    return _exact_rows(table, slice(max(first - _SPARE_ROWS, 0), last + _SPARE_ROWS))


def _periods_around(table: Table, start: sp.Expr, end: sp.Expr) -> _Rows:
    """The rows of a periodic table, repeated until they cover the range."""
    assert table.period is not None
    period = symbolic(table.period)
    points, values = _exact_rows(table, slice(None))
    if rounded((points[-1] - points[0]) / period) > 1 - 2 * ULPS:
        # The last row is the first of the next period.
        points.pop()
        values.pop()

    first = floor((start - points[0]) / period)
    last = floor((end - points[0]) / period)
    if (last - first) * len(points) > MOST_PIECES:
        raise too_many_pieces(table)
    repeated = _Rows([], [])
    for count in range(first - SPARE_PERIODS, last + SPARE_PERIODS + 1):
        repeated.points.extend(point + count * period for point in points)
        repeated.values.extend(values)
    return repeated


def _exact_rows(table: Table, rows: slice) -> _Rows:
    if len(table.points[rows]) > MOST_PIECES:
        raise too_many_pieces(table)
    points = [symbolic(point) for point in table.points[rows].tolist()]
    values = [symbolic(value) for value in table.values[rows].tolist()]
    return _Rows(points, values)
