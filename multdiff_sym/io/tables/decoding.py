"""From bytes to text, in any common encoding and with any line ends.

A byte-order mark decides the encoding. Without one, UTF-8 is tried first and a Windows code page
last. Every code page spells digits and keys in ASCII, so a wrong guess can garble a title but not a
number.
"""

import codecs
import re
import unicodedata
import warnings
from contextlib import suppress
from pathlib import Path

from ...errors import ProblemError

# In bytes. This holds the most rows or layers that `limits` allows, with room to spare.
_LARGEST_FILE = 2**30

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# The first bytes of a ZIP archive, such as .xlsx, and of a compound file, such as .xls.
ARCHIVE_SIGNATURE = b"PK\x03\x04"
COMPOUND_SIGNATURE = b"\xd0\xcf\x11\xe0"

# A text that was copied from Markdown together with its ``` lines.
_CODE_FENCE = re.compile(r"\A(\s*)```\w*(\n.*\n)```\s*\Z", re.DOTALL)


def read_text(path: Path) -> str:
    """The text of a file, with "\\n" for every line end. Each line keeps its number."""
    return text_of_bytes(read_bytes(path), path)


def text_of_bytes(data: bytes, path: Path) -> str:
    """What `read_text` gives for a file with these bytes."""
    if data.startswith((ARCHIVE_SIGNATURE, COMPOUND_SIGNATURE)):
        raise ProblemError(
            "this is a workbook or an archive, not text; save it as CSV or plain text"
        )
    text = _decode(data, path)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # DOS ends a file with Ctrl-Z, and a logger that restarts may leave zeros before its next row.
    text = text.rstrip("\0\x1a")
    text = re.sub(r"(?m)^\0+", "", text)
    text = _CODE_FENCE.sub(r"\1\2", text)
    return unicodedata.normalize("NFC", text)


def read_bytes(path: Path) -> bytes:
    """The bytes of a file, or a refusal that says why there are none."""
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
    return data


def _decode(data: bytes, path: Path) -> str:
    wide_encoding = _wide_encoding(data)
    if wide_encoding is None:
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return _decode_code_page(data, path)
    try:
        return data.decode(wide_encoding)
    except UnicodeDecodeError:
        raise ProblemError(
            "this is not a text file, or it is cut short; save it again as UTF-8"
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or a zero byte in the first character shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:1] == b"\0":
        return "utf-16-be"
    if data[1:2] == b"\0":
        return "utf-16-le"
    return None


def _decode_code_page(data: bytes, path: Path) -> str:
    """Decode as Japanese if that gives kana, and else take what is not UTF-8 as Windows-1252."""
    with suppress(UnicodeDecodeError):
        japanese = data.decode("cp932")
        if re.search("[ぁ-ヶー]{2}", japanese):
            return japanese

    # This turns each byte b that is not UTF-8 into the character 0xDC00 + b.
    escaped = data.decode("utf-8-sig", "surrogateescape")
    # Western words seldom have three accented letters in a row.
    if re.search("[\udc80-\udcff]{3}", escaped):
        warnings.warn(
            f"{path} is in an unknown code page, which may garble its words; save it as UTF-8",
            stacklevel=1,
        )
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return escaped.translate(western)
