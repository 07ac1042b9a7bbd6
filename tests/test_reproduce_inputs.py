"""The figures solve the paper's problems, and the report says what was solved.

The values here are typed from the paper, and share nothing with the example files. What the paper
leaves open is marked as ours.
"""

import shutil
from importlib.util import module_from_spec
from math import inf
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from multdiff_sym import Inflow
from reproduce import (
    example_files,
    figure2,
    figure3,
    figure4,
    figure5,
    figure6,
    figure7,
    figure8,
    table1,
)
from reproduce.report import report as report_text


def two_layers(D1=1, conductivity=None, interface=None, times=(0.01, 0.2, 5), **parameters):
    """Section 4.1. The initial value is ours."""
    return {
        "parameters": {"D1": D1, "D2": 0.1, **parameters},
        "edges": [0, 0.5, 1],
        "diffusivity": [D1, 0.1],
        "conductivity": conductivity or [D1, 0.1],
        "initial": [0, 0],
        "interfaces": [interface or (1, inf)],
        "left": 1,
        "right": "sealed",
        "times": times,
    }


def eight_layers(left=1, times=(0.01, 0.2, 3)):
    """Section 4.3. The initial value is ours, and so are the times of Figure 4."""
    return {
        "parameters": {"D1": 1, "D2": 0.1},
        "edges": [i / 8 for i in range(9)],
        "diffusivity": [1, 0.1] * 4,
        "conductivity": [1, 0.1] * 4,
        "initial": [0] * 8,
        "interfaces": [(1, inf)] * 7,
        "left": left,
        "right": "sealed",
        "times": times,
    }


# Formulas are compared at these times, and at these distances from the left edge of their layer.
T = np.array([0.3, 2, 3.5])
DEPTH = np.array([0.9, 1, 1.15])
YEAR = 365.25 * 86400  # ours

AQUITARD = {
    "parameters": {"D1": 1.6e-10, "D2": 2.13e-10, "R1": 42.42, "R2": 1.67}
    | {"epsilon1": 0.54, "epsilon2": 0.54, "C_max": 1, "mu": 2.15, "sigma": 1, "year": YEAR},
    "edges": [0, 0.04, 0.1],  # ours
    "diffusivity": [1.6e-10 * YEAR / 42.42, 2.13e-10 * YEAR / 1.67],
    "conductivity": [0.54 * 1.6e-10 * YEAR, 0.54 * 2.13e-10 * YEAR],
    "initial": [0, 0],
    "interfaces": [(1, inf)],
    "left": np.exp(-((T - 2.15) ** 2)),
    "right": "sealed",
    "times": (1, 2.15, 3, 5, 10),  # ours
}
THREE_METALS = {
    "parameters": {"k1": 297.64, "k2": 1741.18, "k3": 565.51}
    | {"rho1": 11.08, "rho2": 2.71, "rho3": 7.4, "cp1": 0.031, "cp2": 0.181, "cp3": 0.054},
    "edges": [0, 2, 4, 6],
    "diffusivity": [297.64 / 11.08 / 0.031, 1741.18 / 2.71 / 0.181, 565.51 / 7.4 / 0.054],
    "conductivity": [297.64, 1741.18, 565.51],
    "initial": [0, 0, 0],
    "interfaces": [(1, inf)] * 2,
    "left": 400,
    "right": 0,
    "times": (0.0002, 0.001, 0.002, 0.004, 0.008, 0.02),  # ours
}
ANALYTE = {
    "parameters": {"D1": 5, "D2": 0.05, "sigma1": 0, "sigma2": 0, "alpha": 2},
    "edges": [0, 1, 2],
    "diffusivity": [5, 0.05],
    "conductivity": [5, 0.05],
    "initial": [1, 0],  # the 1 is ours
    "interfaces": [(2, inf)],
    "left": "sealed",
    "right": 0,
    "times": np.linspace(0, 2, 41),  # the steps are ours
}
TUMOUR = {
    "parameters": {"D1": 0.2, "D2": 1, "D3": 0.2, "x1": -4, "x2": 2, "a": 0.1},
    "edges": [-5, -1, 1, 5],
    "diffusivity": [0.2, 1, 0.2],
    "conductivity": [0.2, 1, 0.2],
    "initial": [
        np.exp(-(((-5 + DEPTH + 4) / 0.1) ** 2)) / (0.1 * np.sqrt(np.pi)),
        0,
        np.exp(-(((1 + DEPTH - 2) / 0.1) ** 2)) / (0.1 * np.sqrt(np.pi)),
    ],
    "interfaces": [(1, inf)] * 2,
    "left": "sealed",
    "right": "sealed",
    "times": np.linspace(0.2, 4, 20),
}
CASE_C = {"interface": (1.2, inf), "theta": 1.2}

