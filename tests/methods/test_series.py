"""The paper's truncated series: against its Table 1, closed forms and the default method."""

import math
import pickle
from functools import partial
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import pytest
from stacks import assert_earlier_calls_change_no_bit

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
    load,
    solve,
)
from multdiff_sym.inversion.rational_rule import rational_rule
from multdiff_sym.methods.series import series_sum
from multdiff_sym.methods.series.local_basis import Basis
from multdiff_sym.numeric.arithmetics import DOUBLES, Balls, to_mpf

CORE = Path(__file__).parents[1] / "cases" / "core"
FACES = {"value": Dirichlet(2), "flux": Inflow(0.5), "mixed": Robin(3, 0.7, -1)}


def stack(left, right, count=3, initial=(1, "x^2", 0)):
    """The first `count` of three unlike layers, which reach from x = 1 to 2."""
    layers = [
        Layer(0.5, 1, 2, initial[0]),
        Layer(0.3, 0.2, 1, initial[1]),
        Layer(0.2, 0.7, 0.4, initial[2]),
    ]
    interfaces = [Interface(1.2, 4), Interface(0.6)]
    return Problem(
        layers[:count], interfaces=interfaces[: count - 1], left=left, right=right, start=1
    )


@pytest.mark.parametrize("inversion", [None, "rational"])
@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        (10, "7.18e-05 2.26e-06 2.13e-07"),
        (50, "4.43e-07 1.31e-08 1.67e-09"),
        (200, "6.55e-09 1.98e-10 2.59e-11"),
    ],
)
def test_the_errors_of_table_1(terms, expected, inversion):
    rows = np.loadtxt(CORE / "eight_layers.csv", delimiter=",", skiprows=1)
    t, _, x, exact, _ = rows.T.reshape(5, 3, -1)
    u = solve(load(CORE / "eight_layers.toml"), method="series", terms=terms, inversion=inversion)
    errors = abs(u(x, t) - exact)
    relative_errors = errors.max(axis=1) / exact.max(axis=1)  # eq. (42)
    assert " ".join(f"{error:.2e}" for error in relative_errors) == expected
    assert (u.error(x, t) >= errors).all()


# A single layer has a basis for each pair of faces. With more layers the faces are independent, but
# a layer on a flux face shares the basis of the middle layers.
ARRANGEMENTS = [
    *product(FACES, FACES, [1]),
    ("value", "mixed", 2),
    ("flux", "value", 2),
    ("mixed", "flux", 2),
    ("flux", "flux", 2),
    ("mixed", "value", 3),
    ("value", "flux", 3),
    ("flux", "mixed", 3),
]


@pytest.mark.slow
@pytest.mark.parametrize(("left", "right", "count"), ARRANGEMENTS)
def test_every_kind_of_layer_converges_to_the_summed_solution(left, right, count):
    problem = stack(FACES[left], FACES[right], count, initial=("cos(x)", 1, 0))
    u = solve(problem, method="series", terms=400)
    exact = solve(problem)
    x = 1 + np.array([0, 0.2, 0.5, 0.6, 0.8, 0.93, 1])[: 1 + 2 * count]
    t = np.array([[0.05], [0.7]])
    assert u(x, t) == pytest.approx(exact(x, t), abs=1e-8)
    assert u(x, t, side="right") == pytest.approx(exact(x, t, side="right"), abs=1e-8)
    assert u.flux(x, t) == pytest.approx(exact.flux(x, t), abs=1e-5)
    assert u.passed(x[1], t) == pytest.approx(exact.passed(x[1], t), abs=1e-5)
    assert u.amount_by_layer(t) == pytest.approx(exact.amount_by_layer(t), abs=1e-8)


