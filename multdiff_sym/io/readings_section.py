"""Reads the [[readings]] of a problem file: where measurements are, and how they are laid out.

Only the keys are checked here. The files are opened by `results_file`, when they are needed.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from ..analysis.quantity_formula import quantity_formula
from ..answers.names import QUANTITIES
from ..errors import ProblemError, located, shown
from ..model.numbers import OPEN, Known, Number, is_infinity, is_open, number
from ..model.parameters import Parameters, stated_values
from .sections import Section, read_count, read_section, read_word
from .table_section import gap_markers
from .tables.dates import TIME_UNITS
from .tables.layout import Layout, Probe
from .tables.spelling import as_cell

# Each of these is a column, a formula or a number.
_COLUMN_KEYS = ("t", "x", "values", "sigma")
# Each of these is also an option of `compare` and `fit`.
_LAYOUT_KEYS = (
    *_COLUMN_KEYS,
    *("probe", "quantity", "where", "missing", "time_unit", "origin", "sheet", "species"),
)
# An option in a message, and the space after it if a number or a quotation follows.
_OPTION = re.compile(r"(?<![\w'-])--([a-z-]+)( (?=[-+]?\d|inf\b|['\"]))?")


@dataclass(frozen=True)
class DataSource:
    """A file of results or readings, and all that is known about it before it is opened.

    Attributes
    ----------
    path, layout
        The file, and what has been said about its columns.
    name
        What reports and pictures call it.
    set
        The parameters that differ in its experiment.
    block
        The place of its [[readings]], as in "well.toml: readings 2", if it has one.
    options
        The keys of that block that options have replaced.
    """

    path: Path
    layout: Layout
    name: str
    set: Mapping[str, Number] = field(default_factory=dict)
    block: str | None = None
    options: Collection[str] = ()

    @property
    def place(self) -> str:
        """What a refusal begins with."""
        return str(self.path) if self.block is None else f"{self.block}: {self.path}"

    def with_options(self, options: Layout, given: Collection[str]) -> "DataSource":
        """The same block, with the `given` fields of the command's options over its own keys."""
        changes = {name: getattr(options, name) for name in given}
        # A probe is a column of values and its position, so the two ways replace each other.
        if "probes" in given:
            changes |= {"x": None, "values": None, "formulas": options.formulas}
        elif changes.keys() & {"x", "values", "u"}:
            changes |= {"probes": (), "formulas": options.formulas}
        if "u" in given:
            changes["values"] = None
        keys = ["probe" if name == "probes" else name for name in given]
        return replace(self, layout=replace(self.layout, **changes), options=keys)

    def reworded(self, message: str) -> str:
        """A message about the file, with a block's keys in place of the options that it names."""
        if self.block is None:
            return message

        def as_key(found: re.Match[str]) -> str:
            option, space_before_value = found.groups()
            key = "values" if option == "u" else option.replace("-", "_")
            is_given = key in self.options or option in self.options
            names_both = f" or {key} = " in message
            if key not in _LAYOUT_KEYS or is_given or names_both:
                return found[0]
            return f"{key} = " if space_before_value else f"the key {key}"

        return _OPTION.sub(as_key, message)


def read_block(
    given: object, block: str, parameters: Parameters, locate: Callable[[str], Path]
) -> DataSource:
    """The source that one block states. `locate` turns the name of a file into its path."""
    keys = read_section(given, ["table", *_LAYOUT_KEYS, "set"], required=["table"])
    name = keys["table"]
    if not isinstance(name, str) or not name.strip():
        raise ProblemError('table must name a file, as in table = "well.csv"')
    with located("set"):
        changes = _read_set(keys.get("set", {}))
        in_experiment = parameters.changed(changes)
    layout = _read_layout(keys, in_experiment.known)
    return DataSource(locate(name), layout, name.strip(), changes, block)


def _read_set(given: object) -> dict[str, Number]:
    if not isinstance(given, dict):
        raise ProblemError(f"expected parameters, as in set = {{ T = 350 }}, got {shown(given)}")
    return stated_values(given)


def _read_layout(keys: Section, parameters: Known) -> Layout:
    if "probe" in keys and ("x" in keys or "values" in keys):
        raise ProblemError(
            "probe gives both the columns of values and their positions; leave out x and values"
        )
    columns = {key: _read_column(keys[key], key) for key in _COLUMN_KEYS if key in keys}
    with located("probe"):
        probes, formulas = _read_probes(keys.get("probe", {}), parameters)
    time_unit = None
    if "time_unit" in keys:
        time_unit = read_word(keys["time_unit"], "time_unit", TIME_UNITS)
    return Layout(
        t=columns.get("t"),
        x=columns.get("x"),
        values=columns.get("values"),
        sigma=columns.get("sigma"),
        probes=probes,
        formulas=formulas,
        quantity=_read_quantity(keys.get("quantity", "u")),
        where=_read_condition(keys.get("where")),
        missing=gap_markers(keys),
        time_unit=time_unit,
        origin=as_cell(keys["origin"]) if "origin" in keys else None,
        sheet=_read_sheet(keys.get("sheet")),
        parameters=parameters,
        species=_read_species(keys.get("species")),
    )


def _read_column(given: object, key: str) -> str:
    """The text that the option of the same name would have."""
    if type(given) not in (int, float, Decimal, str) or not str(given).strip():
        raise ProblemError(
            f"{key} must be a number, or a column or a formula in quotes, got {shown(given)}"
        )
    if not isinstance(given, str) and is_infinity(given):
        return "inf"
    return str(given)


def _read_probes(given: object, parameters: Known) -> tuple[list[Probe], dict[float, Number]]:
    """The probes, and the formula of each position that depends on the parameters."""
    if not isinstance(given, dict):
        raise ProblemError(
            f"expected columns and their positions, as in probe = {{ front = 0.25 }}, "
            f"got {shown(given)}"
        )
    probes = []
    formulas = {}
    for column, written in given.items():
        position = float(number(written, column, parameters))
        stated = number(written, column, OPEN)
        if is_open(stated):
            formulas[position] = stated
        probes.append(Probe(column, position))
    return probes, formulas


def _read_quantity(given: object) -> str:
    if isinstance(given, str) and given.lower() in QUANTITIES:
        return given.lower()
    return quantity_formula(given).text


def _read_condition(given: object) -> str | None:
    if given is None or isinstance(given, str):
        return given
    raise ProblemError(f'where must be a condition in quotes, as in "t > 60", got {shown(given)}')


def _read_species(given: object) -> str | None:
    if given is None or isinstance(given, str):
        return given
    raise ProblemError(f'species must be one name in quotes, as in "NO3", got {shown(given)}')


def _read_sheet(given: object) -> str | int | None:
    if given is None or isinstance(given, str):
        return given
    return read_count(given, "sheet", 1, 10**6)
