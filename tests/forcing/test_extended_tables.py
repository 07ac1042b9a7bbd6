"""An extended table is the formula that holds its first and last values."""

import pickle

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from multdiff_sym import Dirichlet, Layer, Problem, ProblemError, Table, solve

RAMP = Table([1, 2], [3, 5], extend=True)
FORMULA = "Piecewise((3, t < 1), (2*t + 1, t < 2), (5, True))"


def slab(value, initial=0):
    return Problem([Layer(1, 1, initial=initial)], left=Dirichlet(value), right=Dirichlet(0))


@pytest.mark.slow
@pytest.mark.parametrize("digits", [None, 20])
def test_it_agrees_with_the_formula(digits):
    table = solve(slab(RAMP), digits=digits)
    formula = solve(slab(FORMULA), digits=digits)
    tolerance = 1e-19 if digits else 1e-9
    for time in (0.5, 1.5, 2, 2.25):
        assert abs(table(0.3, time) - formula(0.3, time)) < tolerance


@pytest.mark.slow
def test_it_has_a_steady_state_and_a_time_lag():
    u = solve(slab(RAMP))
    assert u.steady_state(0.5) == pytest.approx(2.5, rel=1e-12)
    # The slab's own lag is 1/6, and the face lacks 2·1.5 of the integral of its final value 5.
    assert u.time_lag(1) == pytest.approx(1 / 6 + 3 / 5, rel=1e-12)


@pytest.mark.slow
def test_it_can_be_certified():
    proven = solve(slab(RAMP), certify=True)
    formula = solve(slab(FORMULA))
    for time in (0.5, 2.25):
        assert proven(0.3, time) == pytest.approx(formula(0.3, time), abs=1e-9)


def test_the_cubic_between_the_rows_is_unchanged():
    points = [1, 2, 4]
    values = [1, 2, 7]
    times = np.array([0.5, 1.2, 3.7, 9])
    u = solve(slab(Table(points, values, "pchip", extend=True)))
    assert u(0, times) == pytest.approx(PchipInterpolator(points, values)(times.clip(1, 4)))


@pytest.mark.slow
def test_a_profile_is_extended_too():
    short = solve(slab(0, Table([0.25, 0.5], [1, 2], extend=True)))
    full = solve(slab(0, Table([0, 0.25, 0.5, 1], [1, 1, 2, 2])))
    for time in (0, 0.01):
        assert short([0.1, 0.9], time) == pytest.approx(full([0.1, 0.9], time), abs=1e-9)


def test_a_short_table_is_told_of_extend_and_origin():
    with pytest.raises(ProblemError, match=r"extend = true.*origin"):
        solve(slab(Table([1, 2], [3, 5])))(0.5, 1.5)


def test_the_argument_is_checked_and_kept():
    assert pickle.loads(pickle.dumps(RAMP)) == RAMP != Table([1, 2], [3, 5])
    with pytest.raises(ProblemError, match="remove period or extend"):
        Table([1, 2], [3, 5], period=4, extend=True)
    with pytest.raises(ProblemError, match="true or false"):
        Table([1, 2], [3, 5], extend="no")
