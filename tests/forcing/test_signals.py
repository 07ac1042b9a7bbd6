"""Formulas of time against closed forms and quadrature, and their refusals."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from simple_bodies import half_space, jointed_rod

from multdiff_sym import (
    AccuracyError,
    Dirichlet,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Table,
    solve,
)
from multdiff_sym.numeric.arithmetics import DOUBLES


def impulse_response(lag):
    """u at x = 1/2 in a half-space, at a time `lag` after an impulse in its surface value."""
    if lag <= 0:
        return 0
    return mp.exp(-1 / (16 * lag)) / (4 * mp.sqrt(mp.pi * lag**3))


def by_duhamel(g, t, breaks):
    """u at x = 1/2 in a half-space whose surface is held at g. The quadrature stops at `breaks`."""
    points = sorted({mp.mpf(0), *map(mp.mpf, breaks), t - mp.mpf(1) / 4, t - mp.mpf(1) / 32, t})
    return mp.quad(lambda past: g(past) * impulse_response(t - past), points)


NEAR_PEAK = [2.0**-octaves for octaves in (5, 8, 11, 12, 13, 14)]

# Each formula in mpmath, with the breaks for its quadrature.
with mp.workdps(32):
    FORMULAS = {
        "sqrt(t)*log(t)": (lambda t: mp.sqrt(t) * mp.log(t), []),
        "erfc(2*sqrt(t))*exp(-t)": (lambda t: mp.erfc(2 * mp.sqrt(t)) * mp.exp(-t), []),
        "erfc(1/sqrt(t))": (lambda t: mp.erfc(1 / mp.sqrt(t)), [0.1, 0.5]),
        "cos(t)/t^(1/4)": (lambda t: mp.cos(t) / mp.root(t, 4), []),
        "sin(t^2)": (lambda t: mp.sin(t * t), [1, 2]),
        "sin(3*t)/t": (lambda t: 3 * mp.sinc(3 * t), [1]),
        "besselk(0, 1 + t)*Ei(-1 - t)": (lambda t: mp.besselk(0, 1 + t) * mp.ei(-1 - t), []),
        "log(Abs(t - 1))": (lambda t: mp.log(abs(t - 1)) if t != 1 else 0, [1]),
        "floor(t^2/2)": (lambda t: mp.floor(t * t / 2), [mp.sqrt(k) for k in (2, 4, 6, 8)]),
        "Max(0, cos(2*t))": (lambda t: max(0, mp.cos(2 * t)), [mp.pi / 4, 3 * mp.pi / 4]),
        "Min(t, 1, 2.5 - t)": (lambda t: min(t, 1, 2.5 - t), [1, 1.5]),
        "(-1)^floor(t)*Mod(t, 1)^2": (lambda t: (-1) ** int(t) * mp.frac(t) ** 2, [1, 2]),
        "Piecewise((sqrt(1 - t), t < 1), (0, True))": (lambda t: mp.sqrt(max(1 - t, 0)), [1]),
        "1 + 1/(1 + ((t - 1.375)*1e4)^8)": (
            lambda t: 1 + 1 / (1 + ((t - 1.375) * 10**4) ** 8),
            [*(1.375 - gap for gap in NEAR_PEAK), *(1.375 + gap for gap in NEAR_PEAK)],
        ),
    }


@pytest.mark.slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_against_duhamels_integral(formula):
    g, breaks = FORMULAS[formula]
    in_doubles = half_space(Dirichlet(formula))
    with_digits = half_space(Dirichlet(formula), digits=20)
    with mp.workdps(32):
        expected = by_duhamel(g, mp.mpf(3), breaks)
        error = abs(in_doubles(0.5, 3) - expected)
        assert error <= in_doubles.error(0.5, 3) < 1e-12 * max(1, abs(expected))
        assert abs(with_digits(0.5, 3) - expected) < 1e-20


@pytest.mark.parametrize("digits", [None, 30])
def test_an_oscillation_after_a_million_periods(digits):
    u = jointed_rod(Dirichlet("cos(2*pi*t)"), digits=digits)
    with mp.workdps(45):
        q = mp.sqrt(2j * mp.pi)
        expected = (mp.expjpi(mp.mpf("0.6")) * mp.cosh(q / 2) / mp.cosh(q)).real
        assert abs(u(0.5, 1000000.3) - expected) < 10.0 ** -(digits or 12)


def test_a_rate_that_is_an_eigenvalue():
    """u = exp(−t)·(x·cos x/2 − t·sin x + cos x), in which sin x is a mode on [0, π]."""
    layer = Layer("pi", 1, initial="x*cos(x)/2 + cos(x)")
    u = solve(Problem([layer], left=Dirichlet("exp(-t)"), right=Dirichlet("-(pi/2 + 1)*exp(-t)")))
    expected = math.exp(-2) * (1.5 * math.cos(1) - 2 * math.sin(1))
    assert u(1, 2) == pytest.approx(expected, abs=1e-12, rel=0)


@pytest.mark.parametrize(
    "wave",
    ["sign(sin(2*pi*t))", "1 - 2*floor(Mod(2*t, 2))", Table([0, 0.5], [1, -1], "step", period=1)],
    ids=str,
)
def test_an_endless_square_wave(wave):
    roots = (np.arange(400) + 0.5) * np.pi
    modes = 4 / roots * np.sin(roots * 0.3)
    periodic_decay = np.exp(-(roots**2) * 0.2) / (1 + np.exp(-(roots**2) / 2))
    u = jointed_rod(Dirichlet(wave))
    assert u(0.3, 1e7 + 0.2) == pytest.approx(1 - modes @ periodic_decay, abs=1e-12, rel=0)
    assert u(0, [1e7, 1e7 + 0.5]) == pytest.approx([-1, 1], abs=1e-12, rel=0)


@pytest.mark.parametrize(
    "wave", ["asin(sin(t))", "acos(cos(2*t))", "asin(cos(t))", "acos(sin(t))", "atan(tan(t))"]
)
def test_triangle_and_sawtooth_waves_by_inverse_functions(wave):
    times = [0.4, 2, 4, 5.5, 1000]
    expected = [float(sp.sympify(wave).subs("t", time)) for time in times]
    assert jointed_rod(Dirichlet(wave))(0, times) == pytest.approx(expected, abs=1e-12, rel=0)


@pytest.mark.parametrize("lag", [1e-3, 1e-9, 1e-14])
def test_just_after_a_switch(lag):
    flux = jointed_rod(Dirichlet("Heaviside(t - 0.3)")).flux(0, f"0.3 + {lag}")
    assert flux == pytest.approx(1 / math.sqrt(math.pi * lag), rel=1e-10)


def test_at_a_switch_the_limit_is_from_before():
    u = jointed_rod(Dirichlet("Heaviside(t - 0.3)"))
    assert u(0, [0.3, 0.1 + 0.2]).tolist() == [0, 0]


@pytest.mark.slow
def test_arguments_that_only_touch_zero():
    assert jointed_rod(Inflow("Heaviside(sin(t) - 1)")).amount(7) == 0
    amount = jointed_rod(Inflow("sqrt(1 - cos(t))")).amount("3*pi")
    assert amount == pytest.approx(6 * math.sqrt(2), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "g", "time"),
    [
        ("sqrt(Abs(0.3 - t))", lambda t: mp.sqrt(abs(mp.mpf("0.3") - t)), "0.3"),
        ("sqrt(Abs(sin(pi*t)))", lambda t: mp.sqrt(abs(mp.sinpi(t))), "3"),
        ("1 + Abs(t - 1)^0.8", lambda t: 1 + abs(t - 1) ** mp.mpf("0.8"), "1"),
    ],
)
def test_a_time_on_a_cusp_is_solved_in_doubles(formula, g, time, arithmetics):
    u = half_space(Dirichlet(formula))
    found = u([0, 0.5], float(time))
    errors = u.error([0, 0.5], float(time))
    with mp.workdps(25):
        earlier_cusps = range(1, int(float(time)))
        expected = [g(mp.mpf(time)), by_duhamel(g, mp.mpf(time), earlier_cusps)]
    assert (abs(found - expected) <= errors).all()
    assert arithmetics == {DOUBLES}


@pytest.mark.slow
def test_a_time_on_a_logarithmic_singularity():
    formula = "log(Abs(1 - t))"
    found = half_space(Inflow(formula))(0, 1)
    assert found == pytest.approx(-4 / math.sqrt(math.pi), abs=1e-12, rel=0)
    with pytest.raises(AccuracyError, match="singular at t = 1"):
        half_space(Dirichlet(formula))(0, 1)


def test_impulses():
    single = half_space(Inflow("3*DiracDelta(2*t - 2)"))
    assert single(0, 1.25) == pytest.approx(3 / math.sqrt(math.pi), rel=1e-12)
    train = jointed_rod(Inflow("DiracDelta(Mod(t, 1))"))
    assert train.amount([0.5, 1, 1000.5]) == pytest.approx([1, 1, 1001], rel=1e-12)


def test_a_strong_singularity_at_the_start():
    expected = sum(1 / (math.factorial(k) * (k + 0.05)) for k in range(25))
    assert jointed_rod(Inflow("exp(t)/t^0.95")).amount(1) == pytest.approx(expected, rel=1e-12)


def test_a_slow_decay_is_not_taken_for_a_singularity():
    assert jointed_rod(Inflow("1/(1 + t)^2")).amount(1e20) == pytest.approx(1, rel=1e-12)


def test_tiny_data_keep_their_relative_accuracy():
    amount = jointed_rod(Inflow("1e-295*tanh(t)")).amount(2)
    assert amount == pytest.approx(1e-295 * math.log(math.cosh(2)), rel=1e-12, abs=0)


@pytest.mark.slow
def test_a_high_power_of_a_sum():
    found = jointed_rod(Dirichlet("(sin(t) + t)^20"))(0, 2)
    assert found == pytest.approx((math.sin(2) + 2) ** 20, rel=1e-12)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        pytest.param(
            "tan(t)", r"left: value: tan\(t\) has a pole.* at t = 1\.570796", marks=pytest.mark.slow
        ),
        ("1/t", "1/t is not integrable at t = 0"),
        ("1/Abs(t - 1)", "not integrable at t = 1"),
        ("sqrt(1 - t)", r"sqrt\(1 - t\) has no finite real value at t = 1"),
        ("Piecewise((1, t < 1.5))", r"no finite real value at t = 1\.5"),
        ("DiracDelta(t - 1)^2", "DiracDelta"),
        (lambda t: math.nan if t > 1 else 0, "callable .* no finite real value at t = 1"),
        (lambda t: (1 - t) ** 0.5, "no finite real value at t = 1"),
    ],
)
def test_refusals_name_the_function_and_the_time(function, message):
    with pytest.raises(AccuracyError, match=message):
        jointed_rod(Dirichlet(function))(0.5, 2)


def test_a_function_is_needed_only_up_to_the_last_time():
    amount = jointed_rod(Inflow("tan(t)")).amount(1.5)
    assert amount == pytest.approx(-math.log(math.cos(1.5)), rel=1e-12)


def test_the_rational_rule_refuses_what_it_would_get_wrong():
    with pytest.raises(ProblemError, match=r"cannot be trusted with cos\(t\)"):
        jointed_rod(Dirichlet("1 + cos(t)"), method="series", inversion="rational")(0.5, 10)
