"""An enclosure holds the function's values on its box, and is NaN across a branch cut."""

import mpmath
import pytest
from flint import acb, arb

from multdiff_sym.numeric.enclosures import ENCLOSURES, interval, precision

MEROMORPHIC = "exp tan cot sec csc sinc sinh cosh tanh coth sech csch erf erfc erfi gamma"


@pytest.mark.parametrize("name", MEROMORPHIC.split())
def test_a_function_without_a_cut_is_real_on_the_real_line(name):
    with precision(128):
        for x in (-2.5, 0.3, 7):
            value = ENCLOSURES.namespace[name](acb(x))
            assert value.overlaps(acb(getattr(arb(x), name)()))
            assert value.imag.is_zero()
            assert value.rel_accuracy_bits() > 100


@pytest.mark.parametrize("name", ["sin", "cos", "asinh", "Ei", "Si", "Ci", "airyai", "LambertW"])
@pytest.mark.parametrize("radius", [1e-8, 0.2])
def test_the_values_at_the_corners_of_a_box_are_enclosed(name, radius):
    function = getattr(mpmath, name.lower())
    with precision(128):
        enclosure = ENCLOSURES.namespace[name](acb(arb(1.5, radius), arb(0, radius)))
    for corner in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j):
        value = function(1.5 + 0.999 * radius * corner)
        assert enclosure.contains(acb(complex(value)))


@pytest.mark.parametrize(
    ("name", "box"),
    [
        ("log", interval(-2, -1)),
        ("sqrt", interval(0, 1)),
        ("asin", interval(2, 3)),
        ("acosh", interval(0.2, 0.5)),
        ("atan", acb(0, 2)),
        ("Ci", interval(-2, -1)),
    ],
)
def test_a_box_on_a_branch_cut_has_no_enclosure(name, box):
    assert not ENCLOSURES.namespace[name](box).is_finite()
