"""The part of the page that states the problem: Carr and March, eqs. (2) to (5) and (10).

The functions of `symbolic.equations` are applied to an unknown u(x, t), with the problem's numbers.
A new kind of layer must have its terms here before it sets `has_formulas`. A store states its own.

A `number` counts the layers or the interfaces from 1. An `index` is what the page prints for it:
that number, or the letter i where several are alike.
"""

from collections.abc import Iterator

import sympy as sp

from ..documents.blocks import Block, Display, Heading, Paragraph, literal
from ..errors import counted
from ..layers.store_statement import StoreStatement
from ..model.formula import t, x
from ..model.functions import Function
from ..model.numbers import symbolic
from ..model.problem import GEOMETRIES
from ..symbolic import equations
from .face_formulas import FaceFormulas
from .graded_layer import VARYING_DECAY, needs_quadratures
from .named import Named
from .named_formulas import NamedFormulas
from .page_graded import GradedStatement
from .page_groups import PRINTED_AT_EACH_END, grouped, printed_numbers
from .page_symbols import Index, LayerSymbols, PageSymbols, i
from .stretches import contact_after, exact_layer, formula_of

# These are the unknowns as `FaceFormulas.condition` and `ExactLayer.flux` have them.
_U = sp.Function("u")(x, t)
_FLUX = sp.Function("J")(x, t)


