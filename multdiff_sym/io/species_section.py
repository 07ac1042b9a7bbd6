"""Tells a section by species, such as `{ A = 1, B = 2 }`, from one with keys of its own.

Both are tables in TOML. A table of times or positions, a face and a trap have keys of their own.
No species may be named as one of those keys, so a section is by species if it names any. Names are
matched exactly, and before the keys, which may be in any letter case.
"""

from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches
from typing import Any

from ..errors import ProblemError, located
from ..model.species_checks import check_known
from .sections import Section, resembles_a_key
from .tables.spelling import normalized


def one_or_each(
    given: object, read: Callable[[Any], object], keys: Collection[str], species: Sequence[str]
) -> Any:
    """Read one value, which may be a section with these `keys`, or a dict of one for each name."""
    if not isinstance(given, dict):
        return read(given)
    if not species:
        return _read_without_species(given, read, keys)
    if not _is_by_species(given, keys, species):
        return read(given)
    values = {}
    for name, value in given.items():
        if name in keys:
            raise ProblemError(
                f"the key {name} stands beside the name of a species; "
                "give keys for all species, or put them under each name"
            )
        check_known(name, species)
        with located(f"species {name}"):
            values[name] = read(value)
    return values


def _is_by_species(given: Section, keys: Collection[str], species: Sequence[str]) -> bool:
    if any(name in species for name in given):
        return True
    if any(normalized(name) in keys for name in given):
        return False
    # Something is misspelt, and the refusal should suggest what it is most like.
    lower_case = [name.lower() for name in species]
    if any(get_close_matches(name.lower(), lower_case) for name in given):
        return True
    return not any(resembles_a_key(name, keys) for name in given)


def _read_without_species(
    given: Section, read: Callable[[Any], object], keys: Collection[str]
) -> object:
    """Read a section. If it is refused and has none of its keys, `species` may be missing."""
    try:
        return read(given)
    except ProblemError as error:
        # The names A and B are also the keys a and b of a face, but those hold no sections.
        holds_sections = all(isinstance(value, dict) for value in given.values())
        written = given if holds_sections else map(normalized, given)
        if not given or any(key in keys for key in written):
            raise
        raise ProblemError(
            f"{error} (if {next(iter(given))} is a species, "
            "list it in species = [...] at the top of the file)"
        ) from None