# Each figure's module, the label of the problem if it has several, and the inputs.
PAPER_INPUTS = [
    (figure2, "A", two_layers()),
    (figure2, "B", two_layers(interface=(1, 0.5), H=0.5)),
    (figure2, "C", two_layers(**CASE_C)),
    (figure2, "D", two_layers(conductivity=[2, 2], gamma1=2, gamma2=2)),
    (figure3, "a", two_layers(times=(0.01, 0.2, 3), **CASE_C)),
    (figure3, "b", two_layers(D1=100, times=(0.01, 0.2, 3), **CASE_C)),
    (table1, "u", eight_layers()),
    (table1, "v", eight_layers(left=0) | {"parameters": {}, "initial": [-1] * 8}),
    (figure4, "", eight_layers(left=1 - np.exp(-T), times=(0.2, 1, 3))),
    (figure5, "", AQUITARD),
    (figure6, "", THREE_METALS),
    (figure7, "", ANALYTE),
    (figure8, "", TUMOUR),
]


def item_name(module):
    return module.__name__.removeprefix("reproduce.")


def problem_of(module, label):
    return module.PROBLEMS[label] if label else module.PROBLEM


def assert_inputs_are(expected, problem, grid):
    def assert_close(stated, wanted, **variables):
        formula = sp.sympify(stated)
        symbols = list(formula.free_symbols)
        values = [(variables | dict(problem.parameters))[symbol.name] for symbol in symbols]
        np.testing.assert_allclose(sp.lambdify(symbols, formula)(*values), wanted, rtol=1e-13)

    assert dict(problem.parameters) == expected["parameters"]
    assert grid.times == pytest.approx(tuple(expected["times"]))
    edges = np.cumsum([problem.start, *(layer.thickness for layer in problem.layers)])
    assert list(edges) == pytest.approx(expected["edges"])
    for i, layer in enumerate(problem.layers):
        for key in ("diffusivity", "conductivity", "initial"):
            assert_close(getattr(layer, key), expected[key][i], x=edges[i] + DEPTH)
    for interface, (theta, H) in zip(problem.interfaces, expected["interfaces"], strict=True):
        assert_close(interface.partition, theta)
        assert_close(interface.transfer, H)
    for side in ("left", "right"):
        if isinstance(expected[side], str):
            assert getattr(problem, side) == Inflow(0)
        else:
            assert_close(getattr(problem, side).value, expected[side], t=T)


@pytest.mark.parametrize(
    ("module", "label", "expected"),
    PAPER_INPUTS,
    ids=[item_name(module) + label for module, label, _ in PAPER_INPUTS],
)
def test_the_inputs_are_the_papers(module, label, expected):
    assert_inputs_are(expected, problem_of(module, label), module.GRID)


def test_the_inputs_outside_the_problems_are_the_papers():
    assert figure3.GRID.divisions == 5
    assert table1.GRID.divisions == 15
    assert figure5.DATA.bulk_density == (1.4, 1.4)
    assert figure8.DATA.growth == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "name", "expected", "edits"),
    [
        (figure6, "three-metals", THREE_METALS, {"k1 = 297.64": "k1 = 29.764"}),
        (figure8, "tumour", TUMOUR, {"x1 = -4": "x1 = -3", "x2 = 2": "x2 = 2.5"}),
    ],
    ids=["k1", "sources"],
)
def test_a_miscopied_number_shows(module, name, expected, edits, tmp_path, monkeypatch):
    """The figure's checks cannot see it, but the report names it and the pinned inputs differ."""
    file = Path(shutil.copy(example_files.example_file(name), tmp_path))
    for right, wrong in edits.items():
        file.write_text(file.read_text("utf-8").replace(right, wrong), "utf-8")
    monkeypatch.setattr(example_files, "FOLDER", tmp_path)
    fresh_module = module_from_spec(module.__spec__)
    module.__spec__.loader.exec_module(fresh_module)

    outcome = fresh_module.run()
    report = report_text({name: outcome})
    for right, wrong in edits.items():
        assert wrong + "," in report
        assert right + "," not in report
    (inputs,) = outcome.inputs
    with pytest.raises(AssertionError):
        assert_inputs_are(expected, inputs.problem, inputs.grid)


def test_the_report_gives_each_formula_with_its_value():
    inputs = figure6.Inputs("", figure6.PROBLEM, figure6.GRID)
    assert inputs.layers().rows[0] == ["1", "2", "`k1/(cp1*rho1)` = 866.542", "`k1` = 297.64", "0"]
    assert "Left face, at x = 0: value = 400" in inputs.statements()
