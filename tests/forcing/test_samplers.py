"""Python callables as functions of time."""

import math

import mpmath as mp
import numpy as np
import pytest
from simple_bodies import jointed_rod

from multdiff_sym import AccuracyError, Dirichlet, Inflow, ProblemError
from multdiff_sym.numeric.arithmetics import DOUBLES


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
    x = [[0], [0.7]]
    times = [0.5, 1.2, 20]
    expected = jointed_rod(Inflow(formula))(x, times)
    found = jointed_rod(Inflow(function, breakpoints=breakpoints))(x, times)
    assert found == pytest.approx(expected, abs=1e-12 * abs(expected).max(), rel=0)


def test_an_undeclared_jump_that_the_samples_see():
    expected = jointed_rod(Dirichlet("Heaviside(t - 1.1)"))(0.5, 2)
    found = jointed_rod(Dirichlet(lambda t: float(t > 1.1)))(0.5, 2)
    assert found == pytest.approx(expected, abs=1e-12, rel=0)


def test_a_callable_that_is_zero_is_solved_in_doubles(arithmetics):
    assert jointed_rod(Dirichlet(lambda t: 0.0))(0.5, 1) == 0
    assert arithmetics == {DOUBLES}


@pytest.mark.slow
def test_a_callable_that_is_noisy_is_answered_or_refused():
    u = jointed_rod(Dirichlet(lambda t: 1 - math.exp(-t)))
    times = np.array([1e-3, 0.01, 3])
    assert u(0, times) == pytest.approx(-np.expm1(-times), rel=1e-12, abs=0)
    with pytest.raises(AccuracyError, match=r"t = 1e-07 from samples of the callable"):
        u(0, 1e-7)


@pytest.mark.slow
def test_a_callable_with_digits():
    found = jointed_rod(Inflow(lambda t: mp.tanh(t)), digits=30).amount(2)
    assert mp.mp.dps == 15
    with mp.workdps(40):
        assert abs(found - mp.log(mp.cosh(2))) < 1e-30


def test_floats_are_refused_with_digits():
    with pytest.raises(ProblemError, match="compute it with mpmath"):
        jointed_rod(Inflow(math.tanh), digits=30)(0, 1)


def test_doubles_in_disguise_are_refused():
    with pytest.raises(ProblemError, match="works in doubles inside"):
        jointed_rod(Dirichlet(lambda t: mp.mpf(math.sin(t))), digits=25)(0.5, 2)
