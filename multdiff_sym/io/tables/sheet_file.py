"""Opens a file of either format, delimited text or a workbook, as a sheet."""

from pathlib import Path

from ...errors import ProblemError
from .decoding import read_text
from .delimited import sheet_of_text
from .sheet import Sheet


def read_sheet(path: Path, which: str | int | None = None) -> Sheet:
    """The rows of a file. `which` is a workbook's sheet, by its name or its number from 1."""
    if which is not None:
        raise ProblemError("this is text, which has no sheets; leave out sheet")
    return sheet_of_text(read_text(path), str(path))
