"""A number is moved onto an edge only by its own rounding, never by that of a larger number."""

import mpmath as mp
import pytest
from simple_bodies import rod

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, ProblemError, Table, solve


@pytest.mark.parametrize("certify", [False, True])
def test_a_delta_before_the_start_never_acts(certify):
    u = rod(Inflow("DiracDelta(t + 0.001)"), certify=certify)
    assert u(0.5, [1, 1e13]).tolist() == [0, 0]


def test_an_early_switch_stays_where_it_is_beside_a_late_time():
    early, _ = rod(Inflow("Heaviside(t^2 - 1e-6)")).amount([0.003, 1e100])
    assert early == pytest.approx(0.002, rel=1e-12)


@pytest.mark.parametrize("certify", [False, True])
def test_a_table_that_starts_late_is_refused_however_long_it_is(certify):
    with pytest.raises(ProblemError, match="table"):
        rod(Inflow(Table([0.001, 1e14], [1, 1])), certify=certify)(0.5, 1e13)


@pytest.mark.parametrize("certify", [False, True])
def test_a_position_beside_an_interface_at_zero(certify):
    """In the steady state u is 1 + x left of a contact of resistance 1, and 2 + x right of it."""
    layers = [Layer(1, 1), Layer(1, 1)]
    faces = {"left": Dirichlet(0), "right": Dirichlet(3)}
    problem = Problem(layers, interfaces=[Interface(transfer=1)], start=-1, **faces)
    left, right = solve(problem, digits=30, certify=certify)(["-5e-16", "5e-16"], 200)
    with mp.workdps(40):
        assert abs(left - (1 - mp.mpf("5e-16"))) < 1e-29
        assert abs(right - (2 + mp.mpf("5e-16"))) < 1e-29
