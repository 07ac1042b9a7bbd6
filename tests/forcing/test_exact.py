"""The exact segments of a formula, and integrals over them."""

import pytest
import sympy as sp

from multdiff_sym.forcing.exact import definite, segments
from multdiff_sym.model.formula import formula, t, x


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
    found = segments(formula(text, (t,)), t, sp.S.Zero, sp.oo)
    assert [segment.start for segment in found.smooth[1:]] == points


def test_a_switch_without_a_closed_form_gives_none():
    assert segments(formula("Heaviside(t - cos(t))", (t,)), t, sp.S.Zero, sp.oo) is None


@pytest.mark.parametrize(
    ("text", "integral"),
    [
        ("x*exp(-x) + 3*DiracDelta(2*x - 1)", sp.Rational(5, 2)),
        ("Max(0, 2 - x)", 2),
        ("exp(-4*x^2)", sp.sqrt(sp.pi) / 4),
    ],
)
def test_integrals_over_the_half_line(text, integral):
    assert definite(formula(text, (x,)), x, sp.S.Zero, sp.oo) == integral


def test_an_integral_without_a_closed_form_is_left_unevaluated():
    assert definite(sp.tanh(x), x, sp.S.Zero, sp.S.One) == sp.Integral(sp.tanh(x), (x, 0, 1))


def test_an_integral_from_minus_infinity_has_a_value():
    assert definite(x * sp.exp(x), x, -sp.oo, sp.S.Zero).doit() == -1
