"""Data goes to stdout, and all else to stderr."""

import os
import sys
from collections.abc import Iterable

from ..errors import ProblemError

_PIPE_CLOSED = 141  # as a shell reports SIGPIPE


def print_data(blocks: Iterable[str]) -> None:
    """Always UTF-8, so that a redirected example or formula is the same file on every system."""
    try:
        for block in blocks:
            sys.stdout.buffer.write(block.encode(errors="replace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # or Python tries again on its way out
        if isinstance(error, BrokenPipeError):
            sys.exit(_PIPE_CLOSED)
        raise ProblemError(
            f"cannot print ({str(error.strerror).lower()}); send the output elsewhere"
        ) from None
