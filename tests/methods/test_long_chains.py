"""The last members of a long chain, which rise as a high power of t."""

import mpmath
import numpy as np
import pytest

from multdiff_sym import Inflow, Layer, Problem, Reaction, solve
from multdiff_sym.network.transfer.network_answers import NetworkAnswers

NAMES = [f"N{step}" for step in range(16)]


@pytest.mark.slow
def test_they_keep_their_own_digits_without_leaving_doubles(monkeypatch):
    solve_mesh = NetworkAnswers.__call__

    def only_in_doubles(self, s):
        assert self.ar.is_double
        return solve_mesh(self, s)

    monkeypatch.setattr(NetworkAnswers, "__call__", only_in_doubles)
    layer = Layer(1, 1, initial={NAMES[0]: 1}, decay={NAMES[-1]: 1})
    reactions = [Reaction(NAMES[step], NAMES[step + 1], 1) for step in range(len(NAMES) - 1)]
    u = solve(Problem([layer], species=NAMES, reactions=reactions, left=Inflow(0), right=Inflow(0)))
    times = np.array([2.0**-10, 1, 5])
    for step, name in enumerate(NAMES):
        with mpmath.workdps(30):  # equal rates give Poisson's distribution
            exact = [mpmath.mpf(t) ** step * mpmath.exp(-t) / mpmath.factorial(step) for t in times]
        exact = np.array(exact, float)
        errors = u[name].error(0.3, times)
        assert (abs(u[name](0.3, times) - exact) <= errors).all()
        assert errors[0] <= 1e-12 * max(exact[0], step == 0)
