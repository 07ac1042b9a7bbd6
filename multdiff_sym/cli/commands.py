"""The subcommands of `multdiff`, and their options."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial, wraps
from math import inf, isnan
from pathlib import Path
from typing import Any

import click

from .. import __version__, examples, limits
from ..analysis.comparison import QUANTITIES
from ..errors import AccuracyError, ProblemError, located
from ..io.layout import Layout, probe
from ..io.problem_file import ProblemFile, load
from ..io.results_file import compare_file, report
from ..io.targets import replacing
from ..io.terminal import aligned
from ..io.writers import WRITERS, Results, csv_blocks
from ..plot import drawing, views
from ..solution import ARITHMETICS, METHODS, solve, tabulate
from .streams import print_data

_PATH = click.Path(path_type=Path, readable=False)


def _choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="multdiff-sym %(version)s")
def multdiff() -> None:
    """Reference solutions for diffusion through layered materials.

    \b
    Example:
      multdiff example wall > wall.toml
      multdiff solve wall.toml --output wall.csv --plot wall.png
    """


@multdiff.command("solve")
@click.argument("file", type=_PATH)
@click.option("--digits", type=click.IntRange(1, limits.DIGITS), metavar="N", help="Correct digits, in place of 12.")
@click.option("--method", type=_choice(*METHODS), default="summed", show_default=True)
@click.option("--terms", type=click.IntRange(1, limits.TERMS), metavar="N", help="Terms of series or classical.")
@click.option("--inversion", type=_choice("rational"), help="The paper's 14-pole rule.")
@click.option(
    "--arithmetic", type=_choice(*ARITHMETICS), default="flint", help="With --digits; mpmath is a slow check."
)
@click.option("--output", type=_PATH, metavar="FILE", help="Write .csv, .json or .npz in place of printing.")
@click.option("--plot", type=_PATH, metavar="FILE", help="Also draw a picture: .png, .pdf or .svg.")
def solve_command(
    file: Path,
    digits: int | None,
    method: str,
    terms: int | None,
    inversion: str | None,
    arithmetic: str,
    output: Path | None,
    plot: Path | None,
) -> None:
    """Solve the problem in FILE and print t,layer,x,u,flux,error: a table on a terminal, or else CSV.

    \b
    Example:
      multdiff solve wall.toml --digits 30 --output wall.json
    """
    source = ProblemFile(file)
    times, positions, points = source.output(digits)
    solved = partial(solve, source.problem, method=method, terms=terms, inversion=inversion)
    with ExitStack() as drafts:
        table = output and drafts.enter_context(replacing(output, WRITERS, source.inputs))
        picture = plot and drafts.enter_context(replacing(plot, drawing.SUFFIXES, source.inputs))
        with located(str(file)):
            solution = solved(digits=digits, arithmetic=arithmetic)
            columns = tabulate(solution, times, positions=positions, points_per_layer=points)
            if plot and picture:
                with drawing.saved(picture, plot.suffix.lower()) as ax:
                    in_doubles = solved() if digits else solution
                    in_doubles.plot(times, positions, kind=views.fitting_kind(times, positions), ax=ax)
        results = Results(columns, source.problem.title, method, digits, __version__)
        if output and table:
            WRITERS[output.suffix.lower()](results, table)
    if not output:
        print_data([aligned(results)] if sys.stdout.isatty() else csv_blocks(results))


def _layout_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options that say how a file of data is laid out. The command gets them as one argument, `layout`."""

    @click.option("--t", metavar="NAME|NUMBER", help="The column of times, or the one time of the whole file.")
    @click.option("--x", metavar="NAME|NUMBER", help="The column of positions, or the one position.")
    @click.option("--u", metavar="NAME", help="The column of values, if several are left.")
    @click.option("--probe", "probes", metavar="COLUMN=X", multiple=True, help="A history at X. May be repeated.")
    @click.option("--quantity", type=_choice(*QUANTITIES), default="u", show_default=True, help="What the values are.")
    @wraps(command)
    def with_layout(t: str | None, x: str | None, u: str | None, probes: list[str], quantity: str, **rest: Any) -> None:
        command(layout=Layout(t, x, u, tuple(map(probe, probes)), quantity), **rest)

    return with_layout


@multdiff.command("compare")
@click.argument("file", type=_PATH)
@click.argument("results", type=_PATH, nargs=-1, required=True)
@click.option("--tolerance", type=float, metavar="X", help="Exit with status 1 if any absolute error is above X.")
@_layout_options
def compare_command(file: Path, results: tuple[Path, ...], tolerance: float | None, layout: Layout) -> None:
    """Report the errors of a numerical code's RESULTS for the problem in FILE.

    RESULTS are text files with the columns t, x, u and optionally layer, with profiles headed as in t=1.5, or laid out
    as the options say. Several meshes give the order of convergence.

    \b
    Example:
      multdiff compare wall.toml coarse.csv fine.csv --tolerance 0.01
      multdiff compare wall.toml run_devc.csv --probe front=0 --probe back=0.2
    """
    if tolerance is not None and not 0 <= tolerance < inf:
        raise ProblemError(f"--tolerance must be a finite number, zero or more, got {tolerance}")
    problem = load(file)
    compared = {str(path): compare_file(problem, path, layout) for path in results}
    print_data([report(compared)])
    name, worst = max(((name, each.overall) for name, each in compared.items()), key=lambda pair: pair[1].largest)
    if tolerance is not None and worst.largest > tolerance:
        place = f"t = {worst.t:.9g}" + ("" if isnan(worst.x) else f", x = {worst.x:.12g}")
        raise AccuracyError(f"{name}: the error {worst.largest:.3e} at {place} is above the tolerance {tolerance:g}")


@multdiff.command("derive")
@click.argument("file", type=_PATH)
@click.option("--format", "form", type=_choice("text", "latex"), default="text", show_default=True)
def derive_command(file: Path, form: str) -> None:
    """Print the formulas for the problem in FILE: its transform, series, classical matrix and steady state."""
    from ..analysis.derive.derivation import derive

    problem = load(file)
    with located(str(file)):
        derived = derive(problem)
        print_data([(derived.latex() if form == "latex" else derived.text()).rstrip("\n") + "\n"])


@multdiff.command("example")
@click.argument("name", required=False)
def example_command(name: str | None) -> None:
    """List the commented examples, or print the one called NAME."""
    print_data([examples.text(name)] if name else (f"{key:12}{title}\n" for key, title in examples.titles().items()))
