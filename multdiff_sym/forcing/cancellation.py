"""The times at which a signal is far smaller than the terms that it is split into.

A formula is usually split into terms, which are inverted one by one. While those cancel, as in
1 − cos t at first or in 1 + erf(t − 5) before its rise, the sum of their answers has lost digits.
The formula is then fitted as it stands, so that only its own evaluation needs more precision and
the body can stay in doubles.

This only saves time. If cancellation is missed here, it shows in the error estimate, and the whole
problem is solved again with more precision.
"""

import math
from bisect import bisect_left

import sympy as sp
from flint import acb, arb

from ..model.formula import t
from ..model.functions import Function, is_constant
from ..numeric.arithmetics import Arithmetic, Floats
from ..numeric.enclosures import Choose, Evaluation, in_primitives, precision
from ..symbolic.exponentials import OSCILLATIONS

# The terms may exceed their sum by this factor and still leave the promised digits. The arithmetic
# that is used with `digits` has ten digits to spare.
_HARMLESS_IN_DOUBLES = 16
_HARMLESS_WITH_DIGITS = 10**6

# So many of the times are tested, and then the gap after the last that cancels is bisected.
_TESTED_TIMES = 16

# The signal's size up to a time is sampled at these shares of it. They are irregular, so that the
# zeros of a wave do not fall on all of them.
_EARLIER_SHARES = [0.618**k for k in (0, 1, 2, 4, 8, 16, 32, 64)]


def count_cancelling(ar: Arithmetic, function: Function | None, times: Floats) -> int:
    """The number of the increasing `times`, up to the last at which the function's terms cancel."""
    if not isinstance(function, sp.Expr) or is_constant(function):
        return 0
    formula = in_primitives(function)
    harmless_factor = _HARMLESS_IN_DOUBLES if ar.is_double else _HARMLESS_WITH_DIGITS

    def is_harmless(index: int) -> bool:
        return not _cancels(formula, float(times[index]), harmless_factor)

    step = math.ceil(len(times) / _TESTED_TIMES)
    with precision(64):
        for index in reversed(range(0, len(times), step)):
            if not is_harmless(index):
                stop = min(index + step, len(times))
                return bisect_left(range(stop), True, lo=index + 1, key=is_harmless)
    return 0


def _cancels(formula: sp.Expr, time: float, factor: int) -> bool:
    """Whether the terms at this time exceed the formula, then and earlier, by the factor."""
    threshold = _size_of_terms(formula, Evaluation({t: acb(time)})) / factor
    if not threshold > 0:
        return False
    values = (Evaluation({t: acb(time * share)})(formula) for share in _EARLIER_SHARES)
    return not any(abs(value) > threshold for value in values)


def _size_of_terms(part: sp.Expr, evaluate: Evaluation) -> arb:
    """The sum of the sizes of all terms, once products are multiplied out."""
    if part.is_Add:
        return sum(_size_of_terms(term, evaluate) for term in part.args)
    if part.is_Mul:
        return math.prod(_size_of_terms(factor, evaluate) for factor in part.args)
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return _size_of_terms(part.base, evaluate) ** int(part.exp)
    if isinstance(part, Choose):
        indicator, if_true, if_false = part.args
        chosen = if_false if evaluate(indicator).is_zero() else if_true
        return _size_of_terms(chosen, evaluate)
    size = abs(evaluate(part))
    if isinstance(part, OSCILLATIONS):
        return size.max(1)  # it is split into two exponentials, whose sizes add up to 1 or more
    return size
