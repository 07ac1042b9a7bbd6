"""The whole report: a summary, the errata, the paper in its own order, and what goes beyond it."""

from collections.abc import Iterator, Sequence

from multdiff_sym.documents.blocks import Block, Contents, Document, Heading, Items, Paragraph, Rows

from .. import TOPICS, description
from .claim_blocks import ClaimWriter
from .judged import Judged, cited, sentence, tally, unclaimed
from .outline import CHAPTERS, HOW_TO_READ, MISPRINTS, Chapter

_TITLE = "The derivations of Carr and March (2018), checked by machine"
_PAPER = (
    "E. J. Carr and N. G. March, Semi-analytical solution of multilayer diffusion problems with "
    "time-varying boundary conditions and general interface conditions, Applied Mathematics and "
    "Computation 333 (2018) 286-303, arXiv:1705.09925"
)
_PLACES = [place for chapter in CHAPTERS for place in chapter.places]


def report(rows: Sequence[Judged]) -> Document:
    """The document for these claims, which may be those of only some topics."""
    about_paper = [row for row in rows if row.claim.cites]
    about_paper.sort(key=lambda row: _PLACES.index(row.claim.cites[0]))
    beyond_paper = [row for row in rows if not row.claim.cites]
    errata = [row for row in about_paper if row.claim.erratum]

    blocks: list[Block] = [*_summary(rows, about_paper, beyond_paper), *_errata(errata)]
    blocks.append(Contents())
    blocks.append(Heading("How to read this report"))
    blocks += [Paragraph(words) for words in HOW_TO_READ]
    for chapter in CHAPTERS:
        in_chapter = [row for row in about_paper if row.claim.cites[0] in chapter.places]
        if in_chapter:
            blocks += _chapter(chapter, in_chapter, errata)
    blocks.append(Heading("Equations without a claim"))
    blocks.append(Items([line + "." for line in unclaimed()]))
    if beyond_paper:
        blocks += _beyond_the_paper(beyond_paper)
    return Document(_TITLE, blocks)


def _summary(
    rows: Sequence[Judged], about_paper: Sequence[Judged], beyond_paper: Sequence[Judged]
) -> Iterator[Block]:
    yield Heading("Summary")
    yield Paragraph(
        f"This report is meant to be read beside {_PAPER}. It checks the paper's equations with "
        "SymPy, against the formulas that the package multdiff-sym derives and runs. The command "
        "`multdiff verify --report FILE` repeats every check, and writes this text."
    )
    counts = []
    if about_paper:
        counts.append(f"{len(about_paper)} claims are about the paper: {tally(about_paper)}.")
    if beyond_paper:
        counts.append(f"{len(beyond_paper)} claims go beyond it: {tally(beyond_paper)}.")
    yield Items(counts)

    topics = list(dict.fromkeys(row.topic for row in rows))
    failures = [row for row in rows if row.result.verdict == "FAILED"]
    if len(topics) < len(TOPICS):
        yield Paragraph(f"**Only these topics were checked:** {', '.join(topics)}.")
    if failures:
        yield Paragraph("**These claims have failed.**")
        yield Items([_in_one_line(row) for row in failures])
    elif len(topics) == len(TOPICS):
        yield Paragraph(
            "The main line of the method holds as printed: the split into layers, the functions "
            r"$\psi$, the coefficients $c_{i,n}$, and the matrix of Appendix B. The errata "
            "concern special cases, side remarks and the description of the numerical results."
        )


def _errata(errata: Sequence[Judged]) -> Iterator[Block]:
    yield Heading("Errata")
    table = []
    for number, (_, claim, result) in enumerate(errata, start=1):
        assert claim.erratum is not None
        correction = sentence(claim.erratum.correction)
        if result.verdict == "FAILED":
            correction = f"**FAILED, so not shown:** {correction}"
        table.append([str(number), cited(claim), sentence(claim.statement), correction])
    if table:
        yield Paragraph("Each of these is worked out below, at its place in the paper.")
        yield Rows(["No.", "Where", "The paper says", "Correction"], table)
    yield Paragraph("These misprints need no mathematics, and have no claim.")
    yield Rows(["Where", "The paper says", "Correction"], MISPRINTS)


def _chapter(chapter: Chapter, rows: Sequence[Judged], errata: Sequence[Judged]) -> Iterator[Block]:
    yield Heading(chapter.title)
    yield Paragraph(chapter.introduction)
    by_statement: dict[str, list[Judged]] = {}
    for row in rows:
        by_statement.setdefault(row.claim.statement, []).append(row)

    numbers = {row.claim.statement: number for number, row in enumerate(errata, start=1)}
    writer = ClaimWriter()
    for statement, cases in by_statement.items():
        yield from writer.blocks(cases, numbers.get(statement))


def _beyond_the_paper(rows: Sequence[Judged]) -> Iterator[Block]:
    yield Heading("Beyond the paper")
    yield Paragraph(
        "The package also covers cylinders and spheres, flows, traps and more. Those formulas are "
        "checked in the same way. `multdiff verify TOPIC` lists the claims of a topic."
    )
    table = []
    for topic in dict.fromkeys(row.topic for row in rows):
        of_topic = [row for row in rows if row.topic == topic]
        table.append([f"`{topic}`", description(topic), tally(of_topic)])
    yield Rows(["Topic", "Subject", "Claims"], table)


def _in_one_line(row: Judged) -> str:
    case = f" ({row.claim.case})" if row.claim.case else ""
    return f"`{row.topic}`: {row.claim.statement}{case}: {row.result.remark}"
