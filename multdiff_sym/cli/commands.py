"""The group of subcommands, and the short one, `example`.

A command's docstring is its help. What only one command needs is imported inside it, so that the
others start sooner.
"""

import click

from .. import __version__, examples
from .ask_command import ask_command
from .data_commands import compare_command, fit_command
from .derive_command import derive_command
from .paper_commands import reproduce_command, verify_command
from .solve_command import solve_command
from .streams import print_data


@click.group(
    commands=[
        solve_command,
        ask_command,
        compare_command,
        fit_command,
        derive_command,
        verify_command,
        reproduce_command,
    ],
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


@multdiff.command("example")
@click.argument("name", required=False)
def example_command(name: str | None) -> None:
    """List the commented examples, or print the one called NAME."""
    if name:
        print_data([examples.text(name)])
    else:
        titles = examples.titles()
        width = max(map(len, titles))
        print_data(f"{key:{width}}  {title}\n" for key, title in titles.items())
