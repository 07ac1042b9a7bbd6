"""The fixture that runs the command."""

from pathlib import Path
from typing import NamedTuple

import pytest
from command_line import FILM, SINE

from multdiff_sym import cli


class Outcome(NamedTuple):
    """The exit status of a command, and what it wrote to stdout and stderr."""

    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds sine.toml and film.toml."""
    monkeypatch.chdir(tmp_path)
    Path("sine.toml").write_text(SINE)
    Path("film.toml").write_text(FILM)

    def run(line):
        with pytest.raises(SystemExit) as ending:
            cli.main(line.split())
        return Outcome(ending.value.code, *capsys.readouterr())

    return run
