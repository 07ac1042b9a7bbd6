"""A problem's numbers as arrays in one arithmetic."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..model.numbers import Numbers, packed
from ..model.problem import GEOMETRIES, Problem, conditions
from ..numeric.arithmetics.arithmetic import Arithmetic, Array
from ..numeric.arithmetics.balls import Balls
from ..threads import cached_property


class FaceNumbers(NamedTuple):
    """a·u + b·∂u/∂n = gain·data(t) on a face."""

    a: Any
    b: Any
    gain: Any


class Body:
    """Properties by layer, properties by interface, and the edges. Make and use it inside `arithmetic.working()`.

    An infinite last layer has `thickness` 0 here, and its two edges coincide.
    """

    def __init__(self, problem: Problem, arithmetic: Arithmetic) -> None:
        self.problem, self.arithmetic = problem, arithmetic
        self.count = len(problem.layers)
        self.dimension = GEOMETRIES.index(problem.geometry)
        self.solid, self.unbounded = problem.left is None, problem.right is None
        lengths = [problem.start, *(layer.thickness for layer in problem.layers)]
        if self.unbounded:
            lengths[-1] = 0.0
        steps = arithmetic.line.points(packed(lengths))
        self.spans = steps[1:]  # the thicknesses as exact points
        self.edges = arithmetic.line.running_sum(steps)
        self.thickness = arithmetic.gap(self.spans)
        self.diffusivity, self.conductivity, self.decay = (
            arithmetic.reals(self.column(name)) for name in ("diffusivity", "conductivity", "decay")
        )
        self.faces = {
            side: FaceNumbers(*arithmetic.reals(packed(list(face[:3])))) for side, face in conditions(problem).items()
        }

    def area(self, points: Array) -> Array:
        """The area of the surface at each point: 1, 2πr or 4πr²."""
        ar = self.arithmetic
        return (
            self.solid_angle * ar.gap(points) ** self.dimension if self.dimension else ar.binary(np.ones(len(points)))
        )

    def column(self, name: str) -> Numbers:
        """One exact property of every layer."""
        return packed([getattr(layer, name) for layer in self.problem.layers])

    @cached_property
    def capacity(self) -> Array:
        """γ/D."""
        return self.conductivity / self.diffusivity

    @cached_property
    def partition(self) -> Array:
        """θ at each interface."""
        return self.arithmetic.reals(packed([interface.partition for interface in self.problem.interfaces]))

    @cached_property
    def imperfect(self) -> Array:
        """The indices of the interfaces with a finite H."""
        return np.flatnonzero([interface.transfer != inf for interface in self.problem.interfaces])

    @cached_property
    def resistance(self) -> Array:
        """1/H at each interface."""
        ar, interfaces = self.arithmetic, self.problem.interfaces
        resistance = ar.binary(np.zeros(self.count - 1))
        resistance[self.imperfect] = 1 / ar.reals(packed([interfaces[i].transfer for i in self.imperfect]))
        return resistance

    @cached_property
    def to_activity(self) -> Array:
        """Θ = θ_1 ⋯ θ_(i−1) in layer i: Θ·u is continuous across every perfect contact."""
        ratios = [1.0, *(interface.partition for interface in self.problem.interfaces)]
        if all(ratio == 1 for ratio in ratios):
            return self.arithmetic.binary(np.ones(self.count))
        finer = Balls(self.arithmetic.bits)  # so that rounding does not build up over many layers
        with finer.working():
            products = np.cumprod(finer.reals(packed(ratios)))
        return self.arithmetic.binary(products)

    @cached_property
    def solid_angle(self) -> Any:
        """The area of the surface at x is this times x^dimension."""
        return (1, 2, 4)[self.dimension] * (self.arithmetic.namespace["pi"]() if self.dimension else 1)
