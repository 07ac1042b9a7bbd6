"""Formulas with parameters, tried far from the values at which they were derived."""

import mpmath
import pytest
import sympy as sp

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    derive,
    solve,
)
from multdiff_sym.formulas.generic import GenericProblem
from multdiff_sym.formulas.named import Named
from multdiff_sym.formulas.transformed import transformed
from multdiff_sym.model.problem import in_numbers


def membrane(layers, left, **parameters):
    return Problem(layers, left=left, right=Dirichlet(0), parameters=parameters)


CONTACTS = Problem(
    [Layer("L_1", "D", initial="c*x"), Layer(1, 2, source="q*exp(-t)")],
    interfaces=[Interface("K", "H")],
    left=Convective("H", "1 - exp(-t/tau)"),
    right=Dirichlet("c - q"),
    parameters={"L_1": 1, "D": 2, "K": 1, "H": 3, "c": 0, "q": 0, "tau": 1},
)
TRANSPORT = Problem(
    [Layer("L", "D", velocity="v", capacity="n", decay="k")],
    left=Dirichlet("Heaviside(t - y)"),
    right=Dirichlet(0),
    parameters={"L": 1, "D": 1, "v": -1, "n": 0.3, "k": 1, "y": 1},
)
CELL = Problem(
    [Layer("V", "inf"), Layer(1, "D", initial="Heaviside(a - x)")],
    left=Inflow("q"),
    right=Dirichlet(0),
    parameters={"V": 0.1, "D": 1, "a": 0.5, "q": 1},
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "values"),
    [
        (CONTACTS, {"L_1": 0.7, "D": 0.3, "K": 2.5, "H": 0.4, "c": -0.3, "q": 0.8, "tau": 0.2}),
        (TRANSPORT, {"L": 2, "D": 0.5, "v": -0.2, "n": 0.4, "k": 0.1, "y": 0.3}),
        (CELL, {"V": 0.3, "D": 2, "a": 1.2, "q": -2}),
    ],
    ids=["contacts", "transport", "cell"],
)
def test_formulas_hold_for_other_values(problem, values):
    formulas = derive(problem)
    changed = problem.subs(**values)
    u = solve(changed)
    layer = formulas.layers[0]

    def evaluated(formula, **variables):
        return formulas.lambdify(formula, "numpy")(**variables, **values)

    end = sum(evaluated(each.thickness) for each in formulas.layers)
    assert evaluated(formulas.time_lag) == pytest.approx(u.time_lag(end), rel=1e-11)
    assert evaluated(layer.steady_state, x=0.2) == pytest.approx(u.steady_state(0.2), rel=1e-11)

    without_parameters = transformed(in_numbers(changed)).layers[0]
    with mpmath.workdps(30):
        found = formulas.lambdify(layer.transform)(x=0.2, s=2 + 1j, **values)
        expected = formulas.lambdify(without_parameters)(x=0.2, s=2 + 1j)
        assert abs(found / expected - 1) < 1e-25
    assert "Named" not in formulas.text() + formulas.latex()


@pytest.mark.slow
def test_psi_and_beta_in_symbols_hold_at_resonance_too():
    formulas = derive(membrane([Layer("L", 1, initial="sin(pi*x)")], Dirichlet(1), L=1))
    layer = formulas.layers[0]
    assert sp.cancel(layer.psi[1] - formulas.symbols.y / formulas.parameters["L"]) == 0

    def by_quadrature(length, root):
        integral = mpmath.quad(lambda y: mpmath.sinpi(y) * mpmath.sin(root * y), [0, length])
        return mpmath.sqrt(2 / length) * integral

    beta = formulas.lambdify(layer.modes[0].betas[4])
    for length, n in ((1, 0), (1, 1), (1.5, 0), (2, 1), (2, 0)):
        root = (n + 1) * mpmath.pi / length
        assert abs(beta(L=length, n=n, lambda_n=root) - by_quadrature(length, root)) < 1e-14


def test_own_symbols_give_way_to_parameters_of_the_same_name():
    formulas = derive(membrane([Layer(1, 1, capacity="n")], Dirichlet(1), n=0.3))
    assert formulas.layers[0].modes[0].equation.rhs == sp.pi * (formulas.symbols.n + 1)
    assert str(formulas.symbols.n) == "nprime"
    page = formulas.text()
    assert "n′" in page
    assert "A prime marks" in page


@pytest.fixture(scope="module")
def transform_with_switches():
    layer = Layer("2*half", "D*Min(cap, 1)", initial="Heaviside(a - x)", decay="k")
    pulse = Dirichlet("Heaviside(t - on)*Heaviside(off - t)")
    values = {"L": 1, "half": "L/2", "D": 1, "a": 0.5, "on": 1, "off": 2, "k": 0, "cap": 2}
    formulas = derive(membrane([layer], pulse, **values))
    return formulas.lambdify(formulas.layers[0].transform)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"D": -1}, "for D > 0"),
        ({"a": 1.5}, "for L - a > 0"),
        ({"on": 3}, "for off - on > 0"),
        ({"k": 0.1}, "for k = 0 only"),
        ({"half": 2}, "half stands for L/2"),
        ({"cap": 0.1}, "for cap = 2 only"),
    ],
)
def test_values_that_would_change_a_formula_are_refused(transform_with_switches, values, words):
    with pytest.raises(ProblemError, match=words):
        transform_with_switches(x=0.2, s=1, **values)


def test_assumptions_are_in_the_order_of_the_layers():
    """The order of a set would change with the hash seed."""
    names = "abcdef"
    layers = [Layer(1, f"{name} - 1") for name in names]
    generic = GenericProblem(membrane(layers, Dirichlet(1), **dict.fromkeys(names, 2)))
    assert list(map(str, generic.assumptions)) == [f"{name} - 1 > 0" for name in names]


def test_a_named_number_has_its_value_at_any_precision():
    third = sp.Rational(1, 3)
    assert abs(sp.exp(Named("c", third)).evalf(50) - sp.exp(third).evalf(50)) < 1e-49
