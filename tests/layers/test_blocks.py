"""Blocks, against closed forms, series of their modes, the mass balance and their limits."""

import pickle
from dataclasses import replace
from math import inf

import mpmath
import numpy as np
import pytest
from mixtures import edges, inside, mixture
from scipy.optimize import brentq
from scipy.special import erfc, erfcinv, erfcx, jn_zeros, jv

from multdiff_sym import (
    Blocks,
    Dirichlet,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Trap,
    eigenvalues,
    fit,
    frequency_response,
    load,
    solve,
)
from multdiff_sym.layers.block_store import BlockStore
from multdiff_sym.numeric.arithmetics import DOUBLES, Balls, Mpmath

SHAPES = ["slab", "cylinder", "sphere"]


def membrane(*blocks, parameters=None, **keys):
    layer = Layer(1, 1, blocks=blocks, **keys)
    return Problem([layer], left=Dirichlet(1), right=Dirichlet(0), parameters=parameters or {})


def bath(*blocks, **keys):
    """A sealed, stirred layer that starts at 1."""
    layer = Layer(1, inf, initial=1, blocks=blocks, **keys)
    return Problem([layer], left=Inflow(0), right=Inflow(0))


def fracture(diffusivity, *blocks, signal=1):
    return Problem([Layer(inf, diffusivity, velocity=1, blocks=blocks)], left=Dirichlet(signal))


def mean_in_block(shape, square):
    """The mean of w̄/ū over a block, from z², as a quotient of hypergeometric series."""
    order = mpmath.mpf(SHAPES.index(shape) + 1) / 2
    return mpmath.hyp0f1(order + 1, square / 4) / mpmath.hyp0f1(order, square / 4)


# The model


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 1, 1), "size"),
        ((1, "inf", 1), "diffusivity"),
        ((1, 1, -1), "surface"),
        ((1, 1, 1, "spere"), "sphere"),
        (("inf", 1, 1, "cylinder"), "a cylinder cannot be infinite"),
    ],
)
def test_bad_blocks_are_refused(arguments, message):
    with pytest.raises(ProblemError, match=message):
        Blocks(*arguments)


def test_a_refusal_names_the_place(tmp_path):
    with pytest.raises(ProblemError, match=r"blocks must be a list of Blocks\("):
        Layer(1, 1, blocks=Blocks(1, 1, 1))
    with pytest.raises(ProblemError, match=r"layer 1: block 1: size: a sphere cannot be infinite"):
        membrane(Blocks("a", 1, 1, "sphere"), parameters={"a": inf})
    path = tmp_path / "rock.toml"
    path.write_text("[[layers]]\nthickness = 1\ndiffusivity = 1\nblocks = [{ size = 1 }]\n")
    with pytest.raises(ProblemError, match=r"layer 1: block 1: .*diffusivity"):
        load(path)


def test_a_layer_keeps_its_blocks():
    layer = Layer(1, 1, blocks=[Blocks("inf", "1/3", 2), Blocks(1, 2, 3, "sphere")])
    assert eval(repr(layer)) == layer
    assert pickle.loads(pickle.dumps(layer)) == layer
    assert replace(layer, decay=1).blocks == layer.blocks
    assert layer != replace(layer, blocks=layer.blocks[:1])


@pytest.mark.parametrize(
    "options",
    [{"certify": True}, {"method": "series"}, {"method": "classical"}, {"method": "unified"}],
)
def test_other_methods_refuse_blocks_by_name(options):
    with pytest.raises(ProblemError, match="the blocks in layer 1"):
        solve(membrane(Blocks(1, 1, 1)), **options)(0.5, 1)


def test_eigenvalues_refuse_blocks_by_name():
    with pytest.raises(ProblemError, match="the blocks in layer 1"):
        eigenvalues(membrane(Blocks(1, 1, 1)), 3)


def test_blocks_without_a_surface_change_nothing():
    u = solve(membrane(Blocks(inf, 1, 0), decay=-1))
    assert u.steady_state(0.5) == pytest.approx(np.sin(0.5) / np.sin(1), abs=1e-12)
    assert u.trapped(0.5, 1) == 0


