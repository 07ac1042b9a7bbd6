"""The `multdiff` command: how it ends, and what it then says."""

import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from ..errors import AccuracyError, ProblemError
from .commands import multdiff

_INACCURATE, _BAD_INPUT = 1, 2
_INTERRUPTED = 130  # as a shell reports SIGINT


def _run(arguments: Sequence[str] | None) -> tuple[int, object]:
    """The exit status, and the reason if there is one to give."""
    try:
        return multdiff.main(arguments, "multdiff", standalone_mode=False) or 0, None
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _BAD_INPUT, None
    except click.UsageError as error:
        return (
            _BAD_INPUT,
            f"{error.format_message()} See {error.ctx.command_path if error.ctx else 'multdiff'} --help.",
        )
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
