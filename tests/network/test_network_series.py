"""The power series of a network's cells, against finer spectral elements."""

import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Reaction, Trap
from multdiff_sym.laplace.fields import Request
from multdiff_sym.laplace.places import locate
from multdiff_sym.model.numbers import packed
from multdiff_sym.network.cells import network_series
from multdiff_sym.network.cells.network_elements import ElementCells
from multdiff_sym.network.network_loads import network_loads
from multdiff_sym.network.species_network import Network
from multdiff_sym.network.transfer.network_transfer import NetworkTransfer
from multdiff_sym.numeric.arithmetics import Balls, Mpmath

QUANTITIES = ("u", "flux", "amount")
PAIR = {"species": ["A", "B"], "reactions": [Reaction("A", "B", 9), Reaction("B", "A", 1)]}
FED = {"A": Dirichlet(1), "B": Inflow(0)}
PROBLEMS = {
    "pellet": Problem(
        [Layer(0.7, {"A": 1, "B": 0.4}), Layer(0.3, {"A": 0.3, "B": 0.2})],
        geometry="sphere",
        right=FED,
        **PAIR,
    ),
    "faint chain": Problem(
        [Layer(1, {"A": 1, "B": 2, "C": 1}, initial={"A": "1 + x"})],
        geometry="cylinder",
        right=Dirichlet(0),
        species=["C", "A", "B"],
        reactions=[Reaction("A", "B", 1e-20), Reaction("B", "C", 1e-20)],
    ),
    "stores": Problem(
        [
            Layer(
                1,
                {"A": 1, "B": 0},
                capacity={"A": 2, "B": 3},
                initial={"A": 1, "B": "x**2"},
                traps={"A": [Trap(2, 3, initial=0.5)]},
            )
        ],
        left={"A": Inflow(0)},
        right={"A": Inflow(0)},
        **PAIR,
    ),
    "beside a flow": Problem(
        [Layer(0.5, 1, velocity={"A": 1}), Layer(0.5, {"A": 1, "B": 0.5})],
        geometry="cylinder",
        start=0.01,
        left=Dirichlet(0),
        right=FED,
        **PAIR,
    ),
    "stirred": Problem(
        [Layer(0.5, {"A": 1, "B": 0.5}), Layer(0.5, "inf")],
        geometry="sphere",
        right=FED,
        **PAIR,
    ),
}


def responses(problem, ar, s):
    """Those of each quantity to each load."""
    with ar.working():
        network = Network(problem, ar)
        places = locate(network.geometry, packed([0.99, 0.02, 0.63, 0.21, 1.0]))
        request = Request(QUANTITIES, places, 1.0, max(map(abs, s)))
        values = ar.binary(np.array(s, complex))
        loads = network_loads(problem, 20)
        found = [NetworkTransfer(network, load, request)(values) for load in loads]
    return [each[name] for each in found for name in QUANTITIES]


def assert_within_sizes(ar, found, expected, bits):
    """Each species is held to its own size, at each s."""
    with ar.working():
        for own, other in zip(found, expected, strict=True):
            errors = ar.size(own.values - other.values).max(axis=-1)
            errors = errors + ar.size(ar.radius(own.values)).max(axis=-1)
            assert (ar.floats(errors) <= ar.floats(own.size) * 2.0**-bits).all()
            # Nor may the size be so large as to excuse anything.
            assert (ar.floats(own.size) <= 100 * ar.floats(other.size)).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_series_agree_with_finer_elements_within_their_sizes(name, monkeypatch):
    ar = Balls(66)
    s = [1e-30 + 1e-30j, -2 + 3j, -60 + 90j]
    found = responses(PROBLEMS[name], Balls(54), s)
    monkeypatch.setattr(network_series, "IS_ENABLED", False)
    assert_within_sizes(ar, found, responses(PROBLEMS[name], ar, s), bits=54)


@pytest.mark.slow
def test_a_core_keeps_its_accuracy_over_many_terms(monkeypatch):
    ar = Balls(100)
    found = responses(PROBLEMS["pellet"], ar, [-200 + 100j])
    monkeypatch.setattr(network_series, "IS_ENABLED", False)
    assert_within_sizes(ar, found, responses(PROBLEMS["pellet"], ar, [-200 + 100j]), bits=100)


@pytest.mark.slow
def test_thick_cells_stay_elements_among_the_series(monkeypatch):
    problem = Problem([Layer(1, 1, initial={"A": "x"})], left=FED, right=FED, **PAIR)
    ar = Balls(66)
    found = responses(problem, Balls(54), [1e5j])
    monkeypatch.setattr(network_series, "IS_ENABLED", False)
    assert_within_sizes(ar, found, responses(problem, ar, [1e5j]), bits=54)


@pytest.mark.parametrize("arithmetic", [Balls, pytest.param(Mpmath, marks=pytest.mark.slow)])
def test_thin_cells_need_no_element(arithmetic, monkeypatch):
    monkeypatch.delattr(ElementCells, "__call__")
    assert responses(PROBLEMS["pellet"], arithmetic(54), [1j])
    monkeypatch.setattr(network_series, "IS_ENABLED", False)
    with pytest.raises(TypeError, match="not callable"):
        responses(PROBLEMS["pellet"], arithmetic(54), [1j])
