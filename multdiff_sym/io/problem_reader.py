"""Builds a `Problem` from the sections of a problem file, which `problem_file` has parsed.

The keys of a section are the arguments of the class that it states, such as `Layer` or `Trap`. Only
the keys are checked here, and the classes check the values. A *store* is a trap or a block.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Literal, TypeVar

from ..errors import ProblemError, located
from ..model.by_species import TABLE_KEYS, species_names
from ..model.faces import Convective, Dirichlet, Face, Gradient, Inflow, Robin
from ..model.grading import PROPERTIES
from ..model.interface import Interface
from ..model.layer import STORE_CLASSES, Layer
from ..model.parameters import Parameters
from ..model.problem import GEOMETRIES, Problem
from ..model.reaction import Reaction
from ..model.units import UNIT_KEYS
from .sections import Section, read_section, read_word, require_keys
from .species_section import one_or_each
from .tables.spelling import normalized

# The keys of each condition on a face. All of them are required.
_FACES: dict[tuple[str, ...], Callable[..., Face]] = {
    ("value",): Dirichlet,
    ("inflow",): Inflow,
    ("transfer", "ambient"): Convective,
    ("a", "b", "g"): Robin,
    ("gradient",): Gradient,
}
_FACE_KEYS = tuple(chain.from_iterable(_FACES))
_INTERFACE_KEYS = ("partition", "transfer")

# The keys that may hold a table, and what that table is a function of.
_TABLE_AXES: dict[str, Literal["times", "positions"]] = {
    "value": "times",
    "inflow": "times",
    "ambient": "times",
    "g": "times",
    "gradient": "times",
    "source": "times",
    "initial": "positions",
    "rate": "positions",
    **dict.fromkeys(PROPERTIES, "positions"),
}

_Item = TypeVar("_Item")


class ProblemReader:
    """Reads the problem in one document.

    Parameters
    ----------
    document
        The top level of the file.
    locate_input
        Gives the path of a table from its name in the file.
    note_origin
        Is told the date of t = 0 in each table of dates.
    """

    def __init__(
        self,
        document: Section,
        locate_input: Callable[[str], Path],
        note_origin: Callable[[str | None], None],
    ) -> None:
        self._document = document
        self._locate_input = locate_input
        self._note_origin = note_origin
        self._species = species_names(document.get("species", []))

    def problem(self, parameters: Parameters) -> Problem:
        """The problem, with these parameters."""
        document = self._document
        return Problem(
            _read_each(document["layers"], "layer", self._read_layer),
            interfaces=_read_each(document.get("interfaces", []), "interface", _read_interface),
            left=self._read_face(document, "left"),
            right=self._read_face(document, "right"),
            geometry=read_word(document.get("geometry", "slab"), "geometry", GEOMETRIES),
            start=document.get("start", 0),
            title=document.get("title", ""),
            parameters=parameters,
            units=_read_units(document.get("units", {})),
            species=self._species,
            reactions=_read_each(document.get("reactions", []), "reaction", self._read_reaction),
        )

    def _read_layer(self, given: object) -> Layer:
        arguments = self._with_tables(_read_arguments(Layer, given))
        diffusivity = arguments["diffusivity"]
        is_zero = diffusivity == 0 and not isinstance(diffusivity, bool)
        if self._species and is_zero:
            # A layer accepts a diffusivity of 0 only where it can see that there are species.
            arguments["diffusivity"] = dict.fromkeys(self._species, 0)
        for key, store_class in STORE_CLASSES.items():
            if key in arguments:
                arguments[key] = self._read_stores(arguments[key], key, store_class)
        if "reactions" in arguments:
            sections = arguments["reactions"]
            arguments["reactions"] = _read_each(sections, "reaction", self._read_reaction)
        return Layer(**arguments)

    def _read_stores(self, given: object, key: str, store_class: type) -> object:
        """The "traps" or the "blocks" of a layer: a list, or a list for each species."""
        read_one = partial(_read_store, store_class)
        read_list = partial(_read_each, name=key.removesuffix("s"), read=read_one)
        if not isinstance(given, dict):
            return read_list(given)
        known, _ = _keys_of(store_class)
        with located(key):
            return one_or_each(given, read_list, known, self._species)

    def _read_reaction(self, given: object) -> Reaction:
        known, _ = _keys_of(Reaction)
        section = read_section(given, known, required=("reactant", "rate"))
        with located("rate"):
            section["rate"] = self._read_table("rate", section["rate"])
        # `Reaction` refuses a missing product, and says what to give in its place.
        section.setdefault("product", None)
        return Reaction(**section)

    def _read_face(self, document: Section, side: str) -> Face | dict[str, Face] | None:
        with located(side):
            given = document.get(side, {})
            face = one_or_each(given, self._read_condition, _FACE_KEYS, self._species)
        if not isinstance(face, dict):
            return face
        # An empty section states no condition.
        return {name: each for name, each in face.items() if each is not None} or None

    def _read_condition(self, given: object) -> Face | None:
        section = read_section(given, _FACE_KEYS)
        if not section:
            return None
        required = _keys_of_condition(section)
        require_keys(section, required)
        face_class = _FACES[required]
        return face_class(**self._with_tables(section))

    def _with_tables(self, section: Section) -> Section:
        """The section, with a `Table` in place of each value that states one."""
        result = dict(section)
        for key, value in section.items():
            if key in _TABLE_AXES and isinstance(value, dict):
                with located(key):
                    read = partial(self._read_table, key)
                    result[key] = one_or_each(value, read, TABLE_KEYS, self._species)
        return result

    def _read_table(self, key: str, given: object) -> object:
        """The `Table` that a section states. Any other value is returned as it is."""
        if not isinstance(given, dict):
            return given
        # Imported here, so that a problem without tables does not wait for their reader.
        from .table_section import table_of_section

        if key in (*PROPERTIES, "rate") and "times" in map(normalized, given):
            raise ProblemError(
                "a property of a layer may vary only with x; give positions, not times"
            )
        return table_of_section(given, _TABLE_AXES[key], self._locate_input, self._note_origin)


def _keys_of_condition(section: Section) -> tuple[str, ...]:
    """All the keys of the one condition that a face's section states, as `_FACES` lists them."""
    first, *others = [key for key in _FACE_KEYS if key in section]
    condition_keys = next(keys for keys in _FACES if first in keys)
    for key in others:
        if key not in condition_keys:
            raise ProblemError(f"{first} and {key} are two conditions on one face; remove one")
    return condition_keys


