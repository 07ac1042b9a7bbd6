"""Long tables, whose past is convolved on one wide contour, against sums of error functions."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, solve
from multdiff_sym.inversion import past, table_cache
from multdiff_sym.numeric.arithmetics import DOUBLES

X = 0.5


@pytest.fixture
def kept(monkeypatch):
    """The distant pasts that have been put in a cache."""
    pasts = []

    def recorded(*arguments, **options):
        pasts.append(past.DistantPast(*arguments, **options))
        return pasts[-1]

    monkeypatch.setattr(table_cache, "DistantPast", recorded)
    return pasts


def readings(count):
    """Random values at uneven times, all exact in binary and in decimal."""
    rng = np.random.default_rng(0)
    steps = rng.choice([1 / 64, 0.25, 0.25, 1, 8], count - 1)
    values = rng.integers(-64, 64, count - 1) / 64
    return np.append(0, np.cumsum(steps)), np.append(0, values)


def half_space(table, **options):
    return solve(Problem([Layer(0.25, 1), Layer("inf", 1)], left=Dirichlet(table)), **options)


def ramp_response(lag):
    """u at X under a ramp of slope 1: Carslaw and Jaeger, section 2.5."""
    z = X / (2 * mp.sqrt(lag))
    return lag * ((1 + 2 * z * z) * mp.erfc(z) - 2 * z * mp.exp(-z * z) / mp.sqrt(mp.pi))


def by_ramps(times, values, t):
    """u at X, from the ramp that each change of slope starts."""
    with mp.workdps(40):
        total = mp.mpf(0)
        previous_slope = 0
        for k in range(np.searchsorted(times, t)):
            slope = mp.mpf(values[k + 1] - values[k]) / (times[k + 1] - times[k])
            total += (slope - previous_slope) * ramp_response(mp.mpf(t) - times[k])
            previous_slope = slope
        return total


@pytest.mark.slow
def test_all_times_at_once_across_several_batches():
    times, values = readings(2500)
    asked = times[1:] - 1 / 128
    u = half_space(Table(times, values))
    found = u(X, asked)
    errors = u.error(X, asked)
    for k in (0, 1023, 1024, 2498):
        assert abs(found[k] - by_ramps(times, values, asked[k])) <= errors[k] < 1e-12


@pytest.mark.parametrize("digits", [None, pytest.param(20, marks=pytest.mark.slow)])
def test_single_calls_share_one_kept_past(digits, kept):
    times, values = readings(40)
    u = half_space(Table(times, values), digits=digits)
    for t in [times[-1], times[20] + 2.0**-30, times[30], times[-1] - 2.0**-7, 2.0**-8, times[17]]:
        exact_time = mp.mpf(t) if digits else t
        assert abs(u(X, exact_time) - by_ramps(times, values, t)) < 10.0 ** -(digits or 12)
    assert len(kept) == (1 if digits is None else 0)  # only doubles keep it


@pytest.mark.slow
def test_a_periodic_table_is_right_in_early_and_late_periods(kept):
    times, values = readings(12)
    values[-1] = 0
    period = times[-1]
    u = half_space(Table(times, values, period=period))
    all_times = np.append((times[:-1] + period * np.arange(80)[:, None]).ravel(), 80 * period)
    all_values = np.append(np.tile(values[:-1], 80), 0)
    for periods in [0.5, 1, 1.25, 2, 79.5, 3.25, 64, 0.25]:
        t = periods * period
        assert abs(u(X, t) - by_ramps(all_times, all_values, t)) < 1e-12
    assert max(each.levels[-1] for each in kept) >= np.log(79 * period) // np.log(4)


@pytest.mark.slow
def test_what_is_kept_is_bounded_shared_by_threads_and_not_pickled(monkeypatch, kept):
    monkeypatch.setattr(past, "NUMBERS_PER_CACHE", 4000)
    times, values = readings(400)
    u = half_space(Table(times, values))
    asked = times[:0:-50] - 1 / 128
    pickled_size = len(pickle.dumps(u))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda t: u(X, t), asked))

    for value, t in zip(found, asked, strict=True):
        assert abs(value - by_ramps(times, values, t)) < 1e-12
    [only] = kept
    assert only.integral.stored.size < 4000 + 2 * len(only.contour.nodes)
    assert len(pickle.dumps(u)) == pickled_size
    with pytest.raises(ProblemError, match="table"):
        u(X, times[-1] + 1)


def test_a_pulse_that_has_died_away_needs_no_more_than_doubles(arithmetics):
    pulse = Table([0, 1, 2, 100], [0, 1, 0, 0])
    u = solve(Problem([Layer(1, 1)], left=Dirichlet(pulse), right=Inflow(0)))
    rate = np.pi**2 / 4  # of the one mode that is left
    exact = 4 / np.pi * np.expm1(rate) ** 2 / rate * np.exp(-rate * 12)
    assert u(1, 12) == pytest.approx(exact, abs=1e-13, rel=0)
    assert arithmetics == {DOUBLES}


def test_one_early_value_does_not_integrate_the_whole_table(kept):
    times, values = readings(4000)
    u = half_space(Table(times, values))
    assert abs(u(X, times[9]) - by_ramps(times, values, times[9])) < 1e-12
    assert [each.integral.stored_batches for each in kept] == [1]


def test_a_table_that_starts_late_is_refused_with_the_times_asked_for():
    with pytest.raises(ProblemError, match=r"t = 0 to 2\.5 is needed"):
        half_space(Table([1, 2, 3], [0, 1, 0]))(X, 2.5)
