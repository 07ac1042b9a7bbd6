"""The modes of networks against finite volumes, and answers that depend on enclosing them."""

import math

import mpmath
import numpy as np
import pytest
from discretised_networks import Slab, random_slab
from scipy.linalg import eigh_tridiagonal, expm

from multdiff_sym import (
    AccuracyError,
    Dirichlet,
    Gradient,
    Inflow,
    Interface,
    Layer,
    Problem,
    Reaction,
    Robin,
    solve,
)
from multdiff_sym.methods.steady import NoSteadyState
from multdiff_sym.network.modes.network_spectrum import NetworkSpectrum
from multdiff_sym.network.species_network import Network
from multdiff_sym.numeric.arithmetics import DOUBLES

SEALED = {"left": Inflow(0), "right": Inflow(0)}
HELD = {"left": Dirichlet({"A": 1}), "right": Dirichlet(0)}


def spectrum_of(problem):
    with DOUBLES.working():
        return NetworkSpectrum(Network(problem, DOUBLES))


def pair(forward, backward, yields=(1, 1)):
    return [Reaction("A", "B", forward, yields[0]), Reaction("B", "A", backward, yields[1])]


def two_species(layers, reactions=(), **others):
    return Problem(layers, species=["A", "B"], reactions=reactions, **others)


def share_of_region(slab, cells):
    """How far the modes reach towards the region's boundary, which is at 1."""
    modes = slab.modes(cells)
    off_axis = modes[modes.imag > 1e-6]
    heights = spectrum_of(slab.problem()).region.heights(-off_axis.real)
    return (off_axis.imag / heights).max(initial=0)


def conveyor(layers, partition, velocity):
    """Two species drift in opposite directions, and turn into each other at the ends."""
    rate = np.zeros((layers, 2, 2))
    rate[-1, 1, 0] = rate[0, 0, 1] = 30
    ones = np.ones((layers, 2))
    partitions = ones[1:] * [1 / partition, partition]
    return Slab(ones, ones, ones * [velocity, -velocity], partitions, rate, 1.0, False)


# Modes off the real axis


@pytest.mark.slow
@pytest.mark.parametrize("has_flow", [False, True])
def test_the_region_holds_the_modes_of_random_networks(has_flow):
    shares = [share_of_region(random_slab(seed, has_flow), cells=8) for seed in range(15)]
    assert 0.1 < max(shares) <= 1


@pytest.mark.parametrize("slab", [conveyor(12, 100, 0), conveyor(3, 1, 8)])
def test_the_region_holds_the_modes_of_a_conveyor(slab):
    assert 0.3 < share_of_region(slab, cells=10) < 0.9


def test_detailed_balance_leaves_the_modes_on_the_axis():
    # The partitions make up for the other balance in the second layer.
    layers = [Layer(1, 1, reactions=pair(2, 3)), Layer(1, 2, reactions=pair(8, 3))]
    balanced = two_species(layers, interfaces=[Interface(partition={"A": 4})], **SEALED)
    assert spectrum_of(balanced).region.height == 0
    assert spectrum_of(two_species(layers, **SEALED)).region.height > 0


def test_an_immobile_species_may_have_another_balance_in_each_layer():
    layers = [Layer(1, {"A": 1, "B": 0}, reactions=pair(2, back)) for back in (3, 50, 0)]
    assert spectrum_of(two_species(layers, **SEALED)).region.height == 0


def test_a_fast_balanced_pair_does_not_raise_the_strip():
    reactions = [*pair(1e9, 3e9), Reaction("B", "C", 1), Reaction("C", "A", 2)]
    problem = Problem([Layer(1, 1)], species=list("ABC"), reactions=reactions, **SEALED)
    assert 0 < spectrum_of(problem).region.height < 3


def cycle(count, rate, stoichiometry=1):
    return [(k, (k + 1) % count, rate, stoichiometry) for k in range(count)]


