"""One lock for the whole package, because the libraries beneath it keep process-wide state.

python-flint has one working precision for all threads, and SymPy changes mpmath's while it
evaluates a constant. So every public function runs `exclusively`, and threads take turns. With a
single lock, which is taken first, there is also no order of locks to get wrong.

A forked process inherits only the thread that forked. If another thread held the lock at that
moment, nothing in the child would ever release it. `_ForkSafeLock` guards against that.
"""

import functools
import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# How long a fork waits for another thread to release the lock. It is longer than any import takes,
# since a child cannot recover from an import that was left half done.
_FORK_WAIT_SECONDS = 2.0


class _ForkSafeLock:
    """A re-entrant lock that a forked process never finds held by a thread that it lacks.

    Attributes
    ----------
    lock
        The lock itself. A child may replace it, so look it up for each use.
    on_abandoned
        Functions that a child calls if the fork came in the middle of another thread's work. They
        restore the global state that this work had changed.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.on_abandoned: list[Callable[[], None]] = []
        self._forking_thread = threading.local()

    def before_fork(self) -> None:
        self._forking_thread.has_lock = self.lock.acquire(timeout=_FORK_WAIT_SECONDS)

    def after_fork_in_parent(self) -> None:
        if self._forking_thread.has_lock:
            self.lock.release()

    def after_fork_in_child(self) -> None:
        if self._forking_thread.has_lock:
            self.lock.release()
            return
        self.lock = threading.RLock()
        for restore in self.on_abandoned:
            restore()


PACKAGE_LOCK = _ForkSafeLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=PACKAGE_LOCK.before_fork,
        after_in_parent=PACKAGE_LOCK.after_fork_in_parent,
        after_in_child=PACKAGE_LOCK.after_fork_in_child,
    )


def exclusively(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorate a function so that it runs while no other thread works in the package."""

    @functools.wraps(function)
    def locked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with PACKAGE_LOCK.lock:
            return function(*arguments, **keywords)

    return locked


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """`functools.cached_property` without a lock.

        In Python 3.11 that has one lock for all instances, which a fork can leave held for ever.
        """

        def __init__(self, function: Callable[..., object]) -> None:
            super().__init__(function)
            self.lock = nullcontext()
