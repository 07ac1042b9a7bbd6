"""The `multdiff` command. Data goes to stdout and all else to stderr."""

import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NoReturn

import click

from . import __version__, limits
from .errors import AccuracyError, ProblemError, located
from .io.problem_file import ProblemFile
from .io.results import WRITERS, Results, csv_blocks
from .io.targets import replacing
from .solution import METHODS, solve, tabulate

_INACCURATE, _BAD_INPUT = 1, 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE
_PATH = click.Path(path_type=Path, readable=False)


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
@click.option("--method", type=click.Choice(list(METHODS), case_sensitive=False), default="summed", show_default=True)
@click.option("--terms", type=click.IntRange(1, limits.TERMS), metavar="N", help="Terms of series or classical.")
@click.option("--inversion", type=click.Choice(["rational"], case_sensitive=False), help="The paper's 14-pole rule.")
@click.option("--output", type=_PATH, metavar="FILE", help="Write .csv, .json or .npz in place of printing.")
def solve_command(
    file: Path, digits: int | None, method: str, terms: int | None, inversion: str | None, output: Path | None
) -> None:
    """Solve the problem in FILE and print t,layer,x,u,flux,error as CSV."""
    source = ProblemFile(file)
    times, positions, points = source.output(digits)
    with ExitStack() as drafts:
        table = output and drafts.enter_context(replacing(output, WRITERS, source.inputs))
        with located(str(file)):
            solution = solve(source.problem, digits=digits, method=method, terms=terms, inversion=inversion)
            columns = tabulate(solution, times, positions=positions, points_per_layer=points)
        results = Results(columns, source.problem.title, method, digits, __version__)
        if output and table:
            WRITERS[output.suffix.lower()](results, table)
    if not output:
        _print(csv_blocks(results))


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


def _say(message: object) -> None:
    click.echo("multdiff: " + " ".join(str(message).split()), err=True)


def _refuse(message: object, status: int) -> NoReturn:
    _say(message)
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command. A refusal or a warning is one line."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            status = multdiff.main(arguments, "multdiff", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(_BAD_INPUT)
    except click.UsageError as error:
        _refuse(
            f"{error.format_message()} See {error.ctx.command_path if error.ctx else 'multdiff'} --help.", _BAD_INPUT
        )
    except ProblemError as error:
        _refuse(error, _BAD_INPUT)
    except AccuracyError as error:
        _refuse(error, _INACCURATE)
    except MemoryError:
        _refuse("out of memory; ask for fewer times, positions or digits", _BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(_INTERRUPTED)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say(f"warning: {message}")
    sys.exit(status or 0)
