"""A table as a piecewise polynomial: steps, straight lines, or the monotone cubics of pchip.

The slopes of pchip are those of Fritsch and Butland (SIAM J. Sci. Stat. Comput. 5 (1984) 300-304),
with the rule at the ends that SciPy's `PchipInterpolator` has. That class works in doubles only.
"""

import numpy as np

from .. import limits
from ..errors import ProblemError
from ..model.numbers import ULPS, packed
from ..model.table import Table, check_coverage, shortfalls
from ..numeric.arithmetics import Arithmetic, Point, Points, Reals, Scalar
from .pieces import Pieces, exact_pieces

# A periodic table is repeated so many times beyond each end of the range, so that pchip's rule for
# the ends does not reach into it.
SPARE_PERIODS = 2


def tabulated(ar: Arithmetic, table: Table, name: str, start: Point, end: Point) -> Pieces:
    """The table from `start` to `end`. `name` is that of its variable, for messages."""
    points = ar.line.points(table.points)
    values = ar.reals(table.values)
    ends = np.array([start, end])
    if table.period is not None:
        [period] = ar.line.points(packed([table.period]))
        points, values = _repeated(ar, points, values, period, ends)
    first, last = ar.line.floats(points[[0, -1]])
    low, high = ar.line.floats(ends)
    if not table.extend:
        check_coverage(name, first, last, low, high)

    widths = ar.difference(points[1:], points[:-1])
    polynomials = coefficients_of(ar, table.interpolation, widths, values)
    starts_late, ends_early = shortfalls(name, first, last, low, high)
    if starts_late:
        points = np.concatenate([ends[:1], points])
        polynomials = np.concatenate([_constant(ar, values[0], polynomials), polynomials])
    if ends_early:
        points = np.concatenate([points, ends[1:]])
        polynomials = np.concatenate([polynomials, _constant(ar, values[-1], polynomials)])
    whole = exact_pieces(ar, points, polynomials)

    inner = points[1:-1]
    edges = np.concatenate([[start], inner[(inner > start) & (inner < end)], [end]])
    coefficients = whole.local(whole.containing(edges[:-1]), edges[:-1], edges[1:])
    return exact_pieces(ar, edges, coefficients)


def _constant(ar: Arithmetic, value: Scalar, polynomials: Reals) -> Reals:
    """One more row for these polynomials, of a constant."""
    row = ar.binary(np.zeros((1, polynomials.shape[1])))
    row[0, 0] = value
    return row


def _repeated(
    ar: Arithmetic, points: Points, values: Reals, period: Point, ends: Points
) -> tuple[Points, Reals]:
    """The points and values of as many periods as cover the range between the two `ends`."""
    line = ar.line
    share_of_period = ar.floats(ar.difference(points[-1], points[0]) / ar.difference(period))
    if share_of_period > 1 - 2 * ULPS:  # the last row is the first of the next period
        points = points[:-1]
        values = values[:-1]

    first, last = line.floats(line.quotient(line.add(ends, -points[:1]), period))
    if (last - first) * len(points) > 4 * limits.TABLE_ROWS:
        raise ProblemError(
            f"the table repeats {last - first:.3g} times here, which is too often; "
            "lengthen its period"
        )
    cycles = np.arange(first - SPARE_PERIODS, last + SPARE_PERIODS + 1)
    shifts = line.multiply(line.binary(cycles), period)
    return line.add(shifts[:, None], points).ravel(), np.tile(values, len(shifts))


def coefficients_of(ar: Arithmetic, interpolation: str, widths: Reals, values: Reals) -> Reals:
    """The polynomial between each two rows, in a ξ that runs from 0 at one to 1 at the next.

    Only `floats`, `binary` and `size` are asked of the arithmetic, so exact fractions will do.
    """
    if interpolation == "step":
        return values[:-1, None]
    rises = np.diff(values)
    if interpolation == "linear" or len(rises) == 1:
        return np.column_stack([values[:-1], rises])

    # The cubic Hermite interpolant, from its slopes in ξ at the two ends.
    slopes = _pchip_slopes(ar, widths, rises / widths)
    left = slopes[:-1] * widths
    right = slopes[1:] * widths
    quadratic = 3 * rises - 2 * left - right
    cubic = left + right - 2 * rises
    return np.column_stack([values[:-1], left, quadratic, cubic])


def _pchip_slopes(ar: Arithmetic, widths: Reals, secants: Reals) -> Reals:
    """The slope at each row: a weighted harmonic mean of the two secants, or 0 at an extremum."""
    signs = np.sign(ar.floats(secants))
    slopes = ar.binary(np.zeros(len(widths) + 1))

    before = np.flatnonzero(signs[:-1] * signs[1:] > 0)  # the interval before each monotone row
    after = before + 1
    weight_before = 2 * widths[after] + widths[before]
    weight_after = widths[after] + 2 * widths[before]
    reciprocals = weight_before / secants[before] + weight_after / secants[after]
    slopes[after] = (weight_before + weight_after) / reciprocals

    for end, inwards in ((0, [0, 1]), (-1, [-1, -2])):
        slope = _end_slope(ar, widths[inwards], secants[inwards])
        if slope is not None:
            slopes[end] = slope
    return slopes


def _end_slope(ar: Arithmetic, widths: Reals, secants: Reals) -> Scalar | None:
    """The slope at an end, from the two nearest intervals, outermost first. None if it is flat.

    It is that of the parabola through three rows, limited so that the cubic stays monotone.
    """
    outer, inner = secants
    slope = outer + (outer - inner) * widths[0] / (widths[0] + widths[1])
    outer_sign, inner_sign = np.sign(ar.floats(secants))
    if outer_sign == 0 or np.sign(ar.floats(slope)) != outer_sign:
        return None
    overshoots = outer_sign != inner_sign and ar.size(slope) > ar.size(3 * outer)
    return 3 * outer if overshoots else slope
