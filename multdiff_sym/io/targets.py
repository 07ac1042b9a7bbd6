"""Writes a file atomically: whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import ProblemError


@contextmanager
def replacing(
    path: Path, suffixes: Collection[str], inputs: Collection[Path]
) -> Iterator[IO[bytes]]:
    """Open a draft beside the path, which takes the path's place if the block ends without error.

    The path must end in one of the `suffixes`, and be none of the `inputs`. It is checked on entry,
    so that a wrong path is refused before any long computation in the block.
    """
    if path.suffix.lower() not in suffixes:
        raise ProblemError(
            f"{path}: cannot tell the format; end the name in one of {', '.join(suffixes)}"
        )
    # Replace the file that a symbolic link points to, and not the link.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".multdiff-{secrets.token_hex(6)}")
    try:
        if target.exists():
            _check_may_be_replaced(path, target, inputs)
        file = draft.open("xb")
        try:
            with file:
                yield file
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = str(error.strerror or error).lower()
        raise ProblemError(
            f"{path}: cannot be written ({reason}); choose a folder that exists and has room"
        ) from None


def _check_may_be_replaced(path: Path, target: Path, inputs: Collection[Path]) -> None:
    # A file of readings that the command does not open need not exist.
    if any(os.path.exists(source) and target.samefile(source) for source in inputs):
        raise ProblemError(f"{path}: this is an input of the problem; choose another name")
    if not target.is_file() or not os.access(target, os.W_OK):
        raise ProblemError(f"{path}: this is not a file that may be replaced; choose another name")
