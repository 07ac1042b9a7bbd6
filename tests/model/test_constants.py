"""Constants whose digits cancel, or that have thousands of digits."""

import pickle

import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, derive, solve

ONE = "(1e60*log(1 + 1e-60))"  # 1 − 5e-61


def held(value, thickness=1):
    return Problem([Layer(thickness, 1)], left=Dirichlet(value), right=Inflow(0))


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize(
    ("value", "exact"),
    [
        (f"1 + {ONE}", 2),
        (f"2 + floor({ONE})", 2),
        (f"Max(1/2, {ONE})", 1),
        (f"Abs({ONE} - 1/2)", 0.5),
        (f"sqrt(({ONE} - 1/2)^2)", 0.5),
        (f"Piecewise((3, {ONE} > 1/2), (0, True))", 3),
        (f"1 + Heaviside(t - 2*{ONE})", 1),
        (f"t^{ONE}*exp(t*{ONE} - 1)", 1),
        ("1e11000*log(1 + 1e-11000)", 1),
        ("t*1e200*(besselj(0, 1e-100) - 1)", -0.25),
        ("1e80*acos(1 - 1e-80)^2", 2),
        ("sin(1)^2 + cos(1)^2 - 1", 0),
        ("expint(2, 0)", 1),
        (1 + 10**60 * sp.log(1 + sp.Rational(1, 10**60)), 2),
    ],
    ids=str,
)
def test_a_constant_is_enclosed(value, exact, digits):
    u = solve(pickle.loads(pickle.dumps(held(value))), digits=digits)
    assert abs(u(0, 1) - exact) <= u.error(0, 1) + 1e-55 < 10.0 ** -(digits or 11)


def test_properties_and_positions_are_enclosed_too():
    assert solve(held(1, ONE))(f"{ONE}/2", ONE) == pytest.approx(solve(held(1))(0.5, 1), abs=1e-14)
    with pytest.raises(ProblemError, match="must be positive"):
        Layer(f"1/2 - {ONE}", 1)


def test_a_sign_that_no_precision_shows_is_refused():
    with pytest.raises(ProblemError, match="digits cancel"):
        held("sign(sin(1)^2 + cos(1)^2 - 1)")


@pytest.mark.parametrize(
    "value", ["0.999^2000*t", "0.999^2000", "sin(0.999^2000*t)", "Heaviside(t - 0.999^2000)"]
)
@pytest.mark.slow
def test_thousands_of_digits_are_shown_rounded(value):
    layer = Layer("0.999^2000", "0.999^2001", initial="0.999^2002*x")
    formulas = derive(Problem([layer], left=Dirichlet(value), right=Inflow(0)))
    for page in (formulas.text(), formulas.latex(), formulas._repr_latex_()):
        assert "0.135199925397" in page


@pytest.mark.parametrize(
    "bad",
    [
        lambda: solve(held(1))("2 + 0.999^2000", 1),
        lambda: solve(held(1))(0, "-0.999^2000"),
        lambda: Layer("-0.999^2000", 1),
        lambda: Layer(-(10**5000), 1),
        lambda: Table(["0.999^2000", 0], [1, 2]),
        lambda: Table([0, 1], [1, 2], period="0.999^2000"),
        lambda: solve(held("0.999^2000*t")).steady_state(0),
    ],
)
def test_messages_can_quote_thousands_of_digits(bad):
    with pytest.raises(ProblemError) as refusal:
        bad()
    assert len(str(refusal.value)) < 300
