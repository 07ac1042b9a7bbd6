"""A problem's numbers as arrays in one arithmetic, with the coefficients that its conditions give them."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..model.faces import Condition
from ..model.numbers import Numbers, packed
from ..model.problem import Problem, conditions
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Indices, Points, Reals, Scalar, Values
from ..symbolic.conditions import face_row, flow_constants, interface_row, layer_constants, rate
from ..symbolic.kinds import kind_of
from ..threads import cached_property
from .traps import Traps


class FaceRow(NamedTuple):
    """The `a` and `b` of a face, and its condition as of_u·u + of_flux·J = gain·(the user's function)."""

    a: Scalar
    b: Scalar
    gain: Scalar
    of_u: Scalar
    of_flux: Scalar
    carries: bool  # whether the flow makes of_u differ from a


class Body:
    """Properties by layer, properties by interface, and the edges. Make and use it inside `arithmetic.working()`.

    Only the `first` and the `last` layer can lack an end. An infinite layer has `thickness` 0 here, and its two `edges`
    coincide; `bounds` has its true extent. A `stirred` one has `slowness` 0, and a diffusivity of 1 as a stand-in.
    """

    def __init__(self, problem: Problem, arithmetic: Arithmetic) -> None:
        self.problem, self.arithmetic = problem, arithmetic
        self.count = len(problem.layers)
        self.first, self.last = kind_of(problem, 0), kind_of(problem, self.count - 1)
        self.dimension = self.first.dimension
        lengths = [problem.start, *(layer.thickness for layer in problem.layers)]
        self.lowest = int(not (self.first.inner or self.dimension))  # the first layer that has a left edge
        self.finite = np.arange(self.lowest, self.count - (not self.last.outer))
        lengths[1], lengths[-1] = (0.0 if length == inf else length for length in (lengths[1], lengths[-1]))
        steps = arithmetic.line.points(packed(lengths))
        self.spans = steps[1:]  # the thicknesses as exact points
        self.edges = arithmetic.line.running_sum(steps)
        self.distinct_edges = self.edges[self.lowest :][: len(self.finite) + 1]
        self.thickness = arithmetic.gap(self.spans)
        diffusivity, conductivity = self.column("diffusivity"), self.column("conductivity")
        self.stirred = diffusivity == inf
        if self.stirred.any():
            own = [layer.capacity if layer.diffusivity == inf else layer.conductivity for layer in problem.layers]
            diffusivity[self.stirred], conductivity = 1.0, packed(own)
        self.diffusivity, self.conductivity, self.decay = map(
            arithmetic.reals, (diffusivity, conductivity, self.column("decay"))
        )
        # 1/√D, the flux where u_x = −1, and γ/D.
        slowness, self.conduction, self.capacity = layer_constants()(arithmetic, self.diffusivity, self.conductivity)
        self.slowness = slowness * ~self.stirred
        self.flows = any(layer.velocity for layer in problem.layers)
        self.traps = Traps(problem, arithmetic)
        self.faces = {side: self._face_row(side, face) for side, face in conditions(problem).items()}

    def _face_row(self, side: str, face: Condition) -> FaceRow:
        ar, end = self.arithmetic, -(side == "right")
        a, b, gain = ar.reals(packed(list(face[:3])))
        carried = [self.flow[1][end]] if self.flows and not face.is_of_flux else []
        of_u, of_flux = face_row(side, bool(carried))(ar, a, b, self.conductivity[end], *carried)
        return FaceRow(a, b, gain, of_u, of_flux, bool(carried) and face.b != 0)

    @cached_property
    def flow(self) -> list[Reals]:
        """By layer: m = v/2D, and the flux that the flow carries where u = 1."""
        velocity = self.arithmetic.reals(self.column("velocity"))
        return flow_constants()(self.arithmetic, self.diffusivity, self.conductivity, velocity)

    def rates(self, s: Complexes) -> Complexes:
        """p by s and layer: s + decay, and what the traps take."""
        return self.traps.added(rate()(self.arithmetic, s[:, None], self.decay)[0], s, "rate")

    def roots(self, s: Complexes) -> Complexes:
        """√(p/D) by s and layer. Layers with the same decay and no traps share the square root."""
        if self.traps:
            return np.sqrt(self.rates(s)) * self.slowness
        decays, which = self._decays
        return np.sqrt(rate()(self.arithmetic, s[:, None], decays)[0])[:, which] * self.slowness

    @cached_property
    def _decays(self) -> tuple[Reals, Indices]:
        _, first, which = np.unique(self.arithmetic.line.binary(self.decay), return_index=True, return_inverse=True)
        return self.decay[first], which

    def exponents(self, rates: Complexes) -> tuple[Complexes, Complexes]:
        """r₊ and r₋ by s and layer, for which ū combines exp(r₊x) and exp(−r₋x). The smaller is found as a quotient."""
        product, drift = rates * self.slowness**2, self.flow[0]
        is_forward = self.arithmetic.floats(drift) >= 0
        larger = np.sqrt(product + drift * drift) + np.where(is_forward, drift, -drift)
        smaller = np.where(self.stirred, larger, product / larger)
        return np.where(is_forward, larger, smaller), np.where(is_forward, smaller, larger)

    def slopes(self, layer: Indices, flux: Values, u: Values, of_flux: Reals, of_u: Reals) -> tuple[Values, Reals]:
        """u_x at points of these layers, and its error, from the flux and u and their errors."""
        ar = self.arithmetic
        if self.flows:
            carrying = self.flow[1][layer]
            flux, of_flux = flux - np.where(carrying != 0, carrying * u, 0), of_flux + ar.size(carrying) * of_u
        values, error = (np.where(self.stirred[layer], 0, part / self.conduction[layer]) for part in (-flux, of_flux))
        return ar.binary(values), ar.binary(error)

    def volume(self, inner: Points, outer: Points) -> Reals:
        """The volume between pairs of points, in a form that does not cancel."""
        ar, n = self.arithmetic, self.dimension
        mean = sum(ar.gap(inner) ** k * ar.gap(outer) ** (n - k) for k in range(n + 1)) / (n + 1) if n else 1
        return ar.gap(outer, inner) * mean * self.solid_angle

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
        """The edges as doubles, the first and the last of which may be infinite."""
        ends = [-inf] * self.lowest, [inf] * (not self.last.outer)
        return np.concatenate([ends[0], self.arithmetic.line.floats(self.distinct_edges), ends[1]])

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
