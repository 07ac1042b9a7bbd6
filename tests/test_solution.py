"""The contract of the library: shapes, types, exact numbers and refusals."""

from dataclasses import FrozenInstanceError
from fractions import Fraction

import mpmath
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


def test_a_single_value_is_a_float():
    u = solve(PROBLEM)
    assert type(u(0.2, 1)) is float
    assert type(u.amount(1)) is float
    assert type(u.steady_state(1)) is float


def test_positions_and_times_broadcast():
    u = solve(PROBLEM)
    assert u(np.zeros((2, 1, 3)), [[0], [1], [1], [2]]).shape == (2, 4, 3)
    assert u.amount_by_layer([[1, 2, 3]]).shape == (1, 3, 2)


def test_an_empty_request_has_an_empty_answer():
    u = solve(PROBLEM)
    assert u([], 1).shape == (0,)
    assert u(0.5, []).shape == (0,)
    assert u.amount([]).shape == (0,)


def test_scattered_pairs_match_the_sine_series_of_a_rod():
    u = solve(Problem([Layer(1 / 3, 1)] * 3, left=Dirichlet(1), right=Inflow(0)))
    x, t = np.random.default_rng(0).uniform(0.001, 1, (2, 3000))
    roots = (np.arange(300) + 0.5) * np.pi
    modes = np.sin(np.outer(x, roots)) * np.exp(-np.outer(t, roots**2))
    assert u(x, t) == pytest.approx(1 - modes @ (2 / roots), abs=1e-12, rel=0)


@pytest.mark.slow
def test_long_after_everything_has_drained():
    """The exact values are below 1e-200, so the error estimate must cover what is returned."""
    u = solve(Problem([Layer(1, 1, initial="sin(pi*x)")], left=Dirichlet(0), right=Dirichlet(0)))
    times = np.linspace(50, 100, 500)
    estimate = u.error(0.5, times)
    assert (abs(u(0.5, times)) <= estimate).all()
    assert estimate.max() < 1e-12


def test_digits_do_not_depend_on_mpmaths_precision():
    with mpmath.workdps(5):
        u = solve(Problem([Layer("inf", "1/3")], left=Dirichlet(0.1)), digits=200)
        values = u([0.1], Fraction(1, 7))
        assert mpmath.mp.dps == 5
    assert values.dtype == object
    assert type(values[0]) is mpmath.mpf
    with mpmath.workdps(220):
        exact = mpmath.erfc(mpmath.sqrt(21) / 20) / 10
        assert abs(values[0] - exact) < mpmath.mpf(10) ** -201


def test_a_float_is_the_decimal_that_it_prints_as():
    """A position is held as the sum of two doubles, in the two parts of a complex number."""
    rng = np.random.default_rng(0)
    of_any_size = rng.normal(size=3000) * 10.0 ** rng.integers(-70, 70, 3000)
    short_decimals = rng.random(500).round(3)
    values = np.concatenate([of_any_size, short_decimals])
    for value, point in zip(values.tolist(), DOUBLES.line.points(values), strict=True):
        held = Fraction(point.real) + Fraction(point.imag)
        assert abs(held - Fraction(repr(value))) <= abs(value) * 1e-30


def test_equal_numbers_make_equal_problems():
    from_floats = Layer(0.1, 2, initial="x/2")
    from_others = Layer("1/10", sp.Integer(2), Fraction(2), initial=0.5 * sp.Symbol("x"))
    assert from_floats == from_others
    assert Table([0, 1], [0.1, 2]) == Table(np.array([0, 1]), ["1/10", 2])


def test_a_problem_is_immutable():
    with pytest.raises(FrozenInstanceError):
        PROBLEM.start = 1


FINITE = Layer(1, 1)
INFINITE = Layer("inf", 1)
SEALED = Inflow(0)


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
        (lambda: Table([0, 1], np.ma.array([1, 2], mask=[0, 1])), "masked"),
        (lambda: Problem(LAYERS, left=SEALED), "right: the face needs a condition"),
        (lambda: Problem(LAYERS, left=SEALED, right=SEALED, geometry="sphere"), "no face at r = 0"),
        (lambda: Problem(LAYERS, interfaces=[Interface()] * 2), "got 2 for 2 layers"),
        (lambda: Problem([INFINITE, FINITE], geometry="sphere"), "layer 1: only the last"),
        (lambda: Problem([FINITE, INFINITE, FINITE]), "layer 2: only the first and the last"),
    ],
)
def test_a_bad_problem_names_the_place(make, message):
    with pytest.raises(ProblemError, match=message):
        make()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "serie"}, "did you mean 'series'"),
        ({"digits": 0}, "digits must be a whole number"),
        ({"terms": 5}, "has no terms"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ProblemError, match=message):
        solve(PROBLEM, **options)


@pytest.mark.parametrize(
    ("x", "t", "side", "message"),
    [
        (1.001, 1, "left", "position 1.001 is outside"),
        (1, np.array([1, 2], "m8[ns]"), "left", "t holds dates, durations"),
        (1, -2, "left", "time -2.0 is negative"),
        ([0, 1], [1, 2, 3], "left", "do not broadcast"),
        (0, 1, "up", "side must be"),
        (np.zeros(20_000), np.ones((20_000, 1)), "left", "the limit is"),
    ],
)
def test_a_bad_request_is_named(x, t, side, message):
    with pytest.raises(ProblemError, match=message):
        solve(PROBLEM)(x, t, side=side)


def test_new_numbers_derive_nothing_again(monkeypatch):
    def value_on_the_face(k):
        layer = Layer(k, k + 1, initial=f"tanh({k}*x)")
        left = Dirichlet(f"{k}*sin({k}*t)")
        right = Convective(k, f"exp(-{k}*t)")
        return solve(Problem([layer], left=left, right=right))(0, 1)

    value_on_the_face(2)
    # From here on, a call of either function raises an error.
    monkeypatch.setattr(sp, "lambdify", None)
    monkeypatch.setattr(sp, "laplace_transform", None)
    assert value_on_the_face(3) == pytest.approx(3 * np.sin(3), abs=1e-12, rel=0)
