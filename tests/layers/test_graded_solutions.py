"""Graded layers, against manufactured solutions, uniform layers, closed forms and the balance."""

from math import inf

import mpmath
import numpy as np
import pytest
import sympy as sp
from graded_bodies import GradedSolution, as_one_graded_layer, assert_covered, assert_same_solution
from manufactured import R, x
from mixtures import cut_in_two
from scipy.special import erfc

from multdiff_sym import Blocks, Dirichlet, Gradient, Inflow, Layer, Problem, Table, Trap, solve
from multdiff_sym.layers.graded import graded_kind
from multdiff_sym.methods.laplace_inversion import Laplace
from multdiff_sym.numeric.arithmetics import DOUBLES

POSITIONS = [0, 1e-7, 0.2, 0.3, 0.301, 0.8, 1]


def two_layers(first=(), second=(), faces=(), **both):
    """Uniform layers that meet at 0.3."""
    layers = [
        Layer(**{"thickness": 0.3, "diffusivity": 1, "capacity": 1, **both, **dict(first)}),
        Layer(**{"thickness": 0.7, "diffusivity": 0.25, "capacity": 2, **both, **dict(second)}),
    ]
    return Problem(layers, **{"left": Dirichlet(1), "right": Inflow(0), **dict(faces)})


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 7])
def test_manufactured_solutions(seed):
    known = GradedSolution(seed)
    positions = [position for _, position in known.sites()]
    time = R(2, 5)
    u = solve(known.problem)
    assert_covered(u(positions, time), known.values(known.profiles, time), u.error(positions, time))
    fluxes = known.values(known.fluxes, time)
    assert_covered(u.flux(positions, time), fluxes, u.flux_error(positions, time))
    assert u.amount(time) == pytest.approx(known.amount(time), rel=1e-11)


STEPS = {
    "early": (two_layers(), 1e-14),
    "late": (two_layers(source=1), 1e10),
    "billionfold": (two_layers(second={"diffusivity": 1e-9}), 0.1),
    "traps": (two_layers(second={"decay": 5}, traps=[Trap(3, 1, initial=1)]), 0.5),
    "blocks": (two_layers(second={"decay": 5}, blocks=[Blocks(0.1, 0.01, 5, "sphere")]), 0.5),
    "deltas": (two_layers(initial="DiracDelta(x - 0.2) + DiracDelta(x - 0.79)"), 0.01),
    "opposed flows": (two_layers({"velocity": 5}, {"velocity": -1}), 0.1),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STEPS)
def test_step_functions_equal_uniform_layers(name):
    uniform, time = STEPS[name]
    assert_same_solution(as_one_graded_layer(uniform), uniform, POSITIONS, time)


@pytest.mark.slow
def test_a_front_at_a_peclet_number_of_1000():
    uniform = two_layers({"velocity": 1000}, {"velocity": 500, "diffusivity": 0.5})
    u = solve(as_one_graded_layer(uniform))
    assert u(POSITIONS, 3e-4) == pytest.approx(solve(uniform)(POSITIONS, 3e-4), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["cylinder", "sphere"])
def test_doubles_suffice_near_the_centre_at_an_early_time(geometry, arithmetics):
    faces = {"left": None, "right": Dirichlet(0), "geometry": geometry}
    u = solve(as_one_graded_layer(two_layers(faces=faces, initial=1)))
    assert u([0, 1e-7, 0.2], 1e-10) == pytest.approx(1, abs=1e-12)
    assert u.flux([0, 1e-7, 1], 0.1)[:2] == pytest.approx(0, abs=1e-6)
    assert arithmetics == {DOUBLES}


@pytest.mark.parametrize(("geometry", "area"), [("cylinder", "2*pi*x"), ("sphere", "4*pi*x^2")])
def test_a_slab_whose_capacity_is_the_area_equals_the_curved_body(geometry, area):
    faces = {"left": Dirichlet("sin(t)"), "right": Gradient(1), "start": 0.1}
    slab = solve(Problem([Layer(1, 2, capacity=area)], **faces))
    curved = solve(Problem([Layer(1, 2, capacity=1)], geometry=geometry, **faces))
    positions = [0.1, 0.15, 0.7, 1.1]
    assert slab(positions, 0.3) == pytest.approx(curved(positions, 0.3), abs=1e-12)
    assert slab.amount(0.3) == pytest.approx(curved.amount(0.3), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mapping", "time"),
    [
        (sp.exp(7 * x) / 1000, 1e-6),
        (-sp.exp(-21 * x), 0.1),
        (x + 2 * x ** R(3, 2) / 3, 0.1),
        (x + sp.erf(1000 * (x - R(3, 10))) / 10, 0.1),
    ],
    ids=["thousandfold", "billionfold", "square root", "narrow"],
)
def test_a_change_of_variable_makes_the_layer_uniform(mapping, time):
    """With y = mapping(x), c = y′ and D = 1/y′², the equation is u_t = u_yy."""
    slope = mapping.diff(x)
    faces = {"left": Dirichlet(1), "right": Inflow(1)}
    positions = [R(0), R(1, 100), R(3, 10), R(4, 5), R(1)]
    images = [mapping.subs(x, position) - mapping.subs(x, 0) for position in positions]
    graded = Problem([Layer(1, 1 / slope**2, capacity=slope)], **faces)
    uniform = Problem([Layer(images[-1], 1)], **faces)
    assert_same_solution(graded, uniform, positions, time, images)


