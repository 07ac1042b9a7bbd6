"""A steady state is refused where a signal does not settle, or a sealed body fills for ever."""

import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, solve


def rod_with_a_sealed_end(left):
    return solve(Problem([Layer(1, 1, initial=1)], left=left, right=Inflow(0)))


@pytest.mark.parametrize(
    "left",
    [
        Inflow(1e-30),
        Inflow("1/(1 + t)"),
        Dirichlet("sin(t)"),
        Dirichlet("t"),
        Dirichlet("Mod(t, 1)"),
    ],
    ids=str,
)
def test_where_there_is_no_steady_state(left):
    with pytest.raises(ProblemError, match="no steady state"):
        rod_with_a_sealed_end(left).steady_state(0.5)


def test_however_small_an_inflow_is_it_never_balances():
    with pytest.raises(ProblemError, match="never balance"):
        rod_with_a_sealed_end(Inflow(1e-100)).steady_state(0.5)
