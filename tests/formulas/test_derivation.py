"""`derive` and its result as a whole: refusals, reprs, pickles and the matrix of Appendix C."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from stacks import random_slab

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Trap, derive, eigenvalues
from multdiff_sym.layers import registry
from multdiff_sym.layers.flat import Flat
from multdiff_sym.layers.traps import Traps


def slab(layers, **parameters):
    return Problem(layers, left=Dirichlet(1), right=Inflow(0), parameters=parameters)


def test_a_path_is_refused():
    with pytest.raises(ProblemError, match="load"):
        derive("wall.toml")


def test_a_kind_of_layer_without_formulas_is_refused_by_name(monkeypatch):
    class Thick(Flat):
        has_formulas = False

        def applies(self, layers, dimension):
            return np.array([layer.thickness > 1 for layer in layers])

    monkeypatch.setattr(registry, "KINDS", (Thick(), *registry.KINDS))
    with pytest.raises(ProblemError, match="derive does not cover the thick layer 2"):
        derive(slab([Layer(1, 1), Layer("L", 1)], L=2))


def test_a_store_without_formulas_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(Traps, "has_formulas", False)
    with pytest.raises(ProblemError, match="derive does not cover the traps in layer 1"):
        derive(slab([Layer(1, 1, traps=[Trap(1, 1)])]))


@pytest.mark.slow
def test_layers_of_a_large_problem_are_made_on_demand():
    formulas = derive(slab([Layer(0.001, 1)] * 20_000))
    starts = [layer.start for layer in formulas.layers[-2:]]
    assert starts == [sp.Rational(19998, 1000), sp.Rational(19999, 1000)]
    assert repr(formulas.layers) == "<formulas of 20,000 layers; index them from 0>"


@pytest.mark.slow
def test_reprs_describe_what_is_too_long_to_show():
    formulas = derive(slab([Layer(1, 1), Layer(1, 2), Layer(1, 3)]))
    lines = repr(formulas.layers[1]).splitlines()
    assert "    start=1," in lines
    assert "    modes=(<ModeFormulas>, <ModeFormulas>)," in lines
    assert "    transform=<a long formula>," in lines
    assert "    first=1," in repr(formulas.layers[1].modes[1]).splitlines()


def test_a_pickle_holds_only_the_problem():
    formulas = derive(slab([Layer(1, "D")], D=2))
    page = formulas.text()
    pickled = pickle.dumps(formulas)
    assert b"sympy.functions" not in pickled
    assert pickle.loads(pickled).text() == page
    assert pickle.loads(pickle.dumps(formulas.layers))[0] == formulas.layers[0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_eigenvalues_are_the_roots_of_the_determinant_of_appendix_c(seed):
    problem = random_slab(seed, decades=0.5, most=4, signals=[1], profiles=[0])
    formulas = derive(problem)
    roots = [root for root in eigenvalues(problem, 7, digits=30) if root != 0]
    size = 2 * len(problem.layers)
    assert formulas.matrix.shape == (size, size)

    in_mpmath = formulas.lambdify(formulas.matrix, "mpmath")
    with mpmath.workdps(40):
        for root in roots:
            step = root * mpmath.mpf("1e-28")
            below = mpmath.det(in_mpmath(lambda_n=root - step))
            above = mpmath.det(in_mpmath(lambda_n=root + step))
            assert below * above < 0

    # There is no other root.
    in_doubles = formulas.lambdify(formulas.matrix, "numpy")
    scan = np.linspace(float(roots[0]) / 50, float(roots[-1]) * 1.0001, 500)
    signs = np.sign([np.linalg.det(in_doubles(lambda_n=value)) for value in scan])
    assert np.count_nonzero(np.diff(signs)) == len(roots)
