"""Advection, stirred layers, traps and bodies without ends, against closed forms and matrix exponentials."""

import pickle
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.special import erfc, exp1, ive

from multdiff_sym import (
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Trap,
    compare,
    solve,
)


def ogata_banks(x, t, D, v):
    """A half-space whose face is held at 1 (US Geological Survey Professional Paper 411-A, 1961)."""
    if t <= 0:
        return 0
    x, t, D = (mp.mpf(str(value)) for value in (x, t, D))
    spread = 2 * mp.sqrt(D * t)
    return (mp.erfc((x - v * t) / spread) + mp.exp(v * x / D) * mp.erfc((x + v * t) / spread)) / 2


def assert_within_error(u, x, times, exact):
    with mp.workdps(40):
        expected = np.array([[float(exact(a, b)) for a in x] for b in times])
    times = np.array(times)[:, None]
    error = u.error(x, times)
    assert (abs(u(x, times) - expected) <= error).all()
    assert error.max() <= 1e-12 * abs(expected).max()


@pytest.mark.parametrize("v", [1, -1])
@pytest.mark.parametrize("peclet", [1e-12, 1e-3, 30, 1e4, 4e6])
def test_a_front_at_any_peclet_number(peclet, v):
    D, crossing = 1 / peclet, min(1, peclet)
    layers = [Layer(0.3, D, velocity=v), Layer("inf", D, velocity=v)]
    x, times = (
        [0, 2e-7, 0.1, 0.4995, 0.5, 0.5005, 1],
        [crossing * share for share in (1e-4, 0.5, 1, 1e3)],
    )
    assert_within_error(
        solve(Problem(layers, left=Dirichlet(1))), x, times, lambda x, t: ogata_banks(x, t, D, v)
    )


def test_a_pulse_travels_to_the_left():
    layers = [Layer("inf", 1e-4, velocity=-1), Layer(1, 1e-4, velocity=-1)]
    u = solve(Problem(layers, right=Dirichlet("Heaviside(1/4 - t)")))

    def exact(x, t):
        return ogata_banks(1 - x, t, 1e-4, 1) - ogata_banks(1 - x, t - 0.25, 1e-4, 1)

    assert_within_error(u, [-0.5, -0.25, 0, 0.5, 0.75], [0.125, 0.5, 1.5], exact)


@pytest.mark.parametrize("arithmetic", ["flint", "mpmath"])
def test_a_front_to_thirty_digits(arithmetic):
    u = solve(
        Problem([Layer("inf", 0.002, velocity=1)], left=Dirichlet(1)),
        digits=30,
        arithmetic=arithmetic,
    )
    with mp.workdps(50):
        assert abs(u(0.5, 0.5) - ogata_banks(0.5, 0.5, 0.002, 1)) < 1e-30


@pytest.mark.parametrize("v", [3, -3, 0])
def test_a_spill_drifts_spreads_and_decays_in_an_endless_body(v):
    layer = Layer("inf", 0.1, initial="exp(-4*(x - 1)^2)", velocity=v, decay=0.5, capacity=2)
    u, x, t = solve(Problem([layer, layer], start=0.5)), np.linspace(-3, 5, 9), 0.75
    width = 0.25 + 0.4 * t
    exact = np.exp(-((x - 1 - v * t) ** 2) / width - 0.5 * t) * np.sqrt(0.25 / width)
    slope = -2 * (x - 1 - v * t) / width * exact
    assert abs(u(x, t) - exact).max() < 1e-12
    assert abs(u.gradient(x, t) - slope).max() < 1e-10
    assert abs(u.flux(x, t) - 2 * (v * exact - 0.1 * slope)).max() < 1e-10
    assert u.amount(t) == pytest.approx(np.sqrt(np.pi) * np.exp(-0.5 * t), rel=1e-12)


def test_two_half_spaces_meet_at_the_mean_weighted_by_effusivity():
    u = solve(Problem([Layer("inf", 4, 6, initial=1), Layer("inf", 1, 1)], start=2))
    assert u([1, 2, 3], 1) == pytest.approx([1 - erfc(0.25) / 4, 0.75, 0.75 * erfc(0.5)], abs=1e-12)


