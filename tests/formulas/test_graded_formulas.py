"""The formulas of `derive` for graded layers, against closed forms, mpmath and the solver."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

from multdiff_sym import (
    Blocks,
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Table,
    Trap,
    derive,
    eigenvalues,
    solve,
)
from multdiff_sym.formulas.running_integrals import running_integral
from multdiff_sym.model.formula import x

slow = pytest.mark.slow


def membrane(*layers, **options):
    return Problem(layers, left=Dirichlet(1), right=Dirichlet(0), **options)


@slow
def test_a_linear_diffusivity_has_the_lag_of_the_textbook():
    problem = membrane(Layer("L", "D*(1 + b*x/L)"), parameters={"L": 2, "D": 3, "b": -0.5})
    formulas = derive(problem)
    length, diffusivity, b = formulas.parameters.values()
    state = 1 - sp.log(1 + b * x / length) / sp.log(1 + b)
    lag = length**2 / (diffusivity * b**2) * (2 + b - 2 * b / sp.log(1 + b))
    other = {"L": 1.5, "D": 0.7, "b": -0.9, "x": 0.4}
    for found, expected in ((formulas.layers[0].steady_state, state), (formulas.time_lag, lag)):
        assert not found.has(sp.Integral)
        value = formulas.lambdify(found, "numpy")(**other)
        assert value == pytest.approx(formulas.lambdify(expected, "numpy")(**other), rel=1e-12)
    with pytest.raises(ProblemError, match="these formulas are for"):
        formulas.lambdify(formulas.time_lag)(b=-2)


@slow
def test_iterated_integrals_have_the_digits_of_mpmath():
    layer = Layer(1, "2 + sin(x)", traps=[Trap(2, 1)], blocks=[Blocks(1, 1, 3, "sphere")])
    formulas = derive(membrane(layer))
    lag = pickle.loads(pickle.dumps(formulas.lambdify(formulas.time_lag)))
    with mpmath.workdps(30):

        def resistance(y):
            return 2 * mpmath.atan((2 * mpmath.tan(y / 2) + 1) / root) / root

        root = mpmath.sqrt(3)
        first, last = resistance(mpmath.mpf(0)), resistance(mpmath.mpf(1))
        product = mpmath.quad(lambda y: (resistance(y) - first) * (last - resistance(y)), [0, 1])
        expected = 4 * product / (last - first)  # the stores retard by 1 + 2 + 1
        assert abs(lag() - expected) < 1e-28
    assert "G_1(x) = ∫(1/(sin(ξ) + 2), (ξ, 0, x))" in formulas.text()
    integral = min(formulas.time_lag.atoms(sp.Integral), key=sp.count_ops)
    assert sp.latex(integral**2).endswith(r"\right)^{2}")
    assert float(formulas.time_lag) == pytest.approx(float(expected), rel=1e-12)


@slow
def test_a_steady_state_with_a_flow_is_exactly_zero_at_a_face():
    problem = membrane(Layer(1, "2 + sin(x)", velocity="1 + x", source="x"))
    formulas = derive(problem)
    positions = np.array([0, 0.3, 1])
    values = formulas.lambdify(formulas.layers[0].steady_state, "numpy")(x=positions)
    assert values == pytest.approx(solve(problem).steady_state(positions), abs=1e-12)
    assert values[-1] == 0


@slow
def test_a_slab_with_the_capacity_of_a_sphere_has_its_steady_state():
    graded = derive(membrane(Layer(1, 2, capacity="x^2", source=1), start=1))
    sphere = derive(membrane(Layer(1, 2, source=1), start=1, geometry="sphere"))
    assert sp.cancel(graded.layers[0].steady_state - sphere.layers[0].steady_state) == 0


BODIES = {
    "a core": lambda: Problem(
        [Layer(1, "1 + x", capacity="exp(x)", source=1)], right=Dirichlet(0), geometry="cylinder"
    ),
    "a flow in a shell": lambda: Problem(
        [Layer(1, 1, velocity=2, capacity=3)],
        left=Convective(2, 1),
        right=Robin(1, 2, 0.1),
        geometry="sphere",
        start=0.5,
    ),
    "a sealed body": lambda: Problem(
        [Layer(1, "1 + x", capacity="1 + x^2", velocity="x", initial="x"), Layer(1, 1)],
        left=Inflow("exp(-t)"),
        right=Inflow(0),
        interfaces=[Interface(partition=2)],
    ),
    "a table, a tank and a decay": lambda: membrane(
        Layer(1, Table([0, 0.3, 1], [0.2, 0.5, 1.5]), capacity=2, source="DiracDelta(x - 0.5)"),
        Layer(1, "inf"),
        Layer(1, 1, decay=1),
        interfaces=[Interface(transfer=3), Interface(partition=2)],
    ),
}


@slow
@pytest.mark.parametrize("name", BODIES)
def test_steady_states_match_the_solver_where_derive_does_not_look(name):
    problem = BODIES[name]()
    formulas = derive(problem)
    u = solve(problem)
    for layer in formulas.layers:
        position = float(layer.start + layer.thickness * 0.9)
        value = formulas.lambdify(layer.steady_state, "numpy")(x=position)
        assert value == pytest.approx(u.steady_state(position), rel=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "x**2/(3 - x)",
        "x*log(1 + x)**2/(2 + 2*x)",
        "(1 + 2*x)**(1/3)*x",
        "sqrt(3 - x)/(2*x - 6)",
        "(6 - 2*x)**(1/3)/(x - 3)**2",
        "(x + 4)/((1 + x)*(1 + x + x**2))",
        "(1 + x)*exp(-x)*cos(x)",
    ],
)
def test_the_rules_of_integration_invert_the_derivative(text):
    f = sp.sympify(text, {"x": x}, rational=True)
    found = running_integral(f, sp.S.Half)
    assert not found.has(sp.Integral)
    expected = mpmath.quad(sp.lambdify(x, f, "mpmath"), [0.5, 2])
    assert complex(found.subs(x, 2)) == pytest.approx(float(expected), rel=1e-12)


@slow
def test_iterated_quadrature_does_not_miss_a_narrow_pulse():
    formulas = derive(membrane(Layer(1, 1)))
    y = sp.Symbol("y", real=True)
    z = sp.Symbol("z", real=True)
    pulse = sp.Integral(sp.exp(-(10**4) * (z - sp.Rational(3, 10)) ** 2), (z, 0, y))
    value = formulas.lambdify(sp.Integral(y * pulse, (y, 0, 1)), "numpy")()
    assert value == pytest.approx(np.sqrt(np.pi) / 100 * (1 - 0.09 - 0.5e-4) / 2, rel=1e-12)


def test_a_decay_is_named_as_the_obstacle_and_the_page_states_the_problem():
    layer = Layer(1, Table([0, 2], [1, 2]), capacity="1 + x", decay="x", traps=[Trap(1, 2)])
    formulas = derive(membrane(Layer(1, 1), layer))
    assert "graded layer 2" in formulas.steady_note
    assert "graded layer 2" in formulas.transform_note
    assert formulas.layers[1].steady_state is formulas.time_lag is formulas.matrix is None
    page = formulas.text()
    assert "J_2 = -γ_2(x)·∂u_2/∂x" in page
    assert "γ_2(x) = D_2(x)·c_2(x)" in page
    assert "k_2(x) = x" in page
    assert "varying decay" not in page


def test_the_methods_for_uniform_layers_name_a_graded_one():
    problem = membrane(Layer(1, 1), Layer(1, "1 + x"))
    for method in ("series", "classical", "unified"):
        with pytest.raises(ProblemError, match="graded layer 2"):
            solve(problem, method=method)(1, 1)
    with pytest.raises(ProblemError, match="graded layer 2"):
        solve(problem, certify=True)(1, 1)
    with pytest.raises(ProblemError, match="graded layer 2"):
        eigenvalues(problem, 3)
