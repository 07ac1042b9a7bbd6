"""The result of making one figure or table: a picture, its data, and checks with their verdicts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .inputs import Inputs

Cell: TypeAlias = str | float | np.floating | None

FAILED = "FAILED"


class Kind(Enum):
    """The kind of evidence that a check is, if it holds. The report counts each kind apart."""

    PRINTED = "agrees with the paper's printed number"
    STATED = "agrees with a statement of the paper"
    INDEPENDENT = "agrees with an independent route"
    OWN = "two of our own methods agree"
    DIFFERS = "differs from the paper"


@dataclass(frozen=True)
class Check:
    """One row of the report: a `claim`, with the `expected` result beside `ours`.

    A difference from the paper has a `reason`. It `holds` only if our value is the one that the
    reason predicts.
    """

    kind: Kind
    claim: str
    expected: str
    ours: str
    holds: bool
    reason: str = ""

    @property
    def verdict(self) -> str:
        return self.kind.value if self.holds else FAILED


def check_close(
    kind: Kind, claim: str, expected: float, ours: float, within: float, form: str = ".6g"
) -> Check:
    """Check that our number is `within` an absolute distance of the expected one. NaN fails."""
    return Check(
        kind,
        claim=f"{claim} (±{within:.2g})",
        expected=format(expected, form),
        ours=format(ours, form),
        holds=bool(abs(ours - expected) <= within),
    )


def check_below(kind: Kind, claim: str, bound: float, ours: float) -> Check:
    """Check that our number does not exceed the bound. NaN fails."""
    holds = bool(ours <= bound)
    return Check(kind, claim, expected=f"≤ {bound:g}", ours=f"{ours:.2e}", holds=holds)


def tally(checks: Iterable[Check]) -> dict[str, int]:
    """Count the checks by verdict. Every possible verdict is listed, in a fixed order."""
    counts = Counter(check.verdict for check in checks)
    verdicts = [kind.value for kind in Kind] + [FAILED]
    return {verdict: counts[verdict] for verdict in verdicts}


class Sheet(NamedTuple):
    """A table of rows under a header, for a CSV file or for the report."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Outcome:
    """All that the report says of one figure or table.

    Attributes
    ----------
    title
        The heading of its section.
    method
        How it was computed, in a sentence or two.
    figure
        The picture.
    data
        The numbers that the picture shows.
    checks
        Our results beside the expected ones.
    choices
        What we chose where the paper is silent.
    tables
        Further tables for the report, by caption.
    inputs
        The problems that were solved.
    """

    title: str
    method: str
    figure: Figure
    data: Sheet
    checks: Sequence[Check] = ()
    choices: Sequence[str] = ()
    tables: dict[str, Sheet] = field(default_factory=dict)
    inputs: Sequence[Inputs] = ()


def all_checks(outcomes: Iterable[Outcome]) -> list[Check]:
    """The checks of several outcomes, in one list."""
    checks: list[Check] = []
    for outcome in outcomes:
        checks += outcome.checks
    return checks
