"""Steady states, time lags and moments of species, against closed forms and single species."""

import math

import mpmath
import numpy as np
import pytest

from multdiff_sym import (
    AccuracyError,
    Blocks,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Reaction,
    Trap,
    solve,
)

SEALED = {"left": Inflow(0), "right": Inflow(0)}
MEMBRANE = {"left": Dirichlet({"A": 1}), "right": Dirichlet(0)}
CHAIN = [Reaction("A", "B", 1)]
PAIR = [Reaction("A", "B", 2), Reaction("B", "A", 3)]
IN_EQUILIBRIUM = Dirichlet({"A": 3, "B": 2})  # for the pair
IMMOBILE_B = {"A": 1, "B": 0}


def solved(layers, reactions, digits=None, **keys):
    return solve(Problem(layers, species=["A", "B"], reactions=reactions, **keys), digits=digits)


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def test_a_faint_daughter_has_its_own_digits():
    u = solved([Layer(1, 1)], [Reaction("A", "B", 1, 1e-30)], **MEMBRANE)
    assert u["B"].steady_state(0.5) == close(1e-30 * (0.5 - math.sinh(0.5) / math.sinh(1)))
    # A + B/1e-30 is a single species without decay, whose lag is 1/6.
    parent_flux, parent_lag = 1 / math.sinh(1), (1 / math.tanh(1) - 1) / 2
    assert u["B"].time_lag(1) == close((1 / 6 - parent_flux * parent_lag) / (1 - parent_flux))


@pytest.mark.parametrize("rate", [1e-60, 1, 1e12])
def test_a_parent_dies_out_at_any_rate(rate):
    u = solved([Layer(1, 1, initial={"A": 1})], [Reaction("A", "B", rate)], **SEALED)
    assert u["A"].steady_state(0.5) == 0
    assert u["B"].steady_state(0.5) == close(1)
    assert u["B"].moments(0.5, 3) == close([-1 / rate, -1 / rate**2, -2 / rate**3])


@pytest.mark.parametrize(
    ("diffusivity", "left"),
    [(IMMOBILE_B, Dirichlet({"A": 1})), (1, {"A": Dirichlet(1), "B": Inflow(0)})],
)
def test_an_end_product_builds_up_while_its_parent_settles(diffusivity, left):
    u = solved([Layer(1, diffusivity)], CHAIN, left=left, right=Inflow(0))
    assert u["A"].steady_state(1) == close(1 / math.cosh(1))
    with pytest.raises(ProblemError, match="builds up without end"):
        u["B"].steady_state(1)
    with pytest.raises(ProblemError, match="order 0 of `u` is infinite"):
        u["B"].moments(1, 1)


def test_an_immobile_species_has_no_flux():
    u = solved([Layer(1, IMMOBILE_B)], CHAIN, left=Dirichlet({"A": 1}), right=Inflow(0))
    assert u["B"].steady_flux(0.5) == 0
    with pytest.raises(ProblemError, match="steady flux is 0"):
        u["B"].time_lag(0.5)


def test_species_that_are_all_immobile():
    u = solved([Layer(1, 0, initial={"A": 1})], PAIR)
    assert u["B"].steady_state(0.5) == close(0.4)
    assert u["B"].mean_action_time(0.5) == close(0.2)


@pytest.mark.parametrize("thickness", [1, "inf"])
def test_an_immobile_parent_gives_all_to_its_daughter(thickness):
    layer = Layer(thickness, {"A": 0, "B": 1}, initial={"A": 1})
    faces = SEALED if thickness == 1 else {"left": Inflow(0)}
    u = solved([layer], [Reaction("A", "B", 2)], **faces)
    assert u["A"].steady_state(0.5) == 0
    assert u["A"].mean_action_time(0.5) == close(0.5)
    assert u["B"].steady_state(0.5) == close(1)


def test_growth_counts_only_where_it_arrives():
    u = solved([Layer(1, 1, decay={"B": -20})], CHAIN, **MEMBRANE)
    assert u["A"].steady_state(0.5) == close(math.sinh(0.5) / math.sinh(1))
    with pytest.raises(ProblemError, match="growth keeps up"):
        u["B"].steady_state(0.5)
    faces = {"left": Dirichlet({"B": 1}), "right": Dirichlet(0)}
    without_parent = solved([Layer(1, 1, decay={"A": -20})], CHAIN, **faces)
    assert without_parent["B"].steady_state(0.5) == close(0.5)


@pytest.mark.parametrize("diffusivity", [{"A": 1, "B": 2}, "inf"])
def test_a_sealed_cycle_keeps_its_mass(diffusivity):
    u = solved([Layer(1, diffusivity, initial={"A": 1}), Layer(1, 1)], PAIR, **SEALED)
    assert u["B"].steady_state([0.5, 1.5]) == close([0.2, 0.2])
    assert u["B"].steady_flux(0.5) == 0
    assert u["B"].mean_action_time(quantity="amount") == close(1 / 5)


def test_a_cycle_with_digits():
    reactions = [Reaction("A", "B", 1, 3), Reaction("B", "A", 6, "1/3")]
    u = solved([Layer(1, 1, initial={"A": 1})], reactions, digits=40, **SEALED)
    with mpmath.workdps(50):
        assert abs(u["B"].steady_state(0.5) - mpmath.mpf(3) / 7) < 1e-40


def test_inflows_of_two_species_balance():
    u = solved([Layer(1, 1)], PAIR, left=Inflow({"A": 1}), right=Inflow({"B": -1}))
    assert u["A"].steady_state(0) + u["B"].steady_state(0) == close(0.5)


