"""A particular solution of (s + decay) p − D ∇²p = f in each cell where f is a polynomial that varies.

With ξ across the cell and z = q·h, the equation is z²p − ∇²p = f·h²/D, and it has two series solutions:

    small z:  p = −Σ z^(2j) (∇²)^−(j+1) f,  starting from rest at the cell's inner end;
    large z:  p = Σ z^−(2j+2) (∇²)^j f,     which ends for a slab or sphere, and is asymptotic for a cylinder.

Each is stable on its side of the rate at which f's derivatives grow. Their coefficients do not depend on s, and no
special function is needed, so one code serves every geometry.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...numeric.approximation.polynomials import factorials, horner, log_rate, powers, shifted, terms_of_exp
from ...numeric.arithmetics import Arithmetic, Complexes, Indices, Mask, Points, Reals
from ...symbolic.responses import laplacian_weights
from ...threads import cached_property
from .profiles import Profile


class Particular:
    """Θ·p and its flow at sites: the points `points` of the cells `profile.varying[rows]`."""

    def __init__(self, profile: Profile, rows: Indices, points: Points) -> None:
        self.ar, mesh, body = profile.ar, profile.mesh, profile.body
        ar, cells, self.body = self.ar, profile.varying, body
        self.layer, self.width = mesh.layer[cells], mesh.width[cells]
        core = mesh.core[cells]
        curved = ~core & (body.dimension > 0)
        curvature = ar.binary(np.zeros(len(cells)))
        curvature[curved] = self.width[curved] / ar.gap(mesh.cuts[cells[curved]])
        rate = np.maximum(1, np.exp(log_rate(ar, profile.coefficients, profile.bound[cells])))
        self.switch = np.where(core, np.inf, rate + ar.e_folds * ar.floats(curvature))
        reach = profile.sharpest[self.layer] * ar.floats(self.width)
        shares = ar.gap(points, mesh.cuts[cells][rows]) / self.width[rows]
        scale = (self.width * body.slowness[self.layer]) ** 2
        self.to_activity = (scale * body.to_activity[self.layer])[rows]
        self.to_flow = -(scale * body.conduction[self.layer] / self.width)[rows] * body.area(points)
        # Cells that need about as many terms go together: those that crowd towards a singularity need very few.
        largest = np.minimum(self.switch, reach)
        classes = np.floor(np.log2(np.maximum(2, -np.log(np.maximum(largest, 1e-300)))))
        self.groups = []
        for members in (np.flatnonzero(classes == kind) for kind in np.unique(classes)):
            sites = np.flatnonzero(np.isin(rows, members))
            own = np.searchsorted(members, rows[sites])
            series = _Series(
                ar, body.dimension, profile.coefficients[members], curvature[members], core[members], own, shares[sites]
            )
            self.groups.append((sites, rows[sites], series.rising(largest[members].max()), series))

    def __call__(self, s: Complexes) -> tuple[Complexes, Complexes, Reals]:
        """Θ·p and the flow by s and site, and by s and varying cell the factor that rounding errors grow by."""
        ar = self.ar
        z = self.body.roots(s)[:, self.layer] * self.width
        size, square = np.exp(ar.log_size(z)), z * z
        slow, results = size <= self.switch, ar.zeros((2, len(z), len(self.to_flow)))
        for sites, rows, rising, series in self.groups:
            for is_slow in (True, False):
                node, site = np.nonzero(slow[:, rows] == is_slow)
                if site.size:
                    at = square[node, rows[site]] if is_slow else 1 / square[node, rows[site]]
                    results[:, node, sites[site]] = [
                        horner(t, at, site) for t in (rising if is_slow else series.falling)
                    ]
        loss = 1 + ar.is_double * slow * np.sinh(np.minimum(size, 50)) / np.maximum(size, 2) ** 2
        return results[0] * self.to_activity, results[1] * self.to_flow, ar.binary(loss)


@dataclass
class _Series:
    """The terms of both series, in value and slope, at the `shares` of the cells `rows`."""

    ar: Arithmetic
    dimension: int
    coefficients: Reals
    curvature: Reals  # h over the inner radius
    core: Mask
    rows: Indices
    shares: Reals

    def rising(self, largest: float) -> tuple[Reals, Reals]:
        """The series in z², for |z| up to `largest`. Its term j is a power series in ξ from the order 2j + 2 on."""
        ar, bend = self.ar, self.curvature
        steepest = ar.floats(bend).max()
        extra = math.ceil((ar.e_folds + largest) / -math.log(steepest)) + 1 if steepest else 0
        term = np.concatenate([-self.coefficients, ar.binary(np.zeros((len(bend), extra)))], axis=1)
        count, terms = term.shape[1], terms_of_exp(largest, ar.e_folds) // 2 + 1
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

    @cached_property
    def falling(self) -> tuple[Reals, Reals]:
        """The series in 1/z². (∇²)^j f is a sum of r^(k−2j) times the k-th derivative of f."""
        ar, count = self.ar, self.coefficients.shape[1]
        derivatives = shifted(self.coefficients[self.rows], self.shares) * factorials(ar, count)
        following = np.concatenate([derivatives[:, 1:], 0 * derivatives[:, :1]], axis=1)
        bend = (self.curvature[self.rows] / (1 + self.curvature[self.rows] * self.shares))[:, None]
        weights = 0 * derivatives
        weights[:, 0] += 1
        values, slopes = [0 * self.shares], [0 * self.shares]
        for j in range(count // 2 + 1 + (self.dimension == 1) * math.ceil(ar.e_folds / 2)):
            power = np.arange(count) - 2 * j
            values.append((weights * derivatives).sum(axis=1))
            slopes.append((weights * (following + power * bend * derivatives)).sum(axis=1))
            same, next_, after_next = laplacian_weights()(ar, power, self.dimension)
            previous, weights = weights, weights * (same * bend * bend)
            weights[:, 1:] += (previous * (next_ * bend))[:, :-1]
            weights[:, 2:] += (previous * after_next)[:, :-2]
        return np.column_stack(values), np.column_stack(slopes)
