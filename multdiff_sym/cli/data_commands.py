"""`multdiff compare` and `multdiff fit`: the commands that read files of data.

`source` is the problem file, and a `DataSource` is a file of data together with its layout. Output
goes to *drafts*: temporary files, which replace their targets only if the block ends without error.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import fields, replace
from math import inf, isnan
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import click
from click.core import ParameterSource

from ..errors import AccuracyError, ProblemError, located, shown
from ..io.problem_file import ProblemFile
from ..io.tables.layout import Layout
from ..io.targets import replacing
from ..model.parameters import Parameters
from ..plot import drawing
from .options import PATH, layout_options, problem_file
from .streams import print_data, terminal_width

if TYPE_CHECKING:
    from ..io.readings_section import DataSource
    from ..plot.comparison_picture import Compared

# The lower and upper bound of a parameter, as the user wrote them. Either may be left open.
Bounds: TypeAlias = tuple[str | None, str | None]


@click.command("compare", short_help="Measure the errors of a numerical code's results.")
@problem_file
@click.argument("results", type=PATH, nargs=-1)
@click.option(
    "--tolerance",
    type=float,
    metavar="X",
    help="Exit with status 1 if any absolute error is above X.",
)
@click.option(
    "--plot",
    type=PATH,
    metavar="FILE",
    help="Draw results, reference and difference: .png, .pdf or .svg.",
)
@layout_options
def compare_command(
    source: ProblemFile,
    results: Sequence[Path],
    tolerance: float | None,
    plot: Path | None,
    layout: Layout,
) -> None:
    """Report the errors of a numerical code's RESULTS for the problem in FILE: a summary on a
    terminal, or else a row for each time.

    RESULTS are files with the columns t, x, u and optionally layer and species, with profiles
    headed as in t=1.5, or laid out as the options say. Several meshes give the order of
    convergence. Without RESULTS, the [[readings]] of FILE are used, and an option applies to all.

    \b
    Example:
      multdiff compare wall.toml coarse.csv fine.csv --tolerance 0.01
      multdiff compare wall.toml run_devc.csv --probe front=0 --probe back=0.2
    """
    from ..io.comparison_report import report, summary
    from ..io.results_file import compare_source
    from ..plot.comparison_picture import save_comparisons

    if tolerance is not None and not 0 <= tolerance < inf:
        raise ProblemError(f"--tolerance must be a finite number, zero or more, got {tolerance}")
    data_files = _data_sources(source, results, layout)
    with ExitStack() as drafts:
        if plot is not None:
            inputs = [*source.inputs, *results]
            picture_file = drafts.enter_context(replacing(plot, drawing.SUFFIXES, inputs))
        all_compared: list[Compared] = []
        for data_file in data_files:
            all_compared += compare_source(source.problem, data_file)
        if plot is not None:
            save_comparisons(all_compared, picture_file, plot.suffix.lower())

    # Blocks of [[readings]] are different measurements, and have no order of convergence.
    are_meshes = bool(results)
    width = terminal_width()
    if width is None:
        print_data([report({each.name: each.comparison for each in all_compared}, are_meshes)])
    else:
        print_data([summary(all_compared, width, are_meshes)])
    if tolerance is not None:
        _check_tolerance(all_compared, tolerance)


def _check_tolerance(all_compared: Sequence[Compared], tolerance: float) -> None:
    worst_file = max(all_compared, key=lambda each: each.comparison.overall.largest)
    worst = worst_file.comparison.overall
    if worst.largest > tolerance:
        place = f"t = {worst.t:.9g}"
        if not isnan(worst.x):
            place += f", x = {worst.x:.12g}"
        raise AccuracyError(
            f"{worst_file.name}: the error {worst.largest:.3e} at {place} "
            f"is above the tolerance {tolerance:g}"
        )


@click.command("fit", short_help="Fit parameters to readings.")
@problem_file
@click.argument("data", type=PATH, required=False)
@click.option(
    "--vary",
    metavar="NAME[=LOW:HIGH]",
    multiple=True,
    required=True,
    help="A parameter, or several as in D,S. May be repeated.",
)
@click.option(
    "--sigma",
    metavar="NUMBER|COLUMN",
    help="The readings' standard deviation; else from the residuals.",
)
@click.option(
    "--plot",
    type=PATH,
    metavar="FILE",
    help="Draw readings, curve and residuals: .png, .pdf or .svg.",
)
@click.option(
    "--output", type=PATH, metavar="FILE", help="Store values, errors and correlations: .json."
)
@layout_options
def fit_command(
    source: ProblemFile,
    data: Path | None,
    vary: Sequence[str],
    sigma: str | None,
    plot: Path | None,
    output: Path | None,
    layout: Layout,
) -> None:
    """Fit parameters of the problem in FILE to the readings in DATA, starting from the values that
    FILE gives them.

    DATA is read as by compare. Without DATA, the [[readings]] of FILE are used, and an option
    applies to all of them. The exit status is 1 if the fit does not converge or the readings do not
    determine it.

    \b
    Example:
      multdiff fit film.toml curve.csv --vary D --vary S --x L --quantity passed
      multdiff fit wells.toml --vary k,Ss --output wells.json
    """
    from ..io.fit_output import write_fit
    from ..io.results_file import fit_sources

    bounds = _parse_vary(vary, source.problem.parameters)
    paths = [] if data is None else [data]
    data_files = _data_sources(source, paths, replace(layout, sigma=_checked_sigma(sigma)))
    inputs = [*source.inputs, *paths]
    # The files are opened first, so that a wrong path is refused before the long fit.
    with ExitStack() as drafts:
        if output is not None:
            result_file = drafts.enter_context(replacing(output, [".json"], inputs))
        if plot is not None:
            picture_file = drafts.enter_context(replacing(plot, drawing.SUFFIXES, inputs))
        result = fit_sources(source.problem, bounds, data_files)
        if output is not None:
            write_fit(result, result_file)
        if plot is not None:
            with drawing.saved(picture_file, plot.suffix.lower()) as [ax]:
                result.plot(ax)
    print_data([f"{result}\n"])
    if inf in result.errors.values():
        raise AccuracyError("the fit does not determine every parameter")


def _data_sources(source: ProblemFile, paths: Sequence[Path], layout: Layout) -> list[DataSource]:
    """The files on the command line, or else the problem's [[readings]] under the options."""
    from ..io.results_file import data_sources

    context = click.get_current_context()
    if not paths and not source.readings:
        argument = "RESULTS" if context.command is compare_command else "DATA"
        raise ProblemError(
            f"{source.path}: there are no data; name a file of {argument} after it, "
            'or add [[readings]] with table = "FILE"'
        )
    typed_options = [
        field.name
        for field in fields(Layout)
        if context.get_parameter_source(field.name) is ParameterSource.COMMANDLINE
    ]
    return data_sources(source, paths, layout, typed_options)


def _checked_sigma(text: str | None) -> str | None:
    """A number must be positive. Other text is a column or a formula, for the reader to check."""
    try:
        value = float(text or "")
    except ValueError:
        return text
    if not 0 < value < inf:
        raise ProblemError(f"--sigma must be a positive number, got {value}")
    return repr(value)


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