def test_a_faded_flux_in_a_cycle_is_not_taken_for_zero():
    u = solved([Layer(300, 1, decay=1)], PAIR, left=IN_EQUILIBRIUM, right=Dirichlet(0))
    assert u["B"].steady_flux(300) == close(2 / math.sinh(300))


def test_a_cycle_that_holds_matter_back_still_empties():
    """Only A can leave, and the share exp(−1000) of it gets through the second layer."""
    layers = [
        Layer(1, 1, initial={"A": 1}, reactions=[Reaction("B", "A", 1)]),
        Layer(1, 1, reactions=[Reaction("A", "B", 1e6)]),
    ]
    u = solved(layers, [], left=Inflow(0), right={"A": Dirichlet(0), "B": Inflow(0)})
    assert u["B"].steady_state(0.5) == 0


@pytest.mark.slow
def test_half_spaces():
    pair = solved([Layer("inf", 1)], PAIR, left=Dirichlet({"A": 1}))
    assert pair["B"].steady_state(1) == close(0.4 * (1 - math.exp(-math.sqrt(5))))
    with pytest.raises(ProblemError, match="no straight line"):
        pair["B"].time_lag(1)
    chain = solved([Layer("inf", 1)], CHAIN, left=Dirichlet({"A": 1}))
    assert chain["B"].steady_flux(300) == close(-math.exp(-300))
    assert chain["A"].mean_action_time(3) == close(1.5)
    with pytest.raises(ProblemError, match="settles too slowly"):
        chain["B"].moments(1, 1)
    rock = Layer("inf", 1, blocks={"A": [Blocks("inf", 1, 1)]})
    assert solved([rock], PAIR, left=IN_EQUILIBRIUM)["B"].steady_state(1) == close(2)


@pytest.mark.slow
def test_an_immobile_species_has_the_moments_of_a_trap():
    contact = [Interface(partition=2, transfer=3)]
    trapping = [Layer(size, 1, velocity=2, traps=[Trap(2, 3)]) for size in (1, "inf")]
    single = solve(Problem(trapping, interfaces=contact, left=Dirichlet("exp(-t)")))
    layers = [Layer(size, IMMOBILE_B, velocity={"A": 2}) for size in (1, "inf")]
    contact = [Interface(partition={"A": 2}, transfer={"A": 3})]
    u = solved(layers, PAIR, interfaces=contact, left=Dirichlet({"A": "exp(-t)"}))
    assert u["A"].moments(4, 3, "flux") == close(single.moments(4, 3, "flux"))
    assert u["B"].moments(4, 3) == close(single.moments(4, 3, "trapped"))


@pytest.mark.slow
def test_spheres():
    ball = solved([Layer(1, 1)], CHAIN, geometry="sphere", right=Dirichlet({"A": 1}))
    assert ball["B"].steady_state(0) == close(1 - 1 / math.sinh(1))
    outside = solved([Layer("inf", 1)], CHAIN, geometry="sphere", start=1, left=Dirichlet({"A": 1}))
    assert outside["B"].steady_state(2) == close((1 - math.exp(-1)) / 2)
    sealed = solved([Layer(1, 1, initial={"A": 1})], PAIR, geometry="sphere", right=Inflow(0))
    assert sealed["B"].steady_state(0) == close(0.4)


@pytest.mark.slow
def test_a_faint_feed_in_a_sealed_sphere_is_no_error_of_discretisation():
    face = {"A": Dirichlet(1), "B": Inflow(0)}
    feed = [Reaction("A", "B", 1, 1e-90)]
    u = solved([Layer(1, 1, initial={"B": "x**2"})], feed, geometry="sphere", right=face)
    with pytest.raises(ProblemError, match="infinite"):
        u["B"].moments(0.5, 1)


@pytest.mark.slow
def test_around_a_cylinder_only_what_is_lost_has_a_limit():
    u = solved([Layer("inf", 1)], CHAIN, geometry="cylinder", start=1, left=Dirichlet({"A": 1}))
    assert u["A"].steady_state(2) == close(float(mpmath.besselk(0, 2) / mpmath.besselk(0, 1)))
    with pytest.raises(AccuracyError, match="infinite cylinder"):
        u["B"].steady_state(2)


@pytest.mark.slow
@pytest.mark.parametrize(("side", "rate"), [("left", 1), ("right", 2)])
def test_an_immobile_species_jumps_with_its_rate(side, rate):
    reactions = [Reaction("A", "B", "1 + Heaviside(x - 1/3)")]
    layer = Layer(1, IMMOBILE_B, decay={"B": 1})
    u = solved([layer], reactions, left=Dirichlet({"A": 1}), right=Inflow(0))
    assert u["B"].steady_state(1 / 3, side) == close(rate * u["A"].steady_state(1 / 3))


@pytest.mark.slow
def test_graded_rates_of_an_immobile_parent():
    def released(rate):
        layer = Layer(1, {"A": 0, "B": 1}, initial={"A": 1})
        return solved([layer], [Reaction("A", "B", rate)], **SEALED)["B"]

    assert released("exp(-5*x)").mean_action_time(quantity="amount") == close(np.expm1(5) / 5)
    assert released("Heaviside(x - 1/2)").steady_state(0) == close(0.5)
    with pytest.raises(AccuracyError, match="falls to 0 at a point"):
        released("(x - 0.37)**2").steady_state(0)
