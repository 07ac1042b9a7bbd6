"""A particular solution of (s + decay) p − D ∇²p = f in each cell where f is a polynomial that varies.

With ξ across the cell and z = q·h, the equation is z²p − ∇²p = f·h²/D, and it has two series solutions:

    small z:  p = −Σ z^(2j) (∇²)^−(j+1) f,  starting from rest at the cell's inner end;
    large z:  p = Σ z^−(2j+2) (∇²)^j f,     which ends for a slab or sphere, and is asymptotic for a cylinder.

Each is stable on its side of the rate at which f's derivatives grow. Their coefficients do not depend on s, and no
special function is needed, so one code serves every geometry.
"""

import math

import numpy as np

from ..numeric.arithmetic import Array
from ..numeric.polynomials import factorials, horner, log_rate, powers, shifted, terms_of_exp
from ..symbolic.response import laplacian_weights
from .profiles import Profile


class Particular:
    """Θ·p and its flow at sites: the points `points` of the cells `profile.shaped[rows]`."""

    def __init__(self, profile: Profile, rows: Array, points: Array) -> None:
        self.ar, mesh, body = profile.ar, profile.mesh, profile.body
        ar, cells = self.ar, profile.shaped
        self.dimension, self.rows, self.coefficients = body.dimension, rows, profile.coefficients
        self.layer, self.width = mesh.layer[cells], mesh.width[cells]
        self.core = (cells == 0) & body.solid
        self.shares = ar.gap(points, mesh.cuts[cells][rows]) / self.width[rows]
        curved = ~self.core & (body.dimension > 0)
        self.curvature = ar.binary(np.zeros(len(cells)))  # h over the inner radius
        self.curvature[curved] = self.width[curved] / ar.gap(mesh.cuts[cells[curved]])
        rate = np.maximum(1, np.exp(log_rate(ar, self.coefficients, profile.bound[cells])))
        self.switch = np.where(self.core, np.inf, rate + ar.nats * ar.floats(self.curvature))
        self.largest = np.minimum(self.switch, profile.sharpest[self.layer] * ar.floats(self.width)).max()
        scale = self.width**2 / body.diffusivity[self.layer]
        self.to_potential = (scale * body.potential[self.layer])[rows]
        self.to_flow = -(scale * body.conductivity[self.layer] / self.width)[rows] * body.area(points)
        self.tables = self._rising(), self._falling()

    def __call__(self, roots: Array) -> tuple[Array, Array, Array]:
        """Θ·p and the flow by s and site, and by s and shaped cell the factor that rounding errors grow by."""
        ar = self.ar
        z = roots[:, self.layer] * self.width
        size = np.exp(ar.log_size(z))
        slow, square = size <= self.switch, (z * z)[:, self.rows]
        results = ar.zeros((2, *square.shape))
        for chosen, tables, rising in zip((slow, ~slow), self.tables, (True, False), strict=True):
            mask = chosen[:, self.rows]
            site, at = np.nonzero(mask)[1], square[mask] if rising else 1 / square[mask]
            for result, table in zip(results, tables, strict=True):
                result[mask] = horner(table, at, site)
        loss = 1 + ar.rounding * np.where(slow, np.sinh(np.minimum(size, 50)) / np.maximum(size, 1), 1)
        return results[0] * self.to_potential, results[1] * self.to_flow, ar.binary(loss)

    def _rising(self) -> tuple[Array, Array]:
        """Values and slopes of the terms of the series in z², each a power series in ξ from the order 2j + 2 on."""
        ar, bend = self.ar, self.curvature
        steepest = ar.floats(bend).max()
        extra = math.ceil((ar.nats + self.largest) / -math.log(steepest)) + 1 if steepest else 0
        term = np.concatenate([-self.coefficients, ar.binary(np.zeros((len(bend), extra)))], axis=1)
        count, terms = term.shape[1], terms_of_exp(self.largest, ar.nats) // 2 + 1
        monomials = powers(self.shares, count + 2 * terms + 1)
        orders = np.arange(count + 2 * terms + 1)
        flat, radial = (laplacian_weights()(ar, orders, n)[0] for n in (0, self.dimension))
        values, slopes = [], []
        for j in range(terms):
            # (1 + bend·ξ)·∇² takes ξ^k to flat[k]·ξ^(k−2) + bend·radial[k]·ξ^(k−1); in the core ∇² has one term.
            k = orders[2 * j + 2 :][:count]
            divisors = np.where(self.core[:, None], radial[k], flat[k])
            previous, term = term, term / divisors
            for i in range(1, count if steepest else 0):
                term[:, i] += bend * (previous[:, i - 1] - radial[k[i - 1]] * term[:, i - 1]) / divisors[:, i]
            values.append((term[self.rows] * monomials[:, k]).sum(axis=1))
            slopes.append(((term * k)[self.rows] * monomials[:, k - 1]).sum(axis=1))
        return np.column_stack(values), np.column_stack(slopes)

    def _falling(self) -> tuple[Array, Array]:
        """The same for the series in 1/z². (∇²)^j f is a sum of r^(k−2j) times the k-th derivative of f."""
        ar, count = self.ar, self.coefficients.shape[1]
        derivatives = shifted(self.coefficients[self.rows], self.shares) * factorials(ar, count)
        following = np.concatenate([derivatives[:, 1:], 0 * derivatives[:, :1]], axis=1)
        bend = (self.curvature[self.rows] / (1 + self.curvature[self.rows] * self.shares))[:, None]
        weights = 0 * derivatives
        weights[:, 0] += 1
        values, slopes = [0 * self.shares], [0 * self.shares]
        for j in range(count // 2 + 1 + (self.dimension == 1) * math.ceil(ar.nats / 2)):
            power = np.arange(count) - 2 * j
            values.append((weights * derivatives).sum(axis=1))
            slopes.append((weights * (following + power * bend * derivatives)).sum(axis=1))
            same, next_, after_next = laplacian_weights()(ar, power, self.dimension)
            previous, weights = weights, weights * (same * bend * bend)
            weights[:, 1:] += (previous * (next_ * bend))[:, :-1]
            weights[:, 2:] += (previous * after_next)[:, :-2]
        return np.column_stack(values), np.column_stack(slopes)
