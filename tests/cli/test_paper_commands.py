"""The commands `verify` and `reproduce`, and what lets their folders run from a wheel."""

import ast
import os
import re
import signal
import subprocess
import sys
import tomllib
import warnings
from importlib.metadata import packages_distributions
from pathlib import Path

import click
import pytest
from command_line import printed, refusal

from multdiff_sym.cli import paper_commands

ROOT = Path(__file__).parents[2]
MULTDIFF = [sys.executable, "-m", "multdiff_sym"]


def finished(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def users_folder(tmp_path):
    """A folder whose own modules have the names of ours."""
    (tmp_path / "derivations").mkdir()
    for name in ["reproduce.py", "derivations/__init__.py", "derivations/__main__.py"]:
        (tmp_path / name).write_text("raise RuntimeError('this belongs to the user')")
    return tmp_path


@pytest.mark.slow
def test_verify_prints_what_the_folder_does(users_folder):
    ours = finished([*MULTDIFF, "verify", "conditions", "--report", "r.md"], users_folder)
    direct = finished([sys.executable, "-m", "derivations", "conditions"], ROOT)
    assert ours.stdout == direct.stdout != ""
    assert (users_folder / "r.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_reproduce_writes_to_the_users_folder(users_folder):
    finished([*MULTDIFF, "reproduce", "figure1"], users_folder)
    assert {"figure1.png", "report.md"} <= set(os.listdir(users_folder / "reproduced"))


@pytest.mark.slow
def test_the_help_lists_both_and_imports_neither(tmp_path):
    done = finished([sys.executable, "-v", "-m", "multdiff_sym", "--help"], tmp_path)
    assert {"verify", "reproduce"} <= set(re.findall(r"^  (\w+)  ", done.stdout, re.MULTILINE))
    assert str(ROOT / "multdiff_sym" / "cli") in done.stderr
    assert str(ROOT / "derivations") not in done.stderr
    assert str(ROOT / "reproduce") not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("name", "option"), [("verify", "--report"), ("reproduce", "--output")])
def test_help_and_refusals_name_the_command_as_it_was_typed(run, name, option):
    page = printed(run(f"{name} -h"))
    assert page.startswith(f"Usage: multdiff {name} [OPTIONS]")
    assert option in page
    assert f"See multdiff {name} --help." in refusal(run(f"{name} nonsense"))


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        (SystemExit(0), 0),
        (SystemExit(1), 1),
        (click.FileError("r.md", "disk full"), 2),
        (KeyboardInterrupt(), 130),
    ],
)
def test_each_ending_has_its_status_and_keeps_the_warnings(run, monkeypatch, ending, status):
    @click.command()
    def main():
        warnings.warn("take care", stacklevel=1)
        raise ending

    monkeypatch.setattr(paper_commands, "_load_command", lambda folder: main)
    outcome = run("verify")
    assert outcome.status == status
    assert "multdiff: warning: take care" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("status", [130, 141])
def test_ctrl_c_and_a_closed_pipe_end_quietly(tmp_path, status):
    with subprocess.Popen(
        [*MULTDIFF, "verify"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A test run that a shell has put in the background ignores Ctrl-C, and so would its child.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        if status == 130:
            process.send_signal(signal.SIGINT)
        else:
            process.stdout.close()
        assert process.stderr.read().strip() == b""
    assert process.returncode == status


def imported_names(path):
    """The top-level names that a file imports. A relative import that leaves its folder is '..'."""
    depth = len(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.partition(".")[0]
        elif isinstance(node, ast.ImportFrom) and node.level > depth:
            yield ".."


@pytest.mark.slow
def test_the_folders_import_only_what_a_wheel_has():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = {re.match(r"[\w-]+", need)[0] for need in project["dependencies"]}
    allowed = {"multdiff_sym", *sys.stdlib_module_names}
    for name, distributions in packages_distributions().items():
        if needs & {distribution.lower().replace("_", "-") for distribution in distributions}:
            allowed.add(name)

    for folder in ["derivations", "reproduce"]:
        paths = list((ROOT / folder).rglob("*.py"))
        assert paths
        for path in paths:
            assert set(imported_names(path)) <= allowed, path
