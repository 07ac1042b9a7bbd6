"""The trapezoid rule for the Bromwich integral, on a hyperbola or a parabola.

    f(t) = 1/(2πi) ∫ exp(st)·F(s) ds  ≈  Re Σ_k w_k·exp(s_k·t)·F(s_k)

F is real on the real axis, so only the upper half of a contour is needed. The rule has three
errors. Two come from the step, one for each side of the strip in which the integrand is analytic,
and the third from cutting the contour off. They are balanced as in Weideman and Trefethen,
Mathematics of Computation 76 (2007) 1341-1356. Added to their model are a margin between the strip
and the origin, for poles there, and a cap on exp(st), which amplifies rounding errors.

The rules here are for times from 1/ratio to 1. `contours` chooses among them and scales them.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import AccuracyError
from ..numeric.arithmetics import Arithmetic, Complexes, Indices, Reals, Scalar

# The largest Re s·t on any contour in doubles. A factor of e⁴ costs about one digit.
LARGEST_APEX = 4.0
# The cap is lower where many rounding errors add up: those of a parabola's many nodes, and those of
# the levels of a convolution.
LOW_APEX = 2.0
# A parabola's cap in balls where the transform has no guard bits. Its nodes fall in proportion, and
# the rest of the ten spare digits is needed for the sizes of the transform.
_UNGUARDED_APEX = 8.0
# A longer parabola would take minutes for each position.
MOST_NODES = 3_000_000
# The most nodes for which a table of weights by time and node is made at once.
_SECTION_NODES = 4096
# The share of the rounding error in the phase of exp(st) that does not average out over the nodes.
_PHASE_ERROR = 1 / 12


class Contour(NamedTuple):
    """A quadrature rule with the nodes s = shift + z/latest.

    Attributes
    ----------
    z, w
        The nodes and weights for times up to 1.
    latest
        The latest time for which the rule holds.
    shift
        How far the contour is moved to the right, to pass the growing modes.
    is_oscillatory
        Whether exp(st) turns many times along the contour, as it does on a parabola.
    counted_apex
        The Re z up to which exp(z) counts in the error estimate. Guard bits pay for the rest.
    """

    z: Complexes
    w: Complexes
    latest: Scalar = 1
    shift: Scalar = 0
    is_oscillatory: bool = False
    counted_apex: float = LARGEST_APEX

    @property
    def nodes(self) -> Complexes:
        """The values of s."""
        return self.shift + self.z / self.latest

    @property
    def weights(self) -> Complexes:
        """The weights that go with the `nodes`."""
        return self.w / self.latest

    def weights_at(self, lags: Reals) -> Complexes:
        """w_k·exp(s_k·lag), by lag and node."""
        return np.exp(lags[:, None] * self.nodes) * self.weights

    def sizes_at(self, ar: Arithmetic, lags: Reals) -> Reals:
        """The sizes of `weights_at`, to which the errors of the rule are proportional."""
        return self.unshifted_sizes_at(ar, lags) * np.exp(lags * self.shift)[:, None]

    def unshifted_sizes_at(self, ar: Arithmetic, lags: Reals) -> Reals:
        """The same without the factor exp(shift·lag)."""
        scaled_lags = ar.floats(lags / self.latest)[:, None]
        exponents = scaled_lags * ar.floats(ar.real(self.z))
        sizes = np.exp(np.minimum(exponents, self.counted_apex))
        if self.is_oscillatory and ar.is_double:
            sizes *= 1 + _PHASE_ERROR * scaled_lags * np.abs(self.z)
        return ar.binary(sizes) * ar.size(self.weights)

    def bounding_rates(self, ar: Arithmetic) -> tuple[Reals, Indices]:
        """A few real rates, and for each node the index of one that is at least its real part.

        Real parts are capped as in `unshifted_sizes_at`. Those near the apex are then rounded up
        to a half, and the others to a power of two.
        """
        real_parts = np.minimum(ar.floats(ar.real(self.z)), self.counted_apex)
        halves = np.ceil(2 * real_parts) / 2
        powers_of_two = -(2 ** np.floor(np.log2(np.abs(real_parts))))
        bounds = np.where(real_parts > -1, halves, powers_of_two)
        distinct_bounds, bound_of_node = np.unique(bounds, return_inverse=True)
        return self.shift + ar.binary(distinct_bounds) / self.latest, bound_of_node

    def sections(self) -> list["Contour"]:
        """The rule cut into short runs of nodes, whose results add up to its own."""
        starts = range(0, len(self.z), _SECTION_NODES)
        runs = [slice(start, start + _SECTION_NODES) for start in starts]
        return [self._replace(z=self.z[run], w=self.w[run]) for run in runs]


class _HyperbolaShape(NamedTuple):
    """s = σ + μ·(1 + sin(iu − α)), at u = (k + ½)·step for k < count."""

    alpha: float
    mu: float
    sigma: float
    step: float
    node_count: int


@lru_cache(maxsize=256)
def hyperbola(
    ar: Arithmetic, ratio: float, order: int, largest_apex: float, is_guarded: bool = True
) -> Contour:
    """The rule for a transform that is no more singular at 0 than 1/s^(order + 1).

    In doubles, the contour crosses the real axis no further right than `largest_apex`.
    `is_guarded` says that the transform is as accurate as the arithmetic's guard bits allow. One
    from spectral elements is accurate only to the tolerance, so exp(st) must stay small.
    """
    e_folds = aimed_e_folds(ar, order)
    largest_apex = hyperbola_apex(ar, e_folds, largest_apex, is_guarded)
    shape = _shortest_hyperbola(e_folds, ratio, largest_apex)

    # 1 + sin(iu − α) cancels near the apex, so the nodes are worked out with guard bits.
    finer = ar.finer(ar.bits)
    with finer.working():
        alpha, mu, sigma, step = finer.binary([shape.alpha, shape.mu, shape.sigma, shape.step])
        angles = finer.binary(1j * (np.arange(shape.node_count) + 0.5)) * step - alpha
        nodes = sigma + mu * (1 + np.sin(angles))
        weights = np.cos(angles) * (mu * step / finer.namespace["pi"]())
    return Contour(ar.binary(nodes), ar.binary(weights))


def hyperbola_apex(ar: Arithmetic, e_folds: float, in_doubles: float, is_guarded: bool) -> float:
    """The cap on a hyperbola's apex in any arithmetic, from the cap `in_doubles`."""
    # Guard bits pay for a higher one.
    apex = in_doubles if ar.is_double else max(in_doubles, e_folds / 8)
    return apex if is_guarded else min(apex, LARGEST_APEX)


