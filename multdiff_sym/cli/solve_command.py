"""`multdiff solve`: the solution as a table, and as a picture."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, TypedDict, Unpack

import click

from .. import __version__, limits
from ..answers.names import QUANTITIES, name_of
from ..answers.solver_options import ARITHMETICS, METHODS
from ..answers.tabulation import USUAL, interleaved, tabulate
from ..errors import ProblemError, located
from ..io.output_section import Output
from ..io.problem_file import ProblemFile
from ..io.results import Results
from ..io.targets import replacing
from ..io.terminal import terminal_table
from ..io.writers import WRITERS, csv_blocks
from ..plot import drawing, species_panels, views
from ..solution import Solution, solve
from .options import PATH, choice, problem_file
from .streams import print_data, terminal_width


class _SolverOptions(TypedDict):
    """The options of the command that are arguments of `solve`."""

    digits: int | None
    method: str
    terms: int | None
    inversion: str | None
    arithmetic: str
    down_to: str | None
    certify: bool


@click.command("solve", short_help="Tabulate or draw the solution.")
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
    quantities: str | None,
    output: Path | None,
    plot: Path | None,
    log: bool,
    **solver_options: Unpack[_SolverOptions],
) -> None:
    """Solve the problem in FILE and print t,layer,x,u,flux,error: a table on a terminal, or else
    CSV. With species, a column species follows x, and each has its own row.

    \b
    Example:
      multdiff solve wall.toml --digits 30 --output wall.json
    """
    if log and plot is None:
        raise ProblemError("--log is for a picture; add --plot FILE")
    chosen = _parse_quantities(quantities, solver_options["certify"])
    grid = source.output(solver_options["digits"])

    # Both files are opened before the work begins, and kept only if all of it succeeds.
    with ExitStack() as drafts:
        if output is not None:
            table_file = drafts.enter_context(replacing(output, WRITERS, source.inputs))
        if plot is not None:
            picture_file = drafts.enter_context(replacing(plot, drawing.SUFFIXES, source.inputs))
        with located(str(source.path)):
            solution = solve(source.problem, **solver_options)
            results = _tabulate(solution, grid, chosen or USUAL)
            if plot is not None:
                if solution.digits is not None:
                    solution = solve(source.problem, **_in_doubles(solver_options))
                _draw(solution, grid, chosen or ["u"], log, picture_file, plot.suffix.lower())
        if output is not None:
            WRITERS[output.suffix.lower()](results, table_file)
    if output is None:
        width = terminal_width()
        print_data(csv_blocks(results) if width is None else [terminal_table(results, width)])


def _parse_quantities(text: str | None, certify: bool) -> list[str]:
    """The distinct quantities in --quantities, or none without that option."""
    if text is None:
        return []
    words = [word.strip().lower() for word in text.split(",")]
    with located("--quantities"):
        for word in words:
            name_of(word)  # This refuses an unknown quantity.
            if certify and word not in USUAL:
                raise ProblemError(
                    f"no error bound can be proven for {word}; leave out that or --certify"
                )
    return list(dict.fromkeys(words))


def _tabulate(solution: Solution, grid: Output, quantities: Sequence[str]) -> Results:
    options = solution._options
    # A certified table always has the errors of both u and the flux.
    needed = [*quantities, *USUAL] if options.certify else quantities
    table_of = partial(
        tabulate,
        times=grid.times,
        positions=grid.positions,
        points_per_layer=grid.points_per_layer,
        quantities=needed,
    )
    species = solution.problem.species
    if species:
        columns = interleaved({name: table_of(solution[name]) for name in species})
    else:
        columns = table_of(solution)
    return Results(
        columns,
        title=solution.problem.title,
        method=options.method,
        digits=options.digits,
        version=__version__,
        parameters=solution.problem.parameters,
        quantities=quantities,
        down_to=options.down_to,
        certified=options.certify,
        units=solution.problem.units,
    )


def _in_doubles(options: _SolverOptions) -> _SolverOptions:
    """The options for a picture, which needs many values but neither many digits nor a proof."""
    return {**options, "digits": None, "arithmetic": "flint", "certify": False}


def _draw(
    solution: Solution,
    grid: Output,
    quantities: Sequence[str],
    log: bool,
    file: IO[bytes],
    suffix: str,
) -> None:
    """Draw one picture for each quantity, with the title above the first."""
    kind = views.fitting_kind(grid.times, grid.positions)
    with drawing.saved(file, suffix, len(quantities)) as panels:
        for quantity, ax in zip(quantities, panels, strict=True):
            solution.plot(grid.times, grid.positions, kind=kind, quantity=quantity, ax=ax, log=log)
        for ax in panels[1:]:
            ax.set_title("")
        if solution.problem.species:
            species_panels.make_room(panels)
