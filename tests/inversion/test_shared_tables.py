"""Solutions that share their work on tables give the very bits of those that do not."""

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Table, solve
from multdiff_sym.inversion import shared_tables
from multdiff_sym.inversion.shared_tables import SharedTables
from multdiff_sym.laplace.loads import loads_of
from multdiff_sym.model.problem import in_numbers

HOURS = np.arange(301.0)
NOISE = np.random.default_rng(0).normal(size=(2, len(HOURS)))
WALL = Problem(
    [Layer(1, "D", velocity="v", decay="k", source=Table([0, 5], [0, 1], period=24))],
    left=Dirichlet(Table(HOURS, NOISE[0])),
    right=Inflow(Table(HOURS, NOISE[1], "step")),
    parameters={"D": 0.01, "v": 0, "k": 0},
)


def shared_by(problem):
    return SharedTables(loads_of(in_numbers(problem), None))


def answers(problem):
    """Calls that differ in their times, in how many there are, and in their order in time."""
    u = solve(problem)
    return [u(0.3, HOURS[1:]), u(0.3, HOURS[1:] - 0.5), u.passed(0.3, HOURS[1:]), u(0.3, 77.7)]


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"D": 0.03}, {"k": 0.1}, {"k": -0.01}, {"v": 0.02}])
def test_no_bit_changes_whichever_trial_comes_first(change):
    trials = [WALL, WALL.subs(**change)]
    fresh = [answers(trial) for trial in trials]
    for sequence in ([0, 1], [1, 0]):
        shared = shared_by(WALL)
        with shared.in_use():
            for index in sequence:
                assert all(map(np.array_equal, answers(trials[index]), fresh[index]))
        assert shared.size > 0


def test_a_second_trial_adds_nothing_and_the_memory_is_bounded(monkeypatch):
    def run(shared, diffusivity):
        with shared.in_use():
            return solve(WALL.subs(D=diffusivity))(0.3, HOURS[1:])

    roomy = shared_by(WALL)
    run(roomy, 0.01)
    needed = roomy.size
    expected = run(roomy, 0.02)
    assert roomy.size == needed

    monkeypatch.setattr(shared_tables, "_MOST_BYTES", needed // 2)
    tight = shared_by(WALL)
    run(tight, 0.01)
    assert np.array_equal(run(tight, 0.02), expected)
    assert 0 < tight.size <= needed // 2


def test_a_table_with_parameters_is_that_of_each_trial():
    left = Dirichlet(Table([0, 1, 9], [0, "a", "a"]))
    problem = Problem([Layer(1, 1)], left=left, right=Inflow(0), parameters={"a": 1})
    with shared_by(problem).in_use():
        values = [solve(problem.subs(a=a))(0, [0.5, 5]) for a in (1, 3)]
    assert np.array(values) == pytest.approx(np.array([[0.5, 1], [1.5, 3]]), abs=1e-12)
