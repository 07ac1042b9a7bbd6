"""Compares names as people type them: in any letter case, and with or without a unit."""

import re
from collections.abc import Sequence

# Unicode has a full-width form of each visible ASCII character, at this distance from it.
_FULL_WIDTH_OFFSET = ord("\N{FULLWIDTH EXCLAMATION MARK}") - ord("!")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–‑", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
    | {chr(code + _FULL_WIDTH_OFFSET): chr(code) for code in range(ord("!"), ord("~") + 1)}
)

# The end of "time (s)", "time [s]" or "time/s".
_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|/.*)$")


def replace_lookalikes(text: str) -> str:
    """The text with typographic minus signs, spaces and full-width characters as ASCII."""
    return text.translate(_LOOKALIKES)


def as_cell(value: object) -> str:
    """A value from a problem file or an option, in the form that a file's cell would have."""
    return replace_lookalikes(str(value)).strip()


def normalized(name: str) -> str:
    """A name in the form in which it is compared: "Time-Unit" becomes "time_unit"."""
    return re.sub(r"[\s_-]+", "_", as_cell(name).casefold())


def without_unit(name: str) -> str:
    """A column's name as it is written, up to its unit."""
    return _UNIT.sub("", name)


def stem(name: str) -> str:
    """A column's normalized name without its unit: "Time (s)" becomes "time"."""
    return normalized(without_unit(name))


def find_name(names: Sequence[str], spellings: Sequence[str]) -> list[int]:
    """The indices of the names that match one of the spellings best.

    Best is the first spelling in its own letter case, so that "t" and "T" can be told apart. Next
    comes any spelling in any case, then one that is followed by a unit, and last one that is
    followed by a comma and a remark, as in "Temp, °C (sensor 1)".
    """
    exact = [i for i, name in enumerate(names) if spellings[0] in (name, without_unit(name))]
    if exact:
        return exact
    wanted = {normalized(spelling) for spelling in spellings}
    in_any_case = [i for i, name in enumerate(names) if normalized(name) in wanted]
    if in_any_case:
        return in_any_case
    with_unit = [i for i, name in enumerate(names) if stem(name) in wanted]
    if with_unit:
        return with_unit
    before_comma = [name.partition(", ")[0] for name in names]
    return [] if before_comma == list(names) else find_name(before_comma, spellings)
