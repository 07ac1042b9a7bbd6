"""Many dense linear systems in high precision, by iterative refinement of a solve in doubles.

Each step finds the residual in the high precision, and corrects the solution with the inverse in
doubles. That gains about 45 bits for n² slow operations, where elimination would take n³ of them.
See Higham, Accuracy and Stability of Numerical Algorithms (SIAM, 2002), chapter 12.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arithmetics import Arithmetic, Complexes, Floats, Indices, OutOfPrecision, Reals

# The solution is found to so many bits beyond the arithmetic's aim.
_SPARE_BITS = 8
# A step that gains fewer bits shows that the matrix is too near to singular for doubles.
_LEAST_GAIN = 4


def refined_solution(
    ar: Arithmetic,
    rounded: Complexes,
    multiply: Callable[[Complexes], Complexes],
    right_sides: Complexes,
) -> Complexes:
    """The x with multiply(x) = right_sides. Both run over any first axes, the row and the column.

    `rounded` holds the matrices in doubles. Each column of x is accurate relative to its own size.
    Raises `OutOfPrecision` if the steps do not converge.
    """
    try:
        inverse = np.linalg.inv(rounded)
    except np.linalg.LinAlgError:
        raise OutOfPrecision from None

    # Each residual is multiplied by 2^shift, which brings it into the range of doubles.
    log_sizes = ar.log_size(ar.size(right_sides).max(axis=-2, keepdims=True))
    shift = _shift_for(log_sizes / math.log(2))
    residual = right_sides
    solution = 0 * right_sides
    log_corrections: list[Floats] = []
    while True:
        factor = _powers_of_two(ar, shift)
        correction = inverse @ (residual * factor).astype(complex)
        solution = solution + ar.binary(correction) * (1 / factor)
        log_scaled = np.log2(np.abs(correction).max(axis=-2, keepdims=True))
        log_corrections.append(log_scaled - shift)
        if _has_converged(log_corrections, ar.bits + _SPARE_BITS):
            return solution
        shift = shift + _shift_for(log_scaled)
        residual = right_sides - multiply(solution)


def _has_converged(log_corrections: list[Floats], bits: int) -> bool:
    """Whether the next correction would be negligible, if it fell as the last one did."""
    if len(log_corrections) == 1:
        return False
    first, previous, last = log_corrections[0], *log_corrections[-2:]
    gain = previous - last
    negligible = first - bits
    is_done = (last <= negligible) | (last - np.minimum(gain, 52) <= negligible)
    if not (is_done | (gain >= _LEAST_GAIN)).all():
        raise OutOfPrecision
    return bool(is_done.all())


def _shift_for(log_sizes: Floats) -> Indices:
    """The power of two that brings a number of this log₂ to about 1. It is 0 for the number 0."""
    return -np.where(np.isfinite(log_sizes), log_sizes, 0).astype(int)


def _powers_of_two(ar: Arithmetic, exponents: Indices) -> Reals:
    [two] = ar.binary([2.0])
    return np.power(np.array(two, dtype=object), exponents.astype(object))
