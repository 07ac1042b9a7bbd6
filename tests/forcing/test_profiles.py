"""Initial profiles against the heat kernel and Fourier series, and the answer at t = 0."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import special

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, Table, solve


def sealed(initial, digits=None, **more):
    return solve(
        Problem([Layer(1, 1, initial=initial, **more)], left=Inflow(0), right=Inflow(0)),
        digits=digits,
    )


@pytest.mark.parametrize("t", [1e-16, 1e-9, 1e-4])
def test_sharp_features_at_early_times(t):
    depths = np.array([-3, 0, 1]) * math.sqrt(t)
    x = [f"0.3 + {depth!r}" for depth in depths.tolist()]
    box = sealed("Piecewise((1, 0.3 < x < 0.6), (0, True))")
    assert box(x, t) == pytest.approx(
        special.erfc(-depths / math.sqrt(4 * t)) / 2, abs=1e-12, rel=0
    )
    kernel = np.exp(-(depths**2) / (4 * t)) / math.sqrt(4 * math.pi * t)
    assert box.flux(x, t) == pytest.approx(-kernel, rel=1e-10)
    assert sealed("DiracDelta(x - 0.3)")(x, t) == pytest.approx(kernel, rel=1e-11)
    spread = 1e-10 + 4 * t
    want = np.exp(-(depths**2) / spread) * math.sqrt(1e-10 / spread)
    assert sealed("exp(-(x - 0.3)^2/1e-10)")(x, t) == pytest.approx(want, abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("initial", "f"),
    [
        ("sqrt(x)", mp.sqrt),
        ("log(x)", mp.log),
        ("x^12", lambda x: x**12),
        ("1/(1.01 - x)", lambda x: 1 / (mp.mpf("1.01") - x)),
        (Table([-1, 0.5, 2], [0, 3, 0]), lambda x: 3 - 2 * abs(x - 0.5)),
        (lambda x: mp.exp(mp.sin(5 * x)), lambda x: mp.exp(mp.sin(5 * x))),
    ],
)
def test_a_profile_against_its_fourier_series(initial, f):
    with mp.workdps(30):

        def mode(n):
            weight = mp.quad(lambda x: f(x) * mp.cospi(n * x), [0, 0.5, 0.9, 1]) * (2 if n else 1)
            return weight * mp.cospi(n / mp.mpf(8)) * mp.exp(-((n * mp.pi) ** 2) / 8)

        want = sum(map(mode, range(8)))
        assert abs(sealed(initial)(0.125, 0.125) - want) < 1e-12
        assert abs(sealed(initial, 20)(0.125, 0.125) - want) < 1e-20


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
    assert u.flux([0, 1, 1.75], 0) == pytest.approx(
        [0, 3 * (math.sin(1) - math.cos(1)), 10], abs=1e-14
    )
    assert u.passed(1, 0) == 0


def test_a_singular_profile_is_infinite_at_time_zero():
    assert sealed("DiracDelta(x - 0.5)")([0.2, 0.5], 0).tolist() == [0, math.inf]
    assert sealed("5 - DiracDelta(x - 1/3) + DiracDelta(x - 1)")(["1/3", 1], 0).tolist() == [
        -math.inf,
        math.inf,
    ]
    assert sealed("sqrt(x)")(0, 0) == 0
    assert sealed("sqrt(x)").flux(0, 0) == -math.inf


def test_a_callable_profile():
    u = sealed(lambda x: math.cos(x) * (x < 0.3), breakpoints=[0.3])
    assert u(0.2, 0) == math.cos(0.2)
    assert u.steady_state(0.5) == pytest.approx(math.sin(0.3), rel=1e-13)


@pytest.mark.parametrize("side", ["left", "right"])
def test_on_a_jump_at_time_zero_the_formula_decides(side):
    assert sealed("floor(10*x)")([0.1, 0.3, 0.7], 0, side).tolist() == [1, 3, 7]


def test_a_sympy_lambda():
    assert sealed(sp.Lambda(sp.Symbol("y"), sp.Symbol("y") ** 2)).amount(1) == pytest.approx(
        1 / 3, rel=1e-12
    )
