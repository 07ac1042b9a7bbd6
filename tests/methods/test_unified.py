from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc
from stacks import crossing_time, distance, points, random_slab

from multdiff_sym import (
    AccuracyError,
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    load,
    solve,
)

CASES = Path(__file__).parents[1] / "cases"
SLABS = sorted([*CASES.glob("core/*.toml"), *CASES.glob("signals/*.toml")])

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_homogenised_problem_of_table_1():
    t, _, x, exact, flux = np.loadtxt(
        CASES / "core/eight_layers.csv", delimiter=",", skiprows=1
    ).T.reshape(5, 3, -1)
    layers = [Layer(0.125, diffusivity, initial=-1) for diffusivity in [1, 0.1] * 4]
    v = solve(Problem(layers, left=Dirichlet(0), right=Inflow(0)), method="unified")
    assert distance(v(x, t), exact - 1) < 1e-13
    assert distance(v.flux(x, t), flux) < 1e-13


@pytest.mark.parametrize("path", SLABS, ids=lambda path: path.stem)
def test_reference_cases_between_the_faces(path):
    problem, rows = load(path), np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)
    rows = rows[
        np.unique(rows[:, [0, 2]], axis=0, return_index=True)[1]
    ]  # the left side of each interface
    t, _, x, exact, _ = rows[
        (rows[:, 2] > problem.start) & (rows[:, 2] < points(problem)[-1] - 1e-8)
    ].T
    assert (
        np.abs(solve(problem, method="unified")(x, t) - exact).max()
        < 1e-10 * np.abs(rows[:, 3]).max()
    )


@pytest.mark.parametrize("seed", range(12))
def test_every_quantity_agrees_with_summed(seed):
    problem = random_slab(seed, 1 + seed % 2, signals=(0, 1, "sin(t/5)", "exp(-t/3)"))
    u, exact = solve(problem, method="unified"), solve(problem)
    x, t = points(problem)[1:-1], crossing_time(problem) * np.array([[1e-3], [0.09], [0.1], [3]])
    assert distance(u(x, t), exact(x, t), floor=1) < 1e-11
    assert distance(u.flux(x, t), exact.flux(x, t), floor=1) < 1e-10
    assert distance(u.passed(x, t), exact.passed(x, t), floor=1) < 1e-10
    assert distance(u.amount_by_layer(t[:, 0]), exact.amount_by_layer(t[:, 0])) < 1e-10


@pytest.mark.parametrize(("side", "x"), [("left", 0), ("right", 2)])
def test_the_fault_on_a_face_with_data(side, x):
    faces = {"left": Dirichlet(0), "right": Dirichlet(0), side: Dirichlet("1 - exp(-t)")}
    u, t = (
        solve(Problem([Layer(1, 1), Layer(1, 0.1)], **faces), method="unified"),
        np.array([0.1, 2]),
    )
    with pytest.warns(UserWarning, match=f"faulty on the {side} face") as caught:
        value, error, flux = u(x, t), u.error(x, t), u.flux(x, t)
    assert [warning.filename for warning in caught] == [__file__] * 3
    np.testing.assert_allclose(value, 0.25 * -np.expm1(-t), rtol=1e-12)
    assert np.all(error >= -np.expm1(-t) - value)
    assert np.isfinite(flux).all()
    assert np.abs(u(2 - x, t)).max() < 1e-14  # and no warning on the other face


@pytest.mark.parametrize("face", [Inflow(2), Convective(3, 1)])
def test_on_a_flux_face_the_fault_is_in_the_flux(face):
    problem = Problem([Layer(1, 1)], left=face, right=Inflow(0))
    u, exact = solve(problem, method="unified"), solve(problem)
    with pytest.warns(UserWarning, match="faulty"):
        assert u(0, 0.3) == pytest.approx(exact(0, 0.3), abs=1e-12)
        assert abs(u.flux(0, 0.3) - exact.flux(0, 0.3)) > 0.4


@pytest.mark.parametrize("t", [1e-30, 1e-10, 1e-3])
def test_early_times_and_points_beside_a_face(t):
    u = solve(
        Problem([Layer(1, 1, initial=3)], left=Dirichlet(1), right=Inflow(0)), method="unified"
    )
    z = np.array([1e-5, 0.1, 1, 4])
    np.testing.assert_allclose(u(2 * z * np.sqrt(t), t), 3 - 2 * erfc(z), atol=1e-12)


def test_many_layers():
    count = 400
    layers = [Layer(1 / count, 1.1 + np.cos(index)) for index in range(count)]
    problem = Problem(
        layers,
        interfaces=[Interface(transfer=1e4)] * (count - 1),
        left=Dirichlet("t"),
        right=Inflow(0),
    )
    x, t = np.array([0.01, 0.3, 1]), np.array([[0.5]])
    assert distance(solve(problem, method="unified")(x, t), solve(problem)(x, t)) < 1e-11


@pytest.mark.parametrize(
    ("right", "t", "reason"),
    [
        (Dirichlet(0), 1e22, "loses the digits"),
        (Inflow(0), 1e-300, "loses the digits"),
        (Inflow(0), 1e300, "too late"),
    ],
)
def test_lost_digits_are_refused(right, t, reason):
    u = solve(Problem([Layer(1, 1)] * 2, left=Dirichlet(1), right=right), method="unified")
    with pytest.raises(AccuracyError, match=f"{reason}.*'summed'"):
        u(0.5, t)


def test_a_pulse_long_past_is_not_mistaken_for_lost_digits():
    problem = Problem(
        [Layer(1, 1)], left=Dirichlet("sin(2*pi*t)*Heaviside(1 - t)"), right=Dirichlet(0)
    )
    assert abs(solve(problem, method="unified")(0.5, 100)) < 1e-14


def test_what_it_does_not_cover():
    with pytest.raises(ProblemError, match="doubles only"):
        solve(load(CASES / "core/case_a.toml"), method="unified", digits=20)(0.5, 1)
    with pytest.raises(ProblemError, match=r"does not cover a sphere.*'summed'"):
        solve(load(CASES / "beyond/capsule.toml"), method="unified")(0, 1)
