"""Compares expressions to 50 digits at seeded random values of their symbols."""

import random
from collections.abc import Iterator
from functools import cache
from typing import Any

import mpmath
import sympy as sp

DIGITS = 50
_GUARD = 15
_TRIALS = 2


def agree(first: Any, second: Any) -> bool:
    """Whether two expressions are equal to 50 digits, and not zero, wherever they are tried."""
    return all(abs(a - b) < abs(b) / 10**DIGITS for a, b in _trials(first, second))


def differ(first: Any, second: Any) -> bool:
    """Whether values of the symbols are found at which two expressions differ by far more than rounding."""
    return any(abs(a - b) > (1 + abs(b)) / 10 ** (DIGITS // 2) for a, b in _trials(first, second))


def _trials(*sides: Any) -> Iterator[tuple[Any, ...]]:
    for trial in range(_TRIALS):
        parts = (sp.sympify(side).as_coeff_Mul() for side in sides)
        with mpmath.workdps(DIGITS + _GUARD):
            values = tuple(mpmath.mpmathify(factor) * _value(rest, trial) for factor, rest in parts)
        yield values


@cache
def _value(expression: sp.Expr, trial: int) -> Any:
    """The value with each symbol drawn from 1/2 to 2, or from 1 to 5 if it is whole; its name seeds the draw."""
    symbols = list(expression.free_symbols)
    draws = [random.Random(f"{symbol.name} {trial}") for symbol in symbols]
    point = [
        draw.randint(1, 5) if symbol.is_integer else mpmath.mpf(draw.uniform(0.5, 2))
        for symbol, draw in zip(symbols, draws, strict=True)
    ]
    return mpmath.mpmathify(sp.lambdify(symbols, expression, "mpmath", dummify=True)(*point))
