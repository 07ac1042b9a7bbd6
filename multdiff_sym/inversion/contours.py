"""Which contour suits a body.

Without a flow it is the hyperbola. A flow makes each layer a delay, which multiplies ū by exp((|m| − Re q)·h). That is
large inside the parabola Re q = |m|, whose focus lies v²/4D to the left of its apex, so the contour is a parabola too.
Once the fronts have left a layer, exp(st) outweighs its factor, and a tighter parabola with fewer nodes will do.
"""

from bisect import bisect_left

import numpy as np

from ..laplace.body import Body
from ..laplace.loads import Load, runs
from ..laplace.places import Places
from ..layers import singularities
from ..numeric.arithmetics import DOUBLES, Complexes, Floats, Scalar
from .rules import Contour, hyperbola, parabola, parabola_vertices

_TOLERATED = 1.0  # e-folds by which the delays may outweigh exp(st) on the edge of the strip
_SAMPLES = 8  # of that edge, in each decade of Re s
_GROWTH = 2.5  # in a convolution: less than a single inversion allows, as the errors of all windows add up
_ORDER = 3  # a ramp, a kernel that does not decay, and one more for the gentle terms


class Contours:
    """The contours for the response of a body to one load at some places."""

    def __init__(
        self, body: Body, in_doubles: Body, load: Load, places: Places, shift: float
    ) -> None:
        self.ar, self.body, self.shift = body.arithmetic, in_doubles, shift
        # A wide parabola has too many nodes, and growth magnifies the rounding at the slowest ones.
        with DOUBLES.working():
            self.focus = singularities.focus(in_doubles.layers)
        self.may_be_wide = not (
            self.focus or shift or singularities.fastest_own_growth(in_doubles.layers)
        )
        if self.focus:
            # An infinite layer counts as far as it is looked at, or without end if a profile may come in from there.
            self.lengths = in_doubles.thickness.copy()
            with DOUBLES.working():
                np.maximum.at(self.lengths, places.layer, np.abs(places.depths(in_doubles)))
            for _, first, last in runs(load):
                self.lengths[
                    [layer for layer in (first, last) if in_doubles.is_infinite[layer]]
                ] = np.inf

    def __call__(
        self, top: Scalar, ratio: float, order: int, growth: float | None = None
    ) -> list[Contour]:
        """The sections of the rule for times from top/ratio to `top`, and poles up to the `order`."""
        [shift] = self.ar.binary([self.shift])
        if not self.focus:
            return [hyperbola(self.ar, ratio, order, growth)._replace(top=top, shift=shift)]
        latest = float(top)
        sigma, apex = parabola_vertices(self.ar)
        with DOUBLES.working():
            widest = self.focus * latest
            at_edge, at_apex = self._delays(np.array([sigma, apex]) / latest + 0j)
            # A tighter parabola spends half of the time on the delays, so it must be much tighter to pay.
            foci = 2.0 ** np.arange(np.ceil(np.log2(max(widest / 4, 1))))

            def holds(focus: float) -> bool:
                excess = self._excess(
                    focus / latest, sigma / latest, widest / latest, latest / ratio / 2
                )
                return excess <= at_edge + _TOLERATED

            tightest = bisect_left(foci, True, key=holds) if at_edge < np.inf else len(foci)
        excess = at_edge - at_apex if at_edge < np.inf else 0
        if tightest < len(foci):
            rule = parabola(self.ar, foci[tightest], 2 * ratio, order + 1, excess + _TOLERATED)
        else:
            rule = parabola(self.ar, widest, ratio, order + 1, excess)
        return rule._replace(top=top, shift=shift).sections()

    def of_levels(self, levels: range, order: int = 0) -> list[Contour]:
        """Those for a convolution, where level ℓ has the lags from 4^ℓ to 8·4^ℓ."""
        [two] = self.ar.binary([2.0])
        return self(two ** (2 * levels[-1] + 3), 2 * 4 ** len(levels), _ORDER + order, _GROWTH)

    def _delays(self, s: Complexes) -> Floats:
        """The logarithm of the most that all the delays together multiply ū by."""
        growing = singularities.spatial_growth(self.body.layers, s + self.shift)
        return np.where(growing > 0, growing * self.lengths, 0).sum(axis=1)

    def _excess(self, focus: float, apex: float, widest: float, time: float) -> float:
        """The most by which the delays outweigh exp(s·time) along a parabola."""
        poles = singularities.poles(self.body.layers)
        poles = -poles[poles < 0]
        low, high = focus / 2**10, 64 * max(widest, poles.max(initial=0))
        depths = np.geomspace(low, high, int(_SAMPLES * np.log10(high / low)) + 2)
        # Just ahead of its pole, a trap makes the delay peak.
        depths = np.concatenate(
            [depths, poles, np.maximum(poles - 2 * np.sqrt(focus * poles), low)]
        )
        return float(
            (self._delays(apex - depths + 2j * np.sqrt(focus * depths)) - depths * time).max()
        )
