"""How finely graded layers are discretised near s = 0, and the error that this leaves.

The expansion at s = 0 takes thousands of bits, which no spectral element can match. It need not:
all its samples share one mesh, so they are those of one discrete problem, which conserves mass
exactly. The coefficients of that problem are found just as those of uniform layers are.

They are found for a fine and a coarse discretisation. The fine one gives the answer, and their
difference is its error estimate. If that is too large, both are refined once. A value that is then
still far smaller in the fine one than in the coarse one is only the error of discretisation, and
counts as 0. So does a term that grows as s falls, which is what remains of inflows that balance.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ..errors import AccuracyError
from ..laplace.body import Body
from ..laplace.expansion_at_zero import Samples
from ..numeric.arithmetics import DOUBLES, Arithmetic, Mask, Reals
from ..numeric.bits import GUARD_BITS, NEGLIGIBLE_BITS
from .laplace_inversion import Laplace

# The bits of the coarse and the fine discretisation, beyond those of the results. The last coarse
# one still gives all digits of a value that is as small as the rounding error of a double.
_FIRST_EXTRA_BITS = (8, 32)
_LAST_EXTRA_BITS = (56, 120)

_Result = TypeVar("_Result")


class Unresolved(Exception):
    """The two discretisations disagree."""


class Resolution(NamedTuple):
    """The bits of the two discretisations of a body with graded layers.

    The last resolution also follows the solution where it has faded, so that a tail keeps its own
    digits. It takes a spare sample, which `without_imbalance` uses up.
    """

    coarse_bits: int
    fine_bits: int
    is_last: bool

    @property
    def least_working_bits(self) -> int:
        """The precision in which rounding is far below the error of either discretisation."""
        return self.fine_bits + GUARD_BITS

    @property
    def spare_samples(self) -> int:
        """How many are taken beyond those that the coefficients need."""
        return int(self.is_last)

    def bodies(self, method: Laplace, ar: Arithmetic) -> tuple[Body, Body]:
        """The fine and the coarse one."""
        tail_bits = NEGLIGIBLE_BITS if self.is_last else 0
        fine = method.body(ar, self.fine_bits, tail_bits)
        coarse = method.body(ar, self.coarse_bits, tail_bits)
        return fine, coarse

    def is_only_error(self, fine_size: Reals, coarse_size: Reals) -> Mask:
        """Whether something has fallen by at least half of the bits that the fine one adds."""
        least_fall = 2 ** ((self.fine_bits - self.coarse_bits) // 2)
        return np.asarray(fine_size * least_fall < coarse_size, bool)

    def without_imbalance(
        self, body: Body, fine: Samples, coarse: Samples
    ) -> tuple[Samples, Samples]:
        """The samples, less any term that grows as s falls but is only an error of discretisation.

        Quadrature leaves a little of inflows that balance, and a sealed body keeps it for ever.
        """
        if not self.is_last:
            return fine, coarse
        ar = body.arithmetic
        # By column: the change between the two samples at the least s.
        fine_rise = ar.size(fine.values[-1] - fine.values[-2])
        coarse_rise = ar.size(coarse.values[-1] - coarse.values[-2])
        rounding = ar.size(fine.errors[-2:].sum(keepdims=True))
        is_imbalance = self.is_only_error(fine_rise + rounding, coarse_rise)
        growth = _growing_term(body, fine.s, coarse.values - fine.values)
        if growth is None or not is_imbalance.any():
            return fine.without_last(), coarse.without_last()
        return _eliminated(fine, growth, is_imbalance), _eliminated(coarse, growth, is_imbalance)


def at_enough_resolution(
    method: Laplace, subject: str, calculate: Callable[[Resolution | None], _Result]
) -> _Result:
    """The first result that is not `Unresolved`. Without graded layers, the resolution is None."""
    if not method.body(DOUBLES).has_elements:
        return calculate(None)
    bits = method.arithmetic.bits
    for coarse, fine in _FIRST_EXTRA_BITS, _LAST_EXTRA_BITS:
        is_last = (coarse, fine) == _LAST_EXTRA_BITS
        try:
            return calculate(Resolution(bits + coarse, bits + fine, is_last))
        except Unresolved:
            continue
    raise AccuracyError(
        f"{subject} cannot be found to the promised accuracy, as terms that come from graded "
        "layers nearly cancel; ask for more digits, or for a late time"
    )


def _growing_term(body: Body, s: Reals, differences: Reals) -> Reals | None:
    """By s: the function as which the differences grow as s falls, or None if they do not.

    The `differences` between the two discretisations are by s and column.
    It is 1/s in a sealed body, a root of that beside a half-space, and log s around a cylinder.
    """
    ar = body.arithmetic
    if body.last.settles_logarithmically and not body.network:
        return -np.log(s)
    # The power of 1/s is the slope between the last two samples, on logarithmic axes.
    largest = ar.size(differences[-2:]).max(axis=1)
    log_before, log_last = ar.log_size(largest)
    log_rise = log_last - log_before
    [log_fall_of_s] = ar.log_size(s[-2:-1] / s[-1:])
    if not math.isfinite(log_rise):
        return None
    # That power is a multiple of 1/4: see `laplace.settling.root_at_zero`.
    quarters = round(4 * log_rise / log_fall_of_s)
    if quarters <= 0:
        return None
    return 1 / np.sqrt(np.sqrt(s)) ** quarters


def _eliminated(samples: Samples, growth: Reals, is_chosen: Mask) -> Samples:
    """Richardson's extrapolation with the last sample, which cancels any multiple of `growth`.

    `growth` is by s. Only the columns for which `is_chosen` holds are changed.
    """
    kept = samples.without_last()
    shares = growth[:-1] / (growth[-1] - growth[:-1])
    cancelled = kept.values + (kept.values - samples.values[-1]) * shares[:, None]
    errors = kept.errors + (kept.errors + samples.errors[-1]) * shares
    return Samples(kept.s, np.where(is_chosen, cancelled, kept.values), errors)
