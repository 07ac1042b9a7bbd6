"""Formulas as the `quantity` of `compare`, and the steady state as one of its times."""

import math

import numpy as np
import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, ProblemError, compare
from multdiff_sym.analysis.quantity_formula import quantity_formula
from multdiff_sym.model.parameters import Parameters
from multdiff_sym.model.vocabulary import FUNCTIONS, WITH_ORDER

FACES = {"left": Dirichlet(0), "right": Dirichlet(0)}
SINE = Problem([Layer("pi", "D", initial="sin(x)")], **FACES, parameters={"D": 2})
WALL = Problem(
    [Layer(1, 2), Layer(2, 4)],
    interfaces=[Interface(partition=3)],
    left=Dirichlet(1),
    right=Dirichlet(0),
)
X = np.array([0.3, 1, 2.5])
DECAY = math.exp(-1)


@pytest.mark.parametrize(
    ("quantity", "exact"),
    [
        ("-flux", 2 * np.cos(X) * DECAY),
        ("gradient", np.cos(X) * DECAY),
        ("trapped + u/amount", np.sin(X) / 2),
        ("1 - D*u + x*t", 1 - 2 * np.sin(X) * DECAY + X / 2),
        ("Piecewise((u, (x > 2) & (D > 1)), (0, True))", np.sin(X) * DECAY * (X > 2)),
        ("passed^2", (np.cos(X) * (1 - DECAY)) ** 2),
    ],
)
def test_formulas_of_a_decaying_sine(quantity, exact):
    assert compare(SINE, 0.5, X, exact, quantity=quantity).overall.largest < 1e-11


def test_a_formula_of_the_amount_needs_no_positions():
    assert compare(SINE, 0.5, None, 0, quantity="amount/D").exact == pytest.approx([DECAY])


UNARY = [name for name, arity in FUNCTIONS.items() if arity.fewest == 1]
CALLS = [
    *(f"{name}(u)" for name in UNARY if name not in ("Piecewise", "DiracDelta")),
    *(f"{name}({order}, u)" for name in WITH_ORDER for order in ("2", "1/2", "1/3")),
    "Mod(u, 1/3) + log(u, 10) + Min(u, 1) + Max(u, 1e30)/1e30 + Heaviside(u - 1, 1) + u^pi",
    "Piecewise((u, (u > 0) & Not(u > 1)), (2, True))",
]


@pytest.mark.slow
@pytest.mark.parametrize("text", CALLS)
def test_each_function_has_the_value_that_sympy_gives(text):
    points = np.array([0.4, 1.7])
    expected = [complex(sp.sympify(text).subs("u", point).evalf()) for point in points]
    real = [value.real if value.imag == 0 else math.nan for value in expected]
    found = quantity_formula(text).evaluate({"u": points, "t": points}, Parameters({}))
    assert found == pytest.approx(real, rel=1e-12, nan_ok=True)


@pytest.mark.parametrize("t", ["inf", math.inf, np.full(4, np.inf)])
def test_the_steady_state_of_a_wall_on_both_sides_of_its_jump(t):
    # The flux J solves 1 − J/2 = 3·(J/2).
    x = [0.5, 1, 1, 2]
    exact = {"u": [7 / 8, 3 / 4, 1 / 4, 1 / 8], "-flux": [-1 / 2] * 4}
    exact["gradient"] = [-1 / 4, -1 / 4, -1 / 8, -1 / 8]
    for quantity, values in exact.items():
        comparison = compare(WALL, t, x, values, quantity=quantity)
        assert comparison.overall.largest < 1e-12
        assert [errors.points for errors in comparison.by_time] == [4]


def test_the_steady_gradient_in_a_flow():
    problem = Problem([Layer(3, 2, velocity=1)], left=Dirichlet(0), right=Dirichlet(1))
    exact = np.exp(X / 2) / 2 / math.expm1(1.5)
    assert compare(problem, "inf", X, exact, quantity="gradient").overall.largest < 1e-12


def test_the_steady_state_among_other_times():
    comparison = compare(SINE, ["1/D", "inf"], X, [np.sin(X) * DECAY, 0 * X])
    assert comparison.overall.largest < 1e-12
    assert [errors.t for errors in comparison.by_time] == [0.5, math.inf]


def test_stationary_runs_have_an_order():
    def run(cells):
        x = np.linspace(0, 0.9, cells + 1)
        return compare(WALL, "inf", x, 1 - x / 4 + 1 / cells**2)

    assert run(10).order(run(20)).largest == pytest.approx(2)


def test_the_relative_error():
    assert compare(WALL, "inf", [0.5, 2], [7 / 8, 0.2]).relative == pytest.approx(0.075 / 0.875)
    assert compare(SINE, 1, 1, 0.1, quantity="trapped").relative == math.inf
    assert compare(SINE, 1, 1, 0, quantity="trapped").relative == 0


def test_a_parameter_that_is_named_like_a_quantity():
    problem = Problem([Layer(1, 1, initial="u*x")], **FACES, parameters={"u": 3})
    assert compare(problem, 0, 0.5, 0, quantity="u").exact == pytest.approx([1.5])
    with pytest.raises(ProblemError, match="u is both a quantity and a parameter"):
        compare(problem, 1, 0.5, 0, quantity="flux/u")


@pytest.mark.parametrize(
    ("t", "quantity", "words"),
    [
        (1, "D", "unknown quantity 'D'"),
        (1, "2*D", "must use one of u, flux"),
        (1, "u + flx", "unknown name 'flx'.*'flux'"),
        (1, "__import__('os').getcwd() + u", "quantity: "),
        (1, "DiracDelta(u)", "DiracDelta has no value"),
        (1, "sqrt(u - 1)", "no finite real value"),
        (1, "log(amount - 5)", "no finite real value"),
        ("inf", "u + t", "no finite real value"),
        *(("inf", name, f"{name} is not available") for name in ("passed", "amount", "trapped")),
    ],
)
def test_refusals(t, quantity, words):
    with pytest.raises(ProblemError, match=words):
        compare(SINE, t, 1, 0, quantity=quantity)


def test_a_body_that_never_settles_is_refused():
    with pytest.raises(ProblemError, match="no steady state"):
        compare(Problem([Layer(1, 1)], left=Inflow(1), right=Inflow(0)), "inf", 0.5, 1)
