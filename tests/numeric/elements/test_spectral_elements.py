"""Spectral elements, against polynomials and the exponentials that solve u″ = q²·u."""

import numpy as np
import pytest

from multdiff_sym.numeric.arithmetics import DOUBLES, Balls
from multdiff_sym.numeric.elements.condensation import Condensed
from multdiff_sym.numeric.elements.interior import ElementSolution, Interpolation
from multdiff_sym.numeric.elements.lobatto import lobatto_rule, widest_exponent
from multdiff_sym.numeric.elements.stiffness import Elements
from multdiff_sym.numeric.elements.subdivision import TooManyCuts, Waves, cuts_for_waves

DEGREE = 24
E_FOLDS = 36.0


@pytest.fixture
def rule():
    return lobatto_rule(DOUBLES, DEGREE)


def condensed(rule, q, core_power=0):
    """One element of width 1, in one case."""
    areas = (rule.nodes**core_power)[None, None]
    elements = Elements(rule, np.ones(1), areas, 0 * areas, core_power)
    absorbing = complex(q) ** 2 * areas[None, None]
    return Condensed(elements, absorbing, None, [np.array([0])])


def solution(element, inner, outer):
    ends = np.array([inner, outer], complex).reshape(1, 1, 2, 1)
    return ElementSolution(element, ends, np.zeros((1, 1, 1), complex), DOUBLES.bits)


def test_the_rule_is_exact_for_polynomials_in_balls():
    ar = Balls(100)
    with ar.working():
        rule = lobatto_rule(ar, 8)
        nodes = rule.nodes
        assert abs(rule.weights @ nodes**15 * 16 - 1) < 1e-28
        assert max(abs(rule.apply(rule.derivative, nodes**8) - 8 * nodes**7)) < 1e-28
        assert max(abs(rule.apply(rule.integral, nodes**8) - nodes**9 / 9)) < 1e-28


def test_interpolation_keeps_the_order_of_the_sites(rule):
    shares = np.array([0.3, rule.nodes[5], 1, 0.9])
    interpolation = Interpolation(rule, np.array([7, 2, 7, 2]), shares)
    values = np.stack([np.sin(rule.nodes), np.exp(rule.nodes)])[None, :, None]
    exact = np.where([True, False, True, False], np.exp(shares), np.sin(shares))
    assert interpolation.elements.tolist() == [2, 7]
    assert interpolation(values)[0, 0] == pytest.approx(exact, abs=1e-14)


def test_the_widest_exponent_is_just_resolved(rule):
    z = widest_exponent(DEGREE, 20.0)
    assert np.exp(-23) < rule.tail(np.exp(1j * z * rule.nodes)) < np.exp(-20)


@pytest.mark.parametrize("q", [1e-8, 1, 2 + 6j])
def test_the_end_flows_keep_their_relative_accuracy(rule, q):
    element = condensed(rule, q)
    assert element.outflows[1, 0, 0, 0, 0] == pytest.approx(q / np.sinh(q), rel=1e-12, abs=0)
    assert element.uptakes[0, 0, 0, 0] == pytest.approx(q * np.tanh(q / 2), rel=1e-13, abs=0)


def test_the_core_of_a_sphere(rule):
    values = solution(condensed(rule, 3, core_power=2), 0, 1).values[0, 0, 0]
    exact = np.sinc(3j * rule.nodes / np.pi) * 3 / np.sinh(3)
    assert values == pytest.approx(exact, abs=1e-14)


@pytest.mark.parametrize("q", [0.1, 3, 2 + 6j, 10, 20, 30, 100])
def test_the_size_covers_rounding_and_truncation(rule, q):
    found = solution(condensed(rule, q), 0, 1)
    error = abs(found.values[0, 0, 0] - np.sinh(q * rule.nodes) / np.sinh(q)).max()
    # The inversion multiplies each size by a safety factor of 8.
    assert error <= 8 * DOUBLES.tolerance * found.sizes.item()


def cuts_in_one_cell(exponent, fading, is_source, most=1000):
    waves = Waves(np.array([[exponent]]), np.array([[fading]]))
    return cuts_for_waves(waves, np.array([is_source]), DEGREE, E_FOLDS, most).share


@pytest.mark.parametrize("exponent", [1e3, 1e12])
def test_a_fading_wave_needs_few_cuts_and_only_near_its_source(exponent):
    shares = cuts_in_one_cell(exponent, exponent, [True, True])
    assert len(shares) <= 12
    assert E_FOLDS <= shares.max() * exponent <= 3 * E_FOLDS
    assert shares.min() == -shares.max()


def test_a_wave_that_does_not_fade_needs_cuts_throughout():
    cuts = np.sort([0, *(cuts_in_one_cell(100.0, 0.0, [True, True]) % 1), 1])
    assert 100 * np.diff(cuts).max() == pytest.approx(widest_exponent(DEGREE, E_FOLDS))
    with pytest.raises(TooManyCuts):
        cuts_in_one_cell(100.0, 0.0, [True, True], most=5)
