"""Separation of variables: against reference cases, closed forms and the default method."""

import csv
import pickle
from functools import partial
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.linalg import eigvalsh_tridiagonal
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
    Table,
    eigenvalues,
    load,
    solve,
)
from multdiff_sym.answers.tabulation import tabulate
from multdiff_sym.methods.classical.spectrum import Spectrum
from multdiff_sym.numeric.arithmetics import DOUBLES, Balls

CORE = Path(__file__).parents[1] / "cases" / "core"
VARYING = ["one_layer", "ranges", "rising_inlet", "robin_mixed"]
CONSTANT = sorted(path.stem for path in CORE.glob("*.toml") if path.stem not in VARYING)
SEALED = {"left": Inflow(0), "right": Inflow(0)}
HELD = {"left": Dirichlet(1), "right": Dirichlet(0)}


def distance_from_summed(problem, x, t):
    return distance(solve(problem, method="classical")(x, t), solve(problem)(x, t))


def three_cells(transfer):
    """Like layers between weak contacts, whose eigenvalues come in close threes.

    Only the middle one is filled, so a shot from either face can miss it altogether.
    """
    layers = [Layer(1, 1), Layer(1, 1, initial="cos(pi*x)"), Layer(1, 1)]
    return Problem(layers, interfaces=[Interface(transfer=transfer)] * 2, **SEALED)


@pytest.mark.slow
@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("name", CONSTANT)
def test_core_cases(name, digits):
    with (CORE / f"{name}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if float(row["t"]) > 1e-10]
    times = list(dict.fromkeys(row["t"] for row in rows))
    problem = load(CORE / f"{name}.toml")
    if name == "early_and_late":
        where = {"positions": [0, 1e-5, 0.003, 0.3, 1]}
    else:
        where = {"points_per_layer": len(rows) // len(times) // len(problem.layers)}
    table = tabulate(solve(problem, method="classical", digits=digits), times, **where)

    for column, digits_in_doubles in (("u", 12), ("flux", 10)):
        promised_digits = digits_in_doubles if digits is None else digits
        with mpmath.workdps(50):
            exact = np.array([mpmath.mpf(row[column]) for row in rows]).reshape(len(times), -1)
            assert distance(table[column].reshape(exact.shape), exact) <= 10.0**-promised_digits


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(9))
def test_every_quantity_agrees_with_summed(seed):
    problem = random_slab(seed, decades=1 + seed % 3)
    u = solve(problem, method="classical")
    exact = solve(problem)
    x = points(problem)
    t = crossing_time(problem) * np.array([[1e-3], [0.1], [30]])
    assert distance(u(x, t, side="right"), exact(x, t, side="right"), floor=1) < 2e-12
    assert distance(u.flux(x, t), exact.flux(x, t)) < 2e-10
    assert distance(u.passed(x, t), exact.passed(x, t)) < 1e-9
    assert distance(u.amount_by_layer(t[:, 0]), exact.amount_by_layer(t[:, 0])) < 1e-10


PROFILES = {
    "inner delta": "DiracDelta(x - 0.4)",
    "edge deltas": "DiracDelta(x) + DiracDelta(x - 1)",
    "step": "Heaviside(x - 0.25)",
    "narrow pulse": "exp(-((x - 0.4)/0.003)^2)",
    "singular": "sqrt(x)",
    "callable": lambda x: np.exp(np.sin(5 * x)),
    "table": Table([0, 0.3, 1], [1, 4, -2], "pchip"),
}


@pytest.mark.slow
@pytest.mark.parametrize(("transfer", "earliest"), [(None, 1e-3), (1e-9, 0.03)])
@pytest.mark.parametrize("profile", PROFILES)
def test_any_initial_profile(profile, transfer, earliest):
    """The weak contact makes the method raise its precision, so it is given fewer terms."""
    layers = [Layer(1, 1, initial=PROFILES[profile]), Layer(1, 1, 3)]
    problem = Problem(
        layers, interfaces=[Interface(2, transfer)], left=Convective(2, 1), right=Inflow(0)
    )
    u = solve(problem, method="classical")
    exact = solve(problem)
    x = np.array([0, 0.1, 0.4, 0.7, 1, 1.5])
    t = np.array([[earliest], [0.5]])
    assert distance(u(x, t), exact(x, t)) < 2e-12
    for side in ("left", "right"):
        assert distance(u.passed(x, t, side=side), exact.passed(x, t, side=side)) < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("transfer", "earliest"), [(1e-4, 0.01), (1e-9, 0.01), (1e-20, 0.01), (1e-45, 0.05)]
)
def test_modes_that_nearly_coincide(transfer, earliest):
    x = np.linspace(0, 3, 13)
    t = np.array([[earliest], [0.1]])
    assert distance_from_summed(three_cells(transfer), x, t) < 2e-12


