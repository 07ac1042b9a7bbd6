"""Stirred layers, against Crank's series and against matrix exponentials."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Trap, solve

ALPHA = 2  # the volume of a bath over that of the solid in it


def roots_of(equation, first):
    """The roots of an equation that has one in each [first + nπ, first + nπ + π/2]."""
    starts = first + np.pi * np.arange(29)
    return np.array([brentq(equation, start, start + np.pi / 2, xtol=1e-15) for start in starts])


def assert_uptake_is_the_series(u, volume, roots, weights):
    """The solid is the first layer, and has this volume. The bath starts at u = 1."""
    t = 0.05
    final_mean = ALPHA / (1 + ALPHA)
    mean = final_mean * (1 - ALPHA * (1 + ALPHA) * weights @ np.exp(-(roots**2) * t))
    assert u.amount_by_layer(t)[0] == pytest.approx(mean * volume, rel=1e-11)
    assert u(1.1, t) == pytest.approx(1 - mean / ALPHA, abs=1e-12)
    assert u.steady_state(0.5) == pytest.approx(final_mean, abs=1e-12)


def test_a_sheet_takes_up_from_a_limited_bath():
    """Crank, The Mathematics of Diffusion (1975), eq. (4.37)."""
    layers = [Layer(1, 1), Layer(2, "inf", initial=1)]
    u = solve(Problem(layers, left=Inflow(0), right=Inflow(0)))
    roots = roots_of(lambda q: np.sin(q) + ALPHA * q * np.cos(q), first=np.pi / 2)
    weights = 2 / (1 + ALPHA + (ALPHA * roots) ** 2)
    assert_uptake_is_the_series(u, 1, roots, weights)


def test_a_sphere_takes_up_from_a_limited_bath():
    """Crank, The Mathematics of Diffusion (1975), eq. (6.30)."""
    layers = [Layer(1, 1), Layer("3^(1/3) - 1", "inf", initial=1)]
    u = solve(Problem(layers, geometry="sphere", right=Inflow(0)))
    roots = roots_of(lambda q: np.sin(q) * (3 + ALPHA * q**2) - 3 * q * np.cos(q), first=np.pi)
    weights = 6 / (9 + 9 * ALPHA + (ALPHA * roots) ** 2)
    assert_uptake_is_the_series(u, 4 * np.pi / 3, roots, weights)


def test_stirred_layers_with_a_trap_are_three_ordinary_differential_equations():
    trap = Trap(capture=3, release=0.5, initial=4, decay=0.1)
    layers = [
        Layer(2, "inf", capacity=1.5, initial="x", traps=[trap], decay=0.2),
        Layer(1, "inf", initial=5),
    ]
    contact = Interface(partition=2, transfer=0.6)
    u = solve(Problem(layers, interfaces=[contact], left=Inflow(0), right=Convective(0.25, 0)))

    # The unknowns are u in the first layer, w in its trap, and u in the second layer. The first
    # layer holds 3 at u = 1, and starts from the mean of its profile.
    rates = np.array(
        [
            [-0.2 - 3 - 0.6 / 3, 0.5, 2 * 0.6 / 3],
            [3, -0.5 - 0.1, 0],
            [0.6, 0, -2 * 0.6 - 0.25],
        ]
    )
    t = 0.7
    first, held, second = expm(t * rates) @ [1, 4, 5]
    crossing = 0.6 * (first - 2 * second)
    assert u([0, 1.3, 2.5], t) == pytest.approx([first, first, second], abs=5e-12)
    assert u.trapped([1, 2.5], t) == pytest.approx([held, 0], abs=5e-12)
    assert u.flux([0.5, 2], t) == pytest.approx([crossing / 4, crossing], abs=1e-10)
    assert u.amount(t) == pytest.approx(3 * (first + held) + second, rel=1e-12)
    assert u.gradient(1, t) == 0

    assert u(0.3, 0) == pytest.approx(1)
    assert u.trapped(0.3, 0) == pytest.approx(4)
    assert u.amount(0) == pytest.approx(20)


def test_stirred_layers_in_perfect_contact_mix_at_once():
    """The core holds 3π, and the whole body holds 7π at u = 1."""
    layers = [Layer(1, "inf", initial=3), Layer(1, "inf", capacity=2)]
    u = solve(Problem(layers, geometry="cylinder", right=Inflow(0)))
    assert u([0, 1.5], 1e-9) == pytest.approx(3 / 7, abs=1e-12)


def test_a_stirred_body_has_the_value_of_its_face_whatever_flows_through():
    u = solve(Problem([Layer(1, "inf", initial=2)], left=Inflow(1), right=Dirichlet(0)))
    assert abs(u(0.5, 1e9)) <= u.error(0.5, 1e9) < 1e-290
    assert u.flux(0.5, 1e9) == pytest.approx(1, abs=1e-10)
