"""Signals whose terms cancel keep their digits, and the body stays in doubles."""

import math

import mpmath as mp
import numpy as np
import pytest
from simple_bodies import jointed_rod, rod

from multdiff_sym import Dirichlet
from multdiff_sym.forcing import cancellation
from multdiff_sym.numeric.arithmetics import DOUBLES

# Each smooth step, and its value at t = 1.
STEPS = {
    "(1 + erf((t - 5)/0.2))/2": lambda: mp.erfc(20) / 2,
    "(1 + tanh((t - 5)/0.2))/2": lambda: 1 / (1 + mp.exp(40)),
    "1 - erfc((5 - t)/0.5)/2 - erfc((t - 5)/0.5)/2 + erfc((5 - t)/0.4)": lambda: mp.erfc(10),
    "1 + (t - 1e4)/sqrt(1 + (t - 1e4)^2)": lambda: 1 - 9999 / mp.sqrt(1 + 9999**2),
}


@pytest.mark.parametrize("formula", STEPS)
def test_long_before_a_smooth_step(formula, arithmetics):
    u = rod(Dirichlet(formula))
    with mp.workdps(40):
        assert abs(u(0, 1) / STEPS[formula]() - 1) < 1e-11
    assert arithmetics == {DOUBLES}


@pytest.mark.parametrize(
    ("formula", "exact", "times"),
    [
        ("1 - cos(t)", lambda t: 2 * np.sin(t / 2) ** 2, [1e-9, 1e-4, 1]),
        ("1 - exp(-t)", lambda t: -np.expm1(-t), [1e-12, 1e-3, 50]),
        ("(1 + tanh((t - 5)/0.1))/2", lambda t: 1 / (1 + np.exp(100 - 20 * t)), [0.5, 3, 6]),
    ],
)
def test_times_that_cancel_beside_times_that_do_not(formula, exact, times, arithmetics):
    u = rod(Dirichlet(formula))
    assert u(0, times) == pytest.approx(exact(np.array(times)), rel=1e-12, abs=0)
    assert arithmetics == {DOUBLES}


def test_cancellation_that_is_missed_costs_only_more_precision(monkeypatch, arithmetics):
    monkeypatch.setattr(cancellation, "_cancels", lambda *_: False)
    found = jointed_rod(Dirichlet("1 - exp(-t)"))(0, 1e-13)
    assert found == pytest.approx(-math.expm1(-1e-13), rel=1e-12, abs=0)
    assert arithmetics != {DOUBLES}
