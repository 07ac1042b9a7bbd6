"""Formulas that hold the user's numbers, compiled to functions.

Each constant is replaced by a parameter before the formula is lambdified. So it keeps all its
digits at any precision, and formulas that differ only in their constants share one `Evaluator`.
"""

from functools import lru_cache

import sympy as sp
from flint import acb, ctx

from ...threads import cached_property
from ..arithmetics import DOUBLES, Arithmetic, Scalar, Values
from ..bits import GUARD_BITS
from ..enclosures import ENCLOSURES, constant_ball, precision
from .evaluator import Evaluator


class Compiled:
    """Expressions in primitives, as a function of their symbols. Make one with `compiled`.

    Attributes
    ----------
    constants
        The constants that were taken out of the expressions.
    evaluator
        The expressions as a function of the symbols, followed by those constants.
    """

    def __init__(self, expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> None:
        self.constants: list[sp.Expr] = []
        templates = tuple(self._without_constants(expression) for expression in expressions)
        parameters = [_parameter(index) for index in range(len(self.constants))]
        self.evaluator = _evaluator(templates, (*symbols, *parameters))
        self._balls_by_precision: dict[int, list[acb]] = {}

    def __call__(self, *boxes: acb) -> list[acb]:
        """Enclose each expression, given a complex box for each symbol."""
        return self.evaluator(ENCLOSURES, *boxes, *self.balls())

    def evaluated(self, ar: Arithmetic, *values: Values | Scalar) -> list[Values]:
        """The values in an arithmetic, which must have the functions that the expressions call."""
        if ar.is_double:
            return self.evaluator(ar, *values, *self._doubles)
        with precision(max(ctx.prec, ar.bits + GUARD_BITS)):
            return self.evaluator(ar, *values, *ar.binary(self.balls()))

    @cached_property
    def _doubles(self) -> Values:
        with precision(DOUBLES.bits + GUARD_BITS):
            return DOUBLES.binary(self.balls())

    def balls(self) -> list[acb]:
        """The constants, at python-flint's current precision."""
        if ctx.prec not in self._balls_by_precision:
            balls = [constant_ball(constant) for constant in self.constants]
            self._balls_by_precision[ctx.prec] = balls
        return self._balls_by_precision[ctx.prec]

    def _without_constants(self, part: sp.Expr) -> sp.Expr:
        """The part with a new parameter for each constant, which is added to `constants`."""
        if part.is_number:
            self.constants.append(part)
            return _parameter(len(self.constants) - 1)
        if not part.args:
            return part
        if part.is_Pow and part.exp.is_Integer:
            # The exponent stays, since an integer power is quicker and has no branch cut.
            return sp.Pow(self._without_constants(part.base), part.exp, evaluate=False)
        arguments = [self._without_constants(argument) for argument in part.args]
        return part.func(*arguments, evaluate=False)


def _parameter(index: int) -> sp.Symbol:
    return sp.Symbol(f"c_{index}")


@lru_cache(maxsize=512)
def _evaluator(templates: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Evaluator:
    return Evaluator(symbols, templates, share=False)


@lru_cache(maxsize=2048)
def compiled(expressions: tuple[sp.Expr, ...], symbols: tuple[sp.Symbol, ...]) -> Compiled:
    """The function of `symbols` that returns each of the expressions."""
    return Compiled(expressions, symbols)
