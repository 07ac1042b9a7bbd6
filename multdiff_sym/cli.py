"""The `multdiff` command. Data goes to stdout and all else to stderr."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from functools import partial, wraps
from math import inf, isnan
from pathlib import Path
from typing import Any, NoReturn

import click

from . import __version__, examples, limits, plotting, views
from .comparison import QUANTITIES
from .errors import AccuracyError, ProblemError, located
from .io.layout import Layout, probe
from .io.problem_file import ProblemFile, load
from .io.results_file import compare_file, report
from .io.targets import replacing
from .io.terminal import aligned
from .io.writers import WRITERS, Results, csv_blocks
from .solution import METHODS, solve, tabulate

_INACCURATE, _BAD_INPUT = 1, 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE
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
@click.option("--output", type=_PATH, metavar="FILE", help="Write .csv, .json or .npz in place of printing.")
@click.option("--plot", type=_PATH, metavar="FILE", help="Also draw a picture: .png, .pdf or .svg.")
def solve_command(
    file: Path,
    digits: int | None,
    method: str,
    terms: int | None,
    inversion: str | None,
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
        picture = plot and drafts.enter_context(replacing(plot, plotting.SUFFIXES, source.inputs))
        with located(str(file)):
            solution = solved(digits=digits)
            columns = tabulate(solution, times, positions=positions, points_per_layer=points)
            if plot and picture:
                with plotting.saved(picture, plot.suffix.lower()) as ax:
                    in_doubles = solved() if digits else solution
                    in_doubles.plot(times, positions, kind=views.fitting_kind(times, positions), ax=ax)
        results = Results(columns, source.problem.title, method, digits, __version__)
        if output and table:
            WRITERS[output.suffix.lower()](results, table)
    if not output:
        _print([aligned(results)] if sys.stdout.isatty() else csv_blocks(results))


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
    _print([report(compared)])
    name, worst = max(((name, each.overall) for name, each in compared.items()), key=lambda pair: pair[1].largest)
    if tolerance is not None and worst.largest > tolerance:
        place = f"t = {worst.t:.9g}" + ("" if isnan(worst.x) else f", x = {worst.x:.12g}")
        raise AccuracyError(f"{name}: the error {worst.largest:.3e} at {place} is above the tolerance {tolerance:g}")


@multdiff.command("derive")
@click.argument("file", type=_PATH)
@click.option("--format", "form", type=_choice("text", "latex"), default="text", show_default=True)
def derive_command(file: Path, form: str) -> None:
    """Print the formulas for the problem in FILE: eigenfunctions, coefficients, transforms and steady state."""
    from .derived import derive

    problem = load(file)
    with located(str(file)):
        derived = derive(problem)
        _print([(derived.latex() if form == "latex" else derived.text()).rstrip("\n") + "\n"])


@multdiff.command("example")
@click.argument("name", required=False)
def example_command(name: str | None) -> None:
    """List the commented examples, or print the one called NAME."""
    _print([examples.text(name)] if name else (f"{key:12}{title}\n" for key, title in examples.titles().items()))


def _print(blocks: Iterable[str]) -> None:
    """Always UTF-8, so that a redirected example or formula is the same file on every system."""
    try:
        for block in blocks:
            sys.stdout.buffer.write(block.encode(errors="replace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again on its way out
        if isinstance(error, BrokenPipeError):
            sys.exit(_PIPE_CLOSED)
        raise ProblemError(f"cannot print ({str(error.strerror).lower()}); send the output elsewhere") from None


def _run(arguments: Sequence[str] | None) -> tuple[int, object]:
    """The exit status, and the reason if there is one to give."""
    try:
        return multdiff.main(arguments, "multdiff", standalone_mode=False) or 0, None
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _BAD_INPUT, None
    except click.UsageError as error:
        return _BAD_INPUT, f"{error.format_message()} See {error.ctx.command_path if error.ctx else 'multdiff'} --help."
    except ProblemError as error:
        return _BAD_INPUT, error
    except AccuracyError as error:
        return _INACCURATE, error
    except MemoryError:
        return _BAD_INPUT, "out of memory; ask for fewer times, positions or digits"
    except (click.Abort, KeyboardInterrupt):
        return _INTERRUPTED, None


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command. A warning or a refusal is one line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        status, reason = _run(arguments)
    for message in (*dict.fromkeys(f"warning: {warning.message}" for warning in caught), reason):
        if message:
            click.echo("multdiff: " + " ".join(str(message).splitlines()), err=True)
    sys.exit(status)
