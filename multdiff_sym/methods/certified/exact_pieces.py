"""A signal or a profile as smooth formulas between exact points, and deltas at exact points.

This is the cutting of data that docs/certificate.md lists among what is trusted. `in_primitives`
writes every switching function in terms of steps and floors. Their arguments must be linear in the
variable y, so that the points at which they switch are exact constants.
"""

from itertools import pairwise

import sympy as sp

from ...errors import ProblemError, shown
from ...forcing.exact import Segment, Segments
from ...model.functions import Function, Sampled
from ...model.numbers import ULPS, symbolic
from ...model.table import Table
from ...numeric.arithmetics import to_rational
from ...numeric.enclosures import Floor, Impulse, Step, Undefined, in_primitives, rounded
from ...numeric.expressions.agreement import Range
from ...numeric.expressions.switches import FAR
from ...symbolic.exponentials import linear
from .certificate_limits import MOST_PIECES, no_proof, only_sampled, too_many_pieces
from .exact_order import compare, floor, sign
from .exact_tables import table_pieces

_RANGE_BITS = 128  # as many as `agrees` compares


def pieces_of(function: Function, y: sp.Symbol, start: sp.Expr, end: sp.Expr) -> Segments:
    """The function from `start` to `end`, which may be infinite. Deltas at those two count."""
    if isinstance(function, Sampled):
        raise only_sampled(function)
    if isinstance(function, Table):
        return Segments(table_pieces(function, y, start, end), {})

    formula = in_primitives(symbolic(function))
    impulses: dict[sp.Expr, sp.Expr] = {}
    for delta in sorted(formula.atoms(Impulse), key=sp.default_sort_key):
        root, weight = _root_and_weight(delta, formula, y, function)
        point = _acting_point(root, start, end)
        if point is not None:
            impulses[point] = impulses.get(point, 0) + weight.xreplace({y: point})
        formula = formula.xreplace({delta: sp.S.Zero})

    pieces = _smooth_pieces(Segment(start, end, formula), y, function)
    if any(piece.formula.has(Undefined) for piece in pieces):
        raise ProblemError(
            f"{shown(function)} has no value where none of its conditions holds; "
            "end it with (0, True)"
        )
    return Segments(pieces, impulses)


def is_constant(pieces: Segments, y: sp.Symbol) -> bool:
    """Whether the function is one constant, without switches or deltas."""
    first, *others = pieces.smooth
    return not (others or pieces.impulses or first.formula.has(y))


def is_unbounded(piece: Segment) -> bool:
    """Whether the piece reaches to infinity."""
    return bool(piece.start.is_infinite or piece.end.is_infinite)


def range_of(piece: Segment) -> Range:
    """The ends of a piece as rationals, between which a rewritten formula is checked."""
    low = -FAR if piece.start.is_infinite else to_rational(piece.start, _RANGE_BITS)
    high = FAR if piece.end.is_infinite else to_rational(piece.end, _RANGE_BITS)
    return low, high


def _root_and_weight(
    delta: sp.Expr, formula: sp.Expr, y: sp.Symbol, function: Function
) -> tuple[sp.Expr, sp.Expr]:
    """The formula's term with this delta, written as weight(y)·δ(y − root)."""
    stand_in = sp.Dummy()
    factor = formula.xreplace({delta: stand_in}).diff(stand_in)
    line = linear(delta.args[0], y)
    if line is None or factor.has(stand_in, Impulse, Step, Floor):
        raise no_proof(f"the deltas of {shown(function)}")
    slope, intercept = line
    return -intercept / slope, factor * sign(slope) / slope


def _acting_point(root: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr | None:
    """Where a delta acts, if it does. One that lies outside by a few ulps acts on the edge."""
    if compare(start, root) <= 0 and compare(root, end) <= 0:
        return root
    for edge in (start, end):
        if not edge.is_infinite and abs(rounded(root - edge)) <= ULPS * abs(rounded(edge)):
            return edge
    return None


def _smooth_pieces(whole: Segment, y: sp.Symbol, function: Function) -> list[Segment]:
    """Cut at one switch after another, until no piece has a step or a floor left."""
    smooth = []
    remaining = [whole]  # a stack, with the leftmost piece on top
    while remaining:
        piece = remaining.pop()
        switch = _innermost_switch(piece.formula)
        if switch is None:
            smooth.append(piece)
        else:
            remaining += reversed(_cut_at(switch, piece, y, function))
        if len(smooth) + len(remaining) > MOST_PIECES:
            raise too_many_pieces(function)
    return smooth


def _innermost_switch(formula: sp.Expr) -> sp.Expr | None:
    """A step or a floor that has no other in its argument."""
    switches = formula.atoms(Step, Floor)
    innermost = [switch for switch in switches if not switch.args[0].has(Step, Floor)]
    return min(innermost, key=sp.default_sort_key, default=None)


def _cut_at(switch: sp.Expr, piece: Segment, y: sp.Symbol, function: Function) -> list[Segment]:
    """The piece in parts, in each of which the switch is replaced by its constant value."""
    cuts = _switching_points(switch, piece, y, function)
    parts = []
    for start, end in pairwise([piece.start, *cuts, piece.end]):
        argument = switch.args[0].xreplace({y: _point_between(start, end)})
        formula = piece.formula.xreplace({switch: _switch_value(switch, argument)})
        parts.append(Segment(start, end, formula))
    return parts


def _switching_points(
    switch: sp.Expr, piece: Segment, y: sp.Symbol, function: Function
) -> list[sp.Expr]:
    """The points strictly inside the piece at which the switch jumps, in increasing order."""
    argument = switch.args[0]
    if not argument.has(y):
        return []
    line = linear(argument, y)
    if line is None:
        raise no_proof(f"a switch of {shown(function)} that is not linear in {y}")
    slope, intercept = line

    # A step jumps where its argument is 0, and a floor wherever it is a whole number.
    lowest = highest = 0
    if isinstance(switch, Floor):
        if is_unbounded(piece):
            raise too_many_pieces(function)
        at_ends = [floor(argument.xreplace({y: edge})) for edge in (piece.start, piece.end)]
        lowest, highest = sorted(at_ends)
        if highest - lowest > MOST_PIECES:
            raise too_many_pieces(function)

    roots = [(whole - intercept) / slope for whole in range(lowest, highest + 1)]
    if sign(slope) < 0:
        roots.reverse()
    return [root for root in roots if compare(piece.start, root) < 0 < compare(piece.end, root)]


def _point_between(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    if start.is_infinite:
        return end - 1
    if end.is_infinite:
        return start + 1
    return (start + end) / 2


def _switch_value(switch: sp.Expr, argument: sp.Expr) -> sp.Expr:
    """The value of a step or a floor at a constant argument."""
    if isinstance(switch, Floor):
        return sp.Integer(floor(argument))
    value_at_zero = switch.args[1]
    return {-1: sp.S.Zero, 0: value_at_zero, 1: sp.S.One}[sign(argument)]
