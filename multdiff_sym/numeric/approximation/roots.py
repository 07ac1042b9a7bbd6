"""Many bracketed roots at once, in any arithmetic.

The iteration is Chandrupatla's (Advances in Engineering Software 28 (1997) 145-149): inverse quadratic interpolation
where the last three points show it to be safe, and bisection elsewhere. It never leaves its bracket.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ...errors import AccuracyError
from ..arithmetics import DOUBLES, Arithmetic, Floats, Indices, Reals

# function(arithmetic, x, which): the value at x[k] of the function that belongs to bracket number which[k].
Residual: TypeAlias = Callable[[Arithmetic, Reals, Indices], Reals]

_EXPONENTS = 2100  # bisections that cross the whole range of doubles
_WIDENING = 2.0**10


def bracketed_roots(ar: Arithmetic, function: Residual, low: Floats, high: Floats) -> Reals:
    """The root in each bracket, as reals of `ar` with its relative tolerance. Call it inside `ar.working()`.

    `low` and `high` are flat arrays of doubles. Each function must rise through zero once between them. It is called
    with `DOUBLES` to find the root and then, if `ar` is finer, with `ar` to polish it.
    """
    low, high = (np.array(end, dtype=float) for end in np.broadcast_arrays(low, high))
    with DOUBLES.working():
        rough = _narrowed(DOUBLES, function, low, high)
    if ar.bits <= DOUBLES.bits:
        return ar.binary(rough)
    below, above = (_beside(ar, function, rough, end, sign) for end, sign in ((low, -1), (high, 1)))
    return _narrowed(ar, function, below, above)


def _middle(ar: Arithmetic, values: Reals) -> Reals:
    """Reals without their error bounds, so that they compare."""
    if not np.all(ar.log_size(values) < np.inf):
        raise AccuracyError(
            "a root cannot be found: its equation has no finite value inside the bracket"
        )
    return ar.gap(ar.line.binary(values))


def _beside(ar: Arithmetic, function: Residual, rough: Floats, end: Floats, sign: int) -> Floats:
    """Doubles between the rough roots and `end` where the function has the given sign in `ar`, close to the roots."""
    points, which = end.copy(), np.arange(len(end))
    step = np.spacing(np.abs(rough))
    while which.size:
        step = step * _WIDENING
        which = which[step[which] < np.abs(end - rough)[which]]
        trial = rough[which] + sign * step[which]
        found = (
            sign * _middle(ar, function(ar, ar.binary(trial), which)) > 0
            if which.size
            else which > 0
        )
        points[which[found]] = trial[found]
        which = which[~found]
    return points


def _narrowed(ar: Arithmetic, function: Residual, low: Floats, high: Floats) -> Reals:
    """Chandrupatla's iteration: `a` is the newest point, `b` the other end of the bracket, `c` the point dropped."""
    which = np.arange(len(low))
    a, b = ar.binary(low), ar.binary(high)
    if not which.size:
        return a
    fa, fb = (_middle(ar, function(ar, end, which)) for end in (a, b))
    roots = np.where(fa >= 0, a, b)  # rounding can put a root that lies on an end just outside
    share, going = ar.binary(np.full(len(low), 0.5)), (fa < 0) & (fb > 0)
    for _ in range(_EXPONENTS + 4 * ar.bits):
        which, a, b, fa, fb, share = (array[going] for array in (which, a, b, fa, fb, share))
        if not which.size:
            return roots
        x = _middle(ar, a + share * (b - a))
        fx = _middle(ar, function(ar, x, which))
        crossed = (fx > 0) != (fa > 0)
        c, fc = np.where(crossed, b, a), np.where(crossed, fb, fa)
        b, fb, a, fa = np.where(crossed, a, b), np.where(crossed, fa, fb), x, fx
        roots[which] = best = np.where(ar.size(fa) < ar.size(fb), a, b)
        least = ar.size(
            ar.tolerance * best / (b - a)
        )  # the shortest step that counts, as a share of the bracket
        going = (least < 0.5) & (fa != 0) & (a != b)
        along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        safe = (rise * rise < along) & ((1 - rise) * (1 - rise) < 1 - along)
        guess = fa / (fb - fa) * (fc / (fb - fc)) + (c - a) / (b - a) * (fa / (fc - fa)) * (
            fb / (fc - fb)
        )
        share = np.where(
            safe, np.where(guess < least, least, np.where(guess > 1 - least, 1 - least, guess)), 0.5
        )
    raise AccuracyError("a root cannot be found: its bracket does not close")
