"""`python -m derivations [NAME...]`: one line for each claim, and status 1 if any fails."""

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
    """Check the derivations of the paper and the formulas of the package, for all topics or the named ones."""
    if report and (report.suffix != ".md" or not report.parent.is_dir()):
        raise click.BadParameter(
            f"{report} must end in .md and lie in a folder that exists", param_hint="--report"
        )
    topics: dict[str, list[tuple[Claim, Result]]] = {}
    for topic in dict.fromkeys(names or TOPICS):
        topics[topic] = [(claim, judge(claim, spoilt)) for claim, spoilt in claims(topic)]
        for claim, (verdict, remark) in topics[topic]:
            statement = f"it is not so that {claim.statement}" if claim.erratum else claim.statement
            source = f" [{cited(claim)}]" * bool(claim.cites)
            click.echo(
                f"{verdict:20}{topic:14}{statement}{': ' * bool(remark)}{remark}{source}".encode()
            )
    results = [result for judged in topics.values() for _, result in judged]
    click.echo(f"{len(results)} claims: {tally(results)}", err=True)
    click.echo("\n".join(["", "Equations that have no claim in any topic:", *unclaimed()]).encode())
    if report:
        try:
            report.write_text(markdown(topics), encoding="utf-8")
        except OSError as error:
            raise click.FileError(str(report), error.strerror) from None
    if any(result.verdict == "FAILED" for result in results):
        raise SystemExit(1)


if __name__ == "__main__":
    main(prog_name="python -m derivations")
