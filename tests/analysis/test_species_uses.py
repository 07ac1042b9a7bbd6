"""What is built on the solution of a species, against Bateman's and other closed forms."""

import cmath
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erfc

from multdiff_sym import (
    Dirichlet,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Reaction,
    Readings,
    Trap,
    compare,
    fit,
    frequency_response,
    solve,
)
from multdiff_sym.analysis.fit import reading_sets

PAIR = ["A", "B"]
PLAIN = Problem([Layer(1, "D")], left=Dirichlet(1), right=Inflow(0), parameters={"D": 1})


def sealed(k=2, loss=0.5, diffusivity=1):
    """A turns into B at the rate k, and B is lost."""
    return Problem(
        [Layer(1, diffusivity, initial={"A": 1}, decay={"B": "loss"})],
        left=Inflow(0),
        right=Inflow(0),
        species=PAIR,
        reactions=[Reaction("A", "B", "k")],
        parameters={"k": k, "loss": loss},
    )


def bateman(t, k=2, loss=0.5):
    return k * (np.exp(-loss * t) - np.exp(-k * t)) / (k - loss)


def ground(diffusivity, face=1, k=3, **layer):
    """A half-space in which A is held on the face, and turns into B."""
    return Problem(
        [Layer("inf", diffusivity, **layer)],
        left=Dirichlet({"A": face}),
        species=PAIR,
        reactions=[Reaction("A", "B", k)],
    )


def daughter_wave(x, omega, of_b):
    """The amplitude of B in `ground`, where A has D = 1."""
    q_a = cmath.sqrt(1j * omega + 3)
    q_b = cmath.sqrt(1j * omega / of_b)
    return 3 * (cmath.exp(-q_a * x) - cmath.exp(-q_b * x)) / (1j * omega - of_b * q_a**2)


def test_compare_takes_a_name_or_the_solution_of_a_species():
    t = np.array([0, 0.5, 2])
    results = bateman(t) + 0.01
    whole = solve(sealed())
    for comparison in (
        compare(sealed(), t, 0.3, results, species="B"),
        compare(whole, t, None, results, quantity="amount", species="B"),
        pickle.loads(pickle.dumps(compare(whole["B"], t, 0.3, results))),
    ):
        assert comparison.species == "B"
        assert comparison.error == pytest.approx(0.01, abs=1e-11)


def test_the_steady_gradient_is_that_of_the_species():
    exact = math.sqrt(3) * math.exp(-math.sqrt(3) * 0.4) / 2
    problem = ground({"A": 1, "B": 2})
    comparison = compare(problem, "inf", 0.4, exact, quantity="gradient", species="B")
    assert comparison.relative < 1e-10


IMMOBILE = ground({"A": 1, "B": 0}, decay={"B": 1})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare(sealed(), 1, 0, 1), "the species A, B; name one with species"),
        (lambda: compare(sealed(), 1, 0, 1, species="b"), "did you mean 'B'"),
        (lambda: compare(solve(sealed())["A"], 1, 0, 1, species="B"), "the solution of A"),
        (lambda: compare(PLAIN, 1, 0, 1, species="A"), "has no species"),
        (lambda: fit(sealed(), "k", [1, 2], 0, [1, 2]), "the species A, B"),
        (lambda: fit(PLAIN, "D", [1, 2], 0, [1, 2], species="A"), "has no species"),
        (lambda: fit(sealed(), "k", readings=Readings(1, 0, 1), species="A"), "beside readings"),
        (lambda: Readings(1, 0, 1, species=PAIR), "one name"),
        (lambda: frequency_response(sealed(), 0, 1, driven="A"), "A, B; name one with species"),
        (lambda: frequency_response(sealed(), 0, 1, species="A"), "A, B; name one with driven"),
        (lambda: frequency_response(PLAIN, 0, 1, driven="A"), "has no species"),
        (lambda: frequency_response(IMMOBILE, 0, 1, species="A", driven="B"), "no face to drive"),
        (
            lambda: frequency_response(IMMOBILE, 1, 1, "left", "gradient", species="B", driven="A"),
            "immobile",
        ),
        (lambda: compare(IMMOBILE, "inf", 1, 1, quantity="gradient", species="B"), "immobile"),
        (lambda: solve(IMMOBILE)["B"].moments(1, 1, "gradient"), "immobile"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ProblemError, match=message):
        call()


