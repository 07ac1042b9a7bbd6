"""Problems and solutions travel between threads, processes and Dask workers.

Wherever they arrive, they must give the values of a rod's eigenfunction series.
"""

import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy as sp
from dask.distributed import Client, LocalCluster

from multdiff_sym import (
    AccuracyError,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Table,
    load,
    solve,
)

mp = mpmath.mp.clone()
mp.dps = 130

X = 0.75
T = 0.5
X_IN_ROD = 0.625  # the point of the unit rod that corresponds to X in `slab`
DIFFUSIVITIES = [0.25, 0.5, 1, 2]
ROOTS = [(n + mp.mpf(0.5)) * mp.pi for n in range(20)]


def slab(D=1, inlet=1):
    """Two layers that act as a unit rod.

    The second is the rod's right half stretched to twice its length, with twice the conductivity
    and four times the diffusivity.
    """
    layers = [Layer(0.5, D, conductivity=1), Layer(1, 4 * D, conductivity=2)]
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def mode(root, D=1):
    return 2 * mp.sin(root * X_IN_ROD) / root * mp.exp(-D * root**2 * T)


def after_step(D=1):
    """u at X and T, for the inlet 1."""
    return 1 - mp.fsum(mode(root, D) for root in ROOTS)


def after_ramp():
    """u at X and T, for the inlet t. It is the integral in time of `after_step`."""
    asymptote = T + X_IN_ROD**2 / 2 - X_IN_ROD
    return asymptote + mp.fsum(mode(root) / root**2 for root in ROOTS)


def assert_has_digits(value, exact, digits=None):
    assert abs(mp.mpf(value) - exact) < 10.0 ** -(digits or 12)


def ramp(t):
    """The inlet t as a callable. Unlike a lambda, it can be pickled."""
    return t


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def value_of(solution):
    return solution(X, T)


# Pickles


@pytest.mark.parametrize(
    ("options", "correct_digits"),
    [
        ({}, 12),
        ({"digits": 40}, 40),
        ({"method": "series", "terms": 400}, 8),
        ({"method": "series", "terms": 400, "inversion": "rational"}, 8),
        ({"method": "series", "terms": 20, "digits": 20}, 4),
        ({"method": "classical"}, 12),
        ({"method": "classical", "terms": 1}, 4),
        ({"method": "classical", "digits": 25}, 25),
        ({"method": "unified"}, 12),
    ],
    ids=str,
)
def test_a_solution_pickles_with_its_options_before_and_after_use(options, correct_digits):
    solution = solve(slab(), **options)
    copied_before = copied(solution)
    value = value_of(solution)
    copied_after = copied(solution)
    assert_has_digits(value, after_step(), correct_digits)
    assert value_of(copied_before) == value
    assert value_of(copied_after) == value


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize(
    "inlet",
    [
        pytest.param("t", id="string"),
        pytest.param("Min(t, 1)", id="switch"),
        pytest.param(sp.Symbol("t"), id="expression"),
        pytest.param(Table([0, "1/3", 1], [0, "1/3", 1]), id="table"),
        pytest.param(Table([0, 1], [0, 1], period=2), id="periodic"),
        pytest.param(ramp, id="callable"),
    ],
)
def test_every_kind_of_signal_pickles(inlet, digits):
    """Up to the time T, each of these inlets is t."""
    problem = slab(inlet=inlet)
    assert copied(problem) == problem
    assert hash(copied(problem)) == hash(problem)
    solution = copied(solve(problem, digits=digits))
    assert_has_digits(value_of(solution), after_ramp(), digits)


def test_a_sphere_with_a_partition_decay_and_a_profile_pickles():
    """The profile is the sphere's first mode."""
    layers = [Layer(0.5, 1, 1, "2*sin(pi*x)/x", decay=3), Layer(0.5, 1, 2, "sin(pi*x)/x", decay=3)]
    problem = Problem(
        layers, interfaces=[Interface(partition=2)], geometry="sphere", right=Dirichlet(0)
    )
    t = 0.1
    exact = np.exp(-(np.pi**2 + 3) * t) * np.sin(np.pi * X) / X
    assert_has_digits(solve(copied(problem))(X, t), exact)