# The terms


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("ar", [DOUBLES, Balls(100), Mpmath(100)], ids=["doubles", "balls", "mp"])
def test_the_terms_keep_their_digits_from_thin_blocks_to_thick(shape, ar):
    sizes = np.array([1e-200, 1e-9, 0.01, 1, 3.99, 4.01, 30, 700, 1e7, 1e30])
    s = np.concatenate([[0, -1, -4.5], sizes, sizes * 1j, sizes * np.exp(2.8j)])
    with ar.working():
        store = BlockStore([Layer(1, 1, blocks=[Blocks(1, 1, 6, shape)])], ar)
        rate = store.term(ar.binary(s), "rate")[:, 0]
        held = store.term(ar.binary(s), "held")[:, 0]
        with mpmath.workdps(60):
            full = 6 // (SHAPES.index(shape) + 1)
            means = [mpmath.mpc(full * mean_in_block(shape, mpmath.mpc(z))) for z in s]
            leading = np.array([complex(mean) for mean in means])
            rest = np.array([complex(mean - complex(mean)) for mean in means])
        expected = ar.binary(leading) + ar.binary(rest)
        allowed = 16 * 2.0**-ar.bits * abs(leading)
        assert (ar.floats(ar.size(held - expected)) <= allowed).all()
        assert (ar.floats(ar.size(rate - expected * ar.binary(s))) <= allowed * abs(s)).all()


# Closed forms


def crank_bath(shape, ratio, times):
    """u in a bath whose blocks can hold `ratio` times as much; their size and D are 1.

    This is the series of Crank, The Mathematics of Diffusion, for a solution of limited volume.
    """
    d = SHAPES.index(shape) + 1
    alpha = 1 / ratio
    order = d / 2 - 1

    def condition(q):
        return alpha * q * jv(order, q) + d * jv(order + 1, q)

    grid = np.arange(0.1, 200, 0.1)
    changes = np.flatnonzero(np.diff(np.sign(condition(grid))))
    q = np.array([brentq(condition, grid[n], grid[n + 1], xtol=1e-15) for n in changes])
    weights = 2 * d * alpha * (1 + alpha) / (d * d * (1 + alpha) + (alpha * q) ** 2)
    uptake = 1 - np.exp(-np.outer(times, q**2)) @ weights
    return 1 - uptake / (1 + alpha)


@pytest.mark.parametrize("decay", [0, 0.7, -0.7])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_stirred_bath_follows_cranks_series(shape, decay):
    times = np.array([0.002, 0.05, 0.4, 3])
    u = solve(bath(Blocks(1, 1, 2 * (SHAPES.index(shape) + 1), shape), decay=decay))
    total = np.exp(-decay * times)
    expected = total * crank_bath(shape, 2, times)
    assert (abs(u(0.5, times) - expected) <= u.error(0.5, times)).all()
    assert u.trapped(0.5, times) == pytest.approx(total - expected, abs=1e-11)
    assert u.amount(times) == pytest.approx(total, abs=1e-11)


@pytest.mark.parametrize("size", [inf, 1e8, 1e300])
def test_a_bath_drains_into_thick_blocks_as_into_a_half_space(size):
    times = np.geomspace(1e-8, 1e10, 10)
    u = solve(bath(Blocks(size, 4, 3)))
    assert (abs(u(0.5, times) - erfcx(6 * np.sqrt(times))) <= u.error(0.5, times)).all()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("size", [1e-9, 1e-140])
def test_thin_blocks_only_add_capacity(shape, size):
    u = solve(membrane(Blocks(size, 1, 3 * (SHAPES.index(shape) + 1) / size, shape)))
    retarded = solve(Problem([Layer(1, 0.25)], left=Dirichlet(1), right=Dirichlet(0)))
    times = np.array([0.01, 0.3, 5])
    assert u(0.3, times) == pytest.approx(retarded(0.3, times), abs=1e-12)
    assert u.trapped(0.3, times) == pytest.approx(3 * retarded(0.3, times), abs=3e-12)


def tang(diffusivity, surface, x, t):
    """Lauwerier's solution, averaged over the travel times of a fracture with dispersion."""

    def integrand(travel):
        density = x / mpmath.sqrt(4 * mpmath.pi * diffusivity * travel**3)
        density *= mpmath.exp(-((x - travel) ** 2) / (4 * diffusivity * travel))
        return density * mpmath.erfc(surface * travel / (2 * mpmath.sqrt(abs(t - travel))))

    return mpmath.quad(integrand, mpmath.linspace(0, t, 7))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"digits": 20}, {"digits": 20, "arithmetic": "mpmath"}])
