"""The formula of the mean action time, against closed forms and against integrals in time."""

import math

import numpy as np
import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, Trap, derive, solve

pytestmark = pytest.mark.slow


def test_a_rod_that_is_held_at_one_end_and_sealed_at_the_other():
    values = {"L": 2, "D": 3}
    rod = Problem([Layer("L", "D")], left=Dirichlet(1), right=Inflow(0), parameters=values)
    formulas = derive(rod)
    L, D = formulas.parameters.values()
    x = formulas.symbols.x
    assert formulas.layers[0].mean_action_time == x * (2 * L - x) / (2 * D)
    assert "T_1(x) = x·(2·L - x)/(2·D)" in formulas.text()


@pytest.mark.parametrize(("geometry", "divisor"), [("cylinder", 4), ("sphere", 6)])
def test_a_solid_body_that_empties(geometry, divisor):
    body = Problem([Layer(2, 3, initial=5)], right=Dirichlet(0), geometry=geometry)
    formulas = derive(body)
    expected = (4 - formulas.symbols.x**2) / (3 * divisor)
    assert sp.expand(formulas.layers[0].mean_action_time - expected) == 0


def test_a_single_mode_of_a_sealed_rod_takes_the_inverse_of_its_rate():
    rod = Problem([Layer(1, 2, initial="3 + cos(pi*x)")], left=Inflow(0), right=Inflow(0))
    assert derive(rod).layers[0].mean_action_time == 1 / (2 * sp.pi**2)


def test_a_sealed_body_in_symbols_at_other_values_against_an_integral_in_time():
    layers = [
        Layer(1, "D", source="exp(-2*t)", traps=[Trap(2, "k", initial=1)]),
        Layer(1, "inf", capacity=2, initial="x/8"),
    ]
    problem = Problem(
        layers,
        interfaces=[Interface(partition=2, transfer=3)],
        left=Inflow("exp(-t)"),
        right=Inflow(0),
        parameters={"D": 1, "k": 2},
    )
    formulas = derive(problem)
    u = solve(problem.subs(D=2, k=3))
    nodes, weights = np.polynomial.legendre.leggauss(80)
    roots = 3 * (nodes + 1)  # of the times, since u rises as √t at first
    for layer, position, at_start in zip(formulas.layers, (0.5, 1.5), (0, 1.5 / 8), strict=True):
        limit = u.steady_state(position)
        integral = np.sum(6 * weights * roots * (u(position, roots**2) - limit))
        found = formulas.lambdify(layer.mean_action_time, "numpy")(x=position, D=2, k=3)
        assert found == pytest.approx(integral / (at_start - limit), rel=1e-8)


def test_only_a_layer_in_which_u_changes_has_one():
    layers = [Layer(1, 1, initial=1), Layer(1, 1)]
    formulas = derive(Problem(layers, left=Dirichlet(1), right=Inflow(0)))
    assert formulas.layers[0].mean_action_time is None
    assert formulas.layers[1].mean_action_time.subs(formulas.symbols.x, 2) == sp.Rational(3, 2)


@pytest.mark.parametrize(
    "problem",
    [
        Problem([Layer("inf", 1)], left=Dirichlet(1)),
        Problem([Layer(1, 1)], left=Dirichlet("sin(t)"), right=Inflow(0)),
        Problem([Layer(1, 1, initial=math.tanh)], left=Dirichlet(1), right=Inflow(0)),
    ],
    ids=["infinite time", "no steady state", "callable profile"],
)
def test_no_mean_action_time_is_none(problem):
    assert derive(problem).layers[0].mean_action_time is None
