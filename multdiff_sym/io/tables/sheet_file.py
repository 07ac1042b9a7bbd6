"""Opens a file of either format, delimited text or a workbook, as a sheet.

The format is told from the first bytes, since loggers also give the name .xls to plain text.
"""

from pathlib import Path

from ...errors import ProblemError, shown
from .decoding import ARCHIVE_SIGNATURE, COMPOUND_SIGNATURE, read_bytes, text_of_bytes
from .delimited import sheet_of_text
from .sheet import Sheet
from .workbook import sheet_of_workbook


def read_sheet(path: Path, which: object = None) -> Sheet:
    """The rows of a file. `which` is a workbook's sheet, by its name or its number from 1."""
    if isinstance(which, bool) or not isinstance(which, str | int | None):
        raise ProblemError(f"sheet must be a name or a number from 1, got {shown(which)}")
    data = read_bytes(path)
    if data.startswith(ARCHIVE_SIGNATURE):
        return sheet_of_workbook(data, str(path), which)
    if data.startswith(COMPOUND_SIGNATURE):
        raise ProblemError(
            "this is an old .xls workbook, or one with a password; "
            "save it as .xlsx without a password, or as CSV"
        )
    if which is not None:
        raise ProblemError("this is text, which has no sheets; leave out sheet")
    return sheet_of_text(text_of_bytes(data, path), str(path))
