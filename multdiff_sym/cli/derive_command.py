"""`multdiff derive`: prints the formulas of a problem."""

import click

from ..errors import located
from ..io.problem_file import ProblemFile
from .options import choice, problem_file
from .streams import print_data


@click.command("derive", short_help="Print the formulas of a problem.")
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
