"""The numbers in the paper's problem files, which `multdiff example` prints.

A file gives the paper's quantities under [parameters], and maps them onto layers and interfaces by
formulas. The independent routes must not rest on that mapping. So this module reads the plain
numbers only, and uses no code of multdiff_sym. `problems.load_problem` reads the whole file.
"""

import tomllib
from dataclasses import dataclass, replace
from importlib.resources import files
from importlib.resources.abc import Traversable

FOLDER = files("multdiff_sym.examples")


@dataclass(frozen=True)
class Example:
    """The plain numbers of one file.

    Attributes
    ----------
    parameters
        The paper's quantities, by name.
    start
        The position of the left face.
    thickness, initial
        One for each layer. An initial value that is a formula is left as text.
    face_values
        u on "left" and on "right", where it is given. A formula is left as text.
    times
        Those of the [output] section.
    """

    parameters: dict[str, float]
    start: float
    thickness: tuple[float, ...]
    initial: tuple[float, ...]
    face_values: dict[str, float]
    times: tuple[float, ...]

    def numbered(self, symbol: str, count: int | None = None) -> tuple[float, ...]:
        """The parameters k1, k2, … for the symbol k. By default there is one for each layer."""
        last = len(self.thickness) if count is None else count
        return tuple(self.parameters[f"{symbol}{number}"] for number in range(1, last + 1))

    def changed(self, **values: float) -> "Example":
        """The same numbers, with new values for some parameters."""
        return replace(self, parameters=self.parameters | values)


def example_file(name: str) -> Traversable:
    return FOLDER / f"{name}.toml"


def read_example(name: str) -> Example:
    document = tomllib.loads(example_file(name).read_text(encoding="utf-8"))
    held_faces = [side for side in ("left", "right") if "value" in document[side]]
    return Example(
        parameters=document["parameters"],
        start=document.get("start", 0),
        thickness=tuple(layer["thickness"] for layer in document["layers"]),
        initial=tuple(layer.get("initial", 0) for layer in document["layers"]),
        face_values={side: document[side]["value"] for side in held_faces},
        times=tuple(document["output"]["times"]),
    )
