"""The integrals of pieces against exponentials, and geometric sums, against direct evaluation."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from multdiff_sym.forcing.periodic_sums import geometric_sums, phases_in_period
from multdiff_sym.forcing.pieces import exact_pieces
from multdiff_sym.forcing.piecewise import as_pieces
from multdiff_sym.model.formula import t
from multdiff_sym.numeric.arithmetics import DOUBLES


def points(*values):
    return DOUBLES.line.points(np.array(values, dtype=float))


@pytest.mark.parametrize("s", [0, -1e-6, -0.5 + 2j, -30 + 10j])
def test_moments_against_quadrature(s):
    """Small s take the Taylor series, and large ones the integration by parts."""
    formula = t**3 * sp.cos(2 * t) + sp.Abs(t - 1)
    function = sp.lambdify(t, formula, "mpmath")
    integral = mp.quad(lambda y: mp.exp(s * (1.75 - y)) * function(y), [0.25, 1, 1.5, 1.75])
    expected = complex(integral + 3 * mp.exp(s * 0.25))
    with DOUBLES.working():
        delta = 3 * sp.DiracDelta(t - sp.Rational(3, 2))
        channels = as_pieces(DOUBLES, formula + delta, t, *points(0, 2))
        rates = np.array([s], dtype=complex)
        found = sum(each.moments(points(0.25), points(1.75), rates) for each in channels)
    assert found.item() == pytest.approx(expected, rel=1e-13)


def test_intervals_of_one_piece_each_give_what_they_do_beside_a_longer_one():
    """Alone they are added to the result as a slice, and otherwise by a general reduction."""
    edges = points(0, 1, 2, 3, 4, 5)
    coefficients = np.random.default_rng(0).normal(size=(5, 4))
    s = np.array([-0.1, -3 + 4j, -50])
    with DOUBLES.working():
        pieces = exact_pieces(DOUBLES, edges, coefficients)
        alone = pieces.moments(points(0, 1, 2), points(1, 2, 3), s)
        beside = pieces.moments(points(0, 1, 2, 3), points(1, 2, 3, 5), s)
    assert alone == pytest.approx(beside[:3], rel=1e-14)


def test_a_multiple_of_the_period_is_the_end_of_a_period():
    [period] = points(2)
    phases, elapsed = phases_in_period(DOUBLES, points(0.5, 2, 4, 4.5), period)
    assert DOUBLES.line.floats(phases).tolist() == [0.5, 2, 2, 0.5]
    assert DOUBLES.line.floats(elapsed).tolist() == [0, 0, 2, 4]


def test_geometric_sums():
    [period] = points(2)
    s = np.array([0, -0.3 + 1j])
    with DOUBLES.working():
        sums = geometric_sums(DOUBLES, s, points(0, 6), period)
    assert sums[:, 0].tolist() == [0, 0]
    assert sums[:, 1] == pytest.approx(1 + np.exp(2 * s) + np.exp(4 * s), rel=1e-14)
