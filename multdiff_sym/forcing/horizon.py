"""A function's limit at infinity, and the horizon beyond which it stays at that limit.

The steady state needs these of a signal, and an infinite layer needs them of its initial profile.
Both come from ball arithmetic at enormous arguments, since SymPy's `limit` can be wrong or slow.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import sympy as sp
from flint import acb, arb, fmpq

from ..errors import ProblemError, shown
from ..model.functions import Function, is_constant
from ..model.numbers import symbolic
from ..numeric.enclosures import in_primitives, interval, precision, real_value
from ..numeric.expressions.compiled import compiled

# The horizon is looked for between these powers of two, times a unit of length or time. By the
# last, the integral of a tail that falls as x⁻² has become negligible.
_OCTAVES = range(-40, 300)

# Rounding must stay negligible when it is weighted by the volume of a sphere at the last octave.
_SPARE_BITS = 1200


def limit(function: Function, variable: sp.Symbol, bits: int) -> arb:
    """The limit at +∞, to so many bits. A function that has none is refused.

    The function is enclosed at two enormous arguments, and must be the same at both. Each argument
    is a ball far wider than any period, so a wave cannot seem to have settled by coincidence.
    """
    working_bits = bits + _SPARE_BITS
    with precision(working_bits):
        evaluate = _evaluator(function, variable)
        near = evaluate(arb.pi() * arb(2) ** (16 * working_bits))
        far = evaluate(arb.pi() * arb(2) ** (40 * working_bits))
        if near.is_finite() and far.is_finite():
            if abs(near.union(far)) < arb(2) ** -_SPARE_BITS:
                return arb(0)
            if abs(near - far) < abs(far) * arb(2) ** -bits:
                return far
    raise ProblemError(f"{shown(function)} does not settle to a constant as {variable} grows")


def extent(
    function: Function,
    variable: sp.Symbol,
    start: fmpq,
    unit: fmpq,
    dimension: int,
    bits: int,
    own_digits: bool = False,
) -> fmpq:
    """A point beyond which the integral of |function − limit|·variable^dimension is negligible.

    The line from `start` on is cut into octaves, at distances of `unit` times the powers of two.
    The integral over each is bounded by an enclosure. It is negligible if it is 2^−bits of the
    largest that a sample shows, or of the limit's integral over one unit. With `own_digits` the
    limit does not count, and `dimension` may be any power, as for a moment in time.
    """
    bits_of_weight = len(_OCTAVES) * (dimension + 1) if own_digits else 0
    final = limit(function, variable, bits + bits_of_weight)
    edges = [start + unit * fmpq(2) ** k for k in _OCTAVES]
    with precision(bits + bits_of_weight + _SPARE_BITS):
        evaluate = _evaluator(function, variable)
        bounds = []
        samples = []
        for low, high in pairwise(edges):
            volume = arb(high - low) * abs(arb(high)) ** dimension
            enclosure = evaluate(interval(low, high)) - final
            bounds.append(enclosure.abs_upper() * volume if enclosure.is_finite() else math.inf)
            sample = evaluate(arb(low)) - final
            if sample.is_finite():
                samples.append(sample.abs_lower() * volume)

        of_limit = arb(0) if own_digits else abs(final) * unit ** (dimension + 1)
        least_scale = arb(2) ** -1000  # about the least that a double holds
        if own_digits:
            least_scale *= arb(2) ** (_OCTAVES.start * (dimension + 1))
        scale = max(*samples, of_limit, least_scale)
        negligible = scale * arb(2) ** -(bits + 8)  # there are about 2⁸ octaves to add up
        significant = [octave for octave, bound in enumerate(bounds) if not bound < negligible]

    last = max(significant, default=0)
    if last == len(bounds) - 1:
        raise ProblemError(
            f"{shown(function)} settles too slowly as {variable} grows for its integral to be found"
        )
    return edges[last + 1]


def _evaluator(function: Function, variable: sp.Symbol) -> Callable[[arb | acb], arb]:
    """A function that encloses the real values of a number or formula. All else is refused."""
    if not isinstance(function, float | sp.Expr):
        raise ProblemError(
            f"{function} does not tell what happens as {variable} grows without end; give a formula"
        )
    formula = symbolic(function) if is_constant(function) else function
    enclose = compiled((in_primitives(formula),), (variable,))

    def evaluate(point: arb | acb) -> arb:
        [ball] = enclose(acb(point))
        return real_value(acb(ball))

    return evaluate
