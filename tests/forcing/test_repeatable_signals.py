"""What is made of a function depends on the arguments of that call, and on no earlier one."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq

from multdiff_sym import Dirichlet, Table
from multdiff_sym.forcing.horizon import extent, limit
from multdiff_sym.forcing.signals import Signal
from multdiff_sym.model.formula import t
from multdiff_sym.numeric.arithmetics import DOUBLES, Balls
from multdiff_sym.numeric.enclosures import precision

# One function for each route.
FUNCTIONS = [
    "2*sqrt(t)*exp(-t) + t*cos(pi*t)",
    "tanh(t) + Heaviside(t^2 - 2) + DiracDelta(t - 1)",
    "Abs(sin(3*t))",
    "sin(200*t)/(1 + t)",
    "1/(1 + exp(-4000*(t - 1)))",
    Table([0, 0.4, 1.1], [1, 3, 2], "pchip", period=1.5),
    lambda time: 1 / (1 + time),
]
SETTLING = "pi + exp(-t)*sin(t)"


def signal_bytes(function):
    """Every bit of a signal in doubles."""
    with DOUBLES.working():
        times = DOUBLES.line.points(np.array([0.3, 2.5]))
        signal = Signal(DOUBLES, Dirichlet(function).value, times)
        arrays = []
        for factor, transform in signal.terms:
            arrays += transform.summands(DOUBLES, np.array([1 + 2j]), factor)
    for part in signal.parts:
        for pieces in part.channels:
            arrays += [pieces.edges, pieces.coefficients, pieces.error, pieces.impulses]
    return b"".join(array.tobytes() for array in arrays)


def ask_for_other_times(function):
    """Fill the caches from later and earlier times, at a higher precision."""
    ar = Balls(70)
    with ar.working():
        for last in (7.0, 0.1):
            Signal(ar, Dirichlet(function).value, ar.line.points(np.array([last / 3, last])))


def report(after_other_calls):
    """Print the bits of all signals, and of a limit with its horizon."""
    settling = Dirichlet(SETTLING).value
    if after_other_calls:
        for function in reversed(FUNCTIONS):
            ask_for_other_times(function)
        with precision(300):
            extent(settling, t, fmpq(5), fmpq(3), 2, 100)
    for function in FUNCTIONS:
        print(signal_bytes(function).hex())
    print(limit(settling, t, 52).mid().fmpq(), extent(settling, t, fmpq(0), fmpq(1), 0, 52))


def report_of_fresh_process(after_other_calls, hash_seed):
    script = f"import runpy, sys; runpy.run_path(sys.argv[1])['report']({after_other_calls})"
    command = [sys.executable, "-c", script, str(Path(__file__))]
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    return subprocess.check_output(command, env=environment, text=True).splitlines()


@pytest.mark.slow
def test_earlier_calls_and_the_hash_seed_change_no_bit():
    fresh = report_of_fresh_process(after_other_calls=False, hash_seed="1")
    used = report_of_fresh_process(after_other_calls=True, hash_seed="2")
    assert len(fresh) == len(FUNCTIONS) + 1
    assert all(fresh)
    assert fresh == used
