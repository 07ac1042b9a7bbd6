"""The contract of the library: shapes, types, exact numbers, steady states and refusals."""

from dataclasses import FrozenInstanceError
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Table,
    solve,
)
from multdiff_sym.numeric.arithmetics import DOUBLES

LAYERS = [Layer(0.5, 1), Layer(0.5, 0.1)]
PROBLEM = Problem(LAYERS, interfaces=[Interface(partition=2)], left=Dirichlet(1), right=Inflow(0))
ROD = Problem([Layer(1 / 3, 1)] * 3, left=Dirichlet(1), right=Inflow(0))


def rod(x, t):
    roots = (np.arange(300) + 0.5) * np.pi
    return 1 - (2 / roots * np.sin(x[..., None] * roots) * np.exp(-(roots**2) * t[..., None])).sum(
        axis=-1
    )


def test_shapes_and_types():
    u = solve(PROBLEM)
    assert type(u(0.2, 1)) is type(u.amount(1)) is type(u.steady_state(1)) is float
    assert u(np.zeros((2, 1, 3)), [[0], [1], [1], [2]]).shape == (2, 4, 3)
    assert u.amount_by_layer([[1, 2, 3]]).shape == (1, 3, 2)
    assert u([], 1).shape == u(0.5, []).shape == u.amount([]).shape == (0,)


def test_scattered_pairs():
    x, t = np.random.default_rng(0).uniform(0.001, 1, (2, 3000))
    assert solve(ROD)(x, t) == pytest.approx(rod(x, t), abs=1e-12, rel=0)


def test_digits_do_not_depend_on_mpmaths_precision():
    with mp.workdps(5):
        values = solve(Problem([Layer("inf", "1/3")], left=Dirichlet(0.1)), digits=200)(
            [0.1], Fraction(1, 7)
        )
        assert mp.mp.dps == 5
    assert values.dtype == object
    assert type(values[0]) is mp.mpf
    with mp.workdps(220):
        assert abs(values[0] - mp.erfc(mp.sqrt(21) / 20) / 10) < mp.mpf(10) ** -201


def test_a_position_within_ulps_of_an_edge_is_on_it():
    u = solve(PROBLEM)
    for x in np.nextafter(0.5, [0, 1]):
        assert [u(x, 99), u(x, 99, side="right")] == pytest.approx([1, 0.5], abs=1e-12, rel=0)
    assert abs(solve(ROD, digits=20).flux(1, 1)) < 1e-20


def test_a_float_is_the_decimal_that_it_prints_as():
    rng = np.random.default_rng(0)
    values = np.concatenate(
        [rng.normal(size=3000) * 10.0 ** rng.integers(-70, 70, 3000), rng.random(500).round(3)]
    )
    for value, point in zip(values.tolist(), DOUBLES.line.points(values), strict=True):
        assert (
            abs(Fraction(point.real) + Fraction(point.imag) - Fraction(repr(value)))
            <= abs(value) * 1e-30
        )
    far = solve(Problem([Layer("inf", 1)], left=Dirichlet(1), start=6371000))
    assert far(6371000.0001, 1e-8) == pytest.approx(float(mp.erfc(0.5)), abs=1e-12, rel=0)


def test_equal_numbers_make_equal_problems():
    assert Layer(0.1, 2, initial="x/2") == Layer(
        "1/10", sp.Integer(2), Fraction(2), initial=0.5 * sp.Symbol("x")
    )
    assert Table([0, 1], [0.1, 2]) == Table(np.array([0, 1]), ["1/10", 2])
    with pytest.raises(FrozenInstanceError):
        PROBLEM.start = 1


def test_many_thin_layers_keep_their_digits():
    u, x = (
        solve(Problem([Layer(5e-5, 1)] * 20_000, left=Dirichlet(1), right=Inflow(0))),
        np.array([0, 0.123456789, 1]),
    )
    roots = (np.arange(20) + 0.5) * np.pi
    assert u(x, 0.5) == pytest.approx(rod(x, np.array(0.5)), abs=1e-12, rel=0)
    assert u.flux(x, 0.5) == pytest.approx(
        np.cos(np.outer(x, roots)) @ (2 * np.exp(-(roots**2) / 2)), abs=1e-10, rel=0
    )


def test_long_after_everything_has_drained():
    u = solve(Problem([Layer(1, 1, initial="sin(pi*x)")], left=Dirichlet(0), right=Dirichlet(0)))
    times = np.linspace(50, 100, 500)
    assert (abs(u(0.5, times)) <= u.error(0.5, times)).all()
    assert u.error(0.5, times).max() < 1e-12


