"""What the options of `compare` and `fit` say about the columns of a data file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import ProblemError
from ...model.numbers import Number

NUMBER_PATTERN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Probe(NamedTuple):
    """A column, by name or number, that is the history of the values at one position."""

    column: str
    position: float


@dataclass(frozen=True)
class Layout:
    """The options that describe a data file. Columns that they leave open are guessed.

    Attributes
    ----------
    t, x
        The name of the column of times or positions, or one number for the whole file.
    u
        The name or number of the column of values.
    probes
        Columns of values, each with its own position.
    quantity
        What the values are: "u", "flux", "passed" or "amount".
    formulas
        For each position that was given as a formula of the parameters, that formula.
    """

    t: str | None = None
    x: str | None = None
    u: str | None = None
    probes: Sequence[Probe] = ()
    quantity: str = "u"
    formulas: Mapping[float, Number] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.probes and (self.x is not None or self.u is not None):
            raise ProblemError(
                "--probe gives both a column of values and its position; leave out --x and --u"
            )

    @property
    def needs_positions(self) -> bool:
        """An amount belongs to the whole body, and all other quantities to a position."""
        return self.quantity != "amount"

    def column_names(self) -> list[str]:
        """The texts in the options that can only be the names of columns."""
        texts = [self.t, self.x, self.u, *(probe.column for probe in self.probes)]
        return [text for text in texts if text and not is_number(text)]


def is_number(text: str) -> bool:
    """Whether the text of an option is a plain number."""
    return bool(re.fullmatch(NUMBER_PATTERN, text.strip()))
