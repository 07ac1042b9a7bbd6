"""Units are labels: they are checked, stay with a problem, and change no number."""

import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import multdiff_sym
from multdiff_sym import Dirichlet, Layer, Problem, ProblemError, fit, load, solve
from multdiff_sym.answers.names import QUANTITIES

UNITS = {"x": "mm", "t": "h", "u": "°C"}
SOIL = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1}, units=UNITS)
FILE = 'left.value = 1\nlayers = [{ thickness = "inf", diffusivity = 1 }]\n'


@pytest.mark.slow
def test_units_stay_with_every_variant_of_a_problem():
    variants = [
        SOIL.subs(D=2),
        replace(SOIL, title="Soil"),
        pickle.loads(pickle.dumps(SOIL)),
        eval(repr(SOIL), vars(multdiff_sym).copy()),
        fit(SOIL, ["D"], t=[1, 2], x=1, values=[0.48, 0.62]).problem,
    ]
    for variant in variants:
        assert variant.units == UNITS


def test_a_released_pickle_has_no_units():
    problem = pickle.loads((Path(__file__).parents[1] / "released/problem.pickle").read_bytes())
    assert problem.units == {}
    assert "units" not in repr(problem)
    assert replace(problem, units=UNITS).units == UNITS


def test_nothing_is_converted():
    assert solve(SOIL)(1, 2) == solve(replace(SOIL, units=None))(1, 2)


def test_a_problem_stays_hashable_and_immutable():
    given = dict(reversed(UNITS.items()))
    twin = replace(SOIL, units=given)
    given["x"] = "km"
    assert len({SOIL, twin, replace(SOIL, units=given)}) == 2
    with pytest.raises(TypeError):
        twin.units["x"] = "km"


def test_every_quantity_may_have_a_unit_and_a_blank_one_is_none():
    assert list(replace(SOIL, units=dict.fromkeys(QUANTITIES, "kg")).units) == list(QUANTITIES)
    assert replace(SOIL, units={"x": " m ", "u": " "}).units == {"x": "m"}


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({"time": "h"}, "units: unknown key 'time'; use one of x, t, u, flux"),
        ({"u": 1}, "units: u must be text, got 1; put it in quotes"),
        ({"t": "\times"}, "units: t holds a line break or another control character"),
        ("SI", "units must map names to text"),
    ],
)
def test_bad_units_are_refused(units, words):
    with pytest.raises(ProblemError, match=words):
        replace(SOIL, units=units)


@pytest.mark.parametrize(
    "text", ['units = { x = "mm", t = "h", u = "°C" }', '[Units]\nX = "mm"\nt = "h"\nu = "°C"']
)
def test_a_file_states_units(tmp_path, text):
    path = tmp_path / "soil.toml"
    path.write_text(FILE + text, encoding="utf-8")
    assert load(path).units == UNITS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('units.D = "m2/s"', "soil.toml: units: unknown key 'D'; use one of x, t, u"),
        ("units.u = 1", "soil.toml: units: u must be text"),
        ('[right]\nunits.x = "m"', "right: unknown key 'units'; move it to the top"),
        ('right.value = { table = "a.csv", units = "h" }', "did you mean 'time_unit'"),
    ],
)
def test_bad_units_in_a_file_are_refused(tmp_path, text, words):
    path = tmp_path / "soil.toml"
    path.write_text(FILE + text)
    with pytest.raises(ProblemError, match=words):
        load(path)
