"""Sensitivities, against closed forms and against forward differences of solutions to 26 digits."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

from multdiff_sym import (
    AccuracyError,
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Trap,
    solve,
)

VALUES = {
    "L": 1,
    "M": 0.5,
    "D": 0.7,
    "K": 2,
    "H": 5,
    "h": 3,
    "tau": 0.3,
    "k": 0,
    "c": 0,
    "trap": 0,
    "on": 0.25,
}
PROBLEM = Problem(
    [Layer("L", "D", initial="c*x"), Layer("M", 0.1, decay="k", traps=[Trap("trap", 2)])],
    interfaces=[Interface("K", "H")],
    left=Dirichlet("1 - exp(-t/tau)"),
    right=Convective("h", "Heaviside(t - on)"),
    parameters=VALUES,
)
POSITIONS = np.array([0, 0.3, 1, 1.0001, 1.5])
TIMES = np.array([[0.1], [2]])

# With these, the truncation and the rounding of a forward difference are both about 1e-13.
DIGITS = 26
STEP = sp.Rational(1, 10**13)


def quantities(u):
    return {
        "u": u(POSITIONS, TIMES),
        "flux": u.flux(POSITIONS, TIMES),
        "passed": u.passed(POSITIONS, TIMES),
        "amount": u.amount(TIMES),
    }


@pytest.fixture(scope="module")
def before():
    return quantities(solve(PROBLEM, digits=DIGITS))


@pytest.mark.slow
@pytest.mark.parametrize("name", VALUES)
def test_every_kind_of_parameter(name, before):
    """The step is upwards, so that a point on an edge stays in the layer to its left."""
    value = sp.Rational(str(VALUES[name]))
    after = quantities(solve(PROBLEM.subs(**{name: value + STEP}), digits=DIGITS))
    derivatives = quantities(solve(PROBLEM).sensitivity(name))
    for quantity, found in derivatives.items():
        with mpmath.workdps(40):
            difference = (after[quantity] - before[quantity]).astype(float)
        expected = difference / float(STEP)
        scale = abs(expected).max()
        if value != 0:
            scale = max(scale, float(abs(before[quantity]).max()) / float(value))
        assert abs(found - expected).max() <= 1e-9 * scale, quantity


def test_the_right_of_a_moving_interface_has_its_own_derivative():
    """The steady u is 1 − 3x/(3L + 1) in the first layer, and (L + 1 − x)/(3L + 1) in the other."""
    layers = [Layer("L", 1), Layer(1, 3)]
    problem = Problem(layers, left=Dirichlet(1), right=Dirichlet(0), parameters={"L": 1})
    derivative = solve(problem).sensitivity("L")
    on_the_right = derivative(["L", 2], 100, side="right")
    assert on_the_right == pytest.approx([1 / 4 - 3 / 16, 1 / 4], abs=1e-9)
    assert derivative("L", 100) == pytest.approx(9 / 16, abs=1e-9)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("D", ["1e-14", "3e7"])
def test_a_half_space_at_any_size(D, digits):
    """u = erfc(z) with z = x/2√(Dt), so D·∂u/∂D = z·exp(−z²)/√π."""
    problem = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": D})
    derivative = solve(problem, digits=digits).sensitivity("D")
    derivative = pickle.loads(pickle.dumps(derivative))  # which must keep the digits
    with mpmath.workdps(50):
        exact = mpmath.exp(-0.25) / (2 * mpmath.sqrt(mpmath.pi))
        assert abs(derivative(1, "1/D") * mpmath.mpf(D) - exact) < 10.0 ** -(digits or 9)
    assert derivative(1, 0) == 0


def test_a_parameter_of_0_finds_its_own_unit():
    """At v = 0, the derivative of Ogata and Banks's solution by v is x/2D times the solution."""
    problem = Problem([Layer("inf", 1e-18, velocity="v")], left=Dirichlet(1), parameters={"v": 0})
    derivative = solve(problem).sensitivity("v")
    assert derivative(1e-6, 1e6) == pytest.approx(5e11 * float(mpmath.erfc(0.5)), rel=1e-8)


@pytest.mark.slow
def test_many_waves_and_a_time_beside_a_switch():
    """On the face, u is the signal itself."""
    face = Dirichlet("sin(w*t) + Max(t - on, 0)")
    u = solve(Problem([Layer(1, 1)], left=face, right=Inflow(0), parameters={"w": 10, "on": 1}))
    assert u.sensitivity("w")(0, 50) == pytest.approx(50 * np.cos(500), abs=50e-9)
    assert u.sensitivity("on")(0, [1 - 1e-7, 1 + 1e-7]) == pytest.approx([0, -1], abs=1e-9)


def test_a_switch_is_not_felt_at_a_distance_at_its_own_time():
    face = Dirichlet("1 + Heaviside(t - on)")
    problem = Problem([Layer("inf", 1)], left=face, parameters={"on": 1})
    assert abs(solve(problem, digits=20).sensitivity("on")(1, 1)) < 1e-20


RAMP = Problem([Layer("L", 1)], left=Dirichlet("Max(t - on, 0)"), parameters={"on": 1, "L": "inf"})


@pytest.mark.slow
def test_a_kink_has_no_derivative():
    with pytest.raises(AccuracyError, match="derivative by on cannot be found at t = 1"):
        solve(RAMP).sensitivity("on")(0, 1)


@pytest.mark.parametrize(("name", "message"), [("L", "L is infinite"), ("On", "did you mean 'on'")])
def test_an_infinite_or_unknown_parameter_is_refused(name, message):
    with pytest.raises(ProblemError, match=message):
        solve(RAMP).sensitivity(name)


def test_a_parameter_that_cannot_vary_is_refused():
    """A sphere that starts at a > 0 would need a left face."""
    sphere = Problem(
        [Layer(1, 1)], right=Dirichlet(1), geometry="sphere", start="a", parameters={"a": 0}
    )
    with pytest.raises(ProblemError, match="no value of a beside this one is valid"):
        solve(sphere).sensitivity("a")(0.5, 1)
