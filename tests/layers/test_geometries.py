"""Cylinders, spheres and half-spaces, with decay and sources, against closed forms."""

import mpmath
import numpy as np
import pytest
from scipy import special

from multdiff_sym import (
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Table,
    solve,
)

RADII = np.array([0, 1e-9, 0.3, 0.999, 1])
GEOMETRIES = ["slab", "cylinder", "sphere"]  # the index of each is the power of r in its area


def solid(geometry, layers, right=None, **more):
    """A body that is symmetric about 0."""
    left = Inflow(0) if geometry == "slab" else None
    return Problem(layers, left=left, right=right, geometry=geometry, **more)


# Cylinders and spheres


@pytest.mark.parametrize("shells", [1, 2000])
def test_a_heated_cylinder_is_a_bessel_series(shells):
    layers = [Layer(f"1/{shells}", 1)] * shells
    u = solve(solid("cylinder", layers, Dirichlet(1)))
    t = 0.01
    roots = special.jn_zeros(0, 200)
    weights = 2 * np.exp(-(roots**2) * t) / special.j1(roots)
    exact = 1 - special.j0(np.outer(RADII, roots)) @ (weights / roots)
    exact_flux = -special.j1(np.outer(RADII, roots)) @ weights
    assert u(RADII, t) == pytest.approx(exact, abs=1e-12, rel=0)
    assert u.flux(RADII, t) == pytest.approx(exact_flux, abs=1e-10, rel=0)


def test_a_cooling_sphere_is_a_sine_series_up_to_its_centre():
    u = solve(solid("sphere", [Layer(1, 1, initial=1)], Dirichlet(0)))
    t = 0.05
    n = np.arange(1, 60)
    weights = -2 * (-1.0) ** n * np.exp(-((n * np.pi) ** 2) * t)
    exact = np.sinc(np.outer(RADII, n)) @ weights
    assert u(RADII, t) == pytest.approx(exact, abs=1e-12, rel=0)
    assert u.flux(0, t) == 0


@pytest.mark.slow
@pytest.mark.parametrize("digits", [20, 45, 70])
@pytest.mark.parametrize(
    ("geometry", "profile", "mode"),
    [
        ("sphere", "sin(2*x)/x", lambda r: 2 * mpmath.sinc(2 * r)),
        ("cylinder", "besselj(0, 2*x)", lambda r: mpmath.j0(2 * r)),
    ],
    ids=["sphere", "cylinder"],
)
def test_a_mode_only_decays(geometry, profile, mode, digits):
    """The mode has the wavenumber 2, so u is exp(−4t) times it. The outer shell is thin."""
    layers = [Layer(0.999, 1, initial=profile), Layer(0.001, 1, initial=profile)]
    on_surface = profile.replace("x", "1")
    u = solve(solid(geometry, layers, Dirichlet(f"exp(-4*t)*{on_surface}")), digits=digits)
    radii = ["0", "0.3", "0.9995"]
    with mpmath.workdps(digits + 10):
        exact = np.array([mpmath.exp(-2) * mode(mpmath.mpf(r)) for r in radii])
        assert abs(u(radii, 0.5) - exact).max() < mpmath.mpf(10) ** -digits


@pytest.mark.parametrize("t", [1e-22, 1e-6, 1.0, 1e12])
def test_a_sphere_in_open_space(t):
    """u = erfc((r − 1)/2√t)/r."""
    u = solve(Problem([Layer("inf", 1)], left=Dirichlet(1), geometry="sphere", start=1))
    amount = 4 * np.pi * (t + 2 * np.sqrt(t / np.pi))
    assert u(3, t) == pytest.approx(special.erfc(1 / np.sqrt(t)) / 3, abs=1e-12, rel=0)
    assert u.flux(1, t) == pytest.approx(1 + 1 / np.sqrt(np.pi * t), rel=1e-10)
    assert u.amount(t) == pytest.approx(amount, rel=1e-12, abs=0)
    assert u.passed(1, t) == pytest.approx(u.amount(t), rel=1e-12, abs=0)


def test_a_cylinder_at_times_beyond_scipys_bessel_functions():
    """So early, two terms of the expansion for short times give every digit."""
    u = solve(solid("cylinder", [Layer(1, 1)], Dirichlet(1)))
    t = 1e-22
    assert u.flux(1, t) == pytest.approx(0.5 - 1 / np.sqrt(np.pi * t), rel=1e-12)


def test_a_line_source_is_a_cylinder_with_a_tiny_hole():
    """Theis's solution for a well is E₁(r²/4t)/4π."""
    inlet = Inflow("1/(2*pi*1e-9)")
    u = solve(Problem([Layer("inf", 1)], geometry="cylinder", start=1e-9, left=inlet))
    r = 0.5
    t = 2
    assert u(r, t) == pytest.approx(special.exp1(r**2 / (4 * t)) / (4 * np.pi), rel=1e-12)


def test_a_delta_at_the_centre_is_refused():
    with pytest.raises(ProblemError, match="r = 0"):
        solve(solid("sphere", [Layer(1, 1, initial="DiracDelta(x)")], Inflow(0)))(0.5, 1)


# Sources


