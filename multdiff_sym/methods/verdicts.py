"""Whether a coefficient of the expansion at s = 0 is finite, zero or infinite.

It is judged from two estimates, at a tiny s and at a far tinier one. For a body with graded layers,
that verdict is then checked against a coarser discretisation: see `resolutions`.
"""

import math
from enum import Enum, auto

import numpy as np

from ..laplace.expansion_at_zero import Estimates
from ..numeric.arithmetics import Arithmetic, Reals, Scalar
from .laplace_inversion import Laplace
from .resolutions import Resolution, Unresolved

# An error of discretisation has a limit if its two estimates differ by less than this share. A term
# in log s changes by far more, namely by the bits between two samples over their depth.
_SETTLED = 2.0**-24


class Verdict(Enum):
    """What the estimates of a coefficient show."""

    FINITE = auto()
    ZERO = auto()
    INFINITE = auto()
    UNDECIDED = auto()


def verdict_on(
    method: Laplace, ar: Arithmetic, estimates: Estimates, is_at_full_depth: bool, is_last: bool
) -> Verdict:
    """What the estimates tend to, judged by the largest of their columns.

    The `second` estimate is from the smaller s. If the two agree, the coefficient is finite. If
    the second is over twice the first, it is infinite, and if it is under half, it is 0.
    `is_last` says that the precision is so high that whatever its rounding hides is negligible.
    """
    first, second = ar.size(estimates.values).max(axis=1)
    first_error, second_error = ar.size(estimates.errors)
    if not first_error + second_error < math.inf:  # a pivot has cancelled to nothing
        return Verdict.UNDECIDED
    change = ar.size(estimates.values[1] - estimates.values[0]).max()
    tolerance = _relative_tolerance(method, ar) * second

    if change + first_error + second_error <= tolerance:
        return Verdict.FINITE
    if second - second_error > 2 * (first + first_error):
        return Verdict.INFINITE
    if is_at_full_depth and 2 * (second + second_error) <= first - first_error:
        return Verdict.ZERO
    if is_last:
        if second <= second_error:  # as a flux at a sealed face is, in any precision
            return Verdict.ZERO
        if 4 * (first_error + second_error) <= tolerance:  # it grows, but only as log s does
            return Verdict.INFINITE
    return Verdict.UNDECIDED


def checked_verdict(
    method: Laplace,
    ar: Arithmetic,
    resolution: Resolution,
    verdict: Verdict,
    fine: Estimates,
    coarse: Reals,
) -> Verdict:
    """The verdict on a body with graded layers, from the `verdict` on its fine discretisation.

    `coarse` has the values of the other one. Raises `Unresolved` if the two disagree.
    """
    size = ar.size(fine.values[1]).max()
    rounding = ar.size(fine.errors)[1]
    difference = ar.size(coarse[1] - fine.values[1]).max()
    relative_tolerance = _relative_tolerance(method, ar)
    if verdict is Verdict.ZERO or not difference > relative_tolerance * size + 2 * rounding:
        return verdict
    if verdict is Verdict.INFINITE and 4 * difference < size:
        return verdict
    if not resolution.is_last:
        raise Unresolved

    coarse_change = ar.size(coarse[1] - coarse[0]).max()
    has_settled = coarse_change < _SETTLED * difference
    if has_settled and resolution.is_only_error(size + rounding, difference):
        return Verdict.ZERO
    if verdict is Verdict.UNDECIDED:
        return verdict
    raise Unresolved


def _relative_tolerance(method: Laplace, ar: Arithmetic) -> Scalar:
    # One e-fold is kept back, since a time lag is the quotient of two coefficients.
    return np.exp(ar.binary([method.accuracy.log_tolerance("u") - 1]))[0]