def _read_store(store_class: type[_Item], given: object) -> _Item:
    return store_class(**_read_arguments(store_class, given))


def _read_arguments(model_class: type, given: object) -> Section:
    """A section whose keys are the arguments of a class of the model."""
    known, required = _keys_of(model_class)
    return read_section(given, known, required=required)


@cache
def _keys_of(model_class: type) -> tuple[list[str], list[str]]:
    """All the keys, and those that are required. A file has no callable, and so no breakpoints."""
    arguments = inspect.signature(model_class).parameters.values()
    public = [each.name for each in arguments if not each.name.startswith("_")]
    known = [name for name in public if name != "breakpoints"]
    required = [each.name for each in arguments if each.default is inspect.Parameter.empty]
    return known, required


def _read_interface(given: object) -> Interface:
    return Interface(**read_section(given, _INTERFACE_KEYS))


def _read_units(given: object) -> Section:
    with located("units"):
        return read_section(given, UNIT_KEYS)


def _read_each(given: object, name: str, read: Callable[[object], _Item]) -> list[_Item]:
    """Read a list of sections, or a single one. A refusal gets the `name` and number in front."""
    sections = given if isinstance(given, list) else [given]
    items = []
    for index, section in enumerate(sections, 1):
        with located(f"{name} {index}"):
            items.append(read(section))
    return items
