"""What all the commands share: options, messages and exit statuses. Also `derive` and `example`."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command_line import SINE, printed, refusal, rows

from multdiff_sym import __version__, derive, load

EXAMPLES = [
    *("case-a", "case-b", "case-c", "case-d", "eight-layers"),
    *("aquitard", "three-metals", "analyte", "tumour"),
    *("barrier", "capsule", "cell", "chain", "coating", "fracture", "hydrogen", "liner"),
    *("packaging", "pipe", "wall"),
]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve gone.toml", "gone.toml: no such file"),
        ("solve .", "cannot be read"),
        ("solve outside.toml --output out.csv", "outside.toml: position 2"),
        ("solve sine.toml --digits 0", "--digits"),
        ("solve sine.toml --digits 1000000", "5000"),
        ("solve sine.toml --method sum", "summed"),
        ("solve sine.toml --terms 5", "terms"),
        ("solve sine.toml --output out.xlsx", ".csv, .json, .npz"),
        ("solve sine.toml --output a.csv --plot nowhere/p.png", "nowhere/p.png: cannot be written"),
        ("solve sine.toml --digit 3", "--digits"),
        ("solve sine.toml --log", "add --plot"),
        ("solve sine.toml --quantities u,flx", "'flux'"),
        ("solve sine.toml --down-to 0", "fraction"),
        ("solve sine.toml --certify --quantities passed", "no error bound can be proven"),
        ("solve sine.toml --certify --method series", "certify"),
        ("solve film.toml --set d=1", "did you mean 'D'"),
        ("solve film.toml --set D", "as in D=3e-9"),
        ("solve film.toml --set D=-1", "(with D = -1, L = 2)"),
        ("compare sine.toml", "RESULTS"),
        ("compare sine.toml r.csv --tolerance nan", "--tolerance"),
        ("example wal", "did you mean 'wall'"),
    ],
)
def test_bad_input_is_one_line_and_nothing_else(run, line, words):
    Path("outside.toml").write_text(SINE.replace("points_per_layer = 4", "positions = [0, 2]"))
    files_before = sorted(os.listdir())
    assert words in refusal(run(line))
    assert sorted(os.listdir()) == files_before


def test_a_warning_is_one_plain_line(run):
    Path("r.csv").write_text("1,0,0\n")
    outcome = run("compare sine.toml r.csv")
    warning = (
        "r.csv has no header, so it is read with t from column 1, x from column 2, u from column 3"
    )
    assert (outcome.status, outcome.err) == (0, f"multdiff: warning: {warning}\n")


def test_set_changes_parameters(run):
    [row] = rows(printed(run("solve film.toml --set L=3 --set c=2*L")))
    assert [float(row[name]) for name in "txu"] == pytest.approx([360, 0.75, 4.5], rel=1e-12)
    run("solve film.toml --set D=1/3 --output film.npz")
    assert np.load("film.npz")["parameters"].tolist() == ["L=2.0", "D=1/3", "c=1.0"]


def test_the_examples_are_listed(run):
    assert [line.split()[0] for line in printed(run("example")).splitlines()] == EXAMPLES


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_solves(run, name):
    Path("p.toml").write_text(printed(run(f"example {name}")), encoding="utf-8")
    table = rows(printed(run("solve p.toml")))
    u = np.array([row["u"] for row in table], dtype=float)
    error = np.array([row["error"] for row in table], dtype=float)
    assert np.ptp(u) > 0.1
    assert error.max() < 1e-11 * np.abs(u).max()


@pytest.mark.slow
def test_derive_prints_either_form(run):
    derivation = derive(load("sine.toml"))
    assert run("derive sine.toml").out.strip() == derivation.text().strip()
    assert run("derive sine.toml --format latex").out.strip() == derivation.latex().strip()
    assert "D = 7\n" in run("derive film.toml --set D=7").out


def test_version_and_help(run):
    assert printed(run("--version")) == f"multdiff-sym {__version__}\n"
    assert "multdiff example wall > wall.toml" in printed(run("--help"))


@pytest.mark.slow
def test_a_closed_pipe_ends_quietly_and_no_heavy_module_is_loaded(run):
    Path("p.toml").write_text(SINE.replace("= 4", "= 5000"))
    command = [sys.executable, "-X", "importtime", "-m", "multdiff_sym", "solve", "p.toml"]
    with (
        open("err", "w") as err,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=err) as process,
    ):
        assert process.stdout.readline() == b"t,layer,x,u,flux,error\n"
        process.stdout.close()
    assert process.returncode == 141
    lines = Path("err").read_text().splitlines()
    assert all(line.startswith("import time:") for line in lines)
    imported = {line.split()[-1] for line in lines}
    assert not imported & {"matplotlib", "scipy", "tqdm", "multdiff_sym.io.tables.sheet"}


INTERRUPT_WHILE_LOADING = """
import sys

class Interrupt:
    def find_spec(self, name, *_):
        if name == "sympy":
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupt())
from multdiff_sym.__main__ import run
run()
"""


@pytest.mark.slow
def test_ctrl_c_while_the_libraries_load_ends_quietly():
    done = subprocess.run([sys.executable, "-c", INTERRUPT_WHILE_LOADING], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.slow
@pytest.mark.parametrize(
    "backend", ["inline", "module://matplotlib_inline.backend_inline", "module://not_here"]
)
def test_a_plot_needs_no_backend(run, backend):
    command = [sys.executable, "-m", "multdiff_sym", "solve", "sine.toml", "--plot", "sine.png"]
    done = subprocess.run(command, env=os.environ | {"MPLBACKEND": backend}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert Path("sine.png").read_bytes().startswith(b"\x89PNG")