@pytest.mark.slow
def test_localised_modes():
    rng = np.random.default_rng(1)
    layers = [Layer(0.025, 1, 10 ** rng.uniform(-3, 3), initial=rng.uniform()) for _ in range(40)]
    x = np.linspace(0, 1, 81)
    t = np.array([[2e-3], [1]])
    assert distance_from_summed(Problem(layers, **HELD), x, t) < 2e-12


def test_a_steady_state_far_above_the_solution():
    problem = Problem([Layer(1, 1)], left=Inflow(1), right=Convective(1e-12, 0))
    on_half_space = 2 * np.sqrt(0.001 / np.pi)
    found = solve(problem, method="classical")(0, 0.001)
    assert found == pytest.approx(on_half_space, rel=1e-12, abs=0)


@pytest.mark.parametrize("terms", [1, 2, 5])
def test_terms_cut_the_sine_series(terms):
    problem = Problem([Layer(1, 1)], **HELD)
    u = solve(problem, method="classical", terms=terms)
    x = 0.3
    t = 0.01
    k = np.pi * np.arange(1, terms + 1)
    expected = 1 - x - np.sum(2 / k * np.sin(k * x) * np.exp(-k * k * t))
    assert u(x, t) == pytest.approx(expected, abs=1e-14)
    assert u.error(x, t) >= abs(u(x, t) - solve(problem)(x, t)) > 1e-4


@pytest.mark.parametrize("terms", [1, 2, 5])
def test_the_zero_mode_is_the_first_term_of_the_cosine_series(terms):
    u = solve(Problem([Layer(1, 1, initial="x")], **SEALED), method="classical", terms=terms)
    x = 0.3
    t = 0.01
    k = np.pi * np.arange(1, terms)
    expected = 0.5 + np.sum(2 * (np.cos(k) - 1) / k**2 * np.cos(k * x) * np.exp(-k * k * t))
    assert u(x, t) == pytest.approx(expected, abs=1e-14)


def test_an_empty_sealed_body_stays_empty():
    assert solve(Problem([Layer(1, 1)] * 2, **SEALED), method="classical")(0.5, 1) == 0


def test_late_times_give_the_steady_state():
    u = solve(Problem([Layer(1, 1)] * 2, **HELD), method="classical")
    assert u(0.5, 1e300) == pytest.approx(0.75, abs=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("transfer", "options"), [(1, {}), (1, {"terms": 5}), (1, {"digits": 16}), (1e-9, {})]
)
def test_earlier_calls_change_no_bit(transfer, options):
    """With the weak contacts, the modes are found in more than one precision."""
    make_solution = partial(solve, three_cells(transfer), method="classical", **options)
    assert_earlier_calls_change_no_bit(make_solution, np.array([0.9, 1.3]))


@pytest.mark.parametrize("problem", [random_slab(2, decades=2), three_cells(1e-9)])
def test_a_root_depends_neither_on_the_count_nor_on_earlier_calls(problem):
    spectrum = Spectrum(problem)
    balls = Balls(80)
    with DOUBLES.working():
        few = spectrum.positive(DOUBLES, 4)
    with balls.working():
        few_in_balls = spectrum.positive(balls, 4)
        more_in_balls = spectrum.positive(balls, 6)
    with DOUBLES.working():
        many = spectrum.positive(DOUBLES, 200)
        few_again = spectrum.positive(DOUBLES, 4)
    np.testing.assert_array_equal(many[:4], few)
    np.testing.assert_array_equal(few_again, few)
    np.testing.assert_array_equal(more_in_balls[:4], few_in_balls)


def test_a_used_solution_pickles():
    u = solve(load(CORE / "case_c.toml"), method="classical", digits=20)
    value = u(0.3, 0.2)
    assert pickle.loads(pickle.dumps(u))(0.3, 0.2) == value


def test_too_early_a_time_is_refused():
    with pytest.raises(AccuracyError, match=r"t = 1e-10 is too early.*'summed'"):
        solve(load(CORE / "early_and_late.toml"), method="classical")(0.1, 1e-10)


