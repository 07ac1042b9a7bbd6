"""`down_to`: each value to its own digits, against closed forms."""

import pickle

import mpmath
import numpy as np
import pytest

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, Trap, solve

mp = mpmath.mp.clone()
mp.dps = 400
HALF = Problem([Layer("inf", 1)], left=Dirichlet(1))


def holds(found, exact, digits):
    return all(
        abs(mp.mpf(a) / b - 1) < mp.mpf(10) ** -digits
        for a, b in zip(np.ravel(found), exact, strict=True)
    )


def ierfc(z):
    return mp.exp(-z * z) / mp.sqrt(mp.pi) - z * mp.erfc(z)


@pytest.mark.parametrize("digits", [None, 30])
def test_far_ahead_of_a_front(digits):
    u, x = (
        pickle.loads(pickle.dumps(solve(HALF, digits=digits, down_to=1e-120))),
        [1, 5, 12, 20, 32],
    )
    z = [mp.mpf(each) / 2 for each in x]
    assert holds(u(x, 1), map(mp.erfc, z), digits or 12)
    assert holds(u.flux(x, 1), (mp.exp(-each * each) / mp.sqrt(mp.pi) for each in z), digits or 10)
    assert holds(
        -u.gradient(32, 1) if digits is None else u.flux(32, 1), [mp.exp(-256) / mp.sqrt(mp.pi)], 10
    )
    assert holds(u.passed(x, 1), (2 * ierfc(each) for each in z), digits or 12)
    for value, error, each in zip(u(x, 1), u.error(x, 1), z, strict=True):
        assert abs(mp.mpf(value) - mp.erfc(each)) <= error <= 10.0 ** -(digits or 12) * value


def test_below_the_fraction_the_accuracy_is_that_of_a_value_of_its_size():
    u = solve(HALF, down_to=1e-20)
    assert abs(u(30, 1)) <= u.error(30, 1) < 1e-32


def test_long_after_a_decay():
    layer = Layer(1, 1, initial="sin(pi*x)")
    u, t = solve(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)), down_to=1e-60), [0, 1, 10]
    decays = [mp.exp(-(mp.pi**2) * each) for each in t]
    assert holds(u(0.5, t), decays, 12)
    assert holds(u.amount(t), (2 / mp.pi * each for each in decays), 12)
    assert holds(u.amount_by_layer(10), [2 / mp.pi * decays[2]], 12)
    assert not u([0, 1], 10).any()


@pytest.mark.parametrize(
    "inlet", ["Max(t - 1, 0)", Table([0, 1, 3], [0, 0, 2]), lambda t: max(t - 1, 0)]
)
def test_any_signal(inlet):
    face = Dirichlet(inlet, breakpoints=[1] if callable(inlet) else None)
    u = solve(Problem([Layer("inf", 1)], left=face), down_to=1e-50)
    assert holds(u(18, 2), [mp.erfc(9) - 18 * ierfc(mp.mpf(9))], 12)
    assert u(18, 0.5) == 0


def test_flows_traps_and_the_steady_state():
    layer = Layer("inf", 1, velocity="v", decay=2)
    u = solve(Problem([layer], left=Dirichlet(1), parameters={"v": 1}), down_to=1e-100)
    assert holds(u(21, 1), [(mp.exp(-21) * mp.erfc(9) + mp.exp(42) * mp.erfc(12)) / 2], 12)
    assert holds(u.steady_state([1, 200]), [mp.exp(-1), mp.exp(-200)], 12)
    layer = Layer(1, 1, traps=[Trap(0, 1, initial=1)])
    assert holds(
        solve(Problem([layer], left=Inflow(0), right=Inflow(0)), down_to=1e-50).trapped(0, 99),
        [mp.exp(-99)],
        12,
    )


def test_only_the_values_that_need_it_are_found_again(monkeypatch):
    from multdiff_sym.methods.laplace_inversion import Laplace

    asked, evaluate = [], Laplace.evaluate

    def recorded(self, quantities, places, times):
        asked.append((len(places), len(times)))
        return evaluate(self, quantities, places, times)

    monkeypatch.setattr(Laplace, "evaluate", recorded)
    problem = Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0))
    solve(problem, down_to=1e-200)([0, 0.01, 0.5, 1], np.array([[0.002], [1], [2]]))
    assert asked[0] == (4, 3) and set(asked[1:]) == {(1, 1)} and len(asked) < 5


@pytest.mark.parametrize(
    "options",
    [{"down_to": 0}, {"down_to": 2}, {"down_to": "x"}, {"down_to": 0.1, "method": "series"}],
)
def test_bad_input(options):
    with pytest.raises(ProblemError, match="down_to"):
        solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)), **options)


def test_the_amount_of_several_layers_from_the_start():
    problem = Problem(
        [Layer(1, "D", initial="cos(pi*x/4)")] * 2,
        left=Inflow(0),
        right=Dirichlet(0),
        parameters={"D": 1},
    )
    u, rate = solve(problem, down_to=1e-40), np.pi**2 / 16
    assert u.amount([0, 100]) == pytest.approx(
        4 / np.pi * np.exp([0, -100 * rate]), rel=1e-12, abs=0
    )
    assert u.sensitivity("D").amount([0, 1]) == pytest.approx(
        [0, -4 / np.pi * rate * np.exp(-rate)], abs=1e-9
    )
