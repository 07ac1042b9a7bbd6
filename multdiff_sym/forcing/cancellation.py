"""The times at which a signal is far smaller than the terms that it is split into.

A formula is usually split into terms, which are inverted one by one. While those cancel, as in
1 − cos t at first or in 1 + erf(t − 5) before its rise, the sum of their answers has lost digits.
The formula is then fitted as it stands, so that only its own evaluation needs more precision and
the body can stay in doubles. Either way gives a right answer; this only saves time.
"""

import math
from bisect import bisect_left

import numpy as np
import sympy as sp
from flint import acb, arb

from ..model.formula import t
from ..model.functions import Function, is_constant
from ..numeric.arithmetics import Arithmetic, Floats
from ..numeric.enclosures import Choose, Evaluation, precision, primitive
from ..symbolic.exponentials import OSCILLATIONS

_SPARE_FACTOR_IN_DOUBLES = 16  # cancellation that still leaves the promised digits
_SPARE_FACTOR = 10**6  # the same with `digits`, for which the arithmetic has ten to spare
_SAMPLED_TIMES = 16  # of those asked for
_EARLIER = [0.618**k for k in (0, 1, 2, 4, 8, 16, 32, 64)]  # shares of a time, to find the size


def count_cancelling(ar: Arithmetic, function: Function | None, times: Floats) -> int:
    """How many of the increasing times it takes to pass the last at which the terms cancel."""
    if not isinstance(function, sp.Expr) or is_constant(function):
        return 0
    formula = primitive(function)
    spare_factor = _SPARE_FACTOR_IN_DOUBLES if ar.is_double else _SPARE_FACTOR

    def is_harmless(index: int) -> bool:
        return not _cancels(formula, float(times[index]), spare_factor)

    step = math.ceil(len(times) / _SAMPLED_TIMES)
    with precision(64):
        for index in np.arange(0, len(times), step)[::-1].tolist():
            if not is_harmless(index):
                stop = min(index + step, len(times))
                return bisect_left(range(stop), True, lo=index + 1, key=is_harmless)
    return 0


def _cancels(formula: sp.Expr, time: float, factor: int) -> bool:
    """Whether the terms at this time exceed the formula, then and earlier, by the factor."""
    least_harmless = _size_of_terms(formula, Evaluation({t: acb(time)})) / factor
    if not least_harmless > 0:
        return False
    values = (Evaluation({t: acb(time * share)})(formula) for share in _EARLIER)
    return not any(abs(value) > least_harmless for value in values)


def _size_of_terms(part: sp.Expr, evaluate: Evaluation) -> arb:
    """The sum of the sizes of all terms, once products are multiplied out."""
    if part.is_Add:
        return sum(_size_of_terms(term, evaluate) for term in part.args)
    if part.is_Mul:
        return math.prod(_size_of_terms(factor, evaluate) for factor in part.args)
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return _size_of_terms(part.base, evaluate) ** int(part.exp)
    if isinstance(part, Choose):
        indicator, chosen, other = part.args
        return _size_of_terms(other if evaluate(indicator).is_zero() else chosen, evaluate)
    size = abs(evaluate(part))
    return size.max(1) if isinstance(part, OSCILLATIONS) else size  # a sum of two exponentials
