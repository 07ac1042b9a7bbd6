"""`multdiff solve`: what it prints, what it stores and what it draws."""

import json
import os
from pathlib import Path

import mpmath
import numpy as np
import pytest
from command_line import SINE, digits_option, exact_sine_rows, printed, refusal, rows

from multdiff_sym import __version__
from multdiff_sym.io.writers import WRITERS


@pytest.mark.parametrize("digits", [None, 1, 5, 40])
def test_the_tolerance_holds_as_printed(run, digits):
    out = printed(run(f"solve sine.toml {digits_option(digits)}"))
    assert out.startswith("t,layer,x,u,flux,error\n")
    with mpmath.workdps(60):
        tolerance = mpmath.mpf(10) ** -(digits or 12)
        flux_tolerance = tolerance if digits else 1e-10
        for row, exact in zip(rows(out), exact_sine_rows(), strict=True):
            errors = {name: abs(mpmath.mpf(row[name]) - exact[name]) for name in exact}
            assert row["layer"] == "1"
            assert errors["t"] + errors["x"] < min(tolerance, 1e-15)
            assert errors["u"] <= mpmath.mpf(row["error"]) <= tolerance
            assert errors["flux"] <= flux_tolerance


@pytest.mark.parametrize("digits", [None, 1, 40])
def test_certified_bounds_hold_as_printed_and_as_stored(run, digits):
    line = f"solve sine.toml --certify {digits_option(digits)}"
    out = printed(run(line))
    assert out.startswith("t,layer,x,u,flux,error,flux_error\n")
    run(f"{line} --output sine.json")
    stored = json.loads(Path("sine.json").read_text())
    assert stored["certified"] is True
    with mpmath.workdps(80):
        for index, (row, exact) in enumerate(zip(rows(out), exact_sine_rows(), strict=True)):
            for name, bound in [("u", "error"), ("flux", "flux_error")]:
                assert abs(mpmath.mpf(row[name]) - exact[name]) <= mpmath.mpf(row[bound])
                stored_error = abs(mpmath.mpf(stored[name][index]) - exact[name])
                assert stored_error <= mpmath.mpf(stored[bound][index])


@pytest.mark.parametrize(("digits", "stored_type"), [(None, float), (25, str)])
def test_files_hold_what_is_printed(run, digits, stored_type):
    line = f"solve sine.toml {digits_option(digits)}"
    out = printed(run(line))
    for name in ("out.CSV", "out.json", "out.npz"):
        assert printed(run(f"{line} --output {name}")) == ""
    assert Path("out.CSV").read_text() == out

    expected = {
        "format": 1,
        "title": "A sine",
        "method": "summed",
        "digits": digits,
        "version": __version__,
    }
    for name in rows(out)[0]:
        convert = int if name == "layer" else stored_type
        expected[name] = [convert(row[name]) for row in rows(out)]
    assert json.loads(Path("out.json").read_text()) == expected
    with np.load("out.npz", allow_pickle=False) as archive:
        arrays = {name: archive[name].tolist() for name in archive}
    assert arrays == expected | {"digits": digits or 0}


@pytest.mark.parametrize(("digits", "number"), [(None, float), (20, mpmath.mpf)])
def test_json_with_an_infinity_is_valid(run, digits, number):
    delta = SINE.replace("sin(pi*x)", "DiracDelta(x - 1/3)").replace("0.1, 0.02", "0")
    Path("delta.toml").write_text(delta)
    assert run(f"solve delta.toml --output out.json {digits_option(digits)}").status == 0
    stored = json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)
    assert [number(value) for value in stored["u"]] == [0, np.inf, 0, 0]


