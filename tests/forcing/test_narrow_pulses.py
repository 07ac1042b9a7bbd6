"""Pulses far narrower than a double can resolve, against an impulse of the same integral."""

import math

import mpmath as mp
import pytest
from simple_bodies import half_space, jointed_rod, rod, sealed_rod

from multdiff_sym import Inflow

# Each has the integral 1, at y = 1/2.
PULSES = [
    "1e40*(Heaviside(y - 0.5) - Heaviside(y - 0.5 - 1e-40))",
    "1e40*(Heaviside(y^2 - 0.25) - Heaviside(y^2 - 0.25 - 1e-40))",
    "exp(185)*(Heaviside(sin(pi*y/3) - 0.5) - Heaviside(y - 0.5 - exp(-185)))",
    "1e60/2*Heaviside(1e-120 - (y - 0.5)^2)",
    "1e80*Max(0, 1 - 1e80*Abs(y - 0.5))",
]
SMOOTH_PULSES = [
    pytest.param("1e20/2*exp(-1e20*Abs(y - 0.5))", marks=pytest.mark.slow),
    pytest.param("1e20/sqrt(pi)*exp(-(1e20*(y - 0.5))^2)", marks=pytest.mark.slow),
    pytest.param(
        "1e20/2*(tanh(1e22*(y - 0.5)) - tanh(1e22*(y - 0.5) - 100))", marks=pytest.mark.slow
    ),
]


def after_impulse(x, source, lag):
    """Fourier's series for a sealed rod, at a time `lag` after a unit impulse at `source`."""

    def mode(n):
        return mp.cospi(n * x) * mp.cospi(n * source) * mp.exp(-((n * mp.pi) ** 2) * lag)

    return 1 + 2 * mp.fsum(mode(n) for n in range(1, 40))


@pytest.mark.parametrize("pulse", PULSES + SMOOTH_PULSES)
def test_in_time(pulse):
    """The pulse lies on a steady inflow, whose size must not hide it."""
    with_pulse = rod(Inflow("1 + " + pulse.replace("y", "t")))(0.25, 0.625)
    without = rod(Inflow(1))(0.25, 0.625)
    assert abs(with_pulse - without - after_impulse(0.25, 0, 0.125)) < 2e-12


@pytest.mark.parametrize("pulse", PULSES + SMOOTH_PULSES)
def test_in_space(pulse):
    found = sealed_rod(initial="1 + " + pulse.replace("y", "x"))(0.25, 0.125)
    assert abs(found - 1 - after_impulse(0.25, 0.5, 0.125)) < 2e-12


@pytest.mark.parametrize("pulse", PULSES[:2])
def test_with_digits(pulse):
    narrower = pulse.replace("1e40", "1e90").replace("1e-40", "1e-90")
    u = rod(Inflow(narrower.replace("y", "t")), digits=25)
    with mp.workdps(30):
        assert abs(u(0.25, 0.625) - after_impulse(0.25, 0, 0.125)) < 1e-25


@pytest.mark.parametrize(
    ("inflow", "amount"),
    [
        ("Piecewise((1e80, t < 1e-80), (0, True))", 1),
        ("Piecewise((1e40, frac(t + 0.5) < 1e-40), (0, True))", 2),
        ("1 + 2e40*t*exp(-1e40*t^2)", 3),
        pytest.param("1 + 1e40/sqrt(pi)*exp(-(1e40*(t - 2))^2)", 2.5, marks=pytest.mark.slow),
    ],
)
def test_at_the_ends_and_repeated(inflow, amount):
    assert rod(Inflow(inflow)).amount(2) == pytest.approx(amount, rel=1e-12)


@pytest.mark.parametrize(
    "inflow",
    [
        "1 + exp(100*t)*Heaviside(exp(-100*t) - Abs(t - 1))",
        "1 + exp(300*t)*Heaviside(exp(-600*t) - (t - 1)^2)",
        "1 + Piecewise((exp(200*t), Abs(t - 1) < exp(-200*t)), (0, True))",
        "1 + 0.1^(-50*t)*Heaviside(0.1 - Abs(t - 1)^0.02)",
    ],
)
def test_a_pulse_whose_width_no_constant_shows(inflow):
    """Each pulse has the integral 2, and lies on a steady inflow of 1."""
    assert rod(Inflow(inflow)).amount(2) == pytest.approx(4, rel=1e-12)


@pytest.mark.parametrize(
    ("width", "digits"), [("1e-14", None), ("1e-20", None), ("1e-25", None), ("1e-40", 50)]
)
def test_a_pulse_narrower_than_the_rounding_of_time_keeps_its_mass(width, digits):
    pulse = f"(Heaviside(t - 0.3) - Heaviside(t - 0.3 - {width}))/{width}"
    u = half_space(Inflow(pulse), digits)
    assert u(0, 1) == pytest.approx(1 / math.sqrt(0.7 * math.pi), abs=1e-12, rel=0)


@pytest.mark.parametrize("digits", [None, pytest.param(25, marks=pytest.mark.slow)])
def test_a_late_narrow_pulse_is_not_missed(digits):
    u = jointed_rod(Inflow("exp(-((t - 777.7)/1e-6)^2)/(1e-6*sqrt(pi))"), digits=digits)
    amounts = u.amount([700, 777.7, 1000])
    assert abs(amounts - [0, 0.5, 1]).max() < 10.0 ** -(digits or 12)
