"""The admittances of stretches of layers, from the formulas of `symbolic.responses`.

In a curved stretch that is thin on the scale 1/|q| those formulas cancel. The admittances are analytic in p = (qh)²
out to the first eigenvalue, so there they are interpolated from a circle of p on which they do not cancel.
"""

import math

import numpy as np

from ...numeric.approximation.polynomials import horner, powers
from ...numeric.arithmetics import Complexes, Indices, Mask, Points, Reals
from ...numeric.linear.tridiagonal import Admittances
from ...symbolic.kinds import Kind
from ...symbolic.responses import admittances, basis, flat_admittances
from ...threads import cached_property
from ..layers import Body

_FIRST_POLE = 5.78  # the square of the first zero of J₀; every other kind of stretch has its first eigenvalue beyond
_SMALL_CIRCLE = -32 * math.log(2)  # the formulas lose 32 of the guard bits on it, and each point gains as many


class Responses:
    """Stretches from the points `inner` to `outer`, each within its `layer`. `kinds` marks those of each kind.

    The admittances act on the activity Θ·u and give the whole flow through the surface.
    """

    def __init__(self, body: Body, layer: Indices, inner: Points, outer: Points, kinds: dict[Kind, Mask]) -> None:
        self.body, self.ar, self.layer, self.inner, self.outer = body, body.arithmetic, layer, inner, outer
        self.kinds = {kind: members for kind, members in kinds.items() if members.any()}
        self.finite = np.any([members & kind.outer for kind, members in self.kinds.items()], axis=0)
        self.width = np.where(self.finite, self.ar.gap(outer, inner), 1)
        self.factor = (body.conduction / body.to_activity * body.solid_angle)[layer]
        # Doubles must take the circle as far out as they can; balls have bits to spare for a small, cheap one.
        self.log_radius = 0 if self.ar.is_double else _SMALL_CIRCLE
        self.points_on_circle = math.ceil((self.ar.e_folds + 2) / (math.log(_FIRST_POLE) - self.log_radius) / 2)

    def __call__(self, roots: Complexes) -> Admittances:
        """The admittances by s and stretch, from q by s and layer."""
        q = roots[:, self.layer]
        z = q * self.width
        if self.body.dimension:
            return Admittances(*(part * self.factor for part in self._curved(q, z)))
        return Admittances(*self._flat(q * self.factor, z))  # flat ones are proportional to q

    def _flat(self, q: Complexes, z: Complexes) -> list[Complexes]:
        decays, found = self.ar.decay(z), list[Complexes]()
        for kind, members in self.kinds.items():
            own = flat_admittances(kind)(self.ar, q, *decays)
            found = [np.where(members, *pair) for pair in zip(own, found, strict=True)] if found else own
        return [part + self.ar.zeros(q.shape) if np.isscalar(part) else part for part in found]

    def _curved(self, q: Complexes, z: Complexes) -> list[Complexes]:
        ar = self.ar
        found = ar.zeros((3, *q.shape))
        thin = (2 * ar.log_size(z) < self.log_radius) & self.finite
        for kind, members in self.kinds.items():
            if (chosen := np.flatnonzero(members & ~thin.all(axis=0))).size:
                found[:, :, chosen] = self._direct(kind, chosen, q[:, chosen], shared=True)
        if thin.any():
            which, p = np.nonzero(thin)[1], z[thin] ** 2
            series = self._series(np.flatnonzero(thin.any(axis=0)))
            for part, coefficients, vanishing in zip(found, series, (1, p, p), strict=True):
                part[thin] = horner(coefficients, p, which) * vanishing
        return list(found)

    def _direct(self, kind: Kind, chosen: Indices, q: Complexes, shared: bool) -> Complexes:
        """The admittances by the derived formulas. If q is `shared` within a layer, so is the basis at a common end."""
        ar, count = self.ar, len(chosen)
        inner, outer = self.inner[chosen], self.outer[chosen]
        ends = np.concatenate([inner if kind.inner else outer, outer if kind.outer else inner])
        owner = np.tile(self.layer[chosen] if shared else np.arange(count), 2)
        key = owner * len(ends) + np.unique(ends, return_inverse=True)[1]
        _, first, which = np.unique(key, return_index=True, return_inverse=True)
        values = basis(self.body.dimension)(ar, q[:, first % count], ar.gap(ends[first]))
        at_ends = [value[..., half] for half in (which[:count], which[count:]) for value in values]
        found = admittances(kind)(ar, *at_ends, np.exp(-q * self.width[chosen]))
        return np.stack([part + ar.zeros(q.shape) for part in found])

    @cached_property
    def _known(self) -> tuple[Mask, Reals]:
        count = len(self.layer)
        return np.zeros(count, bool), self.ar.binary(np.zeros((3, count, 2 * self.points_on_circle)))

    def _series(self, needed: Indices) -> Reals:
        """Taylor coefficients in p of the conductance and the uptakes over p, for each stretch when first needed."""
        ar, count, (known, series) = self.ar, self.points_on_circle, self._known
        for kind, members in self.kinds.items():
            if (chosen := needed[members[needed] & ~known[needed]]).size:
                turns = ar.binary(1j * (np.arange(count) + 0.5)) * ar.namespace["pi"]() / (2 * count)
                z = np.exp(turns + ar.binary([self.log_radius / 2]))
                found = self._direct(kind, chosen, z[:, None] / self.width[chosen], shared=False)
                found[1:] /= (z * z)[:, None]
                fourier = powers(1 / (z * z), 2 * count) / count
                series[:, chosen] = [ar.real_product(part.T, fourier) for part in found]
        known[needed] = True
        return series
