"""`derive` for problems with parameters. Formulas are tried far from the values that they were derived at."""

import mpmath
import numpy as np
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
    Trap,
    derive,
    solve,
)
from multdiff_sym.model.problem import in_numbers


def membrane(layers, parameters, left=None, **more):
    return Problem(
        layers, left=left or Dirichlet(1), right=Dirichlet(0), parameters=parameters, **more
    )


def test_the_time_lag_of_one_layer():
    formulas = derive(membrane([Layer("L", "D/2")], {"D": 2e-9, "L": 1e-3}))
    D, L = formulas.parameters.values()
    assert formulas.time_lag == L**2 / (3 * D)
    assert "at the right face = L^2/(3·D)" in formulas.text()
    lag = formulas.lambdify(formulas.time_lag, "numpy")
    assert lag() == pytest.approx(1e-6 / 6e-9, rel=1e-15)
    assert lag(D=[1, 2], L=3) == pytest.approx([3, 1.5], rel=1e-15)


@pytest.mark.parametrize("count", [2, 3])
def test_the_time_lag_of_a_laminate_is_that_of_ash_barrer_and_palmer(count):
    """All values are equal here, which must not show in the formula."""
    layers = [Layer(f"L{i}", f"D{i}", capacity=f"S{i}") for i in range(count)]
    formulas = derive(membrane(layers, {f"{name}{i}": 1 for name in "LDS" for i in range(count)}))
    L, D, S = ([formulas.parameters[f"{name}{i}"] for i in range(count)] for name in "LDS")
    R = [L[i] / (D[i] * S[i]) for i in range(count)]
    own = sum(L[i] ** 2 / D[i] * (sum(R) / 2 - R[i] / 3) for i in range(count))
    between = sum(L[i] * S[i] * sum(R[:i]) * sum(R[i + 1 :]) for i in range(count))
    assert sp.cancel(formulas.time_lag - (own + between) / sum(R)) == 0
    assert sp.count_ops(formulas.time_lag) < 40 * count


def test_the_time_lags_of_shells_and_traps_are_the_classical_ones():
    shell = {"layers": [Layer("b - a", "D")], "parameters": {"a": 1, "b": 2, "D": 1}, "start": "a"}
    formulas = derive(membrane(**shell, geometry="cylinder"))
    a, b, D = formulas.parameters.values()
    jaeger = (a**2 - b**2 + (a**2 + b**2) * (sp.log(b) - sp.log(a))) / (
        4 * D * (sp.log(b) - sp.log(a))
    )
    assert sp.cancel(formulas.time_lag - jaeger) == 0
    assert (
        sp.cancel(derive(membrane(**shell, geometry="sphere")).time_lag - (b - a) ** 2 / (6 * D))
        == 0
    )
    formulas = derive(membrane([Layer("L", "D", traps=[Trap("k", "p")])], dict.fromkeys("LDkp", 1)))
    L, D, k, p = formulas.parameters.values()
    assert sp.cancel(formulas.time_lag - L**2 / (6 * D) * (1 + k / p)) == 0


GENERAL = {
    "contacts": (
        lambda p: Problem(
            [Layer("L_1", "D", initial="c*x"), Layer(1, 2, source="q*exp(-t)")],
            interfaces=[Interface("K", "H")],
            left=Convective("H", "1 - exp(-t/tau)"),
            right=Dirichlet("c - q"),
            parameters=p,
        ),
        {"L_1": 1, "D": 2, "K": 1, "H": 3, "c": 0, "q": 0, "tau": 1},
        {"L_1": 0.7, "D": 0.3, "K": 2.5, "H": 0.4, "c": -0.3, "q": 0.8, "tau": 0.2},
    ),
    "transport": (
        lambda p: membrane(
            [Layer("L", "D", velocity="v", capacity="n", decay="k")],
            p,
            Dirichlet("Heaviside(t - y)"),
        ),
        {"L": 1, "D": 1, "v": -1, "n": 0.3, "k": 1, "y": 1},
        {"L": 2, "D": 0.5, "v": -0.2, "n": 0.4, "k": 0.1, "y": 0.3},
    ),
    "cell": (
        lambda p: membrane(
            [Layer("V", "inf"), Layer(1, "D", initial="Heaviside(a - x)")], p, Inflow("q")
        ),
        {"V": 0.1, "D": 1, "a": 0.5, "q": 1},
        {"V": 0.3, "D": 2, "a": 1.2, "q": -2},
    ),
}


