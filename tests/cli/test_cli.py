"""The command: what it prints, what it writes, and how it ends."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest

from multdiff_sym import __version__, cli, load

SINE = """title = "A sine"
left.value = 0
right.value = 0
layers = [{ thickness = 1, diffusivity = 1, initial = "sin(pi*x)" }]
[output]
times = [0.1, 0.02]
points_per_layer = 4
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds sine.toml, and gives its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    Path("sine.toml").write_text(SINE)

    def run(line):
        with pytest.raises(SystemExit) as ending:
            cli.main(line.split())
        return ending.value.code, *capsys.readouterr()

    return run


def rows(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("digits", [None, 1, 5, 40])
def test_the_promise_holds_as_printed(run, digits):
    status, out, err = run("solve sine.toml" + f" --digits {digits}" * bool(digits))
    assert (status, err) == (0, "") and out.startswith("t,layer,x,u,flux,error\n")
    with mpmath.workdps(60):
        places = [(mpmath.mpf(t), mpmath.mpf(k) / 3) for t in ("0.02", "0.1") for k in range(4)]
        for row, (t, x) in zip(rows(out), places, strict=True):
            got = {name: mpmath.mpf(cell) for name, cell in row.items()}
            decay, promise = mpmath.exp(-(mpmath.pi**2) * t), mpmath.mpf(10) ** -(digits or 12)
            assert (
                abs(got["t"] - t) + abs(got["x"] - x) < min(promise, 1e-15) and row["layer"] == "1"
            )
            assert abs(got["u"] - decay * mpmath.sinpi(x)) <= got["error"] <= promise
            assert abs(got["flux"] + mpmath.pi * decay * mpmath.cospi(x)) <= (
                promise if digits else 1e-10
            )


@pytest.mark.parametrize("digits", [None, 25])
def test_files_hold_what_is_printed(run, digits):
    line = "solve sine.toml" + f" --digits {digits}" * bool(digits)
    printed = run(line)[1]
    for name in ("out.CSV", "out.json", "out.npz"):
        assert run(f"{line} --output {name}") == (0, "", "")
    assert Path("out.CSV").read_text() == printed
    with np.load("out.npz", allow_pickle=False) as archive:
        arrays = {name: archive[name].tolist() for name in archive}
    expected = {
        "format": 1,
        "title": "A sine",
        "method": "summed",
        "digits": digits,
        "version": __version__,
    }
    for name in rows(printed)[0]:
        expected[name] = [
            (int if name == "layer" else str if digits else float)(row[name])
            for row in rows(printed)
        ]
    assert json.loads(Path("out.json").read_text()) == expected
    assert arrays == expected | {"digits": digits or 0}


@pytest.mark.parametrize(
    ("name", "opening"), [("p.png", b"\x89PNG"), ("p.pdf", b"%PDF"), ("p.svg", b"<?xml")]
)
def test_a_picture_comes_with_the_table(run, name, opening):
    assert run(f"solve sine.toml --plot {name}") == run("solve sine.toml")
    assert Path(name).read_bytes().startswith(opening)


@pytest.mark.parametrize("name", ["inlet.csv", "./sub/../inlet.csv", "link.csv"])
def test_an_input_is_never_overwritten(run, name):
    Path("sub").mkdir()
    Path("inlet.csv").write_text("0,1\n1,2\n")
    os.link("inlet.csv", "link.csv")
    Path("p.toml").write_text(SINE.replace("left.value = 0", 'left.value.table = "inlet.csv"'))
    status, _, err = run(f"solve p.toml --output {name}")
    assert status == 2 and "is an input" in err and Path("inlet.csv").read_text() == "0,1\n1,2\n"


@pytest.mark.parametrize(
    ("failure", "status"), [(KeyboardInterrupt, 130), (OSError(28, "No space left"), 2)]
)
def test_a_failure_while_writing_leaves_the_old_file(run, monkeypatch, failure, status):
    def fail(results, file):
        file.write(b"half")
        raise failure

    Path("out.csv").write_text("old")
    monkeypatch.setitem(cli.commands.WRITERS, ".csv", fail)
    assert run("solve sine.toml --output out.csv --plot p.svg")[:2] == (status, "")
    assert sorted(os.listdir()) == ["out.csv", "sine.toml"] and Path("out.csv").read_text() == "old"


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
        (
            "solve sine.toml --output out.csv --plot nowhere/p.png",
            "nowhere/p.png: cannot be written",
        ),
        ("solve sine.toml --digit 3", "--digits"),
        ("compare sine.toml", "RESULTS"),
        ("compare sine.toml r.csv --tolerance nan", "--tolerance"),
        ("example wal", "did you mean 'wall'"),
    ],
)
def test_bad_input_is_one_line_and_nothing_else(run, line, words):
    Path("outside.toml").write_text(SINE.replace("points_per_layer = 4", "positions = [0, 2]"))
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err
    assert sorted(os.listdir()) == ["outside.toml", "sine.toml"]


