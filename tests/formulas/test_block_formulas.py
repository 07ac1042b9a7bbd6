"""The formulas of `derive` for layers with blocks, against closed forms and against the solver."""

import mpmath
import pytest
import sympy as sp

from multdiff_sym import Blocks, Dirichlet, Inflow, Layer, Problem, derive, solve

pytestmark = pytest.mark.slow

SHAPES = ["slab", "cylinder", "sphere"]
VALUES = {"a": 0.5, "B": 0.3, "sigma": 2}


def membrane(geometry, decay=0, size="a"):
    layer = Layer(1, 1, decay=decay, blocks=[Blocks(size, "B", "sigma", geometry)])
    values = {name: VALUES[name] for name in (size, "B", "sigma") if name != "inf"}
    return Problem([layer], left=Dirichlet(1), right=Dirichlet(0), parameters=values)


@pytest.mark.parametrize(("dimension", "geometry"), list(enumerate(SHAPES)))
def test_blocks_retard_by_their_capacity(dimension, geometry):
    formulas = derive(membrane(geometry))
    a, _, sigma = formulas.parameters.values()
    x = formulas.symbols.x
    retardation = 1 + sigma * a / (dimension + 1)
    assert formulas.layers[0].steady_state == 1 - x
    assert sp.cancel(formulas.time_lag - retardation / 6) == 0
    assert sp.cancel(formulas.layers[0].mean_action_time - retardation * x * (2 - x) / 6) == 0


@pytest.mark.parametrize(("geometry", "decay"), [("cylinder", 1), ("sphere", -0.1)])
def test_formulas_with_decay_hold_at_another_surface(geometry, decay):
    stated = Layer(1, 1, decay=decay, blocks=[Blocks(1, 1, "sigma", geometry)])
    problem = Problem([stated], left=Dirichlet(1), right=Dirichlet(0), parameters={"sigma": 2})
    formulas = derive(problem)
    layer = formulas.layers[0]
    other = {"sigma": 3}
    u = solve(problem.subs(**other))

    def value(formula):
        return formulas.lambdify(formula, "numpy")(x=0.3, **other)

    assert value(layer.steady_state) == pytest.approx(u.steady_state(0.3), rel=1e-10)
    assert value(formulas.time_lag) == pytest.approx(u.time_lag(1), rel=1e-10)
    assert value(layer.mean_action_time) == pytest.approx(u.mean_action_time(0.3), rel=1e-10)


@pytest.mark.parametrize(("geometry", "size"), [*((each, "a") for each in SHAPES), ("slab", "inf")])
def test_the_transform_inverts_to_the_solution(geometry, size):
    problem = membrane(geometry, size=size)
    formulas = derive(problem)
    transform = formulas.lambdify(formulas.layers[0].transform)
    inverted = mpmath.invertlaplace(lambda s: transform(x=0.3, s=s), 0.2)
    assert float(inverted) == pytest.approx(solve(problem)(0.3, 0.2), abs=1e-11)


def test_the_mean_arrival_time_in_a_fracture_whose_dispersion_is_a_sum():
    """u(x, ∞) is exp((m − q)·x), so the time is x·dq/ds at s = 0."""
    layer = Layer("inf", "D + v/2", velocity="v", decay=1, blocks=[Blocks(1, 1, 3)])
    formulas = derive(Problem([layer], left=Dirichlet(1), parameters={"D": 1, "v": 2}))

    def wavenumber(s):  # at D = 1/2 and v = 3
        k = mpmath.sqrt(s + 1)
        return mpmath.sqrt(0.75**2 + (s + 1 + 3 * k * mpmath.tanh(k)) / 2)

    found = formulas.lambdify(formulas.layers[0].mean_action_time, "numpy")(x=5, D=0.5, v=3)
    assert found == pytest.approx(float(5 * mpmath.diff(wavenumber, 0)), rel=1e-12)


def test_infinite_blocks_never_fill():
    formulas = derive(membrane("slab", size="inf"))
    assert formulas.layers[0].steady_state == 1 - formulas.symbols.x
    assert formulas.time_lag is None
    assert formulas.layers[0].mean_action_time is None

    layer = Layer(1, 1, initial=1, blocks=[Blocks("inf", 1, 1)])
    assert derive(Problem([layer], left=Inflow(0), right=Inflow(0))).layers[0].steady_state == 0


def test_a_stirred_bath_of_beads_has_the_mean_time_of_uptake_from_a_limited_volume():
    """The beads' own mean time a²/(15 B) is shortened by the share that stays in the bath."""
    bath = Layer(1, "inf", capacity=1, initial=1, blocks=[Blocks("a", "B", "sigma", "sphere")])
    formulas = derive(Problem([bath], left=Inflow(0), right=Inflow(0), parameters=VALUES))
    a, B, sigma = formulas.parameters.values()
    share = 1 / (1 + sigma * a / 3)
    assert sp.cancel(formulas.layers[0].steady_state - share) == 0
    assert sp.cancel(formulas.layers[0].mean_action_time - share * a**2 / (15 * B)) == 0


def test_the_page_states_the_equations_of_blocks():
    page = derive(membrane("sphere")).text()
    assert "∂u_1/∂t = -B·sigma·∂c_{1,1}/∂r(x, a_{1,1}, t)" in page
    assert "∂c_{1,1}/∂t = B·(∂²c_{1,1}/∂r² + 2·∂c_{1,1}/∂r/r)" in page
    assert "c_{1,1}(x, a_{1,1}, t) = u_1" in page
