"""Adaptive Gauss–Legendre quadrature in balls, by the algorithm of Petras.

The error on each interval is bounded from an enclosure of the integrand on an ellipse around it, so
a narrow pulse or a jump is not missed (Johansson, "Numerical integration in arbitrary-precision
ball arithmetic", ICMS 2018). Where the work runs out, the result is a wide ball.

That method needs a bounded integrand, and a profile such as 1/√y has none. So a sliver at each end
is taken apart. It shrinks as the precision rises, and its whole content counts as error.
"""

from collections.abc import Callable

from flint import acb, arb, ctx

_MOST_EVALUATIONS = 60_000  # a few seconds
_SLIVER_BITS = 12  # a sliver is this much wider than the working resolution
_SAMPLES = 7  # of the integrand, to find the scale of the absolute tolerance
# The integral of y^p from 0 to w is w·w^p/(1 + p). This factor covers p down to −0.999, and the
# slivers of a stronger singularity shrink too slowly to pass at any precision that is tried.
_SINGULAR_FACTOR = 1000


def integral(function: Callable[[acb, bool], acb], start: acb, end: acb) -> acb:
    """The integral of function(y, False) along the line from `start` to `end`.

    function(y, True) is the same, but must be NaN unless the integrand is analytic on the ball y.
    """
    length = end - start
    if not length.is_finite():
        return acb(arb.nan())
    if length.is_zero():
        return acb(0)
    resolution = arb((1, -ctx.prec))
    extent = (abs(start) + abs(end)) / abs(length)
    sliver = length * (extent * resolution * 2**_SLIVER_BITS).upper()
    if not abs(2 * sliver) < abs(length):
        return length * function(start.union(end), False)

    inner_start = (start + sliver).mid()
    inner_end = (end - sliver).mid()
    positions = [start + length * (index + 0.5) / _SAMPLES for index in range(_SAMPLES)]
    samples = [function(position, False) for position in positions]
    size = sum(sample.abs_lower() for sample in samples if sample.is_finite())
    tolerance = size * abs(length) * resolution
    interior = _petras(function, inner_start, inner_end, tolerance)
    return interior + _sliver(function, start, inner_start) - _sliver(function, end, inner_end)


def _petras(function: Callable[[acb, bool], acb], start: acb, end: acb, tolerance: arb) -> acb:
    """Arb's integral of a bounded function, to an absolute tolerance."""
    raised: list[BaseException] = []

    def guarded(position: acb, must_be_analytic: bool) -> acb:
        # An exception cannot pass through the C library, which would go on with a stale value.
        try:
            return acb(0) if raised else function(position, must_be_analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    result = acb.integral(
        guarded,
        start,
        end,
        abs_tol=tolerance,
        eval_limit=_MOST_EVALUATIONS,
        depth_limit=_MOST_EVALUATIONS,
        use_heap=True,
    )
    if raised:
        raise raised[0]
    return result


def _sliver(function: Callable[[acb, bool], acb], end: acb, inner: acb) -> acb:
    """The integral from an end to a point just inside: enclosed, or estimated if it is singular."""
    width = inner - end
    enclosure = function(end.union(inner), False)
    if enclosure.is_finite():
        return width * enclosure
    return width * function(inner, False) * arb(0, _SINGULAR_FACTOR)