def test_a_table_as_a_source():
    """In a sealed body, u is the area under the table."""
    layer = Layer(1, 1, source=Table([0, 1, 3], [0, 2, 0]))
    u = solve(solid("sphere", [layer], Inflow(0)))
    assert u(0.5, [1, 2, 3]) == pytest.approx([1, 2.5, 3], rel=1e-12)


def test_a_travelling_wave_is_a_sum_of_products():
    """The data are those of u = sin(x − 2t)."""
    layer = Layer(1, 1, initial="sin(x)", source="sin(x - 2*t) - 2*cos(x - 2*t)")
    u = solve(Problem([layer], left=Dirichlet("sin(-2*t)"), right=Dirichlet("sin(1 - 2*t)")))
    assert u(0.4, 5) == pytest.approx(np.sin(0.4 - 2 * 5), abs=1e-12, rel=0)


def test_a_source_may_switch_in_both_variables():
    layer = Layer(1, 1, source="Piecewise((3, (x < 0.25) & (t < 2)), (1, True))")
    u = solve(solid("slab", [layer], Inflow(0)))
    integral_of_source = 1 * 3 + (3 - 1) * 0.25 * 2
    assert u.amount(3) == pytest.approx(integral_of_source, rel=1e-12)


def test_the_flux_jumps_at_a_point_source():
    """In the steady state, each face takes a share in inverse proportion to its distance."""
    layer = Layer(1, 1, source="DiracDelta(x - 0.3)")
    u = solve(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)))
    assert u.flux(0.3, 50) == pytest.approx(-0.7, abs=1e-10, rel=0)
    assert u.flux(0.3, 50, side="right") == pytest.approx(0.3, abs=1e-10, rel=0)


@pytest.mark.parametrize("source", ["sin(x*t)", "exp(-(x - t)^2)", "Heaviside(x - t)", lambda t: t])
def test_other_sources_are_refused_by_name(source):
    with pytest.raises(ProblemError, match=r"source: .*sum of products"):
        Layer(1, 1, source=source)


# Open space


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_gaussian_spreads_through_all_space(geometry):
    u = solve(solid(geometry, [Layer("inf", 1, initial="exp(-x^2)", decay=0.5)]))
    dimensions = GEOMETRIES.index(geometry) + 1
    x = np.array([0, 0.5, 4])
    t = np.array([[0], [0.01], [3]])
    spread = 1 + 4 * t
    exact = np.exp(-(x**2) / spread - t / 2) / spread ** (dimensions / 2)
    assert u(x, t) == pytest.approx(exact, abs=1e-12, rel=0)

    initial_amount = np.pi ** (dimensions / 2)
    if geometry == "slab":
        initial_amount /= 2  # the body is only the half x ≥ 0
    assert u.amount([0, 3]) == pytest.approx(initial_amount * np.exp([0, -1.5]), rel=1e-12)


# Steady states


@pytest.mark.parametrize(("geometry", "steady"), [("slab", 5), ("cylinder", 5), ("sphere", 3.5)])
def test_the_steady_state_of_open_space(geometry, steady):
    """The face tends to 5. Only a sphere keeps the far value 2, and has u = 2 + 3/r."""
    layer = Layer("inf", 1, initial="2 + exp(-x)")
    problem = Problem([layer], left=Dirichlet("5*tanh(t)"), geometry=geometry, start=1)
    assert solve(problem).steady_state(2) == pytest.approx(steady, rel=1e-13)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_sealed_body_keeps_all_that_came_in(geometry):
    layers = [Layer(1, 1, initial=1), Layer(1, 0.5, capacity=4)]
    partition = 3
    problem = solid(geometry, layers, Inflow("exp(-t/2)"), interfaces=[Interface(partition, 2)])

    # Areas and volumes are without their common factor of 2π or 4π.
    power = GEOMETRIES.index(geometry)
    outer_area = 2**power
    core_volume = 1 / (power + 1)
    shell_volume = (2 * outer_area - 1) / (power + 1)
    final_amount = core_volume + 2 * outer_area
    in_shell = final_amount / (partition * core_volume + 4 * shell_volume)
    found = solve(problem).steady_state([0.5, 1.5])
    assert found == pytest.approx([partition * in_shell, in_shell], rel=1e-13)


@pytest.mark.parametrize(
    ("geometry", "source", "inflow", "at_centre"),
    [
        ("slab", "cos(pi*x)", 0, 1 / np.pi**2),
        ("slab", "x - 1/2", 0, -1 / 24),
        ("cylinder", "x", "-1/3", 2 / 45),
    ],
)
def test_a_sealed_body_whose_sources_balance(geometry, source, inflow, at_centre):
    """The steady state solves −∇²u = source, and has the mean 0."""
    u = solve(solid(geometry, [Layer(1, 1, source=source)], Inflow(inflow)))
    assert u.steady_state(0) == pytest.approx(at_centre, rel=1e-13)


@pytest.mark.parametrize("initial", ["cos(pi*x)", "x - 1/2"])
def test_a_sealed_body_that_holds_nothing_in_all(initial):
    u = solve(solid("slab", [Layer(1, 1, initial=initial)], Inflow(0)))
    assert u.steady_state(0) == 0
