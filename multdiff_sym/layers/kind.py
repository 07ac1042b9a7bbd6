"""The interface that every kind of layer implements.

A kind holds no data. Each method is given the `stack` of all layers, from which it takes the
coefficients and the arithmetic. To add a kind, subclass `LayerKind` (or `UniformKind`, if its
coefficients are constant) in a file of its own, and list it in `registry.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import sympy as sp

from ..model.layer import Layer
from ..model.numbers import Numbers, packed
from ..numeric.arithmetics import Complexes, Floats, Indices, Mask, Reals
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic.joining import Stretch
from .cells import CellProfile, Cells

if TYPE_CHECKING:
    from .exact_layer import ExactLayer
    from .stack import Stack


class EndLoads(NamedTuple):
    """What a load does to cells whose ends are held at ū = 0."""

    flows: Complexes  # that leave through each end, by end (inner, outer), s and cell
    sizes: Reals  # of the terms that make up `flows`, for the estimate of rounding errors
    inside: Reals  # by s and cell: a bound on |ū| inside the cell


# From an array of s to the admittances by s and cell.
AdmittanceFunction: TypeAlias = Callable[[Complexes], Admittances]
# From an array of s and the admittances there to what the load does.
LoadFunction: TypeAlias = Callable[[Complexes, Admittances], EndLoads]
# The terms of a load in symbols: each is a profile in x and the weight that multiplies it.
ExactLoads: TypeAlias = Sequence[tuple[sp.Expr, sp.Expr]]


class NoFormula(Exception):
    """The message says what has no closed form."""


class LayerKind(ABC):
    """How one kind of layer responds in the Laplace domain."""

    # Without resistance, u is the same throughout the layer, and only a profile's mean counts.
    has_resistance = True
    # Whether the theorem of docs/certificate.md holds for it. That takes constant `Coefficients`,
    # and a velocity only in a slab.
    is_certifiable = False
    # Whether `basis`, `stretches` and the rest of `ExactLayer` hold for it, as `derive` needs.
    has_formulas = False

    @property
    def name(self) -> str:
        """An adjective for messages, as in "the stirred layer 2"."""
        return type(self).__name__.lower()

    # Which layers it is, and their coefficients

    @abstractmethod
    def applies(self, layers: Sequence[Layer], dimension: int) -> Mask:
        """Which layers can be of this kind. The first such kind in the registry is taken."""

    def conduction(self, layers: Sequence[Layer]) -> tuple[Numbers, Numbers]:
        """The D and γ of these layers. Both must be finite, and γ/D must be the capacity."""
        diffusivity = packed([layer.diffusivity for layer in layers])
        conductivity = packed([layer.conductivity for layer in layers])
        return diffusivity, conductivity

    def beyond_the_paper(self, number: int) -> str | None:
        """What puts layer `number` outside the methods of Carr and March, or None if nothing."""
        return f"the {self.name} layer {number}"

    # Numbers, for the default method

    @abstractmethod
    def admittances(self, stack: "Stack", cells: Cells) -> AdmittanceFunction:
        """How the flows at the cells' ends follow from ū there. A flow is J times the area.

        ū and the flow inside a cell follow too, by cutting it in two at that point.
        """

    @abstractmethod
    def loads(self, stack: "Stack", cells: Cells, profile: CellProfile) -> LoadFunction:
        """What the profile adds to those flows, its deltas aside."""

    def effective_profile(self, stack: "Stack", layers: Indices, given: CellProfile) -> CellProfile:
        """The profile, changed to what acts in these `layers`."""
        return given

    # Singularities, for the choice of a contour. The stack is in doubles, except for `has_no_mode`.

    @abstractmethod
    def has_no_mode(self, stack: "Stack", layers: Indices, s: Complexes) -> Mask:
        """By real s and layer: whether half of the layer, held at 0, has no eigenvalue above s."""

    def focus(self, stack: "Stack", layers: Indices) -> float:
        """That of a parabola around the negative real axis, inside which ū can be very large.

        It is 0 if ū is moderate everywhere off that axis.
        """
        return 0.0

    def spatial_growth(self, stack: "Stack", layers: Indices, s: Complexes) -> Floats | float:
        """By s and layer: the rate, per unit of length, at which ū can grow along the layer."""
        return 0.0

    # Formulas, for `derive`

    def basis(self, layer: "ExactLayer", position: sp.Expr) -> tuple[sp.Expr, ...]:
        """The solutions of the transformed equation without a load, at a position."""
        return ()

    def stretches(
        self, layer: "ExactLayer", span: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
    ) -> list[Stretch]:
        """The general solution between the edges `span`, in parts on which the load is smooth.

        `ratio` stands for q². Raises `NoFormula` if there is no closed form.
        """
        raise NoFormula
