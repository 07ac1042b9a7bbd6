"""Limits, moments and growth of bodies with graded layers, against closed forms and integrals."""

import math

import mpmath as mp
import pytest

from multdiff_sym import (
    AccuracyError,
    Dirichlet,
    Gradient,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Trap,
    solve,
)

slow = pytest.mark.slow
HELD = Dirichlet(1)
SINK = Dirichlet(0)
SEALED = Inflow(0)


def solved(layers, left=None, right=None, digits=None, **options):
    return solve(Problem(layers, left=left, right=right, **options), digits=digits)


def close_to(expected):
    return pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("digits", [None, pytest.param(25, marks=slow)])
def test_a_membrane_has_the_flux_and_lag_of_its_integrals(digits):
    solution = solved([Layer(1, "1 + x")], HELD, SINK, digits)
    found = [solution.steady_state(0.5), solution.steady_flux(0.5), solution.time_lag(1)]
    with mp.workdps(40):
        resistance = mp.log(2)
        lag = mp.quad(lambda x: mp.log(1 + x) * mp.log(2 / (1 + x)), [0, 1]) / resistance
        expected = [1 - mp.log(1.5) / resistance, 1 / resistance, lag]
        for value, exact in zip(found, expected, strict=True):
            assert abs(value / exact - 1) < 10.0 ** -(digits or 12)


@slow
def test_a_slab_with_the_capacity_x_squared_has_the_moments_of_a_shell():
    slab = solved([Layer(1, 1, capacity="x**2")], HELD, SINK, start=1)
    shell = solved([Layer(1, 1)], HELD, SINK, start=1, geometry="sphere")
    assert slab.moments(1.3, 3) == pytest.approx(shell.moments(1.3, 3), rel=1e-12, abs=0)


def test_the_mean_action_time_at_a_sealed_face_is_an_integral():
    solution = solved([Layer(1, "1 + x")], HELD, SEALED)
    assert solution.mean_action_time(1) == close_to(2 * math.log(2) - 1)


@slow
def test_a_flux_far_below_the_largest_has_its_own_digits():
    # u is a sum of (1 + x)^100 and (1 + x)^−100, so the flux falls by about 1e-30.
    solution = solved([Layer(1, "1 + x", decay="10000/(1 + x)")], HELD, SINK)
    assert solution.steady_flux(1) == close_to(100 / math.sinh(100 * math.log(2)))


@slow
def test_a_flux_that_vanishes_by_symmetry_is_zero_and_one_beside_it_is_not():
    # u = (1 + (x − 1/2)²)·4/5
    layer = Layer(1, 1, decay="2/(1 + (x - 1/2)**2)")
    middle, beside = solved([layer], HELD, HELD).steady_flux([0.5, 0.500000000001])
    assert middle == 0
    assert beside == close_to(-1.6e-12)


@slow
def test_a_flow_against_a_sealed_face_piles_up_and_carries_nothing():
    solution = solved([Layer(1, 1, velocity="16*x")], HELD, SEALED)
    assert solution.steady_state(1) == close_to(math.exp(8))
    assert list(solution.steady_flux([0.3, 1])) == [0, 0]


@slow
def test_flows_that_meet_pile_up_between_them():
    solution = solved([Layer(1, 1, velocity="40*(1/2 - x)")], HELD, HELD)
    assert solution.steady_state(0.5) == close_to(math.exp(5))


@slow
def test_a_sealed_body_settles_only_if_its_sources_balance():
    # The flux is x − 1 and γ = 1 + x, and the amount stays 0.
    balanced = Layer(1, 1, capacity="1 + x", source="1/(1 + x)")
    amount = mp.quad(lambda x: (1 + x) * (2 * mp.log(1 + x) - x), [0, 1])
    assert solved([balanced], Inflow(-1), SEALED).steady_state(0) == close_to(-amount / 1.5)
    with pytest.raises(ProblemError, match="never balance"):
        solved([balanced], Inflow(-0.999999999), SEALED).steady_state(0)


@slow
def test_a_sealed_body_with_balanced_sources_has_moments():
    # u = cos(πx)·(1 − exp(−π²t))/π², as the slope of D is too slight to matter.
    layer = Layer(1, "1 + x/10**40", source="cos(pi*x)")
    assert solved([layer], SEALED, SEALED).mean_action_time(0) == close_to(1 / math.pi**2)


@slow
def test_an_infinite_cylinder_fills_through_a_graded_shell():
    solution = solved([Layer(1, "x"), Layer(math.inf, 1)], HELD, geometry="cylinder", start=1)
    assert solution.steady_state(3) == close_to(1)


def test_a_half_space_behind_a_graded_layer_has_no_moments():
    with pytest.raises(ProblemError, match="order 0 of `u` is infinite"):
        solved([Layer(1, "1 + x"), Layer(math.inf, 1)], HELD).moments(0.5, 1)


def test_a_trap_without_release_adds_to_a_graded_decay():
    # u = 1 + x²
    layer = Layer(1, 1, decay="2/(1 + x**2) - 1/2", traps=[Trap(0.5, 0)])
    assert solved([layer], SEALED, Dirichlet(2)).steady_state(0.5) == close_to(1.25)


@slow
def test_a_flow_that_enters_by_a_gradient():
    # u = ((1 + x)³ − 8)/3
    solution = solved([Layer(1, "1 + x", velocity=3)], Gradient(1), SINK)
    assert solution.steady_state(0) == close_to(-7 / 3)


def mode_that_grows_at(rate):
    """u = (2 − x²)·exp(rate·t)"""
    layer = Layer(1, 1, decay=f"-2/(2 - x**2) - ({rate})", initial="2 - x**2")
    return solved([layer], SEALED, Robin(2, 1, 0))


@slow
def test_a_negative_graded_decay_makes_a_mode_grow():
    solution = mode_that_grows_at(3)
    assert solution(0, 20) == close_to(2 * math.exp(60))
    with pytest.raises(ProblemError, match="growth keeps up"):
        solution.steady_state(0)


@slow
def test_a_neutral_mode_is_not_taken_for_one_that_fades():
    with pytest.raises(AccuracyError, match="so nearly balances"):
        mode_that_grows_at(0).steady_state(0)
