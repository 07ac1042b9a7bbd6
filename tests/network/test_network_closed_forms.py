"""Networks against closed forms. Each species has the promised digits on its own scale."""

from itertools import pairwise

import mpmath
import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Reaction, Trap, solve
from multdiff_sym.network.transfer.network_transfer import NetworkTransfer

SEALED = {"left": Inflow(0), "right": Inflow(0)}
TIMES = [0.01, 0.7]
precise = mpmath.mp.clone()
precise.dps = 260


def chain(*rates):
    names = "ABCDEF"[: len(rates) + 1]
    return [Reaction(*pair, rate) for pair, rate in zip(pairwise(names), rates, strict=True)]


def names_in(reactions):
    return sorted({name for each in reactions for name in (each.reactant, each.product)})


def reacted(reactions, time):
    """By species: what a unit of A has become. For a chain, this is Bateman's solution."""
    names = names_in(reactions)
    matrix = precise.zeros(len(names))
    for each in reactions:
        rate = precise.mpf(str(each.rate))
        reactant = names.index(each.reactant)
        matrix[reactant, reactant] -= rate
        matrix[names.index(each.product), reactant] += rate * each.stoichiometry
    return dict(zip(names, precise.expm(matrix * precise.mpf(str(time)))[:, 0], strict=True))


def assert_promise(solution, x, exact, start):
    """The error estimate covers the true error, and is within the tolerance of the scale."""
    scale = np.maximum.accumulate(np.maximum(np.abs(exact), start))
    error = solution.error(x, TIMES)
    assert (np.abs(solution(x, TIMES) - exact) <= error).all()
    assert (error <= 1e-12 * scale).all()


NETWORKS = {
    "distinct rates": chain(3, 1, 0.2),
    "equal rates": chain(2, 2, 2, 2, 2),
    "nearly equal rates": chain(2, 2.000000001, 1.99999999999),
    "rates far apart": chain(1e-15, 1e10, 1e-3),
    "a daughter at 1e-200": chain(1e-100, 1e-100),
    "branches": [*chain(1, 0.5), Reaction("A", "C", 1e-9, 3)],
    "a cycle": [*chain(4, 4), Reaction("C", "A", 4)],
    "growth": [Reaction("A", "B", 2, 3), Reaction("B", "A", 1)],
}


@pytest.mark.parametrize("reactions", NETWORKS.values(), ids=NETWORKS)
def test_a_uniform_sealed_body_only_reacts(reactions):
    names = names_in(reactions)
    diffusivity = dict(zip(names, [1, 0, 0.01, 30, 0, 2], strict=False))
    stirred = {name: "inf" if value else 0 for name, value in diffusivity.items()}
    layers = [Layer(1, each, capacity=2, initial={"A": 1}) for each in (diffusivity, stirred)]
    u = solve(Problem(layers, species=names, reactions=reactions, **SEALED))
    exact = [reacted(reactions, time) for time in TIMES]
    for name in names:
        values = np.array([float(each[name]) for each in exact])
        assert_promise(u[name], 0.3, values, start=name == "A")
        assert u[name].amount(TIMES[0]) == pytest.approx(4 * values[0], rel=1e-12, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ["flint", "mpmath"])
def test_digits_in_either_arithmetic(arithmetic):
    reactions = chain(1e-40)
    layer = Layer(1, {"A": 1, "B": 2}, initial={"A": 1})
    problem = Problem([layer], species=["A", "B"], reactions=reactions, **SEALED)
    found = solve(problem, digits=20, arithmetic=arithmetic)["B"](0.25, 0.5)
    assert abs(precise.mpf(found) / reacted(reactions, 0.5)["B"] - 1) < 1e-20


def test_late_amounts_under_a_source_need_only_doubles(monkeypatch):
    """A + B settles at x·(1 − x)/2, and A at (1 − cosh(x − 1/2)/cosh(1/2))."""
    faces = {"left": Dirichlet(0), "right": Dirichlet(0)}
    layer = Layer(1, 1, source={"A": 1})
    u = solve(Problem([layer], species=["A", "B"], reactions=chain(1), **faces))
    solved = solves_of(monkeypatch)
    of_parent = 1 - 2 * precise.tanh(0.5)
    of_daughter = precise.mpf(1) / 12 - of_parent
    assert u["B"].amount(1e12) == pytest.approx(float(of_daughter), rel=1e-12, abs=0)
    assert all(arithmetic.is_double for arithmetic in solved)


