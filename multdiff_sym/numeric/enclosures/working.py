"""Control of the working precisions, of which python-flint and mpmath each have one for the whole process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flint import ctx

from ...threads import TURN

_borrowed: list[
    tuple[Any, int]
] = []  # each context whose precision is changed just now, with the one that it had


@contextmanager
def precision(bits: int, context: Any = ctx) -> Iterator[None]:
    """Hold python-flint, or another context with a `prec`, at the given precision."""
    with TURN.lock:
        _borrowed.append((context, context.prec))
        try:
            context.prec = bits
            yield
        finally:
            context.prec = _borrowed.pop()[1]


def _give_back() -> None:
    while _borrowed:
        context, bits = _borrowed.pop()
        context.prec = bits


TURN.on_abandoned.append(_give_back)


def sharpened(compute: Callable[[], Any], most: int | None = None) -> Any:
    """A function of exact arguments, at whatever inner precision gives all but 24 bits of the current one.

    It gives up at about `most` bits, by default 16 times the current precision.
    """
    goal = bits = ctx.prec
    value = compute()
    while value.rel_accuracy_bits() < goal - 24 and bits < (most or 16 * goal):
        kept = value.rel_accuracy_bits()
        bits += min(bits, goal - kept + 16) if kept > 0 else bits
        with precision(bits):
            value = compute()
    return value
