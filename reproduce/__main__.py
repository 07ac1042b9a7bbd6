"""The command `python -m reproduce`."""

import sys
import time
from importlib import import_module
from pathlib import Path

import click

from . import NAMES


@click.command(context_settings={"help_option_names": ["-h", "--help"]}, epilog=f"Names: {', '.join(NAMES)}.")
@click.argument("names", nargs=-1, type=click.Choice(NAMES, case_sensitive=False), metavar="[NAME]...")
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduced",
    show_default=True,
    help="The folder for the figures, their data and report.md.",
)
def main(names: tuple[str, ...], output: Path) -> None:
    """Make the paper's figures and table again, all of them or the named ones, and report what matches.

    The exit status is 1 if a result that should match does not.
    """
    from .drawing import style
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
            click.echo(f"{time.perf_counter() - started:5.1f} s  {outcome.tally}", err=True)
        (output / "report.md").write_text(report(outcomes), encoding="utf-8")
    except OSError as error:
        raise click.BadParameter(f"cannot write {error.filename}: {error.strerror}", param_hint="--output") from None
    click.echo(f"The report is {output / 'report.md'}", err=True)
    failures = [(name, check) for name, outcome in outcomes.items() for check in outcome.checks if check.failed]
    for name, check in failures:
        click.echo(f"{name}: {check.claim}: expected {check.stated}, got {check.ours}", err=True)
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
