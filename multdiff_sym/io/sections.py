"""Checks the keys of a problem file's sections, and the values that are words or counts.

TOML calls a section a table. Here that word is kept for tabulated data.
"""

from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeAlias

from ..errors import ProblemError, shown, suggestion
from ..model.numbers import NO_NAMES, Known, number, whole
from .tables.spelling import normalized

# The values are whatever the user wrote. The classes of the model check them.
Section: TypeAlias = dict[str, Any]

# The version of the file formats, which problem files and results both state as `format`.
FORMAT = 1

TOP_KEYS = (
    "format",
    "title",
    "geometry",
    "start",
    "parameters",
    "units",
    "left",
    "right",
    "layers",
    "interfaces",
    "output",
    "readings",
    "species",
    "reactions",
)

# What people write for a key, where a search for similar spellings would not find it.
_SYNONYMS = {
    "inflow": ("flux", "heat_flux", "neumann", "insulated", "q"),
    "value": ("temperature", "concentration", "dirichlet", "u"),
    "transfer": ("h", "htc", "conductance"),
    "thickness": ("length", "width"),
    "diffusivity": ("d", "alpha"),
    "conductivity": ("k", "gamma", "γ"),
    "velocity": ("v", "speed", "advection", "drift"),
    "capacity": ("porosity", "retardation", "solubility"),
    "partition": ("theta", "θ"),
    "reactant": ("from", "parent"),
    "product": ("to", "daughter"),
    "rate": ("k", "lambda", "λ"),
    "stoichiometry": ("yield", "branching", "fraction"),
    "positions": ("x",),
    "times": ("t",),
    "t": ("time", "times"),
    "x": ("position", "positions", "r"),
    "values": ("u",),
    "table": ("file", "csv", "path"),
    "time_unit": ("unit", "units"),
    "from": ("start",),
    "to": ("end", "stop"),
    "count": ("n", "num"),
}
# Quantities that are no other name for a key, but must be converted. Each has its cure, by the key
# that it goes into.
_CONVERSIONS = {
    "half_life": {
        "rate": 'give rate = "log(2)/T" for the half-life T',
        "decay": 'give decay = "log(2)/T" for the half-life T',
    },
    "retardation": {
        "capacity": "multiply the capacity by it, and divide the diffusivity and the velocity by it"
    },
}


def read_section(given: object, known: Collection[str], required: Collection[str] = ()) -> Section:
    """The section with its keys spelled as in `known`. Any other key is refused."""
    if not isinstance(given, dict):
        raise ProblemError(f"expected keys such as {next(iter(known))} = ..., got {shown(given)}")
    section: Section = {}
    for written, value in given.items():
        key = normalized(written)
        if key not in known:
            raise ProblemError(f"unknown key {shown(written)}; {_cure_for_key(key, known)}")
        if key in section:
            raise ProblemError(f"{key} is given twice, once as {shown(written)}; remove one")
        section[key] = value
    require_keys(section, required)
    return section


def require_keys(section: Section, required: Collection[str]) -> None:
    """Refuse a section that lacks one of these keys."""
    for key in required:
        if key not in section:
            raise ProblemError(f"{key} is missing; add {key} = ...")


def resembles_a_key(written: str, known: Collection[str]) -> bool:
    """Whether a word is spelt much like a `known` key, or is what people write for one."""
    word = normalized(written)
    is_synonym = any(word in _SYNONYMS.get(key, ()) for key in known)
    return is_synonym or bool(get_close_matches(word, known))


def _cure_for_key(key: str, known: Collection[str]) -> str:
    for meant, cure in _CONVERSIONS.get(key, {}).items():
        if meant in known:
            return cure
    for meant, synonyms in _SYNONYMS.items():
        if meant in known and key in synonyms:
            return f"did you mean '{meant}'?"
    if key in TOP_KEYS:
        return "move it to the top of the file, above the first [heading]"
    return suggestion(key, known)


def read_word(value: object, name: str, known: Collection[str]) -> str:
    """One of the `known` words, in any letter case."""
    word = normalized(str(value))
    if word not in known:
        raise ProblemError(f"unknown {name} {shown(value)}; {suggestion(word, known)}")
    return word


def read_count(
    value: object, name: str, lowest: int, highest: int, parameters: Known = NO_NAMES
) -> int:
    """A whole number within its limits, which may be written as 21.0 or as a formula."""
    if isinstance(value, str | float | Decimal):
        evaluated = number(value, name, parameters)
        # A larger float is out of range anyway, and is better quoted as it was written.
        if isinstance(evaluated, float) and evaluated.is_integer() and abs(evaluated) < 1e15:
            value = int(evaluated)
    return whole(value, name, lowest, highest)