def test_a_single_layer_to_40_digits():
    problem = Problem([Layer(1, 1, initial="x")], left=Dirichlet("t"), right=Inflow(0))
    found = solve(problem, method="series", terms=7, digits=40)("1/3", 0.1)
    with mpmath.workdps(60):
        t = mpmath.mpf(1) / 10
        exact = t
        for n in range(7):
            lam = (n + 0.5) * mpmath.pi
            decay = mpmath.exp(-lam * lam * t)
            c = (-1) ** n * decay / lam**2 - (1 - decay) / lam**3
            exact += 2 * c * mpmath.sin(lam / 3)
        assert abs(found - exact) < 1e-40


@pytest.mark.parametrize("digits", [None, 20])
def test_one_term_between_flux_faces_is_the_zero_mode(digits):
    """The mean rises as t, and ψ less its mean is the parabola that carries the inflow."""
    problem = Problem([Layer(1, 1)], left=Inflow(1), right=Inflow(0))
    x = np.array([0, 0.25, 1])
    found = solve(problem, method="series", terms=1, digits=digits)(x, 2)
    assert found.astype(float) == pytest.approx(2 + (1 - x) ** 2 / 2 - 1 / 6, abs=1e-12)


@pytest.mark.slow
def test_digits_and_doubles_truncate_alike():
    problem = stack(Convective(2, "1 - exp(-t)"), Robin(1, 2, 3))
    precise = solve(problem, method="series", terms=6, digits=25)
    plain = solve(problem, method="series", terms=6)
    x = [1, 1.4, 1.7, 2]
    assert precise(x, 0.3).astype(float) == pytest.approx(plain(x, 0.3), abs=1e-12)
    assert precise.flux(x, 0.3).astype(float) == pytest.approx(plain.flux(x, 0.3), abs=1e-11)
    assert float(precise.amount(0.3)) == pytest.approx(plain.amount(0.3), abs=1e-12)


@pytest.mark.parametrize("inversion", [None, "rational"])
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("biot", [1e-12, 1e-4, 1e4, 1e12])
def test_any_biot_number(biot, count, inversion):
    problem = stack(Convective(biot, 1), Convective(3 * biot, -2), count, initial=(0.5, 0, 2))
    u = solve(problem, method="series", terms=400, inversion=inversion)
    x = [1, 1.25, 1.5]
    t = np.array([[0.3], [1 + 1 / biot]])
    assert u(x, t) == pytest.approx(solve(problem)(x, t), abs=1e-8)


@pytest.mark.parametrize("biot", [1e-12, 1e-3, 1, 1e12])
@pytest.mark.parametrize("ar", [DOUBLES, Balls(160)])
def test_robin_eigenvalues_solve_their_equation_and_none_is_skipped(ar, biot):
    def residual(lam):
        return (lam * mpmath.sin(lam) - biot * mpmath.cos(lam)) / (1 + biot)

    with ar.working():
        found = Basis(ar, ar.binary(np.array([biot, 1, 0, 1.0])), 30).eigenvalues
    with mpmath.workdps(80):
        for n, value in enumerate(found):
            lam = mpmath.mpf(value) if ar is DOUBLES else to_mpf(value, 250)
            root = mpmath.findroot(residual, (lam, lam * (1 + 1e-9)))
            assert n <= root / mpmath.pi <= n + 0.5
            assert abs(lam / root - 1) < 4 * 2.0**-ar.bits


def test_late_times_lose_no_digits_to_the_zero_modes():
    problem = Problem([Layer(0.001, 1)] * 1000, left=Inflow(1), right=Dirichlet(0))
    u = solve(problem, method="series", terms=2, inversion="rational")
    x = np.linspace(0, 1, 7)
    assert u(x, 1e12) == pytest.approx(1 - x, abs=1e-12)
    assert u.flux(x, 1e12) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    "initial",
    [
        "DiracDelta(x - 1.6)",
        "Heaviside(x - 1.7)",
        "exp(-900*(x - 1.6)^2)",
        Table([1, 1.6, 2], [0, 2, 1]),
        math.sin,
    ],
)
def test_any_initial_profile(initial):
    problem = stack(Dirichlet(0), Inflow(0), initial=(0, initial, 0))
    u = solve(problem, method="series", terms=3000)
    x = np.linspace(1, 2, 9)
    assert u(x, 0.1) == pytest.approx(solve(problem)(x, 0.1), abs=1e-7)


