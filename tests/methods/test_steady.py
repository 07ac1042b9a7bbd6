"""The steady state, the steady flux and the time lag.

They are checked against closed forms, and against the straight line that `passed` tends to.
"""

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

in_doubles_and_with_digits = pytest.mark.parametrize("digits", [None, 40])


def membrane(layer, left=1, digits=None, **more):
    """One layer, held at `left` on the left and at 0 on the right."""
    return solve(Problem([layer], left=Dirichlet(left), right=Dirichlet(0), **more), digits=digits)


def assert_has_digits(found, exact, digits):
    assert abs(mp.mpf(found) / exact - 1) < 10.0 ** -(digits or 12)


def test_the_steady_state_of_resistances_in_series():
    problem = Problem(
        [Layer(0.5, 1), Layer(0.5, 0.1)],
        interfaces=[Interface(partition=2, transfer=4)],
        left=Convective(2, "3 + exp(-t)"),
        right=Dirichlet(0),
    )
    # The face, the first layer, the contact, and the second layer times the partition.
    resistance = mp.mpf(1 / 2 + 1 / 2 + 1 / 4 + 2 * 5)
    flux = 3 / resistance
    found = solve(problem, digits=40).steady_state(0.5, side="right")
    assert abs(mp.mpf(found) - 5 * flux) < 1e-40


def test_balanced_inflows_have_a_steady_state():
    """The line of slope −1 keeps the initial mean."""
    u = solve(Problem([Layer(1, 1, initial=2)], left=Inflow(1), right=Inflow(-1)))
    assert u.steady_state([0, 1]) == pytest.approx([2.5, 1.5], rel=1e-14)


@in_doubles_and_with_digits
def test_the_lag_of_a_loaded_membrane_under_a_rising_signal(digits):
    layer = Layer("L", 1e-14, initial=0.25)
    u = membrane(layer, "1 - exp(-t/100)", digits, parameters={"L": 1e-6})
    diffusion_time = mp.mpf(100)  # L²/D
    # The signal's own delay, plus the lag of an empty membrane, less the head start of its content.
    lag = 100 + diffusion_time / 6 - 0.25 * diffusion_time / 2
    assert_has_digits(u.steady_flux("L/3"), mp.mpf("1e-8"), digits)
    assert_has_digits(u.time_lag("L"), lag, digits)


@in_doubles_and_with_digits
def test_the_lag_at_the_inlet_is_negative(digits):
    u = membrane(Layer(1, 1), digits=digits)
    assert_has_digits(u.time_lag(0), -1 / mp.mpf(3), digits)


@in_doubles_and_with_digits
def test_a_trap_multiplies_the_lag_by_the_retardation(digits):
    u = membrane(Layer(1, 1, traps=[Trap(capture=5, release=1e-9)]), digits=digits)
    retardation = 1 + 5 * mp.mpf(10) ** 9
    assert_has_digits(u.time_lag(1), retardation / 6, digits)


@in_doubles_and_with_digits
def test_the_lag_of_a_pipe(digits):
    """Between the radii a and b it is ((a² + b²)·log(b/a) + a² − b²)/(4D·log(b/a))."""
    u = membrane(Layer(1, 1), digits=digits, geometry="cylinder", start=1)
    assert_has_digits(u.time_lag(2), (5 * mp.log(2) - 3) / (4 * mp.log(2)), digits)


@in_doubles_and_with_digits
@pytest.mark.parametrize("q", [2, 300])  # the flux of the second is 1e-128
def test_a_membrane_with_decay(q, digits):
    u = membrane(Layer(1, 1, decay=q**2), digits=digits)
    assert_has_digits(u.steady_flux(1), q / mp.sinh(q), digits)
    assert_has_digits(u.time_lag(1), (q * mp.coth(q) - 1) / (2 * q**2), digits)


@in_doubles_and_with_digits
@pytest.mark.parametrize("peclet", [3, -100])
def test_a_membrane_with_a_flow(peclet, digits):
    u = membrane(Layer(1, 1, velocity=peclet), digits=digits)
    lag = (peclet * mp.coth(mp.mpf(peclet) / 2) - 2) / peclet**2
    assert_has_digits(u.steady_flux(1), peclet / -mp.expm1(-peclet), digits)
    assert_has_digits(u.time_lag(1), lag, digits)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
