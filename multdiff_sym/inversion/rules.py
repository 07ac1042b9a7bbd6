"""Laplace inversion on a contour, for transforms whose singularities all lie on the negative real axis.

    f(t) ≈ Re Σ w_k exp(s_k t) F(s_k),    s = σ + μ (1 + sin(iu − α)),    u_k = (k + ½) h

One contour serves a window of times. The error model is that of Weideman and Trefethen, Mathematics of Computation
76 (2007) 1341-1356; the shift σ and a cap on exp(s t), which amplifies rounding, are added to it.

That hyperbola needs a transform that stays moderate near the axis. One that acts as a delay does not, and takes a
parabola that keeps clear of the region where it is large.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..errors import AccuracyError
from ..numeric.arithmetics import Arithmetic, Complexes, Indices, Reals, Scalar

_GROWTH = 4.0  # in doubles exp(s t) stays below e^4, which costs about one digit
_SECTION = 4096  # nodes
_MOST_NODES = 3_000_000  # of a parabola: minutes of work for each position
_APEX = (
    2.0  # of a parabola in doubles: its many nodes add up their rounding, so exp(s t) stays lower
)
_PHASE = (
    1 / 12
)  # the share of the rounding in the phase of exp(s t) that neighbouring nodes do not average away


class Contour(NamedTuple):
    """The rule with s = shift + z/top, for times up to `top`."""

    z: Complexes
    w: Complexes
    top: Scalar = 1
    shift: Scalar = 0
    is_long: bool = False  # whether exp(st) turns many times along it

    @property
    def nodes(self) -> Complexes:
        return self.shift + self.z / self.top

    def weights(self, lags: Reals) -> Complexes:
        """w_k exp(s_k lag), by lag and node."""
        return np.exp(lags[:, None] * self.nodes) * (self.w / self.top)

    def sizes(self, ar: Arithmetic, lags: Reals) -> Reals:
        """The sizes of the weights with the shift left out: what the errors of the rule are proportional to.

        Growth beyond the cap of doubles occurs only where the arithmetic tracks its own rounding.
        """
        exponent = ar.floats(lags / self.top)[:, None] * ar.floats(ar.real(self.z))
        sizes = np.exp(np.minimum(exponent, _GROWTH))
        if self.is_long and ar.is_double:
            sizes *= 1 + _PHASE * ar.floats(lags / self.top)[:, None] * np.abs(self.z)
        return ar.binary(sizes) * ar.size(self.w / self.top)

    def rates(self, ar: Arithmetic) -> tuple[Reals, Indices]:
        """A few real rates, and for each node the one whose exponential bounds its own as `sizes` does."""
        real = np.minimum(ar.floats(ar.real(self.z)), _GROWTH)
        bounds = np.where(real > -1, np.ceil(2 * real) / 2, -(2 ** np.floor(np.log2(np.abs(real)))))
        bounds, which = np.unique(bounds, return_inverse=True)
        return self.shift + ar.binary(bounds) / self.top, which

    def sections(self) -> list["Contour"]:
        """The rule in parts that are short enough for a table of weights by time and node."""
        return [
            self._replace(z=self.z[k : k + _SECTION], w=self.w[k : k + _SECTION])
            for k in range(0, len(self.z), _SECTION)
        ]


class Share(NamedTuple):
    """A part of the answer at the times `rows`: Re(weights @ G), with an error proportional to sizes @ |G|."""

    rows: Indices
    weights: Complexes
    sizes: Reals


class Window(NamedTuple):
    """The nodes at which a transfer function G is needed, and what to do with it there."""

    nodes: Complexes
    shares: Callable[[], Iterable[Share]]

    def parts(self, most: int) -> list["Window"]:
        """The same as windows of at most so many nodes."""
        if len(self.nodes) <= most:
            return [self]
        whole = cache(lambda: list(self.shares()))

        def shares(part: slice) -> list[Share]:
            return [
                Share(rows, weights[:, part], sizes[:, part]) for rows, weights, sizes in whole()
            ]

        cuts = [slice(first, first + most) for first in range(0, len(self.nodes), most)]
        return [Window(self.nodes[part], partial(shares, part)) for part in cuts]


@lru_cache(maxsize=64)
def hyperbola(ar: Arithmetic, ratio: float, order: int, growth: float | None = None) -> Contour:
    """The rule for times from 1/ratio to 1 and transforms no more singular than 1/s^(order + 1)."""
    growth = growth or _GROWTH
    # Each order of a pole differentiates the aliasing error, whose phase turns about `e_folds` times per unit of s.
    e_folds = ar.e_folds + order * math.log(ar.e_folds) - math.lgamma(order + 1)
    alpha, mu, sigma, step, count = _shape(
        e_folds, ratio, growth if ar.is_double else max(growth, e_folds / 8)
    )
    finer = ar.finer(ar.bits)
    with finer.working():
        angle, mu, sigma, step = finer.binary(np.array([alpha, mu, sigma, step]))
        turned = finer.binary(1j * (np.arange(count) + 0.5)) * step - angle
        z, w = (
            sigma + mu * (1 + np.sin(turned)),
            np.cos(turned) * (mu * step / finer.namespace["pi"]()),
        )
    return Contour(ar.binary(z), ar.binary(w))


def parabola_vertices(ar: Arithmetic) -> tuple[float, float]:
    """Where the inner edge of a parabola's strip, and the parabola itself, cross the real axis."""
    apex = _APEX if ar.is_double else ar.e_folds / 8 + ar.slack
    return max(_APEX / 4, apex / 10), apex