def test_a_third_type_inlet():
    """Lindstrom and others, Environmental Science and Technology 1 (1967) 561-565."""
    x, t, D, v = np.array([0, 0.5, 2]), 0.6, 0.2, 1.5
    u = solve(Problem([Layer("inf", D, velocity=v, capacity=0.3)], left=Inflow(0.45)))
    ahead, behind = (x - v * t) / np.sqrt(4 * D * t), (x + v * t) / np.sqrt(4 * D * t)
    exact = erfc(ahead) / 2 + v * np.sqrt(t / np.pi / D) * np.exp(-(ahead**2))
    exact -= (1 + v * x / D + v * v * t / D) * np.exp(v * x / D) * erfc(behind) / 2
    assert abs(u(x, t) - exact).max() < 1e-12


def test_a_gradient_where_the_flow_enters_makes_u_grow():
    """u = x − vt has the gradient 1 on both faces."""
    u = solve(
        Problem([Layer(1, 0.05, initial="x", velocity=2)], left=Gradient(1), right=Gradient(1))
    )
    assert u([0, 0.4, 1], 50) == pytest.approx([-100, -99.6, -99], abs=1e-10)
    with pytest.raises(ProblemError, match="no steady state"):
        u.steady_state(0.5)


def test_a_growing_mode_between_a_robin_inlet_and_a_sealed_outlet():
    """u = exp(3t/4 + 3x/2) solves u_t = u_xx − u_x; the faces are fed to keep it so."""
    rise = "exp(3*t/4)"
    layer = Layer(1, 1, initial="exp(3*x/2)", velocity=1)
    u = solve(Problem([layer], left=Gradient(f"3*{rise}/2"), right=Inflow(f"exp(3/2)*{rise}/2")))
    assert u(0.5, 20) == pytest.approx(np.exp(15.75), rel=1e-12)


def test_settling_against_a_sealed_floor():
    u = solve(Problem([Layer(1, 0.02, initial=1, velocity=1)], left=Inflow(0), right=Inflow(0)))
    x = np.array([0.5, 0.95, 1])
    exact = 50 * np.exp(50 * (x - 1)) / -np.expm1(-50)
    assert abs(u.steady_state(x) - exact).max() < 50e-12
    assert abs(u(x, 30) - exact).max() < 50e-12


@pytest.mark.parametrize("geometry", ["slab", "sphere"])
def test_uptake_from_a_limited_bath(geometry):
    """Crank, The Mathematics of Diffusion (1975), eqs. (4.37) and (6.30), for a bath of twice the solid's volume."""
    is_slab, alpha, t = geometry == "slab", 2, 0.05
    layers = [Layer(1, 1), Layer(2 if is_slab else "3^(1/3) - 1", "inf", initial=1)]
    u = solve(
        Problem(layers, geometry=geometry, left=Inflow(0) if is_slab else None, right=Inflow(0))
    )

    def equation(q):
        return (
            np.sin(q) + alpha * q * np.cos(q)
            if is_slab
            else np.sin(q) * (3 + alpha * q * q) - 3 * q * np.cos(q)
        )

    q = np.array(
        [
            brentq(equation, *(np.pi * (n - is_slab / 2 + np.array([0, 0.5]))), xtol=1e-15)
            for n in range(1, 30)
        ]
    )
    weights = (
        2 / (1 + alpha + (alpha * q) ** 2) if is_slab else 6 / (9 + 9 * alpha + (alpha * q) ** 2)
    )
    taken = (1 - alpha * (1 + alpha) * weights @ np.exp(-q * q * t)) * alpha / (1 + alpha)
    assert u.amount_by_layer(t)[0] == pytest.approx(
        taken * (1 if is_slab else 4 * np.pi / 3), rel=1e-11
    )
    assert u(1.1, t) == pytest.approx(1 - taken / alpha, abs=1e-12)
    assert u.steady_state(0.5) == pytest.approx(2 / 3, abs=1e-12)


