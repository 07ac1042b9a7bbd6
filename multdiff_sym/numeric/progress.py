"""A progress bar for long work, shown on a terminal only."""

import sys
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

_Step = TypeVar("_Step")
_PATIENCE = 1.0  # seconds of work before the bar appears


def tracked(steps: Collection[_Step], label: str) -> Iterator[_Step]:
    """The steps, one by one."""
    started, remaining = time.monotonic(), iter(steps)
    for done, step in enumerate(remaining, 1):
        yield step
        if time.monotonic() - started > _PATIENCE and sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            yield from tqdm(remaining, desc=label, total=len(steps), initial=done, leave=False)
