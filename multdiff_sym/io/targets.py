"""Files that the command writes: whole or not at all, and never over an input."""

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
    """A draft beside the path, which takes its place if the block ends well. A bad path is refused on entry."""
    if path.suffix.lower() not in suffixes:
        raise ProblemError(
            f"{path}: cannot tell the format; end the name in one of {', '.join(suffixes)}"
        )
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".multdiff-{secrets.token_hex(6)}")
    try:
        if target.exists():
            if any(target.samefile(source) for source in inputs):
                raise ProblemError(f"{path}: this is an input of the problem; choose another name")
            if not target.is_file() or not os.access(target, os.W_OK):
                raise ProblemError(
                    f"{path}: this is not a file that may be replaced; choose another name"
                )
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