@pytest.mark.parametrize(
    "inlet", ["cos(3*t)", "Heaviside(t - 9)", "tanh(t)", Table([0, 9.5, 11], [0, 1, 0])]
)
def test_any_boundary_function(inlet):
    problem = stack(Convective(5, inlet), Inflow(0))
    u = solve(problem, method="series", terms=200)
    x = np.linspace(1, 2, 9)
    assert u(x, 10) == pytest.approx(solve(problem)(x, 10), abs=1e-7)


def test_tables_made_in_blocks_agree_with_those_that_are_kept(monkeypatch):
    u = solve(stack(Dirichlet(1), Inflow(0)), method="series", terms=20)
    x = np.linspace(1, 2, 23)
    from_kept_tables = u(x, 0.1)
    monkeypatch.setattr(series_sum, "NUMBERS_PER_CACHE", 20 * 4)
    assert u(x, 0.1) == pytest.approx(from_kept_tables, abs=1e-14)


@pytest.mark.parametrize(
    "options", [{}, {"inversion": "rational"}, pytest.param({"digits": 16}, marks=pytest.mark.slow)]
)
def test_earlier_calls_change_no_bit(options):
    problem = stack(Convective(1e-4, 1), Dirichlet(2), count=2)
    make_solution = partial(solve, problem, method="series", terms=4, **options)
    assert_earlier_calls_change_no_bit(make_solution, np.array([1.2, 1.7]))


def test_a_solution_has_50_terms_by_default_and_pickles():
    problem = stack(Dirichlet(1), Inflow(0))
    u = solve(problem, method="series")
    value = u(1.7, 0.1)
    assert solve(problem, method="series", terms=50)(1.7, 0.1) == value
    assert pickle.loads(pickle.dumps(u))(1.7, 0.1) == value


@pytest.mark.parametrize(
    ("layer", "keywords", "what"),
    [
        (Layer(1, 1), {"geometry": "sphere", "start": 1, "right": Inflow(0)}, "a sphere"),
        (Layer("inf", 1), {}, "an infinite layer"),
        (Layer(1, 1, decay=2), {"right": Inflow(0)}, "the decay in layer 1"),
        (Layer(1, 1, source="x"), {"right": Inflow(0)}, "the source in layer 1"),
    ],
)
def test_other_problems_are_referred_to_the_default(layer, keywords, what):
    with pytest.raises(ProblemError, match=f"{what}.*summed"):
        solve(Problem([layer], left=Dirichlet(1), **keywords), method="series")(1, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inversion": "rational", "digits": 20}, "digits"),
        ({"inversion": "rationel"}, "rational"),
        ({"terms": 0}, "terms"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ProblemError, match=message):
        solve(stack(Dirichlet(1), Inflow(0)), method="series", **options)(1, 1)


def test_the_rational_rule_is_the_best_approximation():
    nodes, weights = rational_rule()

    def error_at(x):
        terms = [mpmath.mpc(w) / (mpmath.mpc(z) + x) for z, w in zip(nodes, weights, strict=True)]
        return float(sum(terms).real - mpmath.exp(-x))

    with mpmath.workdps(30):
        error = np.array([error_at(x) for x in np.geomspace(1e-3, 1e4, 400)])
    assert len(nodes) == 7
    # The best error is 1.83e-14 to either side of the constant that the rule drops. The rounding of
    # the weights adds to it.
    assert 3.5e-14 < np.ptp(error) < 4.2e-14
    alternations = np.count_nonzero(np.diff(error > np.median(error)))
    assert alternations >= 28
