"""The one loop that raises the precision, until a calculation meets its tolerance or is refused.

This is Ziv's strategy: evaluate with an error estimate, and if that is too large, evaluate again
with more bits (A. Ziv, ACM Trans. Math. Software 17 (1991) 410-423). The fields of every method,
the tails, the steady state, the periodic state and the sensitivities are all found in this way.

Each of them is a `Calculation`, which keeps the values that are good and redoes only the others.
"""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import NamedTuple

from ..errors import AccuracyError
from ..numeric.arithmetics import Arithmetic, OutOfPrecision

# A value counts as known in size if it exceeds its error by so many e-folds. Likewise, more
# precision counts as having helped if it has lowered the error by so many.
CLEAR_MARGIN = 3.0
# More than an attempt lacked, so that the next one seldom fails. Precisions are also multiples of
# this, so that the rules and constants made for one can be used again.
_SPARE_BITS = 24


class Shortfall(NamedTuple):
    """How far the values that remain are from their tolerances.

    `error` is the logarithm of their largest error. Leave it infinite if that is not known.
    """

    missing_bits: float
    error: float = math.inf


class Calculation(ABC):
    """Values that are worked out in ever finer arithmetics, by `raise_precision`."""

    # It is refused after so many attempts that have not lowered the error.
    most_stalls = 1
    # It is also refused at so many bits above the first attempt. These tell 1e-300 from 0, twice.
    most_extra_bits = 2500

    @abstractmethod
    def attempt(self, ar: Arithmetic) -> None:
        """Work out the values that remain, inside `ar.working()`. It may raise `OutOfPrecision`."""

    @abstractmethod
    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        """What is lacking after the attempt in `ar`, or None if every value is good."""

    @abstractmethod
    def refusal(self) -> AccuracyError:
        """The error to raise if more precision does not help. It names the place and the cure."""


def raise_precision(calculation: Calculation, first: Arithmetic) -> None:
    """Make attempts, from the arithmetic `first` on, until nothing is lacking."""
    most_bits = first.bits + calculation.most_extra_bits
    ar = first
    previous_error = math.inf
    stalls = 0
    while True:
        with suppress(OutOfPrecision, OverflowError), ar.working():
            calculation.attempt(ar)
        shortfall = calculation.shortfall(ar)
        if shortfall is None:
            return

        # If the error does not fall with the precision, then the data are what limits it.
        if previous_error - CLEAR_MARGIN < shortfall.error < math.inf:
            stalls += 1
        if stalls == calculation.most_stalls or ar.bits >= most_bits:
            raise calculation.refusal()
        previous_error = shortfall.error

        wanted_bits = ar.bits + shortfall.missing_bits + _SPARE_BITS
        rounded_bits = _SPARE_BITS * math.ceil(wanted_bits / _SPARE_BITS)
        ar = ar.finer(min(rounded_bits, most_bits))


def missing_bits(excess: float, ar: Arithmetic) -> float:
    """The bits that would lower an error by the factor exp(excess), but no more than `ar` has.

    While a value is hidden by its error, its tolerance is taken from the least size that counts.
    It is usually far larger than that, so the precision is only doubled.
    """
    return min(excess / math.log(2), ar.bits)
