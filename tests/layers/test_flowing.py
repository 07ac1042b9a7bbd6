"""Advection, against closed forms."""

import mpmath
import numpy as np
import pytest
from scipy.special import erfc

from multdiff_sym import Dirichlet, Gradient, Inflow, Layer, Problem, ProblemError, solve
from multdiff_sym.numeric.arithmetics import DOUBLES


def ogata_banks(x, t, D, v):
    """A half-space whose face is held at 1 (US Geological Survey Prof. Paper 411-A, 1961)."""
    if t <= 0:
        return 0
    x, t, D = (mpmath.mpf(str(value)) for value in (x, t, D))
    spread = 2 * mpmath.sqrt(D * t)
    front = mpmath.erfc((x - v * t) / spread)
    image = mpmath.exp(v * x / D) * mpmath.erfc((x + v * t) / spread)
    return (front + image) / 2


def assert_within_error(u, positions, times, exact):
    """The error estimate must cover the true error, and must itself be within the tolerance."""
    expected = np.empty((len(times), len(positions)))
    with mpmath.workdps(40):
        for row, t in enumerate(times):
            expected[row] = [float(exact(x, t)) for x in positions]
    time_column = np.array(times)[:, None]
    estimate = u.error(positions, time_column)
    assert (abs(u(positions, time_column) - expected) <= estimate).all()
    assert estimate.max() <= 1e-12 * abs(expected).max()


@pytest.mark.parametrize("v", [1, -1])
@pytest.mark.parametrize(
    "peclet", [1e-12, 1e-3, 30, 1e4, pytest.param(4e6, marks=pytest.mark.slow)]
)
def test_a_front_at_any_peclet_number(peclet, v):
    D = 1 / peclet
    layers = [Layer(0.3, D, velocity=v), Layer("inf", D, velocity=v)]
    u = solve(Problem(layers, left=Dirichlet(1)))
    crossing_time = min(1, peclet)  # by advection or by diffusion, whichever is quicker
    times = [crossing_time * share for share in (1e-4, 0.5, 1, 1e3)]
    positions = [0, 2e-7, 0.1, 0.4995, 0.5, 0.5005, 1]
    assert_within_error(u, positions, times, lambda x, t: ogata_banks(x, t, D, v))


def test_a_pulse_travels_to_the_left():
    D = 1e-4
    layers = [Layer("inf", D, velocity=-1), Layer(1, D, velocity=-1)]
    u = solve(Problem(layers, right=Dirichlet("Heaviside(1/4 - t)")))

    def exact(x, t):
        return ogata_banks(1 - x, t, D, 1) - ogata_banks(1 - x, t - 0.25, D, 1)

    assert_within_error(u, [-0.5, -0.25, 0, 0.5, 0.75], [0.125, 0.5, 1.5], exact)


@pytest.mark.parametrize("arithmetic", ["flint", "mpmath"])
def test_a_front_to_thirty_digits(arithmetic):
    problem = Problem([Layer("inf", 0.002, velocity=1)], left=Dirichlet(1))
    u = solve(problem, digits=30, arithmetic=arithmetic)
    with mpmath.workdps(50):
        assert abs(u(0.5, 0.5) - ogata_banks(0.5, 0.5, 0.002, 1)) < 1e-30


@pytest.mark.parametrize("v", [3, -3, 0])
def test_a_gaussian_drifts_spreads_and_decays_in_an_endless_body(v):
    D = 0.1
    capacity = 2
    layer = Layer("inf", D, initial="exp(-4*(x - 1)^2)", velocity=v, decay=0.5, capacity=capacity)
    u = solve(Problem([layer, layer], start=0.5))

    x = np.linspace(-3, 5, 9)
    t = 0.75
    offset = x - 1 - v * t
    spread = 0.25 + 4 * D * t
    remaining = np.exp(-0.5 * t)
    exact = remaining * np.sqrt(0.25 / spread) * np.exp(-(offset**2) / spread)
    slope = -2 * offset / spread * exact
    assert abs(u(x, t) - exact).max() < 1e-12
    assert abs(u.gradient(x, t) - slope).max() < 1e-10
    assert abs(u.flux(x, t) - capacity * (v * exact - D * slope)).max() < 1e-10
    assert u.amount(t) == pytest.approx(np.sqrt(np.pi) * remaining, rel=1e-12)


def test_a_third_type_inlet():
    """Lindstrom and others, Environmental Science and Technology 1 (1967) 561-565."""
    D = 0.2
    v = 1.5
    # The inflow is capacity·v, which is that of water at the concentration 1.
    u = solve(Problem([Layer("inf", D, velocity=v, capacity=0.3)], left=Inflow(0.45)))

    x = np.array([0, 0.5, 2])
    t = 0.6
    front = (x - v * t) / np.sqrt(4 * D * t)
    image = (x + v * t) / np.sqrt(4 * D * t)
    exact = erfc(front) / 2 + v * np.sqrt(t / np.pi / D) * np.exp(-(front**2))
    exact -= (1 + v * x / D + v**2 * t / D) * np.exp(v * x / D) * erfc(image) / 2
    assert abs(u(x, t) - exact).max() < 1e-12


def test_a_gradient_where_the_flow_enters_makes_u_grow():
    """u = x − vt has the gradient 1 on both faces."""
    layer = Layer(1, 0.05, initial="x", velocity=2)
    u = solve(Problem([layer], left=Gradient(1), right=Gradient(1)))
    assert u([0, 0.4, 1], 50) == pytest.approx([-100, -99.6, -99], abs=1e-10)
    with pytest.raises(ProblemError, match="no steady state"):
        u.steady_state(0.5)


@pytest.mark.slow
def test_a_growing_mode_between_a_gradient_and_an_inflow():
    """u = exp(3t/4 + 3x/2) solves u_t = u_xx − u_x. The faces' data are read off it."""
    layer = Layer(1, 1, initial="exp(3*x/2)", velocity=1)
    left = Gradient("3*exp(3*t/4)/2")
    right = Inflow("exp(3/2)*exp(3*t/4)/2")
    u = solve(Problem([layer], left=left, right=right))
    assert u(0.5, 20) == pytest.approx(np.exp(15.75), rel=1e-12)


def test_settling_against_a_sealed_floor():
    """The profile without a flux is exp(vx/D), scaled to hold the initial amount."""
    u = solve(Problem([Layer(1, 0.02, initial=1, velocity=1)], left=Inflow(0), right=Inflow(0)))
    x = np.array([0.5, 0.95, 1])
    exact = 50 * np.exp(50 * (x - 1)) / -np.expm1(-50)
    assert abs(u.steady_state(x) - exact).max() < 50e-12
    assert abs(u(x, 30) - exact).max() < 50e-12


def test_a_convolved_signal_under_a_moderate_flow_stays_in_doubles(arithmetics):
    """Far from the outlet, u is the inlet's ramp delayed by x/v."""
    layer = Layer(1, 0.1, velocity=10)
    u = solve(Problem([layer], left=Dirichlet("Max(t - 1, 0)"), right=Dirichlet(0)))
    x = np.linspace(0, 0.5, 11)
    t = np.linspace(2, 10, 33)[:, None]
    assert u(x, t) == pytest.approx(t - 1 - x / 10, abs=1e-11)
    assert arithmetics == {DOUBLES}
