"""Samples of a function, at whatever precision its cancellation asks for.

At t = 30, the formula 1 − erf(t) loses 1300 bits. The radii of the balls show such a loss, and the
samples are then taken again at a higher precision.
"""

import math
from typing import NamedTuple

from flint import arb, ctx, fmpq

from ..bits import GUARD_BITS
from ..enclosures import precision
from ..enclosures.working import MOST_PRECISION_FACTOR
from .function_faults import FunctionFault, no_value
from .spans import Candidate, FitTarget, Span

# Precisions rise in steps of so many bits, so that few sets of nodes and constants are needed.
# A step is as long as the guard bits, so every working precision has one step to spare.
BITS_PER_STEP = GUARD_BITS
_SAMPLE_MARGIN = 16  # by this factor a sample's error must lie below the tolerance


class Samples(NamedTuple):
    """Values of the function, and a precision that is enough for others near them."""

    values: list[arb]
    bits: int


def whole_steps(bits: int) -> int:
    """A number of bits rounded up to whole steps, or 0 if it is negative."""
    return max(0, math.ceil(bits / BITS_PER_STEP)) * BITS_PER_STEP


def sample(target: FitTarget, candidate: Candidate, fractions: list[arb], scale: arb) -> list[arb]:
    """The values at these fractions of the way across a candidate. See `sample_interval`."""
    span = candidate.span
    return sample_interval(target, span, candidate.low, candidate.width, fractions, scale).values


def sample_interval(
    target: FitTarget,
    span: Span,
    low: fmpq,
    width: fmpq,
    fractions: list[arb],
    scale: arb,
    likely_bits: int = 0,
) -> Samples:
    """The values at low + fraction·width, accurate relative to `scale` or to the largest of them.

    The current precision is tried first, and then at least `likely_bits`.
    """
    bits = ctx.prec
    most_bits = MOST_PRECISION_FACTOR * bits
    while True:
        with precision(bits):
            points = [(arb(low) + arb(width) * fraction).mid() for fraction in fractions]
            values = span.sampler.values(points)
        if all(value.is_finite() for value in values):
            excess = _error_over_allowed(target, values, scale)
            if span.sampler.ulp > 0 or excess <= 1 or bits >= most_bits:
                return Samples(values, _sufficient_bits(bits, excess))
            lacking_bits = min(bits, int(excess.log_base(2).upper().ceil().unique_fmpz()))
        elif bits < most_bits:
            lacking_bits = bits  # a divisor or the argument of a root may have cancelled
        else:
            raise _missing_value(span, low, width, fractions, values)
        bits = max(likely_bits, bits + whole_steps(lacking_bits))


def _error_over_allowed(target: FitTarget, values: list[arb], scale: arb) -> arb:
    size = max(scale, target.least_scale, *(value.abs_lower() for value in values))
    allowed = size * target.tolerance / _SAMPLE_MARGIN
    return max(value.rad() for value in values) / allowed


def _sufficient_bits(bits: int, excess: arb) -> int:
    """The precision that was used, less the bits that were not needed, but for a step or two."""
    excess = max(excess, arb(2) ** -bits)
    unneeded_bits = int(1 / excess.mid().fmpq()).bit_length()
    return max(ctx.prec, bits - whole_steps(unneeded_bits - 2 * BITS_PER_STEP))


def _missing_value(
    span: Span, low: fmpq, width: fmpq, fractions: list[arb], values: list[arb]
) -> FunctionFault:
    pairs = zip(fractions, values, strict=True)
    first_failure = min(fraction for fraction, value in pairs if not value.is_finite())
    bad_point = low + width * first_failure.fmpq()
    return no_value(lambda point: span.sampler.values([point])[0], span.start, bad_point)
