"""One claim as a part of the report: its statement, its equations, and its other cases."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import sympy as sp

from multdiff_sym.documents.blocks import Block, Display, Heading, Paragraph

from ..claim import Claim, Identity, Lemma, entries
from ..operations import Named, Rounded, carried_out, has_operation
from .judged import Judged, cited, sentence
from .paper_notation import respelled


class ClaimWriter:
    """Writes the claims of one chapter, and remembers which names it has defined."""

    def __init__(self) -> None:
        self._defined: dict[str, sp.Expr] = {}

    def blocks(self, cases: Sequence[Judged], erratum_number: int | None) -> Iterator[Block]:
        """The claims that share one statement. The first is shown in full."""
        topic, claim, result = cases[0]
        title = claim.title or claim.statement
        if erratum_number is None:
            yield Heading(f"{cited(claim)}: {title}", level=2)
            yield Paragraph(f"**Claim.** {sentence(claim.statement)}")
        else:
            yield Heading(f"{cited(claim)}: {title} (erratum {erratum_number})", level=2)
            yield Paragraph(f"**The paper says.** {sentence(claim.statement)}")
        if claim.explanation:
            yield Paragraph(claim.explanation)
        if claim.case:
            yield Paragraph(f"**The case shown.** {sentence(claim.case)}")

        relation = r"\approx" if claim.numerical else "="
        for identity in claim.identities:
            if identity.is_shown:
                yield from self._identity(identity, relation)
        if claim.erratum:
            yield from self._disproof(claim.erratum.printed)
        yield from _not_shown(claim)

        remark = f" {sentence(result.remark)}" if result.remark else ""
        yield Paragraph(f"**Verdict: {result.verdict}** (topic `{topic}`).{remark}")
        yield from _other_cases(cases[1:])

    def _identity(self, identity: Identity, relation: str) -> Iterator[Block]:
        prefix = "**Lemma.** " if isinstance(identity, Lemma) else ""
        yield Paragraph(prefix + sentence(identity.label).removesuffix(".") + ":")
        members = []
        for left, right in zip(entries(identity.derived), entries(identity.stated), strict=True):
            chain = self._chain(left, right, identity.shows_result)
            is_count = carried_out(left).is_Integer
            relations = ["=" if is_count else relation] * (len(chain) - 1)
            yield Display([respelled(member) for member in chain], relations)
            members += chain
        yield from self._definitions(members)

    def _chain(self, left: sp.Expr, right: sp.Expr, shows_result: bool) -> list[sp.Expr]:
        """The two sides as they are written, and then their common value if neither is that."""
        if isinstance(left, Named) and left.value == right:  # the equation defines the name
            self._defined[left.name] = left.value
            return [left, right]
        if not (shows_result and has_operation(left) and has_operation(right)):
            return [left, right]
        for side in (left, right):
            if isinstance(side, Named) and not self._is_defined(side):
                self._defined[side.name] = side.value
                other = right if side is left else left
                return [side, other, side.value]
        return [left, right, min(carried_out(left), carried_out(right), key=sp.count_ops)]

    def _disproof(self, printed: Identity) -> Iterator[Block]:
        yield Paragraph(f"**This is false as printed.** {sentence(printed.label)[:-1]}:")
        sides = [*entries(printed.derived), *entries(printed.stated)]
        yield Display([respelled(side) for side in sides], [r"\ne"])
        yield from self._definitions(sides)

    def _definitions(self, formulas: Sequence[sp.Expr]) -> Iterator[Block]:
        """Those of the names in the formulas that are new, and of the names in those."""
        has_begun = False
        for formula in formulas:
            for part in sp.preorder_traversal(formula):
                if not isinstance(part, Named) or self._is_defined(part):
                    continue
                if not has_begun:
                    yield Paragraph("where")
                    has_begun = True
                self._defined[part.name] = part.value
                relation = r"\approx" if isinstance(part.value, Rounded) else "="
                yield Display([part.name, respelled(part.value)], [relation])

    def _is_defined(self, name: Named) -> bool:
        return bool(self._defined.get(name.name) == name.value)


def _not_shown(claim: Claim) -> Iterator[Block]:
    labels = [identity.label for identity in claim.identities if not identity.is_shown]
    if labels:
        yield Paragraph(f"Also checked, and not shown: {'; '.join(dict.fromkeys(labels))}.")


def _other_cases(cases: Sequence[Judged]) -> Iterator[Block]:
    by_verdict = sorted(cases, key=lambda row: row.result.verdict)
    for verdict, rows in groupby(by_verdict, lambda row: row.result.verdict):
        names = "; ".join(row.claim.case for row in rows)
        yield Paragraph(f"**Other cases, {verdict}:** {names}.")
