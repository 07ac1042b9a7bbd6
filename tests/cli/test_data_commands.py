"""`multdiff compare` and `multdiff fit`."""

from pathlib import Path

import numpy as np
import pytest
from command_line import printed, refusal

FIT_THICKNESS = "fit film.toml curve.csv --x L --quantity flux --vary L=1:"


def write_permeation_curve():
    """The flux out of a film with L = 5, D = 1 and c = 1, from its Fourier series."""
    t = np.linspace(1, 20, 20)
    n = np.arange(1, 60)[:, None]
    terms = (-1.0) ** n * np.exp(-((n * np.pi / 5) ** 2) * t)
    flux = (1 + 2 * terms.sum(axis=0)) / 5
    table = np.column_stack([t, flux])
    np.savetxt("curve.csv", table, delimiter=",", header="time (s),J", comments="")


def test_compare_sets_the_status_by_the_tolerance(run):
    for name, cells in (("fine", 8), ("coarse", 4)):
        x = np.linspace(0, 1, cells + 1)
        t = np.full_like(x, 0.125)
        u = np.exp(-(np.pi**2) * t) * np.sin(np.pi * x) + cells**-2.0
        np.savetxt(f"{name}.csv", np.column_stack([t, x, u]), header="t x u")

    report = printed(run("compare sine.toml fine.csv coarse.csv --tolerance 0.07"))
    assert "coarse.csv -> fine.csv: 2 times finer, order 2.00 (largest), 2.00 (rms)" in report
    failed = run("compare sine.toml fine.csv coarse.csv --tolerance 0.06")
    assert (failed.status, failed.out) == (1, report)
    assert failed.err.startswith("multdiff: coarse.csv: the error 6.250e-02 at t = 0.125")


def test_a_probe_may_be_at_a_formula_of_the_parameters(run):
    Path("late.csv").write_text("t,mid\n1000,1.5\n")
    printed(run("compare film.toml late.csv --set c=3 --probe mid=L/2 --tolerance 1e-12"))


@pytest.mark.slow
def test_fit_prints_and_draws_what_the_readings_determine(run):
    write_permeation_curve()
    out = printed(run(f"{FIT_THICKNESS} --vary D --plot fit.png"))
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    values = [float(line.split()[1]) for line in out.splitlines()[1:3]]
    assert values == pytest.approx([5, 1], rel=1e-7)
    assert "correlation" in out
    assert "RMS residual" in out


@pytest.mark.slow
def test_fit_says_what_the_readings_do_not_determine(run):
    write_permeation_curve()
    outcome = run(f"{FIT_THICKNESS} --vary D,c")
    assert outcome.status == 1
    assert outcome.out.count("not determined") == 3
    assert "cannot tell L and D and c apart" in outcome.err


@pytest.mark.parametrize(
    ("option", "words"),
    [("--vary D=1", "takes bounds"), ("--sigma 0", "--sigma"), ("--vary k", "--vary")],
)
def test_fit_refuses_a_wrong_option(run, option, words):
    write_permeation_curve()
    assert words in refusal(run(f"{FIT_THICKNESS} {option}"))
