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
from ...laplace.expansion_at_zero import (
    BITS_BETWEEN_SAMPLES,
    Estimates,
    falling_exponents,
    sample_near_zero,
)
from ...laplace.fields import Field, Quantity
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
    bits_of_cancellation = bits + math.ceil(math.log2(longest) - math.log2(slowest))

    finer = ar.finer(bits + bits_of_cancellation + BITS_BETWEEN_SAMPLES)
    with finer.working():
        # Since `passed` is the integral of the flux, s² times its transform is s·J̄.
        sampled: Quantity = "flux" if name == "passed" else name
        body = method.body(finer)
        samples = sample_near_zero(body, method.loads, sampled, places, exponents, bits)
        if name != "passed":
            samples = samples.times_s()
        slope, slope_error = _rounded(ar, finer, samples.coefficient(0))
        offset, offset_error = _rounded(ar, finer, samples.coefficient(1))

    values = offset + times[:, None] * slope
    return Field(values, offset_error + times[:, None] * slope_error)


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
