"""The factor in the integrand of the unified transform that depends on time.

For the data g of a face it is the time transform ∫₀ᵗ exp(−ν²(t − τ))·g(τ) dτ, which is taken
exactly from a piecewise polynomial form of g. For the initial profile it is exp(−ν²t).
"""

import math
from typing import NamedTuple

import numpy as np

from ...errors import located
from ...forcing.piecewise import as_pieces
from ...laplace.body import Body
from ...laplace.loads import Load
from ...model.formula import t
from ...model.numbers import Numbers
from ...numeric.arithmetics import DOUBLES, Complexes, Floats
from ..fourier import InitialProfile

# exp(−z) is 0 in doubles beyond this real part of z.
_UNDERFLOW_EXPONENT = 1 - math.log(math.ulp(0.0))


class TimeTransform(NamedTuple):
    """The factor of one load.

    Attributes
    ----------
    values
        By time and node. They may stop before the last node, if all the rest are 0.
    size_of_u
        By time: a rough lower bound on the largest |u| that the load has caused. It gives the
        solution a scale even when it has long decayed.
    """

    values: Complexes
    size_of_u: Floats


def initial_transform(initial: InitialProfile, nu: Complexes, times: Numbers) -> TimeTransform:
    """exp(−ν²t) at increasing times."""
    exponents = np.outer(DOUBLES.reals(times), nu * nu)
    is_needed = exponents[0].real < _UNDERFLOW_EXPONENT
    return TimeTransform(np.exp(-exponents[:, is_needed]), np.full(len(times), initial.height()))


def face_transform(body: Body, load: Load, nu: Complexes, times: Numbers) -> TimeTransform:
    """The time transform of a face's data at increasing times."""
    assert load.side is not None and load.signal is not None
    rates = nu * nu
    ends = DOUBLES.line.points(times)
    starts = np.append(0, ends[:-1])
    with located(load.name):
        parts = as_pieces(DOUBLES, load.signal, t, starts[0], ends[-1], marks=ends, closed=False)

    # Each time has the integral since the time before, and what is left of that time's transform.
    values = np.sum([part.moments(starts, ends, -rates) for part in parts], axis=0)
    steps = DOUBLES.difference(ends, starts)
    for row in range(1, len(times)):
        values[row] += np.exp(-rates * steps[row]) * values[row - 1]
    return TimeTransform(values, _size_of_u(body, load.side, values, DOUBLES.reals(times)))


def _size_of_u(body: Body, side: str, transform: Complexes, times: Floats) -> Floats:
    """The |u| on the face that its condition a·u + b·∂u/∂n = gain·g asks for, at the least.

    For each unit of u, the body draws no more flux than the layer on the face can conduct and all
    the layers can store. That bounds the slope ∂u/∂n.
    """
    face = body.faces[side]
    layer = 0 if side == "left" else -1
    capacity = np.sum(body.layers.capacity * body.thickness)
    slope_per_u = 1 / body.thickness[layer] + capacity / body.layers.conductivity[layer] / times
    mean_datum = abs(face.gain) * np.abs(transform).max(axis=1) / times
    return mean_datum / (face.a + face.b * slope_per_u)
