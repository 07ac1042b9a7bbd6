"""The check of a rewritten formula sees a difference in a small part of its range."""

import pytest
import sympy as sp
from flint import fmpq

from multdiff_sym.numeric.expressions.agreement import agrees
from multdiff_sym.numeric.expressions.switches import FAR

t = sp.Symbol("t")


@pytest.mark.parametrize("middle", [1, 999])
def test_a_steep_step_is_not_a_constant(middle):
    logistic = 1 / (1 + sp.exp(-4000 * (t - middle)))
    ranges = {t: (fmpq(0), fmpq(1000))}
    assert not agrees(logistic, sp.S.One, ranges)
    assert not agrees(logistic - 2, sp.Integer(-2), ranges)
    assert not agrees(sp.tanh(4000 * (t - middle)), sp.S.NegativeOne, ranges)
    assert agrees(logistic, (1 + sp.tanh(2000 * (t - middle))) / 2, ranges)


@pytest.mark.parametrize("end", [fmpq(1), FAR])
@pytest.mark.parametrize("around", [lambda f: sp.cos(t) * f, lambda f: sp.exp(f - t), sp.sqrt])
def test_a_narrow_pulse_inside_a_product_or_a_call(around, end):
    pulse = sp.exp(-(10**8) * (t - sp.Rational(1, 5)) ** 2)
    respelled = sp.exp(-((10**4 * t - 2000) ** 2))
    ranges = {t: (fmpq(0), end)}
    assert not agrees(around(2 + t + pulse), around(2 + t), ranges)
    assert agrees(around(2 + t + pulse), around(2 + t + respelled), ranges)


def test_a_sum_inside_an_integral_is_not_evaluated():
    position, time = sp.symbols("position time", positive=True)
    integral = sp.Integral(sp.tanh(time) - 1, (time, 0, sp.oo))
    assert agrees((position + 1) * integral, position * integral + integral)
    assert not agrees((position + 2) * integral, position * integral + integral)
