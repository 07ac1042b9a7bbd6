"""Formulas that hold the user's numbers, lambdified.

Constants become parameters first. So they keep all their digits, and formulas that differ only in them share an
evaluator.
"""

from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, ctx

from ..arithmetics import Arithmetic
from ..enclosures import ENCLOSURES, constant_ball, precision
from .evaluator import Evaluator


class Compiled:
    """Expressions in primitives as a function of their symbols. Calling it encloses their values on complex boxes."""

    def __init__(self, expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> None:
        self.constants: list[sp.Expr] = []
        forms = tuple(self._form(expression) for expression in expressions)
        self.evaluator = _evaluator(forms, (*symbols, *map(_parameter, range(len(self.constants)))))
        self._balls: dict[int, list[acb]] = {}

    def __call__(self, *values: Any) -> list[acb]:
        return self.evaluator(ENCLOSURES, *values, *self.balls())

    def evaluated(self, ar: Arithmetic, *values: Any) -> list[Any]:
        """The values in an arithmetic, which must know the functions that the expressions call."""
        with precision(max(ctx.prec, ar.bits + 16)):
            return self.evaluator(ar, *values, *ar.binary(self.balls()))

    def balls(self) -> list[acb]:
        """The constants, at python-flint's current precision."""
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = [constant_ball(constant) for constant in self.constants]
        return self._balls[ctx.prec]

    def _form(self, part: sp.Expr) -> sp.Expr:
        if part.is_number:
            self.constants.append(part)
            return _parameter(len(self.constants) - 1)
        if part.is_Pow and part.exp.is_Integer:
            return sp.Pow(self._form(part.base), part.exp, evaluate=False)
        return part.func(*map(self._form, part.args), evaluate=False) if part.args else part


def _parameter(index: int) -> sp.Symbol:
    return sp.Symbol(f"c_{index}")


@lru_cache(maxsize=512)
def _evaluator(forms: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Evaluator:
    return Evaluator(symbols, forms, share=False)


@lru_cache(maxsize=2048)
def compiled(expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Compiled:
    """The function of `symbols` that returns each of the expressions."""
    return Compiled(expressions, symbols)
