"""Bodies with a negative decay: whether a mode grows, and the values if it does."""

import numpy as np
import pytest

from multdiff_sym import AccuracyError, Dirichlet, Inflow, Layer, Problem, ProblemError, solve


def solid(geometry, layers, right=None):
    """A body that is symmetric about 0."""
    left = Inflow(0) if geometry == "slab" else None
    return Problem(layers, left=left, right=right, geometry=geometry)


def test_growth_that_leaks_away_stays_bounded():
    """The steady state solves u_xx = −4u."""
    u = solve(Problem([Layer(1, 1, decay=-4)], left=Dirichlet(1), right=Dirichlet(0)))
    steady = np.sin(2 * (1 - 0.25)) / np.sin(2)
    assert u(0.25, 1e9) == pytest.approx(steady, abs=1e-12, rel=0)
    assert u.steady_state(0.25) == pytest.approx(steady, abs=1e-12, rel=0)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
def test_growth_in_a_sealed_body(geometry):
    """u = exp(2t) everywhere."""
    layers = [Layer(1, 1, initial=1, decay=-2), Layer(1, 0.1, initial=1, decay=-2)]
    u = solve(solid(geometry, layers, Inflow(0)))
    assert u(1.5, [1, 300]) == pytest.approx(np.exp([2, 600]), rel=1e-12)
    with pytest.raises(AccuracyError, match="too large for doubles"):
        u(1, 400)
    with pytest.raises(ProblemError, match="no steady state"):
        u.steady_state(1)


def test_weak_growth_beside_a_half_space():
    """The steady u is a multiple of cos((1 − x)/2) in the first layer, and level beyond it."""
    u = solve(Problem([Layer(1, 1, decay=-0.25), Layer("inf", 1)], left=Dirichlet(1)))
    assert u.steady_state(2) == pytest.approx(1 / np.cos(0.5), rel=1e-13)


def test_weak_growth_in_a_sphere_in_open_space():
    """The steady r·u is a multiple of sin(r/2) in the core, and has the slope 1 beyond it."""
    u = solve(solid("sphere", [Layer(1, 1, decay=-0.25), Layer("inf", 1, initial=1)]))
    assert u.steady_state(0) == pytest.approx(1 / np.cos(0.5), rel=1e-13)


@pytest.mark.parametrize("geometry", ["slab", "cylinder"])
def test_any_growth_wins_in_fewer_than_three_dimensions(geometry):
    layers = [Layer(1, 1, initial=1, decay=-1e-4), Layer("inf", 1)]
    with pytest.raises(ProblemError, match="no steady state"):
        solve(solid(geometry, layers)).steady_state(0)
