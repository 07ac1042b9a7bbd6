"""Problems and solutions travel between threads, processes and Dask workers, and give the closed forms there."""

import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy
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

X, T = 0.75, 0.5
DIFFUSIVITIES = [0.25, 0.5, 1, 2]
mp = mpmath.mp.clone()
mp.dps = 130


def slab(D=1, inlet=1):
    """Two layers that act as one: the second has twice the thickness and conductivity, and four times the D."""
    layers = [Layer(0.5, D, conductivity=1), Layer(1, 4 * D, conductivity=2)]
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def modes(D):
    """The weights at X, which is 0.625 of the way through the equivalent slab, and the rates."""
    roots = [(n + mp.mpf(0.5)) * mp.pi for n in range(20)]
    return [(2 * mp.sin(0.625 * root) / root, D * root**2) for root in roots]


def after_step(D=1):
    return 1 - mp.fsum(weight * mp.exp(-rate * T) for weight, rate in modes(D))


def after_ramp():
    return (
        T
        + 0.625**2 / 2
        - 0.625
        + mp.fsum(weight / rate * mp.exp(-rate * T) for weight, rate in modes(1))
    )


def gap(value, exact):
    return abs(mp.mpf(value) - exact)


def ramp(t):
    return t


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


def value_of(solution):
    return solution(X, T)


@pytest.mark.parametrize(
    ("options", "tolerance"),
    [
        ({}, 1e-12),
        ({"digits": 40}, 1e-40),
        ({"method": "series", "terms": 400}, 1e-8),
        ({"method": "series", "terms": 400, "inversion": "rational"}, 1e-8),
        ({"method": "series", "terms": 20, "digits": 20}, 1e-4),
        ({"method": "classical"}, 1e-12),
        ({"method": "classical", "terms": 1}, 1e-4),
        ({"method": "classical", "digits": 25}, 1e-25),
        ({"method": "unified"}, 1e-12),
    ],
    ids=str,
)
def test_a_solution_pickles_with_its_options_before_and_after_use(options, tolerance):
    solution = solve(slab(), **options)
    fresh = copied(solution)
    value = value_of(solution)
    assert gap(value, after_step()) < tolerance
    assert value_of(fresh) == value_of(copied(solution)) == value


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize(
    "inlet",
    [
        "t",
        "Min(t, 1)",
        sympy.Symbol("t"),
        Table([0, "1/3", 1], [0, "1/3", 1]),
        Table([0, 1], [0, 1], period=2),
        ramp,
    ],
    ids=["string", "switch", "expression", "table", "periodic", "callable"],
)
def test_every_kind_of_signal_pickles(inlet, digits):
    problem = slab(inlet=inlet)
    assert copied(problem) == problem
    assert hash(copied(problem)) == hash(problem)
    assert gap(value_of(copied(solve(problem, digits=digits))), after_ramp()) < 10.0 ** -(
        digits or 12
    )


def test_a_sphere_with_a_partition_decay_and_a_profile_pickles():
    layers = [Layer(0.5, 1, 1, "2*sin(pi*x)/x", decay=3), Layer(0.5, 1, 2, "sin(pi*x)/x", decay=3)]
    problem = Problem(
        layers, interfaces=[Interface(partition=2)], geometry="sphere", right=Dirichlet(0)
    )
    exact = np.exp(-(np.pi**2 + 3) * 0.1) * np.sin(np.pi * X) / X
    assert abs(solve(copied(problem))(X, 0.1) - exact) < 1e-12


def test_a_loaded_problem_carries_its_table(tmp_path):
    (tmp_path / "inlet.csv").write_text("t,u\n0,0\n1,1\n")
    (tmp_path / "slab.toml").write_text(
        'left = { value = { table = "inlet.csv" } }\n'
        "right = { inflow = 0 }\n"
        "layers = [{ thickness = 1, diffusivity = 1 }]\n"
    )
    packed = pickle.dumps(load(tmp_path / "slab.toml"))
    (tmp_path / "inlet.csv").unlink()
    assert gap(solve(pickle.loads(packed))(0.625, T), after_ramp()) < 1e-12


@pytest.mark.parametrize("kind", [ProblemError, AccuracyError])
def test_errors_pickle(kind):
    error = copied(kind("layer 3: too thin"))
    assert (type(error), str(error)) == (kind, "layer 3: too thin")


@pytest.fixture
def restless_threads():
    """Threads that take turns many times within one solve."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


@pytest.mark.usefixtures("restless_threads")
@pytest.mark.parametrize(
    ("inlet", "exact"), [(1, after_step()), ("Min(t, 1)", after_ramp()), (ramp, after_ramp())]
)
def test_threads_at_different_digits_do_not_disturb_each_other(inlet, exact):
    precisions, before = [None, 15, 60, 30] * 4, mpmath.mp.prec
    with ThreadPoolExecutor(4) as pool:
        values = list(
            pool.map(lambda digits: value_of(solve(slab(inlet=inlet), digits=digits)), precisions)
        )
    for digits, value in zip(precisions, values, strict=True):
        assert gap(value, exact) < 10.0 ** -(digits or 12)
    assert mpmath.mp.prec == before


@pytest.mark.usefixtures("restless_threads")
def test_threads_share_solutions():
    solutions = [solve(slab(), digits=digits) for digits in (None, 20, 100)] * 6
    with ThreadPoolExecutor(6) as pool:
        for solution, value in zip(solutions, pool.map(value_of, solutions), strict=True):
            assert gap(value, after_step()) < 10.0 ** -(solution.digits or 12)


def test_a_process_pool_takes_problems_and_solutions():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        solutions = list(pool.map(solve, map(slab, DIFFUSIVITIES)))
        values = [pool.submit(solution, X, T) for solution in solutions]
        precise = pool.submit(solve(slab(inlet=Table([0, 1], [0, 1])), digits=40), X, T)
        with pytest.raises(ProblemError, match="negative"):
            pool.submit(solutions[0], X, -1).result()
    for D, value in zip(DIFFUSIVITIES, values, strict=True):
        assert gap(value.result(), after_step(D)) < 1e-12
    assert gap(precise.result(), after_ramp()) < 1e-40


def test_a_dask_cluster_takes_problems_and_solutions():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        solutions = client.map(solve, [slab(D) for D in DIFFUSIVITIES], digits=30)
        values = client.gather(client.map(lambda u: u(X, T), solutions))
        fetched = solutions[0].result()
        sampled = client.submit(solve(slab(inlet=lambda t: t)), X, T).result()
    for D, value in zip(DIFFUSIVITIES, values, strict=True):
        assert gap(value, after_step(D)) < 1e-30
    assert gap(value_of(fetched), after_step(DIFFUSIVITIES[0])) < 1e-30
    assert gap(sampled, after_ramp()) < 1e-12
