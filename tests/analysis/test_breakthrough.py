"""`time_to`, against roots of closed forms."""

import mpmath
import numpy as np
import pytest

from multdiff_sym import Convective, Dirichlet, Inflow, Layer, Problem, ProblemError, Table, solve

mp = mpmath.mp.clone()
mp.dps = 60
SLAB = Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0))


def half(inlet=1, digits=None, **layer):
    return solve(
        Problem([Layer("inf", layer.pop("D", 1), **layer)], left=Dirichlet(inlet)), digits=digits
    )


def is_root(found, f, level, digits=10):
    """Whether f passes the level within so many digits of the time."""
    before, after = (
        f(mp.mpf(found) * (1 + sign * mp.mpf(10) ** -digits)) - mp.mpf(str(level))
        for sign in (-1, 1)
    )
    return before * after < 0


def front(t, x=1):
    return mp.erfc(x / mp.sqrt(4 * t)) if t > 0 else 0


@pytest.mark.parametrize(
    ("level", "digits"),
    [(0.5, None), (1e-18, None), (1e-110, None), (0.999999999, None), (1e-18, 30)],
)
def test_breakthrough_at_any_level(level, digits):
    assert is_root(half(digits=digits).time_to(level, 1), front, level, digits or 10)


def test_any_units_parameters_and_arrays():
    problem = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1e-22})
    times = solve(problem).time_to([[0.1], [0.9]], ["1e13*D", 5])
    for (i, j), time in np.ndenumerate(times):
        assert is_root(
            time, lambda t, j=j: front(t * mp.mpf("1e-22"), (mp.mpf("1e-9"), 5)[j]), (0.1, 0.9)[i]
        )


def test_falling_levels_and_other_quantities():
    u = solve(Problem([Layer(1, 1, initial="sin(pi*x)")], left=Dirichlet(0), right=Dirichlet(0)))
    assert u.time_to(1e-40, 0.5) == pytest.approx(40 * np.log(10) / np.pi**2, rel=1e-10)
    assert u.time_to(0.1, quantity="amount") == pytest.approx(
        np.log(20 / np.pi) / np.pi**2, rel=1e-10
    )
    assert u.time_to(-1, 0, "flux") == pytest.approx(np.log(np.pi) / np.pi**2, rel=1e-10)
    assert half().time_to([1e-100, 1e30], 0, "passed") == pytest.approx(
        [np.pi / 4e200, np.pi / 4e-60], rel=1e-10, abs=0
    )
    assert half().time_to([2, 1e9], 0, "flux") == pytest.approx(
        [1 / (4 * np.pi), 1e-18 / np.pi], rel=1e-10, abs=0
    )


def test_the_first_of_many_crossings_under_a_wave():
    """A stirred bath keeps all that flows in, so u = t/1000 + sin 10t, and only a late crest gets there."""
    bath = Problem([Layer(1, "inf")], left=Inflow("0.001 + 10*cos(10*t)"), right=Inflow(0))
    found = solve(bath).time_to(1.05, 0)
    crest = next(t for k in range(999) if 1 + 0.001 * (t := (k + 0.25) * np.pi / 5) > 1.05)
    assert crest - 0.01 < found < crest
    assert is_root(found, lambda t: t / 1000 + mp.sin(10 * t), 1.05)


@pytest.mark.parametrize(
    "inlet",
    [
        "Heaviside(t - 5000)*Heaviside(5000.001 - t)",
        Table([0, 5000, 5000.001, 9000], [0, 1, 0, 0], "step"),
    ],
)
def test_a_late_and_brief_pulse_is_not_skipped(inlet):
    def pulse(t):
        return front(t - 5000, mp.mpf("0.01")) - front(t - mp.mpf("5000.001"), mp.mpf("0.01"))

    found = half(inlet).time_to(0.8, 0.01)
    assert found < 5000.001 and is_root(found, pulse, 0.8)


def test_a_level_just_below_a_peak_is_reached_and_one_just_above_is_not():
    """After an impulse u = x·exp(−x²/4t)/√(4πt³), which peaks at x²/6."""

    def impulse(t):
        return mp.exp(-1 / (4 * t)) / mp.sqrt(4 * mp.pi * t**3)

    u, peak = half("DiracDelta(t - 7)"), float(impulse(1 / mp.mpf(6)))
    found = u.time_to(peak * (1 - 1e-9), 1)
    assert found < 7 + 1 / 6 and is_root(found, lambda t: impulse(t - 7), peak * (1 - 1e-9))
    with pytest.raises(
        ProblemError, match=rf"rises no further than about {peak:.6f}, at t = 7.166"
    ):
        u.time_to(peak * (1 + 1e-9), 1)


def test_a_narrow_bell_and_a_pulse_on_a_fast_flow():
    assert half("exp(-((t - 300)/0.01)^2)").time_to(0.5, 0) == pytest.approx(
        300 - 0.01 * np.log(2) ** 0.5, rel=1e-10
    )
    found = half("DiracDelta(t)", D=1e-4, velocity=1).time_to(20, 1)
    assert found < 1
    assert is_root(
        found, lambda t: mp.exp(-((1 - t) ** 2) / (4e-4 * t)) / mp.sqrt(4e-4 * mp.pi * t**3), 20
    )


