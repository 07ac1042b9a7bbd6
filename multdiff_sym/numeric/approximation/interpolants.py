"""The Chebyshev interpolant on one panel, and the tests of whether it has converged.

If f is analytic with |f| ≤ M inside the Bernstein ellipse of parameter ρ around the panel, its
interpolant of degree n is in error by at most 4M·ρ⁻ⁿ/(ρ − 1). See L. N. Trefethen, Approximation
Theory and Approximation Practice, theorem 8.2. An enclosure gives M, so that no pulse can slip
between the samples.

A function that can only be sampled is judged by the decay of its Chebyshev coefficients. If it is
computed in doubles, they decay only to a plateau of rounding noise.
"""

import math
from typing import NamedTuple

from flint import acb, arb

from ..bits import DOUBLE_BITS
from ..enclosures import precision
from . import chebyshev
from .accurate_samples import sample
from .spans import Candidate, FitTarget, Panel

# A panel that lies its own width away from a singular point must pass, so that panels can halve
# towards one. That needs ρ < 3 + √8.
_RHO = 5
_MAJOR_AXIS = (_RHO + 1 / _RHO) / 4  # the semi-axes of the ellipse, in widths of the panel
_MINOR_AXIS = (_RHO - 1 / _RHO) / 4
# The angles at which the upper half of the ellipse is sampled, those most likely to fail first.
_ANGLES = [math.pi * k / 8 for k in (4, 0, 8, 2, 6, 1, 3, 5, 7)]

# A plateau of coefficients below the first of these relative sizes is rounding noise, and one above
# the second never is.
_QUIET_NOISE = 1e-13
_LOUDEST_NOISE = 1e-4


class _Accuracy(NamedTuple):
    """What the Chebyshev coefficients say of an interpolant that has converged."""

    threshold: arb  # coefficients well below this are dropped
    error: arb
    noise: arb


def is_sure_to_converge(target: FitTarget, candidate: Candidate, scale: arb) -> bool:
    """Whether the function is analytic and small enough on the Bernstein ellipse."""
    width = arb(candidate.width)
    centre = arb((candidate.low + candidate.high) / 2)
    box = acb(centre + arb(0, width * _MAJOR_AXIS), arb(0, width * _MINOR_AXIS))
    enclosure = candidate.sampler.enclosure(box)
    if enclosure is None or not enclosure.is_finite():
        return False
    allowed = scale * target.tolerance * arb(_RHO) ** _node_count(target.bits)
    if enclosure.abs_upper() < allowed:
        return True

    # An enclosure overestimates a formula that cancels. But a pulse that is narrow enough to hide
    # would exceed even this margin by far. So within it, samples on the ellipse can be trusted.
    if not enclosure.abs_upper() * target.tolerance**4 < scale:
        return False
    for angle in _ANGLES:
        offset = acb(_MAJOR_AXIS * math.cos(angle), _MINOR_AXIS * math.sin(angle)).mid()
        value = candidate.sampler.enclosure(centre + width * offset)
        if value is None or not (value.is_finite() and 4 * abs(value.mid()) < allowed):
            return False
    return True


def interpolated(target: FitTarget, candidate: Candidate, scale: arb) -> Panel | None:
    """The interpolant on a candidate, or None if it has not converged or is ill-conditioned."""
    # For a function of doubles, more nodes would only fit its noise.
    count = _node_count(DOUBLE_BITS if candidate.sampler.ulp > 0 else target.bits)
    with precision(target.precision):
        nodes = chebyshev.nodes(count)
    # Only the samples need the candidate's own precision, which may be far higher.
    values = sample(target, candidate, nodes, scale)
    with precision(target.precision):
        return _through_values(target, candidate, values, scale)


def _node_count(bits: int) -> int:
    """A count n for which ρ⁻ⁿ is 8 bits below 2^−bits, and which suits the FFT."""
    needed = (bits + 8) / math.log2(_RHO)
    return 8 * math.ceil(needed / 8)


def _through_values(
    target: FitTarget, candidate: Candidate, values: list[arb], scale: arb
) -> Panel | None:
    series = chebyshev.series(values)
    sizes = [abs(term) for term in series]
    largest_value = max(abs(value.mid()) for value in values)
    level = max(scale, largest_value)

    if candidate.sampler.ulp == 0:
        accuracy = _accuracy_of_decay(sizes, (scale * target.tolerance).mid())
    elif largest_value.is_zero():
        return Panel(candidate.low, [arb(0)], error=arb(0), noise=arb(0))
    else:
        accuracy = _accuracy_of_plateau(candidate, sizes, scale, level)
    if accuracy is None:
        return None

    significant = [k for k, size in enumerate(sizes) if size > accuracy.threshold / 4]
    degree = max(significant, default=0)
    coefficients = chebyshev.monomials(series[: degree + 1])
    # Later steps work with powers of ξ, and lose digits if those cancel.
    if not sum(map(abs, coefficients)) <= target.most_growth * level:
        return None
    return Panel(candidate.low, coefficients, accuracy.error, accuracy.noise)


def _accuracy_of_decay(sizes: list[arb], allowed: arb) -> _Accuracy | None:
    """Three coefficients are tested, since symmetry can make every other one vanish."""
    if max(sizes[-3:]) <= allowed:
        return _Accuracy(threshold=allowed, error=allowed, noise=arb(0))
    return None


def _accuracy_of_plateau(
    candidate: Candidate, sizes: list[arb], scale: arb, level: arb
) -> _Accuracy | None:
    """For a function of doubles, whose values have the size `level`."""
    ulp = candidate.sampler.ulp
    last_quarter = max(sizes[-len(sizes) // 4 :])
    last_half = max(sizes[len(sizes) // 2 :])
    if not _is_rounding_noise(candidate, last_quarter, last_half, level):
        return None
    threshold = max(8 * last_quarter, (scale * ulp).mid())
    # Random errors average out in a convolution, and the solver's safety factor covers their peaks.
    error = max(level * ulp, last_quarter / 16).mid()
    return _Accuracy(threshold, error, noise=(threshold / 16).mid())


def _is_rounding_noise(candidate: Candidate, last_quarter: arb, last_half: arb, level: arb) -> bool:
    """Whether the last coefficients are the function's own rounding, which halving cannot cure.

    Loud noise, as from 1 − exp(−t) at small t, looks like a small jump or kink. But a jump lies in
    only one half of an interval, while noise fills both. So loud noise is recorded in the parent,
    and is believed once it has filled both halves of the two ancestors before that.
    """
    if last_quarter < level * candidate.sampler.ulp:
        return True
    is_still_decaying = last_half > 8 * last_quarter
    if is_still_decaying or last_quarter > _LOUDEST_NOISE * level:
        return False
    if last_quarter < _QUIET_NOISE * level:
        return True
    if candidate.parent is None:
        return False
    candidate.parent.noisy_halves += 1
    return [ancestor.noisy_halves for ancestor in candidate.parent.ancestors(2)] == [2, 2]
