"""The claims and their verdicts as a Markdown page with LaTeX formulas."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import sympy as sp

from . import UNCLAIMED, description
from .claim import Claim, Identity, Lemma, Result, Side, entries

_MOST_NODES = 250  # symbols and operations in a formula that is still worth reading


class _Row(NamedTuple):
    topic: str
    claim: Claim
    result: Result


def tally(results: Iterable[Result]) -> str:
    """How many claims got each verdict."""
    counts = Counter(result.verdict for result in results)
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items())


def cited(claim: Claim) -> str:
    """The parts of the paper that a claim is about."""
    if not claim.cites:
        return "Beyond the paper"
    return ", ".join(f"({part})" if isinstance(part, int) else part for part in claim.cites)


def unclaimed() -> list[str]:
    """A line for each numbered equation that no claim cites."""
    return [f"({number}) is {reason}" for number, reason in UNCLAIMED.items()]


def markdown(topics: Mapping[str, Sequence[tuple[Claim, Result]]]) -> str:
    """The whole report, in the order of the paper's equations."""
    rows: list[_Row] = []
    for topic, judged in topics.items():
        rows += [_Row(topic, claim, result) for claim, result in judged]

    blocks = [
        "# Derivations",
        "The claims of Carr and March, Applied Mathematics and Computation 333 (2018) 286-303, and "
        f"the formulas of multdiff-sym, as checked with SymPy {sp.__version__}: "
        f"{tally(row.result for row in rows)}.",
        "In each equation the left side comes from the package, and the right side is printed in "
        "the paper or stated by the claim. A lemma is a step of plain mathematics. The coordinate "
        "y runs from 0 to h across a layer.",
        "## Topics",
    ]
    for topic in topics:
        in_one_line = " ".join(description(topic).split())
        blocks.append(f"`{topic}`: {in_one_line}")
    for heading, group in groupby(sorted(rows, key=_place_in_paper), lambda row: cited(row.claim)):
        blocks.append(f"## {heading}")
        for row in group:
            blocks += _section(row)
    blocks.append("## Equations without a claim")
    blocks.append("\n".join(f"- {line}" for line in unclaimed()))
    return "\n\n".join(blocks) + "\n"


def _place_in_paper(row: _Row) -> tuple[bool, list[tuple[bool, str]]]:
    """Sorts equations by number, then sections and appendices, then what the paper lacks."""
    is_beyond_paper = not row.claim.cites
    return is_beyond_paper, [(isinstance(part, str), f"{part:>2}") for part in row.claim.cites]


def _section(row: _Row) -> Iterator[str]:
    """The blocks of one claim."""
    topic, claim, result = row
    kind = "The paper says" if claim.erratum else "Claim"
    yield f"### {kind}: {claim.statement}"
    verdict = f"**{result.verdict}** (`{topic}`)"
    yield f"{verdict}: {result.remark}" if result.remark else verdict
    if claim.erratum:
        yield _equation("As printed, ", claim.erratum.printed, r"\ne")
    for identity in claim.identities:
        yield _equation("Lemma, " if isinstance(identity, Lemma) else "", identity, "=")


def _equation(prefix: str, identity: Identity, relation: str) -> str:
    formula = f"{_latex(identity.derived)} {relation} {_latex(identity.stated)}"
    return f"{prefix}{identity.label}:\n\n$$\n{formula}\n$$"


def _latex(side: Side) -> str:
    formulas = entries(side)
    first_nodes = list(islice(sp.preorder_traversal(formulas), _MOST_NODES + 1))
    if len(first_nodes) > _MOST_NODES:
        return r"\text{(too long to print)}"
    return sp.latex(formulas if len(formulas) > 1 else formulas[0])