@pytest.mark.parametrize(
    "right", [Convective(3, "Heaviside(2 - t)"), Inflow("-1 + exp(-t^2)")], ids=["open", "drained"]
)
def test_the_line_is_that_of_a_late_time(geometry, right):
    trap = Trap(1, 2, initial=3)
    layers = [
        Layer(0.5, "inf", initial=2),
        Layer(1, 2, initial="x^2", source="1 + x*exp(-t)", traps=[trap], decay=0.1),
    ]
    contact = Interface(2, 5)
    problem = Problem(
        layers, interfaces=[contact], left=Inflow(1), right=right, geometry=geometry, start=1
    )
    u = solve(problem)

    x = np.array([1.2, 2, 2.5])
    late = 1000
    area = {"slab": 1, "cylinder": 2 * np.pi * x, "sphere": 4 * np.pi * x**2}[geometry]
    steady_flux = u.steady_flux(x)
    intercept = late - u.passed(x, late) / (area * steady_flux)
    assert steady_flux == pytest.approx(u.flux(x, late), rel=1e-10)
    assert u.time_lag(x) == pytest.approx(intercept, abs=1e-8)


def test_a_flux_can_settle_where_u_does_not():
    """The body fills evenly, so the flux falls linearly to the sealed face."""
    u = solve(Problem([Layer(1, 1)], left=Inflow(2), right=Inflow(0)))
    assert u.steady_flux([0, 0.25, 1]) == pytest.approx([2, 1.5, 0], abs=1e-14)
    assert u.time_lag([0, 0.5]) == pytest.approx([0, 1 / 8], abs=1e-14)


def rod(left, right, decay=0, start=0):
    return Problem([Layer(1, 1, decay=decay)], left=left, right=right, start=start)


def open_space(left, geometry="slab", start=0):
    return Problem([Layer("inf", 1)], left=left, geometry=geometry, start=start)


@pytest.mark.parametrize(
    ("problem", "flux", "message"),
    [
        (rod(Dirichlet(1), Inflow(0)), 0, "steady flux is 0"),
        (rod(Dirichlet(1), Dirichlet(1), start=0.5), 0, "steady flux is 0"),
        (open_space(Dirichlet(1)), 0, "steady flux is 0"),
        (open_space(Inflow(3)), 3, "no straight line"),
        (open_space(Dirichlet(1), "sphere", start=1), 1, "no straight line"),
        (open_space(Dirichlet(1), "cylinder", start=1), 0, "steady flux is 0"),
        (open_space(Inflow(1), "cylinder", start=0.5), 0.5, "no straight line"),
        (rod(Dirichlet("t/(1 + t)"), Dirichlet(0)), 1, "settles too slowly"),
    ],
)
def test_a_steady_flux_without_a_time_lag(problem, flux, message):
    with pytest.raises(ProblemError, match=message):
        solve(problem).time_lag(1)
    assert solve(problem).steady_flux(1) == pytest.approx(flux, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (rod(Dirichlet("sin(t)"), Dirichlet(0)), "does not settle"),
        (rod(Dirichlet(1), Dirichlet(0), decay=-20), "growth"),
    ],
)
def test_a_flux_that_never_settles_has_no_time_lag(problem, message):
    with pytest.raises(ProblemError, match=message):
        solve(problem).time_lag(1)


def test_a_steady_flux_far_below_the_initial_condition():
    u = solve(Problem([Layer(1, 1, initial=1)], left=Inflow(1e-100), right=Dirichlet(0)))
    assert u.steady_flux(1) == pytest.approx(1e-100, rel=1e-12, abs=0)
    assert u.steady_state(0.25) == pytest.approx(0.75e-100, rel=1e-12, abs=0)
    # All of the initial content leaves too, less the 1e-100/2 that stays.
    assert u.time_lag(1) == pytest.approx(-1e100, rel=1e-12)


def test_a_tiny_time_lag_has_its_own_digits():
    u = membrane(Layer(1e-30, 1))
    assert u.time_lag(1e-30) == pytest.approx(1e-60 / 6, rel=1e-12, abs=0)


def test_a_constant_inflow_has_no_lag_at_its_own_face():
    assert solve(rod(Inflow(1), Dirichlet(0))).time_lag(0) == 0
