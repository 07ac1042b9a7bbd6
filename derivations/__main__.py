"""`python -m derivations [NAME...]` prints a line for each claim, and exits with 1 if any fails."""

from pathlib import Path

import click

from . import TOPICS, claims
from .claim import Claim, Result, judge
from .report import cited, markdown, tally, unclaimed


@click.command(epilog=f"Names: {', '.join(TOPICS)}.")
@click.argument("names", nargs=-1, type=click.Choice(TOPICS), metavar="[NAME]...")
@click.option(
    "--report",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the formulas to this .md file.",
)
def main(names: tuple[str, ...], report: Path | None) -> None:
    """Check the paper's derivations and the package's formulas, for all or the named topics."""
    if report and (report.suffix != ".md" or not report.parent.is_dir()):
        message = f"{report} must end in .md and lie in a folder that exists"
        raise click.BadParameter(message, param_hint="--report")

    judged: dict[str, list[tuple[Claim, Result]]] = {}
    results = []
    for topic in dict.fromkeys(names or TOPICS):
        judged[topic] = []
        for claim, control in claims(topic):
            result = judge(claim, control)
            judged[topic].append((claim, result))
            results.append(result)
            _print(_line(topic, claim, result))
    click.echo(f"{len(results)} claims: {tally(results)}", err=True)
    _print("\n".join(["", "Equations that have no claim in any topic:", *unclaimed()]))

    if report:
        try:
            report.write_text(markdown(judged), encoding="utf-8")
        except OSError as error:
            raise click.FileError(str(report), error.strerror) from None
    if any(result.verdict == "FAILED" for result in results):
        raise SystemExit(1)


def _line(topic: str, claim: Claim, result: Result) -> str:
    """The verdict, the topic, the statement, any remark, and the place in the paper."""
    text = claim.statement
    if claim.erratum:
        text = f"it is not so that {text}"
    if result.remark:
        text += f": {result.remark}"
    if claim.cites:
        text += f" [{cited(claim)}]"
    return f"{result.verdict:20}{topic:14}{text}"


def _print(text: str) -> None:
    """Writes UTF-8 bytes, as the encoding of the terminal may lack the paper's symbols."""
    click.echo(text.encode())


if __name__ == "__main__":
    main(prog_name="python -m derivations")
