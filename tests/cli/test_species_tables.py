"""What `multdiff solve` writes for a problem with species."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

# Nothing varies in x, so the parent is exp(−t), and its daughter is 1e-10 of what it has lost.
NAMES = ["1,2-DCE", 'vinyl "chloride"']
SEALED = """
species = ["1,2-DCE", 'vinyl "chloride"']
left = { inflow = 0 }
right = { inflow = 0 }
layers = [{ thickness = 2, diffusivity = 1, initial = { "1,2-DCE" = 1 } }]
output = { times = [0, 1], positions = [0.5, 2] }

[[reactions]]
reactant = "1,2-DCE"
product = 'vinyl "chloride"'
rate = 1
stoichiometry = 1e-10
"""
EXACT = [1, 0] * 2 + [1 / math.e, 1e-10 * (1 - 1 / math.e)] * 2


@pytest.fixture
def sealed(run):
    Path("sealed.toml").write_text(SEALED)
    return lambda options="": run(f"solve sealed.toml {options}")


def test_each_species_has_a_row_and_its_own_scale(sealed):
    rows = list(csv.DictReader(sealed("--quantities u,amount").out.splitlines()))
    assert list(rows[0]) == ["t", "layer", "x", "species", "u", "amount", "error"]
    assert [row["species"] for row in rows] == NAMES * 4
    assert [float(row["x"]) for row in rows] == [0.5, 0.5, 2, 2] * 2
    assert [float(row["u"]) for row in rows] == pytest.approx(EXACT, rel=1e-12, abs=0)
    assert [float(row["amount"]) / 2 for row in rows] == pytest.approx(EXACT, rel=1e-12, abs=0)
    assert float(rows[-1]["error"]) < 1e-22


@pytest.mark.parametrize("options", ["", pytest.param("--digits 20", marks=pytest.mark.slow)])
def test_stored_results_hold_the_names(sealed, options):
    sealed(f"--output out.json {options}")
    sealed(f"--output out.npz {options}")
    with np.load("out.npz") as archive:
        for stored in (json.loads(Path("out.json").read_text()), archive):
            assert list(stored["species"]) == NAMES * 4
            assert np.array(stored["u"], float) == pytest.approx(EXACT, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("width", "expected"), [(100, "x species u flux"), (44, 'x = 2, vinyl "chloride"\n')]
)
def test_a_terminal_names_the_species(sealed, monkeypatch, width, expected):
    monkeypatch.setattr("multdiff_sym.cli.solve_command.terminal_width", lambda: width)
    text = sealed().out
    assert " ".join(expected.split()) in " ".join(text.split())
    assert max(map(len, text.splitlines())) <= width


def test_compare_reads_the_table_again(sealed, run):
    sealed("--output out.csv")
    outcome = run("compare sealed.toml out.csv")
    assert outcome.status == 0
    assert all(name in outcome.out for name in NAMES)


def test_the_limit_on_rows_counts_the_species(sealed, monkeypatch):
    monkeypatch.setattr("multdiff_sym.limits.OUTPUT_ROWS", 7)
    assert "2 times at 2 positions for 2 species pass the limit" in sealed().err


@pytest.mark.slow
def test_a_picture_of_several_quantities(sealed):
    outcome = sealed("--quantities u,amount --plot out.svg")
    assert (outcome.status, outcome.err) == (0, "")
    assert "u of 1,2-DCE" in Path("out.svg").read_text()
