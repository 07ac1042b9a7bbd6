"""The point at which a pulse is largest, by greedy bisection.

Each step keeps the half of the box in whose middle the formula is larger. Balls do not underflow,
so the flank of a pulse leads to its top however narrow it is. Of several pulses, one is found.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import sympy as sp
from flint import acb, arb, ctx, fmpq

Range: TypeAlias = tuple[fmpq, fmpq]
Box: TypeAlias = Mapping[sp.Symbol, Range]
Formula: TypeAlias = Callable[[dict[sp.Symbol, acb]], acb]

# The search looks no further than this from the point of the box that is nearest to 0. Beyond that,
# the flank of a Gaussian is too small even for a ball.
_REACH = fmpq(2) ** 64


def peak(formula: Formula, box: Box) -> dict[sp.Symbol, fmpq]:
    """The middle of the first box across which the formula changes by less than a factor of 2."""
    box = {symbol: _within_reach(*ends) for symbol, ends in box.items()}
    for _ in range(ctx.prec):
        sizes = [_size_in_middle(formula, box)]
        for symbol, (low, high) in dict(box).items():
            middle = (low + high) / 2
            lower = {**box, symbol: (low, middle)}
            upper = {**box, symbol: (middle, high)}
            sizes += [_size_in_middle(formula, lower), _size_in_middle(formula, upper)]
            box = upper if sizes[-1] > sizes[-2] else lower
        if 0 < max(sizes) <= 2 * min(sizes):
            break
    return _middle(box)


def _within_reach(low: fmpq, high: fmpq) -> Range:
    nearest_to_zero = min(max(low, fmpq(0)), high)
    return max(low, nearest_to_zero - _REACH), min(high, nearest_to_zero + _REACH)


def _size_in_middle(formula: Formula, box: Box) -> arb:
    """An upper bound, since far out on a flank a ball may be wider than its value is large."""
    value = formula({symbol: acb(point) for symbol, point in _middle(box).items()})
    return value.abs_upper() if value.is_finite() else arb(0)


def _middle(box: Box) -> dict[sp.Symbol, fmpq]:
    return {symbol: (low + high) / 2 for symbol, (low, high) in box.items()}
