"""The one check that every rewrite of a user's formula must pass.

The solver takes short cuts: it splits a formula into exponentials, factors it, separates x from t,
finds a period, or finds that it is zero. Each is algebra, which can slip. So the result is compared
with the formula as written, and the caller takes the general route if they differ.

The range is cut at the steps and kinks (*switches*) of both formulas. On each piece both are
analytic, so they either are the same function or differ almost everywhere. They are enclosed in
ball arithmetic at irregular points of the piece, and the balls must overlap. One point lies near
each end, since a steep step such as tanh(1000·(t − 1)) looks constant on either side. A term of the
outermost sum that is too small to show at those points is looked for at further ones, bounded over
the piece, or compared by itself. For such a term inside a product or a call, the formulas are also
compared where that term peaks.

This is a test and not a proof: a difference passes if it vanishes at each point to the precision of
the comparison. That is `_BITS`, plus twice the bits from the largest constant in the formulas down
to the finest. Of several narrow pulses in one inner term, only one is looked at.
"""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise, product
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, fmpq

from ... import limits
from ..approximation.function_faults import FunctionFault
from ..bits import NEGLIGIBLE_BITS
from ..enclosures import (
    Evaluation,
    Floor,
    Impulse,
    Step,
    dynamic_range,
    in_primitives,
    interval,
    precision,
)
from .peaks import Range, peak
from .switches import FAR, cut

Piece: TypeAlias = Mapping[sp.Symbol, Range]

# FAR is larger than any position or time that a problem may hold, and stands for infinity.
WHOLE_LINE: Range = (-FAR, FAR)
FROM_ZERO_ON: Range = (fmpq(0), FAR)

_BITS = 128  # of the original's value that the rewritten form must share
_FRACTIONS = (fmpq(4142135, 10**7), fmpq(7320508, 10**7))  # of a piece: no zero is likely there
# Further points approach the ends of a piece by so many halvings. The first pair is close to them.
_OCTAVES = (32, 4, 8, 16, 64, 128, 256, 512, 1024)
# The formulas are compared at this many points of a piece at least: the fractions and one pair.
_POINTS = len(_FRACTIONS) + 2
_MOST_ENDLESS_PIECES = 100  # of a formula that switches without end; later ones are not looked at


def agrees(original: sp.Expr, rewritten: sp.Expr, ranges: Piece | None = None) -> bool:
    """Whether two formulas are the same function on the given ranges of their symbols.

    A symbol without a range takes values of order one, of the sign that it is declared to have.
    Points at which the original has no value are passed over. What cannot be decided is False.
    """
    # Abs, Max, Piecewise and their like are rewritten with Step, Floor, Choose and Impulse.
    original = in_primitives(sp.sympify(original))
    difference = original - in_primitives(sp.sympify(rewritten))
    if difference == 0:
        return True
    if ranges is None:
        ranges = {}
    symbols = sorted(original.free_symbols | difference.free_symbols, key=sp.default_sort_key)
    cut_ranges = [_between_switches(difference, symbol, ranges) for symbol in symbols]
    pieces = (dict(zip(symbols, piece, strict=True)) for piece in product(*cut_ranges))
    verdicts = {_verdict(original, difference, piece) for piece in pieces}
    return True in verdicts and False not in verdicts


def _between_switches(formula: sp.Expr, symbol: sp.Symbol, ranges: Piece) -> list[Range]:
    """The symbol's range, cut wherever a switch that depends on it alone changes its state."""
    if symbol not in ranges:
        return [(fmpq(-2), fmpq(-1)) if symbol.is_negative else (fmpq(1), fmpq(2))]
    low, high = ranges[symbol]
    switches = [call for call in formula.atoms(Step, Floor) if call.free_symbols == {symbol}]
    if not switches or low == high:
        return [(low, high)]
    together = sp.Add(*switches).replace(Impulse, lambda _: 0)
    edges = {low, high}
    if high - low < FAR:
        reaches = [FAR]
        most = limits.PIECES
    else:  # an endless range is searched in growing parts, until one holds too many switches
        reaches = [fmpq(2) ** k for k in (0, *sorted(_OCTAVES))]
        most = _MOST_ENDLESS_PIECES
    with suppress(FunctionFault), precision(_BITS):
        for reach in reaches:
            start = max(low, -reach)
            end = min(high, reach)
            if start < end:
                branches, _ = cut(together, symbol, start, end, most=most)
                edges = {low, high, *(branch.start for branch in branches[1:])}
    return list(pairwise(sorted(edges)))


