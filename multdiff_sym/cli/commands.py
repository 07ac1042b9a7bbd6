"""The subcommands of `multdiff`, and their options."""

import sys
from contextlib import ExitStack
from functools import partial
from math import inf, isnan
from pathlib import Path

import click

from .. import __version__, examples, limits
from ..answers.names import QUANTITIES, name_of
from ..answers.solver_options import ARITHMETICS, METHODS
from ..answers.tabulation import USUAL, tabulate
from ..errors import AccuracyError, ProblemError, located, shown
from ..io.problem_file import ProblemFile
from ..io.results import Results
from ..io.results_file import compare_file, fit_file, report
from ..io.tables.layout import Layout
from ..io.targets import replacing
from ..io.terminal import aligned_table
from ..io.writers import WRITERS, csv_blocks
from ..plot import drawing, views
from ..solution import solve
from .options import PATH, choice, layout_options, problem_file
from .questions import ask_command
from .streams import print_data


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="multdiff-sym %(version)s")
def multdiff() -> None:
    """Reference solutions for diffusion through layered materials.

    \b
    Example:
      multdiff example wall > wall.toml
      multdiff solve wall.toml --output wall.csv --plot wall.png
    """


@multdiff.command("solve", short_help="Tabulate or draw the solution.")
@problem_file
@click.option(
    "--digits",
    type=click.IntRange(1, limits.DIGITS),
    metavar="N",
    help="Correct digits, in place of 12.",
)
@click.option("--method", type=choice(*METHODS), default="summed", show_default=True)
@click.option(
    "--terms",
    type=click.IntRange(1, limits.TERMS),
    metavar="N",
    help="Terms of series or classical.",
)
@click.option(
    "--inversion", type=choice("rational"), help="The paper's rational rule, with 14 poles."
)
@click.option(
    "--arithmetic",
    type=choice(*ARITHMETICS),
    default="flint",
    help="With --digits; mpmath is a slow check.",
)
@click.option(
    "--down-to",
    metavar="FRACTION",
    help="Give values their own digits, down to this much of their scale.",
)
@click.option(
    "--certify",
    is_flag=True,
    help="Make error a proven bound, and add one for the flux; or refuse.",
)
@click.option(
    "--quantities",
    metavar="A,B",
    help=f"The columns, in place of u,flux: any of {', '.join(QUANTITIES)}.",
)
@click.option(
    "--output", type=PATH, metavar="FILE", help="Write .csv, .json or .npz in place of printing."
)
@click.option("--plot", type=PATH, metavar="FILE", help="Also draw a picture: .png, .pdf or .svg.")
@click.option("--log", is_flag=True, help="With --plot: a logarithmic axis for the values.")
def solve_command(
    source: ProblemFile,
    digits: int | None,
    method: str,
    terms: int | None,
    inversion: str | None,
    arithmetic: str,
    down_to: str | None,
    certify: bool,
    quantities: str | None,
    output: Path | None,
    plot: Path | None,
    log: bool,
) -> None:
    """Solve the problem in FILE and print t,layer,x,u,flux,error: a table on a terminal, or else CSV.

    \b
    Example:
      multdiff solve wall.toml --digits 30 --output wall.json
    """
    if log and not plot:
        raise ProblemError("--log is for a picture; add --plot FILE")
    chosen = (
        [*dict.fromkeys(word.strip().lower() for word in quantities.split(","))]
        if quantities is not None
        else []
    )
    with located("--quantities"):
        list(map(name_of, chosen))
        if certify and (others := [name for name in chosen if name not in USUAL]):
            raise ProblemError(
                f"no error bound can be proven for {others[0]}; leave out that or --certify"
            )
    times, positions, points = source.output(digits)
    solved = partial(
        solve, source.problem, method=method, terms=terms, inversion=inversion, down_to=down_to
    )
    with ExitStack() as drafts:
        table = output and drafts.enter_context(replacing(output, WRITERS, source.inputs))
        picture = plot and drafts.enter_context(replacing(plot, drawing.SUFFIXES, source.inputs))
        with located(str(source.path)):
            solution = solved(digits=digits, arithmetic=arithmetic, certify=certify)
            columns = tabulate(
                solution,
                times,
                positions=positions,
                points_per_layer=points,
                quantities=[*chosen, *USUAL] if certify or not chosen else chosen,
            )
            if plot and picture:
                in_doubles, kind = (
                    solved() if digits else solution,
                    views.fitting_kind(times, positions),
                )
                with drawing.saved(picture, plot.suffix.lower(), len(chosen) or 1) as axes:
                    for quantity, ax in zip(chosen or ["u"], axes, strict=True):
                        in_doubles.plot(
                            times, positions, kind=kind, quantity=quantity, ax=ax, log=log
                        )
                    for ax in axes[1:]:
                        ax.set_title("")
        results = Results(
            columns,
            source.problem.title,
            method,
            digits,
            __version__,
            source.problem.parameters,
            chosen or USUAL,
            solution._options.down_to,
            certify,
        )
        if output and table:
            WRITERS[output.suffix.lower()](results, table)
    if not output:
        print_data([aligned_table(results)] if sys.stdout.isatty() else csv_blocks(results))


