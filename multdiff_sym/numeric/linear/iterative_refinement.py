"""Many dense linear systems in high precision, by iterative refinement of a solve in doubles.

Each step finds the residual in the high precision, and corrects the solution with the inverse in
doubles. That gains about 45 bits for n² slow operations, where elimination would take n³ of them.
See Higham, Accuracy and Stability of Numerical Algorithms (SIAM, 2002), chapter 12.
"""

import math
from collections.abc import Callable

import numpy as np

from ..arithmetics import Arithmetic, Complexes, Floats, Indices, OutOfPrecision, Reals
from ..bits import DOUBLE_BITS
from .block_elimination import inverse_by_blocks

# The solution is found to so many bits beyond the arithmetic's aim.
_SPARE_BITS = 8
# A step that gains fewer bits shows that the matrix is too near to singular for doubles.
_LEAST_GAIN = 4


def refined_solution(
    ar: Arithmetic,
    rounded: Complexes,
    multiply: Callable[[Complexes], Complexes],
    right_sides: Complexes,
    block_size: int | None = None,
) -> Complexes:
    """The x with multiply(x) = right_sides. Both run over any first axes, the row and the column.

    `rounded` holds the matrices in doubles. Each column of x is accurate relative to its own size.
    With a `block_size`, the rounding of one block of unknowns is kept from the others.
    Raises `OutOfPrecision` if the steps do not converge.
    """
    try:
        inverse = inverse_by_blocks(rounded, block_size or rounded.shape[-1])
    except np.linalg.LinAlgError:
        raise OutOfPrecision from None

    # The residual is held times 2^shift, which keeps it in the range of doubles. Each column has
    # its own shift, which grows as its residual falls.
    added_shift = _shift_for(_log2_sizes(ar, right_sides))
    shift = added_shift
    residual = right_sides
    solution: Complexes | int = 0
    log_corrections: list[Floats] = []
    while True:
        residual = residual * _powers_of_two(ar, added_shift)
        in_doubles = inverse @ residual.astype(complex)
        correction = ar.binary(in_doubles)
        solution = correction * _powers_of_two(ar, -shift) + solution
        log_size = np.log2(np.abs(in_doubles).max(axis=-2, keepdims=True))
        log_corrections.append(log_size - shift)
        if _has_converged(log_corrections, ar.bits + _SPARE_BITS):
            return solution
        # The correction has only 53 bits, so this product is far quicker than the solution's.
        residual = residual - multiply(correction)
        added_shift = _shift_for(log_size)
        shift = shift + added_shift


def _log2_sizes(ar: Arithmetic, columns: Complexes) -> Floats:
    """log₂ of the largest entry in each column. Doubles give it quickly, within their range."""
    logarithms = np.log2(np.abs(columns.astype(complex)).max(axis=-2, keepdims=True))
    if np.isfinite(logarithms).all():
        return logarithms
    return ar.log_size(ar.size(columns).max(axis=-2, keepdims=True)) / math.log(2)


def _has_converged(log_corrections: list[Floats], bits: int) -> bool:
    """Whether the next correction would be negligible, if it fell as the last one did."""
    if len(log_corrections) == 1:
        return False
    first = log_corrections[0]
    previous, last = log_corrections[-2:]
    gain = previous - last
    negligible = first - bits
    expected_next = last - np.minimum(gain, DOUBLE_BITS - 1)  # a solve in doubles gains no more
    is_done = (last <= negligible) | (expected_next <= negligible)
    if not (is_done | (gain >= _LEAST_GAIN)).all():
        raise OutOfPrecision
    return bool(is_done.all())


def _shift_for(log_sizes: Floats) -> Indices:
    """The power of two that brings a number of this log₂ to about 1. It is 0 for the number 0."""
    return -np.where(np.isfinite(log_sizes), log_sizes, 0).astype(int)


def _powers_of_two(ar: Arithmetic, exponents: Indices) -> Reals:
    [two] = ar.binary([2.0])
    return np.power(np.array(two, dtype=object), exponents.astype(object))
