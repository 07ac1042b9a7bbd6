"""The check of a rewritten formula sees a difference that is confined to one end of its range."""

import pytest
import sympy as sp
from flint import fmpq

from multdiff_sym.numeric.expressions.agreement import agrees

t = sp.Symbol("t")


@pytest.mark.parametrize("middle", [1, 999])
def test_a_steep_step_is_not_a_constant(middle):
    logistic = 1 / (1 + sp.exp(-4000 * (t - middle)))
    ranges = {t: (fmpq(0), fmpq(1000))}
    assert not agrees(logistic, sp.S.One, ranges)
    assert not agrees(logistic - 2, sp.Integer(-2), ranges)
    assert not agrees(sp.tanh(4000 * (t - middle)), sp.S.NegativeOne, ranges)
    assert agrees(logistic, (1 + sp.tanh(2000 * (t - middle))) / 2, ranges)
