"""Many bracketed roots at once, in any arithmetic.

The iteration is that of T. R. Chandrupatla, Advances in Engineering Software 28 (1997) 145-149. It
uses inverse quadratic interpolation where the last three points show that to be safe, and bisection
elsewhere, so it never leaves its bracket. Roots are found in doubles first. An arithmetic of higher
precision then starts from a narrow bracket around each.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ...errors import AccuracyError
from ..arithmetics import DOUBLES, Arithmetic, Floats, Indices, Mask, Reals
from ..bits import DOUBLE_BITS

# function(arithmetic, x, which) gives, for each k, the value at x[k] of function number which[k].
Residual: TypeAlias = Callable[[Arithmetic, Reals, Indices], Reals]

# So many bisections cross the whole range of doubles, with the subnormal numbers.
_BISECTIONS_OF_DOUBLES = sys.float_info.max_exp - sys.float_info.min_exp + DOUBLE_BITS
_WIDENING = 2.0**10  # the factor by which a bracket grows until it holds the root


class _Iterate(NamedTuple):
    """One point of each bracket, and the function's value there."""

    x: Reals
    f: Reals

    def at(self, kept: Mask) -> "_Iterate":
        return _Iterate(self.x[kept], self.f[kept])


def bracketed_roots(ar: Arithmetic, function: Residual, low: Floats, high: Floats) -> Reals:
    """The root in each bracket, to the relative tolerance of `ar`. Call this in `ar.working()`.

    `low` and `high` are flat arrays of doubles. Each function must rise through zero once between
    them. It is called with `DOUBLES`, and then with `ar` if that is more precise.
    """
    low, high = (np.array(end, dtype=float) for end in np.broadcast_arrays(low, high))
    with DOUBLES.working():
        estimates = _chandrupatla(DOUBLES, function, low, high)
    if ar.bits <= DOUBLES.bits:
        return ar.binary(estimates)
    below = _closer_ends(ar, function, estimates, low, sign=-1)
    above = _closer_ends(ar, function, estimates, high, sign=1)
    return _chandrupatla(ar, function, below, above)


def _midpoints(ar: Arithmetic, values: Reals) -> Reals:
    """Reals without their radii, so that they can be compared."""
    if not np.all(ar.log_size(values) < np.inf):
        raise AccuracyError(
            "a root cannot be found: its equation has no finite value inside the bracket"
        )
    return ar.difference(ar.line.binary(values))


def _closer_ends(
    ar: Arithmetic, function: Residual, estimates: Floats, ends: Floats, sign: int
) -> Floats:
    """Move one end of each bracket close to its estimate, where the function still has that sign.

    Rounding may have misplaced an estimate by many ulps, so ever larger distances are tried.
    """
    closer = ends.copy()
    room = np.abs(ends - estimates)
    distances = np.spacing(np.abs(estimates)) * _WIDENING
    pending = np.flatnonzero(distances < room)
    while pending.size:
        trials = estimates[pending] + sign * distances[pending]
        values = _midpoints(ar, function(ar, ar.binary(trials), pending))
        has_sign = sign * values > 0
        closer[pending[has_sign]] = trials[has_sign]
        distances = distances * _WIDENING
        pending = pending[~has_sign & (distances[pending] < room[pending])]
    return closer


def _chandrupatla(ar: Arithmetic, function: Residual, low: Floats, high: Floats) -> Reals:
    """As in the paper, a is the newest point, b the bracket's other end and c the point dropped."""
    if len(low) == 0:
        return ar.binary(low)
    pending = np.arange(len(low))

    def evaluated(x: Reals, which: Indices) -> _Iterate:
        return _Iterate(x, _midpoints(ar, function(ar, x, which)))

    a = evaluated(ar.binary(low), pending)
    b = evaluated(ar.binary(high), pending)
    # Rounding can put a root that lies on an end just outside its bracket.
    roots = np.where(a.f >= 0, a.x, b.x)
    is_open = (a.f < 0) & (b.f > 0)
    fraction = ar.binary(np.full(len(low), 0.5))  # of the way from a to b, for the next point

    for _ in range(_BISECTIONS_OF_DOUBLES + 4 * ar.bits):
        pending = pending[is_open]
        if pending.size == 0:
            return roots
        a = a.at(is_open)
        b = b.at(is_open)
        new = evaluated(_midpoints(ar, a.x + fraction[is_open] * (b.x - a.x)), pending)
        has_crossed = (new.f > 0) != (a.f > 0)
        c = _where(has_crossed, b, a)
        b = _where(has_crossed, a, b)
        a = new

        best = np.where(ar.size(a.f) < ar.size(b.f), a.x, b.x)
        roots[pending] = best
        least_fraction = ar.size(ar.tolerance * best / (b.x - a.x))
        is_open = (least_fraction < 0.5) & (a.f != 0) & (a.x != b.x)
        fraction = _next_fraction(a, b, c, least_fraction)
    raise AccuracyError("a root cannot be found: its bracket does not close")


def _where(condition: Mask, if_true: _Iterate, if_false: _Iterate) -> _Iterate:
    x = np.where(condition, if_true.x, if_false.x)
    f = np.where(condition, if_true.f, if_false.f)
    return _Iterate(x, f)


def _next_fraction(a: _Iterate, b: _Iterate, c: _Iterate, least_fraction: Reals) -> Reals:
    """How far from a to b the next point lies. It keeps `least_fraction` away from both."""
    # The inverse parabola through the three points is monotone if 1 − √(1 − ξ) < Φ < √ξ.
    xi = (a.x - b.x) / (c.x - b.x)
    phi = (a.f - b.f) / (c.f - b.f)
    is_safe = (phi * phi < xi) & ((1 - phi) * (1 - phi) < 1 - xi)

    # Lagrange's form of that parabola at f = 0, with x measured from a in units of b − a.
    term_of_b = a.f / (b.f - a.f) * (c.f / (b.f - c.f))
    term_of_c = (c.x - a.x) / (b.x - a.x) * (a.f / (c.f - a.f)) * (b.f / (c.f - b.f))
    interpolated = term_of_b + term_of_c

    clipped = np.where(interpolated > 1 - least_fraction, 1 - least_fraction, interpolated)
    clipped = np.where(interpolated < least_fraction, least_fraction, clipped)
    return np.where(is_safe, clipped, 0.5)
