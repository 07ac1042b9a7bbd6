"""The unified transform method: its accuracy inside the body, and its fault on the faces."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc
from stacks import assert_earlier_calls_change_no_bit, crossing_time, distance, points, random_slab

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
    rows = np.loadtxt(CASES / "core/eight_layers.csv", delimiter=",", skiprows=1)
    t, _, x, exact, flux = rows.T.reshape(5, 3, -1)
    layers = [Layer(0.125, diffusivity, initial=-1) for diffusivity in [1, 0.1] * 4]
    v = solve(Problem(layers, left=Dirichlet(0), right=Inflow(0)), method="unified")
    assert distance(v(x, t), exact - 1) < 1e-13
    assert distance(v.flux(x, t), flux) < 1e-13


@pytest.mark.slow
@pytest.mark.parametrize("path", SLABS, ids=lambda path: path.stem)
def test_reference_cases_between_the_faces(path):
    problem = load(path)
    rows = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)
    # An interface has two rows for each time, of which the first is for its left side.
    _, first_rows = np.unique(rows[:, [0, 2]], axis=0, return_index=True)
    t, _, x, exact, _ = rows[first_rows].T
    is_inside = (x > problem.start) & (x < points(problem)[-1] - 1e-8)

    found = solve(problem, method="unified")(x[is_inside], t[is_inside])
    assert np.abs(found - exact[is_inside]).max() < 1e-10 * np.abs(exact).max()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_every_quantity_agrees_with_summed(seed):
    problem = random_slab(seed, decades=1 + seed % 2, signals=(0, 1, "sin(t/5)", "exp(-t/3)"))
    u = solve(problem, method="unified")
    exact = solve(problem)
    x = points(problem)[1:-1]
    t = crossing_time(problem) * np.array([[1e-3], [0.09], [0.1], [3]])
    assert distance(u(x, t), exact(x, t), floor=1) < 1e-11
    assert distance(u.flux(x, t), exact.flux(x, t), floor=1) < 1e-10
    assert distance(u.passed(x, t), exact.passed(x, t), floor=1) < 1e-10
    assert distance(u.amount_by_layer(t[:, 0]), exact.amount_by_layer(t[:, 0])) < 1e-10


@pytest.mark.parametrize(("side", "x"), [("left", 0), ("right", 2)])
def test_the_fault_on_a_face_with_data(side, x):
    faces = {"left": Dirichlet(0), "right": Dirichlet(0), side: Dirichlet("1 - exp(-t)")}
    u = solve(Problem([Layer(1, 1), Layer(1, 0.1)], **faces), method="unified")
    t = np.array([0.1, 2])
    given = -np.expm1(-t)
    with pytest.warns(UserWarning, match=f"faulty on the {side} face") as caught:
        value = u(x, t)
        error = u.error(x, t)
        flux = u.flux(x, t)
    assert [warning.filename for warning in caught] == [__file__] * 3
    np.testing.assert_allclose(value, given / 4, rtol=1e-12)
    assert np.all(error >= given - value)
    assert np.isfinite(flux).all()
    assert np.abs(u(2 - x, t)).max() < 1e-14  # the other face gives no warning


@pytest.mark.parametrize("face", [Inflow(2), Convective(3, 1)])
def test_on_a_flux_face_the_fault_is_in_the_flux(face):
    problem = Problem([Layer(1, 1)], left=face, right=Inflow(0))
    u = solve(problem, method="unified")
    exact = solve(problem)
    with pytest.warns(UserWarning, match="faulty"):
        assert u(0, 0.3) == pytest.approx(exact(0, 0.3), abs=1e-12)
        assert abs(u.flux(0, 0.3) - exact.flux(0, 0.3)) > 0.4


@pytest.mark.parametrize("t", [1e-30, 1e-10, 1e-3])
def test_early_times_and_points_beside_a_face(t):
    problem = Problem([Layer(1, 1, initial=3)], left=Dirichlet(1), right=Inflow(0))
    u = solve(problem, method="unified")
    z = np.array([1e-5, 0.1, 1, 4])
    np.testing.assert_allclose(u(2 * z * np.sqrt(t), t), 3 - 2 * erfc(z), atol=1e-12)


@pytest.mark.slow
def test_many_layers():
    count = 400
    layers = [Layer(1 / count, 1.1 + np.cos(index)) for index in range(count)]
    interfaces = [Interface(transfer=1e4)] * (count - 1)
    problem = Problem(layers, interfaces=interfaces, left=Dirichlet("t"), right=Inflow(0))
    x = np.array([0.01, 0.3, 1])
    t = np.array([[0.5]])
    assert distance(solve(problem, method="unified")(x, t), solve(problem)(x, t)) < 1e-11


@pytest.mark.slow
def test_earlier_calls_change_no_bit():
    layers = [Layer(1, 1, initial="exp(-x^2)"), Layer(1, 0.1)]
    problem = Problem(layers, left=Dirichlet("tanh(t)"), right=Inflow(0))
    make_solution = partial(solve, problem, method="unified")
    assert_earlier_calls_change_no_bit(make_solution, np.array([0.4, 1.3]))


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
    pulse = Dirichlet("sin(2*pi*t)*Heaviside(1 - t)")
    problem = Problem([Layer(1, 1)], left=pulse, right=Dirichlet(0))
    assert abs(solve(problem, method="unified")(0.5, 100)) < 1e-14


def test_what_it_does_not_cover():
    with pytest.raises(ProblemError, match="doubles only"):
        solve(load(CASES / "core/case_a.toml"), method="unified", digits=20)(0.5, 1)
    with pytest.raises(ProblemError, match=r"does not cover a sphere.*'summed'"):
        solve(load(CASES / "beyond/capsule.toml"), method="unified")(0, 1)
