"""Initial profiles against the heat kernel and Fourier series, and the answer at t = 0."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import special
from simple_bodies import sealed_rod

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, Table, solve


@pytest.mark.parametrize("t", [1e-16, 1e-9, 1e-4])
def test_sharp_features_at_early_times(t):
    depths = np.array([-3, 0, 1]) * math.sqrt(t)
    x = [f"0.3 + {depth!r}" for depth in depths.tolist()]
    front = special.erfc(-depths / math.sqrt(4 * t)) / 2
    kernel = np.exp(-(depths**2) / (4 * t)) / math.sqrt(4 * math.pi * t)

    box = sealed_rod(initial="Piecewise((1, 0.3 < x < 0.6), (0, True))")
    assert box(x, t) == pytest.approx(front, abs=1e-12, rel=0)
    assert box.flux(x, t) == pytest.approx(-kernel, rel=1e-10)

    delta = sealed_rod(initial="DiracDelta(x - 0.3)")
    assert delta(x, t) == pytest.approx(kernel, rel=1e-11)

    gaussian = sealed_rod(initial="exp(-(x - 0.3)^2/1e-10)")
    spread = 1e-10 + 4 * t
    widened = np.exp(-(depths**2) / spread) * math.sqrt(1e-10 / spread)
    assert gaussian(x, t) == pytest.approx(widened, abs=1e-12, rel=0)


def fourier_series(profile, x, t):
    """u in a sealed rod. Eight modes are enough from t = 1/8 on."""

    def mode(n):
        integral = mp.quad(lambda y: profile(y) * mp.cospi(n * y), [0, 0.5, 0.9, 1])
        coefficient = 2 * integral if n > 0 else integral
        return coefficient * mp.cospi(n * x) * mp.exp(-((n * mp.pi) ** 2) * t)

    return sum(mode(n) for n in range(8))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("initial", "profile"),
    [
        ("sqrt(x)", mp.sqrt),
        ("log(x)", mp.log),
        ("x^12", lambda x: x**12),
        ("1/(1.01 - x)", lambda x: 1 / (mp.mpf("1.01") - x)),
        (Table([-1, 0.5, 2], [0, 3, 0]), lambda x: 3 - 2 * abs(x - 0.5)),
        (lambda x: mp.exp(mp.sin(5 * x)), lambda x: mp.exp(mp.sin(5 * x))),
    ],
)
def test_a_profile_against_its_fourier_series(initial, profile):
    with mp.workdps(25):
        expected = fourier_series(profile, 0.125, 0.125)
        assert abs(sealed_rod(initial=initial)(0.125, 0.125) - expected) < 1e-12
        assert abs(sealed_rod(initial=initial, digits=20)(0.125, 0.125) - expected) < 1e-20


def test_a_delta_on_an_edge_counts_in_full_for_its_own_layer():
    layers = [
        Layer(1 / 3, 1, 2),
        Layer(1 / 3, 1, 5, initial="DiracDelta(x - 1/3)"),
        Layer(1 / 3, 1, initial="DiracDelta(x - 1)"),
    ]
    u = solve(Problem(layers, left=Inflow(0), right=Inflow(0)))
    assert u.amount([0, 0.1]) == pytest.approx([6, 6], rel=1e-12)
    assert u.amount_by_layer(0) == pytest.approx([0, 5, 1], rel=1e-12)


def test_at_time_zero_the_answer_is_the_initial_condition():
    layers = [
        Layer(1, 1, 3, initial="sin(x)/x"),
        Layer(1, 1, initial=Table([1, 1.5, 2], [4, 5, 0])),
    ]
    u = solve(Problem(layers, interfaces=[Interface(2)], left=Dirichlet(7), right=Inflow(1)))
    assert u([0, 1, 1.25], 0) == pytest.approx([1, math.sin(1), 4.5], rel=1e-15)
    assert u(1, 0, side="right") == 4
    fluxes = [0, 3 * (math.sin(1) - math.cos(1)), 10]
    assert u.flux([0, 1, 1.75], 0) == pytest.approx(fluxes, abs=1e-14)
    assert u.passed(1, 0) == 0


def test_a_singular_profile_is_infinite_at_time_zero():
    one_delta = sealed_rod(initial="DiracDelta(x - 0.5)")
    assert one_delta([0.2, 0.5], 0).tolist() == [0, math.inf]
    two_deltas = sealed_rod(initial="5 - DiracDelta(x - 1/3) + DiracDelta(x - 1)")
    assert two_deltas(["1/3", 1], 0).tolist() == [-math.inf, math.inf]
    root = sealed_rod(initial="sqrt(x)")
    assert root(0, 0) == 0
    assert root.flux(0, 0) == -math.inf


def test_a_callable_profile():
    u = sealed_rod(initial=lambda x: math.cos(x) if x < 0.3 else 0.0, breakpoints=[0.3])
    assert u(0.2, 0) == math.cos(0.2)
    assert u.steady_state(0.5) == pytest.approx(math.sin(0.3), rel=1e-13)


@pytest.mark.parametrize("side", ["left", "right"])
def test_on_a_jump_at_time_zero_the_formula_decides(side):
    u = sealed_rod(initial="floor(10*x)")
    assert u([0.1, 0.3, 0.7], 0, side).tolist() == [1, 3, 7]


def test_a_sympy_lambda():
    y = sp.Symbol("y")
    u = sealed_rod(initial=sp.Lambda(y, y**2))
    assert u.amount(1) == pytest.approx(1 / 3, rel=1e-12)
