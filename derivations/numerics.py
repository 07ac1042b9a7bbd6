"""Compares expressions at seeded random values of their symbols."""

import random
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

DIGITS = 50
_GUARD = 30
_TRIALS = 2


class _NoValue(Exception):
    """An expression holds an unknown function, an unevaluated operation or an infinity."""


def agree(first: Any, second: Any, digits: int = DIGITS) -> bool:
    """Whether two expressions are equal to so many digits, and not zero, wherever they are tried."""
    values = list(_trials(first, second))
    return len(values) == _TRIALS and all(abs(a - b) < abs(b) / 10**digits for a, b in values)


def differ(first: Any, second: Any, digits: int = DIGITS) -> bool:
    """Whether values are found at which two expressions, good to so many digits, differ in the first half of them."""
    return any(abs(a - b) > (1 + abs(b)) / 10 ** (digits // 2) for a, b in _trials(first, second))


def _trials(*sides: Any) -> Iterator[tuple[Any, ...]]:
    for trial in range(_TRIALS):
        try:
            with mpmath.workdps(DIGITS + _GUARD):
                values = tuple(_value(sp.sympify(side), trial) for side in sides)
        except (_NoValue, ZeroDivisionError):
            return
        yield values


@cache
def _value(part: sp.Expr, trial: int) -> Any:
    """The value with each symbol drawn from 1/2 to 2, or from 1 to 5 if it is whole; its name seeds the draw."""
    if part.is_Symbol:
        draw = random.Random(f"{part.name} {trial}")
        return mpmath.mpf(draw.randint(1, 5) if part.is_integer else draw.uniform(0.5, 2))
    if part.is_Atom and part.is_finite:
        return part._to_mpmath(mpmath.mp.prec, allow_ints=False)
    if not isinstance(part, sp.Add | sp.Mul | sp.Pow | sp.Function) or isinstance(
        part, AppliedUndef
    ):
        raise _NoValue
    return _operation(part.func, len(part.args))(
        *(_value(argument, trial) for argument in part.args)
    )


@cache
def _operation(head: Any, count: int) -> Callable[..., Any]:
    if head in (sp.Add, sp.Mul):
        return lambda *terms: (mpmath.fsum if head is sp.Add else mpmath.fprod)(terms)
    arguments = sp.symbols(f"z:{count}")
    return sp.lambdify(arguments, head(*arguments), "mpmath")