@pytest.mark.parametrize("digits", [None, 20])
def test_levels_that_are_met_in_an_instant(digits):
    assert half(digits=digits).time_to([0, 0.5], 0).tolist() == [0, 0]
    assert abs(half("Heaviside(t - pi)", digits).time_to(0.5, 0) - mp.pi) < 10.0 ** -(digits or 15)
    assert half("Min(t, 2)", digits).time_to(2, 0) == 2
    assert abs(half("t", digits).time_to(1, 0) - 1) < 10.0 ** -(digits or 10)


def test_a_crest_that_only_touches_the_level():
    assert half("t*(pi - t)").time_to("pi^2/4", 0) == pytest.approx(np.pi / 2, rel=1e-10)


def test_growth_is_followed_and_does_not_overflow():
    u = solve(Problem([Layer(1, 1, initial=1, decay=-1)], left=Inflow(0), right=Inflow(0)))
    assert u.time_to(1e200, 0) == pytest.approx(200 * np.log(10), rel=1e-10)
    with pytest.raises(
        ProblemError, match=r"does not reach 0.5 .* falls no further than about 1, at t = 0"
    ):
        u.time_to(0.5, 0)


@pytest.mark.parametrize(
    ("u", "arguments", "words"),
    [
        (
            solve(SLAB),
            (0.6, 0.5),
            r"u does not reach 0.6 up to t = \S+: it rises no further than about 0.5,",
        ),
        (
            half(),
            (0.5, 1, "u", 1),
            r"up to t = 1: it rises no further than about 0.4795, at t = 1;",
        ),
        (half("sin(t)"), (2, 0), r"rises no further than about (1|0.9999\d*),"),
        (
            half(Table([0, 3], [0, 3])),
            (5, 0),
            r"up to t = 3: .* about 3, at t = 3; the table ends there",
        ),
        (half(), (0.5,), "needs a position"),
        (half(), (0.5, 1, "flx"), "did you mean 'flux'"),
        (half(), (0.5, 1, "u", 0), "until must be a positive"),
    ],
)
def test_a_level_that_is_not_reached_is_refused(u, arguments, words):
    with pytest.raises(ProblemError, match=words):
        u.time_to(*arguments)


def test_a_limit_is_never_reached():
    with pytest.raises(ProblemError, match=r"comes ever nearer to 0\.5 "):
        solve(SLAB).time_to(0.5, 0.5)
    with pytest.raises(ProblemError, match="comes ever nearer to 0 "):
        solve(Problem([Layer(1, 1, initial=1)], left=Dirichlet(0), right=Dirichlet(0))).time_to(
            0, 0.5
        )


@pytest.mark.parametrize("inlet", ["sign(sin(pi*t))", Table([0, 1], [1, -1], "step", period=2)])
def test_a_square_wave(inlet):
    found = half(inlet).time_to(-0.1, 0.5)
    assert 1 < found < 2 and is_root(found, lambda t: front(t, 0.5) - 2 * front(t - 1, 0.5), -0.1)


def test_a_wave_that_is_damped_away_is_not_followed_through_its_millions_of_periods():
    """Of the wave there remains the response to an impulse of 1/ω, which delays nothing more than that."""
    found = half("1 + sin(t)", D=1e-8).time_to(0.1, 1)
    assert is_root(found, lambda t: front((t + 1) * mp.mpf("1e-8")), 0.1)


def test_a_faint_wave_still_decides_which_crest_is_the_first():
    root, depth = mp.sqrt(1j), 12
    problem = Problem(
        [Layer("inf", 1, initial="exp(-x/sqrt(2))*cos(x/sqrt(2)) + 1", source=1e-5)],
        left=Dirichlet("cos(t) + 1 + t/1e5"),
    )
    found, times = solve(problem).time_to(1.002, depth), np.arange(0, 200, 0.01)
    first = times[
        np.argmax(times / 1e5 + (np.exp(1j * times) * complex(mp.exp(-root * depth))).real > 0.002)
    ]
    assert first - 0.01 < found <= first


def test_a_film_may_set_the_time_scale():
    film = Problem([Layer(1e-6, 1e-4, initial=1)], left=Inflow(0), right=Convective(1e-15, 0))
    assert solve(film).time_to(0.5, 0) == pytest.approx(1e9 * np.log(2), rel=1e-10)


def test_a_level_that_is_passed_at_once_in_a_stirred_body_with_a_source():
    tank = Layer(0.22, "inf", source="x*exp(-t)", capacity=2.9)
    problem = Problem(
        [tank],
        left=Dirichlet(-2),
        right=Convective(2.8, "sin(4*t)"),
        geometry="cylinder",
        start=0.25,
    )
    assert solve(problem).time_to(-1.8, 0.3) == 0
