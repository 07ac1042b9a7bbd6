"""What is left of the classical solution when every mode has decayed: w(x) + κ t.

w is the steady state, linear in each layer. A sealed body has its zero mode as well, and if something flows in, w is
quadratic and the potential Θ·u rises everywhere at one rate. It is kept as a sum of parts, one for each cause,
because their sizes and not their sum decide the rounding error.
"""

from typing import Any, NamedTuple

import numpy as np

from ...body.fields import Field, Quantity
from ...body.fourier import InitialProfile
from ...body.layers import Body
from ...body.places import Places
from ...model.numbers import packed
from ...model.problem import conditions
from ...numeric.arithmetics.arithmetic import Array
from ...symbolic import modes


class _Part(NamedTuple):
    """w, its flux and κ on the left edge of each layer."""

    value: Array
    flux: Array
    rate: Array


def face_data(body: Body) -> dict[str, Any]:
    """The constant g of each face."""
    return {
        side: body.faces[side].gain * body.arithmetic.reals(packed([face.data]))[0]
        for side, face in conditions(body.problem).items()
    }


class Lasting:
    """The lasting part of a slab's solution. Make and use it inside `arithmetic.working()`."""

    def __init__(self, body: Body, initial: InitialProfile) -> None:
        self.body, self.initial = body, initial
        self.sealed = not any(face.a for face in conditions(body.problem).values())
        self.uptake = body.capacity * body.thickness / body.to_activity  # the amount in each layer at unit potential
        self.nothing = 0 * body.thickness
        self.parts = [self._driven(side, g) for side, g in face_data(body).items() if g != 0]
        mean = (body.capacity * initial.totals).sum() / self.uptake.sum() if self.sealed else 0
        self.parts.append(_Part(mean / body.to_activity, self.nothing, self.nothing))

    def field(self, quantity: Quantity, places: Places, times: Array) -> Field:
        """The lasting part of a quantity. That of `passed` includes all that the modes will ever carry."""
        body, ar, t = self.body, self.body.arithmetic, times[:, None]
        layer, depth = places.layer, places.depths(body)
        values, size = self._carried(places) if quantity == "passed" else (np.zeros(1, int), 0)
        for part in self.parts:
            w, flux, _, _ = self._within(part, layer, depth)
            far, far_flux, content, _ = self._within(part)
            level = ar.size(np.append(part.value * body.to_activity, far * body.to_activity)).max() / body.to_activity
            level = level + ar.size(part.rate) * t
            current = ar.size(np.append(part.flux, far_flux)).max()
            if quantity == "u":
                values, size = values + w + part.rate[layer] * t, size + level[:, layer]
            elif quantity == "amount":
                values = values + body.capacity * (content + body.thickness * part.rate * t)
                size = size + body.capacity * body.thickness * level
            else:
                duration = t if quantity == "passed" else np.ones(t.shape, int)
                values, size = values + flux * duration, size + current * duration
        return Field(values, size * ar.tolerance * (4 + body.count / 8))  # running sums lose more as they grow

    def _within(self, part: _Part, layer: Any = slice(None), depth: Array | None = None) -> list[Array]:
        """w, its flux and its first two integrals at a depth in the given layers, by default at each right edge."""
        body = self.body
        properties = (array[layer] for array in (*part, body.diffusivity, body.conductivity))
        return modes.lasting()(body.arithmetic, *properties, body.thickness if depth is None else depth)

    def _driven(self, side: str, g: Any) -> _Part:
        """The part due to one face. In a sealed body it holds no amount at t = 0."""
        body, data = self.body, {"left": 0, "right": 0} | {side: g}
        inflow = g * body.conductivity[0 if side == "left" else -1] / body.faces[side].b if self.sealed else 0
        rate = inflow / self.uptake.sum() / body.to_activity
        rise, gain, _, _ = self._within(_Part(self.nothing, self.nothing, rate))
        part = _Part(*self._chained(gain, rise, data["left"], data["right"]), rate)
        if not self.sealed:
            return part
        mean = (body.capacity * self._within(part)[2]).sum() / self.uptake.sum()
        return part._replace(value=part.value - mean / body.to_activity)

    def _chained(self, gain: Array, rise: Array, left: Any, right: Any) -> tuple[Array, Array]:
        """The value and flux on each left edge that meet all conditions, with the data `left` and `right`.

        Across a layer that starts with neither value nor flux, the flux grows by `gain` and the value by `rise`.
        """
        body, theta = self.body, self.body.to_activity
        near, far = body.faces["left"], body.faces["right"]
        near_b, far_b = near.b / body.conductivity[0], far.b / body.conductivity[-1] * theta[-1]
        own, contact = theta * body.thickness / body.conductivity, theta * np.append(body.resistance, 0)
        # At the left edges and the right face: potential = start − entering·resistance + lift, flux = entering + gained
        gained, resistance = _running(gain), _running(own + contact)
        lift = _running(theta * rise - own * gained[:-1] - contact * gained[1:])
        if self.sealed:
            start, entering = 0, left / near_b
        else:
            wanted, hindrance = (
                right * theta[-1] - far.a * lift[-1] + far_b * gained[-1],
                far.a * resistance[-1] + far_b,
            )
            determinant = near.a * hindrance + near_b * far.a
            start = (left * hindrance + near_b * wanted) / determinant
            entering = (far.a * left - near.a * wanted) / determinant
        return (start - entering * resistance[:-1] + lift[:-1]) / theta, entering + gained[:-1]

    def _carried(self, places: Places) -> tuple[Array, Any]:
        """The flux of all modes, integrated over all time, and its size.

        The time integral of u − w is a steady state whose source is the initial f − w.
        """
        body, ar, initial = self.body, self.body.arithmetic, self.initial
        layer, depth = places.layer, places.depths(body)
        once, twice, partial, size = initial.totals, initial.second_integrals(), initial.partial(places), 0
        for part in self.parts:
            _, _, first, second = self._within(part)
            once, twice, partial = once - first, twice - second, partial - self._within(part, layer, depth)[2]
            size = size + (body.capacity * ar.size(first)).sum()
        _, entering = self._chained(body.capacity * once, -twice / body.diffusivity, 0, 0)
        return entering[layer] + body.capacity[layer] * partial, size + (body.capacity * ar.size(initial.totals)).sum()


def _running(steps: Array) -> Array:
    """The sums of the first 0, 1, … steps."""
    return np.cumsum(np.append(0 * steps[:1], steps))
