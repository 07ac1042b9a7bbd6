"""Reads a problem from a TOML file. Nothing in a file is ever executed."""

import inspect
import os
import unicodedata
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

from .. import limits
from ..errors import ProblemError, located, shown
from ..model.by_species import TABLE_KEYS, species_names
from ..model.faces import Convective, Dirichlet, Face, Gradient, Inflow, Robin
from ..model.grading import PROPERTIES
from ..model.layer import STORE_CLASSES, Layer
from ..model.parameters import Parameters
from ..model.problem import GEOMETRIES, Interface, Problem, names_used
from ..model.reaction import Reaction
from ..model.units import UNIT_KEYS
from ..threads import exclusively
from .output_section import Output, names_in_text, read_output
from .sections import FORMAT, TOP_KEYS, Section, read_count, read_section, read_word, require_keys
from .species_section import one_or_each
from .tables.decoding import read_text
from .tables.spelling import normalized
from .toml_syntax import parse_toml

if TYPE_CHECKING:
    from .readings_section import DataSource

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


@exclusively
def load(path: str | os.PathLike[str]) -> Problem:
    """Read the problem that a TOML file states.

    Parameters
    ----------
    path
        The problem file. The paths of tables in it are relative to its folder. Its [output]
        section is not read, and nor are the files of its [[readings]]: see `load_readings`.

    Returns
    -------
    Problem
        The problem, with every number exactly as it is written.

    Raises
    ------
    ProblemError
        If the file or one of its tables cannot be read, or states no valid problem. The message
        names the file, the place in it and the cure.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from multdiff_sym import Dirichlet, load
    >>> text = '''
    ... left = { value = 20 }
    ... right = { inflow = 0 }
    ... layers = [{ thickness = 0.1, diffusivity = 5e-7 }]
    ... '''
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "wall.toml")
    ...     _ = path.write_text(text)
    ...     problem = load(path)
    >>> problem.layers[0].thickness
    0.1
    >>> problem.left == Dirichlet(20)
    True
    """
    return ProblemFile(Path(path)).problem


class ProblemFile:
    """A problem file, read and checked.

    Parameters
    ----------
    path
        The file.
    settings
        Values for some parameters, as `--set` gives them, in place of those in the file.
    also_used
        The names in the command's options. A parameter among them is not unused.

    Attributes
    ----------
    problem
        The problem that the file states.
    readings
        Its [[readings]], whose files have not been opened.
    inputs
        The file itself and all the files that it names, none of which may be overwritten.
    settings
        As they were given.
    origins
        For each table of dates, the date of t = 0, or None if that is in no particular year.
    """

    def __init__(
        self, path: Path, settings: Mapping[str, str] | None = None, also_used: Collection[str] = ()
    ) -> None:
        self.path = path
        self.inputs = [path]
        self.settings = settings or {}
        self.origins: list[str | None] = []
        with located(str(path)):
            document = _read_document(path)
            self._output = document.get("output")
            parameters = Parameters(document.get("parameters", {}))
            with located("--set"):
                parameters = parameters.changed(self.settings)
            self.problem = self._read_problem(document, parameters)
            blocks = document.get("readings", [])
            self.readings = self._read_readings(blocks, parameters)
            if parameters:
                elsewhere = names_in_text(self._output) | _names_in_readings(blocks)
                parameters.warn_of_unused({*names_used(self.problem), *elsewhere, *also_used})

    def output(self, digits: int | None = None) -> Output:
        """The times and positions in the [output] section, good for an answer of so many digits."""
        with located(f"{self.path}: output"):
            return read_output(self._output, self.problem, digits)

    def _read_problem(self, document: Section, parameters: Parameters) -> Problem:
        self._species = species_names(document.get("species", []))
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

    def _read_readings(self, given: object, parameters: Parameters) -> list["DataSource"]:
        if given == []:
            return []
        # Imported here, so that a problem without readings does not wait for their reader.
        from .readings_section import read_block

        sources = []
        for index, section in enumerate(given if isinstance(given, list) else [given], 1):
            with located(f"readings {index}"):
                block = f"{self.path}: readings {index}"
                sources.append(read_block(section, block, parameters, self._locate_input))
        return sources

    def _read_layer(self, given: object) -> Layer:
        keys = self._with_tables(_read_arguments(Layer, given))
        if self._species and keys["diffusivity"] == 0 and keys["diffusivity"] is not False:
            # A layer accepts a diffusivity of 0 only where it can see that there are species.
            keys["diffusivity"] = dict.fromkeys(self._species, 0)
        for key, store in STORE_CLASSES.items():
            if key in keys:
                keys[key] = self._read_stores(keys[key], key, store)
        if "reactions" in keys:
            keys["reactions"] = _read_each(keys["reactions"], "reaction", self._read_reaction)
        return Layer(**keys)

    def _read_stores(self, given: object, key: str, store: type) -> object:
        read = partial(_read_each, name=key.removesuffix("s"), read=partial(_read_store, store))
        known, _ = _keys_of(store)
        if not isinstance(given, dict):
            return read(given)
        with located(key):
            return one_or_each(given, read, known, self._species)

    def _read_reaction(self, given: object) -> Reaction:
        known, _ = _keys_of(Reaction)
        keys = read_section(given, known, required=("reactant", "rate"))
        with located("rate"):
            keys["rate"] = self._read_table("rate", keys["rate"])
        # `Reaction` refuses a missing product, and says what to give in its place.
        keys.setdefault("product", None)
        return Reaction(**keys)

    def _read_face(self, document: Section, side: str) -> Face | dict[str, Face] | None:
        with located(side):
            given = document.get(side, {})
            face = one_or_each(given, self._read_condition, _FACE_KEYS, self._species)
        if not isinstance(face, dict):
            return face
        # An empty section states no condition.
        return {name: each for name, each in face.items() if each is not None} or None

    def _read_condition(self, given: object) -> Face | None:
        keys = read_section(given, _FACE_KEYS)
        if not keys:
            return None
        condition = _condition_of(keys)
        require_keys(keys, condition)
        return _FACES[condition](**self._with_tables(keys))

    def _with_tables(self, keys: Section) -> Section:
        """The keys, with a `Table` in place of each section that states one."""
        result = dict(keys)
        for key, value in keys.items():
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
        return table_of_section(given, _TABLE_AXES[key], self._locate_input, self.origins.append)

    def _locate_input(self, name: str) -> Path:
        relative = name.strip().replace("\\", "/")
        path = _as_on_disk(self.path.parent / relative)
        self.inputs.append(path)
        return path


