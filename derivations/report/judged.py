"""A claim with its verdict, and the short texts that both the command and the report give it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .. import UNCLAIMED
from ..claim import Claim, Result


class Judged(NamedTuple):
    """A claim of a topic, and the result of checking it."""

    topic: str
    claim: Claim
    result: Result


def tally(rows: Iterable[Judged]) -> str:
    """How many claims got each verdict."""
    counts = Counter(row.result.verdict for row in rows)
    words = []
    for verdict, count in counts.items():
        is_plural = verdict == "erratum" and count > 1
        words.append(f"{count} errata" if is_plural else f"{count} {verdict}")
    return ", ".join(words)


def cited(claim: Claim) -> str:
    """The parts of the paper that a claim is about."""
    return ", ".join(f"({part})" if isinstance(part, int) else part for part in claim.cites)


def unclaimed() -> list[str]:
    """A line for each numbered equation that no claim cites."""
    return [f"({number}) is {reason}" for number, reason in UNCLAIMED.items()]


def sentence(words: str) -> str:
    """The words with a capital letter, unless they open with a symbol, and with a full stop."""
    first_word = words.split()[0].rstrip(",:").replace("-", "")
    is_ordinary_word = first_word.isascii() and first_word.isalpha()
    if is_ordinary_word and (len(first_word) > 1 or words.startswith("a ")):
        words = words[0].upper() + words[1:]
    return words if words.endswith(".") else words + "."
