"""What a function does far away: its limit, and the point beyond which it stays there."""

import math
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from ..errors import ProblemError, shown
from ..model.functions import Function, is_constant
from ..model.numbers import symbolic
from ..numeric.enclosures import interval, precision, primitive, real_value
from ..numeric.expressions.compiled import compiled

_OCTAVES = 300  # over which a function is followed: a power that falls as x⁻² has gone by then
_SPARE_BITS = 1200  # rounding must stay negligible when weighted by a volume 300 octaves out


def _evaluator(function: Function, variable: sp.Symbol) -> Any:
    if not isinstance(function, float | sp.Expr):
        raise ProblemError(
            f"{function} does not tell what happens as {variable} grows without end; give a formula"
        )
    evaluate = compiled(
        (primitive(symbolic(function) if is_constant(function) else function),), (variable,)
    )
    return lambda point: real_value(acb(evaluate(acb(point))[0]))


def limit(function: Function, variable: sp.Symbol, bits: int) -> arb:
    """The limit at infinity, from two ranges of enormous arguments, each too wide for any wave to keep a value."""
    with precision(bits + _SPARE_BITS):
        evaluate = _evaluator(function, variable)
        near, far = (evaluate(arb.pi() * arb(2) ** (k * (bits + _SPARE_BITS))) for k in (16, 40))
        if near.is_finite() and far.is_finite():
            if abs(near.union(far)) < arb(2) ** -_SPARE_BITS:
                return arb(0)
            if abs(near - far) < abs(far) * arb(2) ** -bits:
                return far
    raise ProblemError(f"{shown(function)} does not settle to a constant as {variable} grows")


def extent(
    function: Function, variable: sp.Symbol, start: fmpq, unit: fmpq, dimension: int, bits: int
) -> fmpq:
    """A point beyond which function − limit has no integral to speak of, with the weight variable^dimension."""
    final = limit(function, variable, bits)
    with precision(bits + _SPARE_BITS):
        evaluate, bounds, samples = _evaluator(function, variable), [], []
        ends = [start + unit * fmpq(2) ** k for k in range(-40, _OCTAVES)]
        for low, high in pairwise(ends):
            volume = arb(high - low) * abs(arb(high)) ** dimension
            excess, sample = evaluate(interval(low, high)) - final, evaluate(arb(low)) - final
            bounds.append(excess.abs_upper() * volume if excess.is_finite() else arb(math.inf))
            samples.append(sample.abs_lower() * volume if sample.is_finite() else arb(0))
        negligible = max(*samples, abs(final) * unit ** (dimension + 1), arb(2) ** -1000) * arb(
            2
        ) ** -(bits + 8)
        last = max((k for k, bound in enumerate(bounds) if not bound < negligible), default=0)
    if last == len(bounds) - 1:
        raise ProblemError(
            f"{shown(function)} settles too slowly as {variable} grows for its integral to be found"
        )
    return ends[last + 1]
