"""The command `python -m benchmarks`."""

import csv
import os
import time
from pathlib import Path

import click

from . import FIGURE, ROWS

_NAMES = (*ROWS, FIGURE)
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@click.command(
    context_settings={"help_option_names": ["-h", "--help"]}, epilog=f"Names: {', '.join(_NAMES)}."
)
@click.argument(
    "names", nargs=-1, type=click.Choice(_NAMES, case_sensitive=False), metavar="[NAME]..."
)
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="benchmarked",
    show_default=True,
    help="The folder for timings.md, the figure and its data.",
)
def main(names: tuple[str, ...], output: Path) -> None:
    """Run all the benchmarks, or the named ones, and print a Markdown table and the machine.

    The exit status is 1 if an answer is wrong.
    """
    os.environ.update(
        dict.fromkeys(_THREADS, "1")
    )  # read when NumPy is first imported, which is below
    from . import report, rows
    from .timing import WrongAnswer

    chosen = [name for name in _NAMES if name in names or not names]
    measured: list[rows.Row] = []
    try:
        output.mkdir(parents=True, exist_ok=True)
        for number, name in enumerate(chosen, 1):
            click.echo(f"[{number}/{len(chosen)}] {name} ", nl=False, err=True)
            started = time.perf_counter()
            if name == FIGURE:
                _work_precision(output)
            else:
                measured += getattr(rows, name)()
            click.echo(f"{time.perf_counter() - started:.0f} s", err=True)
        if measured:
            click.echo(table := f"{report.table(measured)}\n")
            (output / "timings.md").write_text(f"{table}\n{report.machine()}\n", encoding="utf-8")
    except WrongAnswer as error:
        raise click.ClickException(str(error)) from None
    except OSError as error:
        raise click.BadParameter(
            f"cannot write {error.filename}: {error.strerror}", param_hint="--output"
        ) from None
    click.echo(report.machine())
    click.echo(f"The results are in {output}", err=True)


def _work_precision(output: Path) -> None:
    from .work_precision import Point, draw, has_fipy, points

    if not has_fipy():
        click.echo(
            '(FiPy is not installed, so it is left out; add it with pip install ".[fipy]") ',
            nl=False,
            err=True,
        )
    measured = []
    for point in points():
        measured.append(point)
        click.echo(".", nl=False, err=True)
    click.echo(" ", nl=False, err=True)
    draw(measured, output / f"{FIGURE}.png")
    with (output / f"{FIGURE}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Point._fields, *measured])


if __name__ == "__main__":
    main()
