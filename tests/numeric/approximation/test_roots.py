"""Bracketed roots of equations whose roots are known."""

import numpy as np
import pytest
from flint import arb

from multdiff_sym import AccuracyError
from multdiff_sym.numeric.approximation.roots import bracketed_roots
from multdiff_sym.numeric.arithmetics import DOUBLES, Balls


@pytest.mark.parametrize("ar", [DOUBLES, Balls(200), Balls(3400)])
def test_roots_of_any_size_have_full_relative_accuracy(ar):
    cubes = np.array([1e-200, 1e-12, 2.0, 8.0, 999.0])

    def residual(arithmetic, x, which):
        return x * x * x - arithmetic.binary(cubes[which])

    with ar.working():
        roots = bracketed_roots(ar, residual, np.zeros(5), np.full(5, 10.0))
        errors = roots * roots * roots / ar.binary(cubes) - 1
        assert np.all(ar.size(errors) < 8 * ar.tolerance)


def test_a_root_that_doubles_misplace_is_still_polished():
    def residual(arithmetic, x, which):
        return (x + 2.0**40) - 2.0**40 - arithmetic.reals(0.1)

    ar = Balls(200)
    with ar.working():
        [root] = bracketed_roots(ar, residual, [0.0], [1.0])
        assert abs(root - arb(1) / 10) < 1e-55


def test_roots_on_the_ends_and_at_a_jump():
    jumps = np.array([0.0, 1.0, 0.3])

    def residual(arithmetic, x, which):
        return np.sign(x - jumps[which])

    roots = bracketed_roots(DOUBLES, residual, np.zeros(3), np.ones(3))
    assert roots == pytest.approx(jumps, abs=2e-16)


def test_an_equation_without_a_value_is_refused():
    with pytest.raises(AccuracyError, match="no finite value"):
        bracketed_roots(DOUBLES, lambda arithmetic, x, which: np.log(x), [-1.0], [2.0])
