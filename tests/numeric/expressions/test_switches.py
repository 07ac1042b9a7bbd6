"""Formulas whose switches and deltas are known, cut on [0, 2]."""

import math

import pytest
import sympy as sp
from flint import fmpq

from multdiff_sym.numeric.approximation.function_faults import FunctionFault
from multdiff_sym.numeric.enclosures import in_primitives, precision
from multdiff_sym.numeric.expressions.switches import cut

t = sp.Symbol("t")


@pytest.fixture(autouse=True)
def working_precision():
    with precision(160):
        yield


def cut_formula(formula, **options):
    return cut(in_primitives(formula), t, fmpq(0), fmpq(2), **options)


@pytest.mark.parametrize(
    ("formula", "points"),
    [
        (sp.Abs(sp.sin(4 * t)), [math.pi / 4, math.pi / 2]),
        (sp.Max(1, t, t**2 - 1), [1, (1 + math.sqrt(5)) / 2]),
        (sp.floor(t**2), [1, math.sqrt(2), math.sqrt(3)]),
        (sp.Heaviside(1 - sp.sin(3 * t)), []),  # the argument only touches zero
    ],
)
def test_branches_end_at_the_switches(formula, points):
    branches, _ = cut_formula(formula)
    assert [float(branch.end) for branch in branches] == pytest.approx([*points, 2], abs=1e-15)


def test_the_teeth_of_a_sawtooth_share_one_expression():
    branches, _ = cut_formula(sp.frac(10 * t))
    assert [branch.start for branch in branches] == [fmpq(k, 10) for k in range(20)]
    assert len({branch.expression for branch in branches}) == 1


@pytest.mark.parametrize(
    ("closed", "masses"), [(True, {0: 1, 1: 0.75, 2: 1}), (False, {0: 1, 1: 0.75})]
)
def test_deltas_and_their_masses(closed, masses):
    formula = sp.DiracDelta(t) + 3 * t * sp.DiracDelta(t**4 - 1) + sp.DiracDelta(t - 2)
    _, deltas = cut_formula(formula, closed=closed)
    assert {float(delta.point): float(delta.mass()) for delta in deltas} == masses


def test_a_delta_inside_a_function_is_refused():
    with pytest.raises(FunctionFault, match="inside a function"):
        cut_formula(sp.exp(sp.DiracDelta(t - 1)))
