"""Laplace inversion on a hyperbola, for transforms whose singularities all lie on the negative real axis.

    f(t) ≈ Re Σ w_k exp(s_k t) F(s_k),    s = σ + μ (1 + sin(iu − α)),    u_k = (k + ½) h

One contour serves a window of times. The error model is that of Weideman and Trefethen, Mathematics of Computation
76 (2007) 1341-1356; the shift σ and a cap on exp(s t), which amplifies rounding, are added to it.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..arithmetics import Arithmetic, Complexes, Indices, Reals, Scalar

_GROWTH = 4.0  # in doubles exp(s t) stays below e^4, which costs about one digit


class Contour(NamedTuple):
    """The rule with s = shift + z/top, for times up to `top`."""

    z: Complexes
    w: Complexes
    top: Scalar = 1
    shift: Scalar = 0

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
        return ar.binary(np.exp(np.minimum(exponent, _GROWTH))) * ar.size(self.w / self.top)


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
            return [Share(rows, weights[:, part], sizes[:, part]) for rows, weights, sizes in whole()]

        cuts = [slice(first, first + most) for first in range(0, len(self.nodes), most)]
        return [Window(self.nodes[part], partial(shares, part)) for part in cuts]


@lru_cache(maxsize=64)
def hyperbola(ar: Arithmetic, ratio: float, order: int, growth: float = _GROWTH) -> Contour:
    """The rule for times from 1/ratio to 1 and transforms no more singular than 1/s^(order + 1)."""
    # Each order of a pole differentiates the aliasing error, whose phase turns about `e_folds` times per unit of s.
    e_folds = ar.e_folds + order * math.log(ar.e_folds) - math.lgamma(order + 1)
    alpha, mu, sigma, step, count = _shape(e_folds, ratio, growth if ar.is_double else max(growth, e_folds / 8))
    finer = ar.finer(ar.bits)
    with finer.working():
        angle, mu, sigma, step = finer.binary(np.array([alpha, mu, sigma, step]))
        turned = finer.binary(1j * (np.arange(count) + 0.5)) * step - angle
        z, w = sigma + mu * (1 + np.sin(turned)), np.cos(turned) * (mu * step / finer.namespace["pi"]())
    return Contour(ar.binary(z), ar.binary(w))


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
