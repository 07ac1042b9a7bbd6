"""The rules against known transforms, and each cheaper contour against the general one."""

import math

import numpy as np
import pytest
from scipy.special import erfc, erfcx

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Table, solve
from multdiff_sym.inversion import contours, convolution, rules
from multdiff_sym.inversion.summation import ContourSum
from multdiff_sym.numeric.arithmetics import DOUBLES

X = np.linspace(0, 1, 5)
NOISE = Table(np.arange(200.0), np.random.default_rng(0).normal(size=200))


@pytest.fixture
def nodes(monkeypatch):
    """The nodes of each window that has been summed."""
    found = []
    add = ContourSum.add

    def recorded(self, load, windows):
        found.extend(window.nodes for window in windows)
        add(self, load, windows)

    monkeypatch.setattr(ContourSum, "add", recorded)
    return found


def wall(inlet):
    return Problem([Layer(0.5, 1), Layer(0.5, 0.1)], left=Dirichlet(inlet), right=Inflow(0))


def inverted(contour, transform, times):
    return (contour.weights_at(times) @ transform(contour.nodes)).real


@pytest.mark.parametrize("ratio", [1, 32, 4**10])
def test_the_hyperbola_inverts_a_step_into_a_half_space(ratio):
    times = np.geomspace(1 / ratio, 1, 9)
    contour = rules.hyperbola(DOUBLES, ratio, 0, rules.LARGEST_APEX)
    found = inverted(contour, lambda s: np.exp(-np.sqrt(s) / 10) / s, times)
    assert found == pytest.approx(erfc(0.05 / np.sqrt(times)), abs=1e-14, rel=0)


def test_the_parabola_inverts_a_sharp_front():
    # Ogata and Banks' solution for v = 1, at x = 1/2.
    D = 1e-3
    times = np.linspace(0.25, 1, 13)
    contour = rules.parabola(DOUBLES, 1 / (4 * D), ratio=4, order=1, excess=1)
    found = inverted(contour, lambda s: np.exp(-s / (1 + np.sqrt(1 + 4 * D * s))) / s, times)
    ahead = (0.5 - times) / np.sqrt(4 * D * times)
    image = (0.5 + times) / np.sqrt(4 * D * times)
    exact = (erfc(ahead) + np.exp(-(ahead**2)) * erfcx(image)) / 2
    assert found == pytest.approx(exact, abs=1e-14, rel=0)


def test_neighbouring_times_get_the_same_contour_in_separate_calls(nodes):
    solve(wall(1))(X, 1.05)
    solve(wall(1))(X, 1.15)
    first, second = nodes
    assert np.array_equal(first, second)


@pytest.mark.parametrize(
    "inlet",
    [NOISE, Table([0, 1, 3], [0, 1, 0], period=3), "sin(3*t)", "1/(1 + t)"],
    ids=["table", "periodic table", "wave", "fitted"],
)
@pytest.mark.parametrize("count", [3, 100])
def test_a_wide_contour_agrees_with_separate_levels(inlet, count, monkeypatch, nodes):
    times = np.linspace(0.3, 198.7, count)[:, None]
    on_wide_contour = solve(wall(inlet))(X, times)
    longest = max(map(len, nodes))
    nodes.clear()
    monkeypatch.setattr(contours.Contours, "may_be_wide", False)
    assert solve(wall(inlet))(X, times) == pytest.approx(on_wide_contour, abs=1e-13, rel=0)
    assert max(map(len, nodes)) < longest


def test_checkpoints_agree_with_a_sweep_over_the_table(monkeypatch):
    times = np.array([[0.3], [17], [198.7]])
    from_checkpoints = solve(wall(NOISE))(X, times)
    monkeypatch.setattr(convolution, "are_few_times", lambda *counts: False)
    assert solve(wall(NOISE))(X, times) == pytest.approx(from_checkpoints, abs=1e-13, rel=0)


def test_a_narrower_parabola_agrees_with_the_full_one(monkeypatch, nodes):
    problem = Problem([Layer(1, 0.01, velocity=1)], left=Dirichlet(1), right=Dirichlet(0))
    on_narrower = solve(problem)(X, 40)
    node_count = sum(map(len, nodes))
    nodes.clear()
    monkeypatch.setattr(contours._Delays, "narrower_focus", lambda *arguments: None)
    assert solve(problem)(X, 40) == pytest.approx(on_narrower, abs=1e-13, rel=0)
    assert sum(map(len, nodes)) > 2 * node_count
    assert on_narrower[2] == pytest.approx(-math.expm1(-50), abs=1e-12)