@pytest.mark.parametrize("time", [1, 0.03, pytest.param(0.004, marks=pytest.mark.slow)])
def test_a_daughter_that_is_made_where_its_parent_has_hardly_arrived(time):
    """So slow a reaction leaves A as erfc(z), whose integral over time is 4t·i²erfc(z)."""
    diffusivity = {"A": 1, "B": 0}
    layers = [Layer(1, diffusivity), Layer("inf", diffusivity, reactions=chain(1e-30))]
    daughter = solve(Problem(layers, left=Dirichlet({"A": 1}), species=["A", "B"]))["B"]

    t = precise.mpf(str(time))
    z = 1 / precise.sqrt(4 * t)
    gaussian = 2 * z * precise.exp(-z * z) / precise.sqrt(precise.pi)
    exact = precise.mpf("1e-30") * t * ((1 + 2 * z * z) * precise.erfc(z) - gaussian)
    error = daughter.error(1, time, side="right")
    assert abs(daughter(1, time, side="right") - exact) <= error <= 1e-12 * exact

    # Its amount is the integral of that over x, which is 8·t^(3/2)·i³erfc(z).
    twice = exact / (4 * t * precise.mpf("1e-30"))
    thrice = (precise.exp(-z * z) / precise.sqrt(precise.pi) - z * precise.erfc(z)) / 6
    thrice -= z * twice / 3
    amount = float(8e-30 * t**1.5 * thrice)
    assert daughter.amount(time) == pytest.approx(amount, rel=1e-12, abs=0)


@pytest.mark.parametrize("thickness", [40, "inf"])
def test_a_fast_daughter_costs_its_flowing_parent_no_digits(thickness):
    """The daughter makes the slices thin. The parent has the closed form of a half-space."""
    layer = Layer(thickness, 1, velocity={"A": 3, "B": 1}, decay={"B": 1e10})
    faces = {"left": Dirichlet({"A": 1}), "right": None if thickness == "inf" else Dirichlet(0)}
    u = solve(Problem([layer], species=["A", "B"], reactions=chain(4), **faces))

    def parent(x, t):
        # With the velocity 3 and the rate 4, the front moves at √(3² + 4·4) = 5.
        behind = precise.exp(-x) * precise.erfc((x - 5 * t) / precise.sqrt(4 * t))
        ahead = precise.exp(4 * x) * precise.erfc((x + 5 * t) / precise.sqrt(4 * t))
        return float((behind + ahead) / 2)

    exact = [parent(precise.mpf(0.25), precise.mpf(str(time))) for time in TIMES]
    assert_promise(u["A"], 0.25, exact, start=1)


def test_a_stirred_layer_held_at_zero_passes_nothing_on():
    """B leaves as soon as it is made, so there is none of it, and none of C."""
    filled = Trap(capture=1, release=2, initial=3)
    tank = Layer(2, "inf", initial={"A": 1}, traps={"B": [filled]})
    left = {"A": Inflow(0), "B": Dirichlet(0), "C": Inflow(0)}
    network = {"species": ["A", "B", "C"], "reactions": chain(1, 1)}
    u = solve(Problem([tank], left=left, right=Inflow(0), **network))
    assert u["B"](1, 0.5) == u["C"](1, 0.5) == u["C"].amount(0.5) == u["C"].flux(1, 0.5) == 0
    assert u["B"].amount(0.5) == pytest.approx(6 * np.exp(-1), abs=6e-12)
    assert u["B"].flux(0, 0.5) == pytest.approx(-2 * np.exp(-0.5) - 12 * np.exp(-1), rel=1e-10)


def solves_of(monkeypatch):
    """A list that gains the arithmetic of each solve of the transformed problem."""
    solved = []
    solve_at = NetworkTransfer.__call__

    def recorded(self, s):
        solved.append(self.network.arithmetic)
        return solve_at(self, s)

    monkeypatch.setattr(NetworkTransfer, "__call__", recorded)
    return solved


def test_a_second_species_solves_nothing_again(monkeypatch):
    faces = {"left": Dirichlet({"A": 1}), "right": Inflow(0)}
    u = solve(Problem([Layer(1, 1)], species=["A", "B", "C"], reactions=chain(1, 2), **faces))
    solved = solves_of(monkeypatch)
    u["A"]([0.2, 0.7], 0.5)
    count = len(solved)
    u["B"]([0.2, 0.7], 0.5)
    u["C"]([0.2, 0.7], 0.5)
    assert len(solved) == count > 0
