"""The scaled Bessel functions in balls against python-flint's own, on both sides of each change of method."""

import numpy as np
import pytest
from flint import acb, arb

from multdiff_sym.numeric.arithmetics import Balls
from multdiff_sym.numeric.enclosures import precision


@pytest.mark.parametrize("bits", [67, 133, 400])
@pytest.mark.parametrize("direction", [1, 0.8 + 0.6j, 0.28 - 0.96j, 1j, 2**-10 - 1j])
@pytest.mark.parametrize(("kind", "order"), [("i", 0), ("i", 1), ("k", 0), ("k", 1)])
def test_each_is_narrow_and_right_to_its_radius_and_the_last_working_bit(
    bits, direction, kind, order
):
    ar = Balls(bits)
    change = 0.35 * max(ar.precision - 88, ar.precision // 2) + 8
    for size in (1e-9, 3.9, 4.1, change - 0.5, change + 0.5, 30 * change, 1e12, 1e300):
        z = acb(complex(size * direction))
        with ar.working():
            (got,) = ar.namespace[f"scaled_bessel{kind}"](order, np.array([z]))
        with precision(4 * ar.precision + 1024):
            want = getattr(z, f"bessel_{kind}")(order, scaled=True)
            assert abs(got.mid() - want) < got.rad() + abs(want) * arb(2) ** -ar.precision
            assert got.rad() < abs(want) * ar.tolerance
