"""With `down_to`, each small value has its own digits. The references are closed forms."""

import pickle

import mpmath
import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, Trap, solve
from multdiff_sym.methods.laplace_inversion import Laplace

mp = mpmath.mp.clone()
mp.dps = 400

HALF_SPACE = Problem([Layer("inf", 1)], left=Dirichlet(1))  # u = erfc(x/2√t)
MEMBRANE = Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0))


def assert_own_digits(found, exact, digits=12):
    """Each value is compared with its own size, however small that is."""
    for value, expected in zip(np.ravel(found), exact, strict=True):
        assert abs(mp.mpf(value) / expected - 1) < mp.mpf(10) ** -digits


def ierfc(z):
    """The integral of erfc from z to infinity."""
    return mp.exp(-(z**2)) / mp.sqrt(mp.pi) - z * mp.erfc(z)


@pytest.mark.slow
@pytest.mark.parametrize("digits", [None, 30])
def test_far_ahead_of_a_front(digits):
    u = solve(HALF_SPACE, digits=digits, down_to=1e-120)
    u = pickle.loads(pickle.dumps(u))  # which must keep `down_to`
    x = [1, 5, 12, 20, 32]
    depths = [mp.mpf(position) / 2 for position in x]
    exact = [mp.erfc(z) for z in depths]
    exact_flux = [mp.exp(-(z**2)) / mp.sqrt(mp.pi) for z in depths]

    values = u(x, 1)
    assert_own_digits(values, exact, digits or 12)
    assert_own_digits(u.flux(x, 1), exact_flux, digits or 10)
    assert_own_digits(u.gradient(x[-1], 1), [-exact_flux[-1]], 10)
    assert_own_digits(u.passed(x, 1), [2 * ierfc(z) for z in depths], digits or 12)
    for value, estimate, expected in zip(values, u.error(x, 1), exact, strict=True):
        assert abs(mp.mpf(value) - expected) <= estimate <= 10.0 ** -(digits or 12) * value


def test_below_the_fraction_the_accuracy_is_that_of_a_value_of_its_size():
    u = solve(HALF_SPACE, down_to=1e-20)
    assert abs(u(30, 1)) <= u.error(30, 1) < 1e-32


@pytest.mark.slow
def test_long_after_a_decay():
    """u = exp(−π²t)·sin(πx)."""
    layer = Layer(1, 1, initial="sin(pi*x)")
    u = solve(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)), down_to=1e-60)
    times = [0, 1, 10]
    amplitudes = [mp.exp(-(mp.pi**2) * t) for t in times]
    amounts = [2 / mp.pi * amplitude for amplitude in amplitudes]
    assert_own_digits(u(0.5, times), amplitudes)
    assert_own_digits(u.amount(times), amounts)
    assert_own_digits(u.amount_by_layer(times[-1]), amounts[-1:])
    assert not u([0, 1], times[-1]).any()


@pytest.mark.parametrize(
    "face",
    [
        pytest.param(Dirichlet("Max(t - 1, 0)"), id="formula"),
        pytest.param(Dirichlet(Table([0, 1, 3], [0, 0, 2])), id="table"),
        pytest.param(
            Dirichlet(lambda t: max(t - 1, 0), breakpoints=[1]),
            id="callable",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_late_ramp_as_any_kind_of_signal(face):
    """One unit of time into the ramp, u = erfc(z) − 2z·ierfc(z) with z = x/2."""
    u = solve(Problem([Layer("inf", 1)], left=face), down_to=1e-50)
    z = mp.mpf(9)
    assert_own_digits(u(18, 2), [mp.erfc(z) - 2 * z * ierfc(z)])
    assert u(18, 0.5) == 0


def test_a_front_with_a_flow_and_decay_and_its_steady_state():
    """With w = √(v² + 4·decay) = 3, u is half the sum of exp((v ∓ w)x/2)·erfc((x ∓ wt)/2√t)."""
    layer = Layer("inf", 1, velocity="v", decay=2)
    u = solve(Problem([layer], left=Dirichlet(1), parameters={"v": 1}), down_to=1e-100)
    exact = (mp.exp(-21) * mp.erfc(9) + mp.exp(42) * mp.erfc(12)) / 2
    assert_own_digits(u(21, 1), [exact])
    assert_own_digits(u.steady_state([1, 200]), [mp.exp(-1), mp.exp(-200)])


def test_a_trap_that_has_almost_emptied():
    layer = Layer(1, 1, traps=[Trap(capture=0, release=1, initial=1)])
    u = solve(Problem([layer], left=Inflow(0), right=Inflow(0)), down_to=1e-50)
    assert_own_digits(u.trapped(0, 99), [mp.exp(-99)])


@pytest.mark.slow
def test_the_amount_of_several_layers_from_the_start():
    """u = exp(−π²Dt/16)·cos(πx/4)."""
    layers = [Layer(1, "D", initial="cos(pi*x/4)")] * 2
    problem = Problem(layers, left=Inflow(0), right=Dirichlet(0), parameters={"D": 1})
    u = solve(problem, down_to=1e-40)
    rate = np.pi**2 / 16
    amounts = 4 / np.pi * np.exp([0, -100 * rate])
    derivatives = [0, -4 / np.pi * rate * np.exp(-rate)]
    assert u.amount([0, 100]) == pytest.approx(amounts, rel=1e-12, abs=0)
    assert u.sensitivity("D").amount([0, 1]) == pytest.approx(derivatives, abs=1e-9)


def test_only_the_values_that_need_it_are_found_again(monkeypatch):
    shapes = []  # of each request to the method: its numbers of positions and of times
    evaluate = Laplace.evaluate

    def recorded(self, quantities, places, times):
        shapes.append((len(places), len(times)))
        return evaluate(self, quantities, places, times)

    monkeypatch.setattr(Laplace, "evaluate", recorded)
    # Only the value at x = 0.5 and t = 0.002 is small without being exactly 0.
    solve(MEMBRANE, down_to=1e-200)([0, 0.01, 0.5, 1], np.array([[0.002], [1], [2]]))
    first, *repeats = shapes
    assert first == (4, 3)
    assert set(repeats) == {(1, 1)}
    assert len(repeats) <= 3


@pytest.mark.parametrize(
    "options",
    [{"down_to": 0}, {"down_to": 2}, {"down_to": "x"}, {"down_to": 0.1, "method": "series"}],
    ids=str,
)
def test_bad_input_names_the_option(options):
    with pytest.raises(ProblemError, match="down_to"):
        solve(MEMBRANE, **options)
