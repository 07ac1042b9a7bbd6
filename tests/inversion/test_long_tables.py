"""Tables whose past is convolved on one wide contour, and kept between calls, against sums of error functions."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, solve
from multdiff_sym.inversion import past
from multdiff_sym.numeric.arithmetics import DOUBLES

X = 0.5


def readings(count, seed=0):
    """At uneven times, which are exact in binary and in decimal."""
    rng = np.random.default_rng(seed)
    times = np.append(0, np.cumsum(rng.choice([1 / 64, 0.25, 0.25, 1, 8], count - 1)))
    return times, np.append(0, rng.integers(-64, 64, count - 1) / 64)


def half_space(table, **options):
    return solve(Problem([Layer(0.25, 1), Layer("inf", 1)], left=Dirichlet(table)), **options)


def by_ramps(times, values, t):
    """u at X: each change of slope starts a ramp, whose response is in Carslaw and Jaeger, section 2.5."""
    with mp.workdps(40):
        total, before = mp.mpf(0), 0
        for k in range(np.searchsorted(times, t)):
            slope, lag = (
                mp.mpf(values[k + 1] - values[k]) / (times[k + 1] - times[k]),
                mp.mpf(t) - times[k],
            )
            z = X / (2 * mp.sqrt(lag))
            total += (
                (slope - before)
                * lag
                * ((1 + 2 * z * z) * mp.erfc(z) - 2 * z * mp.exp(-z * z) / mp.sqrt(mp.pi))
            )
            before = slope
        return total


def kept(u):
    [memory] = u._grid.default.inverter._memories.values()
    return memory.past


def test_all_times_at_once_across_several_batches():
    times, values = readings(2500)
    asked, u = times[1:] - 1 / 128, half_space(Table(times, values))
    found, errors = u(X, asked), u.error(X, asked)
    for k in (0, 1023, 1024, 2498):
        assert abs(found[k] - by_ramps(times, values, asked[k])) <= errors[k] < 1e-12


@pytest.mark.parametrize("digits", [None, 20])
def test_single_calls_are_right_before_and_after_the_past_is_kept(digits):
    times, values = readings(40)
    u = half_space(Table(times, values), digits=digits)
    for call, t in enumerate(
        [times[-1], times[20] + 2.0**-30, times[30], times[-1] - 2.0**-7, 2.0**-8, times[17]]
    ):
        t = mp.mpf(t) if digits else t
        assert abs(u(X, t) - by_ramps(times, values, t)) < 10.0 ** -(digits or 12)
        assert call or kept(u) is None
    assert kept(u) is not None


def test_a_periodic_table_is_right_in_periods_beyond_those_that_were_kept():
    times, values = readings(12)
    values[-1], period = 0, times[-1]
    u = half_space(Table(times, values, period=period))
    repeated = np.append((times[:-1] + period * np.arange(80)[:, None]).ravel(), 80 * period)
    for t in period * np.array(
        [0.5, 1, 1.25, 0.75, 2, 1.5, 79.5, 70, 3.25, 60.125, 64, 79.75, 0.25]
    ):
        assert abs(u(X, t) - by_ramps(repeated, np.append(np.tile(values[:-1], 80), 0), t)) < 1e-12
    assert kept(u).levels[-1] >= np.log(79 * period) // np.log(4)


def test_what_is_kept_is_bounded_shared_by_threads_and_not_pickled(monkeypatch):
    monkeypatch.setattr(past, "_MOST_KEPT", 4000)
    times, values = readings(400)
    u, asked = half_space(Table(times, values)), times[:0:-25] - 1 / 128
    size = len(pickle.dumps(u))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda t: u(X, t), asked))
    assert (
        max(abs(value - by_ramps(times, values, t)) for value, t in zip(found, asked, strict=True))
        < 1e-12
    )
    assert kept(u).moments.kept[1].size < 4000 + 2 * len(kept(u).weights)
    assert len(pickle.dumps(u)) == size
    with pytest.raises(ProblemError, match="table"):
        u(X, times[-1] + 1)


def test_a_pulse_that_has_died_away_needs_no_more_than_doubles(arithmetics):
    u = solve(
        Problem([Layer(1, 1)], left=Dirichlet(Table([0, 1, 2, 100], [0, 1, 0, 0])), right=Inflow(0))
    )
    rate = np.pi**2 / 4  # of the one mode that is left
    want = 4 / np.pi * np.expm1(rate) ** 2 / rate * np.exp(-rate * 12)
    assert u(1, 12) == pytest.approx(want, abs=1e-13, rel=0)
    assert arithmetics == {DOUBLES}


def test_one_early_value_does_not_expand_the_whole_table():
    times, values = readings(400)
    u = half_space(Table(times, values))
    assert abs(u(X, times[9]) - by_ramps(times, values, times[9])) < 1e-12
    assert [memory.signal for memory in u._grid.default.inverter._memories.values()] == [None]
