"""Where to truncate the Taylor series of the exponential, and any series that it dominates."""

import math
from bisect import bisect_left


def terms_of_exp(z: float, e_folds: float) -> int:
    """The number n of terms of Σ zᵏ/k! that leave a remainder below exp(−e_folds), for z ≥ 0.

    From k = z on the terms decrease, so n is found by bisection. The first term that is left out,
    zⁿ/n!, is smaller than asked by a factor e², which allows for those that follow it.
    """
    if z <= 0:
        return 1

    def e_folds_below_one(count: int) -> float:
        return math.lgamma(count + 1) - count * math.log(z)

    # Since n! > (n/e)ⁿ, a term past n = 8z is below exp(−n). So the last candidate is enough.
    candidates = range(math.ceil(z), math.ceil(8 * z + e_folds) + 4)
    return candidates[bisect_left(candidates, e_folds + 2, key=e_folds_below_one)]
