"""A particular solution of p·u + v u' − D u'' = f in each cell of a slab where f is a polynomial that varies.

With ξ across the cell, the equation is (Z₊ − ∂)(Z₋ + ∂) u = f·h²/D, where Z± = r±·h. Each factor is undone in turn by a
recurrence on the coefficients: down from the highest if |Z| is above the rate at which f's derivatives grow, and else
up from zero, which gives the power series of the solution that starts from rest.
"""

import numpy as np

from ...numeric.approximation.polynomials import log_rate, terms_of_exp
from ...numeric.arithmetics import Complexes, Indices, Mask, Points, Reals, Values
from .profiles import Profile


class FlowingParticular:
    """Θ·u and its flux at sites: the points `points` of the cells `profile.varying[rows]`."""

    def __init__(self, profile: Profile, rows: Indices, points: Points) -> None:
        ar, mesh, cells = profile.ar, profile.mesh, profile.varying
        self.ar, self.body, self.rows, self.layer, self.width = (
            ar,
            profile.body,
            rows,
            mesh.layer[cells],
            mesh.width[cells],
        )
        self.switch = np.maximum(1, np.exp(log_rate(ar, profile.coefficients, profile.bound[cells])))
        spare = ar.binary(np.zeros((len(cells), terms_of_exp(self.switch.max(), ar.e_folds) + 2)))
        scale = (self.width * self.body.slowness[self.layer]) ** 2
        self.coefficients = (np.hstack([profile.coefficients, spare]) * scale[:, None]).T
        self.shares = ar.gap(points, mesh.cuts[cells][rows]) / self.width[rows]

    def __call__(self, s: Complexes) -> tuple[Complexes, Complexes, Reals]:
        """Θ·u and the flux by s and site, and by s and varying cell the factor that rounding errors grow by."""
        ar, body, layer = self.ar, self.body, self.layer[self.rows]
        rising, falling = (rate[:, self.layer] * self.width for rate in body.exponents(body.rates(s)))
        signs = np.where(ar.floats(body.flow[0])[self.layer] >= 0, -1, 1)  # the larger root goes first
        series, loss = self.coefficients[:, None] + ar.zeros(rising.shape), np.ones(rising.shape)
        for sign in (signs, -signs):
            z = np.where(sign < 0, rising, falling)
            size = np.exp(ar.log_size(z))
            series = undone(series, z, np.broadcast_to(sign, z.shape), size <= self.switch)
            loss += ar.is_double * (size <= self.switch) * np.expm1(np.minimum(size, self.switch)) / np.maximum(size, 2)
        value = slope = ar.zeros((len(s), len(self.rows)))
        for coefficient in series[::-1]:
            value, slope = value * self.shares + coefficient[:, self.rows], slope * self.shares + value
        flux = body.flow[1][layer] * value - body.conduction[layer] * slope / self.width[self.rows]
        return value * body.to_activity[layer], flux, ar.binary(loss)


def undone(f: Values, z: Values, sign: Indices, is_small: Mask) -> Values:
    """The coefficients, along the first axis, of a u with z·u + sign·u' = f."""
    u = 0 * f
    for chosen, is_upwards in ((is_small, True), (~is_small, False)):
        own, factor, turn, found = f[:, chosen], z[chosen], sign[chosen], u[:, chosen]
        for k in range(len(f) - 1) if is_upwards else reversed(range(len(f))):
            if is_upwards:
                found[k + 1] = (own[k] - factor * found[k]) * turn / (k + 1)
            else:
                found[k] = (own[k] - found[k + 1] * turn * (k + 1) if k + 1 < len(f) else own[k]) / factor
        u[:, chosen] = found
    return u
