"""What the options of `compare` and `fit`, or the keys of `[[readings]]`, say about a data file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import ProblemError
from ...model.numbers import Known, Number

NUMBER_PATTERN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"

_AT_A_POSITION = ("u", "flux", "passed", "gradient", "trapped", "x")


class Probe(NamedTuple):
    """A column, by name or number, that is the history of the values at one position."""

    column: str
    position: float


@dataclass(frozen=True)
class Layout:
    """The options or keys that describe a data file. Columns that they leave open are guessed.

    Attributes
    ----------
    t, x, sigma
        The times, the positions and the standard deviations: the name of a column, a formula of
        columns and parameters, or one number for the whole file. The time "inf" is steady state.
    values, u
        The name or number of the column of values, or a formula of columns. Give one of the two.
    probes
        Columns of values, each with its own position.
    quantity
        What the values are: a word such as "flux", or a formula such as "b + gain*u".
    formulas
        For each position of a probe that was given as a formula of the parameters, that formula.
    where
        A condition on t, x and the columns. Only the readings that meet it are kept.
    missing, time_unit, origin, sheet
        As for a table: the cells that mark a gap, the unit of time that dates are turned into, the
        date of t = 0, and the name or number of a workbook's sheet.
    default_origin
        The date of t = 0 if the file has dates and `origin` is None. Without both, it is the first.
    parameters
        The values of the parameters that formulas may use.
    species, all_species
        The one species whose readings are wanted, and all those of the problem.
    """

    t: str | None = None
    x: str | None = None
    u: str | None = None
    probes: Sequence[Probe] = ()
    quantity: str = "u"
    formulas: Mapping[float, Number] = field(default_factory=dict)
    values: str | None = None
    where: str | None = None
    sigma: str | None = None
    missing: Sequence[str] | None = None
    time_unit: str | None = None
    origin: str | None = None
    sheet: str | int | None = None
    default_origin: str | None = None
    parameters: Known = field(default_factory=dict)
    species: str | None = None
    all_species: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.u is not None and self.values is not None:
            raise ProblemError("--u is another name for --values; give only one of them")
        if self.probes and (self.x is not None or self.given_values is not None):
            raise ProblemError(
                "--probe gives both a column of values and its position; "
                f"leave out --x and {self.values_option}"
            )

    @property
    def given_values(self) -> str | None:
        """What the user has said the values are, under either name."""
        return self.values if self.u is None else self.u

    @property
    def values_option(self) -> str:
        """The option for the values, as messages name it."""
        return "--values" if self.u is None else "--u"

    @property
    def needs_positions(self) -> bool:
        """An amount belongs to the whole body, and all other quantities to a position."""
        words = set(re.findall(r"\w+", self.quantity))
        return "amount" not in words or not words.isdisjoint(_AT_A_POSITION)


def is_number(text: str) -> bool:
    """Whether the text of an option is a plain number."""
    return bool(re.fullmatch(NUMBER_PATTERN, text.strip()))
