"""The arguments that choose a layer's kind: what `replace` keeps, and what is refused."""

import pickle
from dataclasses import replace

import pytest

from multdiff_sym import (
    Dirichlet,
    Gradient,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Trap,
    solve,
)

FACES = {"left": Dirichlet(1), "right": Inflow(0)}
STIRRED = Layer(1, "inf")
FLOWING = Layer(1, 1, velocity=1)


def test_replace_keeps_a_given_capacity():
    layer = Layer(1, 2, capacity=3, velocity=1)
    assert replace(layer, diffusivity=4).conductivity == 12
    assert replace(layer, decay=1).velocity == 1
    assert replace(layer, conductivity=1).capacity == 0.5
    unpickled = pickle.loads(pickle.dumps(layer))
    assert replace(unpickled, diffusivity=4).capacity == 3


def test_replace_keeps_a_given_conductivity():
    layer = Layer(1, 2, conductivity=6)
    assert replace(layer, diffusivity=4).conductivity == 6
    assert replace(layer, capacity=5).conductivity == 10


def test_replace_keeps_the_capacity_into_and_out_of_a_stirred_layer():
    assert replace(Layer(1, 2, conductivity=6), diffusivity="inf").capacity == 3
    assert replace(STIRRED, diffusivity=2).conductivity == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Layer(1, "inf", velocity=1), "stirred layer has no velocity"),
        (lambda: Layer(1, "inf", 2), "stirred layer has no conductivity"),
        (lambda: Layer("inf", "inf"), "stirred layer cannot be infinite"),
        (lambda: Layer(1, 1, 2, capacity=2), "conductivity and capacity"),
        (lambda: Layer(1, 1, capacity=0), "capacity"),
        (lambda: Layer(1, 1, traps=[(1, 2)]), "trap 1: expected Trap"),
        (lambda: Trap(-1, 1), "capture"),
        (lambda: Trap(1, -1), "release"),
        (lambda: Problem([FLOWING], geometry="sphere", right=Inflow(0)), "layer 1.*velocity"),
        (lambda: Problem([STIRRED], left=Gradient(0), right=Inflow(0)), "left.*stirred"),
        (lambda: Problem([STIRRED], left=Inflow(0), right=Robin(1, 1, 0)), "right.*stirred"),
        (lambda: Problem([STIRRED], left=Dirichlet(0), right=Dirichlet(1)), "stirred throughout"),
        (lambda: Problem([Layer("inf", 1), Layer(1, 1)], **FACES), "left"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(make, message):
    with pytest.raises(ProblemError, match=message):
        make()


@pytest.mark.parametrize("method", ["series", "classical", "unified"])
@pytest.mark.parametrize(
    ("layer", "message"),
    [(FLOWING, "velocity"), (STIRRED, "stirred"), (Layer(1, 1, traps=[Trap(1, 1)]), "traps")],
)
def test_the_papers_methods_name_what_they_do_not_cover(method, layer, message):
    problem = Problem([Layer(1, 1), layer], **FACES)
    with pytest.raises(ProblemError, match=message):
        solve(problem, method=method)(0.5, 1)


@pytest.mark.parametrize(
    ("method", "options"), [("series", {"terms": 300}), ("classical", {}), ("unified", {})]
)
def test_the_papers_methods_take_a_gradient_and_a_capacity(method, options):
    """Both layers have the conductivity 6, so u = x + 1 is steady."""
    layers = [Layer(1, 2, capacity=3, initial="x + 1"), Layer(1, 3, capacity=2, initial="x + 1")]
    u = solve(Problem(layers, left=Gradient(1), right=Gradient(1)), method=method, **options)
    assert u(0.5, 0.3) == pytest.approx(1.5, abs=1e-6)
    assert u.gradient(1.5, 0.3) == pytest.approx(1, abs=1e-6)
    assert u.trapped(0.5, 0.3) == pytest.approx(0, abs=1e-6)