def test_stirred_layers_with_a_trap_are_three_ordinary_differential_equations():
    trap = Trap(3, 0.5, initial=4, decay=0.1)
    layers = [
        Layer(2, "inf", capacity=1.5, initial="x", traps=[trap], decay=0.2),
        Layer(1, "inf", initial=5),
    ]
    u = solve(
        Problem(layers, interfaces=[Interface(2, 0.6)], left=Inflow(0), right=Convective(0.25, 0))
    )
    rates = [[-0.2 - 3 - 0.6 / 3, 0.5, 1.2 / 3], [3, -0.6, 0], [0.6, 0, -1.2 - 0.25]]
    first, held, second = expm(0.7 * np.array(rates)) @ [1, 4, 5]
    assert u([0, 1.3, 2.5], 0.7) == pytest.approx([first, first, second], abs=5e-12)
    assert u.trapped([1, 2.5], 0.7) == pytest.approx([held, 0], abs=5e-12)
    assert u.flux([0.5, 2], 0.7) == pytest.approx(
        np.array([0.25, 1]) * 0.6 * (first - 2 * second), abs=1e-10
    )
    assert u.amount(0.7) == pytest.approx(3 * (first + held) + second, rel=1e-12)
    assert u.gradient(1, 0.7) == 0
    assert (u(0.3, 0), u.trapped(0.3, 0), u.amount(0)) == pytest.approx((1, 4, 20))


def test_stirred_layers_in_perfect_contact_mix_at_once():
    layers = [Layer(1, "inf", initial=3), Layer(1, "inf", capacity=2)]
    u = solve(Problem(layers, geometry="cylinder", right=Inflow(0)))
    assert u([0, 1.5], 1e-9) == pytest.approx(3 / 7, abs=1e-12)


def test_a_stirred_body_has_the_value_of_its_face_whatever_flows_through():
    u = solve(Problem([Layer(1, "inf", initial=2)], left=Inflow(1), right=Dirichlet(0)))
    assert abs(u(0.5, 1e9)) <= u.error(0.5, 1e9) < 1e-290
    assert u.flux(0.5, 1e9) == pytest.approx(1, abs=1e-10)


def test_one_mode_of_a_slab_with_two_traps():
    layer = Layer(1, 0.3, initial="sin(pi*x)", traps=[Trap(2, 0.5), Trap(0.7, 0)])
    u = solve(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)))
    free, *held = expm(
        1.5 * np.array([[-0.3 * np.pi**2 - 2.7, 0.5, 0], [2, -0.5, 0], [0.7, 0, 0]])
    )[:, 0]
    assert (u(0.5, 1.5), u.trapped(0.5, 1.5)) == pytest.approx((free, sum(held)), abs=1e-12)


@pytest.mark.parametrize("t", [1.5, 4])
def test_mobile_and_immobile_water_tend_to_goldsteins_function(t):
    """Without dispersion u = J(capture·x/v, release·(t − x/v)); a Péclet number of 1e6 changes that by about 1e-6."""
    u = solve(Problem([Layer("inf", 1e-6, velocity=1, traps=[Trap(3, 2)])], left=Dirichlet(1)))
    late = 2 * (t - 1)
    lost = quad(
        lambda a: np.exp(-((a**0.5 - late**0.5) ** 2)) * ive(0, 2 * (a * late) ** 0.5), 0, 3
    )[0]
    assert u(1, t) == pytest.approx(1 - lost, abs=5e-6)


def test_a_line_source_is_a_tiny_start():
    u = solve(
        Problem([Layer("inf", 1)], geometry="cylinder", start=1e-9, left=Inflow("1/(2*pi*1e-9)"))
    )
    assert u(0.5, 2) == pytest.approx(exp1(0.25 / 8) / (4 * np.pi), rel=1e-12)


def test_compare_reaches_into_a_layer_without_a_left_end():
    problem = Problem([Layer("inf", 1, initial=1), Layer("inf", 1)])
    x = np.array([-3.0, 0, 1])
    assert compare(
        problem, np.ones(3), x, erfc(x / 2) / 2 + [1e-3, 0, 0]
    ).overall.largest == pytest.approx(1e-3)