def _verdict(original: sp.Expr, difference: sp.Expr, piece: Piece) -> bool | None:
    """Whether the difference is zero on a piece; None if the original has no value there."""
    if _differ_at_a_pulse(original, difference, piece):
        return False
    # A term is unseen while it has been too small, at every point, to affect the comparison.
    unseen = set(sp.Add.make_args(difference))
    resolutions = []
    for point in _points(piece):
        evaluation, bits = _accurate_evaluation(original, difference, point)
        if evaluation is None:
            continue
        with precision(bits):
            gap = evaluation(difference)
            if not (gap.is_finite() and gap.contains(0)):
                return False
            resolution = gap.rad() * 2 ** (_BITS // 2)
            unseen = {term for term in unseen if _is_below(evaluation(term), resolution)}
        resolutions.append(resolution)
        if len(resolutions) >= _POINTS and not unseen:
            return True
    if not resolutions:
        return None
    return _unseen_terms_agree(original, difference, piece, unseen, max(resolutions))


def _differ_at_a_pulse(original: sp.Expr, difference: sp.Expr, piece: Piece) -> bool:
    """Whether the formulas differ at the peak of an inner term that the usual points miss."""
    for term in _hidden_inner_terms(original, piece):
        with precision(2 * _BITS):
            point = peak(partial(_enclosure, term), piece)
        evaluation, bits = _accurate_evaluation(original, difference, point)
        if evaluation is None:
            continue
        with precision(bits):
            if not evaluation(difference).contains(0):
                return True
    return False


def _hidden_inner_terms(formula: sp.Expr, piece: Piece) -> list[sp.Expr]:
    """The terms that are negligible beside their own sum at the first `_POINTS` points."""
    sums = sorted(formula.atoms(sp.Add) - {formula}, key=sp.default_sort_key)
    # A sum inside an integral may hold the variable of integration, which has no value here.
    sums = [total for total in sums if total.free_symbols <= set(piece)]
    hidden = [(term, total) for total in sums for term in total.args if term.free_symbols]
    with precision(_BITS):
        for point in islice(_points(piece), _POINTS):
            at_point = _AnyFunction({symbol: acb(value) for symbol, value in point.items()})
            hidden = [
                (term, total)
                for term, total in hidden
                if _is_below(at_point(term), at_point(total).abs_lower() / 2 ** (_BITS // 2))
            ]
    return [term for term, _ in hidden]


def _enclosure(formula: sp.Expr, balls: dict[sp.Symbol, acb]) -> acb:
    return _AnyFunction(balls)(formula)


def _unseen_terms_agree(
    original: sp.Expr, difference: sp.Expr, piece: Piece, unseen: set[sp.Expr], resolution: arb
) -> bool:
    """Whether the terms that no point showed are negligible on the whole piece, or cancel."""
    with precision(_BITS):
        on_piece = _AnyFunction({symbol: interval(*ends) for symbol, ends in piece.items()})
        maybe_large = {term for term in unseen if not _is_below(on_piece(term), resolution)}
    # They are examined further only if one of them is a term of the original.
    if not maybe_large.intersection(sp.Add.make_args(original)):
        return True
    # These terms are pulses between the points. Without the others they are large enough to see.
    pulses = sp.Add(*maybe_large)
    return pulses != difference and _verdict(pulses, pulses, piece) is True


def _is_below(ball: acb, resolution: arb) -> bool:
    """Whether the ball is certainly not zero, and yet smaller than the resolution."""
    return ball.is_finite() and bool(ball.abs_upper() < resolution) and not ball.contains(0)


def _points(piece: Piece) -> Iterator[dict[sp.Symbol, fmpq]]:
    """Points well inside the piece, and then pairs of points near its ends."""
    if not piece:  # the formulas are constants
        yield from ({} for _ in range(_POINTS))
        return
    columns = [_points_of_range(*ends, offset) for offset, ends in enumerate(piece.values())]
    for row in zip(*columns, strict=True):
        yield dict(zip(piece, row, strict=True))


def _points_of_range(low: fmpq, high: fmpq, offset: int) -> Iterator[fmpq]:
    """Each `offset` gives other points, so that no two symbols have the same value."""
    # Each further symbol has fractions that are about 1 % smaller.
    fractions = [fraction * fmpq(97, 97 + offset) for fraction in _FRACTIONS]
    if high - low < FAR / 2:
        yield from (low + (high - low) * fraction for fraction in fractions)
        for octaves in _OCTAVES:
            distance = (high - low) * fractions[0] / 2**octaves
            yield from (low + distance, high - distance)
        return
    # In an endless range the points start near its finite end, and go both towards it and away.
    # Only the first two fractions are used there.
    origin, direction = _finite_end(low, high)
    is_whole_line = low <= -FAR and high >= FAR
    second_direction = -direction if is_whole_line else direction
    yield origin + direction * fractions[0]
    yield origin + second_direction * fractions[1]
    for octaves in _OCTAVES:
        yield origin + direction * fractions[0] / 2**octaves
        yield origin + direction * fractions[0] * 2 ** (octaves // 4)


def _finite_end(low: fmpq, high: fmpq) -> tuple[fmpq, int]:
    """The finite end of an endless range, or 0 if it has none, and the direction into the range."""
    if low > -FAR:
        return low, 1
    if -FAR < high < FAR:
        return high, -1
    return fmpq(0), 1


def _accurate_evaluation(
    original: sp.Expr, difference: sp.Expr, point: Mapping[sp.Symbol, fmpq]
) -> tuple[Evaluation | None, int]:
    """An evaluation in which the difference is known to `_BITS` of the original, and its precision.

    None if the original has no value at the point, or if no precision tells enough.
    """
    bits = 2 * _BITS
    while True:
        with precision(bits):
            evaluation = _AnyFunction({symbol: acb(value) for symbol, value in point.items()})
            size = evaluation(original)
            gap = evaluation(difference)
            constants = {part: ball for part, ball in evaluation.values.items() if _is_fixed(part)}
            wanted = _BITS + 2 * dynamic_range(constants)
            is_accurate = gap.rad() <= size.abs_lower() / 2**wanted
            is_zero = size.contains(0) and gap.rad() < arb(2) ** -(wanted + NEGLIGIBLE_BITS)
        if size.is_finite() and gap.is_finite() and (is_accurate or is_zero or not gap.contains(0)):
            return evaluation, bits
        if bits > 4 * (wanted + NEGLIGIBLE_BITS):
            original_has_value = size.is_finite() and size.rel_accuracy_bits() > 0
            if original_has_value and not gap.is_finite():
                return evaluation, bits  # the rewritten form has lost that value, so they differ
            return None, bits
        bits *= 2


def _is_fixed(part: sp.Expr) -> bool:
    """Whether the part is a rational, or a function of one such as exp(−100)."""
    if not part.args:
        return part.is_Rational
    return all(argument.is_Rational for argument in part.args)


class _AnyFunction(Evaluation):
    """An evaluation in which what has no enclosure stands for an arbitrary number or function.

    No rewrite looks inside a delta or an unevaluated integral, so it must hold for any of them.
    """

    def call(self, name: str, part: sp.Expr) -> acb:
        if isinstance(part, Impulse):
            return 1 / (2 + self(part.args[0]) ** 2)
        if name not in self.functions:
            return acb(1 + fmpq(zlib.crc32(str(part).encode()), 2**32))
        return super().call(name, part)