@pytest.mark.parametrize(
    ("steps", "times"),
    [
        (cycle(3, 3), [0.1, 2, 6]),
        (cycle(5, 1)[:-1], [1e-3, 0.5, 1, 5]),
        ([(0, 1, 1, 3), (1, 0, 2, 1)], [0.1, 3]),
        pytest.param(cycle(3, 1, 2), [4], marks=pytest.mark.slow),
        pytest.param(cycle(7, 1), [7], marks=pytest.mark.slow),
    ],
    ids=["cycle", "chain", "growing pair", "growing cycle", "long cycle"],
)
def test_a_sealed_body_follows_the_matrix_exponential(steps, times):
    names = [f"S{k}" for k in range(max(product for _, product, *_ in steps) + 1)]
    reactions = [Reaction(names[a], names[b], rate, factor) for a, b, rate, factor in steps]
    layer = Layer(1, 1, initial={"S0": 1})
    last = solve(Problem([layer], species=names, reactions=reactions, **SEALED))[names[-1]]
    matrix = mpmath.zeros(len(names))
    for reactant, product, rate, factor in steps:
        matrix[reactant, reactant] -= rate
        matrix[product, reactant] += rate * factor
    with mpmath.workdps(40):
        exact = np.array([float(mpmath.expm(matrix * t)[len(names) - 1, 0]) for t in times])
    assert last(0.3, times) == pytest.approx(exact, rel=1e-12, abs=0)
    assert (np.abs(last(0.3, times) - exact) <= last.error(0.3, times)).all()


