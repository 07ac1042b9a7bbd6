"""Sensitivities, against closed forms and against plain differences of solutions to 40 digits."""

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
X, T = np.array([0, 0.3, 1, 1.0001, 1.5]), np.array([[0.1], [2]])


def quantities(u):
    return [u(X, T), u.flux(X, T), u.passed(X, T), u.amount(T)]


@pytest.fixture(scope="module")
def precise():
    return quantities(solve(PROBLEM, digits=26))


@pytest.mark.parametrize("name", VALUES)
def test_every_kind_of_parameter(name, precise):
    """With a greater thickness, each point stays in the layer to its left."""
    step = sp.Rational(1, 10**13)
    after = quantities(
        solve(PROBLEM.subs(**{name: sp.Rational(str(VALUES[name])) + step}), digits=26)
    )
    for found, one, other in zip(
        quantities(solve(PROBLEM).sensitivity(name)), precise, after, strict=True
    ):
        with mpmath.workdps(40):
            exact = ((other - one) * 10**13).astype(float)
        size = max(abs(exact).max(), float(abs(one).max()) / (VALUES[name] or np.inf))
        assert abs(found - exact).max() <= 1e-9 * size


def test_the_right_of_a_moving_interface_has_its_own_derivative():
    """The steady state is u = (L + 1 − x)/(3 L + 1) in the second layer."""
    layers = [Layer("L", 1), Layer(1, 3)]
    problem = Problem(layers, left=Dirichlet(1), right=Dirichlet(0), parameters={"L": 1})
    du = solve(problem).sensitivity("L")
    assert du(["L", 2], 100, side="right") == pytest.approx([1 / 4 - 3 / 16, 1 / 4], abs=1e-9)
    assert du("L", 100) == pytest.approx(9 / 16, abs=1e-9)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("D", ["1e-14", "3e7"])
def test_a_half_space_at_any_size(D, digits):
    problem = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": D})
    du = pickle.loads(pickle.dumps(solve(problem, digits=digits).sensitivity("D")))
    with mpmath.workdps(50):
        exact = mpmath.exp(-0.25) / (2 * mpmath.sqrt(mpmath.pi))
        assert abs(du(1, "1/D") * mpmath.mpf(D) - exact) < 10.0 ** -(digits or 9)
    assert du(1, 0) == 0


def test_a_parameter_of_0_finds_its_own_unit():
    """The derivative of Ogata and Banks's solution by the velocity is x/2D times the solution."""
    problem = Problem([Layer("inf", 1e-18, velocity="v")], left=Dirichlet(1), parameters={"v": 0})
    assert solve(problem).sensitivity("v")(1e-6, 1e6) == pytest.approx(
        5e11 * float(mpmath.erfc(0.5)), rel=1e-8
    )


def test_many_waves_and_a_time_beside_a_switch():
    signal = "sin(w*t) + Max(t - on, 0)"
    u = solve(
        Problem(
            [Layer(1, 1)], left=Dirichlet(signal), right=Inflow(0), parameters={"w": 10, "on": 1}
        )
    )
    assert u.sensitivity("w")(0, 50) == pytest.approx(50 * np.cos(500), abs=50e-9)
    assert u.sensitivity("on")(0, [1 - 1e-7, 1 + 1e-7]) == pytest.approx([0, -1], abs=1e-9)


def test_a_time_on_a_switch_stays_where_it_is():
    problem = Problem(
        [Layer("inf", 1)], left=Dirichlet("1 + Heaviside(t - on)"), parameters={"on": 1}
    )
    assert abs(solve(problem, digits=20).sensitivity("on")(1, 1)) < 1e-20


def test_what_has_no_derivative_is_refused():
    problem = Problem(
        [Layer("L", 1)], left=Dirichlet("Max(t - on, 0)"), parameters={"on": 1, "L": "inf"}
    )
    with pytest.raises(AccuracyError, match="derivative by on cannot be found at t = 1"):
        solve(problem).sensitivity("on")(0, 1)
    with pytest.raises(ProblemError, match="L is infinite"):
        solve(problem).sensitivity("L")
    with pytest.raises(ProblemError, match="did you mean 'on'"):
        solve(problem).sensitivity("On")
    solid = Problem(
        [Layer(1, 1)], right=Dirichlet(1), geometry="sphere", start="a", parameters={"a": 0}
    )
    with pytest.raises(ProblemError, match="no value of a beside this one is valid"):
        solve(solid).sensitivity("a")(0.5, 1)
