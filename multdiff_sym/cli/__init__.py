"""The `multdiff` command.

`commands` gathers the subcommands, and `options` holds what they share. This module runs them, and
turns the way that they end into an exit status and a message.
"""

import sys
import warnings
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

import click

from ..errors import AccuracyError, ProblemError
from .commands import multdiff
from .streams import ExitStatus


class _Ending(NamedTuple):
    """The exit status, and the reason for it if there is one to give."""

    status: int
    reason: str = ""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command and exit. Each warning or refusal is one line on stderr.

    Parameters
    ----------
    arguments
        The words after `multdiff`. By default they are those of the command line.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        ending = _run(arguments)
    distinct_warnings = dict.fromkeys(str(warning.message) for warning in caught)
    for message in distinct_warnings:
        _tell(f"warning: {message}")
    if ending.reason:
        _tell(ending.reason)
    sys.exit(ending.status)


def _run(arguments: Sequence[str] | None) -> _Ending:
    try:
        status = multdiff.main(arguments, "multdiff", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _Ending(ExitStatus.BAD_INPUT)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "multdiff"
        return _Ending(ExitStatus.BAD_INPUT, f"{error.format_message()} See {command} --help.")
    except ProblemError as error:
        return _Ending(ExitStatus.BAD_INPUT, str(error))
    except AccuracyError as error:
        return _Ending(ExitStatus.INACCURATE, str(error))
    except MemoryError:
        return _Ending(
            ExitStatus.BAD_INPUT, "out of memory; ask for fewer times, positions or digits"
        )
    except (click.Abort, KeyboardInterrupt):
        return _Ending(ExitStatus.INTERRUPTED)
    return _Ending(ExitStatus.SUCCESS if status is None else status)


def _tell(message: str) -> None:
    one_line = " ".join(message.splitlines())
    click.echo(f"multdiff: {one_line}", err=True)
