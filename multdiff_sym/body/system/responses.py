"""The admittances of stretches of layers, from the formulas of `symbolic.responses`.

In a stretch that is thin on the scale 1/|q| those formulas cancel if it is curved or has a flow. The curved ones are
analytic in p = (qh)² out to the first eigenvalue, so there they are interpolated from a circle of p on which they do
not cancel. Those with a flow are summed as power series.
"""

import math

import numpy as np

from ...numeric.approximation.polynomials import horner, powers, second_difference, terms_of_exp
from ...numeric.arithmetics import Complexes, Indices, Mask, Points, Reals, Scalar
from ...numeric.linear.tridiagonal import Admittances
from ...symbolic.kinds import Kind
from ...symbolic.responses import (
    admittances,
    basis,
    flat_admittances,
    flowing_admittances,
    stirred_uptake,
    thin_flowing,
)
from ...threads import cached_property
from ..layers import Body

_FIRST_POLE = 5.78  # the square of the first zero of J₀; every other kind of stretch has its first eigenvalue beyond
_SMALL_CIRCLE = -32 * math.log(2)  # the formulas lose 32 of the guard bits on it, and each point gains as many


class Responses:
    """Stretches from the points `inner` to `outer`, each within its `layer`. `kinds` marks those of each kind.

    The admittances act on the activity Θ·u and give the whole flow through the surface.
    """

    def __init__(
        self, body: Body, layer: Indices, inner: Points, outer: Points, kinds: dict[Kind, Mask], largest_fixed: Scalar
    ) -> None:
        """`largest_fixed` bounds the other conductances of the system, which that of a stirred stretch must dwarf."""
        self.body, self.ar, self.layer, self.inner, self.outer = body, body.arithmetic, layer, inner, outer
        self.kinds = {kind: members for kind, members in kinds.items() if not kind.stirred}
        self.stirred, self.largest_fixed = {kind: kinds[kind] for kind in kinds if kind.stirred}, largest_fixed
        self.finite = np.any([members & (not kind.is_infinite) for kind, members in kinds.items()], axis=0)
        self.width = np.where(self.finite, self.ar.gap(outer, inner), 1)
        self.factor = (body.conduction / body.to_activity * body.solid_angle)[layer]
        # Doubles must take the circle as far out as they can; balls have bits to spare for a small, cheap one.
        self.log_radius = 0 if self.ar.is_double else _SMALL_CIRCLE
        self.points_on_circle = math.ceil((self.ar.e_folds + 2) / (math.log(_FIRST_POLE) - self.log_radius) / 2)

    def __call__(self, s: Complexes) -> Admittances:
        """The admittances by s and stretch."""
        body = self.body
        if not self.kinds:
            found = Admittances.symmetric(*self.ar.zeros((3, len(s), len(self.layer))))
        elif body.flows:
            found = self._flowing(*(rate[:, self.layer] for rate in body.exponents(body.rates(s))))
        else:
            q = body.roots(s)[:, self.layer]
            if body.dimension:
                found = Admittances.symmetric(*(part * self.factor for part in self._curved(q, q * self.width)))
            else:  # these are proportional to q
                found = Admittances.symmetric(*self._flat(q * self.factor, q * self.width))
        return self._with_stirred(found, s) if self.stirred else found

    def _with_stirred(self, others: Admittances, s: Complexes) -> Admittances:
        """A conductance of 1/tolerance² times all others stands in for an infinite one, and changes no digit.

        It goes as one over the volume, so that the two parts of a stretch add up to the whole.
        """
        ar, body, chosen = self.ar, self.body, np.flatnonzero(self.body.stirred[self.layer])
        layer, volume = self.layer[chosen], body.volume(self.inner[chosen], self.outer[chosen])
        [uptake] = stirred_uptake()(ar, body.rates(s)[:, layer], (body.capacity / body.to_activity)[layer] * volume)
        found = np.array([others.forward, others.backward, others.left, others.right])
        found[:, :, chosen] = uptake
        largest = ar.size(found).max(axis=(0, 2))[:, None] + self.largest_fixed
        found[:2, :, chosen] = (
            largest / ar.tolerance**2 * (body.volume(body.edges[layer], body.edges[layer + 1]) / volume)
        )
        for core in (members for kind, members in self.stirred.items() if not kind.inner):
            found[3][:, core] += found[2][:, core]
            found[:3, :, core] *= 0
        return Admittances(*found) if body.flows else Admittances.symmetric(*found[1:])

    def _flowing(self, rising: Complexes, falling: Complexes) -> Admittances:
        ar, exponents = self.ar, (rising * self.width, falling * self.width)
        (fading, excess), (other_fading, other_excess) = map(ar.decay, exponents)
        arguments = rising, falling, fading, other_fading, excess, other_excess
        found = flowing_admittances(False)(ar, *arguments)
        if not self.finite.all():
            endless = flowing_admittances(True)(ar, *arguments)
            found = [np.where(self.finite, *pair) for pair in zip(found, endless, strict=True)]
        thin = (np.maximum(*map(ar.log_size, exponents)) < self.log_radius) & self.finite
        if thin.any():
            parts = np.broadcast_arrays(rising, falling, self.width, fading, excess, other_excess)
            common, *points, last = thin_flowing()(ar, *(part[thin] for part in parts))
            count = terms_of_exp(2 * math.exp(self.log_radius), ar.e_folds)
            found[2][thin], found[3][thin] = (common * second_difference(point, last, count) for point in points)
        return Admittances(*(part * self.factor for part in found))

    def _flat(self, q: Complexes, z: Complexes) -> list[Complexes]:
        decays, found = self.ar.decay(z), list[Complexes]()
        for kind, members in self.kinds.items():
            own = flat_admittances(kind)(self.ar, q, *decays)
            found = [np.where(members, *pair) for pair in zip(own, found, strict=True)] if found else own
        # An admittance that is 0 in every stretch, as a half-space's conductance is, lacks axes.
        return [part if np.shape(part) == q.shape else part + self.ar.zeros(q.shape) for part in found]

    def _curved(self, q: Complexes, z: Complexes) -> list[Complexes]:
        ar = self.ar
        found = ar.zeros((3, *q.shape))
        thin = (2 * ar.log_size(z) < self.log_radius) & self.finite & ~self.body.stirred[self.layer]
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
