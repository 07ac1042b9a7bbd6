"""The steady flux and the time lag, against closed forms and against the line that `passed` tends to."""

import mpmath
import numpy as np
import pytest

from multdiff_sym import (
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

mp = mpmath.mp.clone()
mp.dps = 60


def membrane(layer, left=1, digits=None, **more):
    return solve(Problem([layer], left=Dirichlet(left), right=Dirichlet(0), **more), digits=digits)


@pytest.mark.parametrize("digits", [None, 40])
def test_closed_forms(digits):
    def close(found, exact):
        return abs(mp.mpf(found) / exact - 1) < 10.0 ** -(digits or 12)

    u = membrane(Layer("L", 1e-14, initial=0.25), "1 - exp(-t/100)", digits, parameters={"L": 1e-6})
    assert close(u.steady_flux("L/3"), mp.mpf("1e-8"))
    assert close(u.time_lag("L"), 100 + mp.mpf(100) / 6 - mp.mpf(25) / 2)
    assert close(membrane(Layer(1, 1), 1, digits).time_lag(0), -1 / mp.mpf(3))
    assert close(
        membrane(Layer(1, 1, traps=[Trap(5, 1e-9)]), 1, digits).time_lag(1),
        (1 + 5 * mp.mpf(10) ** 9) / 6,
    )
    pipe = membrane(Layer(1, 1), 1, digits, geometry="cylinder", start=1)
    assert close(pipe.time_lag(2), (5 * mp.log(2) - 3) / (4 * mp.log(2)))
    for rate in (2, 300):  # the flux of the second is 1e-128
        u = membrane(Layer(1, 1, decay=rate**2), 1, digits)
        assert close(u.steady_flux(1), rate / mp.sinh(rate))
        assert close(u.time_lag(1), (rate * mp.coth(rate) - 1) / (2 * rate**2))
    for peclet in (3, -100):
        u = membrane(Layer(1, 1, velocity=peclet), 1, digits)
        assert close(u.steady_flux(1), peclet / -mp.expm1(-peclet))
        assert close(u.time_lag(1), (peclet / mp.tanh(mp.mpf(peclet) / 2) - 2) / peclet**2)


@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
def test_the_line_is_that_of_a_late_time(geometry):
    layers = [
        Layer(0.5, "inf", initial=2),
        Layer(
            1, 2, initial="x^2", source="1 + x*exp(-t)", traps=[Trap(1, 2, initial=3)], decay=0.1
        ),
    ]
    for right in (Convective(3, "Heaviside(2 - t)"), Inflow("-1 + exp(-t^2)")):
        problem = Problem(
            layers,
            interfaces=[Interface(2, 5)],
            left=Inflow(1),
            right=right,
            geometry=geometry,
            start=1,
        )
        u, x = solve(problem), np.array([1.2, 2, 2.5])
        area = {"slab": 1, "cylinder": 2 * np.pi * x, "sphere": 4 * np.pi * x**2}[geometry]
        assert u.steady_flux(x) == pytest.approx(u.flux(x, 1000), rel=1e-10)
        assert u.time_lag(x) == pytest.approx(
            1000 - u.passed(x, 1000) / area / u.steady_flux(x), abs=1e-8
        )


def test_a_flux_can_settle_where_u_does_not():
    u = solve(Problem([Layer(1, 1)], left=Inflow(2), right=Inflow(0)))
    assert u.steady_flux([0, 0.25, 1]) == pytest.approx([2, 1.5, 0], abs=1e-14)
    assert u.time_lag([0, 0.5]) == pytest.approx([0, 1 / 8], abs=1e-14)


@pytest.mark.parametrize(
    ("problem", "flux", "words"),
    [
        (Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(0)), 0, "steady flux is 0"),
        (
            Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(1), start=0.5),
            0,
            "steady flux is 0",
        ),
        (Problem([Layer("inf", 1)], left=Dirichlet(1)), 0, "steady flux is 0"),
        (Problem([Layer("inf", 1)], left=Inflow(3)), 3, "no straight line"),
        (
            Problem([Layer("inf", 1)], left=Dirichlet(1), geometry="sphere", start=1),
            1,
            "no straight line",
        ),
        (
            Problem([Layer("inf", 1)], left=Dirichlet(1), geometry="cylinder", start=1),
            0,
            "steady flux is 0",
        ),
        (
            Problem([Layer("inf", 1)], left=Inflow(1), geometry="cylinder", start=0.5),
            0.5,
            "no straight line",
        ),
        (
            Problem([Layer(1, 1)], left=Dirichlet("t/(1 + t)"), right=Dirichlet(0)),
            1,
            "settles too slowly",
        ),
        (
            Problem([Layer(1, 1)], left=Dirichlet("sin(t)"), right=Dirichlet(0)),
            None,
            "does not settle",
        ),
        (Problem([Layer(1, 1, decay=-20)], left=Dirichlet(1), right=Dirichlet(0)), None, "growth"),
    ],
)
def test_where_there_is_no_asymptote(problem, flux, words):
    with pytest.raises(ProblemError, match=words):
        solve(problem).time_lag(1)
    if flux is not None:
        assert solve(problem).steady_flux(1) == pytest.approx(flux, rel=1e-12, abs=0)


def test_a_tiny_inflow_into_a_sealed_body_has_no_steady_state():
    u = solve(Problem([Layer(1, 1, initial=1)], left=Inflow(1e-100), right=Inflow(0)))
    with pytest.raises(ProblemError, match="never balance"):
        u.steady_state(0.5)


def test_a_steady_flux_far_below_the_initial_condition():
    u = solve(Problem([Layer(1, 1, initial=1)], left=Inflow(1e-100), right=Dirichlet(0)))
    assert u.steady_flux(1) == pytest.approx(1e-100, rel=1e-12, abs=0)
    assert u.steady_state(0.25) == pytest.approx(0.75e-100, rel=1e-12, abs=0)
    # All of the initial content leaves too, less the 1e-100/2 that stays.
    assert u.time_lag(1) == pytest.approx(-1e100, rel=1e-12)


def test_a_time_lag_of_any_size():
    u = solve(Problem([Layer(1e-30, 1)], left=Dirichlet(1), right=Dirichlet(0)))
    assert u.time_lag(1e-30) == pytest.approx(1e-60 / 6, rel=1e-12, abs=0)
    u = solve(Problem([Layer(1, 1)], left=Inflow(1), right=Dirichlet(0)))
    assert u.time_lag(0) == 0
