"""The benchmark problem in mpmath, at the caller's precision. It shares no code with the package.

The Laplace transform is found by transfer matrices. Across a layer of thickness h, with the depth
y = h √(s/D) and the admittance A = √(sD), the transformed u and flux J go from right to left as

    u ← u cosh y + J sinh y / A,      J ← J cosh y + u A sinh y.
"""

from collections.abc import Callable
from itertools import pairwise

import mpmath as mp
import numpy as np

from .problem import LAYERS, Array

# This is the step in λ of the search for modes, which decay as exp(−λ²t). The closest two modes
# of the eight layers are several times further apart.
_SCAN_STEP = 0.05

# After so long, the slowest mode, whose rate is about 0.5, is far below rounding.
_SETTLING_TIME = 120


def inlet_over_sealed_face(s: mp.mpc, count: int) -> mp.mpc:
    """The transformed u on the left face over that on the sealed face, with `count` layers."""
    u = mp.mpf(1)
    flux = mp.mpf(0)
    for D in [mp.mpf("0.1"), mp.mpf(1)] * (count // 2):
        admittance = mp.sqrt(s * D)
        depth = admittance / (D * count)
        cosh = mp.cosh(depth)
        sinh = mp.sinh(depth)
        u_on_left = u * cosh + flux * sinh / admittance
        flux = flux * cosh + u * admittance * sinh
        u = u_on_left
    return u


def _unit_step(s: mp.mpc) -> mp.mpc:
    return 1 / s


def _unit_ramp(s: mp.mpc) -> mp.mpc:
    return s**-2


def sealed_face(
    t: float | mp.mpf, inlet: Callable[[mp.mpc], mp.mpc] = _unit_step, count: int = LAYERS
) -> mp.mpf:
    """u(1, t) by `mpmath.invertlaplace`. `inlet` is the transform of the left face's value."""
    return mp.invertlaplace(lambda s: inlet(s) / inlet_over_sealed_face(s, count), t)


def sealed_face_by_modes(t: float) -> mp.mpf:
    """u(1, t) after a unit step, as the sum of the residues at s = 0 and at each s = −λ².

    At 1,000 digits this is far quicker than a contour integral.
    """

    def determinant(root: mp.mpf) -> mp.mpf:
        return inlet_over_sealed_face(-(root**2), LAYERS).real

    last_root = mp.sqrt(-mp.log(mp.eps) / t)
    with mp.workdps(15):
        scan = [(root, determinant(root)) for root in mp.arange(_SCAN_STEP, last_root, _SCAN_STEP)]

    residues = []
    for (low, at_low), (high, at_high) in pairwise(scan):
        if at_low * at_high < 0:
            root = mp.findroot(determinant, (low, high))
            residues.append(2 * mp.exp(-(root**2) * t) / (root * mp.diff(determinant, root)))
    return 1 + mp.fsum(residues)


def sealed_face_from_readings(readings: Array, count: int) -> Array:
    """u(1, t) at t = 0, 1, 2, …, when the left face is linear between `readings` at those times.

    The first reading must be 0. The inlet is then a sum of hat functions, and the response to a
    hat is the second difference of the response to a ramp.
    """
    with mp.workdps(25):
        after_start = [sealed_face(t, _unit_ramp, count) for t in range(1, _SETTLING_TIME)]
        ramp_response = [0, 0, *after_start]  # from t = −1 on
        hat_response = np.diff(ramp_response, 2).astype(float)
    return np.convolve(readings, hat_response)[: len(readings)]
