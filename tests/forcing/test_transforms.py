"""The one engine of Laplace transforms, as `derive` shows it and as the paper's inversion runs it."""

import math

import mpmath
import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, derive, solve
from multdiff_sym.forcing import transform_algebra, transforms
from multdiff_sym.forcing.exact import segments
from multdiff_sym.model.formula import formula, t
from multdiff_sym.symbolic.conditions import s
from multdiff_sym.symbolic.shapes import SHAPES, matched

# Each function, and the points at which a quadrature must break.
TRANSFORMED = {
    "3": [], "t*exp(-t/2)*cos(3*t + 1)": [], "2^-t + cosh(t)": [], "t^2.37": [], "sqrt(t)*cos(t)": [],
    "Min(t, pi)": [math.pi], "Piecewise((t^2, t < 1), (exp(1 - t), t < 4), (0, True))": [1, 4],
    "Min(1, sqrt(t))": [1], "Abs(t^2 - 2)": [2**0.5], "sign(sin(pi*t))": [], "floor(t)": [], "frac(t)*exp(-t)": [],
    "Max(0, sin(pi*t))": [], "t*exp(-(t - 2.15)^2)": [], "erfc(2*t - 3)": [], "erf(3*sqrt(t))": [],
    "erfc(1/sqrt(t))": [], "log(2*t)": [], "log(2 + t)": [], "1/(1 + t)": [], "sqrt(1 + 2*t)": [], "atan(t)": [],
    "sinc(2*t)": [], "exp(-sqrt(t))": [], "sin(sqrt(t))": [], "besselj(0, 2*t)": [], "besselj(2.5, t)": [],
    "besseli(0, t)*exp(-t)": [], "besseli(1, t)": [], "besselj(0, sqrt(t))": [],
}  # fmt: skip


def inlet(function):
    return derive(Problem([Layer(1, 1)], left=Inflow(function), right=Dirichlet(0))).faces["left"]


@pytest.mark.parametrize("text", TRANSFORMED)
def test_transforms_agree_with_an_independent_quadrature(text):
    function = formula(text, (t,))
    integrand = sp.lambdify(t, function * sp.exp(-4 * t), "mpmath")
    integral = mpmath.quad(integrand, sorted([*range(12), *TRANSFORMED[text]]))
    assert complex(inlet(text).transform.subs(s, 4)) == pytest.approx(complex(integral), rel=1e-10)


@pytest.mark.parametrize("name", SHAPES)
def test_every_shape_is_recognised_at_any_speed(name):
    tau, order = sp.symbols("tau n", positive=True)
    function = SHAPES[name].function.subs(
        {order: sp.Rational(5, 2), tau: t if name == "logarithm" else 3 * t}
    )
    assert matched(function.as_independent(t, as_Add=False)[1]).name == name


@pytest.mark.parametrize(
    ("text", "transform"),
    [
        ("DiracDelta(t)", 1),
        ("t*DiracDelta(2*t - 3)", 3 * sp.exp(-3 * s / 2) / 4),
        ("Heaviside(t - 1e9)", sp.exp(-(10**9) * s) / s),
        ("sin(1000*t)", 1000 / (s**2 + 10**6)),
        ("1/(1 + t)", sp.exp(s) * sp.expint(1, s)),
        (0, 0),
    ],
)
def test_known_transforms(text, transform):
    assert inlet(text).transform == transform


@pytest.mark.parametrize(
    "function",
    [
        "tanh(t)",
        "exp(t^2)",
        "tan(t)",
        "1/t",
        "sin(t^2)",
        "(1 + t)^10000",
        Table([0, 1], [0, 1]),
        math.sin,
    ],
)
def test_without_a_transform_the_note_says_what_is_done(function):
    face = inlet(function)
    assert face.transform is None
    assert "No transform in closed form was found" in face.note
    assert "convolves" in face.note


