"""The contour of the unified transform, ν = i·sin(π/8 − iθ)/√T, with the trapezoidal rule in θ.

This hyperbola is that of Sheils, Applied Mathematical Modelling 46 (2017) 450-464. It is divided by
the square root of a time T, so that the units do not matter. T is the next power of 4 from t on, so
nearby times share their nodes, and no time's contour depends on which others are asked for.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numeric.arithmetics import DOUBLES, Complexes, Floats

# This is halfway between the poles on the real axis and the rays where exp(−ν²t) stops decaying.
_ANGLE = np.pi / 8
# The step in θ. The rule's error is about exp(−2π·angle/step), which is below rounding.
_STEP = 1 / 16
# The range of θ. It follows even an integrand that falls only as 1/ν² down to rounding.
_LARGEST_THETA = math.ceil(DOUBLES.e_folds)
# Times within this factor share a contour.
_TIME_RATIO = 4


class Contour(NamedTuple):
    """The nodes ν on the right half of the contour, in order of size, and their weights.

    By symmetry, the real part of the weighted sum is the integral over the whole contour.
    """

    nu: Complexes
    weights: Complexes


def contour_times(times: Floats) -> Floats:
    """The T of the contour for each time."""
    return _TIME_RATIO ** np.ceil(np.log(times) / np.log(_TIME_RATIO))


def contour_for(contour_time: float) -> Contour:
    """The contour of one T."""
    theta = np.arange(_STEP / 2, _LARGEST_THETA, _STEP)
    angles = _ANGLE - 1j * theta
    nu = 1j * np.sin(angles) / np.sqrt(contour_time)
    weights = 2 * _STEP * np.cos(angles) / np.sqrt(contour_time)
    return Contour(nu, weights)


def resolved_distance(diffusion_length: Floats) -> Floats:
    """The distance d from which on a wave exp(ikd) has decayed to rounding by the last node."""
    last_decay_rate = np.sin(_ANGLE) * np.exp(_LARGEST_THETA) / 2  # Im ν·√T
    return DOUBLES.e_folds * diffusion_length / last_decay_rate
