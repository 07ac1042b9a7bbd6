"""The names of columns, which match in any letter case and with or without their units."""

import re
from collections.abc import Sequence

from .text import folded

_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|/.*)$")


def unitless(name: str) -> str:
    """A column's name as written, without its unit."""
    return _UNIT.sub("", name)


def bare(name: str) -> str:
    """A column's name without its unit, in the form in which it is compared."""
    return folded(unitless(name))


def matches(names: Sequence[str], spellings: Sequence[str]) -> list[int]:
    """The places of a name: as first spelled, or else in any spelling and letter case, or else followed by a unit."""
    wanted = {folded(spelling) for spelling in spellings}
    return (
        [i for i, name in enumerate(names) if spellings[0] in (name, unitless(name))]
        or [i for i, name in enumerate(names) if folded(name) in wanted]
        or [i for i, name in enumerate(names) if bare(name) in wanted]
    )
