"""How a store states its equations for the page of `derive`, in symbols that the page makes."""

from typing import NamedTuple, Protocol

import sympy as sp


class Notation(Protocol):
    """The page's symbols in one layer. `at` is the LaTeX of the arguments, such as "x, 0"."""

    def function(self, letter: str, *numbers: int, at: str = "") -> sp.Symbol:
        """A symbol with the layer's index and then these numbers as its subscripts."""

    def derivative(self, function: sp.Symbol, variable: str, order: int, at: str = "") -> sp.Symbol:
        """A partial derivative."""

    def variable(self, symbol: sp.Symbol) -> str:
        """The LaTeX of a variable."""


class StoreStatement(NamedTuple):
    """The part of the page that belongs to one store."""

    words: str  # these introduce the equations, and may hold `$…$`
    equations: list[tuple[sp.Expr, sp.Expr]]  # the two sides of each
    captured: sp.Expr  # what the store takes from the layer's u_t
