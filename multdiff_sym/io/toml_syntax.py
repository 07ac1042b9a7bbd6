"""Parses TOML as people type it, and explains what is wrong with a line that is not valid."""

import re
import tomllib

from ..errors import ProblemError, shown
from .sections import Section
from .tables.numerals import exact_decimal
from .tables.spelling import replace_lookalikes

_STRING = "|".join(
    [
        r'"""(?:\\.|[^\\])*?"{3,5}',
        r"'''.*?'{3,5}",
        r'"(?:\\.|[^"\\\n])*"',
        r"'[^'\n]*'",
    ]
)
_TOKEN = re.compile(
    rf"(?P<string_or_comment>{_STRING}|#[^\n]*)"
    r"|[“„](?P<in_curly_quotes>[^“”\n]*)[”“]"
    r"|(?P<unquoted>[^\"'#“„]+)",
    re.DOTALL,
)


def parse_toml(text: str) -> Section:
    """The document, with every number exact."""
    try:
        return _parse_leniently(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_refusal(str(error), text) from None
    except RecursionError:
        raise ProblemError(
            "the brackets are nested too deeply; a list holds plain numbers"
        ) from None
    except ProblemError:
        raise
    except ValueError:
        # Python converts no whole number of more than 4,300 digits.
        raise ProblemError("a whole number has thousands of digits; rescale the units") from None


def _parse_leniently(text: str) -> Section:
    try:
        return tomllib.loads(text, parse_float=exact_decimal)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(_TOKEN.sub(_corrected, text), parse_float=exact_decimal)


def _corrected(token: re.Match[str]) -> str:
    """Correct what TOML forbids but has one meaning: typographic signs and quotes, .5 and 5."""
    if token["string_or_comment"] is not None:
        return token["string_or_comment"]
    if token["in_curly_quotes"] is not None:
        return f'"{token["in_curly_quotes"]}"'
    text = replace_lookalikes(token["unquoted"])
    text = re.sub(r"(?<![\w.])\.(?=\d)", "0.", text)
    return re.sub(r"(?<=\d)\.(?=[\s,\]}eE]|\Z)", ".0", text)


def _syntax_refusal(complaint: str, text: str) -> ProblemError:
    """The error that quotes the line of which `tomllib` complains, or else the last line."""
    lines = text.rstrip().split("\n")
    place = re.search(r" \(at line (\d+), column \d+\)", complaint)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    cure = _likely_cure(complaint, line)
    return ProblemError(f"line {number}: {shown(line)} is not valid TOML; {cure}")


def _likely_cure(complaint: str, line: str) -> str:
    uncommented = replace_lookalikes(line).partition("#")[0]
    value = uncommented.partition("=")[2].strip()
    if "twice" in complaint or "overwrite" in complaint:
        return "it is given twice, so remove one (each layer begins with its own [[layers]])"
    if "\\" in value:
        cure = "write a path with / in place of \\"
        # In a Japanese code page, the second byte of a character can be that of a backslash.
        return cure if value.isascii() else f"{cure}, and save the file as UTF-8"
    if re.fullmatch(r"[-+]?\d[\d., ']*([eE][-+]?\d+)?", value):
        return (
            "write a number as 1234.5, with a decimal point and no grouping or leading zeros, "
            "and a list as [1, 2]"
        )
    if value and value[0] not in "\"'[{":
        return "write a number without its unit, and put text or a formula in quotes"
    if line.startswith("["):
        return "write a heading as [left] or [[layers]]"
    return "write key = value, close every quote and bracket, and begin a comment with #"
