"""Where the layers of a body lie, and its areas and volumes."""

import math

import numpy as np

from ..model.numbers import packed
from ..model.problem import Problem
from ..numeric.arithmetics import Arithmetic, Floats, Mask, Points, Reals, Scalar
from ..symbolic.bases import domain_of
from ..threads import cached_property


class Geometry:
    """The edges of a problem's layers in one arithmetic. Use it inside `arithmetic.working()`.

    Only the first and the last layer can be infinite. Such a layer has the `thickness` 0 here, and
    its two `edges` coincide at its one surface. `bounds` has its true extent.

    Attributes
    ----------
    count
        The number of layers.
    dimension
        0, 1 or 2 for a slab, a cylinder or a sphere: areas grow as x to this power.
    first, last
        The domains of the first and the last layer, which say whether they have both surfaces.
    lowest
        The index of the first layer that has a left edge: 1 if the body reaches to −∞, else 0.
    finite
        The indices of the finite layers.
    edges
        The `count + 1` edges as points, which have twice the precision of reals.
    distinct_edges
        The same, without the repeated edge of an infinite layer.
    spans, thickness
        The layers' thicknesses, as points and as reals.
    resolved_bits
        The accuracy to which graded layers are discretised: the arithmetic's, or fewer `bits`.
    tail_bits
        That accuracy is relative to the solution's own size, until it has faded by so many bits.
    """

    def __init__(
        self, problem: Problem, arithmetic: Arithmetic, bits: int | None = None, tail_bits: int = 0
    ) -> None:
        self.tail_bits = tail_bits
        self.problem = problem
        self.resolved_bits = arithmetic.bits if bits is None else min(bits, arithmetic.bits)
        self.arithmetic = arithmetic
        self.count = len(problem.layers)
        self.first = domain_of(problem, 0)
        self.last = domain_of(problem, self.count - 1)
        self.dimension = self.first.dimension

        starts_at_infinity = self.dimension == 0 and not self.first.inner
        ends_at_infinity = not self.last.outer
        self.lowest = int(starts_at_infinity)
        self.finite = np.arange(self.lowest, self.count - ends_at_infinity)

        thicknesses = [layer.thickness for layer in problem.layers]
        for end in (0, -1):
            if thicknesses[end] == math.inf:
                thicknesses[end] = 0.0
        steps = arithmetic.line.points(packed([problem.start, *thicknesses]))
        self.spans = steps[1:]
        self.thickness = arithmetic.difference(self.spans)
        self.edges = arithmetic.line.running_sum(steps)
        self.distinct_edges = self.edges[self.lowest :][: len(self.finite) + 1]

    @cached_property
    def bounds(self) -> Floats:
        """The edges as doubles, of which the first and the last may be infinite."""
        before = [-math.inf] if self.lowest else []
        after = [] if self.last.outer else [math.inf]
        return np.concatenate([before, self.arithmetic.line.floats(self.distinct_edges), after])

    @cached_property
    def is_infinite(self) -> Mask:
        """By layer."""
        return np.isinf(np.diff(self.bounds))

    @cached_property
    def solid_angle(self) -> Scalar:
        """1, 2π or 4π: the area of the surface at x is this times x^dimension."""
        if self.dimension == 0:
            return 1
        return 2 * self.dimension * self.arithmetic.namespace["pi"]()

    def area(self, points: Points) -> Reals:
        """The area of the surface at each point: 1, 2πr or 4πr²."""
        if self.dimension == 0:
            return self.arithmetic.binary(np.ones(len(points)))
        return self.solid_angle * self.arithmetic.difference(points) ** self.dimension

    def volume(self, inner: Points, outer: Points) -> Reals:
        """The volume between pairs of points, as width times mean area, so that nothing cancels."""
        n = self.dimension
        width = self.arithmetic.difference(outer, inner)
        if n == 0:
            return width
        a = self.arithmetic.difference(inner)
        b = self.arithmetic.difference(outer)
        mean_power = sum(a**k * b ** (n - k) for k in range(n + 1)) / (n + 1)
        return width * mean_power * self.solid_angle

    @cached_property
    def volumes(self) -> Reals:
        """By layer; 0 for an infinite one."""
        return self.volume(self.edges[:-1], self.edges[1:])
