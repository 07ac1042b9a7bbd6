"""The enclosing hyperbola against transforms whose inverses are known."""

import math

import mpmath
import numpy as np
import pytest
from scipy.special import erfc, erfcx

from multdiff_sym import AccuracyError
from multdiff_sym.inversion import rules
from multdiff_sym.inversion.enclosing_rule import enclosing_hyperbola
from multdiff_sym.network.modes.mode_region import Region
from multdiff_sym.numeric.arithmetics import DOUBLES

TIMES = np.array([0.25, 0.5, 1])


def contour_for(region):
    return enclosing_hyperbola(DOUBLES, region, 4, 1, rules.LARGEST_APEX)


def assert_inverts(contour, transform, exact, roundings=8):
    """The error is within so many roundings of the terms, whose sizes the estimate adds up."""
    found = (contour.weights_at(TIMES) @ transform).real
    sizes = contour.sizes_at(DOUBLES, TIMES) @ np.abs(transform)
    assert (np.abs(found - exact) <= roundings * DOUBLES.tolerance * sizes).all()


@pytest.mark.parametrize("length", [1, 3, 8, 20])
def test_a_chain_of_equal_rates(length):
    contour = contour_for(Region(length))
    for rate in np.geomspace(0.1, 1e4, 16):
        with mpmath.workdps(30):
            transform = [(rate / (mpmath.mpc(s) + rate)) ** length / s for s in contour.nodes]
            exact = [mpmath.gammainc(length, 0, rate * t, regularized=True) for t in TIMES]
        assert_inverts(contour, np.array(transform, complex), np.array(exact, float))


def test_a_short_chain_costs_few_more_nodes():
    plain = rules.hyperbola(DOUBLES, 4, 1, rules.LARGEST_APEX)
    assert len(contour_for(Region(3)).z) <= 1.25 * len(plain.z)


@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("rate", [0.3, 3, 30, 300, 1e12])
def test_the_modes_of_a_cycle(count, rate):
    contour = contour_for(Region(count - 1, height=rate, slope=count / math.pi))
    modes = rate * np.expm1(2j * np.pi * np.arange(count) / count)
    transform = (1 / (contour.nodes[:, None] - modes)).mean(axis=1)
    assert_inverts(contour, transform, np.exp(TIMES[:, None] * modes).mean(axis=1).real)
    assert len(contour.z) < 50 * count + 350


@pytest.mark.parametrize("speedup", [1, 3, 1e9])
def test_a_sharp_front_early_and_late(speedup):
    # Ogata and Banks' solution at x = 1/2, where the Péclet number is 500.
    v, D = speedup, 1e-3 * speedup
    contour = contour_for(Region(0, focus=v * v / (4 * D), overall_slope=math.sqrt(500)))
    s = contour.nodes
    ahead, image = ((0.5 + sign * v * TIMES) / np.sqrt(4 * D * TIMES) for sign in (-1, 1))
    exact = (erfc(ahead) + np.exp(-(ahead**2)) * erfcx(image)) / 2
    assert_inverts(contour, np.exp(-s / (v + np.sqrt(v * v + 4 * D * s))) / s, exact)
    assert len(s) < 3000


def test_a_contour_with_too_many_nodes_is_refused():
    with pytest.raises(AccuracyError, match="earlier time"):
        contour_for(Region(1, focus=1e12))
