"""A long calculation as a list of short steps (a straight-line program).

The formulas of a layered body grow with each layer, often by a constant factor, and SymPy's
questions about a nested number take time exponential in its depth. So each intermediate result
gets a symbol, and SymPy only ever sees one step. The results are written out once, at the end,
when their sizes are known: simplified if that is little enough work, else as they were calculated.
"""

import math
from collections.abc import Sequence

import sympy as sp

from ..forcing.exact import definite
from ..numeric.enclosures import rounded
from ..numeric.expressions.factors import LARGEST, Factorisation, compact
from ..numeric.expressions.quotients import Quotients
from ..numeric.expressions.sizes import TooLong, size
from ..symbolic.joining import Relation, Stretch, joined
from .named import Named
from .unevaluated import symbols_for_integrals

# The sum of `extent()` over all quotients that are factored. It allows a second or two of work.
_LARGEST_EXTENT = 200_000
# The size up to which SymPy is quick with a constant in an exponent. Blocks with decay exceed it.
_LONGEST_CONSTANT = 25


class Steps:
    """Symbols for intermediate results, each of which is arithmetic on earlier ones."""

    def __init__(self) -> None:
        self._meanings: dict[sp.Symbol, sp.Expr] = {}
        self._stand_ins: dict[sp.Expr, sp.Expr] = {}

    def name(self, formula: sp.Expr) -> sp.Expr:
        """A new symbol for a real constant. A number or a symbol is returned as it is."""
        if formula.is_Atom:
            return formula
        symbol = sp.Dummy(real=True)
        integrals = {part: self._with_symbols_outside(part) for part in formula.atoms(sp.Integral)}
        self._meanings[symbol] = formula.xreplace(integrals)
        return symbol

    def stand_in(self, constant: sp.Expr) -> sp.Expr:
        """A named number for a long positive constant, and any other constant as it is.

        Unlike a symbol it has a value, so it may stand where a sign or a resonance is decided.
        """
        if size(constant) <= _LONGEST_CONSTANT:
            return constant
        value = rounded(constant)
        if not 0 < value < math.inf:
            return constant
        for number, meaning in self._stand_ins.items():
            if meaning == constant:
                return number
        # No parameter can have a name with a space in it.
        number = Named(f"constant {len(self._stand_ins)}", sp.Rational(value))
        self._stand_ins[number] = constant
        return number

    def weights(self, stretches: list[Stretch], left: Relation, right: Relation) -> list[sp.Matrix]:
        """(A, B, 1) in each stretch, for the given relations at the two ends of the body."""

        def name_entries(relation: Relation, side: str, index: int) -> Relation:
            return relation.applyfunc(self.name)

        weights = []
        for first, second, scale in joined(stretches, left, right, name_entries, expand=False):
            weights.append(sp.Matrix([[self.name(first / scale), self.name(second / scale), 1]]))
        return weights

    def simplified(self, formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The formulas written out and factored. Raises `TooLong` if they are too large."""
        needed = self._needed_by(formulas)
        hidden = symbols_for_integrals(sp.Tuple(*formulas, *needed.values()))
        formulas = [formula.xreplace(hidden) for formula in formulas]
        quotients = Quotients([], {key: step.xreplace(hidden) for key, step in needed.items()})
        symbols: list[sp.Symbol] = []  # with repeats, since each use adds to the size
        for formula in formulas:
            symbols += self._symbols_in(formula)
        if sum(quotients.of(symbol).extent() for symbol in symbols) > _LARGEST_EXTENT:
            raise TooLong
        forms = {}
        for symbol in symbols:
            whole = Factorisation.of(quotients.of(symbol), quotients.variables)
            forms[symbol] = min(whole, whole.divided(), key=Factorisation.size)
        if sum(forms[symbol].size() for symbol in symbols) > LARGEST:
            raise TooLong
        meanings = {symbol: form.formula() for symbol, form in forms.items()}
        shortest = [compact(each.xreplace(meanings)) for each in formulas]
        integrals = {symbol: integral for integral, symbol in hidden.items()}
        return self._without_stand_ins([each.xreplace(integrals) for each in shortest])

    def unsimplified(self, formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The formulas written out just as calculated. Raises `TooLong` if they are too large."""
        needed = self._needed_by(formulas)
        sizes: dict[sp.Basic, int] = {}
        for symbol, meaning in needed.items():
            sizes[symbol] = size(meaning, sizes)
        if sum(size(formula, sizes) for formula in formulas) > LARGEST:
            raise TooLong
        meanings: dict[sp.Expr, sp.Expr] = {}
        for symbol, meaning in needed.items():
            meanings[symbol] = _substituted(meaning, meanings)
        return self._without_stand_ins([_substituted(formula, meanings) for formula in formulas])

    def written_out(self, formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The formulas simplified or, where that is too much work, unsimplified."""
        try:
            return self.simplified(formulas)
        except TooLong:
            return self.unsimplified(formulas)

    def _without_stand_ins(self, formulas: list[sp.Expr]) -> list[sp.Expr]:
        if not self._stand_ins:
            return formulas
        sizes = {number: size(meaning) for number, meaning in self._stand_ins.items()}
        if sum(size(formula, sizes) for formula in formulas) > LARGEST:
            raise TooLong
        return [_substituted(formula, self._stand_ins) for formula in formulas]

    def _with_symbols_outside(self, integral: sp.Integral) -> sp.Expr:
        """The integral of a formula linear in the symbols, with those taken out as factors."""
        integrand = integral.function
        symbols = self._symbols_in(integrand)
        if not symbols:
            return integral
        parts = {symbol: integrand.diff(symbol) for symbol in symbols}
        parts[sp.S.One] = integrand.xreplace(dict.fromkeys(symbols, sp.S.Zero))
        [limits] = integral.limits
        return sp.Add(*(factor * definite(f, *limits) for factor, f in parts.items()))

    def _symbols_in(self, formula: sp.Expr) -> list[sp.Symbol]:
        """The symbols of steps in the formula, in the order in which they were made."""
        symbols = [symbol for symbol in formula.atoms(sp.Dummy) if symbol in self._meanings]
        return sorted(symbols, key=lambda symbol: symbol.dummy_index)

    def _needed_by(self, formulas: Sequence[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        """The steps that lead to the formulas, in order."""
        needed = set(self._symbols_in(sp.Tuple(*formulas)))
        for symbol in reversed(self._meanings):
            if symbol in needed:
                needed.update(self._symbols_in(self._meanings[symbol]))
        return {symbol: meaning for symbol, meaning in self._meanings.items() if symbol in needed}


def _substituted(formula: sp.Expr, meanings: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """As `xreplace`, but SymPy does not evaluate the result, and so asks nothing about it."""
    if formula in meanings:
        return meanings[formula]
    arguments = tuple(_substituted(argument, meanings) for argument in formula.args)
    if arguments == formula.args:
        return formula
    return formula.func(*arguments, evaluate=False)
