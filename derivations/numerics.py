"""Compares two expressions at random values of their symbols, with mpmath.

Each symbol's name seeds its value, so a comparison is repeatable. A difference refutes an identity.
Agreement is no proof, and is reported as "checked numerically".
"""

import random
from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeAlias

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

Value: TypeAlias = mpmath.mpf | mpmath.mpc

DIGITS = 50  # to which the sides agree, unless a claim says otherwise
_GUARD_DIGITS = 30  # beyond those, as an unsimplified formula may cancel
_TRIALS = 2  # sets of random values


class _NoValue(Exception):
    """An expression holds an unknown function, an unevaluated operation or an infinity."""


def agree(first: sp.Expr, second: sp.Expr, digits: int = DIGITS) -> bool:
    """Whether two expressions are equal to so many digits, and not zero, in every trial."""
    values = list(_trials(first, second))
    if len(values) < _TRIALS:
        return False
    return all(abs(a - b) < abs(b) / 10**digits for a, b in values)


def differ(first: sp.Expr, second: sp.Expr, digits: int = DIGITS) -> bool:
    """Whether in some trial two expressions differ within the first half of their good `digits`."""
    return any(abs(a - b) > (1 + abs(b)) / 10 ** (digits // 2) for a, b in _trials(first, second))


def _trials(first: sp.Expr, second: sp.Expr) -> Iterator[tuple[Value, Value]]:
    """The values of both expressions in each trial, for as long as they have values."""
    for trial in range(_TRIALS):
        try:
            with mpmath.workdps(DIGITS + _GUARD_DIGITS):
                first_value = _value(sp.sympify(first), trial)
                second_value = _value(sp.sympify(second), trial)
        except (_NoValue, ZeroDivisionError):
            return
        yield first_value, second_value


@cache
def _value(part: sp.Expr, trial: int) -> Value:
    """The value of an expression in one trial. The cache evaluates each shared part once."""
    if part.is_Symbol:
        generator = random.Random(f"{part.name} {trial}")
        if part.is_integer:
            return mpmath.mpf(generator.randint(1, 5))
        return mpmath.mpf(generator.uniform(0.5, 2))
    if part.is_Atom and part.is_finite:
        return part._to_mpmath(mpmath.mp.prec, allow_ints=False)
    is_operation = isinstance(part, sp.Add | sp.Mul | sp.Pow | sp.Function)
    if not is_operation or isinstance(part, AppliedUndef):
        raise _NoValue

    arguments = [_value(argument, trial) for argument in part.args]
    if part.is_Add:
        return mpmath.fsum(arguments)
    if part.is_Mul:
        return mpmath.fprod(arguments)
    return _in_mpmath(part.func, len(arguments))(*arguments)


@cache
def _in_mpmath(function: type[sp.Expr], argument_count: int) -> Callable[..., Value]:
    arguments = sp.symbols(f"z:{argument_count}")
    return sp.lambdify(arguments, function(*arguments), "mpmath")
