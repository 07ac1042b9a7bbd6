"""Traps, against a matrix exponential and against the limit of no dispersion."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.special import i0

from multdiff_sym import Dirichlet, Layer, Problem, Trap, solve


def test_one_mode_of_a_slab_with_two_traps():
    """The amplitudes of sin(πx) in u and in each trap obey three linear equations."""
    layer = Layer(1, 0.3, initial="sin(pi*x)", traps=[Trap(2, 0.5), Trap(0.7, 0)])
    u = solve(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)))
    rates = np.array(
        [
            [-0.3 * np.pi**2 - 2 - 0.7, 0.5, 0],
            [2, -0.5, 0],
            [0.7, 0, 0],
        ]
    )
    t = 1.5
    free, *held = expm(t * rates) @ [1, 0, 0]
    assert u(0.5, t) == pytest.approx(free, abs=1e-12)
    assert u.trapped(0.5, t) == pytest.approx(sum(held), abs=1e-12)


def goldstein(a, b):
    """Goldstein's function J(a, b) = 1 − ∫ exp(−z − b)·I₀(2√(zb)) dz, from 0 to a."""
    integral, _ = quad(lambda z: np.exp(-z - b) * i0(2 * np.sqrt(z * b)), 0, a)
    return 1 - integral


@pytest.mark.parametrize("t", [1.5, 4])
def test_mobile_and_immobile_water_tend_to_goldsteins_function(t):
    """Without dispersion, u = J(capture·x/v, release·(t − x/v)).

    The Péclet number of 1e6 changes that by about 1e-6.
    """
    layer = Layer("inf", 1e-6, velocity=1, traps=[Trap(capture=3, release=2)])
    u = solve(Problem([layer], left=Dirichlet(1)))
    assert u(1, t) == pytest.approx(goldstein(3, 2 * (t - 1)), abs=5e-6)
