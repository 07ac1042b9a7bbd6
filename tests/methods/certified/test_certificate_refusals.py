"""What the theorem does not cover is refused by name."""

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Gradient, Inflow, Layer, Problem, ProblemError, Trap, solve
from multdiff_sym.layers import registry
from multdiff_sym.layers.flat import Flat
from multdiff_sym.layers.traps import Traps
from multdiff_sym.layers.uniform import UniformKind


def assert_refused(problem, words, x=0.5, t=1):
    with pytest.raises(ProblemError, match=words) as refusal:
        solve(problem, certify=True)(x, t)
    assert "no error bound can be proven" in str(refusal.value)


@pytest.mark.parametrize(
    ("keys", "left", "words"),
    [
        ({}, Dirichlet(np.sin), "left: value: .* the callable sin"),
        ({"initial": np.sin}, Dirichlet(0), "initial: .* the callable sin"),
        ({}, Dirichlet("tanh(t)"), r"left: value: .* tanh\(t\)"),
        ({}, Dirichlet("Abs(sin(t))"), "not linear in t"),
        ({}, Dirichlet("bessely(0, 1)"), "the function in bessely"),
        ({"initial": "sqrt(x)"}, Dirichlet(0), "near x = 0, where it is singular"),
        ({"thickness": "inf", "initial": "1/(1 + x)"}, Dirichlet(0), "in an infinite layer"),
        ({"thickness": "inf", "initial": "sin(x)"}, Dirichlet(0), "does not fade"),
        ({"thickness": "inf", "initial": 1, "velocity": -1}, Dirichlet(0), "does not fade"),
        ({"velocity": 1}, Gradient(1), "a flow that enters through the left face"),
        ({"diffusivity": "inf"}, Inflow(1), "stirred throughout"),
        ({"diffusivity": "inf", "initial": "x"}, Inflow(1), "varies in a stirred layer"),
    ],
)
def test_data_and_faces(keys, left, words):
    layer = Layer(**{"thickness": 1, "diffusivity": 1} | keys)
    right = None if layer.thickness == np.inf else Inflow(0)
    assert_refused(Problem([layer], left=left, right=right), words)


def test_the_start_where_the_profile_is_0_over_0():
    problem = Problem([Layer(1, 1, initial="sin(x)/x")], right=Inflow(0), geometry="sphere")
    assert_refused(problem, "is 0/0", x=0, t=0)


class Novel(UniformKind):
    """A kind of layer that works as a flat one does, but does not declare itself certifiable."""

    admittances = Flat.admittances
    particular = Flat.particular

    def applies(self, layers, dimension):
        return np.array([layer.diffusivity == 7 for layer in layers])


def test_a_new_kind_of_layer(monkeypatch):
    monkeypatch.setattr(registry, "KINDS", (Novel(), *registry.KINDS))
    problem = Problem([Layer(1, 1), Layer(1, 7)], left=Dirichlet(1), right=Inflow(0))
    assert_refused(problem, "the novel layer 2")


def test_a_store_that_is_not_certifiable(monkeypatch):
    monkeypatch.setattr(Traps, "is_certifiable", False)
    layers = [Layer(1, 1), Layer(1, 1, traps=[Trap(1, 2)])]
    assert_refused(Problem(layers, left=Dirichlet(1), right=Inflow(0)), "the traps in layer 2")
