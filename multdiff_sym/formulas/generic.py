"""A problem with general values for its parameters, and the assumptions that its formulas make.

Each parameter becomes a named number (see `named`): a positive constant like π, which SymPy keeps
apart as it would a symbol, but which has a value.

The form of a formula can depend on the sign of a number, such as a decay rate, or the gap between
two switches (steps, floors or deltas) of a profile. These are the deciding numbers (see
`deciding_numbers`). Their signs are taken at the problem's own values, and become assumptions.
A deciding number that is 0, or has no sign that can be found, is a tie. The parameters in a tie are
pinned: they keep their values, and do not appear as symbols in the formulas.

So a parameter that is 0 stays a symbol only if its sign cannot matter, as where it scales a source.
Otherwise `_pinned_by_value` pins it, before the search for ties in `GenericProblem.__init__`.

A parameter is called free if it is stated as a number, and not as a formula of other parameters.
"""

import math
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import TypeVar, cast

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..model.constants import Cancelling
from ..model.formula import t, x
from ..model.numbers import is_open
from ..model.operations import Parameter
from ..model.parameters import Parameters, names_in
from ..model.problem import Problem, with_numbers
from ..numeric.enclosures import real_constant, rounded
from .deciding_numbers import Undecided, constants_in, deciding_numbers, shaping_parts, switches_in
from .named import Named

Formulas = TypeVar("Formulas")

# A named number is moved off its parameter's value, so that equal values do not cancel by chance.
# The moves are relative. A parameter whose sign may matter gets the small one, which changes no
# sign or order. Any other gets the large one, which keeps it well clear of such a cancellation.
_SMALL_MOVE = sp.Rational(1, 10**20)
_LARGE_MOVE = sp.S.Half
_SIGN_BITS = 64  # the accuracy to which a deciding number is evaluated for its sign


class GenericProblem:
    """A problem in named numbers, and the way back to symbols.

    Attributes
    ----------
    stated
        The problem as the user gave it.
    problem
        The same with a named number for each free parameter that is not pinned.
    free
        The names of the free parameters.
    pinned
        The values of those that are pinned.
    symbols
        By name, the symbol of a free parameter, or else a formula of such symbols.
    assumptions
        The inequalities that the symbols must meet, besides having their own signs.
    """

    def __init__(self, stated: Problem) -> None:
        parameters = stated.parameters
        self.stated = stated
        self.free = _free_names(parameters)
        self._plain_names = {_without_underscores(name) for name in parameters}

        # These are the numbers and formulas of the problem in which a parameter's sign may matter.
        parts = [_in_free_parameters(part, parameters) for part in shaping_parts(stated)]
        signed = names_in(tuple(parts))
        pinned = _pinned_by_value(parameters, parts)
        # Pinning a parameter changes the deciding numbers, and so can bring further ties to light.
        while True:
            self._naming = _Naming(stated, signed, pinned)
            signs = self._naming.signs(parts)
            ties = tuple(number for number, sign in signs.items() if sign == 0)
            tied = {named.name for named in sp.Tuple(*ties).atoms(Named)}
            if not tied:
                break
            pinned |= tied

        self.problem = self._naming.problem
        self.pinned = {name: parameters.known[name] for name in self.free if name in pinned}
        self.symbols = {name: self._symbol_of(name) for name in parameters}
        self.assumptions = self._inequalities(signs)

    def in_symbols(self, found: Formulas) -> Formulas:
        """A formula, matrix, or record or tuple of them, with symbols for the named numbers."""
        if not self.stated.parameters:
            return found
        return cast(Formulas, self._in_symbols(found))

    def clashes(self, symbol: sp.Symbol) -> bool:
        """Whether one of the formulas' own symbols, such as n, would print as a parameter does."""
        return _without_underscores(symbol.name) in self._plain_names

    def distinguished(self, symbol: sp.Symbol) -> sp.Symbol:
        """One of the formulas' own symbols, with a prime if it clashes with a parameter."""
        if not self.clashes(symbol):
            return symbol
        letter, underscore, subscript = symbol.name.partition("_")
        return sp.Symbol(f"{letter}prime{underscore}{subscript}", **symbol.assumptions0)

    def _symbol_of(self, name: str) -> sp.Expr:
        if name in self.free:
            return self._naming.symbols[name]
        return self.in_symbols(self._naming.values[name])

    def _inequalities(self, signs: dict[sp.Expr, int]) -> list[Boolean]:
        """One for each sign that does not follow from the signs of the symbols."""
        positive = [number * sign for number, sign in signs.items() if number.has(Named)]
        inequalities = dict.fromkeys(sp.Gt(self.in_symbols(number), 0) for number in positive)
        return [inequality for inequality in inequalities if inequality is not sp.true]

    def _in_symbols(self, found: object) -> object:
        if isinstance(found, sp.Basic | sp.MatrixBase):
            return self._formula_in_symbols(found)
        if isinstance(found, tuple):
            build = getattr(found, "_make", tuple)  # a NamedTuple keeps its class
            return build(map(self._in_symbols, found))
        if is_dataclass(found) and not isinstance(found, type):
            names = [field.name for field in fields(found)]
            changes = {name: self._in_symbols(getattr(found, name)) for name in names}
            return replace(found, **changes)
        return found

    def _formula_in_symbols(self, formula: sp.Basic | sp.MatrixBase) -> sp.Basic | sp.MatrixBase:
        @cache  # the parts of a transform are shared many times over
        def convert(part: sp.Basic) -> sp.Basic:
            if isinstance(part, Named):
                return self._naming.meanings[part]
            if isinstance(part, sp.Symbol):
                return self.distinguished(part)
            arguments = tuple(map(convert, part.args))
            if isinstance(part, Cancelling) and part.has(Named):
                return arguments[0]  # `Cancelling` evaluates a constant, and cannot hold symbols
            if isinstance(part, sp.Eq):
                return sp.Eq(*arguments, evaluate=False)
            if arguments == part.args:
                return part
            return part.func(*arguments)

        if isinstance(formula, sp.MatrixBase):
            return formula.applyfunc(convert)
        return convert(formula)


