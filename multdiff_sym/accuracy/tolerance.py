"""The tolerance of each quantity, relative to its scale."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..laplace.fields import Quantity
from ..numeric.arithmetics import DOUBLES, Arithmetic, Balls, bits_for

_DIGITS_IN_DOUBLES = {"u": 12, "flux": 10, "passed": 12, "amount": 12, "trapped": 12}
# With `digits`, so many more are correct, so that the last one is right after rounding too.
_GUARD_DIGITS = 2


class Accuracy(NamedTuple):
    """What a method must deliver.

    Attributes
    ----------
    digits
        The digits that the user asked for, or None for doubles.
    arithmetic
        The method makes its first attempt in this arithmetic, and returns its results in it.
    least_scale
        The logarithm of a floor under every scale. It is for callers that check the errors
        themselves: with a high floor, the first attempt is always accepted.
    """

    digits: int | None
    arithmetic: Arithmetic
    least_scale: float = -math.inf

    @classmethod
    def of(cls, digits: int | None, kind: Callable[[int], Arithmetic] = Balls) -> "Accuracy":
        """Doubles, or so many digits in the given kind of arithmetic."""
        if digits is None:
            return cls(None, DOUBLES)
        return cls(digits, kind(bits_for(digits)))

    def log_tolerance(self, name: Quantity) -> float:
        """The logarithm of the quantity's tolerance, relative to its scale."""
        if self.digits is None:
            return -math.log(10) * _DIGITS_IN_DOUBLES[name]
        return -math.log(10) * (self.digits + _GUARD_DIGITS)
