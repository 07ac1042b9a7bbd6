"""The symbols of the page of `derive`, which are those of Carr and March, such as β_{i,1,n}.

Each is named by its LaTeX, which `notation.py` turns into plain text. A symbol that would look like
one of the user's parameters gets a prime, so that no symbol has two meanings. So does the rest of
its family: if D_1 is taken, then D′_i stands for every diffusivity.
"""

import re
from typing import TypeAlias

import sympy as sp

from .generic import GenericProblem
from .named import Named
from .notation import GREEK

# The number of a layer or of an interface. It is a formula in `i` where several are alike.
Index: TypeAlias = sp.Expr | int

i = sp.Symbol("i", integer=True)


class _FunctionValue(sp.Symbol):
    """A symbol such as ∂u/∂x or ḡ_1, which is printed after its coefficient in a product."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        rank, place, _ = sp.Function.class_key()  # that of the last of SymPy's functions
        return rank, place + 1, cls.__name__


class DerivativeSymbol(_FunctionValue):
    """A symbol that is printed as a quotient, and so should not stand in a numerator."""


class PageSymbols:
    """Makes the symbols for one problem."""

    def __init__(self, generic: GenericProblem) -> None:
        self._generic = generic
        self._taken_families = _taken_families(generic)

    def constant(self, letter: str, *subscripts: Index | str, mark: str = "") -> sp.Symbol:
        """A symbol such as D_i, perhaps with a raised `mark`. A Greek `letter` is spelt out."""
        name = self._name(letter, subscripts)
        return sp.Symbol(f"{name}^{{{mark}}}" if mark else name)

    def function(
        self, letter: str, *subscripts: Index | str, at: str = "", accent: str = ""
    ) -> sp.Symbol:
        """A function's value `at` some arguments. The `accent` is "bar" or "hat"."""
        name = self._name(letter, subscripts, accent)
        return _FunctionValue(f"{name}({at})" if at else name)

    def derivative(self, function: sp.Symbol, variable: str, order: int, at: str = "") -> sp.Symbol:
        """A partial derivative, `at` some arguments."""
        power = f"^{{{order}}}" if order > 1 else ""
        name = rf"\frac{{\partial{power} {function.name}}}{{\partial {variable}{power}}}"
        return DerivativeSymbol(f"{name}({at})" if at else name)

    def edge(self, index: Index) -> sp.Symbol:
        """l_i, the position of a face or an interface."""
        return self.function("l", index)  # so that x − l_i is printed in this order

    def datum(self, index: Index) -> sp.Symbol:
        """g_i(t), the function of a face or an interface."""
        return self.function("g", index, at="t")

    def transformed_datum(self, index: Index) -> sp.Symbol:
        """ḡ_i, the Laplace transform of the `datum`."""
        return self.function("g", index, accent="bar")

    def variable(self, formula: Index | str) -> str:
        """The LaTeX of a variable such as n, or of an index such as i − 1."""
        written = str(formula).replace(" ", "")
        symbols = formula.free_symbols if isinstance(formula, sp.Expr) else set()
        for symbol in symbols:
            if self._generic.clashes(symbol):
                written = written.replace(symbol.name, f"{symbol.name}'")
        return written

    def _is_taken(self, stem: str, subscripts: tuple[Index | str, ...]) -> bool:
        """Whether a parameter looks like this symbol, or like another of its family."""
        if len(subscripts) == 1 and not isinstance(subscripts[0], str):
            return stem in self._taken_families
        return self._generic.clashes(sp.Symbol(stem + "".join(map(str, subscripts))))

    def _name(self, letter: str, subscripts: tuple[Index | str, ...], accent: str = "") -> str:
        name = f"\\{letter}" if letter in GREEK else letter
        if accent:
            name = f"\\{accent}{{{name}}}"
        spellings = (letter + accent, GREEK.get(letter, letter) + accent)
        if any(self._is_taken(spelling, subscripts) for spelling in spellings):
            name = f"{{{name}'}}"
        if not subscripts:
            return f"{{{name}}}"  # the braces keep a printer from changing the name
        return f"{name}_{{{','.join(map(self.variable, subscripts))}}}"


class LayerSymbols:
    """The symbols of one layer, as the `Notation` in which its stores state their equations."""

    def __init__(self, names: PageSymbols, index: Index) -> None:
        self._names = names
        self._index = index

    def function(self, letter: str, *numbers: int, at: str = "") -> sp.Symbol:
        return self._names.function(letter, self._index, *numbers, at=at)

    def derivative(self, function: sp.Symbol, variable: str, order: int, at: str = "") -> sp.Symbol:
        return self._names.derivative(function, variable, order, at)

    def variable(self, symbol: sp.Symbol) -> str:
        return self._names.variable(symbol)


def _taken_families(generic: GenericProblem) -> set[str]:
    """The stems of the parameters that look like a symbol with one index, as D does in D2 or D_i.

    A parameter that is the paper's own D or γ of that layer has only one meaning, and is left out.
    """
    layers = generic.problem.layers
    stems = set()
    for name in generic.stated.parameters:
        parts = re.fullmatch(r"(\D+)(\d+|i)", name.replace("_", ""))
        if parts is None:
            continue
        stem, index = parts.groups()
        # Edges and their data are counted from 0, and all that belongs to a layer from 1.
        first = 0 if stem in ("l", "g", "gbar") else 1
        if index == "i":
            stems.add(stem)
        elif first <= int(index) <= len(layers):
            layer = layers[int(index) - 1]
            value = {"D": layer.diffusivity, "gamma": layer.conductivity}.get(stem)
            if not (isinstance(value, Named) and value.name == name):
                stems.add(stem)
    return stems
