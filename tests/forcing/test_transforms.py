"""Laplace transforms, as `derive` shows them and as the paper's inversion evaluates them."""

import math

import mpmath
import pytest
import sympy as sp
from simple_bodies import rod

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, Table, derive
from multdiff_sym.forcing import transform_algebra, transforms
from multdiff_sym.forcing.transform_rules import ClosedForm
from multdiff_sym.model.formula import formula, t
from multdiff_sym.symbolic.conditions import s
from multdiff_sym.symbolic.shapes import SHAPES, matched, n, tau

# Each function, and the points at which a quadrature must break, besides the whole numbers.
TRANSFORMED = {
    "3": [],
    "t*exp(-t/2)*cos(3*t + 1)": [],
    "2^-t + cosh(t)": [],
    "t^2.37": [],
    "sqrt(t)*cos(t)": [],
    "Min(t, pi)": [math.pi],
    "Piecewise((t^2, t < 1), (exp(1 - t), t < 4), (0, True))": [],
    "Min(1, sqrt(t))": [],
    "Abs(t^2 - 2)": [2**0.5],
    "sign(sin(pi*t))": [],
    "floor(t)": [],
    "frac(t)*exp(-t)": [],
    "Max(0, sin(pi*t))": [],
    "t*exp(-(t - 2.15)^2)": [],
    "erfc(2*t - 3)": [],
    "erf(3*sqrt(t))": [],
    "erfc(1/sqrt(t))": [],
    "log(2*t)": [],
    "log(2 + t)": [],
    "1/(1 + t)": [],
    "sqrt(1 + 2*t)": [],
    "atan(t)": [],
    "sinc(2*t)": [],
    "exp(-sqrt(t))": [],
    "sin(sqrt(t))": [],
    "besselj(0, 2*t)": [],
    "besselj(2.5, t)": [],
    "besseli(0, t)*exp(-t)": [],
    "besseli(1, t)": [],
    "besselj(0, sqrt(t))": [],
}


def inlet(function):
    """What `derive` finds for a face with this inflow."""
    problem = Problem([Layer(1, 1)], left=Inflow(function), right=Dirichlet(0))
    return derive(problem).faces["left"]


@pytest.mark.slow
@pytest.mark.parametrize("text", TRANSFORMED)
def test_transforms_agree_with_an_independent_quadrature(text):
    integrand = sp.lambdify(t, formula(text, (t,)) * sp.exp(-4 * t), "mpmath")
    integral = mpmath.quad(integrand, sorted([*range(12), *TRANSFORMED[text]]))
    found = inlet(text).transform.subs(s, 4)
    assert complex(found) == pytest.approx(complex(integral), rel=1e-10)


@pytest.mark.parametrize("name", SHAPES)
def test_every_shape_is_recognised_at_any_speed(name):
    speed = 1 if name == "logarithm" else 3  # log(3t) is taken as the sum log 3 + log t
    function = SHAPES[name].function.subs({n: sp.Rational(5, 2), tau: speed * t})
    _, varying = function.as_independent(t, as_Add=False)
    assert matched(varying).name == name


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
    uncached = transforms.transform.__wrapped__
    assert uncached(1 / (1 + t)) is None


def by_the_rule(function):
    """The paper's method. On a Dirichlet face its series is the inverse of the transform itself."""
    return rod(Dirichlet(function), method="series", inversion="rational")


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "t*(1 - exp(-t))",
        "exp(1 - t)",
        "(1 - exp(-t))^2",
        "2^-t*(t + 1)",
        "exp(-t)*cosh(t/2)",
        "sqrt(t)*exp(-t)",
        "log(2*t)",
        "log(1 + t)",
        "1/(1 + t)",
        "(1 + 2*t)^-1.5",
        "erfc(1/sqrt(t))",
        "erf(sqrt(3*t))",
        "exp(-1/t)",
        "exp(-sqrt(t))",
        "atan(t)",
        "1/(1 + t^2)",
        "besseli(0, t)*exp(-t)",
        "besseli(1, t)*exp(-2*t)",
        "besselk(0, t)",
        "expint(1, t)",
        "Heaviside(t)",
        "Max(t + 1, 1/2)",
        "t^4",
    ],
)
def test_the_papers_inversion_takes_every_transform_that_suits_it(text):
    times = [0.3, 1, 2.5]
    function = formula(text, (t,))
    exact = [float(function.subs(t, time)) for time in times]
    # The rule is good to 13 digits on exponentials, and loses about two with each power of t.
    tolerance = 1e-6 if text == "t^4" else 1e-8
    assert by_the_rule(text)(0, times) == pytest.approx(exact, rel=tolerance, abs=1e-8)


@pytest.mark.parametrize(
    "function",
    [
        "cos(t)",
        "exp(t)",
        "Heaviside(t - 1)",
        "sin(sqrt(t))",
        "besselj(0, t)",
        "besseli(0, t)",
        "floor(t)",
        "tanh(t)",
        Table([0, 9], [0, 1]),
        math.sin,
    ],
)
def test_the_papers_inversion_refuses_the_rest(function):
    with pytest.raises(ProblemError, match=r"left: value: .* leave the inversion out"):
        by_the_rule(function)(0, 1)


def test_the_papers_gaussian_draws_a_warning_and_its_error_shows():
    u = by_the_rule("exp(-(t - 2.15)^2)")
    with pytest.warns(UserWarning, match="Gaussian"):
        peak = u(0, 2.15)
        error = u.error(0, 2.15)
    assert peak == pytest.approx(1.00012, abs=5e-6)
    assert error == pytest.approx(peak - 1, rel=1e-6)


def test_the_order_bounds_the_growth_of_a_shifted_power():
    assert ClosedForm((1 + t) ** sp.Rational(9, 2)).order >= 4.5
    assert ClosedForm((1 + t) ** -6).order == 0
