"""`multdiff compare` and `multdiff fit`: the commands that read a file of data."""

from collections.abc import Sequence
from math import inf, isnan
from pathlib import Path
from typing import TypeAlias

import click

from ..errors import AccuracyError, ProblemError, located, shown
from ..io.problem_file import ProblemFile
from ..io.tables.layout import Layout
from ..io.targets import replacing
from ..model.parameters import Parameters
from ..plot import drawing
from .options import PATH, layout_options, problem_file
from .streams import print_data

# The lower and upper bound of a parameter, as the user wrote them. Either may be left open.
Bounds: TypeAlias = tuple[str | None, str | None]


@click.command("compare", short_help="Measure the errors of a numerical code's results.")
@problem_file
@click.argument("results", type=PATH, nargs=-1, required=True)
@click.option(
    "--tolerance",
    type=float,
    metavar="X",
    help="Exit with status 1 if any absolute error is above X.",
)
@layout_options
def compare_command(
    source: ProblemFile, results: Sequence[Path], tolerance: float | None, layout: Layout
) -> None:
    """Report the errors of a numerical code's RESULTS for the problem in FILE.

    RESULTS are text files with the columns t, x, u and optionally layer, with profiles headed as in
    t=1.5, or laid out as the options say. Several meshes give the order of convergence.

    \b
    Example:
      multdiff compare wall.toml coarse.csv fine.csv --tolerance 0.01
      multdiff compare wall.toml run_devc.csv --probe front=0 --probe back=0.2
    """
    from ..io.results_file import compare_file, report

    if tolerance is not None and not 0 <= tolerance < inf:
        raise ProblemError(f"--tolerance must be a finite number, zero or more, got {tolerance}")
    comparisons = {str(path): compare_file(source.problem, path, layout) for path in results}
    print_data([report(comparisons)])

    worst_file = max(comparisons, key=lambda name: comparisons[name].overall.largest)
    worst = comparisons[worst_file].overall
    if tolerance is not None and worst.largest > tolerance:
        place = f"t = {worst.t:.9g}"
        if not isnan(worst.x):
            place += f", x = {worst.x:.12g}"
        raise AccuracyError(
            f"{worst_file}: the error {worst.largest:.3e} at {place} "
            f"is above the tolerance {tolerance:g}"
        )


@click.command("fit", short_help="Fit parameters to readings.")
@problem_file
@click.argument("data", type=PATH)
@click.option(
    "--vary",
    metavar="NAME[=LOW:HIGH]",
    multiple=True,
    required=True,
    help="A parameter. May be repeated.",
)
@click.option(
    "--sigma",
    type=float,
    metavar="X",
    help="The readings' standard deviation; else from the residuals.",
)
@click.option(
    "--plot",
    type=PATH,
    metavar="FILE",
    help="Draw readings, curve and residuals: .png, .pdf or .svg.",
)
@layout_options
def fit_command(
    source: ProblemFile,
    data: Path,
    vary: Sequence[str],
    sigma: float | None,
    plot: Path | None,
    layout: Layout,
) -> None:
    """Fit parameters of the problem in FILE to the readings in DATA, starting from the values that
    FILE gives them.

    DATA is read as by compare. The exit status is 1 if the fit does not converge or the readings do
    not determine it.

    \b
    Example:
      multdiff fit film.toml curve.csv --vary D --vary S --x L --quantity passed
    """
    from ..io.results_file import fit_file

    if sigma is not None and not 0 < sigma < inf:
        raise ProblemError(f"--sigma must be a positive number, got {sigma}")
    bounds = _parse_vary(vary, source.problem.parameters)
    if plot is None:
        result = fit_file(source.problem, bounds, data, layout, sigma)
    else:
        # The picture's file is opened first, so that a wrong path is refused before the long fit.
        with replacing(plot, drawing.SUFFIXES, [*source.inputs, data]) as picture_file:
            result = fit_file(source.problem, bounds, data, layout, sigma)
            with drawing.saved(picture_file, plot.suffix.lower()) as [ax]:
                result.plot(ax)
    print_data([f"{result}\n"])
    if inf in result.errors.values():
        raise AccuracyError("the fit does not determine every parameter")


def _parse_vary(texts: Sequence[str], parameters: Parameters) -> dict[str, Bounds | None]:
    """The parameters in options such as "D=0:,S", each with its bounds if it has any."""
    varied = {}
    for item in ",".join(texts).split(","):
        name, _, bounds = item.partition("=")
        parsed_bounds = _parse_bounds(bounds) if bounds else None
        with located("--vary"):
            varied[parameters.named(name.strip())] = parsed_bounds
    return varied


def _parse_bounds(text: str) -> Bounds:
    if text.count(":") != 1:
        raise ProblemError(f"--vary takes bounds as in D=1e-12:1e-9 or D=0:, got {shown(text)}")
    low, high = text.split(":")
    return low or None, high or None
