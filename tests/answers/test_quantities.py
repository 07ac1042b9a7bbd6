"""Arguments broadcast, and scattered pairs give what a grid gives."""

import numpy as np
import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Interface, Layer, Problem, solve
from multdiff_sym.answers.broadcasting import distinct
from multdiff_sym.answers.tabulation import tabulate

PROBLEM = Problem(
    [Layer(0.5, 1), Layer(0.5, 0.1)],
    interfaces=[Interface(2, 3)],
    left=Dirichlet(1),
    right=Dirichlet(0),
)


def test_scattered_pairs_in_batches_agree_with_the_diagonal_of_a_grid():
    random = np.random.default_rng(0)
    x = random.random(300)
    t = random.random(300)
    u = solve(PROBLEM)
    assert u.passed(x, t) == pytest.approx(u.passed(x, t[:, None]).diagonal(), abs=1e-12)


def test_exact_numbers_that_round_alike_keep_the_order_in_which_they_are_given():
    close = [sp.pi + sp.Rational(k, 10**40) for k in range(8)]
    values, indices = distinct([*close, sp.E, close[0]], "x", None)
    assert values.tolist() == [sp.E, *close]
    assert indices.tolist() == [*range(1, 9), 0, 1]


def test_a_table_has_a_row_for_each_side_of_an_interface():
    u = solve(PROBLEM)
    table = tabulate(u, [2, 1], positions=[0.75, 0.5], quantities=["flux"])
    assert list(table) == ["t", "layer", "x", "flux", "flux_error", "u", "u_error"]
    assert table["t"].tolist() == [1, 1, 1, 2, 2, 2]
    assert table["layer"].tolist() == [1, 2, 2] * 2
    assert table["x"].tolist() == [0.5, 0.5, 0.75] * 2
    assert table["u"][:2] == pytest.approx([u(0.5, 1, "left"), u(0.5, 1, "right")], abs=1e-12)
