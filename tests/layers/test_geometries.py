"""Cylinders, spheres, half-spaces, decay and sources against closed forms."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from multdiff_sym import (
    AccuracyError,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Table,
    solve,
)

R = np.array([0, 1e-9, 0.3, 0.999, 1])
GEOMETRIES = ["slab", "cylinder", "sphere"]


def solid(geometry, layers, right=None, **more):
    """A body that is symmetric about 0."""
    return Problem(
        layers,
        left=Inflow(0) if geometry == "slab" else None,
        right=right,
        geometry=geometry,
        **more,
    )


@pytest.mark.parametrize("shells", [1, 2000])
def test_a_heated_cylinder_is_a_bessel_series(shells):
    u, roots = (
        solve(solid("cylinder", [Layer(f"1/{shells}", 1)] * shells, Dirichlet(1))),
        special.jn_zeros(0, 200),
    )
    weights = 2 * np.exp(-(roots**2) * 0.01) / special.j1(roots)
    assert u(R, 0.01) == pytest.approx(
        1 - special.j0(np.outer(R, roots)) @ (weights / roots), abs=1e-12, rel=0
    )
    assert u.flux(R, 0.01) == pytest.approx(
        -special.j1(np.outer(R, roots)) @ weights, abs=1e-10, rel=0
    )


def test_the_centre_of_a_sphere():
    u, n = solve(solid("sphere", [Layer(1, 1, initial=1)], Dirichlet(0))), np.arange(1, 60)
    want = np.sinc(np.outer(R, n)) @ (-2 * (-1.0) ** n * np.exp(-((n * np.pi) ** 2) * 0.05))
    assert u(R, 0.05) == pytest.approx(want, abs=1e-12, rel=0)
    assert u.flux(0, 0.05) == 0


@pytest.mark.parametrize("digits", [20, 45, 70])
@pytest.mark.parametrize(
    ("geometry", "profile", "exact"),
    [
        ("sphere", "sin(2*x)/x", lambda r: 2 * mp.sinc(2 * r)),
        ("cylinder", "besselj(0, 2*x)", lambda r: mp.j0(2 * r)),
    ],
)
def test_a_mode_only_decays(geometry, profile, exact, digits):
    layers = [Layer(0.999, 1, initial=profile), Layer(0.001, 1, initial=profile)]
    u = solve(
        solid(geometry, layers, Dirichlet(f"exp(-4*t)*{profile.replace('x', '1')}")), digits=digits
    )
    with mp.workdps(digits + 10):
        want = np.array([mp.exp(-2) * exact(mp.mpf(r)) for r in ("0", "0.3", "0.9995")])
        assert abs(u([0, 0.3, 0.9995], 0.5) - want).max() < mp.mpf(10) ** -digits


@pytest.mark.parametrize("t", [1e-22, 1e-6, 1.0, 1e12])
def test_a_sphere_in_open_space(t):
    u = solve(Problem([Layer("inf", 1)], left=Dirichlet(1), geometry="sphere", start=1))
    assert u(3, t) == pytest.approx(special.erfc(1 / np.sqrt(t)) / 3, abs=1e-12, rel=0)
    assert u.flux(1, t) == pytest.approx(1 + 1 / np.sqrt(np.pi * t), rel=1e-10)
    assert u.amount(t) == pytest.approx(4 * np.pi * (t + 2 * np.sqrt(t / np.pi)), rel=1e-12, abs=0)
    assert u.passed(1, t) == pytest.approx(u.amount(t), rel=1e-12, abs=0)


def test_a_cylinder_at_times_beyond_scipys_bessel_functions():
    u = solve(solid("cylinder", [Layer(1, 1)], Dirichlet(1)))
    assert u.flux(1, 1e-22) == pytest.approx(0.5 - 1 / np.sqrt(np.pi * 1e-22), rel=1e-12)


@pytest.mark.parametrize("dimension", [0, 1, 2])
def test_a_gaussian_spreads_through_all_space(dimension):
    u = solve(solid(GEOMETRIES[dimension], [Layer("inf", 1, initial="exp(-x^2)", decay=0.5)]))
    x, t = np.array([0, 0.5, 4]), np.array([[0], [0.01], [3]])
    want = np.exp(-(x**2) / (1 + 4 * t) - t / 2) / (1 + 4 * t) ** ((dimension + 1) / 2)
    assert u(x, t) == pytest.approx(want, abs=1e-12, rel=0)
    whole = np.pi ** ((dimension + 1) / 2) / (1 if dimension else 2)
    assert u.amount([0, 3]) == pytest.approx(whole * np.exp([0, -1.5]), rel=1e-12)


def test_a_profile_may_grow_into_a_half_space():
    u = solve(Problem([Layer("inf", 2, initial="x^2")], left=Inflow(0)))
    assert u([0, 5], 3) == pytest.approx([12, 37], rel=1e-12)
    with pytest.raises(ProblemError, match="does not settle"):
        u.amount(1)


def test_growth_that_leaks_away_stays_bounded():
    u = solve(Problem([Layer(1, 1, decay=-4)], left=Dirichlet(1), right=Dirichlet(0)))
    assert u(0.25, 1e9) == pytest.approx(np.sin(1.5) / np.sin(2), abs=1e-12, rel=0)
    assert u.steady_state(0.25) == pytest.approx(np.sin(1.5) / np.sin(2), abs=1e-12, rel=0)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_growth_in_a_sealed_body(geometry):
    u = solve(
        solid(
            geometry,
            [Layer(1, 1, initial=1, decay=-2), Layer(1, 0.1, initial=1, decay=-2)],
            Inflow(0),
        )
    )
    assert u(1.5, [1, 300]) == pytest.approx(np.exp([2, 600]), rel=1e-12)
    with pytest.raises(AccuracyError, match="too large for doubles"):
        u(1, 400)
    with pytest.raises(ProblemError, match="no steady state"):
        u.steady_state(1)


def test_a_table_as_a_source():
    u = solve(solid("sphere", [Layer(1, 1, source=Table([0, 1, 3], [0, 2, 0]))], Inflow(0)))
    assert u(0.5, [1, 2, 3]) == pytest.approx([1, 2.5, 3], rel=1e-12)


def test_a_travelling_wave_is_a_sum_of_products():
    layer = Layer(1, 1, initial="sin(x)", source="sin(x - 2*t) - 2*cos(x - 2*t)")
    u = solve(Problem([layer], left=Dirichlet("sin(-2*t)"), right=Dirichlet("sin(1 - 2*t)")))
    assert u(0.4, 5) == pytest.approx(np.sin(-9.6), abs=1e-12, rel=0)


def test_a_source_may_switch_in_both_variables():
    layer = Layer(1, 1, source="Piecewise((3, (x < 0.25) & (t < 2)), (1, True))")
    assert solve(solid("slab", [layer], Inflow(0))).amount(3) == pytest.approx(4, rel=1e-12)


def test_the_flux_jumps_at_a_point_source():
    u = solve(
        Problem([Layer(1, 1, source="DiracDelta(x - 0.3)")], left=Dirichlet(0), right=Dirichlet(0))
    )
    assert [u.flux(0.3, 50), u.flux(0.3, 50, side="right")] == pytest.approx(
        [-0.7, 0.3], abs=1e-10, rel=0
    )


@pytest.mark.parametrize("source", ["sin(x*t)", "exp(-(x - t)^2)", "Heaviside(x - t)", lambda t: t])
def test_other_sources_are_refused_by_name(source):
    with pytest.raises(ProblemError, match=r"source: .*sum of products"):
        Layer(1, 1, source=source)


def test_a_delta_at_the_centre_is_refused():
    with pytest.raises(ProblemError, match="r = 0"):
        solve(solid("sphere", [Layer(1, 1, initial="DiracDelta(x)")], Inflow(0)))(0.5, 1)


@pytest.mark.parametrize(("geometry", "want"), [("slab", 5), ("cylinder", 5), ("sphere", 3.5)])
def test_the_steady_state_of_open_space(geometry, want):
    problem = Problem(
        [Layer("inf", 1, initial="2 + exp(-x)")],
        left=Dirichlet("5*tanh(t)"),
        geometry=geometry,
        start=1,
    )
    assert solve(problem).steady_state(2) == pytest.approx(want, rel=1e-13)


@pytest.mark.parametrize("dimension", [0, 1, 2])
def test_a_sealed_body_keeps_all_that_came_in(dimension):
    layers, area = [Layer(1, 1, initial=1), Layer(1, 0.5, 2)], 2**dimension
    problem = solid(
        GEOMETRIES[dimension], layers, Inflow("exp(-t/2)"), interfaces=[Interface(3, 2)]
    )
    core, shell = 1 / (dimension + 1), 4 * (2 * area - 1) / (dimension + 1)
    want = (core + 2 * area) / (3 * core + shell)
    assert solve(problem).steady_state([0.5, 1.5]) == pytest.approx([3 * want, want], rel=1e-13)


@pytest.mark.parametrize(
    ("geometry", "source", "inflow", "want"),
    [
        ("slab", "cos(pi*x)", 0, 1 / np.pi**2),
        ("slab", "x - 1/2", 0, -1 / 24),
        ("cylinder", "x", "-1/3", 2 / 45),
    ],
)
def test_a_sealed_body_whose_sources_balance(geometry, source, inflow, want):
    u = solve(solid(geometry, [Layer(1, 1, source=source)], Inflow(inflow)))
    assert u.steady_state(0) == pytest.approx(want, rel=1e-13)


@pytest.mark.parametrize("initial", ["cos(pi*x)", "x - 1/2"])
def test_a_sealed_body_that_holds_nothing_in_all(initial):
    assert solve(solid("slab", [Layer(1, 1, initial=initial)], Inflow(0))).steady_state(0) == 0


def test_profiles_that_reach_far_into_a_half_space():
    slow = solve(Problem([Layer("inf", 1, initial="1/(1 + x^2)")], left=Inflow(0)))
    assert slow.amount([0, 1]) == pytest.approx(np.pi / 2, rel=1e-12)
    steep = solve(Problem([Layer("inf", 1, initial="sinh(x)")], left=Dirichlet(0)))
    assert steep(1, 1) == pytest.approx(np.e * np.sinh(1), rel=1e-12)


def test_weak_growth_beside_a_half_space():
    layers = [Layer(1, 1, decay=-0.25), Layer("inf", 1)]
    assert solve(Problem(layers, left=Dirichlet(1))).steady_state(2) == pytest.approx(
        1 / np.cos(0.5), rel=1e-13
    )
    assert solve(solid("sphere", [layers[0], Layer("inf", 1, initial=1)])).steady_state(
        0
    ) == pytest.approx(1 / np.cos(0.5), rel=1e-13)
    for geometry in (
        "slab",
        "cylinder",
    ):  # in fewer than three dimensions, any growth wins in the end
        with pytest.raises(ProblemError, match="no steady state"):
            solve(solid(geometry, [Layer(1, 1, initial=1, decay=-1e-4), layers[1]])).steady_state(0)
