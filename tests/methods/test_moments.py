"""Moments in time and the mean action time, against closed forms and quadrature in time."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from multdiff_sym import (
    AccuracyError,
    Blocks,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Table,
    Trap,
    solve,
)

PULSE = "DiracDelta(t)"
SLOW = pytest.mark.slow


def rod(value=1, digits=None, **properties):
    """Of length 3 with D = 2, held on the left and sealed on the right."""
    layer = Layer(3, 2, **properties)
    return solve(Problem([layer], left=Dirichlet(value), right=Inflow(0)), digits=digits)


def half_space(face, **keys):
    return solve(Problem([Layer("inf", 1)], left=face, **keys))


def sealed(left, right=0):
    return solve(Problem([Layer(1, 1)], left=Inflow(left), right=Inflow(right)))


def assert_close(found, exact):
    """Each value has 12 digits of its own, so a 0 must be exact."""
    assert_allclose(found, exact, rtol=1e-12, atol=0)


def test_the_mean_action_time_of_a_rod():
    x = np.array([[0, 1e-30], [1, 3]])
    assert_close(rod().mean_action_time(x), x * (6 - x) / 4)


@pytest.mark.parametrize(("geometry", "d"), [("slab", 1), ("cylinder", 2), ("sphere", 3)])
@pytest.mark.parametrize("arithmetic", ["flint", pytest.param("mpmath", marks=SLOW)])
def test_uptake_in_each_geometry_to_25_digits(geometry, d, arithmetic):
    left = Inflow(0) if geometry == "slab" else None
    problem = Problem([Layer(2, 3)], left=left, right=Dirichlet(1), geometry=geometry)
    u = solve(problem, digits=25, arithmetic=arithmetic)
    with mpmath.workdps(40):
        of_amount = mpmath.mpf(4) / (3 * d * (d + 2))
        assert abs(u.mean_action_time(1) * 2 * d - 1) < 1e-25
        assert abs(u.mean_action_time(quantity="amount") / of_amount - 1) < 1e-25
        # What has passed the surface, with its area, is minus the amount.
        assert abs(u.moments(2, 2, "passed")[1] / u.moments(None, 2, "amount")[1] + 1) < 1e-25


@pytest.mark.parametrize(
    ("geometry", "d", "volume"),
    [("slab", 1, 1), pytest.param("cylinder", 2, np.pi, marks=SLOW), ("sphere", 3, 4 * np.pi / 3)],
)
def test_higher_moments_agree_with_the_eigenfunction_series(geometry, d, volume):
    """The amount lacks the share Σ 2d/λ²·exp(−λ²t), where λ are the zeros of J of order d/2 − 1."""
    from scipy.special import jn_zeros

    n = np.arange(1, 1001)
    roots = {1: (n - 0.5) * np.pi, 2: jn_zeros(0, 1000), 3: n * np.pi}[d]
    orders = range(1, 7)
    exact = [-volume * math.factorial(k) * np.sum(2 * d / roots ** (2 * k + 4)) for k in orders]
    left = Inflow(0) if geometry == "slab" else None
    u = solve(Problem([Layer(1, 1)], left=left, right=Dirichlet(1), geometry=geometry))
    assert_close(u.moments(None, 7, "amount")[1:], exact)


def test_the_most_moments_that_are_allowed():
    roots = (np.arange(1, 50) - 0.5) * np.pi / 3
    terms = -2 * np.sin(roots) / (3 * roots) * math.factorial(19) / (2 * roots**2) ** 20
    assert_close(rod().moments(1, 20)[-1], terms.sum())


@pytest.mark.parametrize("unit", [1, 1e-12, 1e12])
def test_a_carried_pulse_is_an_inverse_gaussian(unit):
    column = Layer("inf", 1 / unit, velocity=2 / unit)
    x = np.array([1, 6, 500])
    mass, first, second = solve(Problem([column], left=Dirichlet(PULSE))).moments(x, 3).T
    mean = x / 2 * unit
    variance = x / 4 * unit**2
    assert_close([mass, first, second], [np.ones(3), mean, variance + mean**2])


def test_a_tail_has_its_own_digits():
    u = solve(Problem([Layer("inf", 1, decay=4)], left=Dirichlet(PULSE)))
    assert_close(u.moments(200, 2), np.exp(-400) * np.array([1, 50]))


def test_traps_retard_and_lag_behind():
    u = rod(traps=[Trap(capture=3, release=0.5)])
    assert_close(u.mean_action_time(1), 7 * 1.25)
    assert_close(u.mean_action_time(1, "trapped"), 7 * 1.25 + 2)
    assert_close(rod().moments([1, 2], 2, "trapped"), np.zeros((2, 2)))


def test_blocks_retard_by_what_they_hold():
    assert_close(rod(blocks=[Blocks(size=0.5, diffusivity=1, surface=4)]).mean_action_time(1), 3.75)


@SLOW
def test_a_sealed_body_takes_one_more_moment_of_its_signal():
    assert_close(sealed("exp(-2*t)").moments(None, 4, "amount"), [-1 / 4, -1 / 8, -1 / 8, -3 / 16])
    assert_close(sealed("exp(-2*t)").mean_action_time(0), 1 / 2 - 1 / 3)


def test_balanced_inflows_and_a_zero_by_symmetry():
    assert_close(sealed(1, -1).moments([0, 0.5], 2), [[-1 / 24, -1 / 240], [0, 0]])


@pytest.mark.parametrize(
    ("signal", "exact"),
    [
        ("(1 - t)*exp(-t)", [0, -1, -4]),
        ("3*DiracDelta(t - 2)", [3, 6, 12]),
        ("Heaviside(t - 2)", [-2, -2, -8 / 3]),
        ("exp(-t)*sin(t)", [1 / 2, 1 / 2, 1 / 2]),
        ("1 - exp(-1e-9*t)", [-1e9, -1e18, -2e27]),
        (Table([0, 1, 2], [0, 3, 1], extend=True), [3 / 2, 11 / 6, 9 / 4]),
        pytest.param("1/(1 + t)**5", [1 / 4, 1 / 12, 1 / 12], marks=SLOW),
        pytest.param(
            "1/3 + exp(-(1e15*t)**2)",
            [np.sqrt(np.pi) / 2e15, 1 / 2e30, np.sqrt(np.pi) / 4e45],
            marks=SLOW,
        ),
    ],
)
def test_a_held_face_has_the_moments_of_its_signal(signal, exact):
    assert_close(rod(signal).moments(0, 3), exact)


def test_a_small_change_keeps_its_digits():
    assert_close(rod("1 + 10**-40", initial=1).mean_action_time(1), 1.25)


def test_the_mean_action_time_of_one_mode_is_its_time_constant():
    u = rod(0, initial="sin(pi*x/6)")
    for quantity in ("u", "flux", "gradient", "passed", "amount"):
        assert_close(u.mean_action_time(1, quantity), 18 / np.pi**2)


@SLOW
@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
def test_quadrature_in_time(geometry):
    traps = [Trap(capture=2, release=3)]
    # Only a slab takes a flow, and profiles are far quicker there.
    velocity, profile = (0.5, "x**2") if geometry == "slab" else (0, "2")
    layers = [
        Layer(1, 2, initial=profile, traps=traps, decay=0.5),
        Layer(1, 1, source=f"{profile}*exp(-3*t)", traps=traps, velocity=velocity),
    ]
    problem = Problem(
        layers,
        interfaces=[Interface(partition=2)],
        left=Inflow("t*exp(-2*t)"),
        right=Dirichlet("exp(-t)"),
        geometry=geometry,
        start=1,
    )
    u = solve(problem)
    nodes, weights = np.polynomial.legendre.leggauss(150)
    root = 4 * (nodes + 1)  # of the time, which removes the singularity at t = 0
    times = root**2
    weights = 8 * root * weights * times ** np.arange(3)[:, None]
    for quantity in ("u", "flux", "gradient", "trapped"):
        evaluate = u if quantity == "u" else getattr(u, quantity)
        exact = weights @ evaluate(2, times, "right")
        assert_allclose(u.moments(2, 3, quantity, "right"), exact, rtol=1e-8)
    assert_allclose(u.moments(None, 3, "amount"), weights @ u.amount(times), rtol=1e-8)


def test_a_half_space_has_the_moments_that_are_finite():
    assert_close(half_space(Dirichlet(PULSE)).moments(1, 1), [1])
    assert_close(half_space(Dirichlet("(1 - t)*exp(-t)")).moments(1, 2), [0, -1])


def behind_a_barrier():
    """The half-space adds a term in √s that is only about 1e-87 of the rest."""
    return solve(Problem([Layer(1, 1, decay=1e4), Layer("inf", 1)], left=Dirichlet(1)))


@pytest.mark.parametrize(
    ("make", "quantity", "words"),
    [
        (lambda: half_space(Dirichlet(1)), "u", "order 0 of `u` is infinite"),
        (lambda: half_space(Dirichlet(PULSE)), "u", "order 1 of `u` is infinite"),
        (lambda: half_space(Dirichlet("(1 - t)*exp(-t)")), "u", "order 2 of `u` is infinite"),
        (behind_a_barrier, "flux", "order 0 of `flux` is infinite"),
        (lambda: rod(blocks=[Blocks("inf", 1, 1e-80)]), "u", "order 0 of `u` is infinite"),
        (lambda: sealed(1), "amount", "order 0 .* grows without end"),
        (lambda: sealed(1, "-1 + 10**-200"), "u", "order 0 .* grows without end"),
        (lambda: sealed(1, -1), "passed", "order 0 .* steady flux is not 0"),
        (lambda: rod(decay=-3), "u", "order 0 .* growth"),
        (lambda: rod("sin(t)"), "u", "order 0 .* does not settle"),
        (lambda: rod("1/(1 + t)**3"), "u", "order 2 .* settles too slowly"),
        (lambda: sealed("1/(1 + t)**3"), "u", "order 1 .* settles too slowly"),
    ],
)
def test_an_infinite_moment_is_refused_by_its_order(make, quantity, words):
    with pytest.raises(ProblemError, match=words):
        make().moments(0.01, 3, quantity)


@SLOW
def test_a_moment_that_grows_as_a_logarithm_is_refused():
    """A pulse into the plane dies away as 1/t."""
    with pytest.raises(ProblemError, match="order 0 of `u` is infinite"):
        half_space(Inflow(PULSE), geometry="cylinder", start=1).moments(2, 1)


def test_a_mean_action_time_needs_a_finite_change():
    with pytest.raises(ProblemError, match="ends at the value that it starts from"):
        rod(PULSE).mean_action_time(1)
    with pytest.raises(ProblemError, match="infinite at t = 0"):
        rod(0, initial="DiracDelta(x - 1)").mean_action_time(1)


@pytest.mark.parametrize("count", [0, -1, 21, 2.5, "3", True, None])
def test_a_bad_count_is_refused(count):
    with pytest.raises(ProblemError, match="count must be a whole number from 1 to 20"):
        rod().moments(1, count)


def test_shapes_and_positions():
    assert rod().moments([[1], [2], [1]], 2).shape == (3, 1, 2)
    assert rod().moments([], 2).shape == (0, 2)
    with pytest.raises(ProblemError, match="needs a position"):
        rod().mean_action_time()


def test_a_moment_beyond_doubles_asks_for_digits():
    problem = Problem([Layer(1, 1e-100)], left=Dirichlet(1), right=Inflow(0))
    with pytest.raises(AccuracyError, match="ask for digits"):
        solve(problem).moments(1, 4)
