"""The tables of a problem file."""

from collections.abc import Callable
from pathlib import Path

from ..model.table import INTERPOLATIONS, Table
from .sections import section, word


def table(given: object, axis: str, find: Callable[[str], Path]) -> Table:
    """The table under a key."""
    keys = section(given, (axis, "values", "interpolation", "period"), required=(axis, "values"))
    interpolation = word(keys.get("interpolation", "linear"), "interpolation", INTERPOLATIONS)
    return Table(keys[axis], keys["values"], interpolation, keys.get("period"))
