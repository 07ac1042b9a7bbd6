"""Iterative refinement, against systems whose solutions were chosen first."""

import numpy as np
import pytest

from multdiff_sym.numeric.arithmetics import Balls, Mpmath, OutOfPrecision
from multdiff_sym.numeric.linear.iterative_refinement import refined_solution

MATRIX = np.array([[4, 1j, 0], [1, 3, -1], [2, 0, 5 + 1j]])


@pytest.mark.parametrize("ar", [Balls(200), Mpmath(200)], ids=["flint", "mpmath"])
def test_each_column_is_accurate_beside_its_own_size(ar):
    with ar.working():
        matrix = ar.binary(MATRIX) / 3
        scales = ar.binary([1.0, 1e-300, 1e300, 0.0]) ** 3
        exact = ar.binary([[1 + 0j], [2j], [-3]]) / 7 * scales
        found = refined_solution(ar, MATRIX / 3, lambda each: matrix @ each, matrix @ exact)
        assert (ar.size(found - exact) <= ar.size(scales * ar.tolerance)).all()


@pytest.mark.parametrize("rounded", [0 * MATRIX, 2 * MATRIX], ids=["singular", "far off"])
def test_steps_that_do_not_converge_are_refused(rounded):
    ar = Balls(100)
    with ar.working(), pytest.raises(OutOfPrecision):
        matrix = ar.binary(MATRIX)
        refined_solution(ar, rounded, lambda each: matrix @ each, matrix[:, :1])
