"""The formulas of the steady state, against closed forms and against the solver at 30 digits."""

import math

import pytest
import sympy as sp

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    Robin,
    derive,
    solve,
)
from multdiff_sym.formulas.steady_formulas import steady
from multdiff_sym.model.formula import x
from multdiff_sym.model.problem import edges_of


def error_of(state, position, expected):
    return abs(state.subs(x, position).evalf(35) - sp.Float(expected, 35))


def test_the_steady_state_of_three_metals_is_exact():
    conductivities = ("297.64", "1741.18", "565.51")
    layers = [Layer(2, 1, conductivity) for conductivity in conductivities]
    formulas = derive(Problem(layers, left=Dirichlet(400), right=Dirichlet(0)))
    resistances = [1 / sp.Rational(conductivity) for conductivity in conductivities]
    expected = 400 * sum(resistances[1:]) / sum(resistances)
    assert formulas.layers[1].steady_state.subs(x, 2) == expected
    assert formulas.steady_note == ""


# The keywords of the inner and the outer layer, and the left and the right face.
BODIES = {
    "source": ({"source": "x^2*tanh(t)"}, {"decay": 2}, None, Convective(2, "1 - t*exp(-t)")),
    "growth": (
        {"decay": -0.01, "source": 1},
        {"source": "Heaviside(x - 1.2)"},
        None,
        Dirichlet("Min(t, 3)"),
    ),
    "infinite with decay": (
        {"decay": 3, "source": 1},
        {"thickness": "inf", "decay": 1, "source": 2},
        None,
        None,
    ),
    "sealed": (
        {"initial": "x"},
        {"initial": "exp(-x^2)", "source": "exp(-t)"},
        None,
        Inflow("Heaviside(2 - t)"),
    ),
    "infinite and held": ({}, {"thickness": "inf", "initial": 3}, Robin(1, 2, 5), None),
    "infinite and floating": ({"initial": 1}, {"thickness": "inf", "initial": 3}, Inflow(0), None),
    "held by decay": ({"decay": 1}, {}, Inflow(1), Inflow(2)),
}


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
@pytest.mark.parametrize("name", BODIES)
def test_the_steady_state_is_exact_in_every_geometry(geometry, name):
    inner, outer, left, right = BODIES[name]
    start = 0 if left is None else 1
    if left is None and geometry == "slab":
        left = Inflow(0)
    outer = {"thickness": 0.5, "diffusivity": 0.3} | outer
    problem = Problem(
        [Layer(1, 1, 2, **inner), Layer(**outer)],
        interfaces=[Interface(1.5, 4)],
        left=left,
        right=right,
        geometry=geometry,
        start=start,
    )
    found = steady(problem)
    assert found.states is not None, found.note
    positions = [start + sp.Rational(tenths, 10) for tenths in (1, 9, 11, 14)]
    values = solve(problem, digits=30).steady_state(positions)
    for layer, position, value in zip((0, 0, 1, 1), positions, values, strict=True):
        assert error_of(found.states[layer], position, value) < 1e-28


@pytest.mark.slow
def test_many_irrational_layers_get_rounded_constants():
    layers = [
        Layer(f"sqrt({k + 2})/50", f"pi/{k + 1}", decay="E/7", initial="x") for k in range(20)
    ]
    problem = Problem(layers, left=Dirichlet(1), right=Convective("sqrt(2)", 3))
    found = steady(problem)
    assert "rounded" in found.note
    position = sp.Rational(edges_of(problem)[12].evalf(5)) + sp.Rational(1, 1000)
    expected = solve(problem, digits=30).steady_state(position)
    assert error_of(found.states[12], position, expected) < 1e-22


@pytest.mark.slow
def test_a_sealed_body_of_many_irrational_layers_keeps_its_amount():
    layers = [Layer(f"sqrt({k + 2})", f"pi/{k + 1}", initial="x") for k in range(30)]
    found = steady(Problem(layers, left=Inflow(0), right=Inflow(0)))
    mean = sum(math.sqrt(k + 2) for k in range(30)) / 2
    assert float(found.states[7]) == pytest.approx(mean, rel=1e-14)


@pytest.mark.parametrize(
    ("layer", "left", "note"),
    [
        (Layer(1, 1), Inflow(1), "There is no steady state: the inflows"),
        (Layer(1, 1, decay=-20), Dirichlet(1), "There is no steady state: growth"),
        (Layer(1, 1), Dirichlet(math.tanh), "cannot tell whether there is a steady state: left"),
        (Layer(1, 1, source="1/(1 + x)"), Dirichlet(0), "was found for the source of layer 1"),
        (Layer(1, 1, initial=math.cos), Inflow(0), "the callable cos"),
    ],
)
def test_a_missing_steady_state_is_explained(layer, left, note):
    formulas = derive(Problem([layer], left=left, right=Inflow(0)))
    assert formulas.layers[0].steady_state is None
    assert note in formulas.steady_note
    assert note in " ".join(formulas.text().split())