@pytest.mark.slow
def test_a_fit_of_two_species_solves_each_trial_once(monkeypatch):
    """The first guess leaves no daughter, and so gives the rate no scale."""
    trials = []
    solved = []
    modelled = reading_sets.ReadingSets.modelled
    monkeypatch.setattr(reading_sets, "solve", lambda each: solved.append(each) or solve(each))
    monkeypatch.setattr(
        reading_sets.ReadingSets,
        "modelled",
        lambda self, each: trials.append(each) or modelled(self, each),
    )
    t = np.array([0.3, 1, 2])
    readings = [
        Readings(t, 0.5, np.exp(-2 * t), species="A"),
        Readings(t, 0.5, bateman(t), species="B"),
    ]
    result = fit(sealed(k=0, loss=1), ["k", "loss"], readings=readings)
    assert result.values == pytest.approx({"k": 2, "loss": 0.5}, rel=1e-7)
    assert len(solved) == len(trials)
    assert "readings of u of B" in repr(pickle.loads(pickle.dumps(result)))


@pytest.mark.parametrize("k", [2, pytest.param(0, marks=pytest.mark.slow)])
def test_sensitivity_to_a_rate(k):
    t = 0.7
    exact = (np.exp(-0.5 * t) - np.exp(-k * t) + k * t * np.exp(-k * t) - bateman(t, k)) / (k - 0.5)
    derivative = pickle.loads(pickle.dumps(solve(sealed(k))["B"].sensitivity("k")))
    assert repr(derivative) == "<Sensitivity of B to k, 9 digits>"
    assert derivative(0.3, t) == pytest.approx(exact, rel=1e-8)


@pytest.mark.slow
def test_sensitivity_beside_the_moving_jump_of_a_rate():
    """Nothing moves, so the place of the jump matters at no fixed x."""
    problem = Problem(
        [Layer(1, 0, initial={"A": 1})],
        species=PAIR,
        reactions=[Reaction("A", "B", "1 + Heaviside(x - a)")],
        parameters={"a": 0.5},
    )
    derivative = solve(problem)["B"].sensitivity("a")
    assert derivative([0.49999, 0.50001], 1) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("digits", [None, 20])
def test_the_wave_of_a_daughter(digits):
    problem = ground({"A": 1, "B": 2})
    x = [0, 0.5, 30]
    found = frequency_response(problem, x, "pi", digits=digits, species="B", driven="A")
    exact = [daughter_wave(position, 2, of_b=2) for position in x]
    assert found.astype(complex) == pytest.approx(exact, rel=1e-12, abs=0)


def test_waves_that_need_no_reaction_or_never_arrive():
    problem = ground({"A": 1, "B": 2})
    own = frequency_response(problem, 1, "pi", species="B", driven="B")
    assert own == pytest.approx(cmath.exp(-cmath.sqrt(1j)), rel=1e-12)
    assert frequency_response(problem, 1, "pi", species="A", driven="B") == 0
    assert frequency_response(problem, None, 1, quantity="amount", species="A", driven="B") == 0


def test_the_wave_of_an_immobile_daughter():
    found = frequency_response(IMMOBILE, [0, 1], "pi", species="B", driven="A")
    assert found == pytest.approx(3 * np.exp([0, -cmath.sqrt(3 + 2j)]) / (1 + 2j), rel=1e-12)
    assert frequency_response(IMMOBILE, 1, 1, quantity="flux", species="B", driven="A") == 0


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-14, 1e14])
def test_time_to_a_daughter_whose_rates_are_far_from_diffusion(unit):
    daughter = solve(sealed(2 * unit, 0.5 * unit))["B"]
    exact = brentq(lambda t: bateman(t) - 0.6, 0, 0.9, xtol=1e-14)
    assert daughter.time_to(0.6, 0.3) * unit == pytest.approx(exact, rel=1e-9)


