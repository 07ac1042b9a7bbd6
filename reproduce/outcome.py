"""What making one figure or table again yields."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matplotlib.figure import Figure


class Check(NamedTuple):
    """A stated result beside ours. With an `excuse`, which says why, the two are not expected to match."""

    claim: str
    stated: str
    ours: str
    holds: bool
    excuse: str = ""

    @property
    def failed(self) -> bool:
        return not self.holds and not self.excuse

    @property
    def verdict(self) -> str:
        return "match" if self.holds else "differs" if self.excuse else "FAILED"


def close(claim: str, stated: float, ours: float, within: float, form: str = ".6g") -> Check:
    """Our number should be within an absolute distance of the stated one."""
    return Check(f"{claim} (±{within:.2g})", f"{stated:{form}}", f"{ours:{form}}", bool(abs(ours - stated) <= within))


def below(claim: str, bound: float, ours: float) -> Check:
    """Our number should not exceed the bound."""
    return Check(claim, f"≤ {bound:g}", f"{ours:.2e}", bool(ours <= bound))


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

    @property
    def tally(self) -> str:
        counts = Counter(check.verdict for check in self.checks)
        words = {"match": "matched", "differs": "with a known difference", "FAILED": "FAILED"}
        return ", ".join(f"{counts[key]} {word}" for key, word in words.items() if counts[key]) or "nothing to compare"