class _Naming:
    """The named numbers of a problem, for one choice of the `pinned` parameters.

    The `signed` parameters are those whose sign may matter.

    Attributes
    ----------
    problem
        The problem in named numbers.
    values
        By name, every parameter in named numbers.
    symbols
        By name, the symbol of each free parameter.
    meanings
        Each named number in terms of its symbol.
    """

    def __init__(self, stated: Problem, signed: set[str], pinned: set[str]) -> None:
        parameters = stated.parameters
        self.values = dict(parameters.known)
        self.symbols: dict[str, sp.Symbol] = {}
        self.meanings: dict[Named, sp.Expr] = {}
        self._stated_values: dict[Named, sp.Expr] = {}

        free = _free_names(parameters)
        for index, name in enumerate(free):
            if name in pinned:
                self.symbols[name] = sp.Symbol(name, real=True)
            else:
                self._add_named_number(parameters, name, index, is_signed=name in signed)
        for name in parameters:
            if name not in free:
                formula = _in_free_parameters(parameters.stated[name], parameters)
                self.values[name] = self._in_named_numbers(formula)
        self.problem = with_numbers(stated, self.values) if parameters else stated

    def signs(self, parts: list[sp.Expr]) -> dict[sp.Expr, int]:
        """The deciding numbers, each with its sign. `parts` are the problem's `shaping_parts`."""
        numbers: list[sp.Expr] = []
        for part in parts:
            numbers += map(self._in_named_numbers, constants_in(part))
        if self.meanings:  # without named numbers there is nothing to assume
            numbers += deciding_numbers(self.problem)
        return {number: self._sign(number) for number in numbers}

    def _add_named_number(
        self, parameters: Parameters, name: str, index: int, is_signed: bool
    ) -> None:
        """Make the symbol and the named number of the free parameter with this `index`.

        A named number is positive, so it stands for minus a signed parameter that is negative.
        """
        sign = 1
        if not is_signed:
            symbol = sp.Symbol(name, real=True)
        elif rounded(parameters[name]) < 0:
            symbol = sp.Symbol(name, negative=True)
            sign = -1
        else:
            symbol = sp.Symbol(name, positive=True)

        value = parameters.known[name]
        move = _SMALL_MOVE if is_signed else _LARGE_MOVE
        # Logarithms give each parameter a move of its own, in no simple ratio to most others.
        move *= sp.Rational(sp.log(index + 2).evalf(9))
        named = Named(name, _positive_size(value) * (1 + move))

        self.symbols[name] = symbol
        self.values[name] = sign * named
        self.meanings[named] = sign * symbol
        self._stated_values[named] = sign * value

    def _in_named_numbers(self, formula: sp.Expr) -> sp.Expr:
        values = {symbol: self.values[symbol.name] for symbol in formula.atoms(Parameter)}
        return formula.xreplace(values)

    def _sign(self, number: sp.Expr) -> int:
        """The sign at the problem's own values. It is also 0 if the number has no value there."""
        number = number.xreplace(self._stated_values)
        if number.has(sp.nan, sp.zoo, Undecided):
            return 0
        value = real_constant(number, _SIGN_BITS)
        if value > 0:
            return 1
        return -1 if value < 0 else 0


def _free_names(parameters: Parameters) -> list[str]:
    """The parameters that are stated as numbers. An open formula is one that holds parameters."""
    return [name for name in parameters if not is_open(parameters.stated[name])]


def _in_free_parameters(formula: sp.Expr, parameters: Parameters) -> sp.Expr:
    """The formula, with each parameter that is a formula of others written out."""
    definitions = {}
    for symbol in formula.atoms(Parameter):
        stated = parameters.stated[symbol.name]
        if is_open(stated):
            definitions[symbol] = _in_free_parameters(stated, parameters)
    return formula.xreplace(definitions)


def _pinned_by_value(parameters: Parameters, parts: list[sp.Expr]) -> set[str]:
    """The parameters that are infinite, are 0 where the sign matters, or choose between cases.

    `parts` are the problem's `shaping_parts`. A switch without x or t, such as the step in
    Heaviside(a − b), chooses one case for the whole problem.
    """
    pinned = {name for name in _free_names(parameters) if parameters[name] == math.inf}
    for part in parts:
        pinned |= {name for name in names_in(part) if parameters[name] == 0}
        for switch in switches_in(part):
            if not switch.has(x, t):
                pinned |= names_in(switch)
    return pinned


def _positive_size(value: sp.Expr) -> sp.Rational:
    """|value| as a rational, or 1 in place of 0."""
    if not value.is_Rational:
        value = sp.Rational(value.evalf(40))  # far more digits than `_SMALL_MOVE` changes
    return sp.S.One if value == 0 else abs(value)


def _without_underscores(name: str) -> str:
    """L1 and L_1 look the same in LaTeX."""
    return name.replace("_", "")