def test_a_fracture_in_deep_rock_follows_tang(options):
    u = solve(fracture("1/32", Blocks(inf, 1, 2)), **options)
    with mpmath.workdps(35):
        expected = tang(mpmath.mpf(1) / 32, 2, mpmath.mpf(1), 3)
        assert abs(u(1, 3) - expected) <= u.error(1, 3) < 1e-12


@pytest.mark.slow
def test_a_fracture_without_dispersion_nears_lauwerier():
    times = np.array([1.5, 3, 100])
    u = solve(fracture(1e-5, Blocks(inf, 1, 2)))
    assert u(1, times) == pytest.approx(erfc(1 / np.sqrt(times - 1)), abs=1e-4)


@pytest.mark.parametrize("shape", ["slab", "cylinder"])
def test_a_block_is_a_trap_for_each_of_its_modes(shape):
    count = 2000
    d = SHAPES.index(shape) + 1
    zeros = np.pi * (np.arange(count) + 0.5) if shape == "slab" else jn_zeros(0, count)
    traps = [Trap(capture=2 * 3, release=zero**2) for zero in zeros]
    # The other modes are so fast that they are one trap, which is always in balance.
    rest = 3 / d - (6 / zeros**2).sum()
    traps.append(Trap(capture=rest * 1e9, release=1e9))
    keys = {"velocity": 4, "decay": 0.5, "initial": "x"}
    u = solve(membrane(Blocks(1, 1, 3, shape), traps=[Trap(1, 2, initial=1)], **keys))
    modes = solve(membrane(traps=[Trap(1, 2, initial=1), *traps], **keys))
    assert u(0.6, 0.5) == pytest.approx(modes(0.6, 0.5), abs=1e-10)
    assert u.trapped(0.6, 0.5) == pytest.approx(modes.trapped(0.6, 0.5), abs=1e-10)


# Random bodies


