"""A fit spends few solves, and is no less accurate for it."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erfc

from multdiff_sym import Dirichlet, Layer, Problem, fit
from multdiff_sym.analysis.fit.objective import Objective

SOIL = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1.2})
T = np.linspace(1, 1.5, 40)


def model_and_slope(D, x):
    """erfc(x/√(4Dt)), and its derivative by D."""
    z = x / np.sqrt(4 * D * T)
    return erfc(z), z * np.exp(-(z**2)) / (np.sqrt(np.pi) * D)


def noisy(x):
    clean, _ = model_and_slope(1, x)
    return clean + 0.01 * clean.max() * np.random.default_rng(0).normal(size=len(T))


# At the larger depths the readings are a tiny part of the face's value, down to 10⁻¹².
@pytest.mark.slow
@pytest.mark.parametrize("x", [1, 6, 8, 9, 10, 12])
def test_value_and_error_are_those_of_the_normal_equation(x):
    values = noisy(x)

    def gradient(D):
        model, slope = model_and_slope(D, x)
        return slope @ (values - model)

    best = brentq(gradient, 0.9, 1.1, xtol=1e-15)
    model, slope = model_and_slope(best, x)
    error = np.linalg.norm(values - model) / np.sqrt(len(T) - 1) / np.linalg.norm(slope)

    result = fit(SOIL, "D", T, x, values)
    assert result.values["D"] == pytest.approx(best, abs=1e-3 * error)
    assert result.errors["D"] == pytest.approx(error, rel=1e-4)


def test_a_well_determined_parameter_takes_few_solves(monkeypatch):
    trials = []
    solve_trial = Objective._trial

    def counted(objective, z):
        trials.append(z)
        return solve_trial(objective, z)

    monkeypatch.setattr(Objective, "_trial", counted)
    fit(SOIL, "D", T, 1, noisy(1))
    assert len(trials) <= 9
