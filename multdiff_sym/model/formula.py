"""Formulas in x, t and parameters, as exact and checked SymPy expressions.

A formula comes as text or as the user's own SymPy expression. Either way, its decimals become
fractions, its variables become the `x` and `t` of this module, and other names become parameters.
"""

import sys
from collections.abc import Mapping
from decimal import Decimal
from difflib import get_close_matches

import sympy as sp

from ..errors import ProblemError, shown
from .constants import guarded_throughout
from .formula_parser import parse, symbol_named
from .operations import Parameter, applied, check_whole, checked, explained, power, rational
from .vocabulary import CONSTANTS, FUNCTIONS, VARIABLES

x = sp.Symbol("x", real=True)
t = sp.Symbol("t", real=True)


def formula(source: str | sp.Basic, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Return the expression for a formula that may use the `variables`, and any parameters.

    >>> formula("0.1*t^2 + A", (t,))
    A + t**2/10
    """
    with explained(source):
        if isinstance(source, str):
            expression = parse(source, variables)
        else:
            expression = _from_sympy(source, variables)
        check_whole(expression)
    return expression


def _from_sympy(expression: sp.Basic, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Match the user's symbols to ours by name, and make the floats exact."""
    if not isinstance(expression, sp.Expr):
        raise ProblemError("a SymPy value must be an expression")
    replacements = {}
    for symbol in sorted(expression.free_symbols, key=str):
        replacements[symbol] = symbol_named(str(symbol), variables)
    for inexact in expression.atoms(sp.Float):
        replacements[inexact] = _decimal_value(inexact)
    expression = expression.xreplace(replacements)
    # Guarding evaluates the constants, which is safe only once they have been checked.
    check_whole(expression)
    return guarded_throughout(expression)


def _decimal_value(number: sp.Float) -> sp.Rational:
    """Return the decimal that a Float stands for.

    SymPy prints as many digits as a Float's precision holds. For one made from a Python float
    that is 15, which may be too few to identify it, so Python's own repr is used.
    """
    written = str(number)
    digits = len(Decimal(written).as_tuple().digits)
    if digits <= sys.float_info.dig:
        written = repr(float(number))
    return rational(written)


def substituted(expression: sp.Expr, values: Mapping[str, sp.Expr]) -> sp.Expr:
    """Put the parameters' values into a formula, and check it as if they had been written there."""
    with explained(expression):
        names = {parameter.name for parameter in expression.atoms(Parameter)}
        unknown = names - values.keys()
        if unknown:
            raise _unknown_name(min(unknown), values)
        if isinstance(expression, Parameter):
            return values[expression.name]
        result = _rebuilt(expression, values)
        check_whole(result)
    return result


def _rebuilt(part: sp.Basic, values: Mapping[str, sp.Expr]) -> sp.Basic:
    """Build the part again from the leaves up, by the checked operations that the parser uses."""
    if isinstance(part, Parameter):
        return values[part.name]
    if not part.has(Parameter):
        return part

    arguments = [_rebuilt(argument, values) for argument in part.args]
    name = type(part).__name__
    if part.is_Pow:
        result = power(*arguments)
    elif name in FUNCTIONS and name != "Piecewise":
        result = applied(name, arguments)
    else:
        result = part.func(*arguments)
    if isinstance(result, sp.Expr):
        return checked(result)
    return result


def _unknown_name(name: str, known: Mapping[str, sp.Expr]) -> ProblemError:
    candidates = (*known, *VARIABLES, *CONSTANTS)
    similar = [candidate for candidate in candidates if candidate.lower() == name.lower()]
    if not similar:
        similar = get_close_matches(name, known, n=1)
    if similar:
        return ProblemError(f"unknown name '{name}'; did you mean '{similar[0]}'?")
    advice = "write a number in its place, or add it to the parameters"
    if known:
        advice += f", which are {shown(', '.join(known))}"
    return ProblemError(f"unknown name '{name}'; {advice}")
