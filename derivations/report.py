"""The claims and their verdicts as a Markdown page with LaTeX formulas."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import sympy as sp

from . import description
from .claim import Claim, Identity, Result

_LONGEST = 1500  # characters of LaTeX that are still worth reading


def tally(results: Iterable[Result]) -> str:
    """How many claims got each verdict."""
    return ", ".join(f"{count} {verdict}" for verdict, count in Counter(result.verdict for result in results).items())


def markdown(topics: Mapping[str, Sequence[tuple[Claim, Result]]]) -> str:
    """The whole report."""
    blocks = [
        "# Derivations",
        "The claims of Carr and March, Applied Mathematics and Computation 333 (2018) 286-303, and the formulas of "
        f"multdiff-sym, as checked with SymPy {sp.__version__}: "
        f"{tally(result for judged in topics.values() for _, result in judged)}.",
        "In each equation the left side is derived, by the package or from the defining equations, and the right side "
        "is printed in the paper or stated by the claim. The coordinate y runs from 0 to h across a layer.",
    ]
    for topic, judged in topics.items():
        title, _, introduction = description(topic).partition("\n\n")
        blocks += [f"## {title.rstrip('.')}", introduction.strip()]
        blocks += [block for claim, result in judged for block in _section(claim, result)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _section(claim: Claim, result: Result) -> Iterator[str]:
    yield f"### {'The paper says' if claim.erratum else 'Claim'}: {claim.statement}"
    yield f"**{result.verdict}**{': ' * bool(result.remark)}{result.remark}"
    if claim.erratum:
        yield _equation(claim.erratum.printed._replace(label=f"As printed, {claim.erratum.printed.label}"), r"\ne")
    yield from (_equation(identity, "=") for identity in claim.identities)


def _equation(identity: Identity, relation: str) -> str:
    derived, stated = (sp.latex(side) for side in (identity.derived, identity.stated))
    derived, stated = (side if len(side) <= _LONGEST else r"\text{(too long to print)}" for side in (derived, stated))
    return f"{identity.label}:\n\n$$\n{derived} {relation} {stated}\n$$"
