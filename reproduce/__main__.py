"""The command `python -m reproduce`."""

import sys
import time
from importlib import import_module
from pathlib import Path

import click

from . import NAMES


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
    from .drawing import style
    from .outcome import FAILED, tally
    from .report import report, save

    chosen = [name for name in NAMES if name in names or not names]
    outcomes = {}
    try:
        output.mkdir(parents=True, exist_ok=True)
        for number, name in enumerate(chosen, 1):
            click.echo(f"[{number:2}/{len(chosen)}] {name:12}", nl=False, err=True)
            started = time.perf_counter()
            with style():
                outcomes[name] = outcome = import_module(f".{name}", __package__).run()
                save(output, name, outcome)
            failed = tally(outcome.checks)[FAILED]
            click.echo(
                f"{time.perf_counter() - started:5.1f} s" + f"  {failed} {FAILED}" * bool(failed),
                err=True,
            )
        (output / "report.md").write_text(report(outcomes), encoding="utf-8")
    except OSError as error:
        raise click.BadParameter(
            f"cannot write {error.filename}: {error.strerror}", param_hint="--output"
        ) from None
    for verdict, count in tally(
        check for outcome in outcomes.values() for check in outcome.checks
    ).items():
        click.echo(f"{count:4}  {verdict}", err=True)
    click.echo(f"The report is {output / 'report.md'}", err=True)
    failures = [
        (name, check)
        for name, outcome in outcomes.items()
        for check in outcome.checks
        if not check.holds
    ]
    for name, check in failures:
        expected = (
            f"a difference from {check.stated} ({check.reason})" if check.reason else check.stated
        )
        click.echo(f"{name}: {check.claim}: expected {expected}, got {check.ours}", err=True)
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