def test_compare_sets_the_status_by_the_tolerance(run):
    for name, cells in (("fine", 8), ("coarse", 4)):
        x = np.linspace(0, 1, cells + 1)
        u = np.exp(-(np.pi**2) / 8) * np.sin(np.pi * x) + cells**-2.0
        np.savetxt(f"{name}.csv", np.c_[x * 0 + 0.125, x, u], header="t x u")
    status, out, err = run("compare sine.toml fine.csv coarse.csv --tolerance 0.07")
    assert (status, err) == (
        0,
        "",
    ) and "coarse.csv -> fine.csv: 2 times finer, order 2.00 (largest), 2.00 (rms)" in out
    status, again, err = run("compare sine.toml fine.csv coarse.csv --tolerance 0.06")
    assert (status, again) == (1, out) and err.startswith(
        "multdiff: coarse.csv: the error 6.250e-02 at t = 0.125"
    )


def test_a_warning_is_one_plain_line(run):
    Path("r.csv").write_text("1,0,0\n")
    status, _, err = run("compare sine.toml r.csv")
    assert (status, err) == (
        0,
        "multdiff: warning: r.csv has no header, so its columns are taken as t, x, u\n",
    )


def test_every_example_solves(run):
    names = [line.split()[0] for line in run("example")[1].splitlines()]
    assert names == ["barrier", "capsule", "cell", "hydrogen", "liner", "packaging", "pipe", "wall"]
    for name in names:
        Path("p.toml").write_text(run(f"example {name}")[1])
        status, out, err = run("solve p.toml")
        u, error = np.array([(row["u"], row["error"]) for row in rows(out)], dtype=float).T
        assert (
            (status, err) == (0, "") and np.ptp(u) > 0.1 and error.max() < 1e-11 * np.abs(u).max()
        )


def test_derive_prints_either_form(run):
    from multdiff_sym.formulas.derivation import derive

    derived = derive(load("sine.toml"))
    assert run("derive sine.toml")[1].strip() == derived.text().strip()
    assert run("derive sine.toml --format latex")[1].strip() == derived.latex().strip()


def test_version_and_help(run):
    assert run("--version") == (0, f"multdiff-sym {__version__}\n", "")
    assert "multdiff example wall > wall.toml" in run("--help")[1]


def test_a_closed_pipe_ends_quietly_and_no_heavy_module_is_loaded(run):
    Path("p.toml").write_text(SINE.replace("= 4", "= 5000"))
    command = [sys.executable, "-X", "importtime", "-m", "multdiff_sym", "solve", "p.toml"]
    with (
        open("err", "w") as err,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=err) as process,
    ):
        assert process.stdout.readline() == b"t,layer,x,u,flux,error\n"
        process.stdout.close()
    lines = Path("err").read_text().splitlines()
    assert process.returncode == 141 and all(line.startswith("import time:") for line in lines)
    assert not {"matplotlib", "scipy", "tqdm"} & {line.split()[-1] for line in lines}


@pytest.mark.parametrize(("option", "number"), [("", float), (" --digits 20", mpmath.mpf)])
def test_json_with_an_infinity_is_valid(run, option, number):
    Path("delta.toml").write_text(
        SINE.replace("sin(pi*x)", "DiracDelta(x - 1/3)").replace("0.1, 0.02", "0")
    )
    assert run("solve delta.toml --output out.json" + option)[0] == 0
    stored = json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)
    assert [number(value) for value in stored["u"]] == [0, np.inf, 0, 0]


