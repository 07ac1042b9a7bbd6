"""The arguments and options that several commands share.

Each decorator here adds some options to a command, and passes it one object in their place.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from pathlib import Path
from typing import TypeAlias

import click

from ..answers.names import QUANTITIES
from ..errors import ProblemError, shown
from ..io.output_section import names_in_text
from ..io.problem_file import ProblemFile
from ..io.tables.dates import TIME_UNITS
from ..io.tables.layout import Layout, Probe, is_number
from ..io.tables.spelling import as_cell
from ..model.numbers import OPEN, Known, Number, is_open, number

Command: TypeAlias = Callable[..., None]

# Click is not to check a path, since the readers and writers explain a wrong one better.
PATH = click.Path(path_type=Path, readable=False)

# A parameter that only one of these options names is not unused.
_OPTIONS_WITH_FORMULAS = ("t", "x", "values", "u", "probes", "quantity", "where", "sigma")


def choice(*words: str) -> click.Choice[str]:
    """The type of an option that is one of these words, in any letter case."""
    return click.Choice(words, case_sensitive=False)


def problem_file(command: Command) -> Command:
    """Add the argument FILE and the option --set. The command gets a `ProblemFile` as `source`."""

    @click.argument("file", type=PATH)
    @click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        help="Change a parameter. May be repeated.",
    )
    @wraps(command)
    def with_source(file: Path, settings: Sequence[str], **others: object) -> None:
        in_options = names_in_text([others.get(name) for name in _OPTIONS_WITH_FORMULAS])
        command(source=ProblemFile(file, _parse_settings(settings), in_options), **others)

    return with_source


def _parse_settings(texts: Iterable[str]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for text in texts:
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise ProblemError(f"--set takes a name and a value, as in D=3e-9; got {shown(text)}")
        if name in settings:
            raise ProblemError(f"--set gives {name} twice; remove one")
        settings[name] = value
    return settings


_LAYOUT_OPTIONS = [
    click.option(
        "--t", metavar="COLUMN|NUMBER", help="The times, or the one time; inf is the steady state."
    ),
    click.option(
        "--x", metavar="COLUMN|NUMBER", help="The positions, or the one position, such as 0.1 or L."
    ),
    click.option("--values", metavar="COLUMN", help="The values, if several columns are left."),
    click.option("--u", metavar="COLUMN", help="The same as --values."),
    click.option(
        "--probe",
        "probes",
        metavar="COLUMN=X",
        multiple=True,
        help="A history at X. May be repeated.",
    ),
    click.option(
        "--quantity",
        metavar="FORMULA",
        default="u",
        show_default=True,
        help="What the values are: u, flux, passed, amount, or a formula such as 'b + gain*u'.",
    ),
    click.option("--where", metavar="CONDITION", help="Keep only readings such as 't > 60'."),
    click.option(
        "--missing",
        metavar="MARK",
        multiple=True,
        help="Drop gaps: empty cells, NaN and MARK, which may be ''. May be repeated.",
    ),
    click.option(
        "--time-unit",
        type=choice(*TIME_UNITS),
        help="The problem's unit of time, for a file with dates.",
    ),
    click.option("--origin", metavar="DATE", help="The date of t = 0."),
    click.option("--sheet", metavar="NAME|NUMBER", help="The sheet of a workbook; else the first."),
    click.option(
        "--species", metavar="NAME", help="The species of the values; else by a column species."
    ),
]


def layout_options(command: Command) -> Command:
    """Add the options that describe a data file. The command gets a `Layout` as `layout`.

    This goes below `problem_file`, since a position may be a formula of the problem's parameters.
    """

    @wraps(command)
    def with_layout(
        source: ProblemFile,
        t: str | None,
        x: str | None,
        values: str | None,
        u: str | None,
        probes: Sequence[str],
        quantity: str,
        where: str | None,
        missing: Sequence[str],
        time_unit: str | None,
        origin: str | None,
        sheet: str | None,
        species: str | None,
        **others: object,
    ) -> None:
        parameters = source.problem.parameters.known
        positions = _Positions(parameters)
        layout = Layout(
            t=t,
            x=x,
            u=u,
            values=values,
            probes=[_parse_probe(text, positions) for text in probes],
            formulas=positions.formulas,
            quantity=quantity.lower() if quantity.lower() in QUANTITIES else quantity,
            where=where,
            missing=[as_cell(mark) for mark in missing if mark.strip()] if missing else None,
            time_unit=time_unit,
            origin=origin,
            sheet=sheet,
            parameters=parameters,
            species=species,
        )
        command(source=source, layout=layout, **others)

    for option in reversed(_LAYOUT_OPTIONS):
        option(with_layout)
    return with_layout


class _Positions:
    """Evaluates positions such as L/2, and keeps their `formulas` so that a fit can move them."""

    def __init__(self, parameters: Known) -> None:
        self._parameters = parameters
        self.formulas: dict[float, Number] = {}

    def evaluate(self, text: str) -> str:
        """A formula of the parameters as a numeral. Other text, such as a name, stays as it is."""
        if not self._parameters:
            return text
        try:
            formula = number(text, "x", OPEN)
            value = float(number(text, "x", self._parameters))
        except ProblemError:
            return text
        if not is_open(formula):
            return text
        self.formulas[value] = formula
        return repr(value)


def _parse_probe(text: str, positions: _Positions) -> Probe:
    """The column and the position in COLUMN=X. The column's own name may have = in it."""
    column, _, written_position = text.rpartition("=")
    position = positions.evaluate(written_position)
    if not column.strip() or not is_number(position):
        raise ProblemError(
            f"--probe must be a column and its position, as in front=0.25, got {shown(text)}"
        )
    return Probe(column, float(position))
