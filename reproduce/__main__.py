"""The command `python -m reproduce`."""

import sys
import time
from pathlib import Path

import click

from . import NAMES, import_item
from .outcome import FAILED, Check, Outcome, all_checks, tally
from .report import report, save


@click.command(
    context_settings={"help_option_names": ["-h", "--help"]}, epilog=f"Names: {', '.join(NAMES)}."
)
@click.argument(
    "names", nargs=-1, type=click.Choice(NAMES, case_sensitive=False), metavar="[NAME]..."
)
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduced",
    show_default=True,
    help="The folder for the figures, their data and report.md.",
)
def main(names: tuple[str, ...], output: Path) -> None:
    """Make the paper's figures and table again, all of them or the named ones, and check them.

    The exit status is 1 if a check fails.
    """
    chosen = [name for name in NAMES if name in names or not names]
    outcomes = {}
    try:
        output.mkdir(parents=True, exist_ok=True)
        for number, name in enumerate(chosen, 1):
            click.echo(f"[{number:2}/{len(chosen)}] {name:12}", nl=False, err=True)
            outcomes[name] = _make(name, output)
        (output / "report.md").write_text(report(outcomes), encoding="utf-8")
    except OSError as error:
        message = f"cannot write {error.filename}: {error.strerror}"
        raise click.BadParameter(message, param_hint="--output") from None

    counts = tally(all_checks(outcomes.values()))
    for verdict, count in counts.items():
        click.echo(f"{count:4}  {verdict}", err=True)
    click.echo(f"The report is {output / 'report.md'}", err=True)
    for name, outcome in outcomes.items():
        for check in outcome.checks:
            if not check.holds:
                click.echo(f"{name}: {_describe_failure(check)}", err=True)
    sys.exit(1 if counts[FAILED] else 0)


def _make(name: str, folder: Path) -> Outcome:
    """Run one item, write its files, and finish its line of progress."""
    started = time.perf_counter()
    module = import_item(name)
    from .drawing import style  # needs Matplotlib, which `import_item` has just set up

    with style():
        outcome = module.run()
        save(folder, name, outcome)

    progress = f"{time.perf_counter() - started:5.1f} s"
    failures = tally(outcome.checks)[FAILED]
    if failures:
        progress += f"  {failures} {FAILED}"
    click.echo(progress, err=True)
    return outcome


def _describe_failure(check: Check) -> str:
    expected = check.expected
    if check.reason:
        expected = f"a difference from {check.expected} ({check.reason})"
    return f"{check.claim}: expected {expected}, got {check.ours}"


if __name__ == "__main__":
    main()
