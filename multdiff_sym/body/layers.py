"""A problem's numbers as arrays in one arithmetic, with the coefficients that its conditions give them."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..model.numbers import Numbers, packed
from ..model.problem import Problem, conditions
from ..numeric.arithmetics import Arithmetic, Floats, Indices, Points, Reals, Scalar
from ..symbolic.conditions import face_row, interface_row, layer_constants
from ..symbolic.kinds import kind_of
from ..threads import cached_property


class FaceRow(NamedTuple):
    """The `a` and `b` of a face, and its condition as of_u·u + of_flux·J = gain·(the user's function)."""

    a: Scalar
    b: Scalar
    gain: Scalar
    of_u: Scalar
    of_flux: Scalar


class Body:
    """Properties by layer, properties by interface, and the edges. Make and use it inside `arithmetic.working()`.

    Only the `first` and the `last` layer can be of a special kind. An infinite layer has `thickness` 0 here, and its
    two `edges` coincide; `bounds` has its true extent.
    """

    def __init__(self, problem: Problem, arithmetic: Arithmetic) -> None:
        self.problem, self.arithmetic = problem, arithmetic
        self.count = len(problem.layers)
        self.first, self.last = kind_of(problem, 0), kind_of(problem, self.count - 1)
        self.dimension = self.first.dimension
        self.finite = np.arange(self.count - (not self.last.outer))  # the layers that have two edges
        lengths = [problem.start, *(layer.thickness for layer in problem.layers)]
        lengths[-1] = lengths[-1] if self.last.outer else 0.0
        steps = arithmetic.line.points(packed(lengths))
        self.spans = steps[1:]  # the thicknesses as exact points
        self.edges = arithmetic.line.running_sum(steps)
        self.distinct_edges = self.edges[: len(self.finite) + 1]
        self.thickness = arithmetic.gap(self.spans)
        self.diffusivity, self.conductivity, self.decay = (
            arithmetic.reals(self.column(name)) for name in ("diffusivity", "conductivity", "decay")
        )
        # 1/√D, the flux where u_x = −1, and γ/D.
        self.slowness, self.conduction, self.capacity = layer_constants()(
            arithmetic, self.diffusivity, self.conductivity
        )
        self.faces = {}
        for side, face in conditions(problem).items():
            a, b, gain = arithmetic.reals(packed(list(face[:3])))
            row = face_row(side)(arithmetic, a, b, self.conductivity[-(side == "right")])
            self.faces[side] = FaceRow(a, b, gain, *row)

    def area(self, points: Points) -> Reals:
        """The area of the surface at each point: 1, 2πr or 4πr²."""
        ar = self.arithmetic
        return (
            self.solid_angle * ar.gap(points) ** self.dimension if self.dimension else ar.binary(np.ones(len(points)))
        )

    def column(self, name: str) -> Numbers:
        """One exact property of every layer."""
        return packed([getattr(layer, name) for layer in self.problem.layers])

    @cached_property
    def bounds(self) -> Floats:
        """The edges as doubles, the last of which may be infinite."""
        return np.append(self.arithmetic.line.floats(self.distinct_edges), [inf] * (not self.last.outer))

    @cached_property
    def penetration(self) -> Floats:
        """By layer: the depth that diffusion reaches in an infinite one by t = 1, and 0 for a finite one."""
        return np.where(np.isinf(np.diff(self.bounds)), np.sqrt(self.arithmetic.floats(self.diffusivity)), 0)

    @cached_property
    def imperfect(self) -> Indices:
        """The indices of the interfaces with a finite H."""
        return np.flatnonzero([interface.transfer != inf for interface in self.problem.interfaces])

    def contacts(self, ar: Arithmetic) -> tuple[Reals, Reals]:
        """θ and 1/H at each interface, as the user gave them."""
        interfaces, resistance = self.problem.interfaces, ar.binary(np.zeros(self.count - 1))
        resistance[self.imperfect] = 1 / ar.reals(packed([interfaces[i].transfer for i in self.imperfect]))
        return ar.reals(packed([interface.partition for interface in interfaces])), resistance

    @cached_property
    def interface_rows(self) -> list[Reals]:
        """The ratio and the resistance with which u_i = ratio·u_(i+1) + resistance·J at each interface."""
        return interface_row()(self.arithmetic, *self.contacts(self.arithmetic))

    @property
    def resistance(self) -> Reals:
        return self.interface_rows[1]

    @cached_property
    def to_activity(self) -> Reals:
        """Θ = θ_1 ⋯ θ_(i−1) in layer i. The activity Θ·u is continuous across every contact without resistance."""
        ar = self.arithmetic
        if (self.interface_rows[0] == 1).all():
            return ar.binary(np.ones(self.count))
        with (finer := ar.finer(ar.bits)).working():  # so that rounding does not build up over many layers
            ratios = interface_row()(finer, *self.contacts(finer))[0]
            return ar.binary(np.cumprod(np.append(finer.binary([1.0]), ratios)))

    @cached_property
    def solid_angle(self) -> Scalar:
        """The area of the surface at x is this times x^dimension."""
        return (1, 2, 4)[self.dimension] * (self.arithmetic.namespace["pi"]() if self.dimension else 1)
