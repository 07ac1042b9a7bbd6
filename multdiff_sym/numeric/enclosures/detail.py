"""The dynamic range of a formula: the bits that it takes to add all its numbers without loss.

It tells how narrow a feature the formula can have. In exp(−(1e30·(t − 1))²) the range is about 100
bits, and the pulse at t = 1 has a width of about 2^−100.
"""

import math
from collections.abc import Mapping
from functools import lru_cache

import sympy as sp
from flint import acb

from ..bits import NEGLIGIBLE_BITS
from .constant_balls import constant_ball
from .evaluation import Evaluation
from .primitives import Choose
from .working import precision

_MOST_BITS = 4 * NEGLIGIBLE_BITS  # twice the whole range of positions and times
_NEARLY_CONSTANT_BITS = 8  # a part is nearly constant on a box if so many leading bits are fixed


def dynamic_range(values: Mapping[sp.Expr, acb]) -> int:
    """The bits from the largest of these values, or 1, down to the last digit of the finest.

    A ball that contains zero has no known size, and is left out.
    """
    exponents = [0.0]
    for part, ball in values.items():
        if ball.is_finite() and not ball.contains(0):
            exponents.append(float(ball.abs_upper().log_base(2)))
        if part.is_Rational:
            exponents.append(-math.log2(part.q))
    return math.ceil(min(max(exponents) - min(exponents), _MOST_BITS))


@lru_cache(maxsize=1024)
def constant_range_bits(formula: sp.Expr) -> int:
    """The dynamic range of the constants inside the formula's functions and powers."""
    constants = [part for part in _inner_parts(formula) if part.is_number]
    with precision(64):  # only the sizes matter
        return dynamic_range({constant: constant_ball(constant) for constant in constants})


def local_detail(formula: sp.Expr, evaluation: Evaluation) -> int:
    """The dynamic range, with parts that are nearly constant on a box counted as constants.

    Near t = 1, exp(100·t) sets a scale just as the number 1e43 would.
    """
    nearly_constant = {}
    for part in _inner_parts(formula):
        ball = evaluation(part)
        if ball.rel_accuracy_bits() > _NEARLY_CONSTANT_BITS:
            nearly_constant[part] = ball
    return max(constant_range_bits(formula), dynamic_range(nearly_constant))


@lru_cache(maxsize=1024)
def _inner_parts(formula: sp.Expr) -> frozenset[sp.Expr]:
    """Every subexpression in the arguments of the functions and powers that are not constant."""
    parts: set[sp.Expr] = set()
    for call in formula.atoms(sp.Function, sp.Pow):
        if call.is_number:
            continue
        # The alternatives of a choice are values of the formula, and set no scale of its variable.
        arguments = call.args[:1] if isinstance(call, Choose) else call.args
        for argument in arguments:
            parts.update(sp.preorder_traversal(argument))
    return frozenset(parts)