def parabola(ar: Arithmetic, focus: float, ratio: float, order: int, excess: float) -> Contour:
    """The rule for times from 1/ratio to 1 on s = σ − focus + (c + iy)², whose strip reaches in to c² = focus.

    On that inner edge the transform may be exp(`excess`) times larger than at the apex.
    """
    sigma, apex = parabola_vertices(ar)
    e_folds = ar.e_folds + order * math.log(ar.e_folds) - math.lgamma(order + 1) + excess
    c = math.sqrt(focus + apex - sigma)
    towards_singularities = (
        2 * math.pi * (apex - sigma) / (c + math.sqrt(focus)) / (e_folds + sigma)
    )
    step = min(towards_singularities, math.pi / (c + math.sqrt(e_folds + apex)))
    if (count := math.ceil(math.sqrt(e_folds * ratio + apex) / step)) > _MOST_NODES:
        raise AccuracyError(
            "the flow is too strong for the diffusion: a front this sharp needs millions of nodes; raise D"
        )
    # In this form no large focus cancels, and the nodes need no more than the arithmetic's own precision.
    y, [c, step, apex] = ar.binary(np.arange(count) + 0.5) * step, ar.binary([c, step, apex])
    i = ar.namespace["imaginary_unit"]()
    return Contour(
        apex - y * y + i * (2 * c * y),
        (c + i * y) * (2 * step / ar.namespace["pi"]()),
        is_long=True,
    )


def _shape(e_folds: float, ratio: float, growth: float) -> tuple[float, float, float, float, int]:
    """The α, μ, σ, h and number of nodes that bring all three errors below e^−e_folds with the fewest nodes."""
    alpha = np.linspace(0.6, 1.3, 36)[:, None]
    apex = growth * np.linspace(0.2, 1, 9)
    sigma, mu = apex / 4, 0.75 * apex / (1 - np.sin(alpha))
    towards_singularities = 2 * np.pi * (np.pi / 2 - alpha) / (e_folds + sigma)
    towards_growth = 2 * np.pi * alpha / (e_folds + sigma + mu)
    step = np.minimum(towards_singularities, towards_growth)
    count = np.arccosh((e_folds * ratio + sigma + mu) / (mu * np.sin(alpha))) / step
    i, j = np.unravel_index(np.argmin(count), count.shape)
    return alpha[i, 0], mu[i, j], sigma[j], step[i, j], math.ceil(count[i, j])
