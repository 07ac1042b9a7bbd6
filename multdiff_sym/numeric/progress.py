"""Long work: cut into blocks that fit in memory, and shown by a progress bar on a terminal."""

import sys
import time
from collections.abc import Generator, Iterable, Sized
from typing import TypeVar

_Step = TypeVar("_Step")
_BLOCK = 200_000  # numbers that are held at once
_PATIENCE = 1.0  # seconds of work before the bar appears


def tracked(steps: Iterable[_Step], label: str) -> Generator[_Step, None, None]:
    """The steps, one by one."""
    started, remaining = time.monotonic(), iter(steps)
    for done, step in enumerate(remaining, 1):
        yield step
        if (
            time.monotonic() - started > _PATIENCE
            and sys.stderr is not None
            and sys.stderr.isatty()
        ):
            from tqdm import tqdm

            total = len(steps) if isinstance(steps, Sized) else None
            yield from tqdm(remaining, desc=label, total=total, initial=done, leave=False)


def blocks(count: int, width: int) -> list[slice]:
    """Slices of `count` items, each small enough to hold `width` numbers for every item."""
    size = max(1, _BLOCK // width)
    return [slice(start, start + size) for start in range(0, count, size)]
