"""`multdiff derive`: prints the formulas of a problem, or writes them as a page."""

from pathlib import Path

import click

from ..errors import ProblemError, located
from ..io.problem_file import ProblemFile
from ..io.targets import replacing
from .options import PATH, choice, problem_file
from .streams import print_data


@click.command("derive", short_help="Print the formulas of a problem.")
@problem_file
@click.option(
    "--format",
    "form",
    type=choice("text", "latex"),
    help="What to print: text (the default), or a LaTeX fragment for a document of your own.",
)
@click.option(
    "--output",
    type=PATH,
    metavar="PAGE",
    help="Write a page instead: .md, or .tex for a whole LaTeX document.",
)
def derive_command(source: ProblemFile, form: str | None, output: Path | None) -> None:
    """Print the formulas for the problem in FILE, in the paper's notation: its equations and
    conditions, the semi-analytical series and its linear system, the transform in closed form,
    the classical eigenvalue problem and the steady state.
    """
    from ..documents.to_latex import latex
    from ..documents.to_markdown import markdown
    from ..formulas.derivation import derive, document_of

    if output is None:
        with located(str(source.path)):
            derivation = derive(source.problem)
            page = derivation.latex() if form == "latex" else derivation.text()
        print_data([page.rstrip("\n") + "\n"])
        return

    if form is not None:
        raise ProblemError("the name after --output sets the format; leave out --format")
    writers = {".md": markdown, ".tex": latex}
    with replacing(output, writers, source.inputs) as file, located(str(source.path)):
        document = document_of(derive(source.problem))
        page = writers[output.suffix.lower()](document)
        file.write(page.encode(errors="replace"))