def _shortest_hyperbola(e_folds: float, ratio: float, largest_apex: float) -> _HyperbolaShape:
    """The shape with the fewest nodes whose three errors are below exp(−e_folds).

    It is found by a search over a grid of angles and apexes.
    """
    alpha = np.linspace(0.6, 1.3, 36)[:, None]
    apex = largest_apex * np.linspace(0.2, 1, 9)
    sigma = apex / 4
    mu = (apex - sigma) / (1 - np.sin(alpha))

    step_for_singularities = 2 * np.pi * (np.pi / 2 - alpha) / (e_folds + sigma)
    step_for_growth = 2 * np.pi * alpha / (e_folds + sigma + mu)
    step = np.minimum(step_for_singularities, step_for_growth)
    # At this u, exp(st) has fallen to exp(−e_folds) at the earliest time.
    cutoff = np.arccosh((e_folds * ratio + sigma + mu) / (mu * np.sin(alpha)))
    count = cutoff / step

    i, j = np.unravel_index(np.argmin(count), count.shape)
    return _HyperbolaShape(alpha[i, 0], mu[i, j], sigma[j], step[i, j], math.ceil(count[i, j]))


def parabola_vertices(ar: Arithmetic, is_guarded: bool) -> tuple[float, float]:
    """Where the real axis is crossed by the inner edge of a parabola's strip, and by itself."""
    apex = LOW_APEX if ar.is_double else ar.e_folds / 8 + ar.slack
    if not is_guarded:
        apex = min(apex, _UNGUARDED_APEX)
    sigma = max(LOW_APEX / 4, apex / 10)
    return sigma, apex


def parabola(
    ar: Arithmetic, focus: float, ratio: float, order: int, excess: float, is_guarded: bool = True
) -> Contour:
    """The rule on s = σ − focus + (c + iy)², at y = (k + ½)·step.

    The inner edge of its strip is the parabola with c² = focus. There the transform may be
    exp(`excess`) times larger than at the apex. `order` and `is_guarded` are as for the hyperbola.
    """
    sigma, apex = parabola_vertices(ar, is_guarded)
    e_folds = aimed_e_folds(ar, order) + excess
    c = math.sqrt(focus + apex - sigma)

    strip_width = (apex - sigma) / (c + math.sqrt(focus))  # c − √focus, without cancelling
    step_for_singularities = 2 * math.pi * strip_width / (e_folds + sigma)
    step_for_growth = math.pi / (c + math.sqrt(e_folds + apex))
    step = min(step_for_singularities, step_for_growth)
    count = math.ceil(math.sqrt(e_folds * ratio + apex) / step)
    if count > MOST_NODES:
        raise AccuracyError(
            "the flow is too strong for the diffusion: "
            "a front this sharp needs millions of nodes; raise D"
        )

    counted_apex = LARGEST_APEX if is_guarded else apex
    # With the square multiplied out, a large focus does not cancel, so no guard bits are needed.
    y = ar.binary(np.arange(count) + 0.5) * step
    c, step, apex = ar.binary([c, step, apex])
    i = ar.namespace["imaginary_unit"]()
    nodes = apex - y * y + i * (2 * c * y)
    weights = (c + i * y) * (2 * step / ar.namespace["pi"]())
    return Contour(nodes, weights, is_oscillatory=True, counted_apex=counted_apex)


def aimed_e_folds(ar: Arithmetic, order: int) -> float:
    """Minus the logarithm of the error that a rule must aim at.

    Each further order of a pole differentiates the discretisation error once. That multiplies it
    by about `ar.e_folds`, the rate at which its phase turns with s.
    """
    return ar.e_folds + order * math.log(ar.e_folds) - math.lgamma(order + 1)
