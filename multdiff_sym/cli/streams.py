"""Prints data to stdout. Warnings and refusals go to stderr, so that stdout can be piped."""

import os
import shutil
import sys
from collections.abc import Iterable
from enum import IntEnum

from ..errors import ProblemError


class ExitStatus(IntEnum):
    """The ways in which the command can end."""

    SUCCESS = 0
    INACCURATE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130  # A shell reports SIGINT so.
    PIPE_CLOSED = 141  # A shell reports SIGPIPE so.


def terminal_width() -> int | None:
    """The columns of the terminal that stdout is, or None if it is a pipe or a file."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def print_data(blocks: Iterable[str]) -> None:
    """Print in UTF-8, so that a redirected example or formula is the same file on every system.

    A terminal gets its own encoding, with "?" for a character that it lacks.
    """
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    try:
        for block in blocks:
            sys.stdout.buffer.write(block.encode(encoding, errors="replace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        discard_output()
        if isinstance(error, BrokenPipeError):
            sys.exit(ExitStatus.PIPE_CLOSED)
        reason = str(error.strerror).lower()
        raise ProblemError(f"cannot print ({reason}); send the output elsewhere") from None


def discard_output() -> None:
    """Give up on stdout. Python flushes it as it exits, and would report its failure again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