@pytest.mark.parametrize("name", VARYING)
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
    expected = (np.arange(500) + first) * np.pi * 3 / 2
    np.testing.assert_allclose(eigenvalues(problem, 500), expected, rtol=1e-14)
    assert eigenvalues(problem, 1) == pytest.approx(expected[:1])
    with mpmath.workdps(60):
        fourth = (3 + first) * mpmath.pi * 3 / 2
        assert abs(eigenvalues(problem, 4, digits=50)[3] / fourth - 1) < 1e-50


def finite_volume_eigenvalues(problem, right_transfer, count):
    """The eigenvalues on a fine mesh, between a held left face and a convective right one.

    Neighbouring cells exchange the difference of their Θ·u over a resistance, which makes a
    symmetric tridiagonal eigenproblem.
    """
    cells = 1500  # in each layer
    theta = np.cumprod([1, *(interface.partition for interface in problem.interfaces)])
    h = np.array([layer.thickness for layer in problem.layers]) / cells
    D = np.array([layer.diffusivity for layer in problem.layers])
    gamma = np.array([layer.conductivity for layer in problem.layers])
    transfers = [*(interface.transfer for interface in problem.interfaces), right_transfer]

    capacity = np.repeat(gamma / D * h / theta, cells)
    half_cell = np.repeat(theta * h / gamma / 2, cells)
    resistance = np.append(half_cell, 0) + np.append(0, half_cell)
    resistance[cells::cells] += theta / transfers
    diagonal = (1 / resistance[:-1] + 1 / resistance[1:]) / capacity
    beside = 1 / resistance[1:-1] / np.sqrt(capacity[1:] * capacity[:-1])
    return np.sqrt(eigvalsh_tridiagonal(diagonal, beside, select="i", select_range=(0, count - 1)))


@pytest.mark.parametrize("seed", range(8))
def test_eigenvalues_against_finite_volumes(seed):
    slab = random_slab(seed, most=8, signals=(0,))
    problem = Problem(
        slab.layers, interfaces=slab.interfaces, left=Dirichlet(0), right=Convective(3, 0)
    )
    expected = finite_volume_eigenvalues(problem, right_transfer=3, count=25)
    np.testing.assert_allclose(eigenvalues(problem, 25), expected, rtol=1e-3)


@pytest.mark.slow
def test_no_eigenvalue_of_a_cluster_is_skipped():
    """To first order in H, like layers exchange as a chain of lumps does.

    The chain's rates add to λ² = 0 for the layers' mode 0, and twice over to λ² = π² for mode 1.
    """
    count = 6
    transfer = mpmath.mpf(2) ** -100
    interfaces = [Interface(transfer=transfer)] * (count - 1)
    problem = Problem([Layer(1, 1)] * count, interfaces=interfaces, **SEALED)
    chain_rates = 2 - 2 * np.cos(np.pi * np.arange(count) / count)

    expected = [*np.sqrt(chain_rates * float(transfer)), *[np.pi] * count, 2 * np.pi]
    np.testing.assert_allclose(eigenvalues(problem, 13), expected, rtol=1e-14)
    with mpmath.workdps(60):
        cluster = eigenvalues(problem, 12, digits=50)[count:]
        splits = (cluster**2 - mpmath.pi**2) / transfer
    np.testing.assert_allclose(splits.astype(float), 2 * chain_rates, atol=1e-12)


@pytest.mark.slow
def test_eigenvalues_in_the_bands_of_a_long_periodic_stack():
    """With h/√D = 1 in both layers, and effusivities 1 and 1/2, cos(jπ/cells) = 1 − 2.25·sin²λ."""
    cells = 300
    problem = Problem([Layer(1, 1), Layer(0.5, 0.25)] * cells, **HELD)
    cosines = np.cos(np.pi * np.arange(1, cells) / cells)
    band = np.arcsin(np.sqrt((1 - cosines) / 2.25))
    expected = [*band, np.pi / 2, *(np.pi - band[::-1]), np.pi]
    np.testing.assert_allclose(eigenvalues(problem, 2 * cells), expected, rtol=1e-11)


@pytest.mark.parametrize("count", [0, 2.5, 10**9])
def test_a_bad_count_is_refused(count):
    with pytest.raises(ProblemError, match="count must be a whole number"):
        eigenvalues(Problem([Layer(1, 1)], **HELD), count)
