"""One layer's equation in symbols, for `derive`."""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
import sympy as sp

from ..model.layer import Layer
from ..model.numbers import Numbers, symbolic
from ..numeric.arithmetics import Reals
from ..symbolic.conditions import s, transformed_equation
from ..symbolic.joining import Stretch
from .coefficients import Coefficients
from .kind import ExactLoads


class _Expressions:
    """The `NumberSystem` of SymPy expressions, in object arrays."""

    namespace = MappingProxyType({"sqrt": np.frompyfunc(sp.sqrt, 1, 1), "rational": sp.Rational})

    def reals(self, numbers: Numbers) -> Reals:
        return np.array([symbolic(number) for number in numbers.tolist()], dtype=object)


class ExactLayer:
    """The transformed equation of a layer, with expressions in s as its coefficients:

        rate·ū + spreading·(2·drift·ū_x − ∇²ū) = initial + released + the source.

    The flux is J = carrying·ū − conductivity·ū_x. `Coefficients` describes each of these.
    """

    def __init__(self, layer: Layer, dimension: int) -> None:
        coefficients = Coefficients([layer], dimension, _Expressions())
        at_s = np.array([s], dtype=object)
        self.dimension = dimension
        self.kind = coefficients.kind_of(0)
        self.has_stores = bool(coefficients.stores)
        self.rate: sp.Expr = coefficients.rate(at_s).item()
        self.released: sp.Expr = coefficients.stored(at_s, "released").item()
        self.spreading: sp.Expr = transformed_equation(coefficients.diffusivity.item())[1]
        self.drift: sp.Expr = coefficients.drift.item()
        self.conductivity: sp.Expr = coefficients.conductivity.item()
        self.capacity: sp.Expr = symbolic(layer.capacity)
        self.carrying: sp.Expr = coefficients.carrying.item()

    @property
    def ratio(self) -> sp.Expr:
        """q², the square of the wavenumber."""
        return self.rate / self.spreading + self.drift**2

    @property
    def steady_rate(self) -> sp.Expr:
        """p(0): the rate at which the layer and its stores lose u for good."""
        return self.rate.subs(s, 0)

    @property
    def steady_ratio(self) -> sp.Expr:
        """q² at s = 0."""
        return self.steady_rate / self.spreading + self.drift**2

    def basis(self, position: sp.Expr) -> tuple[sp.Expr, ...]:
        """The solutions without a load that the default method combines."""
        return self.kind.basis(self, position)

    def stretches(
        self, span: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
    ) -> list[Stretch]:
        """The general solution between the edges `span`; see `LayerKind.stretches`."""
        return self.kind.stretches(self, span, ratio, loads)
