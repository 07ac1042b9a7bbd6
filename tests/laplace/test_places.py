"""How a position is located in its layer: beside an edge, and far from the origin."""

from math import erfc

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, solve


@pytest.mark.parametrize("x", np.nextafter(0.5, [0, 1]))
def test_a_position_within_ulps_of_an_interface_is_on_it(x):
    """The steady u jumps from 1 to 1/2 there, and `side` must choose between the two."""
    layers = [Layer(0.5, 1), Layer(0.5, 0.1)]
    contact = Interface(partition=2)
    u = solve(Problem(layers, interfaces=[contact], left=Dirichlet(1), right=Inflow(0)))
    assert u(x, 99) == pytest.approx(1, abs=1e-12, rel=0)
    assert u(x, 99, side="right") == pytest.approx(0.5, abs=1e-12, rel=0)


def test_a_position_within_ulps_of_a_face_is_on_it():
    """As decimals, the three thicknesses add up to just under 1."""
    rod = Problem([Layer(1 / 3, 1)] * 3, left=Dirichlet(1), right=Inflow(0))
    assert abs(solve(rod, digits=20).flux(1, 1)) < 1e-20


def test_a_small_depth_far_from_the_origin_keeps_its_digits():
    u = solve(Problem([Layer("inf", 1)], left=Dirichlet(1), start=6371000))
    assert u(6371000.0001, 1e-8) == pytest.approx(erfc(0.5), abs=1e-12, rel=0)
