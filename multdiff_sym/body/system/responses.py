"""The two-ports of stretches of layers, from the formulas of `symbolic.response`.

In a curved stretch that is thin on the scale 1/|q| those formulas cancel. The ports are analytic in p = (qh)² out to
the first eigenvalue, which is at least 2.4², so there they are interpolated from a circle of p on which they do not.
"""

import math

import numpy as np

from ...numeric.approximation.polynomials import horner, powers
from ...numeric.arithmetics.arithmetic import Array
from ...numeric.linear.tridiagonal import Admittances
from ...symbolic.responses import basis, slab_two_port, two_port
from ...threads import cached_property
from ..layers import Body

_FIRST_POLE = 5.78


class Responses:
    """Stretches from the points `inner` to `outer`, each within its `layer`; a `tail` goes on for ever.

    The ports act on the potential Θ·u and give the whole flow through the surface.
    """

    def __init__(self, body: Body, layer: Array, inner: Array, outer: Array, tail: Array) -> None:
        self.body, self.ar, self.layer, self.inner, self.outer = body, body.arithmetic, layer, inner, outer
        core = (inner == 0) & body.solid
        self.kinds = {"shell": ~core & ~tail, "core": core, "tail": tail}
        self.width = np.where(tail, 1, self.ar.gap(outer, inner))
        self.factor = (body.conductivity / body.to_activity * body.solid_angle)[layer]
        # Doubles must take the circle as far out as they can; balls have bits to spare for a small, cheap one.
        self.log_radius = 0 if self.ar.is_double else -32 * math.log(2)
        self.points_on_circle = math.ceil((self.ar.e_folds + 2) / (math.log(_FIRST_POLE) - self.log_radius) / 2)

    def __call__(self, roots: Array) -> Admittances:
        """The ports by s and stretch, from q by s and layer."""
        q = roots[:, self.layer]
        z = q * self.width
        if self.body.dimension:
            return Admittances(*(port * self.factor for port in self._curved(q, z)))
        return Admittances(*self._flat(q * self.factor, z))  # flat ports are proportional to q

    def _flat(self, q: Array, z: Array) -> list[Array]:
        ports = slab_two_port("shell")(self.ar, q, *self.ar.decay(z))
        if (tail := self.kinds["tail"]).any():
            endless = slab_two_port("tail")(self.ar, q, 0, -1)
            return [np.where(tail, *pair) for pair in zip(endless, ports, strict=True)]
        return ports

    def _curved(self, q: Array, z: Array) -> list[Array]:
        ar = self.ar
        ports = ar.zeros((3, *q.shape))
        thin = (2 * ar.log_size(z) < self.log_radius) & ~self.kinds["tail"]
        for kind, members in self.kinds.items():
            if (chosen := np.flatnonzero(members & ~thin.all(axis=0))).size:
                ports[:, :, chosen] = self._direct(kind, chosen, q[:, chosen], shared=True)
        if thin.any():
            which, p = np.nonzero(thin)[1], z[thin] ** 2
            series = self._series(np.flatnonzero(thin.any(axis=0)))
            for port, coefficients, vanishing in zip(ports, series, (1, p, p), strict=True):
                port[thin] = horner(coefficients, p, which) * vanishing
        return list(ports)

    def _direct(self, kind: str, chosen: Array, q: Array, shared: bool) -> Array:
        """The ports by the derived formulas. If q is `shared` within a layer, so is the basis at a common end."""
        ar, count = self.ar, len(chosen)
        inner, outer = self.inner[chosen], self.outer[chosen]
        ends = np.concatenate([outer if kind == "core" else inner, inner if kind == "tail" else outer])
        owner = np.tile(self.layer[chosen] if shared else np.arange(count), 2)
        key = owner * len(ends) + np.unique(ends, return_inverse=True)[1]
        _, first, which = np.unique(key, return_index=True, return_inverse=True)
        values = basis(self.body.dimension)(ar, q[:, first % count], ar.gap(ends[first]))
        at_ends = [value[..., half] for half in (which[:count], which[count:]) for value in values]
        ports = two_port(kind)(ar, *at_ends, np.exp(-q * self.width[chosen]))
        return np.stack([port + ar.zeros(q.shape) for port in ports])

    @cached_property
    def _known(self) -> tuple[Array, Array]:
        count = len(self.layer)
        return np.zeros(count, bool), self.ar.binary(np.zeros((3, count, 2 * self.points_on_circle)))

    def _series(self, needed: Array) -> Array:
        """Taylor coefficients in p of conductance, left/p and right/p, worked out for each stretch when first needed."""
        ar, count, (known, series) = self.ar, self.points_on_circle, self._known
        for kind, members in self.kinds.items():
            if (chosen := needed[members[needed] & ~known[needed]]).size:
                turns = ar.binary(1j * (np.arange(count) + 0.5)) * ar.namespace["pi"]() / (2 * count)
                z = np.exp(turns + ar.binary([self.log_radius / 2]))
                ports = self._direct(kind, chosen, z[:, None] / self.width[chosen], shared=False)
                ports[1:] /= (z * z)[:, None]
                fourier = powers(1 / (z * z), 2 * count) / count
                series[:, chosen] = [ar.real_product(port.T, fourier) for port in ports]
        known[needed] = True
        return series
