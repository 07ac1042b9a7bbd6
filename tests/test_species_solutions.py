"""The calls of a solution with species, against closed forms."""

import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy.special import erfc

from multdiff_sym import (
    Dirichlet,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Reaction,
    Solution,
    Trap,
    derive,
    eigenvalues,
    solve,
)

# A starts as one mode of a sealed rod, and turns into B, which stays where it is made.
RATE = 2
DECAY = RATE + math.pi**2
MODE = Problem(
    [Layer(1, {"A": 1, "B": 0}, capacity={"B": 4}, initial={"A": "cos(pi*x)", "B": "x^2"})],
    left=Inflow(0),
    right=Inflow(0),
    species=["A", "B"],
    reactions=[Reaction("A", "B", RATE)],
)
# With one diffusivity, A + B diffuses as if nothing reacted.
HALF_SPACE = Problem(
    [Layer("inf", 1)],
    left=Dirichlet({"A": 1}),
    species=["A", "B"],
    reactions=[Reaction("A", "B", 1)],
)
X = np.array([0, 0.3, 1])
T = np.array([[0], [0.05], [2]])


def test_it_holds_one_solution_for_each_name():
    u = solve(MODE)
    assert (list(u), len(u), u.problem) == (["A", "B"], 2, MODE)
    assert "B" in u and "b" not in u and ["A"] not in u
    assert dict(u) == dict(u.items()) == {"A": u["A"], "B": u["B"]}
    assert (u["B"].species, u["B"].problem) == ("B", MODE)
    assert repr(u) == "<Solutions for A, B of 1 layer in a slab by the summed method, 12 digits>"
    assert repr(u["B"]).startswith("<Solution for B of 1 layer")


CALLS = [name for name in dir(Solution) if not name.startswith("_") and name != "plot"]


@pytest.mark.parametrize("call", ["__call__", *CALLS])
def test_a_call_that_names_no_species_is_refused(call):
    with pytest.raises(ProblemError, match=r"species A, B; name one, as in u\['A'\]"):
        getattr(solve(MODE), call)(0.5, 1)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: solve(MODE)["b"], "unknown species 'b'; did you mean 'B'"),
        (lambda: solve(MODE)[0], "unknown species 0"),
        (lambda: solve(MODE)["A"]["B"], "already the solution of A"),
        (lambda: solve(Problem([Layer("inf", 1)], left=Inflow(1)))["A"], "has no species"),
        (lambda: solve(MODE, certify=True), "certify does not cover species"),
        (lambda: solve(MODE, method="series"), "series method does not cover species"),
        (lambda: solve(MODE, method="classical"), "classical method does not cover species"),
        (lambda: solve(MODE, method="unified"), "unified method does not cover species"),
        (lambda: derive(MODE), "derive does not cover species"),
        (lambda: eigenvalues(MODE, 3), "eigenvalues does not cover species"),
        (lambda: solve(MODE)["B"].gradient(0.5, 1), "'B' is immobile"),
        (lambda: solve(MODE)["B"].moments(0.5, 1, "gradient"), "'B' is immobile"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(ProblemError, match=message):
        attempt()


def test_a_mobile_species_from_the_start_on():
    a = solve(MODE)["A"]
    decayed = np.exp(-DECAY * T)
    slope = -np.pi * np.sin(np.pi * X) * decayed
    assert a(X, T) == pytest.approx(np.cos(np.pi * X) * decayed, abs=1e-12)
    assert a.gradient(X, T) == pytest.approx(slope, abs=1e-10)
    assert a.flux(X, T) == pytest.approx(-slope, abs=1e-10)
    assert a.passed(X, T) == pytest.approx(
        np.pi * np.sin(np.pi * X) * (1 - decayed) / DECAY, abs=1e-11
    )


def test_an_immobile_species_from_the_start_on():
    b = solve(MODE)["B"]
    made = RATE / 4 * (1 - np.exp(-DECAY * T)) / DECAY * np.cos(np.pi * X)
    assert b(X, T) == pytest.approx(X**2 + made, abs=1e-12)
    assert b.amount(T.ravel()) == pytest.approx(4 / 3, abs=1e-12)
    for call in (b.flux, b.flux_error, b.passed, b.trapped):
        assert not call(X, T).any()


def test_each_species_has_its_own_traps():
    traps = {"B": [Trap(capture=3, release=1, initial=2)]}
    layer = Layer(1, 1, initial={"A": 2}, traps=traps)
    network = {"species": ["A", "B"], "reactions": [Reaction("A", "B", 1)]}
    u = solve(Problem([layer], left=Inflow(0), right=Inflow(0), **network))
    assert u["B"].trapped(0.5, [0, 100]) == pytest.approx([2, 3], abs=1e-11)
    assert u["B"].amount([0, 1]) == pytest.approx([2, 4 - 2 / math.e], abs=1e-11)
    assert not u["A"].trapped(0.5, [0, 100]).any()


@pytest.mark.slow
def test_tails_have_their_own_digits_and_exact_zeros():
    u = solve(HALF_SPACE, down_to=1e-40)
    assert u["A"](16, 1) + u["B"](16, 1) == pytest.approx(erfc(8), rel=1e-11, abs=0)
    assert (u["B"](0, 1), u["B"].error(0, 1)) == (0, 0)
    assert solve(MODE, down_to=1e-40)["B"].flux(0.3, 1) == 0


def test_many_scattered_points_agree_with_single_ones():
    x = np.linspace(0, 3, 2000)
    u = solve(HALF_SPACE)
    assert u["A"](x, 1.0) + u["B"](x, 1.0) == pytest.approx(erfc(x / 2), abs=1e-12)
    assert u["A"](1.0, 1.0) + u["B"](1.0, 1.0) == pytest.approx(erfc(0.5), abs=1e-12)


@pytest.mark.slow
def test_pickles_keep_the_species_and_the_options():
    u = solve(HALF_SPACE, digits=20)
    whole, b = pickle.loads(pickle.dumps((u, u["B"])))
    assert (repr(whole), repr(b)) == (repr(u), repr(u["B"]))
    with mpmath.workdps(30):
        assert abs(whole["A"](1, 1) + b(1, 1) - mpmath.erfc(0.5)) < 1e-20
