"""The command `python -m benchmarks`.

Whatever needs NumPy is imported late, because NumPy reads its number of threads on import.
"""

import os
import time
from importlib import import_module
from pathlib import Path

import click

from . import FIGURE, MODULE_OF_ROWS

_NAMES = (*MODULE_OF_ROWS, FIGURE)
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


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
    for variable in _THREAD_VARIABLES:
        os.environ[variable] = "1"
    from .report import describe_machine
    from .timing import WrongAnswer

    chosen = [name for name in _NAMES if name in names or not names]
    try:
        output.mkdir(parents=True, exist_ok=True)
        _run(chosen, output)
    except WrongAnswer as error:
        raise click.ClickException(str(error)) from None
    except OSError as error:
        message = f"cannot write {error.filename}: {error.strerror}"
        raise click.BadParameter(message, param_hint="--output") from None
    click.echo(describe_machine())
    click.echo(f"The results are in {output}", err=True)


def _run(names: list[str], output: Path) -> None:
    """Run the named benchmarks. Then print their table, and write it to timings.md."""
    from .report import describe_machine, markdown_table

    rows = []
    for number, name in enumerate(names, 1):
        _show_progress(f"[{number}/{len(names)}] {name} ")
        started = time.perf_counter()
        if name == FIGURE:
            _make_figure(output)
        else:
            module = import_module(f".rows.{MODULE_OF_ROWS[name]}", __package__)
            benchmark = getattr(module, name)
            rows += benchmark()
        _show_progress(f"{time.perf_counter() - started:.0f} s\n")

    if rows:
        table = markdown_table(rows)
        click.echo(table)
        (output / "timings.md").write_text(f"{table}\n{describe_machine()}\n", encoding="utf-8")


def _make_figure(output: Path) -> None:
    from .work_precision import draw, has_fipy, measure_points, write_csv

    if not has_fipy():
        _show_progress(
            '(FiPy is not installed, so it is left out; add it with pip install ".[fipy]") '
        )
    points = []
    for point in measure_points():
        points.append(point)
        _show_progress(".")
    _show_progress(" ")
    draw(points, output / f"{FIGURE}.png")
    write_csv(points, output / f"{FIGURE}.csv")


def _show_progress(text: str) -> None:
    click.echo(text, nl=False, err=True)


if __name__ == "__main__":
    main()
