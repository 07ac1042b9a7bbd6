"""`multdiff verify` or `python -m derivations`: checks the claims, and prints a line for each."""

from collections.abc import Iterable
from pathlib import Path

import click

from multdiff_sym.cli.streams import print_data
from multdiff_sym.documents.to_latex import latex
from multdiff_sym.documents.to_markdown import markdown
from multdiff_sym.errors import ProblemError
from multdiff_sym.io.targets import replacing

from . import TOPICS, claims
from .claim import judge
from .report.contents import report
from .report.judged import Judged, cited, tally, unclaimed
from .report.plain_text import plain

_WRITERS = {".md": markdown, ".tex": latex}


@click.command(
    context_settings={"help_option_names": ["-h", "--help"]}, epilog=f"Topics: {', '.join(TOPICS)}."
)
@click.argument("topics", nargs=-1, type=click.Choice(TOPICS), metavar="[TOPIC]...")
@click.option(
    "--report",
    "path",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a document to read beside the paper: .md, or .tex for pdflatex.",
)
def main(topics: tuple[str, ...], path: Path | None) -> None:
    """Check the paper's derivations and the package's formulas, for all or the named topics.

    The exit status is 1 if a claim fails.
    """
    if path is None:
        rows = _check(topics or TOPICS)
    else:
        try:
            with replacing(path, _WRITERS, inputs=[]) as file:
                rows = _check(topics or TOPICS)
                write = _WRITERS[path.suffix.lower()]
                file.write(write(report(rows)).encode())
        except ProblemError as error:
            raise click.BadParameter(str(error), param_hint="--report") from None
    if any(row.result.verdict == "FAILED" for row in rows):
        raise SystemExit(1)


def _check(topics: Iterable[str]) -> list[Judged]:
    """Judge every claim, and print its line at once."""
    rows = []
    for topic in dict.fromkeys(topics):
        for claim, control in claims(topic):
            row = Judged(topic, claim, judge(claim, control))
            rows.append(row)
            _print(_line(row))
    click.echo(f"{len(rows)} claims: {tally(rows)}", err=True)
    _print("\n".join(["", "Equations that have no claim in any topic:", *unclaimed()]))
    return rows


def _line(row: Judged) -> str:
    """The verdict, the topic, the statement, any remark, and the place in the paper."""
    topic, claim, result = row
    text = claim.statement
    if claim.erratum:
        text = f"it is not so that {text}"
    if claim.case:
        text = f"{claim.case}: {text}"
    if result.remark:
        text += f": {result.remark}"
    if claim.cites:
        text += f" [{cited(claim)}]"
    return f"{result.verdict:20}{topic:14}{plain(text)}"


def _print(text: str) -> None:
    """Writes UTF-8 bytes, as the encoding of the terminal may lack the paper's symbols."""
    print_data([text + "\n"])


if __name__ == "__main__":
    main(prog_name="python -m derivations")