def test_the_steady_state_of_resistances_in_series():
    problem = Problem(
        LAYERS, interfaces=[Interface(2, 4)], left=Convective(2, "3 + exp(-t)"), right=Dirichlet(0)
    )
    flux = Fraction(3) / (Fraction(1, 2) + Fraction(1, 2) + Fraction(1, 4) + 2 * 5)
    got = solve(problem, digits=40).steady_state(0.5, side="right")
    with mp.workdps(50):
        assert abs(got - 5 * mp.mpf(flux.numerator) / flux.denominator) < 1e-40


def test_balanced_inflows_have_a_steady_state():
    u = solve(Problem([Layer(1, 1, initial=2)], left=Inflow(1), right=Inflow(-1)))
    assert u.steady_state([0, 1]) == pytest.approx([2.5, 1.5], rel=1e-14)


@pytest.mark.parametrize(
    "left",
    [
        Inflow(1e-30),
        Inflow("1/(1 + t)"),
        Dirichlet("sin(t)"),
        Dirichlet("t"),
        Dirichlet("Mod(t, 1)"),
    ],
    ids=str,
)
def test_where_there_is_no_steady_state(left):
    with pytest.raises(ProblemError, match="no steady state"):
        solve(Problem([Layer(1, 1, initial=1)], left=left, right=Inflow(0))).steady_state(0.5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Layer(-0.1, 1), "thickness must be positive, got -0.1"),
        (lambda: Layer(1, np.nan), "diffusivity: a number must be finite"),
        (lambda: Layer(1, 1, initial="t"), "initial: t cannot appear"),
        (lambda: Layer(1, True), "expected a real number"),
        (lambda: Robin(0, 0, 1), "both 0"),
        (lambda: Dirichlet("x"), "x cannot appear"),
        (lambda: Table([0, 2, 1], [1, 2, 3]), "row 3"),
        (lambda: Table([0, 1], [1, None]), "row 2"),
        (lambda: Table([0, 1], [1, 2], period=1), "remove the last row"),
        (lambda: Problem(LAYERS, left=Inflow(0)), "right: the face needs a condition"),
        (
            lambda: Problem(LAYERS, left=Inflow(0), right=Inflow(0), geometry="sphere"),
            "no face at r = 0",
        ),
        (lambda: Problem(LAYERS, interfaces=[Interface()] * 2), "got 2 for 2 layers"),
        (
            lambda: Problem([Layer("inf", 1), Layer(1, 1)], geometry="sphere"),
            "layer 1: only the last",
        ),
        (
            lambda: Problem([Layer(1, 1), Layer("inf", 1), Layer(1, 1)]),
            "layer 2: only the first and the last",
        ),
        (lambda: solve(PROBLEM, method="serie"), "did you mean 'series'"),
        (lambda: solve(PROBLEM, digits=0), "digits must be a whole number"),
        (lambda: solve(PROBLEM, terms=5), "has no terms"),
        (lambda: solve(PROBLEM)(1.001, 1), "position 1.001 is outside"),
        (lambda: solve(PROBLEM)(1, np.array([1, 2], "m8[ns]")), "t holds dates, durations"),
        (lambda: Table([0, 1], np.ma.array([1, 2], mask=[0, 1])), "masked"),
        (lambda: solve(PROBLEM)(1, -2), "time -2.0 is negative"),
        (lambda: solve(PROBLEM)([0, 1], [1, 2, 3]), "do not broadcast"),
        (lambda: solve(PROBLEM)(0, 1, side="up"), "side must be"),
        (lambda: solve(PROBLEM)(np.zeros(20_000), np.ones((20_000, 1))), "the limit is"),
    ],
)
def test_bad_input_names_the_place(make, message):
    with pytest.raises(ProblemError, match=message):
        make()


def test_new_numbers_derive_nothing_again(monkeypatch):
    def solved(k):
        layer = Layer(k, k + 1, initial=f"tanh({k}*x)")
        return solve(
            Problem([layer], left=Dirichlet(f"{k}*sin({k}*t)"), right=Convective(k, f"exp(-{k}*t)"))
        )(0, 1)

    solved(2)
    monkeypatch.setattr(sp, "lambdify", None)
    monkeypatch.setattr(sp, "laplace_transform", None)
    assert solved(3) == pytest.approx(3 * np.sin(3), abs=1e-12, rel=0)
