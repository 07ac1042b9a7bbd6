"""Data that the certificate covers are accepted however they are written."""

from fractions import Fraction

import numpy as np
import pytest
from bound_checks import assert_bounds_hold, mp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Table, solve


def half_space(signal, **options):
    return solve(Problem([Layer("inf", 1)], left=Dirichlet(signal)), certify=True, **options)


@pytest.mark.parametrize(
    ("signal", "powers"),
    [
        ("1 + sqrt(t)*(1 + t)", ["0", "0.5", "1.5"]),
        ("t^25", ["25"]),
        ("(1 + t^(1/4))^2", ["0", "0.25", "0.25", "0.5"]),
        ("t^0.25*(1 + t^log(4, 2))", ["0.25", "2.25"]),
    ],
)
def test_sums_of_powers(signal, powers):
    """Into a half-space, the face value t^ν drives the flux Γ(ν + 1)/Γ(ν + 1/2)·t^(ν − 1/2)."""
    u = half_space(signal)
    expected = 0
    for nu in map(mp.mpf, powers):
        expected += mp.gamma(nu + 1) / mp.gamma(nu + 0.5) * mp.mpf(1.5) ** (nu - 0.5)
    assert abs(u.flux(0, 1.5) - expected) <= u.flux_error(0, 1.5) < 1e-12 * expected


@pytest.mark.parametrize(
    ("profile", "function"),
    [
        ("(1 - exp(-x))^2", lambda y: (1 - mp.exp(-y)) ** 2),
        ("cosh(x)*exp(-x)", lambda y: (1 + mp.exp(-2 * y)) / 2),
        ("(1 - 2^(-x^2))^2", lambda y: (1 - 2 ** (-(y**2))) ** 2),
    ],
)
def test_a_level_inside_a_product_in_a_half_space(profile, function):
    """Against the heat kernel and its image."""
    u = solve(Problem([Layer("inf", 1, initial=profile)], left=Dirichlet(0)), certify=True)

    def weighted(y):
        return function(y) * (mp.exp(-((y - 0.5) ** 2) / 4) - mp.exp(-((y + 0.5) ** 2) / 4))

    with mp.workdps(30):
        expected = mp.quad(weighted, [0, 2, 5, 10, 25]) / mp.sqrt(4 * mp.pi)
        assert abs(u(0.5, 1) - expected) <= u.error(0.5, 1) < 1e-12


def test_the_start_of_a_table_that_is_too_long_as_a_whole():
    hours = np.arange(9000.0)
    u = half_space(Table(hours, hours, "pchip"))
    assert_bounds_hold(u, 0, 3, 3, 2 * mp.sqrt(3 / mp.pi))


def test_a_time_within_rounding_of_a_switch_is_on_it():
    u = half_space("Heaviside(t - 1/3)")
    assert not u(0, [0.1, 1 / 3, 0.33333333333333337]).any()
    assert u.error(0, 0.33333333333333337) == 0


def test_times_on_and_beside_a_row_of_a_table():
    rows = ([0, "1/3", 2], [0, 1, 1])
    step = half_space(Table(*rows, "step"), digits=30)
    times = [Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**26)]
    assert step(0, times).astype(float) == pytest.approx([0, 1], abs=1e-30)
    ramp = half_space(Table(*rows, "linear"), digits=30)
    assert abs(ramp(0, 1 / 3) - 1) < 1e-30


def test_a_delta_within_rounding_of_an_edge_is_on_it():
    layer = Layer(1 / 3, 1, initial="DiracDelta(x - 1/3)")
    u = solve(Problem([layer], left=Inflow(0), right=Inflow(0)), certify=True)
    assert u(0.1, 9) == pytest.approx(3, rel=1e-12)


def test_a_delta_just_before_the_start_does_not_act():
    problem = Problem([Layer(1, 1)], left=Inflow("DiracDelta(t + 1e-17)"), right=Inflow(0))
    assert solve(problem, certify=True)(0.1, 9) == 0
