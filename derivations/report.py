"""The claims and their verdicts as a Markdown page with LaTeX formulas."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice

import sympy as sp

from . import UNCLAIMED, description
from .claim import Claim, Identity, Lemma, Result, entries

_LARGEST = 250  # symbols and operations that are still worth reading


def tally(results: Iterable[Result]) -> str:
    """How many claims got each verdict."""
    return ", ".join(
        f"{count} {verdict}"
        for verdict, count in Counter(result.verdict for result in results).items()
    )


def cited(claim: Claim) -> str:
    """The parts of the paper that a claim is about."""
    return (
        ", ".join(f"({part})" if isinstance(part, int) else part for part in claim.cites)
        or "Beyond the paper"
    )


def unclaimed() -> list[str]:
    """A line for each numbered equation that no claim cites."""
    return [f"({number}) is {reason}" for number, reason in UNCLAIMED.items()]


def _order(claim: Claim) -> tuple[bool, list[tuple[bool, str]]]:
    """Equations by number, then sections and appendices, then what the paper does not have."""
    return not claim.cites, [(isinstance(part, str), f"{part:>2}") for part in claim.cites]


def markdown(topics: Mapping[str, Sequence[tuple[Claim, Result]]]) -> str:
    """The whole report, in the order of the paper's equations."""
    rows = [(claim, result, topic) for topic, judged in topics.items() for claim, result in judged]
    blocks = [
        "# Derivations",
        "The claims of Carr and March, Applied Mathematics and Computation 333 (2018) 286-303, and the formulas of "
        f"multdiff-sym, as checked with SymPy {sp.__version__}: {tally(result for _, result, _ in rows)}.",
        "In each equation the left side comes from the package, and the right side is printed in the paper or stated "
        "by the claim. A lemma is a step of plain mathematics. The coordinate y runs from 0 to h across a layer.",
        "## Topics",
        *(f"`{topic}`: {' '.join(description(topic).split())}" for topic in topics),
    ]
    for heading, group in groupby(
        sorted(rows, key=lambda row: _order(row[0])), lambda row: cited(row[0])
    ):
        blocks += [f"## {heading}", *(block for row in group for block in _section(*row))]
    blocks += ["## Equations without a claim", "\n".join(f"- {line}" for line in unclaimed())]
    return "\n\n".join(blocks) + "\n"


def _section(claim: Claim, result: Result, topic: str) -> Iterator[str]:
    yield f"### {'The paper says' if claim.erratum else 'Claim'}: {claim.statement}"
    yield f"**{result.verdict}** (`{topic}`){': ' * bool(result.remark)}{result.remark}"
    if claim.erratum:
        yield _equation(
            claim.erratum.printed._replace(label=f"As printed, {claim.erratum.printed.label}"),
            r"\ne",
        )
    yield from (_equation(identity, "=") for identity in claim.identities)


def _equation(identity: Identity, relation: str) -> str:
    derived, stated = (_latex(entries(side)) for side in (identity.derived, identity.stated))
    return f"{'Lemma, ' * isinstance(identity, Lemma)}{identity.label}:\n\n$$\n{derived} {relation} {stated}\n$$"


def _latex(side: list[sp.Expr]) -> str:
    if next(islice(sp.preorder_traversal(side), _LARGEST, None), None) is not None:
        return r"\text{(too long to print)}"
    return sp.latex(side if len(side) > 1 else side[0])
