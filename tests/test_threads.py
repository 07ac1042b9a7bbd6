"""Threads and forks get right answers, and leave the state of the process as it was."""

import multiprocessing
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

from multdiff_sym import Dirichlet, Layer, Problem, derive, solve


def half_space(inlet):
    return Problem([Layer("inf", 1)], left=Dirichlet(inlet))


def at_half(k):
    problem = half_space(
        f"bessely(0, {k}/50)" if k % 5 else f"bessely(0, {k}/50)*Heaviside(t - erf(1/{k})/1e80)"
    )
    if k % 20 == 0:
        derive(problem).text()
    return solve(problem, digits=50 if k % 2 else None)(1, 1)


def test_a_pool_of_threads_gets_right_answers_and_changes_no_shared_state():
    state, interval = (
        (mpmath.mp.prec, flint.ctx.prec, list(warnings.filters)),
        sys.getswitchinterval(),
    )
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            values = list(pool.map(at_half, range(1, 61)))
    finally:
        sys.setswitchinterval(interval)
    assert (mpmath.mp.prec, flint.ctx.prec, warnings.filters) == state
    with mpmath.workdps(60):
        for k, value in enumerate(values, 1):
            exact = mpmath.bessely(0, mpmath.mpf(k) / 50) * mpmath.erfc(0.5)
            assert abs(value - exact) < (1e-49 if k % 2 else 1e-12)


@pytest.mark.parametrize("digits", [None, 30])
def test_mpmaths_precision_is_not_even_borrowed_for_constants(digits, monkeypatch):
    solve(half_space("t"))(1, 1)  # SymPy derives its formulas once
    changes = []
    monkeypatch.setattr(
        type(mpmath.mp), "prec", property(lambda mp: mp._prec, lambda _, bits: changes.append(bits))
    )
    layer = Layer("erf(1)", "cosh(1)", initial="tanh(1/7)")
    solve(
        Problem([layer], left=Dirichlet("bessely(0, 1/77)"), right=Dirichlet(0)), digits=digits
    ).flux("erf(1/2)", 1)
    assert not changes


def in_child(results):
    results.put((mpmath.mp.prec, flint.ctx.prec, solve(half_space("sin(t)"))(0, 1)))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_process_forked_while_another_thread_solves():
    inside, may_go_on, before = (
        threading.Event(),
        threading.Event(),
        (mpmath.mp.prec, flint.ctx.prec),
    )

    def inlet(t):
        inside.set()
        may_go_on.wait(60)
        return t

    context = multiprocessing.get_context("fork")
    results = context.Queue()
    child = context.Process(target=in_child, args=(results,), daemon=True)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve(half_space(inlet), digits=20), 0, 2)
        inside.wait(60)
        try:
            child.start()
            *precisions, value = results.get(timeout=60)
        finally:
            may_go_on.set()
            child.kill()
    assert tuple(precisions) == before
    assert value == pytest.approx(float(mpmath.sin(1)), abs=1e-12)
    assert abs(solving.result() - 2) < 1e-19
