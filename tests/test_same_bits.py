"""The same call gives the same bits: after other calls, in threads, and under any hash seed."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from multdiff_sym import Convective, Dirichlet, Inflow, Layer, Problem, Table, Trap, solve

HOURS = np.arange(200) / 50
MANY_X = np.linspace(0, 1, 2500)
MANY_T = np.linspace(0.15, 0.25, 2500)

# By name: the left face, and keywords for the first layer.
CASES = {
    "constant": (Dirichlet(1), {}),
    "waves": (Dirichlet("sin(3*t) - sin(3.3*t) + 0.5^t"), {"initial": "tanh(x) + x^2"}),
    "fitted": (Inflow("1/(1 + t) + Abs(t - 0.1)"), {"source": "x*t + cos(x)*exp(-t)"}),
    "table": (Convective(2, Table(HOURS, np.cos(7 * HOURS))), {}),
    "transport": (Dirichlet("1 - exp(-t)"), {"velocity": 5, "traps": [Trap(2, 1)]}),
}

QUESTIONS = [
    lambda u: u(0.3, 0.2),
    lambda u: u.flux(0.3, 0.2),
    lambda u: u.error(0.3, 0.2),
    lambda u: u([0.3, 0.7], [[0.2], [3.0]]),
    lambda u: u(MANY_X, MANY_T),
    lambda u: u.amount(0.2),
    lambda u: u.sensitivity("k")(0.3, 0.2),
]


def solution(name, **options):
    left, keywords = CASES[name]
    layers = [Layer(0.5, 1, decay="k", **keywords), Layer(0.5, 0.1)]
    problem = Problem(layers, left=left, right=Dirichlet(0), parameters={"k": 0})
    return solve(problem, **options)


def bits(answer):
    return np.asarray(answer).tobytes()


@pytest.mark.parametrize("name", CASES)
def test_one_value_asked_again_and_again(name):
    u = solution(name)
    first = u(0.3, 0.2)
    for time in np.linspace(0.01, 3.9, 8):
        u(0.6, time)
        assert u(0.3, 0.2) == first


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_every_question_after_the_others_and_in_threads(name):
    from_fresh_solutions = [bits(ask(solution(name))) for ask in QUESTIONS]
    u = solution(name)
    backwards = [bits(ask(u)) for ask in reversed(QUESTIONS)]
    assert backwards[::-1] == from_fresh_solutions
    shared = solution(name)
    with ThreadPoolExecutor(4) as pool:
        in_threads = pool.map(lambda ask: bits(ask(shared)), QUESTIONS)
    assert list(in_threads) == from_fresh_solutions


@pytest.mark.parametrize("options", [{"digits": 20}, {"down_to": 1e-200}, {"certify": True}])
def test_a_value_after_one_that_took_more_precision(options):
    expected = solution("constant", **options)(0.9, 0.01)
    u = solution("constant", **options)
    u(0.9, 0.001)
    assert u(0.9, 0.01) == expected


def print_answers():
    for name in CASES:
        u = solution(name)
        print(name, u(0.3, 0.2).hex(), u.flux(0.7, 3).hex(), u.sensitivity("k")(0.3, 0.2).hex())
    print(solution("waves", digits=20)(0.3, 0.2)._mpf_)
    print(solution("constant").time_lag(1).hex(), solution("constant").time_to(0.5, 0.3).hex())


@pytest.mark.slow
def test_every_hash_seed(capsys):
    print_answers()
    in_this_process = capsys.readouterr().out
    for seed in ("1", "2", "3"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output([sys.executable, __file__], env=environment, text=True)
        assert printed == in_this_process


if __name__ == "__main__":
    print_answers()
