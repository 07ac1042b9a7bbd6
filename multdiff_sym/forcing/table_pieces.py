"""A table as piecewise polynomials."""

import numpy as np

from .. import limits
from ..errors import ProblemError
from ..model.numbers import ULPS, packed
from ..model.table import Table
from ..numeric.arithmetics import Arithmetic, Point, Points, Reals
from .pieces import Pieces, exact_pieces


def tabulated(ar: Arithmetic, table: Table, name: str, start: Point, end: Point) -> Pieces:
    """The table from `start` to `end`; `name` is that of its variable."""
    points, values = ar.line.points(table.points), ar.reals(table.values)
    if table.period is not None:
        points, values = _repeated(
            ar, points, values, ar.line.points(packed([table.period]))[0], start, end
        )
    (first, last), (low, high) = (
        ar.line.floats(points[[0, -1]]),
        ar.line.floats(np.array([start, end])),
    )
    check_coverage(name, first, last, low, high)
    whole = exact_pieces(
        ar,
        points,
        coefficients_of(ar, table.interpolation, ar.gap(points[1:], points[:-1]), values),
    )
    inner = points[1:-1]
    edges = np.concatenate([[start], inner[(inner > start) & (inner < end)], [end]])
    return exact_pieces(ar, edges, whole.local(whole.containing(edges[:-1]), edges[:-1], edges[1:]))


def check_coverage(name: str, first: float, last: float, low: float, high: float) -> None:
    """Refuse a table from `first` to `last` that falls short of the range from `low` to `high`.

    It may fall short by rounding. A position is a sum of thicknesses, and is rounded as the largest
    of the table's. A time is rounded only as itself.
    """
    sizes = [max(abs(first), abs(last))] * 2 if name == "x" else [abs(low), abs(high)]
    if first > low + ULPS * sizes[0] or last < high - ULPS * sizes[1]:
        raise ProblemError(
            f"the table runs from {name} = {first:.15g} to {last:.15g}, "
            f"but {name} = {low:.15g} to {high:.15g} is needed; extend it, or give it a period"
        )


def _repeated(
    ar: Arithmetic, points: Points, values: Reals, period: Point, start: Point, end: Point
) -> tuple[Points, Reals]:
    """Whole periods that cover the range, and two to spare at each end so that no end rule of pchip reaches it."""
    line = ar.line
    if ar.floats(ar.gap(points[-1], points[0]) / ar.gap(period)) > 1 - 2 * ULPS:
        points, values = points[:-1], values[:-1]  # the last row is the next period's first
    first, last = line.floats(line.quotient(line.add(np.array([start, end]), -points[:1]), period))
    if (last - first) * len(points) > 4 * limits.TABLE_ROWS:
        raise ProblemError(
            f"the table repeats {last - first:.3g} times here, which is too often; lengthen its period"
        )
    shifts = line.multiply(line.binary(np.arange(first - 2, last + 3)), period)
    return line.add(shifts[:, None], points).ravel(), np.tile(values, len(shifts))


def coefficients_of(ar: Arithmetic, interpolation: str, widths: Reals, values: Reals) -> Reals:
    """The polynomial between each two rows, in the share of the way from one to the next."""
    rises = np.diff(values)
    if interpolation == "step":
        return values[:-1, None]
    if interpolation == "linear" or len(rises) == 1:
        return np.column_stack([values[:-1], rises])
    slopes = _pchip_slopes(ar, widths, rises / widths)
    first, last = slopes[:-1] * widths, slopes[1:] * widths
    return np.column_stack(
        [values[:-1], first, 3 * rises - 2 * first - last, first + last - 2 * rises]
    )


def _pchip_slopes(ar: Arithmetic, widths: Reals, secants: Reals) -> Reals:
    """Fritsch and Butland's weighted harmonic mean, with the end rule that SciPy documents for PchipInterpolator.

    SciPy's own works in doubles only.
    """
    signs = np.sign(ar.floats(secants))
    slopes = ar.binary(np.zeros(len(widths) + 1))
    i = np.flatnonzero(signs[:-1] * signs[1:] > 0)
    before, after = 2 * widths[i + 1] + widths[i], widths[i + 1] + 2 * widths[i]
    slopes[i + 1] = (before + after) / (before / secants[i] + after / secants[i + 1])
    for end, beside in ((0, 1), (-1, -2)):
        slope = secants[end] + (secants[end] - secants[beside]) * widths[end] / (
            widths[end] + widths[beside]
        )
        if signs[end] and np.sign(ar.floats(slope)) == signs[end]:
            overshoots = signs[end] != signs[beside] and ar.size(slope) > ar.size(3 * secants[end])
            slopes[end] = 3 * secants[end] if overshoots else slope
    return slopes
