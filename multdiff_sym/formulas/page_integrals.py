"""Keeps formulas with unevaluated integrals short on the page: each is named, and defined once."""

from collections.abc import Iterator

import sympy as sp

from ..documents.blocks import Block, Display, Paragraph
from ..model.formula import x
from .generic import GenericProblem
from .unevaluated import Quadrature

_VARIABLE = sp.Symbol("xi", real=True)


class NamedIntegrals:
    """The functions G_1(x), G_2(x), … of one page, each an integral up to its argument."""

    def __init__(self, generic: GenericProblem) -> None:
        self._generic = generic
        self._functions: dict[sp.Expr, sp.FunctionClass] = {}  # by their value at x
        self._defined = 0  # so many of them have been printed

    def shortened(self, formula: sp.Expr) -> sp.Expr:
        """The formula with a name for each integral."""
        if not formula.has(Quadrature):
            return formula
        if not isinstance(formula, Quadrature):
            return formula.func(*map(self.shortened, formula.args))
        [(variable, start, end)] = formula.limits
        integrand = self.shortened(formula.function).xreplace({variable: _VARIABLE})
        meaning = Quadrature(integrand, (_VARIABLE, start, x))
        if meaning not in self._functions:
            symbol = self._generic.distinguished(sp.Symbol(f"G_{len(self._functions) + 1}"))
            self._functions[meaning] = sp.Function(symbol.name)
        return self._functions[meaning](end)

    def definitions(self) -> Iterator[Block]:
        """Those of the names that are new since the last call."""
        new = list(self._functions.items())[self._defined :]
        self._defined = len(self._functions)
        if new:
            yield Paragraph("The integrals are:")
        for meaning, function in new:
            yield Display((function(x), meaning))
