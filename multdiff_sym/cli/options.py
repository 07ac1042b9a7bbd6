"""The arguments and options that several commands share."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

import click

from ..analysis.data_points import QUANTITIES
from ..errors import ProblemError, shown
from ..io.problem_file import ProblemFile
from ..io.tables.layout import Layout, Probe, is_number
from ..model.numbers import OPEN, Number, is_open, number

PATH = click.Path(path_type=Path, readable=False)


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def problem_file(command: Callable[..., None]) -> Callable[..., None]:
    """The argument FILE, and the option that changes its parameters. The command gets the file read, as `source`."""

    @click.argument("file", type=PATH)
    @click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        help="Change a parameter. May be repeated.",
    )
    @wraps(command)
    def with_file(file: Path, settings: list[str], **rest: Any) -> None:
        command(source=ProblemFile(file, _assignments("--set", settings, "D=3e-9")), **rest)

    return with_file


def probe(option: str) -> Probe:
    """The column and the position in COLUMN=X. The column's own name may have = in it."""
    name, _, position = option.rpartition("=")
    if not name.strip() or not is_number(position):
        raise ProblemError(
            f"--probe must be a column and its position, as in front=0.25, got {shown(option)}"
        )
    return Probe(name, float(position))


def _assignments(option: str, given: Iterable[str], example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given:
        name, _, value = map(str.strip, text.partition("="))
        if not (name and value):
            raise ProblemError(
                f"{option} takes a name and a value, as in {example}; got {shown(text)}"
            )
        if name in found:
            raise ProblemError(f"{option} gives {name} twice; remove one")
        found[name] = value
    return found


def layout_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options that say how a file of data is laid out. The command gets them as one argument, `layout`."""

    @click.option(
        "--t", metavar="NAME|NUMBER", help="The column of times, or the one time of the whole file."
    )
    @click.option(
        "--x",
        metavar="NAME|NUMBER",
        help="The column of positions, or the one position, such as 0.1 or L.",
    )
    @click.option("--u", metavar="NAME", help="The column of values, if several are left.")
    @click.option(
        "--probe",
        "probes",
        metavar="COLUMN=X",
        multiple=True,
        help="A history at X. May be repeated.",
    )
    @click.option(
        "--quantity",
        type=choice(*QUANTITIES),
        default="u",
        show_default=True,
        help="What the values are.",
    )
    @wraps(command)
    def with_layout(
        t: str | None, x: str | None, u: str | None, probes: list[str], quantity: str, **rest: Any
    ) -> None:
        known = rest["source"].problem.parameters.known
        formulas: dict[float, Number] = {}

        def position(text: str) -> str:
            """A formula of the parameters as its number; any other text as it is."""
            with suppress(ProblemError):
                if known and is_open(formula := number(text, "x", OPEN)):
                    formulas[value := float(number(text, "x", known))] = formula
                    return repr(value)
            return text

        placed = (
            f"{name}{sign}{position(at)}"
            for name, sign, at in (each.rpartition("=") for each in probes)
        )
        command(
            layout=Layout(t, x and position(x), u, tuple(map(probe, placed)), quantity, formulas),
            **rest,
        )

    return with_layout
