"""What making one figure or table again yields, and the kinds of evidence that a check can be."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from matplotlib.figure import Figure

FAILED = "FAILED"


class Kind(Enum):
    """What a check shows if it holds. No total adds two kinds together."""

    PRINTED = "agrees with the paper's printed number"
    STATED = "agrees with a statement of the paper"
    INDEPENDENT = "agrees with an independent route"
    OWN = "two of our own methods agree"
    DIFFERS = "differs from the paper"


@dataclass(frozen=True)
class Check:
    """An expected result beside ours.

    A difference from the paper has a `reason`, and `holds` only if our value is what that reason predicts.
    """

    kind: Kind
    claim: str
    stated: str
    ours: str
    holds: bool
    reason: str = ""

    @property
    def verdict(self) -> str:
        return self.kind.value if self.holds else FAILED


def close(
    kind: Kind, claim: str, stated: float, ours: float, within: float, form: str = ".6g"
) -> Check:
    """Our number should be within an absolute distance of the stated one."""
    holds = bool(abs(ours - stated) <= within)
    return Check(kind, f"{claim} (±{within:.2g})", f"{stated:{form}}", f"{ours:{form}}", holds)


def below(kind: Kind, claim: str, bound: float, ours: float) -> Check:
    """Our number should not exceed the bound."""
    return Check(kind, claim, f"≤ {bound:g}", f"{ours:.2e}", bool(ours <= bound))


def tally(checks: Iterable[Check]) -> dict[str, int]:
    """How many checks have each of the possible verdicts."""
    counts = Counter(check.verdict for check in checks)
    return {verdict: counts[verdict] for verdict in (*(kind.value for kind in Kind), FAILED)}


class Sheet(NamedTuple):
    """Rows under a header."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Outcome:
    title: str
    method: str  # how it was computed, in a sentence or two
    figure: Figure
    data: Sheet  # what the figure shows
    checks: Sequence[Check] = ()
    chosen: Sequence[str] = ()  # what the paper leaves open, and we chose
    tables: dict[str, Sheet] = field(default_factory=dict)  # for the report, by caption
