"""The group of subcommands, and the two short ones: `derive` and `example`.

A command's docstring is its help. What only one command needs is imported inside it, so that the
others start sooner.
"""

import click

from .. import __version__, examples
from ..errors import located
from ..io.problem_file import ProblemFile
from .ask_command import ask_command
from .data_commands import compare_command, fit_command
from .options import choice, problem_file
from .solve_command import solve_command
from .streams import print_data


@click.group(
    commands=[solve_command, ask_command, compare_command, fit_command],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="multdiff-sym %(version)s")
def multdiff() -> None:
    """Reference solutions for diffusion through layered materials.

    \b
    Example:
      multdiff example wall > wall.toml
      multdiff solve wall.toml --output wall.csv --plot wall.png
    """


@multdiff.command("derive", short_help="Print the formulas of a problem.")
@problem_file
@click.option("--format", "form", type=choice("text", "latex"), default="text", show_default=True)
def derive_command(source: ProblemFile, form: str) -> None:
    """Print the formulas for the problem in FILE: its transform, series, classical matrix and
    steady state.
    """
    from ..formulas.derivation import derive

    with located(str(source.path)):
        derivation = derive(source.problem)
        page = derivation.latex() if form == "latex" else derivation.text()
        print_data([page.rstrip("\n") + "\n"])


@multdiff.command("example")
@click.argument("name", required=False)
def example_command(name: str | None) -> None:
    """List the commented examples, or print the one called NAME."""
    if name:
        print_data([examples.text(name)])
    else:
        print_data(f"{key:12}{title}\n" for key, title in examples.titles().items())
