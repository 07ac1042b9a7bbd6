"""Threads take turns in this package, because the libraries beneath it keep state for the whole process.

python-flint has one working precision, and SymPy borrows mpmath's while it looks at a constant. So every public
function runs `exclusively`. One lock, taken first, also leaves no order of locks to get wrong.
"""

import functools
import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_FORK_PATIENCE = (
    2.0  # seconds that a fork waits for another thread's turn to end: longer than any import takes
)


class _Turn:
    """A lock that its holder may take again, and that a forked process never inherits from another thread."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.forking = threading.local()
        self.on_abandoned: list[
            Callable[[], None]
        ] = []  # restore what a turn that never ends had changed

    def before_fork(self) -> None:
        self.forking.holds = self.lock.acquire(timeout=_FORK_PATIENCE)

    def in_parent(self) -> None:
        if self.forking.holds:
            self.lock.release()

    def in_child(self) -> None:
        if self.forking.holds:
            self.lock.release()
        else:
            self.lock = threading.RLock()
            for restore in self.on_abandoned:
                restore()


TURN = _Turn()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=TURN.before_fork, after_in_parent=TURN.in_parent, after_in_child=TURN.in_child
    )


def exclusively(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The function, run while no other thread works in the package."""

    @functools.wraps(function)
    def in_turn(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with TURN.lock:
            return function(*arguments, **keywords)

    return in_turn


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Python's, without the one lock for all instances that it has in 3.11 and that a fork can leave held."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = nullcontext()
