"""The forms in which a function of time or position is stored: number, formula, table, callable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import mpmath
import sympy as sp

from ..errors import ProblemError, located, shown
from .argument_types import NumberLike
from .arguments import plain
from .formula import formula
from .numbers import OPEN, Number, number, numbers
from .representation import literal
from .table import Table


@dataclass(frozen=True, repr=False)
class Sampled:
    """A Python callable, which is known only through its samples.

    Attributes
    ----------
    function
        The user's callable.
    breakpoints
        Where it or a derivative may jump. It is trusted to be smooth between these points.
    in_doubles
        Whether it is given floats even where the solver itself moves to more precision.
    """

    function: Callable[[float | mpmath.mpf], NumberLike]
    breakpoints: tuple[Number, ...] = ()
    in_doubles: bool = False

    def __call__(self, point: float | mpmath.mpf) -> NumberLike:
        return self.function(point)

    def __str__(self) -> str:
        return f"the callable {self._name}"

    def __repr__(self) -> str:
        if self.breakpoints:
            return f"<callable {self._name} with breakpoints {literal(self.breakpoints)}>"
        return f"<callable {self._name}>"

    @property
    def _name(self) -> str:
        return getattr(self.function, "__name__", shown(self.function))


Function: TypeAlias = float | sp.Expr | Table | Sampled


def function(
    value: object, name: str, variables: tuple[sp.Symbol, ...], breakpoints: object = None
) -> Function:
    """Return the exact, checked form of the argument `name`, a function of the `variables`."""
    if type(value) is float and breakpoints is None:
        return number(value, name)
    plain(value, name)
    if isinstance(value, sp.Lambda):
        value = _body_of_lambda(value, name, variables)
    if callable(value) and not isinstance(value, sp.Basic):
        return _sampled(value, breakpoints)
    if breakpoints is not None:
        raise ProblemError(
            f"{name}: breakpoints go with a callable only; leave them out for {shown(value)}"
        )
    if isinstance(value, Table):
        return value
    if isinstance(value, str | sp.Basic):
        return _formula_or_number(value, name, variables)
    return number(value, name)


def _body_of_lambda(value: sp.Lambda, name: str, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    if len(value.variables) != len(variables):
        expected = " and ".join(map(str, variables))
        raise ProblemError(f"{name}: {shown(value)} must be a function of {expected}")
    return value(*variables)


def _sampled(value: Callable[[float], NumberLike], breakpoints: object) -> Sampled:
    if breakpoints is not None:
        points = numbers(breakpoints, "breakpoints", OPEN)
        return Sampled(value, tuple(points.ravel().tolist()))
    if isinstance(value, Sampled):
        return value
    return Sampled(value)


# The result is cached because many layers often share one formula.
@lru_cache(maxsize=256, typed=True)
def _formula_or_number(
    source: str | sp.Basic, name: str, variables: tuple[sp.Symbol, ...]
) -> Function:
    with located(name):
        expression = formula(source, variables)
    if expression.free_symbols:
        return expression
    return number(expression, name)


def is_constant(value: Function) -> bool:
    """Whether the function is a plain number."""
    return isinstance(value, float) or (isinstance(value, sp.Expr) and not value.free_symbols)


def is_zero(value: Function) -> bool:
    """Whether the function is the number zero."""
    return isinstance(value, float) and value == 0
