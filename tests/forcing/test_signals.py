"""Boundary functions of every kind against closed forms and quadrature, and the refusals."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.interpolate import PchipInterpolator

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
from multdiff_sym.forcing.zero import vanishes
from multdiff_sym.numeric.arithmetics import DOUBLES


def half_space(face, digits=None):
    return solve(Problem([Layer(0.25, 1), Layer("inf", 1)], left=face), digits=digits)


def rod(face, **options):
    return solve(Problem([Layer(0.4, 1), Layer(0.6, 1)], left=face, right=Inflow(0)), **options)


def by_duhamel(g, t, cuts):
    """u at x = 1/2 in a half-space whose surface is held at g."""
    kernel = lambda lag: mp.exp(-1 / (16 * lag)) / (4 * mp.sqrt(mp.pi * lag**3)) if lag > 0 else 0  # noqa: E731
    points = sorted({mp.mpf(0), *map(mp.mpf, cuts), t - mp.mpf(1) / 4, t - mp.mpf(1) / 32, t})
    return mp.quad(lambda s: g(s) * kernel(t - s), points)


FORMULAS = {
    "sqrt(t)*log(t)": (lambda t: mp.sqrt(t) * mp.log(t), []),
    "erfc(2*sqrt(t))*exp(-t)": (lambda t: mp.erfc(2 * mp.sqrt(t)) * mp.exp(-t), []),
    "erfc(1/sqrt(t))": (lambda t: mp.erfc(1 / mp.sqrt(t)), [0.1, 0.5]),
    "cos(t)/t^(1/4)": (lambda t: mp.cos(t) / mp.root(t, 4), []),
    "sin(t^2)": (lambda t: mp.sin(t * t), [1, 2]),
    "sin(3*t)/t": (lambda t: 3 * mp.sinc(3 * t), [1]),
    "besselk(0, 1 + t)*Ei(-1 - t)": (lambda t: mp.besselk(0, 1 + t) * mp.ei(-1 - t), []),
    "log(Abs(t - 1))": (lambda t: mp.log(abs(t - 1)) if t != 1 else 0, [1]),
    "floor(t^2/2)": (
        lambda t: mp.floor(t * t / 2),
        [lambda k=k: mp.sqrt(2 * k) for k in range(1, 5)],
    ),
    "Max(0, cos(2*t))": (
        lambda t: max(0, mp.cos(2 * t)),
        [lambda k=k: k * mp.pi / 4 for k in (1, 3)],
    ),
    "Min(t, 1, 2.5 - t)": (lambda t: min(t, 1, 2.5 - t), [1, 1.5]),
    "(-1)^floor(t)*Mod(t, 1)^2": (lambda t: (-1) ** int(t) * mp.frac(t) ** 2, [1, 2]),
    "Piecewise((sqrt(1 - t), t < 1), (0, True))": (lambda t: mp.sqrt(max(1 - t, 0)), [1]),
    "1 + 1/(1 + ((t - 1.375)*1e4)^8)": (
        lambda t: 1 + 1 / (1 + ((t - 1.375) * 10**4) ** 8),
        [1.375 + k * 2.0**-j for k in (-1, 1) for j in (5, 8, 11, 12, 13, 14)],
    ),
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_against_duhamels_integral(formula):
    g, cuts = FORMULAS[formula]
    with mp.workdps(32):
        want = by_duhamel(g, mp.mpf(3), [cut() if callable(cut) else cut for cut in cuts])
        u = half_space(Dirichlet(formula))
        assert abs(u(0.5, 3) - want) <= u.error(0.5, 3) < 1e-12 * max(1, abs(want))
        assert abs(half_space(Dirichlet(formula), 20)(0.5, 3) - want) < 1e-20


@pytest.mark.parametrize("digits", [None, 30])
def test_an_oscillation_after_a_million_periods(digits):
    with mp.workdps(45):
        q = mp.sqrt(2j * mp.pi)
        want = (mp.expjpi(mp.mpf("0.6")) * mp.cosh(q / 2) / mp.cosh(q)).real
        assert abs(rod(Dirichlet("cos(2*pi*t)"), digits=digits)(0.5, 1000000.3) - want) < 10.0 ** -(
            digits or 12
        )


def test_a_rate_that_is_an_eigenvalue():
    # u = exp(−t)·(x·cos x/2 − t·sin x + c·cos x) solves the heat equation, and sin x is a mode on [0, π].
    layer = Layer("pi", 1, initial="x*cos(x)/2 + cos(x)")
    u = solve(Problem([layer], left=Dirichlet("exp(-t)"), right=Dirichlet("-(pi/2 + 1)*exp(-t)")))
    assert u(1, 2) == pytest.approx(
        math.exp(-2) * (1.5 * math.cos(1) - 2 * math.sin(1)), abs=1e-12, rel=0
    )


@pytest.mark.parametrize(
    "wave",
    ["sign(sin(2*pi*t))", "1 - 2*floor(Mod(2*t, 2))", Table([0, 0.5], [1, -1], "step", period=1)],
    ids=str,
)
def test_an_endless_square_wave(wave):
    roots = (np.arange(400) + 0.5) * np.pi
    want = 1 - (4 / roots * np.sin(roots * 0.3)) @ (
        np.exp(-(roots**2) * 0.2) / (1 + np.exp(-(roots**2) / 2))
    )
    u = rod(Dirichlet(wave))
    assert u(0.3, 1e7 + 0.2) == pytest.approx(want, abs=1e-12, rel=0)
    assert u(0, [1e7, 1e7 + 0.5]) == pytest.approx([-1, 1], abs=1e-12, rel=0)


@pytest.mark.parametrize("lag", [1e-3, 1e-9, 1e-14])
def test_just_after_a_switch(lag):
    flux = rod(Dirichlet("Heaviside(t - 0.3)")).flux(0, f"0.3 + {lag}")
    assert flux == pytest.approx(1 / math.sqrt(math.pi * lag), rel=1e-10)


def test_at_a_switch_the_limit_is_from_before():
    assert rod(Dirichlet("Heaviside(t - 0.3)"))(0, [0.3, 0.1 + 0.2]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("width", "digits"), [("1e-14", None), ("1e-20", None), ("1e-25", None), ("1e-40", 50)]
)
def test_a_pulse_narrower_than_the_rounding_of_time_keeps_its_mass(width, digits):
    u = half_space(Inflow(f"(Heaviside(t - 0.3) - Heaviside(t - 0.3 - {width}))/{width}"), digits)
    assert u(0, 1) == pytest.approx(1 / math.sqrt(0.7 * math.pi), abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("formula", "g", "t"),
    [
        ("sqrt(Abs(0.3 - t))", lambda t: mp.sqrt(abs(mp.mpf("0.3") - t)), "0.3"),
        ("sqrt(Abs(sin(pi*t)))", lambda t: mp.sqrt(abs(mp.sinpi(t))), "3"),
        ("1 + Abs(t - 1)^0.8", lambda t: 1 + abs(t - 1) ** mp.mpf("0.8"), "1"),
    ],
)
def test_a_time_on_a_cusp_is_solved_in_doubles(formula, g, t, arithmetics):
    u = half_space(Dirichlet(formula))
    found, errors = u([0, 0.5], float(t)), u.error([0, 0.5], float(t))
    with mp.workdps(25):
        want = [g(mp.mpf(t)), by_duhamel(g, mp.mpf(t), range(1, int(float(t))))]
    assert (abs(found - want) <= errors).all()
    assert arithmetics == {DOUBLES}


def test_a_time_on_a_logarithmic_singularity():
    formula = "log(Abs(1 - t))"
    assert half_space(Inflow(formula))(0, 1) == pytest.approx(
        -4 / math.sqrt(math.pi), abs=1e-12, rel=0
    )
    with pytest.raises(AccuracyError, match="singular at t = 1"):
        half_space(Dirichlet(formula))(0, 1)


def test_a_callable_that_is_zero_is_solved_in_doubles(arithmetics):
    assert rod(Dirichlet(lambda t: 0.0))(0.5, 1) == 0
    assert arithmetics == {DOUBLES}


def test_impulses():
    assert half_space(Inflow("3*DiracDelta(2*t - 2)"))(0, 1.25) == pytest.approx(
        3 / math.sqrt(math.pi), rel=1e-12
    )
    assert rod(Inflow("DiracDelta(Mod(t, 1))")).amount([0.5, 1, 1000.5]) == pytest.approx(
        [1, 1, 1001], rel=1e-12
    )


@pytest.mark.parametrize("digits", [None, 25])
def test_a_late_narrow_pulse_is_not_missed(digits):
    amounts = rod(Inflow("exp(-((t - 777.7)/1e-6)^2)/(1e-6*sqrt(pi))"), digits=digits).amount(
        [700, 777.7, 1000]
    )
    assert abs(amounts - [0, 0.5, 1]).max() < 10.0 ** -(digits or 12)


def test_a_strong_singularity_at_the_start():
    want = sum(1 / (math.factorial(k) * (k + 0.05)) for k in range(25))
    assert rod(Inflow("exp(t)/t^0.95")).amount(1) == pytest.approx(want, rel=1e-12)


def test_data_that_cancel_move_to_more_precision():
    assert rod(Dirichlet("1 - exp(-t)"))(0, 1e-13) == pytest.approx(
        -math.expm1(-1e-13), rel=1e-12, abs=0
    )


def test_tiny_data_keep_their_relative_accuracy():
    assert rod(Inflow("1e-295*tanh(t)")).amount(2) == pytest.approx(
        1e-295 * math.log(math.cosh(2)), rel=1e-12, abs=0
    )


def test_a_high_power_of_a_sum():
    assert rod(Dirichlet("(sin(t) + t)^20"))(0, 2) == pytest.approx(
        (math.sin(2) + 2) ** 20, rel=1e-12
    )


@pytest.mark.parametrize("seed", range(5))
def test_pchip_is_scipys(seed):
    rng = np.random.default_rng(seed)
    points, values = np.append(0, np.cumsum(rng.uniform(0.01, 1, 9))), rng.integers(-3, 4, 10)
    times, curve = np.linspace(0.001, points[-1], 40), PchipInterpolator(points, values)
    assert rod(Dirichlet(Table(points, values, "pchip")))(0, times) == pytest.approx(
        curve(times), abs=3e-12, rel=0
    )
    assert rod(Inflow(Table(points, values, "pchip"))).amount(times) == pytest.approx(
        curve.antiderivative()(times), abs=1e-11, rel=0
    )


@pytest.mark.parametrize("interpolation", ["linear", "step", "pchip"])
def test_a_periodic_table_is_its_repetition(interpolation):
    points, values = np.array([0.25, 0.5, 1.5]), [1, 4, 2]
    repeated = Table((points + 2 * np.arange(-2, 60)[:, None]).ravel(), values * 62, interpolation)
    times = [0.1, 2, 2.25, 3.7, 100.3]
    got = rod(Inflow(Table(points, values, interpolation, period=2)))(0.3, times)
    assert got == pytest.approx(rod(Inflow(repeated))(0.3, times), rel=1e-12)


def test_a_year_of_hourly_readings():
    hours, readings = np.arange(8760.0), np.random.default_rng(1).normal(size=8760)
    want = np.cumsum(readings[1:] + readings[:-1]) / 2
    assert rod(Inflow(Table(hours, readings))).amount(hours[1:]) == pytest.approx(
        want, abs=1e-10, rel=0
    )


@pytest.mark.parametrize(
    ("function", "breakpoints", "formula"),
    [
        (lambda t: math.cos(2 * math.pi * t), None, "cos(2*pi*t)"),
        (math.sqrt, None, "sqrt(t)"),
        (lambda t: 1 / math.sqrt(t), None, "1/sqrt(t)"),
        (lambda t: abs(t - 1.1), None, "Abs(t - 1.1)"),
        (lambda t: 1.1 < t < 1.1001, [1.1, 1.1001], "Heaviside(t - 1.1) - Heaviside(t - 1.1001)"),
    ],
)
def test_a_callable_is_its_formula(function, breakpoints, formula):
    times = [0.5, 1.2, 20]
    want = rod(Inflow(formula))([[0], [0.7]], times)
    got = rod(Inflow(function, breakpoints=breakpoints))([[0], [0.7]], times)
    assert got == pytest.approx(want, abs=1e-12 * abs(want).max(), rel=0)


def test_a_callable_that_is_noisy_is_answered_or_refused():
    u, times = rod(Dirichlet(lambda t: 1 - math.exp(-t))), np.array([1e-3, 0.01, 3])
    assert u(0, times) == pytest.approx(-np.expm1(-times), rel=1e-12, abs=0)
    with pytest.raises(AccuracyError, match=r"t = 1e-07 from samples of the callable"):
        u(0, 1e-7)


def test_a_callable_with_digits():
    got = rod(Inflow(lambda t: mp.tanh(t)), digits=30).amount(2)
    assert mp.mp.dps == 15
    with mp.workdps(40):
        assert abs(got - mp.log(mp.cosh(2))) < 1e-30
    with pytest.raises(ProblemError, match="compute it with mpmath"):
        rod(Inflow(math.tanh), digits=30)(0, 1)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("tan(t)", r"left: value: tan\(t\) has a pole.* at t = 1\.570796"),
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
        rod(Dirichlet(function))(0.5, 2)


def test_a_function_is_needed_only_up_to_the_last_time():
    assert rod(Inflow("tan(t)")).amount(1.5) == pytest.approx(-math.log(math.cos(1.5)), rel=1e-12)


def test_a_table_is_never_extrapolated():
    with pytest.raises(ProblemError, match="runs from t = 0 to 1, but t = 0 to 2 is needed"):
        rod(Dirichlet(Table([0, 1], [0, 1])))(0.5, 2)


def test_the_rational_rule_refuses_what_it_would_get_wrong():
    with pytest.raises(ProblemError, match=r"cannot be trusted with cos\(t\)"):
        rod(Dirichlet("1 + cos(t)"), method="series", inversion="rational")(0.5, 10)


@pytest.mark.parametrize("digits", [None, 25])
def test_a_slow_envelope_on_a_hundred_thousand_periods(digits):
    with mp.workdps(40):
        want = mp.si(600000) + mp.sqrt(2 * mp.pi) * mp.fresnelc(mp.sqrt(1200000 / mp.pi))
        got = rod(Inflow("sin(t)/t + cos(t)/sqrt(t)"), digits=digits).amount(600000)
        assert abs(got - want) < 10.0 ** -(digits or 12)


@pytest.mark.parametrize(
    "wave", ["asin(sin(t))", "acos(cos(2*t))", "asin(cos(t))", "acos(sin(t))", "atan(tan(t))"]
)
def test_triangle_and_sawtooth_waves_by_inverse_functions(wave):
    times = [0.4, 2, 4, 5.5, 1000]
    want = [float(sp.sympify(wave).subs("t", time)) for time in times]
    assert rod(Dirichlet(wave))(0, times) == pytest.approx(want, abs=1e-12, rel=0)


def test_arguments_that_only_touch():
    assert rod(Inflow("Heaviside(sin(t) - 1)")).amount(7) == 0
    assert rod(Inflow("sqrt(1 - cos(t))")).amount("3*pi") == pytest.approx(
        6 * math.sqrt(2), rel=1e-12
    )


def test_a_slow_decay_is_not_taken_for_a_singularity():
    assert rod(Inflow("1/(1 + t)^2")).amount(1e20) == pytest.approx(1, rel=1e-12)


def test_an_undeclared_jump_that_the_samples_see():
    want = rod(Dirichlet("Heaviside(t - 1.1)"))(0.5, 2)
    assert rod(Dirichlet(lambda t: float(t > 1.1)))(0.5, 2) == pytest.approx(want, abs=1e-12, rel=0)


def test_doubles_in_disguise_are_refused():
    with pytest.raises(ProblemError, match="works in doubles inside"):
        rod(Dirichlet(lambda t: mp.mpf(math.sin(t))), digits=25)(0.5, 2)


@pytest.mark.parametrize(
    ("inlet", "exact", "times"),
    [
        ("1 - cos(t)", lambda t: 2 * np.sin(t / 2) ** 2, [1e-9, 1e-4, 1]),
        ("1 - exp(-t)", lambda t: -np.expm1(-t), [1e-12, 1e-3, 50]),
        ("(1 + tanh((t - 5)/0.1))/2", lambda t: 1 / (1 + np.exp(100 - 20 * t)), [0.5, 3, 6]),
    ],
)
def test_a_signal_that_cancels_keeps_its_digits_while_the_body_stays_in_doubles(
    inlet, exact, times, arithmetics
):
    u = solve(Problem([Layer(1, 1)], left=Dirichlet(inlet), right=Inflow(0)))
    assert u(0, times) == pytest.approx(exact(np.array(times)), rel=1e-12, abs=0)
    assert arithmetics == {DOUBLES}


@pytest.mark.parametrize(
    "zero", ["sin(t)^2 + cos(t)^2 - 1", "tanh(t) - sinh(t)/cosh(t)", "log(1 + t) + log(1/(1 + t))"]
)
def test_data_that_are_zero_by_an_identity_give_exactly_zero_and_their_neighbours_do_not(zero):
    def face(inlet):
        return solve(Problem([Layer(1, 1)], left=Dirichlet(inlet), right=Inflow(0)))

    assert face(zero)(0.5, 1) == face(zero).error(0.5, 1) == 0
    assert not vanishes(Dirichlet(f"{zero} + t/10^200").value)
