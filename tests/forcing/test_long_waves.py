"""Waves of many periods, of which only the envelope is fitted."""

import math

import mpmath as mp
import pytest
from simple_bodies import jointed_rod

from multdiff_sym import Dirichlet, Inflow
from multdiff_sym.forcing import long_waves


@pytest.mark.slow
@pytest.mark.parametrize("digits", [None, 25])
def test_a_slow_envelope_on_a_hundred_thousand_periods(digits):
    u = jointed_rod(Inflow("sin(t)/t + cos(t)/sqrt(t)"), digits=digits)
    with mp.workdps(40):
        expected = mp.si(600000) + mp.sqrt(2 * mp.pi) * mp.fresnelc(mp.sqrt(1200000 / mp.pi))
        assert abs(u.amount(600000) - expected) < 10.0 ** -(digits or 12)


@pytest.mark.slow
def test_the_envelope_alone_gives_what_the_whole_product_does(monkeypatch):
    face = Dirichlet("cos(40*t + 1)/(2 + t)")
    times = [0.3, 5, 10]
    by_envelope = jointed_rod(face)(0.1, times)
    monkeypatch.setattr(long_waves, "_FIRST_RADIANS", math.inf)
    assert jointed_rod(face)(0.1, times) == pytest.approx(by_envelope, abs=1e-12, rel=0)
