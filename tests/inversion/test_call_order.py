"""A call gives the same bits on a fresh solution, after other calls, and in any order."""

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Table, solve
from multdiff_sym.inversion import past, rules

X = [0.2, 0.7]
# Single times, a few, and so many that a table's checkpoints are not used.
TIMES = [3.3, 2400.5, 0.004, [17.25, 1100.7], 1030.0, np.linspace(1.1, 290, 200), 2499.0]


def noise(rows, **options):
    values = np.random.default_rng(0).normal(size=rows)
    return Table(np.arange(rows, dtype=float), values, **options)


def wall(inlet, **options):
    layers = [Layer(0.5, 1, **options), Layer(0.5, 0.1, **options)]
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def answer(u, t):
    """Values and error estimates, as numbers that compare exactly."""
    column = np.reshape(t, (-1, 1))
    return [u(X, column).tolist(), u.error(X, column).tolist(), u.passed(X, column).tolist()]


def assert_order_does_not_matter(problem, times, **options):
    fresh = []
    for t in times:
        rules.hyperbola.cache_clear()
        fresh.append(answer(solve(problem, **options), t))
    forwards = solve(problem, **options)
    assert [answer(forwards, t) for t in times] == fresh
    backwards = solve(problem, **options)
    assert [answer(backwards, t) for t in reversed(times)] == fresh[::-1]


PROBLEMS = {
    "constant": wall(1),
    "wave": wall("sin(t)"),
    "table": wall(noise(2500)),
    "periodic table": wall(noise(12, period=12, interpolation="pchip")),
    "table with a flow": wall(Table([0, 2, 1000, 2500], [0, 1, 3, 2]), velocity=-0.1),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
def test_in_doubles(name):
    assert_order_does_not_matter(PROBLEMS[name], TIMES)


@pytest.mark.slow
def test_with_checkpoints_several_rows_apart(monkeypatch):
    monkeypatch.setattr(past, "NUMBERS_PER_CACHE", 200_000)
    assert_order_does_not_matter(PROBLEMS["table"], [2400.5, 3.3, 1030.0])


@pytest.mark.slow
def test_with_digits():
    assert_order_does_not_matter(wall(noise(8)), [6.5, 1.25], digits=16)
