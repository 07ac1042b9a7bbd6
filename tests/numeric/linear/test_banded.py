"""Banded systems whose solutions are known."""

import numpy as np
import pytest

from multdiff_sym.numeric.linear.banded import solve_banded


def test_each_unknown_is_accurate_whatever_its_size():
    rng = np.random.default_rng(0)
    units = 10.0 ** rng.integers(-100, 100, 9)
    exact = (1 + 1j) * rng.uniform(1, 2, 9) * units
    band = np.zeros((9, 5), complex)
    known = np.zeros(9, complex)
    for row, column in np.ndindex(band.shape):
        unknown = row + column - 2
        if 0 <= unknown < 9:
            band[row, column] = rng.normal() / units[unknown]
            known[row] += band[row, column] * exact[unknown]
    assert solve_banded(band, known, units) == pytest.approx(exact, rel=1e-12, abs=0)


def test_a_singular_system_is_refused():
    band = np.array([[0, 1, 1], [1, 1, 0]], complex)
    with pytest.raises(np.linalg.LinAlgError):
        solve_banded(band, np.ones(2, complex), np.ones(2))