@pytest.mark.slow
def test_time_to_a_daughter_that_arrives_with_a_slow_parent():
    """B stays where it is made, so it is the integral of the rate times A = erfc(x/√(4Dt))."""
    daughter = solve(ground({"A": 1e-20, "B": 0}, k=1e-40))["B"]
    z = 0.5
    integral = (1 + 2 * z**2) * erfc(z) - 2 * z * math.exp(-(z**2)) / math.sqrt(math.pi)
    assert daughter.time_to(1e-20 * integral, 1) == pytest.approx(1e20, rel=1e-9)


@pytest.mark.slow
def test_time_to_a_pulse_that_only_the_parent_carries():
    """B follows A at once, as 1e-12 of it. The pulse is narrow, and passes at t = 1."""
    pulse = ground({"A": 1e-3, "B": 0}, "DiracDelta(t)", 1e-2, velocity={"A": 1}, decay={"B": 1e10})

    def parent(t):
        return math.exp(-((1 - t) ** 2) / 4e-3 / t - 1e-2 * t) / math.sqrt(4e-3 * math.pi * t**3)

    exact = brentq(lambda t: parent(t) - 8, 0.8, 1, xtol=1e-14)
    assert solve(pulse)["B"].time_to(8e-12, 1) == pytest.approx(exact, rel=1e-9)


@pytest.mark.slow
def test_time_to_is_retarded_by_an_immobile_species_as_by_a_trap():
    trapped = Problem([Layer(1, 1, traps=[Trap(1e14, 1)])], left=Dirichlet(1), right=Inflow(0))
    exchange = Problem(
        [Layer(1, {"A": 1, "B": 0})],
        left=Dirichlet({"A": 1}),
        right=Inflow(0),
        species=PAIR,
        reactions=[Reaction("A", "B", 1e14), Reaction("B", "A", 1)],
    )
    expected = solve(trapped).time_to(0.5, 1)
    assert solve(exchange)["A"].time_to(0.5, 1) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
def test_time_to_under_a_wave_on_the_parent():
    """With equal diffusivities, B is the solution without the reaction less that with it."""
    face = "1 + sin(200*t)"
    total = solve(Problem([Layer("inf", 1)], left=Dirichlet(face)))
    parent = solve(Problem([Layer("inf", 1, decay=3)], left=Dirichlet(face)))
    exact = brentq(lambda t: total(2, t) - parent(2, t) - 0.1, 0.5, 2, xtol=1e-13)
    assert solve(ground(1, face))["B"].time_to(0.1, 2) == pytest.approx(exact, rel=1e-9)


def cycle(stoichiometry):
    """Three species in a sealed body, each of which turns into the next at the rate 1."""
    return Problem(
        [Layer(1, 1, initial={"A": 1})],
        left=Inflow(0),
        right=Inflow(0),
        species=["A", "B", "C"],
        reactions=[Reaction(*pair, 1, stoichiometry) for pair in ("AB", "BC", "CA")],
    )


@pytest.mark.slow
def test_time_to_a_level_that_a_cycle_only_overshoots():
    def parent(t):
        return (1 + 2 * math.exp(-1.5 * t) * math.cos(math.sqrt(3) / 2 * t)) / 3

    exact = brentq(lambda t: parent(t) - 0.325, 1, 2.4, xtol=1e-14)
    assert solve(cycle(1))["A"].time_to(0.325, 0.5) == pytest.approx(exact, rel=1e-9)


def test_a_cycle_has_a_periodic_state_unless_it_grows():
    names = {"species": "B", "driven": "A"}
    found = frequency_response(cycle(1), None, "2*pi", quantity="amount", **names)
    assert found == pytest.approx((1 + 1j) / ((1 + 1j) ** 3 - 1), rel=1e-12)
    with pytest.raises(ProblemError, match="no periodic state"):
        frequency_response(cycle(2), 0, 1, **names)