def with_blocks(problem, seed):
    """Infinite layers start empty, so that they hold a finite amount."""
    rng = np.random.default_rng(seed)

    def blocks():
        size, diffusivity, surface = (10 ** rng.uniform(-2, 1, 3)).round(3)
        if rng.random() < 0.25:
            return Blocks(inf, diffusivity, surface)
        return Blocks(size, diffusivity, surface, SHAPES[rng.integers(3)])

    layers = []
    for index, layer in enumerate(problem.layers):
        count = rng.integers(1 if index == 0 else 0, 3)
        initial = 0 if layer.thickness == inf else layer.initial
        layers.append(replace(layer, initial=initial, blocks=[blocks() for _ in range(count)]))
    return replace(problem, layers=layers)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_body_gains_what_passes_its_faces_and_holds_it_in_u_and_the_stores(seed):
    problem = with_blocks(mixture(seed, conserving=True), seed)
    u = solve(problem)
    dimension = SHAPES.index(problem.geometry)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    bounds = edges(problem).astype(float)
    for index, layer in enumerate(problem.layers):
        if layer.thickness == inf:
            continue
        left, right = bounds[index : index + 2]
        gained = u.passed(left, 0.8) - u.passed(right, 0.8)
        amounts = u.amount_by_layer([0, 0.8])[:, index]
        assert amounts[1] - amounts[0] == pytest.approx(gained, abs=1e-10)

        # The blocks remember the jump that some profiles have at 0.77.
        cuts = np.unique(np.clip([left, 0.77, right], left, right))
        halves = np.diff(cuts)[:, None] / 2
        x = cuts[:-1, None] + halves * (nodes + 1)
        area = [1, 2 * np.pi, 4 * np.pi][dimension] * x**dimension
        content = layer.capacity * (u(x, 0.8) + u.trapped(x, 0.8)) * area
        assert (content * halves * weights).sum() == pytest.approx(amounts[1], abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_error_estimate_covers_the_true_error(seed):
    problem = with_blocks(mixture(seed), seed)
    x = inside(problem, shares=(0.4,))
    u = solve(problem)
    precise = solve(problem, digits=18)(x, 0.6).astype(float)
    assert (abs(u(x, 0.6) - precise) <= u.error(x, 0.6)).all()


# Questions


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("decay", [9, -0.5, -1.3])
def test_the_steady_state_feels_the_decay_in_the_blocks(shape, decay):
    """At the decay −1.3, k² is negative, and the cylinders and spheres are thick."""
    size = 1 if shape == "slab" else 1.8
    full = 0.1 * size / (SHAPES.index(shape) + 1)
    q = mpmath.sqrt(decay * (1 + full * mean_in_block(shape, decay * size**2)))
    u = solve(membrane(Blocks(size, 1, 0.1, shape), decay=decay))
    expected = float((mpmath.sinh(q / 2) / mpmath.sinh(q)).real)
    assert u.steady_state(0.5) == pytest.approx(expected, rel=1e-12)
    assert u(0.5, 1000) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("size", [2, inf])
def test_growth_in_thick_blocks_leaves_no_steady_state(size):
    with pytest.raises(ProblemError, match="no steady state"):
        solve(membrane(Blocks(size, 1, 0.1), decay=-1)).steady_state(0.5)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("size", [1e-30, 1, 1e30])
def test_the_time_lag_grows_with_the_capacity_of_the_blocks(shape, size):
    full = 6 / (SHAPES.index(shape) + 1)
    u = solve(membrane(Blocks(size, 1, 6 / size, shape)))
    assert u.time_lag(1) == pytest.approx((1 + full) / 6, rel=1e-12)


@pytest.mark.parametrize("surface", [1, 1e-40])
def test_infinite_blocks_allow_a_steady_state_but_no_time_lag(surface):
    u = solve(membrane(Blocks(inf, 1, surface)))
    assert u.steady_state(0.25) == pytest.approx(0.75, abs=1e-12)
    with pytest.raises(ProblemError, match="no time lag"):
        u.time_lag(1)
    assert solve(bath(Blocks(inf, 1, surface))).steady_state(0.5) == 0


def test_a_half_space_with_infinite_blocks_settles_to_every_digit():
    """Its transform nears the limit only as the fourth root of s."""
    problem = Problem([Layer(inf, 1, blocks=[Blocks(inf, 1, 1)])], left=Dirichlet(1))
    assert abs(solve(problem, digits=200).steady_state(2) - 1) < 1e-200


@pytest.mark.slow
def test_time_to_waits_for_blocks_that_delay_a_front_very_long():
    u = solve(fracture(1e-3, Blocks(inf, 1, 1e8)))
    time = u.time_to(0.5, x=1)
    assert u(1, time) == pytest.approx(0.5, abs=1e-10)
    assert time == pytest.approx((1e8 / (2 * erfcinv(0.5))) ** 2, rel=0.01)


@pytest.mark.slow
def test_time_to_finds_a_pulse_that_blocks_have_spread_out():
    u = solve(fracture(1e-2, Blocks(inf, 1, 1e3), signal="Heaviside(1 - t)"))
    times = np.geomspace(1e4, 1e7, 300)
    values = u(1, times)
    level = 0.99 * values.max()
    first = np.argmax(values >= level)
    assert times[first - 1] < u.time_to(level, x=1) <= times[first]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_frequency_response_is_the_transform_on_the_imaginary_axis(shape):
    s = 2j * np.pi / 0.7
    held = 6 / (SHAPES.index(shape) + 1) * complex(mean_in_block(shape, s))
    q = np.sqrt(s * (1 + held))
    expected = held * np.sinh(q / 2) / np.sinh(q)
    problem = membrane(Blocks(1, 1, 6, shape))
    found = frequency_response(problem, x=0.5, period=0.7, quantity="trapped")
    assert found == pytest.approx(expected, rel=1e-11)


def test_the_sensitivity_to_the_surface_is_that_of_the_closed_form():
    problem = Problem(
        [Layer(1, inf, initial=1, blocks=[Blocks(inf, 1, "A")])],
        left=Inflow(0),
        right=Inflow(0),
        parameters={"A": 2},
    )
    expected = 4 * erfcx(2) - 2 / np.sqrt(np.pi)
    assert solve(problem).sensitivity("A")(0.5, 1) == pytest.approx(expected, rel=1e-8)


@pytest.mark.slow
def test_a_fit_finds_the_blocks_behind_cranks_series():
    times = np.geomspace(0.003, 1, 12)
    layer = Layer(1, inf, initial=1, blocks=[Blocks(1, "Db", "A", "sphere")])
    start = Problem([layer], left=Inflow(0), right=Inflow(0), parameters={"Db": 0.3, "A": 2})
    result = fit(start, ["Db", "A"], x=0.5, t=times, values=crank_bath("sphere", 2, times))
    assert dict(result.values) == pytest.approx({"Db": 1, "A": 6}, rel=1e-6)
