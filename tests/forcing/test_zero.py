"""Formulas that are zero by an identity, and formulas that only nearly are."""

import os
import subprocess
import sys

import pytest
from simple_bodies import rod, sealed_rod

from multdiff_sym import Dirichlet, Inflow
from multdiff_sym.forcing.zero import vanishes

BEATS = """
from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve
problem = Problem([Layer(1, 1)], left=Dirichlet("sin(t) - sin(1.1*t)"), right=Inflow(0))
print(solve(problem)(0, 10), solve(problem, certify=True)(0, 10))
"""


@pytest.mark.parametrize(
    "zero", ["sin(t)^2 + cos(t)^2 - 1", "tanh(t) - sinh(t)/cosh(t)", "log(1 + t) + log(1/(1 + t))"]
)
def test_an_identity_gives_exactly_zero_and_its_neighbour_does_not(zero):
    u = rod(Dirichlet(zero))
    assert u(0.5, 1) == u.error(0.5, 1) == 0
    assert not vanishes(Dirichlet(f"{zero} + t/10^200").value)


@pytest.mark.parametrize(
    "zero",
    [
        "0.5^(2*y/3) - 2^(-2*y/3)",
        "6^y - 2^y*3^y",
        "0.25^(pi*y) - 0.5^(2*pi*y)",
        "erf(y) + erfc(y) - 1",
    ],
)
def test_a_formula_that_is_zero_between_its_switches(zero):
    formula = f"({zero})*Abs(y - 0.7)*Heaviside(y - 0.4) + Heaviside(0.4 - y)"
    in_space = sealed_rod(initial=formula.replace("y", "x"))
    in_time = rod(Inflow(formula.replace("y", "t")))
    assert in_space.amount(2) == pytest.approx(0.4, abs=1e-12)
    assert in_time.amount(2) == pytest.approx(0.4, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("seed", ["0", "3", "4"])
def test_two_near_frequencies_are_not_zero_under_any_hash_seed(seed):
    environment = os.environ | {"PYTHONHASHSEED": seed}
    printed = subprocess.check_output([sys.executable, "-c", BEATS], env=environment, text=True)
    values = [float(each) for each in printed.split()]
    assert values == pytest.approx([0.455969095661334] * 2, abs=1e-12)