def test_ctrl_c_while_the_libraries_load_ends_quietly():
    program = """
import sys

class Interrupt:
    def find_spec(self, name, *_):
        if name == "sympy":
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupt())
from multdiff_sym.__main__ import run
run()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.parametrize("options", ["", "--digits 25", "--method series --terms 3"])
def test_a_terminal_gets_only_the_digits_that_are_known(run, monkeypatch, options):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    header, *lines = run(f"solve sine.toml {options}")[1].splitlines()
    assert header.split() == ["t", "layer", "x", "u", "flux", "error"]
    assert len(lines) == 8 and len({len(line) for line in lines}) == 1
    with mpmath.workdps(40):
        for k, line in enumerate(lines):
            t, _, _, u, flux, error = line.split()
            fading, x = mpmath.exp(-(mpmath.pi**2) * mpmath.mpf(t)), mpmath.mpf(k % 4) / 3
            assert abs(mpmath.mpf(u) - fading * mpmath.sinpi(x)) <= mpmath.mpf(error) < 1e-11
            assert abs(mpmath.mpf(flux) + mpmath.pi * fading * mpmath.cospi(x)) <= 10.0 ** -len(
                flux.split(".")[1]
            )
            assert (u == "0") == (k % 4 in (0, 3))


def test_a_terminal_gets_the_ends_of_a_long_table(run, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    Path("long.toml").write_text(SINE.replace("= 4", "= 101"))
    lines = run("solve long.toml")[1].splitlines()
    assert len(lines) == 42 and "162 more rows" in lines[21] and "--output" in lines[21]
    assert lines[-1].split()[:3] == ["0.1", "1", "1"]


@pytest.mark.parametrize(
    "backend", ["module://matplotlib_inline.backend_inline", "module://not_here", "inline"]
)
def test_a_plot_needs_no_backend(run, backend):
    command = [sys.executable, "-m", "multdiff_sym", "solve", "sine.toml", "--plot", "sine.png"]
    done = subprocess.run(command, env=os.environ | {"MPLBACKEND": backend}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and Path("sine.png").read_bytes().startswith(
        b"\x89PNG"
    )


FILM = """layers = [{ thickness = "L", diffusivity = "D" }]
left.value = "c"
right.value = 0
parameters = { L = 2, D = 1, c = 1 }
output = { times = ["40*L^2/D"], positions = ["L/4"] }
"""


def test_every_command_can_set_parameters(run):
    Path("film.toml").write_text(FILM)
    [row] = rows(run("solve film.toml --set L=3 --set c=2*L")[1])
    assert [float(row[name]) for name in "txu"] == pytest.approx([360, 0.75, 4.5], rel=1e-12)
    run("solve film.toml --set D=1/3 --output film.npz")
    assert np.load("film.npz")["parameters"].tolist() == ["L=2.0", "D=1/3", "c=1.0"]
    Path("late.csv").write_text("t,mid\n1000,1.5\n")
    assert run("compare film.toml late.csv --set c=3 --probe mid=L/2 --tolerance 1e-12")[0] == 0
    assert "D = 7\n" in run("derive film.toml --set D=7")[1]
    for option, words in (
        ("d=1", "did you mean 'D'"),
        ("D", "as in D=3e-9"),
        ("D=-1", "(with D = -1, L = 2)"),
    ):
        status, out, err = run(f"solve film.toml --set {option}")
        assert (status, out) == (2, "") and words in err


def test_fit_prints_what_the_readings_determine(run):
    Path("film.toml").write_text(FILM)
    t, n = (
        np.linspace(1, 20, 20),
        np.arange(1, 60)[:, None],
    )  # Fourier's series for L = 5, D = 1 and c = 1
    flux = (1 + 2 * ((-1.0) ** n * np.exp(-((n * np.pi / 5) ** 2) * t)).sum(axis=0)) / 5
    np.savetxt(
        "curve.csv", np.column_stack([t, flux]), delimiter=",", header="time (s),J", comments=""
    )
    line = "fit film.toml curve.csv --x L --quantity flux --vary L=1:"
    status, out, err = run(f"{line} --vary D --plot fit.png")
    assert (status, err) == (0, "") and Path("fit.png").read_bytes().startswith(b"\x89PNG")
    assert [float(row.split()[1]) for row in out.splitlines()[1:3]] == pytest.approx(
        [5, 1], rel=1e-7
    )
    assert "correlation" in out and "RMS residual" in out
    status, out, err = run(f"{line} --vary D,c")
    assert (
        status == 1
        and out.count("not determined") == 3
        and "cannot tell L and D and c apart" in err
    )
    assert (
        run(f"{line} --vary D=1")[0]
        == run(f"{line} --sigma 0")[0]
        == run(f"{line} --vary k")[0]
        == 2
    )


@pytest.mark.parametrize("digits", ["", "--digits 20"])
def test_quantities_choose_the_columns_and_down_to_gives_them_their_own_digits(run, digits):
    Path("late.toml").write_text(
        SINE.replace("[0.1, 0.02]", "[5]").replace("points_per_layer = 4", "positions = [0.25]")
    )
    line = f"solve late.toml --quantities Amount,gradient,passed,trapped --down-to 1e-30 {digits}"
    [row], decay = rows(run(line)[1]), np.exp(-5 * np.pi**2)
    assert list(row) == ["t", "layer", "x", "amount", "gradient", "passed", "trapped", "error"]
    exact = [2 / np.pi * decay, np.pi * decay / 2**0.5, -1 / np.pi / 2**0.5, 0]
    assert [float(value) for value in row.values()][3:-1] == pytest.approx(exact, rel=1e-12, abs=0)
    assert float(row["error"]) < 1e-12 * decay
    assert run(f"{line} --output late.json")[0] == run(f"{line} --output late.npz")[0] == 0
    for stored in (json.loads(Path("late.json").read_text()), np.load("late.npz")):
        assert (
            float(stored["amount"][0]) == float(row["amount"])
            and stored["down_to"] == 1e-30
            and "u" not in stored
        )


def test_a_picture_has_a_panel_for_each_quantity(run):
    assert run("solve sine.toml --quantities flux,amount --log --plot both.svg")[0] == 0
    assert all(label in Path("both.svg").read_text() for label in ("|flux|", "|amount|"))
    for options, words in (
        ("--log", "add --plot"),
        ("--quantities u,flx", "'flux'"),
        ("--down-to 0", "fraction"),
    ):
        status, out, err = run(f"solve sine.toml {options}")
        assert (status, out) == (2, "") and words in err


@pytest.mark.parametrize("digits", [None, 25])
def test_ask(run, digits):
    Path("film.toml").write_text(FILM)
    line = "ask film.toml --time-lag --steady --quantity passed --time-to 100 --period 4*pi"
    status, out, err = run(line + f" --digits {digits}" * bool(digits))
    assert (status, err) == (0, "")
    with mpmath.workdps(40):
        root = mpmath.sqrt(0.5j)
        wave = root / mpmath.sinh(2 * root) / 0.5j
        exact = {
            "time to passed = 100": 200 + mpmath.mpf(2) / 3,
            "steady u": 0,
            "steady flux": 0.5,
            "time lag": mpmath.mpf(2) / 3,
            "amplitude of passed at period 4*pi": abs(wave),
            "delay of passed at period 4*pi": -2 * mpmath.arg(wave),
        }
        found = dict(row.split(": ") for row in out.splitlines())
        assert found.keys() == exact.keys()
        assert all(
            abs(mpmath.mpf(found[key]) - v) <= v * 10.0 ** -(digits or 10)
            for key, v in exact.items()
        )


def test_ask_refuses_what_has_no_answer(run):
    for options, words in (
        ("", "nothing is asked"),
        ("--time-lag", "steady flux is 0"),
        ("--time-to 2 --x 0.5", "not reach"),
    ):
        status, out, err = run(f"ask sine.toml {options}")
        assert (status, out) == (2, "") and words in err


@pytest.mark.parametrize("digits", ["", "--digits 1", "--digits 40"])
def test_certified_bounds_hold_as_printed_and_as_stored(run, digits):
    status, out, err = run(f"solve sine.toml --certify {digits}")
    assert (status, err) == (0, "") and out.startswith("t,layer,x,u,flux,error,flux_error\n")
    run(f"solve sine.toml --certify {digits} --output sine.json")
    stored = json.loads(Path("sine.json").read_text())
    assert stored["certified"] is True
    with mpmath.workdps(80):
        places = [(mpmath.mpf(t), mpmath.mpf(k) / 3) for t in ("0.02", "0.1") for k in range(4)]
        for index, (row, (t, x)) in enumerate(zip(rows(out), places, strict=True)):
            decay = mpmath.exp(-(mpmath.pi**2) * t)
            for name, bound, exact in (
                ("u", "error", mpmath.sinpi(x)),
                ("flux", "flux_error", -mpmath.pi * mpmath.cospi(x)),
            ):
                assert abs(mpmath.mpf(row[name]) - exact * decay) <= mpmath.mpf(row[bound])
                assert abs(mpmath.mpf(stored[name][index]) - exact * decay) <= mpmath.mpf(
                    stored[bound][index]
                )
    assert (
        run("solve sine.toml --certify --quantities passed")[0]
        == run("solve sine.toml --certify --method series")[0]
        == 2
    )
