"""Text as people save it: any common encoding and line end, and the characters that word processors put in."""

import codecs
import os
import re
import unicodedata
import warnings
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path

from ..errors import ProblemError, shown

_LARGEST_FILE = 2**30  # bytes: the most rows or layers that the limits allow, with room to spare
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FENCED = re.compile(r"\A(\s*)```\w*(\n.*\n)```\s*\Z", re.DOTALL)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–‑", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)


def read_text(path: Path) -> str:
    """The file's text, with "\\n" for every line end."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except FileNotFoundError:
        raise ProblemError("no such file; check the name and the folder") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise ProblemError(
            f"cannot be read ({reason.lower()}); give a readable text file"
        ) from None
    if len(data) > _LARGEST_FILE:
        raise ProblemError("a file may have 1 GiB; thin it out")
    if data.startswith(_WORKBOOKS):
        raise ProblemError(
            "this is a workbook or an archive, not text; save it as CSV or plain text"
        )
    text = _decoded(data, path).replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    if "\0" in text:  # a logger that restarts may leave zeros before its next row
        text = re.sub(r"(?m)^\0+", "", text)
    return unicodedata.normalize("NFC", _FENCED.sub(r"\1\2", text))


def on_disk(path: Path) -> Path:
    """The path as the disk spells it: an accent may be part of its letter or, as macOS writes it, follow it."""
    if str(path).isascii() or os.path.lexists(path):
        return path
    folder, name = on_disk(path.parent), unicodedata.normalize("NFC", path.name)
    with suppress(OSError, ValueError):
        for entry in sorted(folder.iterdir()):
            if unicodedata.normalize("NFC", entry.name) == name:
                return entry
    return folder / path.name


def _decoded(data: bytes, path: Path) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if not marked and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(marked or "utf-8-sig")
    except UnicodeDecodeError:
        if marked:
            raise ProblemError(
                "this is not a text file, or it is cut short; save it again as UTF-8"
            ) from None
    return _from_code_page(data, path)


def _from_code_page(data: bytes, path: Path) -> str:
    """Every code page spells digits and keys in ASCII, so a wrong guess can garble a title but not a number.

    Japanese is known by its kana. Otherwise the bytes that are not UTF-8 are taken as Windows-1252.
    """
    with suppress(UnicodeDecodeError):
        if re.search("[ぁ-ヶー]{2}", japanese := data.decode("cp932")):
            return japanese
    text = data.decode("utf-8-sig", "surrogateescape")
    if re.search("[\udc80-\udcff]{3}", text):  # Western words seldom have three accents in a row
        warnings.warn(
            f"{path} is in an unknown code page, which may garble its words; save it as UTF-8",
            stacklevel=1,
        )
    return text.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
    )


def plain(text: str) -> str:
    """The text with typographic minus signs, spaces and full-width characters as ASCII."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def folded(name: str) -> str:
    """A key or a column's name in the form in which it is compared."""
    return re.sub(r"[\s_-]+", "_", plain(name).strip().casefold())


def exact(numeral: str) -> float | Decimal:
    """A decimal numeral without loss: as the float that prints as it where there is one, which is much quicker."""
    rounded = float(numeral)
    if repr(rounded) == numeral or (len(numeral) <= 15 and 1e-300 < abs(rounded) < 1e300):
        return rounded
    try:
        decimal = Decimal(numeral)
    except InvalidOperation:
        raise ProblemError(
            f"{shown(numeral)} is outside 1e-300 to 1e300 in size; rescale the units"
        ) from None
    return rounded if decimal == Decimal(repr(rounded)) else decimal