def test_replace_keeps_what_the_layer_was_given():
    by_capacity, by_conductivity, stirred = (
        Layer(1, 2, capacity=3, velocity=1),
        Layer(1, 2, 6),
        Layer(1, "inf"),
    )
    assert (
        replace(by_capacity, diffusivity=4).conductivity,
        replace(by_capacity, decay=1).velocity,
    ) == (12, 1)
    assert replace(by_conductivity, diffusivity=4).conductivity == 6
    assert replace(by_capacity, conductivity=1).capacity == 0.5
    assert replace(by_conductivity, capacity=5).conductivity == 10
    assert replace(by_conductivity, diffusivity="inf").capacity == 3
    assert replace(stirred, diffusivity=2).conductivity == 2
    assert replace(pickle.loads(pickle.dumps(by_capacity)), diffusivity=4).capacity == 3


ENDS = {"left": Dirichlet(1), "right": Inflow(0)}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: Problem([Layer(1, 1, velocity=1)], geometry="sphere", right=Inflow(0)),
            "layer 1.*velocity",
        ),
        (lambda: Layer(1, "inf", velocity=1), "stirred layer has no velocity"),
        (lambda: Layer(1, "inf", 2), "stirred layer has no conductivity"),
        (lambda: Layer("inf", "inf"), "stirred layer cannot be infinite"),
        (lambda: Layer(1, 1, 2, capacity=2), "conductivity and capacity"),
        (lambda: Layer(1, 1, capacity=0), "capacity"),
        (lambda: Layer(1, 1, traps=[(1, 2)]), "trap 1: expected Trap"),
        (lambda: Trap(-1, 1), "capture"),
        (lambda: Trap(1, -1), "release"),
        (lambda: Problem([Layer(1, "inf")], left=Gradient(0), right=Inflow(0)), "left.*stirred"),
        (
            lambda: Problem([Layer(1, "inf")], left=Inflow(0), right=Robin(1, 1, 0)),
            "right.*stirred",
        ),
        (
            lambda: Problem([Layer(1, "inf")], left=Dirichlet(0), right=Dirichlet(1)),
            "stirred throughout",
        ),
        (lambda: Problem([Layer("inf", 1), Layer(1, 1)], **ENDS), "left"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(make, words):
    with pytest.raises(ProblemError, match=words):
        make()


@pytest.mark.parametrize("method", ["series", "classical", "unified"])
@pytest.mark.parametrize(
    ("layer", "word"),
    [
        (Layer(1, 1, velocity=1), "velocity"),
        (Layer(1, "inf"), "stirred"),
        (Layer(1, 1, traps=[Trap(1, 1)]), "traps"),
    ],
)
def test_the_other_methods_name_what_they_do_not_cover(method, layer, word):
    with pytest.raises(ProblemError, match=word):
        solve(Problem([Layer(1, 1), layer], **ENDS), method=method)(0.5, 1)


@pytest.mark.parametrize(
    ("method", "options"), [("series", {"terms": 300}), ("classical", {}), ("unified", {})]
)
def test_the_other_methods_take_a_gradient_and_a_capacity(method, options):
    """u = x + 1 is steady."""
    layers = [Layer(1, 2, capacity=3, initial="x + 1"), Layer(1, 3, capacity=2, initial="x + 1")]
    u = solve(Problem(layers, left=Gradient(1), right=Gradient(1)), method=method, **options)
    assert (u(0.5, 0.3), u.gradient(1.5, 0.3), u.trapped(0.5, 0.3)) == pytest.approx(
        (1.5, 1, 0), abs=1e-6
    )


def test_a_convolved_signal_under_a_moderate_flow_stays_in_doubles():
    problem = Problem(
        [Layer(1, 0.1, velocity=10)], left=Dirichlet("Max(t - 1, 0)"), right=Dirichlet(0)
    )
    u, x, t = solve(problem), np.linspace(0, 0.5, 11), np.linspace(2, 10, 33)[:, None]
    assert u(x, t) == pytest.approx(
        t - 1 - x / 10, abs=1e-11
    )  # the ramp, delayed; the outlet is not felt here
    assert len(u._grid.default._bodies) == 1
