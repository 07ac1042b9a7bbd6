"""How the page states a graded layer: in conservative form, with its properties as functions."""

from collections.abc import Iterator

import sympy as sp

from ..documents.blocks import Block, Display, Paragraph, literal
from ..model.formula import x
from ..model.grading import stated_properties, varies
from ..model.layer import Layer
from ..model.numbers import symbolic
from ..model.table import Table
from ..symbolic import equations
from .page_symbols import Index, PageSymbols

_LETTERS = {
    "diffusivity": "D",
    "conductivity": "gamma",
    "capacity": "c",
    "velocity": "v",
    "decay": "k",
}


class GradedStatement:
    """The equations of one graded layer, whose symbols have the subscript `index`."""

    def __init__(self, layer: Layer, dimension: int, names: PageSymbols, index: Index) -> None:
        self._stated = stated_properties(layer)
        self._dimension = dimension
        self._names = names
        self._index = index

    def value(self, name: str, at: str = "x") -> sp.Expr:
        """The symbol of a property, or the number if it is a constant velocity or decay."""
        stated = self._stated.get(name)
        if name in ("velocity", "decay") and not varies(stated):
            return symbolic(stated)
        # As a plain symbol it is printed before u and its derivatives.
        return sp.Symbol(self._names.function(_LETTERS[name], self._index, at=at).name)

    def rate(self, captured: sp.Expr) -> sp.Expr:
        """u_t without the source."""
        flux = sp.Function("J")(x)
        u = self._names.function("u", self._index)
        rate = equations.conservative_rate(
            flux, u, x, x**self._dimension, self.value("capacity"), self.value("decay"), captured
        )
        symbol = self._names.function("J", self._index)
        symbols = {flux.diff(x): self._names.derivative(symbol, "x", order=1), flux: symbol}
        terms = [
            sp.expand_mul(term) if term.has(flux) else term for term in rate.as_ordered_terms()
        ]
        return sp.Add(*terms).xreplace(symbols)

    def flux(self, edge: sp.Symbol | None = None) -> sp.Expr:
        """J in terms of u, at any x or at an edge of the layer."""
        position = "x" if edge is None else str(edge)
        at = "" if edge is None else f"{edge}, t"
        u = self._names.function("u", self._index)
        return equations.flux(
            self._names.derivative(u, "x", order=1, at=at),
            self.value("conductivity", position),
            self._names.function("u", self._index, at=at),
            self.value("capacity", position),
            self.value("velocity", position),
        )

    def definitions(self) -> Iterator[Block]:
        """The flux, and each property that has a symbol."""
        yield Display((self._names.function("J", self._index), self.flux()))
        for name, stated in self._stated.items():
            symbol = self.value(name)
            if isinstance(stated, Table):
                interpolated = f"{stated}, with {stated.interpolation} interpolation"
                yield Paragraph(f"The {name} ${symbol}$ is {literal(interpolated)}.")
            elif symbol != symbolic(stated):
                yield Display((symbol, symbolic(stated)))
        conductivity, capacity, diffusivity = map(
            self.value, ("conductivity", "capacity", "diffusivity")
        )
        if "capacity" in self._stated:
            yield Display((conductivity, capacity * diffusivity))
        else:
            yield Display((capacity, conductivity / diffusivity))
