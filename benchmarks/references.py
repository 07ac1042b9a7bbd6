"""The benchmark problem by routes that share nothing with the package, in mpmath at the caller's precision.

Across a layer of depth y = h √(s/D) and admittance A = √(sD), the transformed u and flux J go from right to left as

    u ← u cosh y + J sinh y / A,    J ← J cosh y + u A sinh y.
"""

from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np

from .problem import LAYERS, Array

_SCAN = 0.05  # in √rate; the closest two modes of the eight layers are several times further apart
_MEMORY = 120  # time units, after which the slowest mode, of rate about 0.5, is far below rounding


def _inlet_value(s: Any, count: int) -> Any:
    """The transformed u on the left face when it is 1 on the sealed face."""
    u, p = mp.mpf(1), mp.mpf(0)
    for D in [mp.mpf("0.1"), mp.mpf(1)] * (count // 2):
        admittance = mp.sqrt(s * D)
        depth = admittance / (D * count)
        cosh, sinh = mp.cosh(depth), mp.sinh(depth)
        u, p = u * cosh + p * sinh / admittance, p * cosh + u * admittance * sinh
    return u


def sealed_face(t: Any, inlet: Any = lambda s: 1 / s, count: int = LAYERS) -> Any:
    """u(1, t) by `mpmath.invertlaplace`, given the transform of the left face's value."""
    return mp.invertlaplace(lambda s: inlet(s) / _inlet_value(s, count), t)


def sealed_face_by_modes(t: Any) -> Any:
    """u(1, t) after a unit step, as a sum of residues. At 1,000 digits this is far quicker than a contour."""

    def determinant(root: Any) -> Any:
        return _inlet_value(-(root**2), LAYERS).real

    last = mp.sqrt(-mp.log(mp.eps) / t)
    with mp.workdps(15):
        scan = [(root, determinant(root)) for root in mp.arange(_SCAN, last, _SCAN)]
    roots = [
        mp.findroot(determinant, (a, b))
        for (a, left), (b, right) in pairwise(scan)
        if left * right < 0
    ]
    return 1 + mp.fsum(
        2 * mp.exp(-(root**2) * t) / (root * mp.diff(determinant, root)) for root in roots
    )


def sealed_face_under(readings: Array, count: int) -> Array:
    """u(1, t) at t = 0, 1, 2, … when the left face is linear between `readings` at those times, the first being 0."""
    with mp.workdps(25):
        ramp = [0, 0, *(sealed_face(t, lambda s: s**-2, count) for t in range(1, _MEMORY))]
        hat = np.diff(ramp, 2).astype(float)
    return np.convolve(readings, hat)[: len(readings)]
