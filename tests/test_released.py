"""Pickles that the first release with format 1 wrote still open, and give the right answers.

All but `problem` and `mixed` are of a unit rod with D = 1, held at 1 on the left and at 0 on the
right.
"""

import pickle
from pathlib import Path

import numpy as np
import pytest

from multdiff_sym import solve

WAVENUMBERS = np.pi * np.arange(1, 60)
X = 0.3
T = 0.1
MODES = 2 * np.sin(WAVENUMBERS * X) / WAVENUMBERS * np.exp(-(WAVENUMBERS**2) * T)


def opened(name):
    return pickle.loads((Path(__file__).parent / "released" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(
    "name", ["doubles", "digits", "mpmath", "tails", "certified", "series", "classical"]
)
def test_a_solution(name):
    assert float(opened(name)(X, T)) == pytest.approx(1 - X - MODES.sum(), abs=1e-12)


@pytest.mark.parametrize("name", ["sensitivity", "sensitivity_digits", "sensitivity_mpmath"])
def test_a_sensitivity(name):
    by_diffusivity = (MODES * WAVENUMBERS**2 * T).sum()
    assert float(opened(name)(X, T)) == pytest.approx(by_diffusivity, abs=1e-9)


def test_a_problem_with_every_kind_of_layer():
    problem = opened("problem")
    assert problem == opened("mixed").problem
    assert problem.layers[0].capacity == 2
    # The value is that of the release, at 20 digits.
    assert solve(problem)(1.5, 2) == pytest.approx(0.898332901896311, abs=1e-12)


def test_a_fit():
    fitted = opened("fit")
    assert fitted.values["D"] == pytest.approx(1, abs=1e-8)
    assert "D" in str(fitted)
    assert [part.size for part in fitted.residuals_by_set] == [fitted.residuals.size]


def test_a_comparison():
    comparison = opened("comparison")
    [t] = set(comparison.t)
    x = comparison.x
    amplitudes = 2 / WAVENUMBERS * np.exp(-(WAVENUMBERS**2) * t)
    exact = 1 - x - np.sin(np.outer(x, WAVENUMBERS)) @ amplitudes
    assert comparison.exact == pytest.approx(exact, abs=1e-12)
    assert str(comparison)


def test_a_derivation():
    derivation = opened("derivation")
    assert derivation.layers[0].steady_state == 1 - derivation.symbols.x
    assert "Layer 1" in str(derivation)


def test_the_layers_of_a_derivation():
    layers = opened("derivation_layers")  # with the parameters L and D for the rod's numbers
    assert len(layers) == 1
    assert (layers[0].steady_state - opened("derivation_layer").steady_state).simplify() == 0


def test_the_formulas_of_a_layer_and_of_a_face():
    assert str(opened("derivation_layer").modes[0].equation.rhs) == "pi*(n + 1)/L"
    assert str(opened("derivation_face").transform) == "1/s"
