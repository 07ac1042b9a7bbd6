"""`time_to`, against roots of closed forms."""

from functools import partial

import mpmath
import numpy as np
import pytest

from multdiff_sym import Convective, Dirichlet, Inflow, Layer, Problem, ProblemError, Table, solve

mp = mpmath.mp.clone()
mp.dps = 60
SLAB = Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0))


def half_space(inlet=1, digits=None, diffusivity=1, velocity=0):
    layer = Layer("inf", diffusivity, velocity=velocity)
    return solve(Problem([layer], left=Dirichlet(inlet)), digits=digits)


def is_root(time, function, level, digits=10):
    """Whether the function passes the level within so many digits of the time."""
    step = mp.mpf(10) ** -digits
    exact_level = mp.mpf(str(level))
    before = function(mp.mpf(time) * (1 - step)) - exact_level
    after = function(mp.mpf(time) * (1 + step)) - exact_level
    return before * after < 0


def front(t, x=1):
    """The response of a half-space to a unit step on its face."""
    return mp.erfc(x / mp.sqrt(4 * t)) if t > 0 else 0


@pytest.mark.parametrize(
    ("level", "digits"),
    [
        (0.5, None),
        (1e-18, None),
        pytest.param(1e-110, None, marks=pytest.mark.slow),
        (0.999999999, None),
        (1e-18, 30),
    ],
)
def test_breakthrough_at_any_level(level, digits):
    assert is_root(half_space(digits=digits).time_to(level, 1), front, level, digits or 10)


def test_any_units_parameters_and_arrays():
    problem = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1e-22})
    times = solve(problem).time_to([[0.1], [0.9]], ["1e13*D", 5])
    for row, level in enumerate([0.1, 0.9]):
        for column, depth in enumerate(["1e-9", "5"]):
            in_diffusion_lengths = mp.mpf(depth) / mp.sqrt(mp.mpf("1e-22"))
            assert is_root(times[row, column], partial(front, x=in_diffusion_lengths), level)


@pytest.mark.parametrize(
    ("arguments", "decay_factor"),
    [
        pytest.param((1e-40, 0.5), 1e40, marks=pytest.mark.slow),
        ((0.1, None, "amount"), 20 / np.pi),
        ((-1, 0, "flux"), np.pi),
    ],
)
def test_falling_levels_of_a_single_mode(arguments, decay_factor):
    u = solve(Problem([Layer(1, 1, initial="sin(pi*x)")], left=Dirichlet(0), right=Dirichlet(0)))
    assert u.time_to(*arguments) == pytest.approx(np.log(decay_factor) / np.pi**2, rel=1e-10)


def test_the_flux_and_what_has_passed_on_a_face():
    """The flux is 1/√(πt), and its integral 2√(t/π)."""
    levels = np.array([1e-100, 1e30])
    times = half_space().time_to(levels, 0, "passed")
    assert times == pytest.approx(np.pi * levels**2 / 4, rel=1e-10, abs=0)
    levels = np.array([2, 1e9])
    times = half_space().time_to(levels, 0, "flux")
    assert times == pytest.approx(1 / (np.pi * levels**2), rel=1e-10, abs=0)


@pytest.mark.slow
def test_the_first_of_many_crossings_under_a_wave():
    """A stirred bath keeps all that flows in, so u = t/1000 + sin 10t."""
    bath = Problem([Layer(1, "inf")], left=Inflow("0.001 + 10*cos(10*t)"), right=Inflow(0))
    found = solve(bath).time_to(1.05, 0)
    crests = (np.arange(999) + 0.25) * np.pi / 5
    crest = crests[1 + crests / 1000 > 1.05][0]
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

    found = half_space(inlet).time_to(0.8, 0.01)
    assert found < 5000.001
    assert is_root(found, pulse, 0.8)


def test_a_level_just_below_a_peak_is_reached_and_one_just_above_is_not():
    """After an impulse u = x·exp(−x²/4t)/√(4πt³), which peaks at x²/6."""

    def impulse(t):
        return mp.exp(-1 / (4 * t)) / mp.sqrt(4 * mp.pi * t**3)

    u = half_space("DiracDelta(t - 7)")
    peak = float(impulse(1 / mp.mpf(6)))
    found = u.time_to(peak * (1 - 1e-9), 1)
    assert found < 7 + 1 / 6
    assert is_root(found, lambda t: impulse(t - 7), peak * (1 - 1e-9))
    with pytest.raises(
        ProblemError, match=rf"rises no further than about {peak:.6f}, at t = 7.166"
    ):
        u.time_to(peak * (1 + 1e-9), 1)


