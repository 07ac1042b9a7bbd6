"""Control of the working precision, of which python-flint and mpmath each have one per process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from flint import acb, arb, ctx

from ...threads import PACKAGE_LOCK
from ..bits import GUARD_BITS

LOST_BITS = 24  # of the working precision, which rounding may take from a result that is accepted
# A precision is raised to about this multiple at most, which tells the least scale from 1.
MOST_PRECISION_FACTOR = 16


class Context(Protocol):
    """python-flint's `ctx`, or a context of mpmath."""

    prec: int


class _SavedPrecision(NamedTuple):
    context: Context
    bits: int


# One entry for each `precision` block that is open, so that a forked process can undo them.
_saved: list[_SavedPrecision] = []


@contextmanager
def precision(bits: int, context: Context = ctx) -> Iterator[None]:
    """Hold python-flint, or an mpmath context, at the given precision. Other threads wait."""
    with PACKAGE_LOCK.lock:
        _saved.append(_SavedPrecision(context, context.prec))
        try:
            context.prec = bits
            yield
        finally:
            context.prec = _saved.pop().bits


def _restore_all() -> None:
    while _saved:
        context, bits = _saved.pop()
        context.prec = bits


PACKAGE_LOCK.on_abandoned.append(_restore_all)


def at_sufficient_precision(compute: Callable[[], arb | acb], most: int | None = None) -> arb | acb:
    """Repeat a computation at rising precision, until its ball is nearly as narrow as it can be.

    The goal is a relative accuracy within `LOST_BITS` of the current precision. `compute` must
    start from exact numbers. At about `most` bits the last ball is returned, however wide it is.
    """
    goal = ctx.prec
    if most is None:
        most = MOST_PRECISION_FACTOR * goal
    bits = goal
    value = compute()
    while bits < most:
        accurate_bits = value.rel_accuracy_bits()
        if accurate_bits >= goal - LOST_BITS:
            break
        if accurate_bits > 0:
            bits += min(bits, goal - accurate_bits + GUARD_BITS)
        else:  # everything cancelled, so there is no telling how many bits are lacking
            bits *= 2
        with precision(bits):
            value = compute()
    return value
