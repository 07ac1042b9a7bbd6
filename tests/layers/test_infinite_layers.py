"""Flat layers that are infinite to the left or to the right, against closed forms."""

import numpy as np
import pytest
from scipy.special import erfc

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, ProblemError, compare, solve

PRECISIONS = [{}, {"digits": 20}, {"digits": 20, "arithmetic": "mpmath"}]


def test_two_half_spaces_meet_at_the_mean_weighted_by_effusivity():
    """The effusivities γ/√D are 3 and 1, so the interface stays at 3/4."""
    u = solve(Problem([Layer("inf", 4, 6, initial=1), Layer("inf", 1, 1)], start=2))
    exact = [1 - 0.25 * erfc(0.25), 0.75, 0.75 * erfc(0.5)]
    assert u([1, 2, 3], 1) == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("precision", PRECISIONS, ids=str)
def test_a_stirred_layer_between_two_half_spaces(precision):
    """The stirred layer has ū = 1/(s + 2√s), whose inverse is exp(4t)·erfc(2√t)."""
    problem = Problem([Layer("inf", 1), Layer(1, "inf", initial=1), Layer("inf", 1)])
    u = solve(problem, **precision)
    assert float(u(0.5, 1)) == pytest.approx(np.exp(4) * erfc(2), abs=1e-12)
    assert float(u.amount(1)) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("precision", PRECISIONS, ids=str)
def test_two_growing_half_spaces_with_a_contact_resistance(precision):
    """By symmetry, u·exp(−t) on the right is that under a transfer 2H to an ambient of 1/2."""
    layers = [Layer("inf", 1, initial=1, decay=-1), Layer("inf", 1, decay=-1)]
    u = solve(Problem(layers, interfaces=[Interface(transfer=1)]), **precision)
    x = 0.5
    t = 1
    transfer = 2
    depth = x / (2 * np.sqrt(t))
    held_back = np.exp(transfer * x + transfer**2 * t) * erfc(depth + transfer * np.sqrt(t))
    exact = np.exp(t) * (erfc(depth) - held_back) / 2
    assert float(u(x, t)) == pytest.approx(exact, abs=1e-12)
    with pytest.raises(ProblemError, match="no steady state"):
        u.steady_state(x)


def test_a_profile_may_grow_like_a_power():
    """u = x² + 2Dt."""
    u = solve(Problem([Layer("inf", 2, initial="x^2")], left=Inflow(0)))
    assert u([0, 5], 3) == pytest.approx([12, 37], rel=1e-12)
    with pytest.raises(ProblemError, match="does not settle"):
        u.amount(1)


def test_a_profile_may_grow_exponentially():
    """u = exp(t)·sinh(x)."""
    u = solve(Problem([Layer("inf", 1, initial="sinh(x)")], left=Dirichlet(0)))
    assert u(1, 1) == pytest.approx(np.e * np.sinh(1), rel=1e-12)


@pytest.mark.slow
def test_a_profile_that_falls_slowly_keeps_its_whole_amount():
    u = solve(Problem([Layer("inf", 1, initial="1/(1 + x^2)")], left=Inflow(0)))
    assert u.amount([0, 1]) == pytest.approx(np.pi / 2, rel=1e-12)


def test_compare_reaches_into_a_layer_without_a_left_end():
    problem = Problem([Layer("inf", 1, initial=1), Layer("inf", 1)])
    x = np.array([-3.0, 0, 1])
    data = erfc(x / 2) / 2
    data[0] += 1e-3
    comparison = compare(problem, np.ones(3), x, data)
    assert comparison.overall.largest == pytest.approx(1e-3)
