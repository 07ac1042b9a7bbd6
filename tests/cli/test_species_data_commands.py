"""`ask`, `compare` and `fit` on a sealed body with one reaction, after Bateman."""

import json
import math
from pathlib import Path

import pytest

from multdiff_sym import load_readings

CHAIN = """
species = ["U", "Na"]
parameters = { k = 2 }
left.inflow = 0
right.inflow = 0
layers = [{ thickness = 1, diffusivity = 1, initial = { U = 1 } }]
reactions = [{ reactant = "U", product = "Na", rate = "k" }]
output = { times = [0.5, 1], positions = [0, 0.5] }
"""
TIMES = (0.25, 0.5, 1)


def exact(name, t):
    return math.exp(-2 * t) if name == "U" else 1 - math.exp(-2 * t)


@pytest.fixture(autouse=True)
def files(run):
    Path("chain.toml").write_text(CHAIN)
    rows = [f"{name},{t},0.5,{exact(name, t)}\n" for t in TIMES for name in ("Na", "U")]
    Path("long.csv").write_text("Species,t,x,u\n" + "".join(rows))
    rows = [f"{t},0.5,{exact('U', t)},{exact('Na', t)}\n" for t in TIMES]
    Path("wide.csv").write_text("t,x,U,Na (mol/l)\n" + "".join(rows))


def names_in(report):
    return [line for line in report.splitlines() if ".csv" in line]


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ("long.csv", ["long.csv, U", "long.csv, Na"]),
        ("long.csv --species Na", ["long.csv, Na"]),
        ("wide.csv --species Na", ["wide.csv, Na"]),
        ("wide.csv --species Na --values 1-U", ["wide.csv, Na"]),
        ("long.csv --where u>0.7", ["long.csv, Na"]),
    ],
)
def test_compare(run, arguments, names):
    status, out, err = run(f"compare chain.toml {arguments} --tolerance 1e-11")
    assert (status, err, names_in(out)) == (0, "", names)


def test_what_solve_writes_can_be_compared(run):
    Path("solved.csv").write_text(run("solve chain.toml").out)
    assert run("compare chain.toml solved.csv --tolerance 1e-11").status == 0
    failure = run("compare chain.toml solved.csv --tolerance 1e-3 --set k=3")
    assert failure.status == 1
    assert "solved.csv, " in failure.err


def test_each_species_has_its_own_order(run):
    for cells in (4, 8):
        rows = [
            f"1,{node / cells},{name},{exact(name, 1) + cells**-order}\n"
            for node in range(cells + 1)
            for name, order in (("U", 1), ("Na", 2))
        ]
        Path(f"{cells}.csv").write_text("t,x,species,u\n" + "".join(rows))
    assert run("compare chain.toml 8.csv 4.csv").out.splitlines()[-2:] == [
        "4.csv, U -> 8.csv, U: 2 times finer, order 1.00 (largest), 1.00 (rms)",
        "4.csv, Na -> 8.csv, Na: 2 times finer, order 2.00 (largest), 2.00 (rms)",
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,x,u\n1,0,1\n", "", "has the species U, Na; say which this file is of with --species"),
        ("t,x,u\n1,0,1\n", "--species NA", "did you mean 'Na'"),
        ("t,x,species,u\n1,0,U,1\n1,0,Th,1\n", "", "row 3, column 'species': 'Th' is no species"),
        ("t,x,species,u\n1,0,U,1\n2,0,,1\n", "--species U", "row 3, column 'species': '' names no"),
        ("t,x,species,u\n1,0,U,1\n", "--species Na", "no row is of the species Na"),
        ("t,x,species,u\n1,0,Na,1\n1,0,U,1\n1,7,Na,1\n", "", "row 4, column 'x': '7' is outside"),
        ("t,x,U\n1,0,1\n", "--species Na", "the values have no column left"),
    ],
)
def test_refusals_of_files(run, text, options, message):
    Path("bad.csv").write_text(text)
    status, _, err = run(f"compare chain.toml bad.csv {options}")
    assert status == 2
    assert message in err


def test_a_column_of_species_under_another_name_draws_a_warning(run):
    Path("mixed.csv").write_text("t,x,nuclide,u\n1,0,U,1\n1,0,Na,1\n")
    assert (
        "several species in column 'nuclide'" in run("compare chain.toml mixed.csv --species U").err
    )


def test_a_problem_without_species_ignores_the_column_and_refuses_the_option(run):
    assert names_in(run("compare sine.toml long.csv").out) == ["long.csv"]
    assert "has no species" in run("compare sine.toml long.csv --species U").err
    assert "has no species" in run("ask sine.toml --steady --species U").err
    assert "has no species" in run("ask sine.toml --steady --driven U").err


def test_blocks_of_readings(run):
    blocks = '[[readings]]\ntable = "long.csv"\n[[readings]]\ntable = "wide.csv"\nspecies = "Na"\n'
    Path("chain.toml").write_text(CHAIN + blocks)
    sets = load_readings("chain.toml")
    assert [each.species for each in sets] == ["U", "Na", "Na"]
    for each in sets:
        assert each.values.tolist() == [exact(each.species, t) for t in TIMES]
    assert names_in(run("compare chain.toml --species U").out) == ["long.csv, U", "wide.csv, U"]


@pytest.mark.slow
def test_fit_and_the_pictures(run):
    line = "fit chain.toml long.csv --vary k --set k=1 --output k.json --plot fit.svg"
    assert run(line).status == 0
    assert json.loads(Path("k.json").read_text())["values"]["k"] == pytest.approx(2, rel=1e-7)
    assert run("compare chain.toml long.csv --plot compare.svg").status == 0
    for picture in ("fit.svg", "compare.svg"):
        text = Path(picture).read_text()
        assert "u of U" in text
        assert "u of Na" in text


@pytest.mark.slow
def test_ask(run):
    out = run("ask chain.toml --species Na --time-to 0.5 --steady --mean-time").out
    values = [float(line.split(": ")[1]) for line in out.splitlines()]
    assert values == pytest.approx([math.log(2) / 2, 1, 0, 0.5], rel=1e-10)
    # The amounts follow U' = g − 2U and Na' = 2U, here at the angular frequency 2.
    out = run("ask chain.toml --species Na --driven U --period pi --quantity amount").out
    values = [float(line.split(": ")[1]) for line in out.splitlines()]
    assert values == pytest.approx([8**-0.5, 3 * math.pi / 8], rel=1e-10)


def test_ask_needs_the_names(run):
    assert "U, Na; name one with --species" in run("ask chain.toml --steady").err
    assert "U, Na; name one with --driven" in run("ask chain.toml --period 1 --species U").err