def quadratic_layer():
    return Problem([Layer(1, "(1 + x/4)^2")], left=Dirichlet(1), right=Dirichlet(0))


def quadratic_series(position, time):
    """With y = log(1 + x/4)/2, the equation is 64·u_t = u_yy + 2·u_y, with modes e^−y·sin(k·y)."""
    y = mpmath.log(1 + mpmath.mpf(position) / 4) / 2
    length = mpmath.log(1.25) / 2
    total = mpmath.sinh(length - y) / mpmath.sinh(length)
    for n in range(1, 30):
        k = n * mpmath.pi / length
        fading = mpmath.exp(-(1 + k**2) * time / 64)
        total -= 2 * k / (length * (1 + k**2)) * mpmath.sin(k * y) * fading
    return mpmath.exp(-y) * total


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"digits": 18}, {"digits": 14, "arithmetic": "mpmath"}], ids=str
)
def test_a_quadratic_diffusivity_against_its_series(options):
    u = solve(quadratic_layer(), **options)
    with mpmath.workdps(40):
        exact = quadratic_series(0.25, 0.5)
        assert abs(u(0.25, 0.5) - exact) <= u.error(0.25, 0.5) <= 10.0 ** -options.get("digits", 12)


def test_an_exponential_conductivity_acts_as_a_flow():
    """γ = c = e^(2x) gives u_t = u_xx + 2·u_x, which Ogata and Banks solved on a half-line."""
    layer = Layer(1, 1, capacity="exp(2*x)")
    u = solve(Problem([layer], left=Dirichlet(1), right=Dirichlet(0)))
    positions = np.array([0.01, 0.05, 0.2])
    time = 0.002
    ahead, behind = (erfc((positions + v * time) / (2 * np.sqrt(time))) for v in (2, -2))
    exact = (ahead + np.exp(-2 * positions) * behind) / 2
    assert u(positions, time) == pytest.approx(exact, abs=1e-12)


def mixed_body():
    table = Table([1, 1.4, 2], [0.2, 1, 0.5], "pchip")
    layer = Layer(1, table, capacity="x", velocity="3 - 2*x", traps=[Trap(2, 1)])
    faces = {"left": Dirichlet("1 - exp(-t)"), "right": Inflow(0)}
    return Problem([layer, Layer(0.5, inf)], geometry="cylinder", start=1, **faces)


@pytest.mark.slow
def test_the_amount_is_what_has_entered():
    u = solve(mixed_body())
    assert u.amount(0.7) == pytest.approx(u.passed(1, 0.7), rel=1e-11)


@pytest.mark.slow
def test_a_layer_may_be_cut_in_two():
    problem = mixed_body()
    assert_same_solution(problem, cut_in_two(problem, 0), [1, 1.2, 1.4, 1.8, 2], 0.7)


@pytest.mark.slow
def test_a_trap_that_follows_a_steep_decay(arithmetics):
    """This trap gives nothing back, so it holds exp(−decay·t), whose integral is known."""
    layer = Layer(1, 1e20, decay="1e8*(x - 0.3)^2", traps=[Trap(0, 0, initial=1)])
    u = solve(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)))
    assert u.trapped(0.3001, 1) == pytest.approx(np.exp(-1), abs=1e-12)
    assert u.amount(1) == pytest.approx(np.sqrt(np.pi) / 1e4, rel=1e-11, abs=0)
    assert arithmetics == {DOUBLES}


def test_a_mesh_that_is_too_coarse_shows_in_the_error_estimate(monkeypatch):
    class Stop(Exception):
        """Carries the first attempt, before any more precise one can mend it."""

    attempt = Laplace.attempt

    def first_attempt(self, *arguments):
        raise Stop(attempt(self, *arguments).fields["u"])

    monkeypatch.setattr(Laplace, "attempt", first_attempt)
    monkeypatch.setattr(graded_kind, "wave_cuts", lambda geometry, cuts, *rest: cuts)
    positions = np.array([0.001, 0.01, 0.03])
    with pytest.raises(Stop) as stop:
        solve(as_one_graded_layer(two_layers()))(positions, 1e-4)
    [field] = stop.value.args
    errors = abs(field.values[0, :3] - erfc(positions / 0.02))
    assert 1e-10 < errors.max() <= field.error.min()


def test_a_core_whose_profile_has_a_cusp_at_the_centre():
    """Far from the centre and the surface, u = r becomes r + 2·D·t/r, and D is 1 there."""
    layer = Layer(1, "1 + Heaviside(x - 0.9)", initial="x")
    u = solve(Problem([layer], geometry="sphere", right=Dirichlet(0)))
    radii = np.array([0.1, 0.3, 0.7])
    assert_covered(u(radii, 1e-6), radii + 2e-6 / radii, u.error(radii, 1e-6))
