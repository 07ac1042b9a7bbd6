"""The interface that every kind of layer implements.

A kind holds no data. Each method is given the `stack` of all layers, from which it takes the
coefficients and the arithmetic. To add a kind, subclass `LayerKind` (or `UniformKind`, if its
coefficients are constant) in a file of its own, and list it in `registry.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

import numpy as np
import sympy as sp

from ..model.layer import Layer
from ..model.numbers import Numbers, packed
from ..numeric.arithmetics import Complexes, Floats, Indices, Mask, Points, Reals
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic.joining import Stretch
from .cells import CellProfile, Cells, Sites
from .geometry import Geometry

if TYPE_CHECKING:
    from .exact_layer import ExactLayer
    from .graded.layer_grading import Grading
    from .stack import Stack


class EndLoads(NamedTuple):
    """What a load does to cells whose ends are held at ū = 0."""

    flows: Complexes  # that leave through each end, by end (inner, outer), s and cell
    sizes: Reals  # of the terms that make up `flows`, for the estimate of rounding errors
    inside: Reals  # by s and cell: a bound on |ū| inside the cell


class EndStates(NamedTuple):
    """What the system has found, by s and cell of the mesh."""

    inner: Complexes  # ū at the inner end
    outer: Complexes
    inflow: Complexes  # the flow just inside the inner end


class Partial(NamedTuple):
    """Some columns of a quantity."""

    columns: Indices
    values: Complexes  # by s and column
    size: Reals  # by s: times the tolerance, it is the error anywhere in those cells


class Inside(Protocol):
    """The solution inside graded cells. The columns are the sites, or for the amount the cells."""

    def u(self) -> Partial: ...

    def flux(self) -> Partial: ...

    def amount(self) -> Partial: ...


class CellResponse(NamedTuple):
    """How some cells respond at some values of s."""

    admittances: Admittances  # how the flows at their ends follow from ū there
    loads: EndLoads | None  # what a profile adds to those flows, its deltas aside
    insides: tuple[Callable[[EndStates], Inside], ...] = ()  # only graded cells have them

    @classmethod
    def joined(cls, parts: Sequence["CellResponse"], order: Indices) -> "CellResponse":
        """The cells of all the parts, one part after another, and then taken in this order."""
        admittances = Admittances.joined([part.admittances for part in parts]).at(order)
        insides = tuple(inside for part in parts for inside in part.insides)
        if parts[0].loads is None:
            return cls(admittances, None, insides)
        fields = zip(*(part.loads or () for part in parts), strict=True)
        loads = EndLoads(*(np.concatenate(field, axis=-1)[..., order] for field in fields))
        return cls(admittances, loads, insides)


# From an array of s.
ResponseFunction: TypeAlias = Callable[[Complexes], CellResponse]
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
    def response(
        self, stack: "Stack", cells: Cells, profile: CellProfile | None, sites: Sites | None
    ) -> ResponseFunction:
        """How the cells respond, with or without a profile. A flow is J times the area.

        In a uniform layer, ū and the flow inside a cell follow by cutting it in two at that point.
        A layer that has a grading is not cut so. It gives them at the `sites` itself.
        """

    def effective_profile(self, stack: "Stack", layers: Indices, given: CellProfile) -> CellProfile:
        """The profile, changed to what acts in these `layers`."""
        return given

    # Only for a kind whose properties vary with x

    def gradings(self, geometry: Geometry, layers: Indices) -> dict[int, "Grading"]:
        """By index of layer: its properties at any points, and the cuts that they need."""
        return {}

    def contents(self, stack: "Stack", cells: Cells, profile: CellProfile) -> tuple[Reals, Reals]:
        """∫ c·f dV over each cell without its deltas, and the same for the bound on |f|."""
        raise NotImplementedError

    def is_resolved(self, stack: "Stack", layer: int, cuts: Points, s: Complexes) -> Mask:
        """By s: whether these cuts of one layer will do."""
        raise NotImplementedError

    def finer_cuts(
        self, stack: "Stack", layer: int, cuts: Points, s: Complexes, switches: Points | None
    ) -> Points:
        """Cuts that will do for all these s. `switches` are those of its load, if it has one."""
        raise NotImplementedError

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
