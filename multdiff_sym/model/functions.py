"""What may stand for a function of time or position: a number, a formula, a table or a callable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp

from ..errors import ProblemError, located, shown
from .formula import formula
from .numbers import OPEN, Number, number, numbers
from .table import Table


@dataclass(frozen=True)
class Sampled:
    """A Python callable, trusted to be smooth between its breakpoints.

    `in_doubles` keeps its arguments floats even where the solver itself moves to more precision.
    """

    function: Callable[[Any], Any]
    breakpoints: tuple[Number, ...] = ()
    in_doubles: bool = False

    def __call__(self, point: Any) -> Any:
        return self.function(point)

    def __str__(self) -> str:
        return f"the callable {getattr(self.function, '__name__', shown(self.function))}"


Function: TypeAlias = float | sp.Expr | Table | Sampled


def function(
    value: Any, name: str, variables: tuple[sp.Symbol, ...], breakpoints: Any = None
) -> Function:
    """The exact, checked form of a function of the given variables."""
    if isinstance(value, sp.Lambda):
        if len(value.variables) != len(variables):
            raise ProblemError(
                f"{name}: {shown(value)} must be a function of {' and '.join(map(str, variables))}"
            )
        value = value(*variables)
    if callable(value) and not isinstance(value, sp.Basic):
        if breakpoints is None:
            return value if isinstance(value, Sampled) else Sampled(value)
        return Sampled(value, tuple(numbers(breakpoints, "breakpoints", OPEN).ravel().tolist()))
    if breakpoints is not None:
        raise ProblemError(
            f"{name}: breakpoints go with a callable only; leave them out for {shown(value)}"
        )
    if isinstance(value, Table):
        return value
    if isinstance(value, str | sp.Basic):
        return _written(value, name, variables)
    return number(value, name)


@lru_cache(maxsize=256, typed=True)  # many layers often share one formula
def _written(source: str | sp.Basic, name: str, variables: tuple[sp.Symbol, ...]) -> Function:
    with located(name):
        expression = formula(source, variables)
    return expression if expression.free_symbols else number(expression, name)


def is_constant(value: Function) -> bool:
    """Whether the function is a plain number."""
    return isinstance(value, float) or (isinstance(value, sp.Expr) and not value.free_symbols)


def is_zero(value: Function) -> bool:
    """Whether the function is the number zero."""
    return isinstance(value, float) and value == 0
