"""Floats and arrays of floats bypass SymPy, and must give what the route through SymPy gives."""

import numpy as np
import pytest

from multdiff_sym import ProblemError
from multdiff_sym.model.formula import t
from multdiff_sym.model.functions import function
from multdiff_sym.model.numbers import number, numbers


@pytest.mark.parametrize("value", [0.0, 0.1, -1 / 3, 1e-300, 1e300, 7, 10**15 - 1, 2**53 + 1])
def test_a_number_equals_its_text(value):
    expected = number(repr(value), "value")
    assert number(value, "value") == expected
    assert function(value, "value", (t,)) == expected
    assert numbers(np.array([value]), "value").tolist() == [expected]


@pytest.mark.parametrize("value", [1e-301, -1e301, np.inf, np.nan])
def test_a_number_out_of_range_is_refused_on_every_route(value):
    for given in (value, repr(value), np.array([1, value])):
        with pytest.raises(ProblemError):
            numbers(given, "value")
