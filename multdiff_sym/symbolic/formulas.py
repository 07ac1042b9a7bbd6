"""A user's formula, lambdified for evaluation on complex boxes.

Numbers become parameters before lambdifying, so formulas that differ only in them share an evaluator.
"""

from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, ctx

from ..numeric.enclosures.boxes import ENCLOSURES
from ..numeric.enclosures.constants import constant_ball
from .evaluator import Evaluator


class Compiled:
    """Expressions in primitives as a function of a box for the variable and of whole numbers for the parameters."""

    def __init__(self, expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> None:
        self.numbers: list[sp.Expr] = []
        shapes = tuple(self._shape(expression) for expression in expressions)
        self.evaluator = _evaluator(shapes, (*symbols, *map(_constant, range(len(self.numbers)))))
        self.balls: dict[int, list[acb]] = {}

    def __call__(self, *values: Any) -> list[acb]:
        if ctx.prec not in self.balls:
            self.balls[ctx.prec] = [constant_ball(number) for number in self.numbers]
        return self.evaluator(ENCLOSURES, *values, *self.balls[ctx.prec])

    def _shape(self, part: sp.Expr) -> sp.Expr:
        if part.is_Rational or isinstance(part, sp.UnevaluatedExpr):
            self.numbers.append(part)
            return _constant(len(self.numbers) - 1)
        if part.is_Pow and part.exp.is_Integer:
            return sp.Pow(self._shape(part.base), part.exp, evaluate=False)
        if isinstance(part, sp.polygamma):
            return sp.polygamma(0, self._shape(part.args[1]), evaluate=False)
        return part.func(*map(self._shape, part.args), evaluate=False) if part.args else part


def _constant(index: int) -> sp.Symbol:
    return sp.Symbol(f"c_{index}")


@lru_cache(maxsize=512)
def _evaluator(shapes: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Evaluator:
    return Evaluator(symbols, shapes, share=False)


@lru_cache(maxsize=2048)
def compiled(expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Compiled:
    """The function of `symbols` that returns each of the expressions."""
    return Compiled(expressions, symbols)