@pytest.mark.slow
def test_counter_current_exchange_against_collocation():
    degree = 40
    x = (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2
    weights = (-1.0) ** np.arange(degree + 1) * np.r_[0.5, np.ones(degree - 1), 0.5]
    first = weights / weights[:, None] / (x[:, None] - x + np.eye(degree + 1))
    first -= np.diag(first.sum(axis=1))
    along, against = (0.05 * first @ first - v * first for v in (1, -1))
    exchange = 4 * np.eye(degree - 1)
    inner = slice(1, -1)
    matrix = np.block(
        [[along[inner, inner] - exchange, exchange], [exchange, against[inner, inner] - exchange]]
    )
    steady = np.linalg.solve(matrix, -np.r_[along[inner, 0], np.zeros(degree - 1)])

    layer = Layer(1, 0.05, velocity={"A": 1, "B": -1})
    u = solve(two_species([layer], pair(4, 4), **HELD))["B"]
    for t in 0.5, 3:
        expected = (steady - expm(matrix * t) @ steady)[degree - 1 :]
        assert u(x[inner][::6], t) == pytest.approx(expected[::6], abs=1e-10)


# Growth


@pytest.mark.parametrize("yields", [(2, 0.5), (10, 0.1), ("sqrt(2)", "1/sqrt(2)"), (3, 0.2)])
def test_a_cycle_that_does_not_gain_needs_no_search(yields):
    spectrum = spectrum_of(two_species([Layer(1, 1)], pair(9, 1, yields), **SEALED))
    assert spectrum.own_growth == spectrum.shift == 0


def test_the_least_gain_counts():
    problem = two_species([Layer(1, 1)], pair(1, 1, (1, "1 + 10^(-20)")), **SEALED)
    assert 0 < spectrum_of(problem).shift < 1e-9


@pytest.mark.slow
def test_the_growth_rate_of_a_random_network():
    slab = random_slab(3, has_flow=True, stoichiometry=1.5)
    coarse, fine = (slab.modes(cells).real.max() for cells in (12, 24))
    assert spectrum_of(slab.problem()).shift == pytest.approx((4 * fine - coarse) / 3, rel=1e-4)


@pytest.mark.parametrize(
    ("problem", "rate"),
    [
        (two_species([Layer(1, 1)], pair(20, 20, (2, 2)), **HELD), 20 - math.pi**2),
        (two_species([Layer(math.inf, 1)], pair(1, 1, (4, 1)), left=Dirichlet(0)), 1),
        (two_species([Layer(1, {"A": 1, "B": 0})], pair(1, 1, (4, 1)), **SEALED), 1),
        (two_species([Layer(1, 1, decay={"B": -3})], [Reaction("A", "B", 1)], **SEALED), 3),
    ],
    ids=["held", "infinite", "immobile", "growing daughter"],
)
def test_the_shift_lies_just_above_the_fastest_mode(problem, rate):
    assert rate < spectrum_of(problem).shift < rate * (1 + 1e-9)


@pytest.mark.slow
def test_growth_in_a_narrow_zone_is_found():
    rate = "3000*exp(-((x - 0.43)/0.004)^2)"
    problem = two_species([Layer(1, 0.01)], pair(rate, rate, (2, 2)), **SEALED)
    # A + B grows at that rate, in a mode that is far from the faces.
    x, step = np.linspace(0.33, 0.53, 8001, retstep=True)
    coupling = np.full(len(x), 0.01 / step**2)
    diagonal = 3000 * np.exp(-(((x - 0.43) / 0.004) ** 2)) - 2 * coupling
    [expected], _ = eigh_tridiagonal(diagonal, coupling[1:], select="i", select_range=(8000, 8000))
    assert spectrum_of(problem).shift == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
def test_growth_through_a_face_is_that_of_the_sum():
    # The flow brings in what is at the inlet, and nothing leaves.
    layers = [Layer(1, 1, velocity=2)]
    faces = {"left": Robin(0.1, 1, 0), "right": Inflow(0)}
    alone = solve(Problem([Layer(1, 1, velocity=2, initial=1)], **faces))
    expected = math.log(alone(0.5, 9) / alone(0.5, 8))
    assert spectrum_of(two_species(layers, pair(1, 2), **faces)).shift == pytest.approx(expected)


@pytest.mark.slow
def test_the_steady_state_exists_only_below_the_critical_gain():
    def steady(rate):
        u = solve(two_species([Layer(1, 1)], pair(rate, rate, (2, 2)), **HELD))
        return u["A"].steady_state(0.5) + u["B"].steady_state(0.5)

    assert steady(9) == pytest.approx(math.sin(1.5) / math.sin(3), rel=1e-12)
    with pytest.raises(NoSteadyState):
        steady(10)


@pytest.mark.slow
def test_slow_growth_is_found_beside_a_fast_pair():
    problem = two_species([Layer(1, 1, decay={"A": -1e-3})], pair(3e12, 1e12), **SEALED)
    assert spectrum_of(problem).shift == pytest.approx(1e-3 / 4, rel=1e-9)


def test_growth_that_a_flow_carries_off_to_infinity_is_not_called_unsteady():
    layer = Layer(math.inf, 1, velocity=5)
    u = solve(two_species([layer], pair(2, 2, (2, 2)), left=Dirichlet({"A": 1})))
    with pytest.raises(AccuracyError, match="give that layer a thickness"):
        u["A"].steady_state(1)


def test_a_neutral_network_does_not_grow():
    layer = Layer(1, 1, decay=1, initial={"A": 1})
    u = solve(two_species([layer], pair(1, 1, (2, 2)), **SEALED))
    assert u["B"].steady_state(0.5) == pytest.approx(0.5, rel=1e-12)


@pytest.mark.slow
def test_free_faces_are_neutral_too():
    layer = Layer(1, 1, velocity=1, initial={"A": 1})
    u = solve(two_species([layer], pair(1, 3), left=Gradient(0), right=Gradient(0)))
    assert u["B"].steady_state(0.5) == pytest.approx(0.25, rel=1e-12)


@pytest.mark.slow
def test_a_balance_that_elements_cannot_decide_is_refused():
    layer = Layer(1, 1, initial={"A": 1})
    critical = pair("pi^2", "pi^2", (2, 2))
    u = solve(two_species([layer], critical, geometry="sphere", right=Dirichlet(0)))
    with pytest.raises(AccuracyError, match="so nearly balances"):
        u["A"].steady_state(0.5)
