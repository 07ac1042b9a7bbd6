"""Formulas that grow with each layer are given, or are said to be too large."""

import pytest

from multdiff_sym import Dirichlet, Gradient, Layer, Problem, derive, solve
from multdiff_sym.formulas import steps

pytestmark = pytest.mark.slow


def decaying(count: int) -> Problem:
    """Layers with a symbol for each thickness, diffusivity and decay."""
    layers = []
    values = {}
    for i in range(1, count + 1):
        layers.append(Layer(f"L{i}", f"D{i}", decay=f"k{i}"))
        values |= {f"L{i}": 1 / i, f"D{i}": 1 / (i + 1), f"k{i}": 1 / (i + 2)}
    return Problem(layers, left=Dirichlet(1), right=Dirichlet(0), parameters=values)


def assert_right_at(problem: Problem, values: dict[str, float]) -> None:
    """The steady state and the lag match the solver's at values that they were not checked at."""
    formulas = derive(problem)
    solution = solve(problem.subs(**values))
    for index, position in enumerate([values["L1"] / 3, values["L1"] + values["L2"] / 3]):
        state = formulas.lambdify(formulas.layers[index].steady_state)
        expected = solution.steady_state(position)
        assert float(state(x=position, **values)) == pytest.approx(expected, rel=1e-11)
    lag = formulas.lambdify(formulas.time_lag)
    expected = solution.time_lag(values["L1"] + values["L2"])
    assert float(lag(**values)) == pytest.approx(expected, rel=1e-11)
    assert formulas.steady_note == formulas.time_lag_note == ""
    assert "at the right face" in formulas.text()


def test_two_layers_with_flow_and_decay_in_symbols():
    layers = [Layer(f"L{i}", f"D{i}", velocity=f"v{i}", decay=f"k{i}") for i in (1, 2)]
    given = {"L1": 1, "L2": 2, "D1": 0.5, "D2": 0.3, "v1": 1, "v2": 0.7, "k1": 0.1, "k2": 0.2}
    other = dict(zip(given, [0.75, 0.5, 0.2, 1.1, 0.4, 1.3, 0.9, 0.05], strict=True))
    assert_right_at(Problem(layers, left=Dirichlet(1), right=Gradient(0), parameters=given), other)


def test_a_formula_that_is_not_simplified_is_right(monkeypatch):
    monkeypatch.setattr(steps, "_LARGEST_EXTENT", 0)
    layers = [Layer("L1", "D", decay="k"), Layer("L2", 2)]
    given = {"L1": 1, "L2": 0.5, "D": 0.5, "k": 0.3}
    problem = Problem(layers, left=Dirichlet(1), right=Dirichlet(0), parameters=given)
    assert_right_at(problem, {"L1": 0.75, "L2": 0.4, "D": 0.2, "k": 0.9})


def test_formulas_that_are_too_large_are_said_to_be():
    formulas = derive(decaying(11))
    assert formulas.layers[0].steady_state is None
    assert formulas.time_lag is None
    page = " ".join(formulas.text().split())
    for note in (formulas.steady_note, formulas.time_lag_note, formulas.transform_note):
        assert "too large" in note
        assert note in page


def test_a_lag_that_does_not_exist_is_not_called_too_large():
    layers = [Layer(1, 1, decay=k) for k in range(1, 7)]
    formulas = derive(Problem(layers, left=Dirichlet(1), right=Gradient(0)))
    assert "rounded" in formulas.steady_note
    assert formulas.time_lag is None
    assert formulas.time_lag_note == ""