def _read_document(path: Path) -> Section:
    """The top level of the file, with its keys checked."""
    text = read_text(path)
    # Parsing so many layers would take minutes, so they are counted first.
    if text.count("[[layers]]") > limits.LAYERS:
        raise ProblemError(f"a problem may have {limits.LAYERS:,} layers; merge some")
    document = parse_toml(text)
    # A later format may have keys that this one does not know, so it is checked before them.
    for key, value in document.items():
        if key.lower() == "format" and read_count(value, "format", 1, 10**6) != FORMAT:
            raise ProblemError(
                f"format {shown(value)} is newer than format {FORMAT}; upgrade multdiff-sym"
            )
    document = read_section(document, TOP_KEYS)
    if "layers" not in document:
        raise ProblemError("there are no layers; add [[layers]] with a thickness and a diffusivity")
    return document


def _names_in_readings(given: Section | list[Section]) -> set[str]:
    """The words in the formulas of [[readings]], which have been checked."""
    blocks = given if isinstance(given, list) else [given]
    return names_in_text(
        [value for block in blocks for key, value in block.items() if key.lower() != "table"]
    )


def _condition_of(keys: Section) -> tuple[str, ...]:
    """The entry of `_FACES` that all these keys of a face belong to."""
    given = [key for key in _FACE_KEYS if key in keys]
    condition = next(condition for condition in _FACES if given[0] in condition)
    for key in given:
        if key not in condition:
            raise ProblemError(f"{given[0]} and {key} are two conditions on one face; remove one")
    return condition


def _read_store(store: type[_Item], given: object) -> _Item:
    return store(**_read_arguments(store, given))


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


def _as_on_disk(path: Path) -> Path:
    """The path as the disk spells it. macOS may store an accent apart from its letter."""
    if str(path).isascii() or os.path.lexists(path):
        return path
    folder = _as_on_disk(path.parent)
    name = unicodedata.normalize("NFC", path.name)
    with suppress(OSError, ValueError):
        for entry in sorted(folder.iterdir()):
            if unicodedata.normalize("NFC", entry.name) == name:
                return entry
    return folder / path.name
