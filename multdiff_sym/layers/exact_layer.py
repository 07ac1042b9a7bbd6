"""One layer's equation in symbols, for `derive`."""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
import sympy as sp

from ..model.formula import t, x
from ..model.layer import Layer
from ..model.numbers import Numbers, symbolic
from ..numeric.arithmetics import Reals
from ..symbolic import equations
from ..symbolic.conditions import rate, s, transformed_equation
from ..symbolic.joining import Stretch
from .coefficients import Coefficients
from .kind import ExactLoads
from .store import taylor_coefficient
from .store_statement import Notation, StoreStatement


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
        self._layer = layer
        self._stores = coefficients.stores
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
        return self.rate_coefficient(0)

    @property
    def steady_ratio(self) -> sp.Expr:
        """q² at s = 0."""
        return self.steady_rate / self.spreading + self.drift**2

    @property
    def retardation(self) -> sp.Expr:
        """p'(0): the content of the layer and its stores per unit of u, once they balance.

        It is ∞ if a store never fills.
        """
        return self.rate_coefficient(1)

    def rate_coefficient(self, power: int) -> sp.Expr:
        """The coefficient of this power of s in the Taylor series of p at s = 0."""
        [own] = rate().at(s, symbolic(self._layer.decay))
        of_stores = [store.rate_coefficient(power).item() for store in self._stores]
        return sp.Add(taylor_coefficient(own, s, power), *of_stores)

    @property
    def total_released(self) -> sp.Expr:
        """All that the stores ever give up of their initial content, in the units of u."""
        return self.released.subs(s, 0)

    @property
    def released_slope(self) -> sp.Expr:
        """The derivative of `released` at s = 0."""
        return self.released.diff(s).subs(s, 0)

    @property
    def has_series(self) -> bool:
        """Whether the layer's equation is one that the ψ and the modes of the paper solve."""
        return not self.has_stores and self.kind.beyond_the_paper(number=1) is None

    @property
    def deciding_numbers(self) -> tuple[sp.Expr, ...]:
        """Combinations of the layer's numbers whose signs decide the form of its steady state."""
        if self.drift == 0 and not self.has_stores:
            return ()  # q² then has the sign of the decay, which is one of the numbers
        return (self.steady_ratio,)

    def store_statements(self, notation: Notation) -> list[StoreStatement]:
        """The equations of each store in the layer."""
        return [each for store in self._stores for each in store.statements(self._layer, notation)]

    def flux(self, u: sp.Expr) -> sp.Expr:
        """J for a function u of x and t. Without resistance it is an unknown of its own."""
        if not self.kind.has_resistance:
            return sp.Function("J")(x, t)
        return equations.flux(u.diff(x), self.conductivity) + self.carrying * u

    def equilibrium(self, start: sp.Expr) -> sp.Expr:
        """The profile in x that carries no flux, and is 1 at `start`."""
        return sp.exp(2 * self.drift * (x - start))

    def basis(self, position: sp.Expr) -> tuple[sp.Expr, ...]:
        """The solutions without a load that the default method combines."""
        return self.kind.basis(self, position)

    def stretches(
        self, span: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
    ) -> list[Stretch]:
        """The general solution between the edges `span`; see `LayerKind.stretches`."""
        return self.kind.stretches(self, span, ratio, loads)
