"""A repr builds the object again, and stays short however large the object is."""

import math

import numpy as np
import pytest

import multdiff_sym
from multdiff_sym import (
    Convective,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    Robin,
    Table,
    Trap,
)

WALL = Problem(
    [Layer("L", "D", capacity=2, traps=[Trap(1, 2, 3, 0)]), Layer(1, "inf"), Layer("inf", 1, 3)],
    interfaces=[Interface(2), Interface(transfer="1/3")],
    left=Convective(2, Table([0, "1/3"], [1, "pi"], "step", period=1)),
    geometry="sphere",
    start=0.1,
    title="It's a wall",
    parameters={"L": "2*D", "D": 1e-9},
)
FLOWING = Layer(1, 2, initial="Piecewise((x^2, x < 1/2), (0, True))", source="x*t", velocity=-1)


@pytest.mark.parametrize("part", [WALL, FLOWING, Robin(1, 0, "exp(-t)"), Gradient(0), Interface()])
def test_a_repr_builds_an_equal_object(part):
    names = {name: getattr(multdiff_sym, name) for name in multdiff_sym.__all__}
    assert eval(repr(part), names) == part


def test_a_long_stack_shows_its_ends():
    layers = [Layer(thickness, 1) for thickness in range(1, 1001)]
    lines = repr(Problem(layers, left=Dirichlet(1), right=Inflow(0))).splitlines()
    assert len(lines) == 13
    assert "... 994 more ..." in lines[5]
    assert "Layer(thickness=1000.0, diffusivity=1.0)" in lines[8]


def test_a_long_table_shows_its_ends():
    hours = np.arange(8760)
    assert "[0.0, 1.0, 2.0, ... 8,754 more ..., 8757.0" in repr(Dirichlet(Table(hours, hours)))


def test_long_numbers_and_formulas_are_cut_short():
    assert "0.135199925397" in repr(Layer("0.999^2000", 1))
    assert len(repr(Dirichlet("+".join(f"t^{power}" for power in range(60))))) < 250


def test_a_callable_is_shown_by_its_name():
    face = Inflow(math.floor, breakpoints=[1, 2])
    assert repr(face) == "Inflow(inflow=<callable floor with breakpoints [1.0, 2.0]>)"
