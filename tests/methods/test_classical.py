import csv
import pickle
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import pytest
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
    Table,
    eigenvalues,
    load,
    solve,
)
from multdiff_sym.answers.tabulation import tabulate

CORE = Path(__file__).parents[1] / "cases" / "core"
VARYING = {"one_layer", "ranges", "rising_inlet", "robin_mixed"}
CONSTANT = sorted({path.stem for path in CORE.glob("*.toml")} - VARYING)
SEALED = {"left": Inflow(0), "right": Inflow(0)}
HELD = {"left": Dirichlet(1), "right": Dirichlet(0)}


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("name", CONSTANT)
def test_core_cases(name, digits):
    with (CORE / f"{name}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if float(row["t"]) > 1e-10]
    times = list(dict.fromkeys(row["t"] for row in rows))
    problem = load(CORE / f"{name}.toml")
    where = {"points_per_layer": len(rows) // len(times) // len(problem.layers)}
    if name == "early_and_late":
        where = {"positions": [0, 1e-5, 0.003, 0.3, 1]}
    table = tabulate(solve(problem, method="classical", digits=digits), times, **where)
    with mpmath.workdps(50):
        for column, default in (("u", 12), ("flux", 10)):
            exact = np.array([mpmath.mpf(row[column]) for row in rows]).reshape(len(times), -1)
            assert distance(table[column].reshape(exact.shape), exact) <= 10.0 ** -(
                digits or default
            )


@pytest.mark.parametrize(("seed", "decades"), [(seed, 1 + seed % 3) for seed in range(18)])
def test_every_quantity_agrees_with_summed(seed, decades):
    problem = random_slab(seed, decades)
    u, exact = solve(problem, method="classical"), solve(problem)
    x, t = points(problem), crossing_time(problem) * np.array([[1e-3], [0.1], [30]])
    assert distance(u(x, t, side="right"), exact(x, t, side="right"), floor=1) < 2e-12
    assert distance(u.flux(x, t), exact.flux(x, t)) < 2e-10
    assert distance(u.passed(x, t), exact.passed(x, t)) < 1e-9
    assert distance(u.amount_by_layer(t[:, 0]), exact.amount_by_layer(t[:, 0])) < 1e-10


PROFILES = [
    "DiracDelta(x - 0.4)",
    "DiracDelta(x) + DiracDelta(x - 1)",
    "Heaviside(x - 0.25)",
    "exp(-((x - 0.4)/0.003)^2)",
    "sqrt(x)",
    lambda x: np.exp(np.sin(5 * x)),
    Table([0, 0.3, 1], [1, 4, -2], "pchip"),
]


@pytest.mark.parametrize(("initial", "contact"), list(product(PROFILES, [None, 1e-9])))
def test_any_initial_profile(initial, contact):
    layers = [Layer(1, 1, initial=initial), Layer(1, 1, 3)]
    problem = Problem(
        layers, interfaces=[Interface(2, contact)], left=Convective(2, 1), right=Inflow(0)
    )
    u, exact = solve(problem, method="classical"), solve(problem)
    x, t = np.array([0, 0.1, 0.4, 0.7, 1, 1.5]), np.array([[1e-3], [0.5]])
    assert distance(u(x, t), exact(x, t)) < 2e-12
    for side in ("left", "right"):
        assert distance(u.passed(x, t, side=side), exact.passed(x, t, side=side)) < 1e-10


@pytest.mark.parametrize("transfer", [1e-4, 1e-9, 1e-20, 1e-45])
def test_modes_that_nearly_coincide(transfer):
    """Only the middle one of three like layers is filled, so a shot from either face can miss it altogether."""
    layers = [Layer(1, 1), Layer(1, 1, initial="cos(pi*x)"), Layer(1, 1)]
    problem = Problem(layers, interfaces=[Interface(transfer=transfer)] * 2, **SEALED)
    x, t = np.linspace(0, 3, 13), np.array([[0.01], [0.1]])
    assert distance(solve(problem, method="classical")(x, t), solve(problem)(x, t)) < 2e-12


def test_localised_modes():
    rng = np.random.default_rng(1)
    layers = [Layer(0.025, 1, 10 ** rng.uniform(-3, 3), initial=rng.uniform()) for _ in range(40)]
    problem, x, t = Problem(layers, **HELD), np.linspace(0, 1, 81), np.array([[2e-3], [1]])
    assert distance(solve(problem, method="classical")(x, t), solve(problem)(x, t)) < 2e-12


def test_a_steady_state_far_above_the_solution():
    problem = Problem([Layer(1, 1)], left=Inflow(1), right=Convective(1e-12, 0))
    assert solve(problem, method="classical")(0, 0.001) == pytest.approx(
        2 * np.sqrt(0.001 / np.pi), rel=1e-12, abs=0
    )


@pytest.mark.parametrize("terms", [1, 2, 5])
def test_terms_cut_the_fourier_series(terms):
    n, x = np.arange(terms), 0.3
    held = Problem([Layer(1, 1)], **HELD)
    k = np.pi * (n + 1)
    u = solve(held, method="classical", terms=terms)
    assert u(x, 0.01) == pytest.approx(
        1 - x - np.sum(2 / k * np.sin(k * x) * np.exp(-k * k * 0.01)), abs=1e-14
    )
    assert u.error(x, 0.01) >= abs(u(x, 0.01) - solve(held)(x, 0.01)) > 1e-4

    k = np.pi * n[1:]  # the zero mode is the first term
    cosines = 0.5 + np.sum(2 * (np.cos(k) - 1) / k**2 * np.cos(k * x) * np.exp(-k * k * 0.01))
    sealed = solve(Problem([Layer(1, 1, initial="x")], **SEALED), method="classical", terms=terms)
    assert sealed(x, 0.01) == pytest.approx(cosines, abs=1e-14)


def test_nothing_in_gives_nothing_and_late_times_the_steady_state():
    assert solve(Problem([Layer(1, 1)] * 2, **SEALED), method="classical")(0.5, 1) == 0
    assert solve(Problem([Layer(1, 1)] * 2, **HELD), method="classical")(
        0.5, 1e300
    ) == pytest.approx(0.75, abs=1e-14)


def test_a_used_solution_pickles():
    u = solve(load(CORE / "case_c.toml"), method="classical", digits=20)
    value = u(0.3, 0.2)
    assert pickle.loads(pickle.dumps(u))(0.3, 0.2) == value


def test_too_early_a_time_is_refused():
    with pytest.raises(AccuracyError, match=r"t = 1e-10 is too early.*'summed'"):
        solve(load(CORE / "early_and_late.toml"), method="classical")(0.1, 1e-10)


@pytest.mark.parametrize("name", sorted(VARYING))
def test_varying_data_are_refused(name):
    with pytest.raises(ProblemError, match=r"left: .*constant boundary data.*'summed'"):
        solve(load(CORE / f"{name}.toml"), method="classical")(0.1, 1)


@pytest.mark.parametrize("name", ["capsule", "decay", "half_space", "heated_core"])
def test_other_problems_are_refused(name):
    problem = load(CORE.parent / "beyond" / f"{name}.toml")
    with pytest.raises(ProblemError, match=r"does not cover.*'summed'"):
        solve(problem, method="classical")(problem.start, 1)
    with pytest.raises(ProblemError, match="does not cover"):
        eigenvalues(problem, 3)


@pytest.mark.parametrize(
    ("left", "right", "first"),
    [(Dirichlet("t"), Dirichlet(0), 1), (Inflow(1), Dirichlet(0), 0.5), (Inflow(0), Inflow(2), 0)],
)
def test_eigenvalues_of_a_uniform_slab(left, right, first):
    problem = Problem([Layer(0.5, 9), Layer(1.2, 9), Layer(0.3, 9)], left=left, right=right)
    np.testing.assert_allclose(
        eigenvalues(problem, 500), (np.arange(500) + first) * np.pi * 3 / 2, rtol=1e-14
    )
    with mpmath.workdps(60):
        assert (
            abs(eigenvalues(problem, 4, digits=50)[3] / ((3 + first) * mpmath.pi * 3 / 2) - 1)
            < 1e-50
        )
    assert eigenvalues(problem, 1) == pytest.approx([first * np.pi * 3 / 2])


@pytest.mark.parametrize("seed", range(8))
def test_eigenvalues_against_finite_volumes(seed):
    """Neighbouring cells exchange (Θu − Θu)/resistance, which makes a symmetric tridiagonal eigenproblem."""
    from scipy.linalg import eigvalsh_tridiagonal

    problem, cells = random_slab(seed, most=8, signals=(0,)), 1500
    problem = Problem(
        problem.layers, interfaces=problem.interfaces, left=Dirichlet(0), right=Convective(3, 0)
    )
    theta = np.cumprod([1, *(contact.partition for contact in problem.interfaces)])
    h, d, gamma = np.array(
        [(layer.thickness, layer.diffusivity, layer.conductivity) for layer in problem.layers]
    ).T
    capacity, half = (
        np.repeat(gamma / d * h / theta / cells, cells),
        np.repeat(theta * h / gamma / cells / 2, cells),
    )
    resistance = np.append(half, 0) + np.append(0, half)
    resistance[cells::cells] += theta / [*(contact.transfer for contact in problem.interfaces), 3]
    diagonal = (1 / resistance[:-1] + 1 / resistance[1:]) / capacity
    beside = 1 / resistance[1:-1] / np.sqrt(capacity[1:] * capacity[:-1])
    squares = eigvalsh_tridiagonal(diagonal, beside, select="i", select_range=(0, 24))
    np.testing.assert_allclose(eigenvalues(problem, 25), np.sqrt(squares), rtol=1e-3)


def test_no_eigenvalue_of_a_cluster_is_skipped():
    """To first order in H, like layers exchange as a chain of lumps: cosines in mode 0, and twice as fast in mode 1."""
    count, transfer = 6, mpmath.mpf(2) ** -100
    problem = Problem(
        [Layer(1, 1)] * count, interfaces=[Interface(transfer=transfer)] * (count - 1), **SEALED
    )
    chain = 2 - 2 * np.cos(np.pi * np.arange(count) / count)
    np.testing.assert_allclose(
        eigenvalues(problem, 13),
        [*np.sqrt(chain * float(transfer)), *[np.pi] * count, 2 * np.pi],
        rtol=1e-14,
    )
    with mpmath.workdps(60):
        splits = (eigenvalues(problem, 12, digits=50)[count:] ** 2 - mpmath.pi**2) / transfer
    np.testing.assert_allclose(splits.astype(float), 2 * chain, atol=1e-12)


def test_eigenvalues_in_the_bands_of_a_long_periodic_stack():
    """With equal crossing times τ, cos(jπ/cells) = 1 − 2.25 sin²(λτ) for layers whose effusivities are 1 and 1/2."""
    cells = 300
    problem = Problem([Layer(1, 1), Layer(0.5, 0.25)] * cells, **HELD)
    band = np.arcsin(np.sqrt((1 - np.cos(np.pi * np.arange(1, cells) / cells)) / 2.25))
    expected = [*band, np.pi / 2, *(np.pi - band[::-1]), np.pi]
    np.testing.assert_allclose(eigenvalues(problem, 2 * cells), expected, rtol=1e-11)


@pytest.mark.parametrize("count", [0, 2.5, 10**9])
def test_a_bad_count_is_refused(count):
    with pytest.raises(ProblemError, match="count must be a whole number"):
        eigenvalues(Problem([Layer(1, 1)], **HELD), count)