def test_a_loaded_problem_carries_its_table(tmp_path):
    table_file = tmp_path / "inlet.csv"
    table_file.write_text("t,u\n0,0\n1,1\n")
    problem_file = tmp_path / "rod.toml"
    problem_file.write_text(
        'left = { value = { table = "inlet.csv" } }\n'
        "right = { inflow = 0 }\n"
        "layers = [{ thickness = 1, diffusivity = 1 }]\n"
    )
    pickled = pickle.dumps(load(problem_file))
    table_file.unlink()
    u = solve(pickle.loads(pickled))
    assert_has_digits(u(X_IN_ROD, T), after_ramp())


@pytest.mark.parametrize("kind", [ProblemError, AccuracyError])
def test_errors_pickle(kind):
    error = copied(kind("layer 3: too thin"))
    assert type(error) is kind
    assert str(error) == "layer 3: too thin"


# Threads


@pytest.fixture
def frequent_thread_switches():
    """Make threads take turns many times within one solve."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


@pytest.mark.slow
@pytest.mark.usefixtures("frequent_thread_switches")
@pytest.mark.parametrize(
    ("inlet", "exact"),
    [(1, after_step()), ("Min(t, 1)", after_ramp()), (ramp, after_ramp())],
    ids=["constant", "switch", "callable"],
)
def test_threads_at_different_digits_do_not_disturb_each_other(inlet, exact):
    def value_with(digits):
        return value_of(solve(slab(inlet=inlet), digits=digits))

    precisions = [None, 15, 60, 30] * 2
    global_precision = mpmath.mp.prec
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(value_with, precisions))
    for digits, value in zip(precisions, values, strict=True):
        assert_has_digits(value, exact, digits)
    assert mpmath.mp.prec == global_precision


@pytest.mark.slow
@pytest.mark.usefixtures("frequent_thread_switches")
def test_threads_share_solutions():
    solutions = [solve(slab(), digits=digits) for digits in (None, 20, 100)] * 6
    with ThreadPoolExecutor(6) as pool:
        values = list(pool.map(value_of, solutions))
    for solution, value in zip(solutions, values, strict=True):
        assert_has_digits(value, after_step(), solution.digits)


# Processes


@pytest.mark.slow
def test_a_process_pool_takes_problems_and_solutions():
    problems = [slab(D) for D in DIFFUSIVITIES]
    tabulated = solve(slab(inlet=Table([0, 1], [0, 1])), digits=40)
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        solutions = list(pool.map(solve, problems))
        futures = [pool.submit(solution, X, T) for solution in solutions]
        precise_value = pool.submit(tabulated, X, T).result()
        with pytest.raises(ProblemError, match="negative"):
            pool.submit(solutions[0], X, -1).result()

    for D, future in zip(DIFFUSIVITIES, futures, strict=True):
        assert_has_digits(future.result(), after_step(D))
    assert_has_digits(precise_value, after_ramp(), 40)


@pytest.mark.slow
def test_a_dask_cluster_takes_problems_and_solutions():
    problems = [slab(D) for D in DIFFUSIVITIES]
    with_a_lambda = solve(slab(inlet=lambda t: t))  # which Dask can send, though pickle cannot
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        solutions = client.map(solve, problems, digits=30)
        values = client.gather(client.map(lambda u: u(X, T), solutions))
        fetched_solution = solutions[0].result()
        ramp_value = client.submit(with_a_lambda, X, T).result()

    for D, value in zip(DIFFUSIVITIES, values, strict=True):
        assert_has_digits(value, after_step(D), 30)
    assert_has_digits(value_of(fetched_solution), after_step(DIFFUSIVITIES[0]), 30)
    assert_has_digits(ramp_value, after_ramp())
