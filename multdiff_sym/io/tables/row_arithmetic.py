"""Evaluates a formula on the numbers of one row, exactly as far as it is rational.

The SymPy expression is turned once into nested Python functions of fractions, since substituting
into it would take a millisecond for each row. What is not rational, such as π, a root or a
logarithm, is computed in doubles, and the result of such a formula is rounded to a double.
"""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from ... import limits
from ...errors import ProblemError
from ...numeric.enclosures import rounded

# A float stands for the decimal that it prints as. None and NaN are gaps.
Reading: TypeAlias = float | Decimal | Fraction | None
Result: TypeAlias = float | Fraction

# One part of a formula, as a function of the row's numbers.
_Part: TypeAlias = Callable[[Sequence[Any]], Any]

# The operations that take fractions to fractions, or to true and false.
_EXACT: dict[type, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(operator.add, terms),
    sp.Mul: lambda *factors: reduce(operator.mul, factors),
    sp.Mod: operator.mod,
    sp.Abs: abs,
    sp.Min: min,
    sp.Max: max,
    sp.floor: lambda a: Fraction(math.floor(a)),
    sp.ceiling: lambda a: Fraction(math.ceil(a)),
    sp.frac: lambda a: a % 1,
    sp.sign: lambda a: Fraction((a > 0) - (a < 0)),
    sp.Heaviside: lambda a, at_zero: at_zero if a == 0 else Fraction(a > 0),
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Not: operator.not_,
    sp.ITE: lambda condition, if_true, if_false: if_true if condition else if_false,
}

# Higher powers have so many digits that a long column would take minutes.
_LARGEST_EXACT_POWER = 100

_NOT_REAL = "has no finite real value"


def row_function(
    expression: sp.Basic, symbols: Sequence[sp.Symbol]
) -> Callable[..., Result | None]:
    """A function of one `Reading` for each symbol. It gives None if any of them is a gap.

    Its refusals are predicates, such as "divides by zero", for the caller to complete.
    """
    compiler = _Compiler(symbols)
    whole = compiler.compile(expression)

    # Instruments have few digits, so a long column repeats its readings.
    @lru_cache(maxsize=2**16, typed=True)
    def evaluate(*readings: Reading) -> Result | None:
        if any(reading is None or reading != reading for reading in readings):
            return None
        try:
            value = whole([_fraction(reading) for reading in readings])
            return value if isinstance(value, bool) else _result(value, compiler.is_exact)
        except ZeroDivisionError:
            raise ProblemError("divides by zero") from None
        except OverflowError:
            raise ProblemError(_NOT_REAL) from None

    return evaluate


def simplest(value: Fraction) -> Result:
    """The float that prints as exactly this value if there is one, and else the fraction."""
    nearest = float(value)
    if Decimal(repr(nearest)).as_integer_ratio() == value.as_integer_ratio():
        return nearest
    return value


def exact_fraction(number: float | Decimal | Fraction) -> Fraction:
    """The value that a finite reading stands for."""
    if isinstance(number, float):
        number = Decimal(repr(float(number)))
    return Fraction(number)


def _fraction(reading: Any) -> Fraction | float:
    """The exact value. The infinite time of a steady state stays a float, and can be compared."""
    return float(reading) if math.isinf(reading) else exact_fraction(reading)


def _result(value: Fraction | float, is_exact: bool) -> Result:
    size = abs(float(value))
    if value != 0 and not 10.0**-limits.MAGNITUDE <= size <= 10.0**limits.MAGNITUDE:
        raise ProblemError("is outside 1e-300 to 1e300 in size")
    return simplest(Fraction(value)) if is_exact else float(value)


class _Compiler:
    """Turns the parts of one formula into functions, and notes whether they are all exact."""

    def __init__(self, symbols: Sequence[sp.Symbol]) -> None:
        self._symbols = list(symbols)
        self.is_exact = True

    def compile(self, part: sp.Basic) -> _Part:
        """The function that gives this part's value from a number for each symbol."""
        if part.is_Symbol:
            return operator.itemgetter(self._symbols.index(part))
        if not part.free_symbols:
            constant = self._constant(part)
            return lambda row: constant
        if isinstance(part, sp.Piecewise):
            return _piecewise([tuple(map(self.compile, branch)) for branch in part.args])
        arguments = [self.compile(argument) for argument in part.args]
        if isinstance(part, sp.And | sp.Or):
            return _connective(arguments, decisive=isinstance(part, sp.Or))
        operation = self._operation(part)
        return lambda row: operation(*[argument(row) for argument in arguments])

    def _constant(self, part: sp.Basic) -> Fraction | bool:
        if not isinstance(part, sp.Expr):
            return bool(part)
        if part.is_Rational:
            return Fraction(part.p, part.q)
        self.is_exact = False
        nearest = rounded(part)
        if not 0 < abs(nearest) < math.inf:
            raise ProblemError("a constant of the formula is too large or too small; rescale it")
        return Fraction(nearest)

    def _operation(self, part: sp.Basic) -> Callable[..., Any]:
        if part.func in _EXACT:
            return _EXACT[part.func]
        if part.is_Pow and part.exp.is_Integer and abs(part.exp) <= _LARGEST_EXACT_POWER:
            return operator.pow
        if isinstance(part, sp.DiracDelta):
            raise ProblemError("DiracDelta has no value in a row; leave it out")
        self.is_exact = False
        return _in_doubles(part)


def _in_doubles(call: sp.Basic) -> Callable[..., Fraction]:
    """The outermost function of this call, as NumPy or SciPy computes it."""
    dummies = [sp.Dummy() for _ in call.args]
    function = sp.lambdify(dummies, call.func(*dummies), ["scipy", "numpy"])

    def operation(*arguments: Fraction) -> Fraction:
        with np.errstate(all="ignore"):
            value = complex(function(*map(np.float64, arguments)))
        if value.imag != 0 or not math.isfinite(value.real):
            raise ProblemError(_NOT_REAL)
        return Fraction(value.real)

    return operation


def _piecewise(branches: Sequence[Sequence[_Part]]) -> _Part:
    def first_that_holds(row: Sequence[Any]) -> Any:
        for value, condition in branches:
            if condition(row):
                return value(row)
        raise ProblemError("has no branch that holds")

    return first_that_holds


def _connective(conditions: Sequence[_Part], *, decisive: bool) -> _Part:
    """An "or" or an "and". One decisive condition is enough, even if another has no value.

    So "a > 0 and log(a) < 1" can be evaluated, in whichever order SymPy keeps the two.
    """

    def truth(row: Sequence[Any]) -> bool:
        failure = None
        for condition in conditions:
            try:
                if condition(row) == decisive:
                    return decisive
            except (ArithmeticError, ProblemError) as error:
                failure = error
        if failure is not None:
            raise failure
        return not decisive

    return truth
