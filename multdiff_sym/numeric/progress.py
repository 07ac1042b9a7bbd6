"""Long work: cut into blocks that fit in memory, and shown by a progress bar on a terminal."""

import sys
import time
from collections.abc import Generator, Iterable, Sized
from typing import TypeVar

_Step = TypeVar("_Step")

_NUMBERS_PER_BLOCK = 200_000  # enough to hide Python's overhead, and a few megabytes in doubles
NUMBERS_PER_CACHE = 2**21  # the most that one cache keeps: 34 MB in complex doubles
_SECONDS_BEFORE_BAR = 1.0


def tracked(steps: Iterable[_Step], label: str) -> Generator[_Step, None, None]:
    """Yield the steps. If they take long and stderr is a terminal, show a bar with the label."""
    started = time.monotonic()
    remaining = iter(steps)
    for done, step in enumerate(remaining, 1):
        yield step
        if time.monotonic() - started > _SECONDS_BEFORE_BAR and _has_terminal():
            from tqdm import tqdm  # slow to import, and most runs end before it is needed

            total = len(steps) if isinstance(steps, Sized) else None
            yield from tqdm(remaining, desc=label, total=total, initial=done, leave=False)
            return


def _has_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def blocks(count: int, width: int) -> list[slice]:
    """Slices that cover `count` items, each short enough to hold `width` numbers for every item."""
    size = max(1, _NUMBERS_PER_BLOCK // width)
    return [slice(start, start + size) for start in range(0, count, size)]
