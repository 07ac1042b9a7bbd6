"""A value that differs from one species to another, and the names of species.

An argument of a layer, an interface or a face is one value for all species, or a dict by name. A
dict is stored as a `BySpecies`, whose entries have each been checked as that argument is. Such a
*part* of a problem does not know the problem's species, so it is the problem that checks the names.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import sympy as sp

from .. import limits
from ..errors import ProblemError, located, shown
from .frozen_map import FrozenMap
from .functions import function

_Value = TypeVar("_Value")

# What a public argument may be: one value for all species, or a dict by the name of the species.
OneOrEach: TypeAlias = _Value | Mapping[str, _Value]

# The keys of a table of times or positions in a problem file.
TABLE_KEYS = (
    *("times", "positions", "values", "table", "columns", "sheet", "missing", "repeats"),
    *("interpolation", "period", "extend", "time_unit", "origin", "ignore_year"),
)
# No species may be named as a key of a part, since a problem file could not tell the two apart.
RESERVED_NAMES = (
    *TABLE_KEYS,
    *("value", "inflow", "transfer", "ambient", "a", "b", "g", "gradient", "partition"),
    *("thickness", "diffusivity", "conductivity", "capacity", "initial", "decay", "source"),
    *("velocity", "traps", "capture", "release", "blocks", "size", "surface", "geometry"),
    *("species", "reactions", "reactant", "product", "rate", "stoichiometry"),
)


class BySpecies(FrozenMap[Any]):
    """An immutable map from the name of a species to its value. It equals the same dict."""


def read_each(given: object, read: Callable[..., Any], *arguments: object, **options: Any) -> Any:
    """Return `read(given, ...)`. A dict is read entry by entry, and gives a `BySpecies`."""
    # Most arguments are floats, which are much quicker to recognise than a mapping.
    if type(given) is float or not isinstance(given, Mapping):
        return read(given, *arguments, **options)
    values = {}
    for key, value in given.items():
        name = species_name(key)
        with located(f"species {name}"):
            values[name] = read(value, *arguments, **options)
    return BySpecies(values)


def read_functions(
    given: object, name: str, variables: tuple[sp.Symbol, ...], breakpoints: object
) -> Any:
    """Return a `function`, or one for each species. The breakpoints go with every callable."""
    if breakpoints is None or not isinstance(given, Mapping):
        return read_each(given, function, name, variables, breakpoints)
    if not any(map(_is_callable, given.values())):
        raise ProblemError(f"{name}: breakpoints go with a callable only; leave them out")

    def read(value: object) -> object:
        return function(value, name, variables, breakpoints if _is_callable(value) else None)

    return read_each(given, read)


def _is_callable(value: object) -> bool:
    return callable(value) and not isinstance(value, sp.Basic)


def value_for(stored: object, name: str, default: object = None) -> Any:
    """Return the value that a stored argument has for one species."""
    if type(stored) is BySpecies:
        return stored._values.get(name, default)
    return stored


def is_by_species(part: object) -> bool:
    """Whether a face or an interface differs from one species to another."""
    if type(part) is BySpecies:
        return True
    return BySpecies in map(type, getattr(part, "__dict__", {}).values())


def species_name(given: object) -> str:
    """Return the name of a species, which may be any text that fits in a cell of a table."""
    if not isinstance(given, str):
        raise ProblemError(
            f"the name of a species must be text, got {shown(given)}; put it in quotes"
        )
    if not given or given != given.strip() or not given.isprintable():
        raise ProblemError(
            f"{given!r} cannot name a species; give text on one line, with no space at either end"
        )
    return str(given)


def species_names(given: object) -> tuple[str, ...]:
    """Return the checked argument `species` of a problem."""
    with located("species"):
        # A set has no order, and the order is that of the results.
        if not isinstance(given, Iterable) or isinstance(given, str | Mapping | set | frozenset):
            raise ProblemError(f'expected a list of names, as in ["A", "B"], got {shown(given)}')
        names = tuple(map(species_name, given))
        if len(names) > limits.SPECIES:
            raise ProblemError(
                f"a problem may have {limits.SPECIES} species, got {len(names):,}; "
                "solve those that do not react with each other separately"
            )
        for index, name in enumerate(names):
            if name in RESERVED_NAMES:
                raise ProblemError(
                    f"{name!r} is also a key of a problem file; "
                    f"choose another name, such as {name.capitalize()!r}"
                )
            if name in names[:index]:
                raise ProblemError(f"{name!r} is listed twice; remove or rename one")
    return names