@pytest.mark.parametrize(
    "wrong", [sp.exp(s) * sp.expint(1, s) * (1 + sp.Rational(1, 10**9)), -sp.exp(s) * sp.Ei(-s)]
)
def test_a_wrong_transform_from_sympy_is_not_used(wrong, monkeypatch):
    monkeypatch.setattr(transform_algebra, "unit_transform", lambda name: wrong)
    assert transforms.transform.__wrapped__(1 / (1 + t)) is None


def by_the_rule(inlet):
    return solve(
        Problem([Layer(1, 1)], left=Dirichlet(inlet), right=Inflow(0)),
        method="series",
        inversion="rational",
    )


@pytest.mark.parametrize(
    "text",
    [
        "t*(1 - exp(-t))", "exp(1 - t)", "(1 - exp(-t))^2", "2^-t*(t + 1)", "exp(-t)*cosh(t/2)", "sqrt(t)*exp(-t)",
        "log(2*t)", "log(1 + t)", "1/(1 + t)", "(1 + 2*t)^-1.5", "erfc(1/sqrt(t))", "erf(sqrt(3*t))", "exp(-1/t)",
        "exp(-sqrt(t))", "atan(t)", "1/(1 + t^2)", "besseli(0, t)*exp(-t)", "besseli(1, t)*exp(-2*t)", "besselk(0, t)",
        "expint(1, t)", "Heaviside(t)", "Max(t + 1, 1/2)", "t^4",
    ],
)  # fmt: skip
def test_the_papers_inversion_takes_every_transform_that_suits_it(text):
    """On a Dirichlet face the series is the inverse of the transform itself."""
    times, function = [0.3, 1, 2.5], formula(text, (t,))
    exact = [float(function.subs(t, time)) for time in times]
    # The rule is good to 13 digits on exponentials, and loses about two with each power of t.
    assert by_the_rule(text)(0, times) == pytest.approx(
        exact, rel=1e-6 if text == "t^4" else 1e-8, abs=1e-8
    )


@pytest.mark.parametrize(
    "function",
    ["cos(t)", "exp(t)", "Heaviside(t - 1)", "sin(sqrt(t))", "besselj(0, t)", "besseli(0, t)", "floor(t)", "tanh(t)",
     Table([0, 9], [0, 1]), math.sin],
)  # fmt: skip
def test_the_papers_inversion_refuses_the_rest(function):
    with pytest.raises(ProblemError, match=r"left: value: .* leave the inversion out"):
        by_the_rule(function)(0, 1)


def test_the_papers_gaussian_draws_a_warning_and_its_error_shows():
    u = by_the_rule("exp(-(t - 2.15)^2)")
    with pytest.warns(UserWarning, match="Gaussian"):
        peak, error = u(0, 2.15), u.error(0, 2.15)
    assert peak == pytest.approx(1.00012, abs=5e-6)
    assert error == pytest.approx(peak - 1, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("Heaviside(exp(-t) - 1/3)", [sp.log(3)]),
        ("Heaviside(t - 1e-200) + Heaviside(t - 1e200)", [sp.Rational(1, 10**200), 10**200]),
        ("Min(1, Abs(t^2 - 2))", [1, sp.sqrt(2), sp.sqrt(3)]),
        (
            "Piecewise((Max(1/2, sin(t)), t < 7), (0, True))",
            [sp.pi / 6, 5 * sp.pi / 6, 13 * sp.pi / 6, 7],
        ),
        ("Heaviside(log(1 + sqrt(t)) - 1)", [(sp.E - 1) ** 2]),
        ("Piecewise((floor(t^2), t < 2), (0, True))", [1, sp.sqrt(2), sp.sqrt(3), 2]),
    ],
)
def test_switches_are_recognised_exactly(text, points):
    assert [
        part.start for part in segments(formula(text, (t,)), t, sp.S.Zero, sp.oo).smooth[1:]
    ] == points


def test_a_switch_without_a_closed_form_gives_none():
    assert segments(formula("Heaviside(t - cos(t))", (t,)), t, sp.S.Zero, sp.oo) is None
