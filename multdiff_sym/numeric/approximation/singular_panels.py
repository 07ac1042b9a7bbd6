"""The panels beside a singular point, where no polynomial converges.

Halving refines the mesh geometrically towards such a point, as towards 0 for 1/√t. This module
ends that refinement. The innermost interval is so short that only its integral affects an answer,
so a constant with that integral stands for it.

A singularity may also be removable, as in sin(t)/t, where only the enclosure fails. The many small
panels around it are then joined again.
"""

from bisect import bisect_left
from operator import attrgetter
from typing import NamedTuple

from flint import arb, arb_poly, fmpq

from . import chebyshev
from .accurate_samples import sample
from .function_faults import FunctionFault
from .interpolants import interpolated
from .spans import Candidate, FitTarget, Panel

_SAFETY = 16  # the factor between an error as a few samples show it, and its estimate
_EXTRAPOLATION_SAFETY = 64  # the same for the difference between two extrapolated means
_LEAST_INTEGRABLE_POWER = -1 + 1e-9  # a measured exponent below this is −1 or less
_END_MARGIN = 2.0**-8  # of a panel's width: by so much a rounded end may pass the singular point
# A narrower join saves few panels, and could span a cusp, where it would cost accuracy.
_WIDEST_JOINS_TRIED = 15

# A function of doubles cannot be resolved more finely than the first number of ulps of its
# argument, and an integral of it is asked to be no better than the second.
_NARROWEST_ULPS = 8
_INTEGRAL_ULPS = 64

# Halving gives up at a relative width of the tolerance to these powers. At the end of a span, where
# t^−0.9 and its like are expected, it goes on for longer.
_GIVE_UP_POWER = 4
_GIVE_UP_POWER_AT_END = 16


class _Mean(NamedTuple):
    """The function's mean on a narrow interval, with an estimate of its error."""

    value: arb
    error: arb


def innermost_panel(target: FitTarget, candidate: Candidate, mean_size: arb) -> Panel | None:
    """A constant for a candidate that has no interpolant, or None if it must be halved again.

    `mean_size` is the mean of |f| from the origin to the candidate's mark.
    """
    width = candidate.width
    mark = target.marks[candidate.mark_index]
    ulp = fmpq(*candidate.sampler.ulp.as_integer_ratio())
    if width < _NARROWEST_ULPS * ulp * abs(candidate.low):
        # This is a jump, located as well as doubles allow.
        mean = _estimated_mean(target, candidate, mean_size, is_jump=True)
        return _constant_panel(candidate, mean)
    if width <= target.tolerance * target.shortest_length(mark - candidate.high):
        return _panel_by_integral(target, candidate, mean_size)
    if width < target.least_relative_width * abs(candidate.high):
        return _panel_at_mark(target, candidate, max(candidate.size, mean_size))
    if width < target.tolerance**_GIVE_UP_POWER * (mark - target.origin):
        raise FunctionFault(candidate.low, "is singular", "ask for a time just before or after it")
    return None


def _constant_panel(candidate: Candidate, mean: _Mean) -> Panel:
    return Panel(candidate.low, [mean.value], mean.error, noise=arb(0))


def _panel_by_integral(target: FitTarget, candidate: Candidate, mean_size: arb) -> Panel | None:
    """For a candidate whose shape cannot matter: its mean, if that gives an accurate integral."""
    mean = _estimated_mean(target, candidate, mean_size, is_jump=False)
    elapsed = target.marks[candidate.mark_index] - target.origin
    length = min(elapsed, target.shortest_length(elapsed))
    ulp = candidate.sampler.ulp
    tolerance = arb(ulp) * _INTEGRAL_ULPS if ulp > 0 else target.tolerance
    if mean.error * candidate.width <= mean_size * length * tolerance:
        return _constant_panel(candidate, mean)

    power = _GIVE_UP_POWER if _end_of_span(candidate) is None else _GIVE_UP_POWER_AT_END
    if candidate.width < target.tolerance**power * elapsed:
        what = "has a pole, or a singularity too strong to integrate,"
        raise FunctionFault(candidate.low, what, "stop before it")
    return None


def _panel_at_mark(target: FitTarget, candidate: Candidate, scale: arb) -> Panel:
    """For a singular point at a mark, where the function's last value matters and not its mean.

    The candidate cannot be halved, so all its variation counts as error.
    """
    fractions = [arb(_END_MARGIN), arb(0.5), arb(1 - _END_MARGIN)]
    values = [value.mid() for value in sample(target, candidate, fractions, scale)]
    last = values[-1]
    variation = max(abs(value - last).mid() for value in values)
    return Panel(candidate.low, [last], variation, noise=arb(0))


