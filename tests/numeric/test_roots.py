import numpy as np
import pytest
from flint import arb

from multdiff_sym import AccuracyError
from multdiff_sym.numeric.approximation.roots import bracketed_roots
from multdiff_sym.numeric.arithmetics.balls import Balls
from multdiff_sym.numeric.arithmetics.doubles import DOUBLES


@pytest.mark.parametrize("ar", [DOUBLES, Balls(200), Balls(3400)])
def test_roots_of_any_size_have_full_relative_accuracy(ar):
    cubes = np.array([1e-200, 1e-12, 2.0, 8.0, 999.0])
    with ar.working():
        roots = bracketed_roots(
            ar, lambda a, x, k: x * x * x - a.binary(cubes[k]), np.zeros(5), np.full(5, 10.0)
        )
        assert np.all(ar.size(roots * roots * roots / ar.binary(cubes) - 1) < 8 * ar.tolerance)


def test_a_root_that_doubles_misplace_is_still_polished():
    ar = Balls(200)
    with ar.working():
        (root,) = bracketed_roots(
            ar, lambda a, x, k: (x + 2.0**40) - 2.0**40 - a.reals(0.1), [0.0], [1.0]
        )
        assert abs(root - arb(1) / 10) < 1e-55


def test_roots_on_the_ends_and_at_a_jump():
    shifts = np.array([0.0, 1.0, 0.3])
    roots = bracketed_roots(
        DOUBLES, lambda a, x, k: np.sign(x - shifts[k]), np.zeros(3), np.ones(3)
    )
    assert roots == pytest.approx(shifts, abs=2e-16)


def test_an_equation_without_a_value_is_refused():
    with pytest.raises(AccuracyError, match="no finite value"):
        bracketed_roots(DOUBLES, lambda a, x, k: np.log(x), [-1.0], [2.0])
