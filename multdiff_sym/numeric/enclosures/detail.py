"""How many bits it takes to see all the numbers in a formula beside one another."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache

import sympy as sp
from flint import acb

from .constant_balls import constant_ball
from .evaluation import Evaluation
from .primitives import Choose
from .working import precision

_MOST_BITS = 4096  # twice the whole range of positions and times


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
def detail(formula: sp.Expr) -> int:
    """The dynamic range of the constants inside the formula's functions and powers."""
    constants = [part for part in _inner_parts(formula) if part.is_number]
    with precision(64):
        return dynamic_range({constant: constant_ball(constant) for constant in constants})


def local_detail(formula: sp.Expr, evaluation: Evaluation) -> int:
    """The same, but a part that is nearly constant on the evaluation's box counts as a constant.

    Near t = 1, exp(100·t) sets a scale just as the number 1e43 would.
    """
    values = {part: evaluation(part) for part in _inner_parts(formula)}
    steady = {part: ball for part, ball in values.items() if ball.rel_accuracy_bits() > 8}
    return max(detail(formula), dynamic_range(steady))


@lru_cache(maxsize=1024)
def _inner_parts(formula: sp.Expr) -> Iterable[sp.Expr]:
    """All that stands inside a function or a power that varies."""
    parts: set[sp.Expr] = set()
    for call in formula.atoms(sp.Function, sp.Pow):
        if not call.is_number:
            for argument in call.args[:1] if isinstance(call, Choose) else call.args:
                parts.update(sp.preorder_traversal(argument))
    return frozenset(parts)