def _end_of_span(candidate: Candidate) -> fmpq | None:
    """The end of its span that the candidate touches, if there is one."""
    if candidate.low == candidate.span.start:
        return candidate.low
    if candidate.high == candidate.span.end:
        return candidate.high
    return None


def _estimated_mean(
    target: FitTarget, candidate: Candidate, mean_size: arb, is_jump: bool
) -> _Mean:
    """The value at the middle, or the mean of a power law if that has the smaller error."""
    # The first three samples halve the distance to the end at which a singularity is expected.
    fractions = [arb(0.5), arb(0.25), arb(0.125), arb(0.875)]
    if candidate.low != candidate.span.start:
        fractions = [1 - fraction for fraction in fractions]
    values = sample(target, candidate, fractions, mean_size)

    middle = values[0].mid()
    if is_jump:
        error = 2 * max(abs(value.mid() - middle) for value in values)
    else:
        error = _SAFETY * max(abs(value.mid()) for value in values)
    extrapolated = _mean_of_power_law(candidate, values[:3])
    if extrapolated is not None and extrapolated.error < error.mid():
        return _Mean(extrapolated.value.mid(), extrapolated.error.mid())
    return _Mean(middle, error.mid())


def _mean_of_power_law(candidate: Candidate, values: list[arb]) -> _Mean | None:
    """The mean of c·dᵖ through the values at d = 1/2, 1/4 and 1/8 from the end of the span.

    Each neighbouring pair of values gives an exponent p, and so a mean. Their difference estimates
    the error. The result is None if no integrable power law fits.
    """
    end = _end_of_span(candidate)
    half, quarter, eighth = values
    if end is None or not (half * quarter > 0 and quarter * eighth > 0):
        return None
    exponents = [ratio.log() / arb(2).log() for ratio in (half / quarter, quarter / eighth)]
    if all(exponent < _LEAST_INTEGRABLE_POWER for exponent in exponents):
        [at_end] = candidate.sampler.values([arb(end)])
        if not at_end.is_finite():
            raise FunctionFault(end, "is not integrable", "remove the singularity")
    if not all(exponent > -1 for exponent in exponents):
        return None
    outer, inner = (half * arb(2) ** exponent / (1 + exponent) for exponent in exponents)
    return _Mean(inner, _EXTRAPOLATION_SAFETY * abs(outer - inner))


def joined_around(
    target: FitTarget, panels: list[Panel], removable: Candidate, mean_size: arb
) -> list[Panel]:
    """The sorted panels, with those that shrank towards a removable singularity joined into one.

    The ancestors of the innermost candidate are tried, from the widest down. The interpolant on one
    must agree with each panel that it replaces, since only those show that nothing is hidden.
    """
    widest_first = [*reversed(removable.ancestors()), removable]
    for wide in widest_first[:_WIDEST_JOINS_TRIED]:
        first = bisect_left(panels, wide.low, key=attrgetter("start"))
        stop = bisect_left(panels, wide.high, key=attrgetter("start"))
        if stop - first < 2 or panels[first].start != wide.low:
            continue  # it was joined before, around another point
        joined = interpolated(target, wide, max(wide.size, mean_size))
        if joined is not None and _agrees_with_parts(joined, wide.high, panels[first:stop]):
            return [*panels[:first], joined, *panels[stop:]]
    return panels


def _agrees_with_parts(joined: Panel, end: fmpq, parts: list[Panel]) -> bool:
    polynomial = arb_poly(joined.coefficients)
    reciprocal_width = 1 / arb(end - joined.start)
    part_ends = [*(part.start for part in parts[1:]), end]
    for part, part_end in zip(parts, part_ends, strict=True):
        offset = (part.start - joined.start) * reciprocal_width
        fraction = (part_end - part.start) * reciprocal_width
        difference = polynomial(arb_poly([offset, fraction])) - arb_poly(part.coefficients)
        # A narrow part may have a large error. But a difference whose integral exceeds that of the
        # joined panel's error would be a pulse, which the part stands for.
        part_error = min(part.error, joined.error / fraction)
        allowed = _SAFETY * (joined.error + part_error)
        if not all(abs(difference(node)) < allowed for node in chebyshev.nodes(8)):
            return False
    return True