@pytest.mark.slow
@pytest.mark.parametrize("digits", [None, 20])
def test_quantities_choose_the_columns_and_down_to_gives_them_their_own_digits(run, digits):
    late = SINE.replace("[0.1, 0.02]", "[5]").replace("points_per_layer = 4", "positions = [0.25]")
    Path("late.toml").write_text(late)
    options = f"--quantities Amount,gradient,passed,trapped --down-to 1e-30 {digits_option(digits)}"
    [row] = rows(run(f"solve late.toml {options}").out)
    decay = np.exp(-5 * np.pi**2)
    exact = {
        "amount": 2 / np.pi * decay,
        "gradient": np.pi * decay / 2**0.5,
        "passed": -1 / np.pi / 2**0.5,
        "trapped": 0,
    }
    assert list(row) == ["t", "layer", "x", *exact, "error"]
    assert {name: float(row[name]) for name in exact} == pytest.approx(exact, rel=1e-12, abs=0)
    assert float(row["error"]) < 1e-12 * decay

    for name in ("late.json", "late.npz"):
        assert run(f"solve late.toml {options} --output {name}").status == 0
    for stored in (json.loads(Path("late.json").read_text()), np.load("late.npz")):
        assert float(stored["amount"][0]) == float(row["amount"])
        assert stored["down_to"] == 1e-30
        assert "u" not in stored


@pytest.mark.parametrize("options", ["", "--digits 25", "--method series --terms 3"])
def test_a_terminal_gets_only_the_digits_that_are_known(run, monkeypatch, options):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "120")
    header, *lines = run(f"solve sine.toml {options}").out.splitlines()
    assert header.split() == ["t", "layer", "x", "u", "flux", "error"]
    assert len({len(line) for line in lines}) == 1
    with mpmath.workdps(40):
        for line, exact in zip(lines, exact_sine_rows(), strict=True):
            *_, u, flux, error = line.split()
            assert abs(mpmath.mpf(u) - exact["u"]) <= mpmath.mpf(error) < 1e-11
            decimals = len(flux.split(".")[1])
            assert abs(mpmath.mpf(flux) - exact["flux"]) <= 10.0**-decimals
            assert (u == "0") == (exact["u"] == 0)


def test_a_terminal_gets_the_ends_of_a_long_table(run, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    Path("long.toml").write_text(SINE.replace("= 4", "= 101"))
    lines = run("solve long.toml").out.splitlines()
    assert len(lines) == 42
    assert "162 more rows" in lines[21]
    assert "--output" in lines[21]
    assert lines[-1].split()[:3] == ["0.1", "1", "1"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "signature", "digits"),
    [("p.png", b"\x89PNG", None), ("p.pdf", b"%PDF", None), ("p.svg", b"<?xml", 20)],
)
def test_a_picture_comes_with_the_table(run, name, signature, digits):
    line = f"solve sine.toml {digits_option(digits)}"
    assert run(f"{line} --plot {name}") == run(line)
    assert Path(name).read_bytes().startswith(signature)


@pytest.mark.slow
def test_a_picture_has_a_panel_for_each_quantity(run):
    assert run("solve sine.toml --quantities flux,amount --log --plot both.svg").status == 0
    picture = Path("both.svg").read_text()
    assert "|flux|" in picture
    assert "|amount|" in picture


@pytest.mark.parametrize("name", ["inlet.csv", "./sub/../inlet.csv", "link.csv"])
def test_an_input_is_never_overwritten(run, name):
    Path("sub").mkdir()
    Path("inlet.csv").write_text("0,1\n1,2\n")
    os.link("inlet.csv", "link.csv")
    Path("p.toml").write_text(SINE.replace("left.value = 0", 'left.value.table = "inlet.csv"'))
    assert "is an input" in refusal(run(f"solve p.toml --output {name}"))
    assert Path("inlet.csv").read_text() == "0,1\n1,2\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("failure", "status"), [(KeyboardInterrupt, 130), (OSError(28, "No space left"), 2)]
)
def test_a_failure_while_writing_leaves_the_old_file(run, monkeypatch, failure, status):
    def fail(results, file):
        file.write(b"half")
        raise failure

    Path("out.csv").write_text("old")
    files_before = sorted(os.listdir())
    monkeypatch.setitem(WRITERS, ".csv", fail)
    outcome = run("solve sine.toml --output out.csv --plot p.svg")
    assert (outcome.status, outcome.out) == (status, "")
    assert sorted(os.listdir()) == files_before
    assert Path("out.csv").read_text() == "old"
