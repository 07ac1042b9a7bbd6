"""The panels of time lie on a fixed grid, and end at the breaks of the signals."""

import math

import numpy as np
import pytest

from multdiff_sym.answers.panels import Panel, Timeline, graded_panel
from multdiff_sym.forcing.signals import Outline


def outline(edges, switches, period=0.0, frequency=0.0):
    return Outline(np.array(edges, float), np.array(switches, float), period, frequency, size=1.0)


@pytest.mark.parametrize(
    ("time", "start", "end"),
    [(3.1, 3, 3.25), (3.25, 3, 3.25), (3.26, 3.25, 4), (4.5, 4, 7), (1000, 259, 1027)],
)
def test_lags_are_powers_of_two(time, start, end):
    assert graded_panel(3.0, time, first_lag=0.3, ratio=4) == (3, start, end)


@pytest.mark.parametrize("origin", [0.0, 0.1, 1e6 / 3])
def test_all_times_of_a_panel_give_that_panel_and_the_next_one_adjoins_it(origin):
    for lag in np.geomspace(1e-9, 1e9, 50):
        panel = graded_panel(origin, origin + lag, 2.0**-900, 4)
        assert panel.start < origin + lag <= panel.end
        for time in (math.nextafter(panel.start, math.inf), panel.end):
            assert graded_panel(origin, time, 2.0**-900, 4) == panel
        following = graded_panel(origin, math.nextafter(panel.end, math.inf), 2.0**-900, 4)
        assert following.start == panel.end


def test_the_coordinate_is_linear_in_the_root_of_the_lag():
    panel = Panel(origin=1.0, start=2.0, end=10.0)
    assert panel.times(np.array([0, 0.5, 1])).tolist() == [2, 5, 10]
    assert panel.coordinates(np.array([2.0, 5, 10])).tolist() == [0, 0.5, 1]


def test_without_signals_only_the_beginning_is_a_break():
    assert Timeline([]).breaks_around(5.0) == (0, math.inf)


def test_a_joint_is_a_break_but_no_switch():
    timeline = Timeline([outline(edges=[0, 1, 2, 8], switches=[0, 1])])
    assert timeline.breaks_around(1.0) == (0, 1)
    assert timeline.breaks_around(3.0) == (pytest.approx(2), math.inf)
    assert timeline.switch_before(3.0) == 1


def test_periods_and_waves_repeat_their_breaks():
    square = outline(edges=[0, 1, 3], switches=[0, 1, 3], period=3.0)
    wave = outline(edges=[0, 100], switches=[0], frequency=math.pi / 2)
    timeline = Timeline([square, wave])
    found = [timeline.breaks_around(time) for time in (30.0, 30.5, 31.5, 32.5)]
    assert found == [(28, 30), (30, 31), (31, 32), (32, 33)]
    assert timeline.switch_before(32.5) == 31


def test_a_period_that_is_no_double_leaves_no_time_between_its_breaks():
    timeline = Timeline([outline(edges=[0, 0.1], switches=[0, 0.1], period=0.1)])
    for time in 0.1 * np.arange(1, 200):
        for nearby in (math.nextafter(time, 0), time, math.nextafter(time, math.inf)):
            before, after = timeline.breaks_around(nearby)
            assert before < nearby <= after
