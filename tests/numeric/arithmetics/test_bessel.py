"""The scaled Bessel functions against python-flint's, on both sides of each change of method."""

import math

import numpy as np
import pytest
from flint import acb, arb

from multdiff_sym.numeric.arithmetics import DOUBLES, Balls
from multdiff_sym.numeric.enclosures import precision

DIRECTIONS = [1, 0.8 + 0.6j, 0.28 - 0.96j, 1j, 2**-10 - 1j]
FUNCTIONS = [("i", 0), ("i", 1), ("k", 0), ("k", 1)]


def reference(kind, order, z):
    return getattr(z, f"bessel_{kind}")(order, scaled=True)


@pytest.mark.parametrize("bits", [67, 133, 400])
@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(("kind", "order"), FUNCTIONS)
def test_a_ball_is_narrow_and_right_to_its_radius(bits, direction, kind, order):
    ar = Balls(bits)
    hankel_from = ar.precision * math.log(2) / 2 + 8
    sizes = [1e-9, 4, hankel_from - 0.5, hankel_from + 0.5, 30 * hankel_from, 1e12, 1e300]
    for size in sizes:
        z = acb(complex(size * direction))
        with ar.working():
            [ball] = ar.namespace[f"scaled_bessel{kind}"](order, np.array([z]))
        with precision(4 * ar.precision + 1024):
            exact = reference(kind, order, z)
            last_bit = abs(exact) * arb(2) ** -ar.precision
            assert abs(ball.mid() - exact) < ball.rad() + last_bit
            assert ball.rad() < abs(exact) * ar.tolerance


@pytest.mark.parametrize(("kind", "order"), FUNCTIONS)
def test_doubles(kind, order):
    points = np.outer([1e-9, 1, 24.9, 25.1, 1e4, 1e12], DIRECTIONS).ravel()
    with precision(512):
        exact = [complex(reference(kind, order, acb(complex(z)))) for z in points]
    values = DOUBLES.namespace[f"scaled_bessel{kind}"](order, points)
    assert values == pytest.approx(exact, rel=1e-13, abs=0)