class Statement:
    """Writes the equations and conditions of one problem, in named numbers."""

    def __init__(self, formulas: NamedFormulas, names: PageSymbols) -> None:
        self._formulas = formulas
        self._problem = formulas.problem
        self._names = names
        self._count = len(self._problem.layers)
        self._dimension = GEOMETRIES.index(self._problem.geometry)

    def blocks(self) -> Iterator[Block]:
        """The sections on the layers, the faces and the interfaces."""
        yield from self._body()
        yield from grouped("Layer", self._count, self._layer, self._names)
        if self._formulas.faces:
            yield Heading("The faces, eqs. (4) and (5)")
        for side, face in self._formulas.faces.items():
            yield from self._face(side, face)
        if self._count > 1:
            yield Heading("The interfaces, eqs. (10) and (11)")
            yield Paragraph(
                f"The unknown function ${self._names.datum(i)}$ is the flux towards smaller $x$, "
                "which is the same on both sides. The second equation relates the two values."
            )
            yield from grouped("Interface", self._count - 1, self._interface, self._names)

    def _body(self) -> Iterator[Block]:
        names = self._names
        coordinate = "position" if self._problem.geometry == "slab" else "radius"
        yield Heading("The layers, eqs. (2) and (3)")
        yield Paragraph(
            f"The body is a {self._problem.geometry} of {counted(self._count, 'layer')}, and $x$ "
            f"is the {coordinate}. Layer ${names.variable(i)}$ lies between "
            f"${names.edge(i - 1)}$ and ${names.edge(i)}$."
        )
        if self._count > 2 * PRINTED_AT_EACH_END:
            yield Paragraph(
                f"Only the first and the last {PRINTED_AT_EACH_END} layers are printed. "
                "Python has them all as `derive(problem).layers`."
            )
        for number in [0, *printed_numbers(1, self._count)]:
            yield Display((names.edge(number), self._formulas.edges[number]))
        yield from self._regularity()

    def _regularity(self) -> Iterator[Block]:
        """What takes the place of a condition where the body has no face."""
        for side, number in (("left", 0), ("right", self._count)):
            if side not in self._formulas.faces:
                edge = self._names.edge(number)
                yield Paragraph(f"There is no face at ${edge}$. The solution is bounded there.")

    def _layer(self, number: int, index: Index) -> Iterator[Block]:
        names = self._names
        layer = self._problem.layers[number - 1]
        is_stirred = not exact_layer(self._problem, number - 1).kind.has_resistance
        u = names.function("u", index)
        source = self._given(layer.source, names.function("S", index, at="t"))
        initial = self._given(layer.initial, names.function("f", index, at="x"))
        graded = self._graded(number, index)

        if graded is not None:
            captured = sp.Add(*(store.captured for store in self._stores(number, index)))
            rate = self._in_layer(graded.rate(captured), index) + source
        elif is_stirred:
            rate = self._stirred_rate(number, index) + self._mean(source, index)
            initial = self._mean(initial, index)
        else:
            rate = self._rate(number, index, symbolic(layer.diffusivity)) + source
        yield Display((names.derivative(u, "t", order=1), rate))
        yield Display((names.function("u", index, at="x, 0"), initial))

        if graded is not None:
            yield from graded.definitions()
        elif is_stirred:
            flux = names.function("J")
            yield Paragraph(f"This layer is stirred, so ${u}$ is uniform. ${flux}$ is the flux.")
        else:
            yield from self._constants(number, index)
        for letter, function in (("f", layer.initial), ("S", layer.source)):
            if formula_of(function) is None:
                yield Paragraph(f"${names.function(letter, index)}$ is {literal(str(function))}.")
        for store in self._stores(number, index):
            yield Paragraph(store.words)
            decay = {} if graded is None else {VARYING_DECAY: graded.value("decay")}
            for equation in store.equations:
                yield Display(tuple(side.xreplace(decay) for side in equation))

    def _constants(self, number: int, index: Index) -> Iterator[Block]:
        """D and γ of a uniform layer."""
        layer = self._problem.layers[number - 1]
        for letter, value in (("D", layer.diffusivity), ("gamma", layer.conductivity)):
            # A parameter that has the paper's name for this very number needs no definition.
            parameter = value.name if isinstance(value, Named) else ""
            symbol = self._names.constant(letter, index)
            if parameter.replace("_", "") != f"{letter}{index}" or "'" in symbol.name:
                yield Display((symbol, symbolic(value)))

    def _graded(self, number: int, index: Index) -> GradedStatement | None:
        layer = self._problem.layers[number - 1]
        if not needs_quadratures(layer, self._dimension):
            return None
        return GradedStatement(layer, self._dimension, self._names, index)

    def _with_own_flux(self, formula: sp.Expr, number: int, index: Index, edge: Index) -> sp.Expr:
        """The formula at an edge of a layer, with J written out if the layer is graded."""
        graded = self._graded(number, index)
        if graded is not None:
            formula = formula.xreplace({_FLUX: graded.flux(self._names.edge(edge))})
        return self._at_edge(formula, index, edge)

    @staticmethod
    def _given(function: Function, name: sp.Symbol) -> sp.Expr:
        """The function's formula, or its name if it is a table or a callable."""
        formula = formula_of(function)
        return name if formula is None else formula

    def _rate(self, number: int, index: Index, diffusivity: sp.Expr) -> sp.Expr:
        """u_t without the source."""
        layer = self._problem.layers[number - 1]
        captured = sp.Add(*(store.captured for store in self._stores(number, index)))
        decay = symbolic(layer.decay)
        velocity = symbolic(layer.velocity)
        rate = equations.rate_of_change(
            _U, x, self._dimension, diffusivity, decay, velocity, captured
        )
        return self._in_layer(rate, index)

    def _stirred_rate(self, number: int, index: Index) -> sp.Expr:
        """u_t of a stirred layer. The flows through its ends take the place of diffusion."""
        inflow = sp.S.Zero
        for sign, offset in ((1, -1), (-1, 0)):
            area = self._formulas.edges[number + offset] ** self._dimension
            inflow += sign * area * self._at_edge(_FLUX, index, index + offset)
        start, end = self._formulas.edges[number - 1 : number + 1]
        power = self._dimension + 1
        volume = (end**power - start**power) / power
        capacity = symbolic(self._problem.layers[number - 1].capacity)
        return inflow / (capacity * volume) + self._rate(number, index, diffusivity=sp.S.Zero)

    def _mean(self, profile: sp.Expr, index: Index) -> sp.Expr:
        """The mean of a profile over the volume of a layer."""
        general = self._names.function("f", index, at="x")
        if not profile.has(x, general):
            return profile
        start = self._names.edge(index - 1)
        end = self._names.edge(index)
        power = self._dimension + 1
        content = sp.Integral(profile * x**self._dimension, (x, start, end))
        return power * content / (end**power - start**power)

    def _stores(self, number: int, index: Index) -> list[StoreStatement]:
        notation = LayerSymbols(self._names, index)
        return exact_layer(self._problem, number - 1).store_statements(notation)

    def _face(self, side: str, face: FaceFormulas) -> Iterator[Block]:
        layer, edge = (1, 0) if side == "left" else (self._count, self._count)
        g = self._names.datum(edge)
        yield Heading(f"{side.title()} face", level=2)
        yield Display((self._with_own_flux(face.condition.lhs, layer, layer, edge), g))
        if face.function is not None:
            yield Display((g, face.function))
        if face.transform is not None:
            yield Display((self._names.transformed_datum(edge), face.transform))
        if face.function != 0:
            yield Paragraph(literal(face.note))

    def _interface(self, number: int, index: Index) -> Iterator[Block]:
        g = self._names.datum(index)
        fluxes = []
        values = []
        for offset in (0, 1):
            flux = exact_layer(self._problem, number - 1 + offset).flux(_U)
            fluxes.append(self._with_own_flux(-flux, number + offset, index + offset, index))
            values.append(self._at_edge(_U, index + offset, index))
        contact = contact_after(self._problem, number - 1)
        residual = equations.interface(values[0], values[1], -g, *contact)
        yield Display((g, *dict.fromkeys(fluxes)))
        yield Display((values[0], values[0] - residual))

    def _in_layer(self, formula: sp.Expr, index: Index, at: str = "") -> sp.Expr:
        """The formula with the page's symbols for u, its derivatives and J."""
        names = self._names
        u = names.function("u", index)
        symbols = {
            _U: names.function("u", index, at=at),
            _U.diff(x): names.derivative(u, "x", order=1, at=at),
            _U.diff(x, 2): names.derivative(u, "x", order=2, at=at),
            _FLUX: names.function("J", at=at),
        }
        return formula.xreplace(symbols)

    def _at_edge(self, formula: sp.Expr, index: Index, edge: Index) -> sp.Expr:
        return self._in_layer(formula, index, at=f"{self._names.edge(edge)}, t")
