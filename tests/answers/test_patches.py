"""The patches agree with the general route, and give the same bits whatever was asked before."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import erfc

from multdiff_sym import (
    Convective,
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
from multdiff_sym.answers import patches

SLAB = Problem([Layer(0.5, 1), Layer(0.5, 0.1)], left=Dirichlet(1), right=Inflow(0))
WAVE = Problem(
    [Layer(0.5, 1, initial=1), Layer(0.5, 0.1)],
    interfaces=[Interface(2, 3)],
    left=Dirichlet("sin(3*t)"),
    right=Inflow(0),
)
SWITCH_AND_TABLE = Problem(
    [Layer(1, 1, traps=[Trap(1, 2)], velocity=3)],
    left=Dirichlet("Heaviside(t - 2)"),
    right=Convective(2, Table([0, 1, 4], [0, 1, -1])),
)
NARROW_PROFILES = Problem(
    [
        Layer(1, 1e-6, initial="exp(-((x - 0.51)/0.002)^2)"),
        Layer(1, 1, source="DiracDelta(x - 1.5)"),
    ],
    geometry="sphere",
    right=Dirichlet(0),
)
FAR_PULSE = Problem([Layer(1, 1)], left=Inflow("exp(-(t - 2)^2*100)"), right=Inflow(0), start=1e6)
SWITCH = Problem([Layer(1, 1)], left=Dirichlet("1 + Heaviside(t - 2)"), right=Inflow(0))
SQUARE_WAVE = Problem([Layer(1, 1)], left=Dirichlet("sign(sin(pi*t))"), right=Inflow(0))


def built_patches(u, name="u"):
    return [patch for patch in u._patches[name]._kept.values() if patch is not None]


def positions_in(problem):
    """The faces, the middle, and the peak of the narrow profile."""
    thickness = sum(layer.thickness for layer in problem.layers)
    return problem.start + thickness * np.array([0, 0.255, 0.5, 1])


def by_general_route(monkeypatch, problem, x, t, side):
    """u, its error estimate and the flux, with the patches switched off."""
    with monkeypatch.context() as context:
        context.setattr(patches, "ENABLED", False)
        u = solve(problem)
        found = u(x, t, side), u.error(x, t, side), u.flux(x, t, side)
    assert not built_patches(u)
    return found


@pytest.mark.slow
def test_scattered_points_of_a_closed_form():
    u = solve(Problem([Layer(0.3, 1), Layer("inf", 1)], left=Dirichlet(1)))
    random = np.random.default_rng(0)
    x = 3 * random.random(4000)
    t = 4 * random.random(4000) ** 2
    x[:3] = [0, 0.3, 1e3]
    t[3] = 0
    with np.errstate(divide="ignore"):
        exact = erfc(x / np.sqrt(4 * t))
    error = u.error(x, t)
    assert (abs(u(x, t) - exact) <= error + 3e-16).all()
    assert error.max() <= 1e-12
    assert built_patches(u)

    x = x[4:]
    t = t[4:]
    assert u.flux(x, t) * np.sqrt(np.pi * t) == pytest.approx(np.exp(-x * x / (4 * t)), abs=1e-10)
    assert built_patches(u, "flux")


@pytest.mark.parametrize(
    "problem",
    [
        pytest.param(SLAB, id="a constant"),
        pytest.param(SWITCH, id="a switch"),
        pytest.param(WAVE, id="contacts and a wave", marks=pytest.mark.slow),
        pytest.param(SQUARE_WAVE, id="a square wave", marks=pytest.mark.slow),
    ],
)
def test_single_values_agree_with_the_general_route(monkeypatch, problem):
    x = positions_in(problem)
    t = np.array([0.7, 1.5, 2, 4])
    u = solve(problem)
    for side in ("left", "right"):
        expected, error, flux = by_general_route(monkeypatch, problem, x, t[:, None], side)
        for (row, column), value in np.ndenumerate(expected):
            point = (x[column], t[row], side)
            allowed = u.error(*point) + error[row, column]
            assert abs(u(*point) - value) <= allowed < 2e-12 * abs(expected).max()
        fluxes = [u.flux(position, t[0], side) for position in x]
        assert fluxes == pytest.approx(flux[0], abs=1e-10 * abs(flux).max())
    assert built_patches(u)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "is_patched"),
    [
        pytest.param(WAVE, True, id="contacts and a wave"),
        pytest.param(SWITCH_AND_TABLE, True, id="a switch and a short table"),
        pytest.param(NARROW_PROFILES, False, id="narrow profiles"),
        pytest.param(FAR_PULSE, True, id="far from the origin"),
    ],
)
@pytest.mark.parametrize("side", ["left", "right"])
def test_arrays_agree_with_the_general_route(monkeypatch, problem, is_patched, side):
    x, t = np.meshgrid(positions_in(problem), [0.7, 1.5, 2, 2.3, 4])
    expected, error, flux = by_general_route(monkeypatch, problem, x, t, side)
    u = solve(problem)
    many = (np.tile(x, (100, 1, 1)), t, side)
    allowed = u.error(*many) + error
    assert (abs(u(*many) - expected) <= allowed).all()
    assert allowed.max() < 2e-12 * abs(expected).max()
    assert abs(u.flux(*many) - flux).max() <= 1e-10 * abs(flux).max()
    assert bool(built_patches(u)) == is_patched


@pytest.mark.parametrize("problem", [SLAB, pytest.param(WAVE, marks=pytest.mark.slow)])
def test_the_same_call_gives_the_same_bits(problem):
    random = np.random.default_rng(1)
    scattered = (random.random(2000), 0.3 + 0.6 * random.random(2000))
    calls = [(0.3, 0.2), (0.7, 0.21), (0.5, 1.0), (0.3, 30.0), ([0.3, 0.7], 0.2), scattered]

    def answer(u, call):
        return np.array([u(*call), u.error(*call), u.flux(*call)]).tobytes()

    fresh = [answer(solve(problem), call) for call in calls]
    u = solve(problem)
    assert [answer(u, call) for call in reversed(calls)] == fresh[::-1]
    assert {answer(u, calls[0]) for _ in range(10)} == {fresh[0]}
    shared = solve(problem)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(answer, [shared] * len(calls), calls)) == fresh


def test_one_value_builds_one_patch_and_a_signal_with_many_pieces_none():
    u = solve(SLAB)
    u(0.3, 0.2)
    assert len(u._patches["u"]._kept) == 1
    for inlet in ("sin(t^2)", Table([0, 1], [0, 1])):
        u = solve(Problem([Layer(1, 1)], left=Dirichlet(inlet), right=Inflow(0)))
        u(0.3, 0.2)
        assert not u._patches["u"]._kept


def test_a_value_below_the_error_of_a_patch_comes_from_the_solver():
    u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
    assert u(1, 0.2) == u([1], 0.2)[0]
    assert u(0.9, 0.003) == u([0.9], 0.003)[0]


def test_what_is_kept_is_bounded_and_not_pickled_and_its_loss_changes_no_bit(monkeypatch):
    monkeypatch.setattr(patches, "_MOST_KEPT_SERIES", 8)
    u = solve(SLAB)
    size = len(pickle.dumps(u))
    times = np.geomspace(0.1, 1e15, 12)
    first = [u(0.3, time) for time in times]
    assert len(u._patches["u"]._kept) == 4
    assert len(pickle.dumps(u)) == size
    assert [u(0.3, time) for time in times] == first


@pytest.mark.parametrize(
    ("x", "t"),
    [
        (1.1, 2),
        (-0.1, 2),
        (np.nan, 2),
        (0.5, -1),
        (True, 2),
        (np.linspace(0, 1.1, 3000), 2),
        (np.linspace(0, 1, 3000), -2),
    ],
)
def test_bad_input_is_refused_where_a_patch_exists(x, t):
    u = solve(SLAB)
    u(0.5, 2)
    with pytest.raises(ProblemError):
        u(x, t)
