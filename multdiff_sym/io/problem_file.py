"""Problem files: TOML in, a Problem out. Nothing in a file is ever executed."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from .. import limits
from ..errors import ProblemError, located, shown
from ..model.faces import Convective, Dirichlet, Face, Gradient, Inflow, Robin
from ..model.layer import Layer, Trap
from ..model.parameters import Parameters
from ..model.problem import GEOMETRIES, Interface, Problem, names_used
from ..threads import exclusively
from .output_section import Output, names_in_output, output
from .sections import TOP_KEYS, Section, count, parse, section, word
from .tables import table
from .text import on_disk, read_text

_FORMAT = 1
_FACES: dict[tuple[str, ...], Callable[..., Face]] = {
    ("value",): Dirichlet,
    ("inflow",): Inflow,
    ("transfer", "ambient"): Convective,
    ("a", "b", "g"): Robin,
    ("gradient",): Gradient,
}
_LAYER_KEYS = (
    "thickness",
    "diffusivity",
    "conductivity",
    "initial",
    "decay",
    "source",
    "velocity",
    "capacity",
    "traps",
)
_TRAP_KEYS = ("capture", "release", "initial", "decay")
# The keys that may hold a table, with the key of that table's first column.
_TABULAR = dict.fromkeys(("value", "inflow", "ambient", "g", "gradient", "source"), "times") | {
    "initial": "positions"
}
_Item = TypeVar("_Item")


@exclusively
def load(path: str | PathLike[str]) -> Problem:
    """The problem stated in a TOML file. Its [output] section, if it has one, is not read."""
    return ProblemFile(Path(path)).problem


class ProblemFile:
    """A file's `problem`, and its `inputs`: the file itself and the tables that it names.

    The `settings` take the place of the values that the file gives those parameters.
    """

    def __init__(self, path: Path, settings: Mapping[str, str] | None = None) -> None:
        self.path, self.inputs = path, [path]
        with located(str(path)):
            text = read_text(path)
            if (
                text.count("[[layers]]") > limits.LAYERS
            ):  # known long before the text could be parsed
                raise ProblemError(f"a problem may have {limits.LAYERS:,} layers; merge some")
            top = parse(text)
            _check_format(top)
            top = section(top, TOP_KEYS)
            self._output = top.get("output")
            if "layers" not in top:
                raise ProblemError(
                    "there are no layers; add [[layers]] with a thickness and a diffusivity"
                )
            parameters = Parameters(top.get("parameters", {}))
            with located("--set"):
                parameters = parameters.changed(settings or {})
            self.problem = Problem(
                _each(top["layers"], "layer", self._layer),
                interfaces=_each(top.get("interfaces", []), "interface", _interface),
                left=self._face(top, "left"),
                right=self._face(top, "right"),
                geometry=word(top.get("geometry", "slab"), "geometry", GEOMETRIES),
                start=top.get("start", 0),
                title=top.get("title", ""),
                parameters=parameters,
            )
            if parameters:
                parameters.warn_of_unused(names_used(self.problem) | names_in_output(self._output))

    def output(self, digits: int | None = None) -> Output:
        """What the [output] section asks for."""
        with located(f"{self.path}: output"):
            return output(self._output, self.problem, digits)

    def _layer(self, given: object) -> Layer:
        keys = self._with_tables(section(given, _LAYER_KEYS, required=_LAYER_KEYS[:2]))
        if "traps" in keys:
            keys["traps"] = _each(keys["traps"], "trap", _trap)
        return Layer(**keys)

    def _face(self, top: Section, side: str) -> Face | None:
        with located(side):
            keys = section(top.get(side, {}), [key for kind in _FACES for key in kind])
            kinds = [kind for kind in _FACES if keys.keys() & kind]
            if not kinds:
                return None
            if len(kinds) > 1:
                first, second = (next(key for key in kind if key in keys) for kind in kinds[:2])
                raise ProblemError(
                    f"{first} and {second} are two conditions on one face; remove one"
                )
            return _FACES[kinds[0]](**self._with_tables(section(keys, kinds[0], required=kinds[0])))

    def _with_tables(self, keys: Section) -> Section:
        for key, value in keys.items():
            if isinstance(value, dict) and key in _TABULAR:
                with located(key):
                    keys[key] = table(value, _TABULAR[key], self._input)
        return keys

    def _input(self, name: str) -> Path:
        self.inputs.append(on_disk(self.path.parent / name.strip().replace("\\", "/")))
        return self.inputs[-1]


def _check_format(top: Section) -> None:
    """Comes before all else, since a later format may have keys that this one does not know."""
    for key, value in top.items():
        if key.lower() == "format" and count(value, "format", 1, 10**6) != _FORMAT:
            raise ProblemError(
                f"format {shown(value)} is newer than format {_FORMAT}; upgrade multdiff-sym"
            )


def _trap(given: object) -> Trap:
    return Trap(**section(given, _TRAP_KEYS, required=_TRAP_KEYS[:2]))


def _interface(given: object) -> Interface:
    return Interface(**section(given, ("partition", "transfer")))


def _each(given: Any, name: str, build: Callable[[object], _Item]) -> list[_Item]:
    items = []
    for index, item in enumerate(given if isinstance(given, list) else [given], 1):
        with located(f"{name} {index}"):
            items.append(build(item))
    return items