@pytest.mark.parametrize("name", GENERAL)
def test_formulas_hold_for_other_values(name):
    build, first, other = GENERAL[name]
    formulas, u = derive(build(first)), solve(build(other))
    layer, end = (
        formulas.layers[0],
        sum(formulas.lambdify(each.thickness, "numpy")(**other) for each in formulas.layers),
    )
    assert formulas.lambdify(formulas.time_lag, "numpy")(**other) == pytest.approx(
        u.time_lag(end), rel=1e-11
    )
    assert formulas.lambdify(layer.steady_state, "numpy")(x=0.2, **other) == pytest.approx(
        u.steady_state(0.2), rel=1e-11
    )
    plain = derive(in_numbers(build(other)))
    with mpmath.workdps(30):
        found = formulas.lambdify(layer.transform)(x=0.2, s=2 + 1j, **other)
        assert abs(found / plain.lambdify(plain.layers[0].transform)(x=0.2, s=2 + 1j) - 1) < 1e-25
    assert "Named" not in formulas.text() + formulas.latex()


def test_psi_and_beta_in_symbols_hold_at_resonance_too():
    formulas = derive(membrane([Layer("L", 1, initial="sin(pi*x)")], {"L": 1}))
    layer, (L,) = formulas.layers[0], formulas.parameters.values()
    assert sp.cancel(layer.psi[1] - formulas.symbols.y / L) == 0
    beta = formulas.lambdify(layer.modes[0].betas[4])
    for length, n in ((1, 0), (1, 1), (1.5, 0), (2, 1), (2, 0)):
        root = (n + 1) * mpmath.pi / length
        exact = mpmath.quad(
            lambda y, root=root: mpmath.sinpi(y) * mpmath.sin(root * y), [0, length]
        )
        assert abs(beta(L=length, n=n, lambda_n=root) - exact * np.sqrt(2 / length)) < 1e-14


def test_own_symbols_give_way_to_parameters_of_the_same_name():
    formulas = derive(membrane([Layer(1, 1, capacity="n")], {"n": 0.3}))
    assert formulas.layers[0].modes[0].equation.rhs == sp.pi * (formulas.symbols.n + 1)
    assert str(formulas.symbols.n) == "nprime"
    assert "n′" in formulas.text()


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
def test_values_that_would_change_the_shape_of_a_formula_are_refused(values, words):
    layer = Layer("2*half", "D*Min(cap, 1)", initial="Heaviside(a - x)", decay="k")
    given = {"L": 1, "half": "L/2", "D": 1, "a": 0.5, "on": 1, "off": 2, "k": 0, "cap": 2}
    formulas = derive(membrane([layer], given, Dirichlet("Heaviside(t - on)*Heaviside(off - t)")))
    with pytest.raises(ProblemError, match=words):
        formulas.lambdify(formulas.layers[0].transform)(x=0.2, s=1, **values)


@pytest.mark.parametrize(
    "problem",
    [
        Problem([Layer("inf", 1)], left=Dirichlet(1)),
        Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(0)),
        Problem([Layer(1, 1)], left=Dirichlet("sin(t)"), right=Dirichlet(0)),
    ],
)
def test_no_time_lag_is_none(problem):
    assert derive(problem).time_lag is None


@pytest.mark.parametrize("library", ["numpy", "mpmath"])
def test_terms_that_cancel_cost_no_digits(library):
    formulas = derive(membrane([Layer(1, 1, velocity="v")], {"v": 1}))
    lag = formulas.lambdify(formulas.time_lag, library)
    assert [float(lag(v=v)) for v in (1e-6, 1e-30)] == pytest.approx([1 / 6] * 2, rel=1e-12)
    if library == "numpy":
        speeds = np.random.default_rng(0).permutation(np.append(np.linspace(1, 2, 99), 1e-7))
        assert lag(v=speeds)[speeds.argmin()] == pytest.approx(1 / 6, rel=1e-12)


def test_a_flow_through_layers_with_a_named_diffusivity():
    formulas = derive(membrane([Layer(1, "D", velocity=1)] * 2, {"D": 1}))
    assert formulas.lambdify(formulas.time_lag, "numpy")(D=0.5) == pytest.approx(
        2 / np.tanh(2) - 1, rel=1e-12
    )