@pytest.mark.slow
def test_a_narrow_bell():
    found = half_space("exp(-((t - 300)/0.01)^2)").time_to(0.5, 0)
    assert found == pytest.approx(300 - 0.01 * np.log(2) ** 0.5, rel=1e-10)


@pytest.mark.slow
def test_a_pulse_on_a_fast_flow():
    found = half_space("DiracDelta(t)", diffusivity=1e-4, velocity=1).time_to(20, 1)
    assert found < 1
    assert is_root(
        found, lambda t: mp.exp(-((1 - t) ** 2) / (4e-4 * t)) / mp.sqrt(4e-4 * mp.pi * t**3), 20
    )


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.slow
def test_levels_that_are_met_in_an_instant(digits):
    assert half_space(digits=digits).time_to([0, 0.5], 0).tolist() == [0, 0]
    assert abs(half_space("Heaviside(t - pi)", digits).time_to(0.5, 0) - mp.pi) < 10.0 ** -(
        digits or 15
    )
    assert half_space("Min(t, 2)", digits).time_to(2, 0) == 2
    assert abs(half_space("t", digits).time_to(1, 0) - 1) < 10.0 ** -(digits or 10)


def test_a_crest_that_only_touches_the_level():
    assert half_space("t*(pi - t)").time_to("pi^2/4", 0) == pytest.approx(np.pi / 2, rel=1e-10)


@pytest.mark.slow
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
            half_space(),
            (0.5, 1, "u", 1),
            r"up to t = 1: it rises no further than about 0.4795, at t = 1;",
        ),
        (half_space("sin(t)"), (2, 0), r"rises no further than about (1|0.9999\d*),"),
        (
            half_space(Table([0, 3], [0, 3])),
            (5, 0),
            r"up to t = 3: .* about 3, at t = 3; the table ends there",
        ),
        (half_space(), (0.5,), "needs a position"),
        (half_space(), (0.5, 1, "flx"), "did you mean 'flux'"),
        (half_space(), (0.5, 1, "u", 0), "until must be a positive"),
    ],
)
def test_a_level_that_is_not_reached_is_refused(u, arguments, words):
    with pytest.raises(ProblemError, match=words):
        u.time_to(*arguments)


@pytest.mark.slow
def test_a_limit_is_never_reached():
    with pytest.raises(ProblemError, match=r"comes ever nearer to 0\.5 "):
        solve(SLAB).time_to(0.5, 0.5)
    draining = Problem([Layer(1, 1, initial=1)], left=Dirichlet(0), right=Dirichlet(0))
    with pytest.raises(ProblemError, match="comes ever nearer to 0 "):
        solve(draining).time_to(0, 0.5)


@pytest.mark.parametrize("inlet", ["sign(sin(pi*t))", Table([0, 1], [1, -1], "step", period=2)])
def test_a_square_wave(inlet):
    found = half_space(inlet).time_to(-0.1, 0.5)
    assert 1 < found < 2
    assert is_root(found, lambda t: front(t, 0.5) - 2 * front(t - 1, 0.5), -0.1)


def test_a_wave_that_is_damped_away_is_not_followed_through_its_millions_of_periods():
    """All that remains of the wave is an impulse of 1/ω, which advances the front by that time."""
    found = half_space("1 + sin(t)", diffusivity=1e-8).time_to(0.1, 1)
    assert is_root(found, lambda t: front((t + 1) * mp.mpf("1e-8")), 0.1)


@pytest.mark.slow
def test_a_faint_wave_still_decides_which_crest_is_the_first():
    depth = 12
    problem = Problem(
        [Layer("inf", 1, initial="exp(-x/sqrt(2))*cos(x/sqrt(2)) + 1", source=1e-5)],
        left=Dirichlet("cos(t) + 1 + t/1e5"),
    )
    found = solve(problem).time_to(1.002, depth)
    times = np.arange(0, 200, 0.01)
    wave = np.exp(1j * times - np.sqrt(1j) * depth).real
    first = times[np.argmax(times / 1e5 + wave > 0.002)]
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
