"""The commands `verify` and `reproduce`, which run the folders `derivations/` and `reproduce/`.

Those lie beside the package in a clone. A wheel carries them inside it, as `_derivations/` and
`_reproduce/`. Either way they are imported by their path and under that private name, so a user's
own `reproduce.py` is never taken for ours. Nothing is imported until its command is run.
"""

import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import click

from ..errors import ProblemError
from .streams import ExitStatus, discard_output


class _FolderCommand(click.Command):
    """Stands for the click command `main` in a folder's `__main__.py`, and hands over to it."""

    def __init__(self, name: str, folder: str, short_help: str) -> None:
        super().__init__(name, short_help=short_help)
        self.folder = folder

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Leave every argument, even `--help`, to the folder's command."""
        ctx.args = args
        return args

    def invoke(self, ctx: click.Context) -> None:
        """Run the folder's command, and end as the other commands do."""
        command = _load_command(self.folder)
        try:
            with command.make_context(ctx.info_name, ctx.args, ctx.parent) as context:
                command.invoke(context)
        except SystemExit as ending:
            # A status that goes through click lets the caller print the warnings of the run.
            if isinstance(ending.code, int) and ending.code != ExitStatus.PIPE_CLOSED:
                ctx.exit(ending.code)
            raise
        except BrokenPipeError:
            # Click would exit with 1, which here means that a check has failed.
            discard_output()
            sys.exit(ExitStatus.PIPE_CLOSED)
        except click.FileError as error:
            raise ProblemError(error.format_message()) from None


def _load_command(folder: str) -> click.Command:
    name = f"multdiff_sym._{folder}"
    if name not in sys.modules:
        spec = spec_from_file_location(name, _locate(folder) / "__init__.py")
        assert spec is not None and spec.loader is not None
        sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return import_module(f"{name}.__main__").main


def _locate(folder: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / f"_{folder}"
    in_clone = package.parent / folder
    for path in (in_wheel, in_clone):
        if (path / "__main__.py").is_file():
            return path
    raise ProblemError(f"{in_wheel} is missing; install multdiff-sym again")


verify_command = _FolderCommand("verify", "derivations", "Check the paper's derivations.")
reproduce_command = _FolderCommand(
    "reproduce", "reproduce", "Make the paper's figures and table again, and check them."
)
