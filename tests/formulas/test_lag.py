"""The formula of the time lag, against the classical ones and against the solver."""

import math

import numpy as np
import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Trap, derive, solve


def membrane(layers, parameters=None, **keywords):
    return Problem(layers, left=Dirichlet(1), right=Dirichlet(0), parameters=parameters, **keywords)


def test_one_layer():
    formulas = derive(membrane([Layer("L", "D/2")], {"D": 2e-9, "L": 1e-3}))
    D, L = formulas.parameters.values()
    assert formulas.time_lag == L**2 / (3 * D)
    assert "t_lag = L^2/(3·D)" in formulas.text()
    lag = formulas.lambdify(formulas.time_lag, "numpy")
    assert lag() == pytest.approx(1e-6 / 6e-9, rel=1e-15)
    assert lag(D=[1, 2], L=3) == pytest.approx([3, 1.5], rel=1e-15)


@pytest.mark.slow
def test_a_laminate_has_the_lag_of_ash_barrer_and_palmer():
    """All values are equal here, which must not show in the formula."""
    indices = range(3)
    layers = [Layer(f"L{i}", f"D{i}", capacity=f"S{i}") for i in indices]
    names = ["L0", "L1", "L2", "D0", "D1", "D2", "S0", "S1", "S2"]
    formulas = derive(membrane(layers, dict.fromkeys(names, 1)))
    L = [formulas.parameters[f"L{i}"] for i in indices]
    D = [formulas.parameters[f"D{i}"] for i in indices]
    S = [formulas.parameters[f"S{i}"] for i in indices]
    R = [L[i] / (D[i] * S[i]) for i in indices]
    within = sum(L[i] ** 2 / D[i] * (sum(R) / 2 - R[i] / 3) for i in indices)
    between = sum(L[i] * S[i] * sum(R[:i]) * sum(R[i + 1 :]) for i in indices)
    assert sp.cancel(formulas.time_lag - (within + between) / sum(R)) == 0
    assert sp.count_ops(formulas.time_lag) < 120


def shell(geometry):
    values = {"a": 1, "b": 2, "D": 1}
    return derive(membrane([Layer("b - a", "D")], values, start="a", geometry=geometry))


@pytest.mark.slow
def test_a_hollow_cylinder_has_the_lag_of_jaeger():
    formulas = shell("cylinder")
    a, b, D = formulas.parameters.values()
    logarithm = sp.log(b) - sp.log(a)
    expected = (a**2 - b**2 + (a**2 + b**2) * logarithm) / (4 * D * logarithm)
    assert sp.cancel(formulas.time_lag - expected) == 0


@pytest.mark.slow
def test_a_hollow_sphere_has_the_lag_of_a_slab():
    formulas = shell("sphere")
    a, b, D = formulas.parameters.values()
    assert sp.cancel(formulas.time_lag - (b - a) ** 2 / (6 * D)) == 0


def test_a_trap_retards_the_lag():
    layer = Layer("L", "D", traps=[Trap("k", "p")])
    formulas = derive(membrane([layer], dict.fromkeys("LDkp", 1)))
    L, D, k, p = formulas.parameters.values()
    assert sp.cancel(formulas.time_lag - L**2 / (6 * D) * (1 + k / p)) == 0


@pytest.mark.slow
def test_whole_and_half_multiples_of_one_exponent():
    lag = derive(membrane([Layer(1, 1, decay=1), Layer(0.5, 1, decay=1)])).time_lag
    thickness = sp.Rational(3, 2)
    expected = (thickness * sp.coth(thickness) - 1) / 2
    assert abs((lag - expected).evalf(30)) < 1e-25


@pytest.mark.slow
def test_a_flow_through_layers_with_a_named_diffusivity():
    formulas = derive(membrane([Layer(1, "D", velocity=1)] * 2, {"D": 1}))
    lag = formulas.lambdify(formulas.time_lag, "numpy")
    assert lag(D=0.5) == pytest.approx(2 / np.tanh(2) - 1, rel=1e-12)


@pytest.mark.slow
def test_an_unevaluated_integral_in_a_lag_in_symbols():
    bath = Layer(1, "inf", capacity="c", initial="tanh(x)")
    problem = membrane([Layer(1, "D"), bath, Layer(1, 1)], {"c": 2, "D": 0.5})
    formulas = derive(problem)
    c, D = formulas.parameters.values()
    expected = solve(problem.subs(c=3, D=2)).time_lag(3)
    assert float(formulas.time_lag.subs({c: 3, D: 2})) == pytest.approx(expected, rel=1e-11)


def test_a_face_that_prescribes_the_flux_has_a_lag_of_its_own():
    problem = Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow("exp(-t/3) - 1"))
    assert derive(problem).time_lag == 3


@pytest.mark.parametrize(
    "problem",
    [
        Problem([Layer("inf", 1)], left=Dirichlet(1)),
        Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(0)),
        Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(math.tanh)),
        Problem([Layer(1, 1)], left=Dirichlet("sin(t)"), right=Dirichlet(0)),
    ],
    ids=["half-space", "no flux", "callable flux", "no steady state"],
)
def test_no_time_lag_is_none(problem):
    assert derive(problem).time_lag is None
