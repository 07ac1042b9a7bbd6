"""Pulses far narrower than a double can resolve, against Fourier's series for an impulse of the same integral."""

import mpmath as mp
import pytest

from multdiff_sym import Inflow, Layer, Problem, solve

HALF = mp.mpf(1) / 2

# Each has the integral 1, at y = 1/2.
PULSES = [
    "1e40*(Heaviside(y - 0.5) - Heaviside(y - 0.5 - 1e-40))",
    "1e40*(Heaviside(y^2 - 0.25) - Heaviside(y^2 - 0.25 - 1e-40))",
    "exp(185)*(Heaviside(sin(pi*y/3) - 0.5) - Heaviside(y - 0.5 - exp(-185)))",
    "1e60/2*Heaviside(1e-120 - (y - 0.5)^2)",
    "1e80*Max(0, 1 - 1e80*Abs(y - 0.5))",
    "1e20/2*exp(-1e20*Abs(y - 0.5))",
    "1e20/sqrt(pi)*exp(-(1e20*(y - 0.5))^2)",
    "1e20/2*(tanh(1e22*(y - 0.5)) - tanh(1e22*(y - 0.5) - 100))",
]


def after_impulse(x, source, lag):
    """In a sealed layer of unit thickness and diffusivity."""
    modes = (
        mp.cospi(n * x) * mp.cospi(n * source) * mp.exp(-((n * mp.pi) ** 2) * lag)
        for n in range(1, 40)
    )
    return 1 + 2 * mp.fsum(modes)


def sealed(inflow=0, initial=0, **options):
    return solve(
        Problem([Layer(1, 1, initial=initial)], left=Inflow(inflow), right=Inflow(0)), **options
    )


@pytest.mark.parametrize("pulse", PULSES)
def test_in_time(pulse):
    """Beside a steady inflow, whose size must not hide it."""
    got = sealed(f"1 + {pulse}".replace("y", "t"))(0.25, 0.625) - sealed(1)(0.25, 0.625)
    assert abs(got - after_impulse(0.25, 0, 0.125)) < 2e-12


@pytest.mark.parametrize("pulse", PULSES)
def test_in_space(pulse):
    got = sealed(initial=f"1 + {pulse}".replace("y", "x"))(0.25, 0.125)
    assert abs(got - 1 - after_impulse(0.25, HALF, 0.125)) < 2e-12


@pytest.mark.parametrize("pulse", PULSES[:2])
def test_with_digits(pulse):
    with mp.workdps(30):
        got = sealed(
            pulse.replace("1e40", "1e90").replace("1e-40", "1e-90").replace("y", "t"), digits=25
        )(0.25, 0.625)
        assert abs(got - after_impulse(0.25, 0, 0.125)) < 1e-25


@pytest.mark.parametrize(
    ("inflow", "amount"),
    [
        ("Piecewise((1e80, t < 1e-80), (0, True))", 1),
        ("Piecewise((1e40, frac(t + 0.5) < 1e-40), (0, True))", 2),
        ("1 + 2e40*t*exp(-1e40*t^2)", 3),
        ("1 + 1e40/sqrt(pi)*exp(-(1e40*(t - 2))^2)", 2.5),
    ],
)
def test_at_the_ends_and_repeated(inflow, amount):
    assert sealed(inflow).amount(2) == pytest.approx(amount, rel=1e-12)


@pytest.mark.parametrize(
    ("inflow", "total"),
    [
        ("1 + exp(100*t)*Heaviside(exp(-100*t) - Abs(t - 1))", 4),
        ("1 + exp(300*t)*Heaviside(exp(-600*t) - (t - 1)^2)", 4),
        ("1 + Piecewise((exp(200*t), Abs(t - 1) < exp(-200*t)), (0, True))", 4),
        ("1 + 0.1^(-50*t)*Heaviside(0.1 - Abs(t - 1)^0.02)", 4),
    ],
)
def test_a_pulse_whose_width_no_constant_shows(inflow, total):
    """Each pulse has the integral 2, beside a steady inflow of 1."""
    assert sealed(inflow).amount(2) == pytest.approx(total, rel=1e-12)
