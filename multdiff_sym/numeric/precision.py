"""Control of python-flint's working precision."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flint import ctx

_LOCK = threading.RLock()  # python-flint has one precision for all threads


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Hold python-flint at the given precision."""
    with _LOCK:
        before = ctx.prec
        ctx.prec = bits
        try:
            yield
        finally:
            ctx.prec = before


def sharpened(compute: Callable[[], Any]) -> Any:
    """A special function of exact arguments, at whatever inner precision gives the current one."""
    goal = bits = ctx.prec
    value = compute()
    while value.rel_accuracy_bits() < goal - 24 and bits < 16 * goal:
        bits += min(bits, goal - value.rel_accuracy_bits() + 16)
        with precision(bits):
            value = compute()
    return value