@multdiff.command("compare", short_help="Measure the errors of a numerical code's results.")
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
    source: ProblemFile, results: tuple[Path, ...], tolerance: float | None, layout: Layout
) -> None:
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
    compared = {str(path): compare_file(source.problem, path, layout) for path in results}
    print_data([report(compared)])
    name, worst = max(
        ((name, each.overall) for name, each in compared.items()), key=lambda pair: pair[1].largest
    )
    if tolerance is not None and worst.largest > tolerance:
        place = f"t = {worst.t:.9g}" + ("" if isnan(worst.x) else f", x = {worst.x:.12g}")
        raise AccuracyError(
            f"{name}: the error {worst.largest:.3e} at {place} is above the tolerance {tolerance:g}"
        )


@multdiff.command("fit", short_help="Fit parameters to readings.")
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
    vary: tuple[str, ...],
    sigma: float | None,
    plot: Path | None,
    layout: Layout,
) -> None:
    """Fit parameters of the problem in FILE to the readings in DATA, starting from the values that FILE gives them.

    DATA is read as by compare. The exit status is 1 if the fit does not converge or the readings do not determine it.

    \b
    Example:
      multdiff fit film.toml curve.csv --vary D --vary S --x L --quantity passed
    """
    if sigma is not None and not 0 < sigma < inf:
        raise ProblemError(f"--sigma must be a positive number, got {sigma}")
    bounds: dict[str, list[str | None] | None] = {}
    for name, _, given in (each.partition("=") for option in vary for each in option.split(",")):
        if given and given.count(":") != 1:
            raise ProblemError(
                f"--vary takes bounds as in D=1e-12:1e-9 or D=0:, got {shown(given)}"
            )
        with located("--vary"):
            bounds[source.problem.parameters.named(name.strip())] = (
                [b or None for b in given.split(":")] if given else None
            )
    with ExitStack() as drafts:
        picture = plot and drafts.enter_context(
            replacing(plot, drawing.SUFFIXES, [*source.inputs, data])
        )
        result = fit_file(source.problem, bounds, data, layout, sigma)
        if plot and picture:
            with drawing.saved(picture, plot.suffix.lower()) as [ax]:
                result.plot(ax)
    print_data([f"{result}\n"])
    if inf in result.errors.values():
        raise AccuracyError("the fit does not determine every parameter")


@multdiff.command("derive", short_help="Print the formulas of a problem.")
@problem_file
@click.option("--format", "form", type=choice("text", "latex"), default="text", show_default=True)
def derive_command(source: ProblemFile, form: str) -> None:
    """Print the formulas for the problem in FILE: its transform, series, classical matrix and steady state."""
    from ..formulas.derivation import derive

    with located(str(source.path)):
        derived = derive(source.problem)
        print_data([(derived.latex() if form == "latex" else derived.text()).rstrip("\n") + "\n"])


multdiff.add_command(ask_command)


@multdiff.command("example")
@click.argument("name", required=False)
def example_command(name: str | None) -> None:
    """List the commented examples, or print the one called NAME."""
    print_data(
        [examples.text(name)]
        if name
        else (f"{key:12}{title}\n" for key, title in examples.titles().items())
    )
