"""A formula cut at its switches, with the switching points exact; and exact integrals over the cuts.

`branches` finds any switch numerically, for the solver. Closed forms need the points as SymPy numbers, which are known
for lines, parabolas, powers, exponentials and waves. Everything here gives None where it has no closed form.
"""

from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ..numeric.enclosures.primitives import Choose, Floor, Impulse, Step, Undefined, primitive
from ..symbolic.exponentials import linear
from ..symbolic.particular import solved

_MOST = 64  # more segments than this make no formula worth reading
_DIGITS = 50  # at which points are compared


class Segment(NamedTuple):
    """The formula is smooth from `start` to `end`, which may be infinite."""

    start: sp.Expr
    end: sp.Expr
    formula: sp.Expr


class Cut(NamedTuple):
    segments: list[Segment]
    impulses: dict[sp.Expr, sp.Expr]  # the mass at each point


def cut(f: sp.Expr, y: sp.Symbol, start: sp.Expr, end: sp.Expr, *, closed: bool = True) -> Cut | None:
    """The segments in order, and the deltas. One at `start` counts in full, and one at `end` too if `closed`."""
    pending, result = [Segment(start, end, primitive(f))], Cut([], {})
    while pending:
        segment = pending.pop()
        calls = (part for part in sp.postorder_traversal(segment.formula) if isinstance(part, Step | Floor))
        if (switch := next(calls, None)) is None:
            if (smooth := _without_deltas(segment, y, result.impulses, closed and segment.end == end)) is None:
                return None
            result.segments.append(smooth)
            continue
        points = _switching_points(switch, y, segment)
        if points is None or len(points) + len(pending) + len(result.segments) > _MOST:
            return None
        inner = [point for point in points if _sign(point - segment.start) > 0 > _sign(point - segment.end)]
        for low, high in reversed(list(pairwise([segment.start, *inner, segment.end]))):
            argument = switch.args[0].xreplace({y: low + (abs(low) + 1 if high == sp.oo else (high - low) / sp.pi)})
            if not argument.evalf().is_real:
                return None
            state = sp.floor(argument) if isinstance(switch, Floor) else (switch.args[1], 1, 0)[_sign(argument)]
            pending.append(Segment(low, high, segment.formula.xreplace({switch: sp.S(state)})))
    return result


def _sign(number: sp.Expr) -> int:
    value = number.evalf(_DIGITS)
    return int(sp.sign(value)) if value.is_comparable else 0  # a zero in disguise has no digits to compare


def _without_deltas(segment: Segment, y: sp.Symbol, impulses: dict[sp.Expr, sp.Expr], closed: bool) -> Segment | None:
    marks = {delta: sp.Dummy() for delta in segment.formula.atoms(Impulse)}
    marked = segment.formula.xreplace(marks)
    for delta, mark in marks.items():
        argument, factor = delta.args[0], marked.diff(mark)
        if (points := _zeros(argument, y, segment)) is None or factor.has(*marks.values()):
            return None
        for point in points:
            if _sign(point - segment.start) >= 0 and _sign(point - segment.end) < closed:
                impulses[point] = impulses.get(point, 0) + (factor / abs(argument.diff(y))).xreplace({y: point})
    smooth = marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))
    is_sound = not sp.Tuple(smooth, *impulses.values()).has(Choose, Undefined, sp.zoo, sp.nan)
    return segment._replace(formula=smooth) if is_sound else None


def _switching_points(switch: sp.Expr, y: sp.Symbol, segment: Segment) -> list[sp.Expr] | None:
    if isinstance(switch, Step) or not switch.has(y):
        return _zeros(switch.args[0], y, segment)
    line = linear(switch.args[0], y)
    return _lattice(-line[1] / line[0], 1 / abs(line[0]), segment) if line else None


def _lattice(point: sp.Expr, step: sp.Expr, segment: Segment) -> list[sp.Expr] | None:
    """The points a whole number of steps away that cover the segment."""
    first, last = (((edge - point) / step).evalf(_DIGITS) for edge in segment[:2])
    return [point + k * step for k in range(int(first) - 1, int(last) + 2)] if last - first <= _MOST else None


def _zeros(f: sp.Expr, y: sp.Symbol, segment: Segment) -> list[sp.Expr] | None:
    """Increasing points that include all zeros of a smooth function on the segment."""
    level, varying = f.as_independent(y, as_Add=True)
    factor, call = varying.as_independent(y, as_Add=False)
    found: list[sp.Expr] = []
    if not f.has(y):
        pass
    elif line := linear(f, y):
        found = [-line[1] / line[0]]
    elif isinstance(call, sp.sin | sp.cos | sp.exp) and (line := linear(call.args[0], y)):
        inverse = {sp.sin: sp.asin, sp.cos: sp.acos, sp.exp: sp.log}[call.func](-level / factor)
        angles = {sp.sin: {inverse, sp.pi - inverse}, sp.cos: {inverse, -inverse}, sp.exp: {inverse}}[call.func]
        for point in ((angle - line[1]) / line[0] for angle in angles if angle.evalf().is_real):
            points = [point] if call.func is sp.exp else _lattice(point, 2 * sp.pi / abs(line[0]), segment)
            if points is None:
                return None
            found += points
    elif call.is_Pow and call.base == y and call.exp.is_number and _sign(segment.start) >= 0:
        found = [(-level / factor) ** (1 / call.exp)] if _sign(level / factor) < 0 else []
    elif f.is_polynomial(y) and linear(f.diff(y), y):
        c, b, a = (f.diff(y, k).xreplace({y: sp.S.Zero}) / sp.factorial(k) for k in range(3))
        found = [(sign * sp.sqrt(b * b - 4 * a * c) - b) / (2 * a) for sign in (1, -1) if _sign(b * b - 4 * a * c) >= 0]
    else:
        return None
    return [point for _, point in sorted({point.evalf(_DIGITS): point for point in found}.items())]


def _antiderivative(f: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """Of a sum of exponential polynomials and Gaussians."""
    total = sp.S.Zero
    for term in sp.Add.make_args(f):
        bell = term.as_independent(y, as_Add=False)[1]
        exponent = bell.args[0] if isinstance(bell, sp.exp) else y
        if (found := solved((0, 1), term, y)) is not None:
            total += found
        elif exponent.is_polynomial(y) and (slope := linear(exponent.diff(y), y)) and slope[0].is_negative:
            centre, steepness = -slope[1] / slope[0], sp.sqrt(-slope[0] / 2)
            total -= term.subs(y, centre) * sp.sqrt(sp.pi) / (2 * steepness) * sp.erfc(steepness * (y - centre))
        else:
            return None
    return total


def definite(f: sp.Expr, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The integral of a formula that fades if `end` is infinite: in closed form, or else unevaluated."""
    parts = cut(f, y, start, end)
    if parts is not None:
        antiderivatives = [_antiderivative(segment.formula, y) for segment in parts.segments]
        if None not in antiderivatives:
            total = sp.Add(*parts.impulses.values())
            for (low, high, _), found in zip(parts.segments, antiderivatives, strict=True):
                total += (0 if high == sp.oo else sp.S(found).subs(y, high)) - sp.S(found).subs(y, low)
            return total
    return sp.Integral(f, (y, start, end))
