"""Scattered points and single calls, which interpolants may serve, are within `error` whatever came before."""

import pickle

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

RNG = np.random.default_rng


def test_scattered_points_of_a_closed_form():
    u = solve(Problem([Layer(0.3, 1), Layer("inf", 1)], left=Dirichlet(1)))
    x, t = 3 * RNG(0).random(20_000), 4 * RNG(1).random(20_000) ** 2
    x[:3], t[3] = [0, 0.3, 1e3], 0
    with np.errstate(divide="ignore"):
        assert (abs(u(x, t) - erfc(x / np.sqrt(4 * t))) <= u.error(x, t) + 3e-16).all()
    assert u.error(x, t).max() <= 1e-12 and u._patches["u"].patches
    x, t = x[4:], t[4:]
    assert u.flux(x, t) * np.sqrt(np.pi * t) == pytest.approx(np.exp(-x * x / (4 * t)), abs=1e-10)


PROBLEMS = {
    "contacts and a wave": Problem(
        [Layer(0.5, 1, initial=1), Layer(0.5, 0.1)],
        interfaces=[Interface(2, 3)],
        left=Dirichlet("sin(3*t)"),
        right=Inflow(0),
    ),
    "a switch and a short table": Problem(
        [Layer(1, 1, traps=[Trap(1, 2)], velocity=3)],
        left=Dirichlet("Heaviside(t - 2)"),
        right=Convective(2, Table([0, 1, 4], [0, 1, -1])),
    ),
    "a narrow profile and a narrow source": Problem(
        [
            Layer(1, 1e-6, initial="exp(-((x - 0.51)/0.002)^2)"),
            Layer(1, 1, source="DiracDelta(x - 1.5)"),
        ],
        geometry="sphere",
        right=Dirichlet(0),
    ),
    "far from the origin": Problem(
        [Layer(1, 1)], left=Inflow("exp(-(t - 2)^2*100)"), right=Inflow(0), start=1e6
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_single_calls_agree_with_a_grid(name):
    problem = PROBLEMS[name]
    x = problem.start + sum(layer.thickness for layer in problem.layers) * np.array(
        [0, 0.255, 0.5, 1]
    )
    t = np.append(4 * RNG(2).random(2), [2, 4])
    u, grid = solve(problem), solve(problem)
    for _ in range(6):
        u(x[1], t[0]), u.flux(x[1], t[0])
    for side in ("left", "right"):
        exact, error, flux = (each(x, t[:, None], side) for each in (grid, grid.error, grid.flux))
        for (i, j), value in np.ndenumerate(exact):
            assert (
                abs(u(x[j], t[i], side) - value)
                <= u.error(x[j], t[i], side) + error[i, j]
                < 2e-12 * abs(exact).max()
            )
        assert [u.flux(each, t[0], side) for each in x] == pytest.approx(
            flux[0], abs=1e-10 * abs(flux).max()
        )


def test_what_is_kept_is_bounded_and_not_pickled_and_bad_input_is_still_refused(monkeypatch):
    monkeypatch.setattr(patches, "_MOST_KEPT", 8)
    u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(0)))
    size = len(pickle.dumps(u))
    for t in np.geomspace(1e-3, 1e15, 60):
        u(0.5, t)
        assert len(u._patches["u"].patches) <= 9
    assert u._patches["u"].patches and len(pickle.dumps(u)) == size
    for x, t in (
        (1.1, 1e15),
        (np.nan, 1e15),
        (0.5, -1),
        (True, 1e15),
        (np.linspace(0, 1.1, 3000), 1e15),
    ):
        with pytest.raises(ProblemError):
            u(x, t)
