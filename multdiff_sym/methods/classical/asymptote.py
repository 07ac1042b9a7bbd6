"""The part of the classical solution that does not decay: the straight line w + κ·t.

In a finite body with constant data and no decay, a transform has a pole of order two at most at
s = 0, so that

    s²·q̄(s) = κ + w·s + …

Both coefficients come from `laplace.expansion_at_zero`. κ is 0 except for `passed`, and for u and
the amount in a body that is sealed and filling.
"""

import math

import numpy as np

from ...accuracy.promise import AccurateMethod
from ...laplace.body import Body
from ...laplace.expansion_at_zero import (
    BITS_BETWEEN_SAMPLES,
    Estimates,
    Samples,
    falling_exponents,
    sample_near_zero,
)
from ...laplace.fields import Field, Quantity
from ...laplace.loads import Load
from ...laplace.places import Places
from ...numeric.arithmetics import Arithmetic, Reals


def asymptote(
    method: AccurateMethod,
    ar: Arithmetic,
    slowest: float,
    name: Quantity,
    places: Places,
    times: Reals,
) -> Field:
    """w + κ·t by time and column, in `ar`. No mode of the body takes longer than `slowest`."""
    # The samples must lie far below the slowest mode, and also far below 1/t.
    longest = max(slowest, float(times[-1]))
    bits = ar.bits + BITS_BETWEEN_SAMPLES
    exponents = falling_exponents(bits + math.ceil(math.log2(longest)), 3)
    bits_beyond_slowest = math.ceil(math.log2(longest) - math.log2(slowest))
    bits_of_cancellation = bits + BITS_BETWEEN_SAMPLES + bits_beyond_slowest
    of_faces = [load for load in method.loads if load.signal is not None]
    # An initial condition adds nothing to κ, so its share of w is found without cancellation.
    initial = [load for load in method.loads if load.signal is None]

    values = ar.binary(np.zeros((len(times), 1)))
    error = values
    for loads, lost_bits in ((of_faces, bits_of_cancellation), (initial, 0)):
        finer = ar.finer(bits + lost_bits)
        with finer.working():
            samples = _samples(method.body(finer), loads, name, places, exponents, bits)
            slope, slope_error = _rounded(ar, finer, samples.coefficient(0))
            offset, offset_error = _rounded(ar, finer, samples.coefficient(1))
        values = values + offset + times[:, None] * slope
        error = error + offset_error + times[:, None] * slope_error
    return Field(values, error)


def _samples(
    body: Body, loads: list[Load], name: Quantity, places: Places, exponents: list[int], bits: int
) -> Samples:
    """s²·q̄(s). Since `passed` is the integral of the flux, for it that is s·J̄."""
    if name == "passed":
        return sample_near_zero(body, loads, "flux", places, exponents, bits)
    return sample_near_zero(body, loads, name, places, exponents, bits).times_s()


def _rounded(ar: Arithmetic, finer: Arithmetic, estimates: Estimates) -> tuple[Reals, Reals]:
    """A coefficient and its error, in `ar`.

    One that is below its error is made 0, so that it does not hide modes that have decayed far.
    """
    first, second = estimates.values
    error = finer.size(second - first) + estimates.errors[1]
    size = finer.size(second)
    is_significant = (size > error).astype(bool)
    values = np.where(is_significant, second, finer.binary([0.0]))
    error = np.where(is_significant, error, error + size)
    error = error + 2 * finer.binary([ar.tolerance]) * size
    return ar.binary(values), ar.binary(error)
