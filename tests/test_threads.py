"""Threads and forks get right answers, and leave the state of the process as it was."""

import multiprocessing
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

from multdiff_sym import Dirichlet, Layer, Problem, derive, solve, threads


def half_space(inlet):
    return Problem([Layer("inf", 1)], left=Dirichlet(inlet))


def precisions():
    return mpmath.mp.prec, flint.ctx.prec


def digits_of_job(k):
    return 50 if k % 2 else None


def job(k):
    """u(1, 1) under the face value Y₀(k/50). Some jobs also find a switch, or derive formulas."""
    inlet = f"bessely(0, {k}/50)"
    if k % 5 == 0:
        inlet += f"*Heaviside(t - erf(1/{k})/1e80)"
    problem = half_space(inlet)
    if k % 20 == 0:
        derive(problem).text()
    return solve(problem, digits=digits_of_job(k))(1, 1)


@pytest.fixture
def frequent_thread_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.slow
@pytest.mark.usefixtures("frequent_thread_switches")
def test_a_pool_of_threads_gets_right_answers_and_changes_no_shared_state():
    precisions_before = precisions()
    filters_before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(job, range(1, 31)))
    assert precisions() == precisions_before
    assert warnings.filters == filters_before
    with mpmath.workdps(60):
        for k, value in enumerate(values, 1):
            exact = mpmath.bessely(0, mpmath.mpf(k) / 50) * mpmath.erfc(0.5)
            tolerance = 1e-49 if digits_of_job(k) else 1e-12
            assert abs(value - exact) < tolerance


@pytest.mark.parametrize("digits", [None, 30])
def test_constants_are_evaluated_without_setting_mpmaths_precision(digits, monkeypatch):
    solve(half_space("t"))(1, 1)  # SymPy derives its formulas once
    changes = []
    watched = property(lambda context: context._prec, lambda _, bits: changes.append(bits))
    monkeypatch.setattr(type(mpmath.mp), "prec", watched)
    layer = Layer("erf(1)", "cosh(1)", initial="tanh(1/7)")
    problem = Problem([layer], left=Dirichlet("bessely(0, 1/77)"), right=Dirichlet(0))
    solve(problem, digits=digits).flux("erf(1/2)", 1)
    assert not changes


def solve_in_child(results):
    inherited_precisions = precisions()
    value = solve(half_space("sin(t)"))(0, 1)
    results.put((inherited_precisions, value))


@pytest.mark.slow
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_process_forked_while_another_thread_solves(monkeypatch):
    monkeypatch.setattr(threads, "_FORK_WAIT_SECONDS", 0.1)  # the lock will not be released
    precisions_before = precisions()
    is_solving = threading.Event()
    may_continue = threading.Event()

    def blocking_inlet(t):
        is_solving.set()
        may_continue.wait(60)
        return t

    context = multiprocessing.get_context("fork")
    results = context.Queue()
    child = context.Process(target=solve_in_child, args=(results,), daemon=True)
    with ThreadPoolExecutor(1) as pool:
        in_thread = pool.submit(solve(half_space(blocking_inlet), digits=20), 0, 2)
        is_solving.wait(60)
        try:
            child.start()
            precisions_in_child, value_in_child = results.get(timeout=60)
        finally:
            may_continue.set()
            child.kill()
    assert precisions_in_child == precisions_before
    assert value_in_child == pytest.approx(float(mpmath.sin(1)), abs=1e-12)
    assert abs(in_thread.result() - 2) < 1e-19
