"""The interface of a store: matter in a layer that takes up u and gives it back, as a trap does.

A store does not move, so in the Laplace domain its content w̄ is a multiple of ū, plus what is left
of its initial content. Putting that into the layer's equation adds a term to p(s), and one to the
initial load. To add a sort of store, subclass `Store` and list it in `registry.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
import sympy as sp

from ..model.layer import Layer
from ..model.numbers import Numbers
from ..numeric.arithmetics import Complexes, Floats, Indices, Reals, Values
from .store_statement import Notation, StoreStatement

# "rate"       the store's part of p(s)
# "released"   what its initial content adds to the layer's initial load
# "held"       w̄ where ū = 1
# "remaining"  w̄ from its initial content, where ū = 0
Term: TypeAlias = Literal["rate", "released", "held", "remaining"]

# |s|/|s + release| is at most one over the sine of the angle between s and the negative real axis.
# Our contours keep that sine above 1/16.
LARGEST_QUOTIENT = 16


class NumberSystem(Protocol):
    """Numbers in which coefficients can be worked out: any `Arithmetic`, or SymPy's expressions."""

    @property
    def namespace(self) -> Mapping[str, Callable[..., Any]]:
        """The functions that lambdified formulas call."""

    def reals(self, numbers: Numbers) -> Reals:
        """The problem's exact numbers as an array of these."""


class StoreBounds(NamedTuple):
    """What the energy estimate of docs/certificate.md needs to know of a sort of store.

    Let s = shift + w², where no store grows faster than the shift, and κ = Re w/|w| > 0. The
    estimate holds if the argument of the term "rate" lies between 0 and that of w², and if

        |"rate"| ≤ capture/κ,      |"released"| ≤ release/(κ·|w|²).
    """

    capture: Reals  # by layer
    release: Reals  # by layer
    decay: Reals  # of every single store; one that grows has a negative decay


class Store(ABC):
    """All the stores of one sort in a sequence of layers. Results by layer are sums over them."""

    name: ClassVar[str]  # in the plural, for messages
    is_certifiable: ClassVar[bool] = False  # whether docs/certificate.md covers it
    has_formulas: ClassVar[bool] = False  # whether it has `statements`, and `term` in symbols

    @staticmethod
    @abstractmethod
    def is_in(layer: Layer) -> bool:
        """Whether the layer has a store of this sort."""

    @staticmethod
    def has_content(layer: Layer) -> bool:
        """Whether such a store of the layer holds something at t = 0."""
        return False

    @abstractmethod
    def __init__(self, layers: Sequence[Layer], numbers: NumberSystem) -> None:
        """At least one of the layers has such a store."""

    @abstractmethod
    def term(self, s: Complexes, name: Term) -> Complexes:
        """By s and layer."""

    @abstractmethod
    def initial_content(self) -> Reals:
        """By layer: w at t = 0."""

    # The rest only guides the choice of contours, precisions and times. It is in doubles.

    @abstractmethod
    def poles(self) -> Floats:
        """The real values of s at which the terms are singular, or at least the largest of them."""

    @abstractmethod
    def fastest_growth(self) -> float:
        """A bound on the rate at which a store's content can grow by itself."""

    @abstractmethod
    def largest_rate(self, largest_s: float) -> Floats:
        """By layer: a bound on the size of the term "rate" on a contour, up to this |s|."""

    @abstractmethod
    def exchange_rates(self) -> Floats:
        """The rates at which the stores fill and empty. Zeros are passed over."""

    @abstractmethod
    def capacity(self, duration: float) -> float:
        """A bound on what all of them hold for u = 1, during a process that they slow down.

        Without them the process would take the `duration`. What they never give back is left out.
        """

    @abstractmethod
    def filling(self, times: Floats) -> Floats:
        """By time: about the most that one store holds after u has been 1 for so long."""

    def balanced_capacity(self, duration: float) -> float:
        """The part of that `capacity` which can delay a pulse and yet leave it sharp."""
        return self.capacity(duration)

    def has_branch_point(self) -> bool:
        """Whether a term has a square root in s, so that the store may never come to a balance."""
        return False

    # For `derive` only

    @staticmethod
    def statements(layer: Layer, notation: Notation) -> list[StoreStatement]:
        """The equations of each such store in the layer. Only one that `has_formulas` has them."""
        raise NotImplementedError

    def rate_coefficient(self, power: int) -> Reals:
        """By layer, in symbols: the coefficient of this power of s in the term "rate" at s = 0.

        A store whose formula has only a limit there must override this.
        """
        s = sp.Dummy("s")
        [rates] = self.term(np.array([s], dtype=object), "rate")
        return np.array([taylor_coefficient(rate, s, power) for rate in rates], dtype=object)

    # For `certify` only

    def rigorous_bounds(self) -> StoreBounds:
        """The bounds, in the stores' own numbers. Only a store that `is_certifiable` has them."""
        raise NotImplementedError(f"the certificate does not cover {self.name}")


def taylor_coefficient(formula: sp.Expr, variable: sp.Symbol, power: int) -> sp.Expr:
    """The coefficient of a power of the variable, in a formula that can be evaluated at 0."""
    return formula.diff(variable, power).subs(variable, 0) / sp.factorial(power)


def sum_by_layer(values: Values, layer: Indices, layer_count: int, numbers: NumberSystem) -> Values:
    """The sums over each layer's stores, along the last axis. `layer` is by store, and sorted."""
    layers, first_stores = np.unique(layer, return_index=True)
    [zero] = numbers.reals(np.zeros(1))
    total = np.full((*values.shape[:-1], layer_count), zero, dtype=values.dtype)
    total[..., layers] = np.add.reduceat(values, first_stores, axis=-1)
    return total
