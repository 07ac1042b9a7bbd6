"""TOML as people type it, and its tables with their keys checked."""

import re
import tomllib
from collections.abc import Collection
from decimal import Decimal
from typing import Any, TypeAlias

from ..errors import ProblemError, shown, suggestion
from ..model.numbers import NO_NAMES, Known, number, whole
from .text import exact, folded, plain

Section: TypeAlias = dict[str, Any]

TOP_KEYS = (
    "format",
    "title",
    "geometry",
    "start",
    "parameters",
    "left",
    "right",
    "layers",
    "interfaces",
    "output",
)
# What people write for a key when the likeness of the spelling would not find it.
_MEANT = {
    "inflow": "flux heat_flux neumann insulated q",
    "value": "temperature concentration dirichlet u",
    "transfer": "h htc conductance",
    "thickness": "length width",
    "diffusivity": "d alpha",
    "conductivity": "k gamma γ",
    "velocity": "v speed advection drift",
    "capacity": "porosity retardation solubility",
    "partition": "theta θ",
    "positions": "x",
    "times": "t",
    "table": "file csv path",
    "from": "start",
    "to": "end stop",
    "count": "n num",
}
_STRING = r'"""(?:\\.|[^\\])*?"{3,5}' + r"|'''.*?'{3,5}" + r'|"(?:\\.|[^"\\\n])*"' + r"|'[^'\n]*'"
_TOKEN = re.compile(rf"({_STRING}|#[^\n]*)|[“„]([^“”\n]*)[”“]|([^\"'#“„]+)", re.DOTALL)


def parse(text: str) -> Section:
    """The document, with every number exact."""
    try:
        try:
            return tomllib.loads(text, parse_float=exact)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_TOKEN.sub(_mended, text), parse_float=exact)
    except tomllib.TOMLDecodeError as error:
        raise ProblemError(_explained(str(error), text.rstrip().split("\n"))) from None
    except RecursionError:
        raise ProblemError(
            "the brackets are nested too deeply; a list holds plain numbers"
        ) from None
    except ProblemError:
        raise
    except ValueError:
        raise ProblemError("a whole number has thousands of digits; rescale the units") from None


def _mended(token: re.Match[str]) -> str:
    """Mend what TOML forbids but has one meaning: typographic signs and quotes, and the numerals .5 and 5."""
    kept, curly, bare = token.groups()
    if bare is None:
        return kept or f'"{curly}"'
    bare = re.sub(r"(?<![\w.])\.(?=\d)", "0.", plain(bare))
    return re.sub(r"(?<=\d)\.(?=[\s,\]}eE]|\Z)", ".0", bare)


def _explained(complaint: str, lines: list[str]) -> str:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", complaint)
    row = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line = lines[row - 1].strip()
    written = plain(line).partition("#")[0].partition("=")[2].strip()
    if "twice" in complaint or "overwrite" in complaint:
        cure = "it is given twice, so remove one (each layer begins with its own [[layers]])"
    elif "\\" in written:
        cure = "write a path with / in place of \\" + ", and save the file as UTF-8" * (
            not written.isascii()
        )
    elif re.fullmatch(r"[-+]?\d[\d., ']*([eE][-+]?\d+)?", written):
        cure = "write a number as 1234.5, with a decimal point and no grouping or leading zeros, and a list as [1, 2]"
    elif written and written[0] not in "\"'[{":
        cure = "write a number without its unit, and put text or a formula in quotes"
    elif line.startswith("["):
        cure = "write a heading as [left] or [[layers]]"
    else:
        cure = "write key = value, close every quote and bracket, and begin a comment with #"
    return f"line {row}: {shown(line)} is not valid TOML; {cure}"


def section(given: object, known: Collection[str], required: Collection[str] = ()) -> Section:
    """A TOML table under the known spellings of its keys."""
    if not isinstance(given, dict):
        raise ProblemError(f"expected keys such as {next(iter(known))} = ..., got {shown(given)}")
    found: Section = {}
    for written, value in given.items():
        key = written if written in known else folded(written)
        if key not in known:
            raise ProblemError(f"unknown key {shown(written)}; {_cure(key, known)}")
        if key in found:
            raise ProblemError(f"{key} is given twice, once as {shown(written)}; remove one")
        found[key] = value
    for key in required:
        if key not in found:
            raise ProblemError(f"{key} is missing; add {key} = ...")
    return found


def _cure(key: str, known: Collection[str]) -> str:
    for meant, words in _MEANT.items():
        if meant in known and key in words.split():
            return f"did you mean '{meant}'?"
    if key in TOP_KEYS:
        return "move it to the top of the file, above the first [heading]"
    return suggestion(key, known)


def word(value: object, name: str, known: Collection[str]) -> str:
    """One of a few words, in any letter case."""
    if (chosen := folded(str(value))) not in known:
        raise ProblemError(f"unknown {name} {shown(value)}; {suggestion(chosen, known)}")
    return chosen


def count(value: object, name: str, lowest: int, highest: int, known: Known = NO_NAMES) -> int:
    """A whole number within its limits, also when it is written as 21.0 or in quotes."""
    if isinstance(value, str | float | Decimal):
        read = number(value, name, known)
        value = (
            int(read)
            if isinstance(read, float) and read.is_integer() and abs(read) < 1e15
            else value
        )
    return whole(value, name, lowest, highest)
