"""The short cut that `Stack` takes when all layers have the same rate p(s)."""

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Layer, Problem, Trap
from multdiff_sym.laplace.body import Body
from multdiff_sym.numeric.arithmetics import DOUBLES

S = np.array([2 + 1j, -3 + 0.5j])


@pytest.mark.parametrize(
    ("second_layer", "second_rate"),
    [
        (Layer(1, 4, decay=3), S + 3),
        (Layer(1, 4, decay=5), S + 5),
        (Layer(1, 4, decay=3, traps=[Trap(2, 0, decay=0)]), S + 5),
    ],
)
def test_wavenumbers_with_one_rate_and_with_several(second_layer, second_rate):
    problem = Problem([Layer(1, 9, decay=3), second_layer], left=Dirichlet(1), right=Dirichlet(0))
    with DOUBLES.working():
        wavenumbers = Body(problem, DOUBLES).layers.wavenumbers(S)
    expected = np.column_stack([np.sqrt((S + 3) / 9), np.sqrt(second_rate / 4)])
    assert wavenumbers == pytest.approx(expected, rel=1e-15)
