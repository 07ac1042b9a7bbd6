"""A formula or a table as smooth formulas between exact points, and deltas at exact points."""

from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy as sp

from ...errors import ProblemError, shown
from ...forcing.exact import Segment, Segments
from ...forcing.table_pieces import check_coverage, coefficients_of
from ...model.functions import Function, Sampled
from ...model.numbers import ULPS, symbolic
from ...model.table import Table
from ...numeric.arithmetics import to_rational
from ...numeric.enclosures import Floor, Impulse, Step, Undefined, primitive, rounded
from ...numeric.expressions.agreement import Range
from ...numeric.expressions.switches import FAR
from ...symbolic.exponentials import linear
from .rigorous import in_order, no_proof, sign

MOST_PIECES = 5000
HIGHEST_DEGREE = 200  # of a polynomial in a signal, which cannot be fitted instead
# Enough of an arithmetic for the polynomials of a table of fractions.
_FRACTIONS: Any = SimpleNamespace(
    floats=np.vectorize(sign, [int]), binary=np.frompyfunc(sp.Rational, 1, 1), size=abs
)


def pieces_of(function: Function, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> Segments:
    """From `start` to `end`, which may be infinite. Deltas on those two count."""
    if isinstance(function, Sampled):
        raise no_proof(f"{function}, which can only be sampled")
    if isinstance(function, Table):
        return Segments(_rows(function, y, start, end), {})
    formula, impulses = primitive(symbolic(function)), dict[sp.Expr, sp.Expr]()
    for delta in sorted(formula.atoms(Impulse), key=sp.default_sort_key):
        factor, line = (
            formula.xreplace({delta: (mark := sp.Dummy())}).diff(mark),
            linear(delta.args[0], y),
        )
        if line is None or factor.has(mark, Impulse, Step, Floor):
            raise no_proof(f"the deltas of {shown(function)}")
        if (point := _taken_in(-line[1] / line[0], start, end)) is not None:
            impulses[point] = (
                impulses.get(point, 0) + factor.xreplace({y: point}) * sign(line[0]) / line[0]
            )
        formula = formula.xreplace({delta: sp.S.Zero})
    found, pending = [], [Segment(start, end, formula)]
    while pending:
        piece = pending.pop()
        inner = (
            call for call in piece.formula.atoms(Step, Floor) if not call.args[0].has(Step, Floor)
        )
        if (call := min(inner, key=sp.default_sort_key, default=None)) is None:
            found.append(piece)
        else:
            pending += reversed(_cut(piece, call, y, function))
        if len(found) + len(pending) > MOST_PIECES:
            raise _too_many(function)
    if any(piece.formula.has(Undefined) for piece in found):
        raise ProblemError(
            f"{shown(function)} has no value where none of its conditions holds; end it with (0, True)"
        )
    return Segments(found, impulses)


def range_of(start: sp.Expr, end: sp.Expr) -> Range:
    """The ends of a piece as rationals, between which a rewritten formula is checked."""
    low = -FAR if start.is_infinite else to_rational(start, 128)
    high = FAR if end.is_infinite else to_rational(end, 128)
    return low, high


def _taken_in(point: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr | None:
    """Where a delta acts, if it does. One that is outside by a few ulps of an edge is on it."""
    if _is_between(start, point, end, closed=True):
        return point
    for edge in (start, end):
        if not edge.is_infinite and abs(rounded(point - edge)) <= ULPS * abs(rounded(edge)):
            return edge
    return None


def _too_many(function: Function) -> ProblemError:
    return no_proof(f"over {MOST_PIECES:,} pieces of {shown(function)}")


def _is_between(start: sp.Expr, point: sp.Expr, end: sp.Expr, closed: bool = False) -> bool:
    least = 0 if closed else 1
    return (start.is_infinite or sign(point - start) >= least) and (
        end.is_infinite or sign(end - point) >= least
    )


def _floor(value: sp.Expr) -> sp.Expr:
    if value.is_Rational:
        return sp.floor(value)
    guess = sp.Integer(int(np.floor(rounded(value))))
    for whole in (guess, guess - 1, guess + 1):
        if sign(value - whole) >= 0 > sign(value - whole - 1):
            return whole
    raise no_proof(f"the whole part of {shown(value)}")


def _cut(piece: Segment, call: sp.Expr, y: sp.Symbol, function: Function) -> list[Segment]:
    """The piece in parts, on each of which one switching function has been replaced by its value."""
    (start, end, formula), argument, cuts = piece, call.args[0], []
    if argument.has(y):
        if (line := linear(argument, y)) is None:
            raise no_proof(f"a switch of {shown(function)} that is not linear in {y}")
        wholes = range(1)
        if isinstance(call, Floor):
            if start.is_infinite or end.is_infinite:
                raise _too_many(function)
            low, high = sorted(int(_floor(argument.xreplace({y: edge}))) for edge in (start, end))
            if high - low > MOST_PIECES:
                raise _too_many(function)
            wholes = range(low, high + 1)
        roots = [(whole - line[1]) / line[0] for whole in wholes][:: sign(line[0])]
        cuts = [root for root in roots if _is_between(start, root, end)]
    parts = []
    for low, high in pairwise([start, *cuts, end]):
        inside = high - 1 if low.is_infinite else low + 1 if high.is_infinite else (low + high) / 2
        value = argument.xreplace({y: inside})
        taken = (
            _floor(value)
            if isinstance(call, Floor)
            else (call.args[1], sp.S.One, sp.S.Zero)[sign(value)]
        )
        parts.append(Segment(low, high, formula.xreplace({call: taken})))
    return parts


def _rows(table: Table, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> list[Segment]:
    # With three rows to spare, which keep the end rules of pchip and the rounding of this search out of the range.
    first, last = np.searchsorted(table.points.astype(float), [float(start), float(end)]).tolist()
    rows = slice(None) if table.period is not None else slice(max(first - 4, 0), last + 4)
    if start.is_infinite or end.is_infinite or len(table.points[rows]) > MOST_PIECES:
        raise _too_many(table)
    points, values = (
        [symbolic(each) for each in column[rows].tolist()]
        for column in (table.points, table.values)
    )
    if table.period is not None:
        period = symbolic(table.period)
        if (
            rounded((points[-1] - points[0]) / period) > 1 - 2 * ULPS
        ):  # the last row is the next period's first
            points, values = points[:-1], values[:-1]
        first, last = (int(_floor((edge - points[0]) / period)) for edge in (start, end))
        if (last - first) * len(points) > MOST_PIECES:
            raise _too_many(table)
        turns = range(first - 2, last + 3)  # so that no end rule of pchip reaches the range
        points, values = (
            [point + turn * period for turn in turns for point in points],
            values * len(turns),
        )
    check_coverage(y.name, *map(rounded, (points[0], points[-1], start, end)))
    if table.interpolation == "pchip" and not all(each.is_Rational for each in points + values):
        raise no_proof("a pchip table of irrational numbers")
    widths = np.diff(np.array(points, object))
    polynomials = coefficients_of(_FRACTIONS, table.interpolation, widths, np.array(values, object))
    found = []
    for index, (origin, width, row) in enumerate(zip(points, widths, polynomials, strict=False)):
        low = start if index == 0 else in_order([origin, start])[-1]
        high = end if index == len(polynomials) - 1 else in_order([origin + width, end])[0]
        if sign(high - low) > 0:
            found.append(
                Segment(
                    low, high, sp.Add(*(c * ((y - origin) / width) ** k for k, c in enumerate(row)))
                )
            )
    return found
