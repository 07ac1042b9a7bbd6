"""Signals whose terms cancel keep their digits, and the body stays in doubles."""

import mpmath as mp
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve
from multdiff_sym.numeric.arithmetics import DOUBLES

STEPS = {
    "(1 + erf((t - 5)/0.2))/2": lambda: mp.erfc(20) / 2,
    "(1 + tanh((t - 5)/0.2))/2": lambda: 1 / (1 + mp.exp(40)),
    "1 - erfc((5 - t)/0.5)/2 - erfc((t - 5)/0.5)/2 + erfc((5 - t)/0.4)": lambda: mp.erfc(10),
    "1 + (t - 1e4)/sqrt(1 + (t - 1e4)^2)": lambda: 1 - 9999 / mp.sqrt(1 + 9999**2),
}


@pytest.mark.parametrize("formula", STEPS)
def test_long_before_a_smooth_step(formula, arithmetics):
    u = solve(Problem([Layer(1, 1)], left=Dirichlet(formula), right=Inflow(0)))
    with mp.workdps(40):
        assert abs(u(0, 1) / STEPS[formula]() - 1) < 1e-11
    assert arithmetics == {DOUBLES}
