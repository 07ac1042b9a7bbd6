"""Reads a problem from a TOML file. Nothing in a file is ever executed.

This module opens the file, applies `--set` and finds the files that it names. Its sections are read
by `problem_reader`, `output_section` and `readings_section`.
"""

import os
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from .. import limits
from ..errors import ProblemError, located, shown
from ..model.parameters import Parameters
from ..model.problem import Problem, names_used
from ..threads import exclusively
from .output_section import Output, names_in_text, read_output
from .problem_reader import ProblemReader
from .sections import FORMAT, TOP_KEYS, Section, read_count, read_section
from .tables.decoding import read_text
from .toml_syntax import parse_toml

if TYPE_CHECKING:
    from .readings_section import DataSource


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
            reader = ProblemReader(document, self._locate_input, self.origins.append)
            self.problem = reader.problem(parameters)
            blocks = document.get("readings", [])
            self.readings = self._read_readings(blocks, parameters)
            if parameters:
                elsewhere = names_in_text(self._output) | _names_in_readings(blocks)
                parameters.warn_of_unused({*names_used(self.problem), *elsewhere, *also_used})

    def output(self, digits: int | None = None) -> Output:
        """The times and positions in the [output] section, good for an answer of so many digits."""
        with located(f"{self.path}: output"):
            return read_output(self._output, self.problem, digits)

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

    def _locate_input(self, name: str) -> Path:
        """The path of a file that the problem file names. It is added to the `inputs`."""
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
