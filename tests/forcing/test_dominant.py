"""Formulas with steep exponentials in a divisor, a root or a logarithm."""

import mpmath as mp
import pytest
import sympy as sp
from simple_bodies import rod

from multdiff_sym import AccuracyError, Dirichlet, Inflow
from multdiff_sym.forcing.dominant import dominant_form, in_exponentials
from multdiff_sym.model.formula import t

K = mp.mpf(10**7)

# With z = K·(t − 5), each formula and its integral from t = 0 to 8, but for terms of exp(−K).
STEEP = {
    "1/(1 + exp(-z))": lambda: 3,
    "exp(z)/(1 + exp(z))": lambda: 3,
    "1/(1 + 2^(-z))^2": lambda: 3 - 1 / (K * mp.log(2)),
    "1/(1 + exp(-z))/(1 + exp(z - 2e7))": lambda: 2,
    "1e7/cosh(z)^2": lambda: 2,
    "1e7/(exp(z) + exp(-2*z))": lambda: 2 * mp.pi / mp.sqrt(27),
    "log(1 + exp(z))/1e7": lambda: 4.5 + mp.pi**2 / (6 * K**2),
    "1/sqrt(1 + exp(-z))": lambda: 3 + mp.log(4) / K,
}


def inflow(formula):
    return Inflow(formula.replace("z", "(1e7*(t - 5))"))


@pytest.mark.slow
@pytest.mark.parametrize(("digits", "tolerance"), [(None, 1e-12), (20, 1e-20)])
@pytest.mark.parametrize("formula", STEEP)
def test_a_sealed_layer_holds_the_integral_of_a_steep_inflow(formula, digits, tolerance):
    u = rod(inflow(formula), digits=digits)
    with mp.workdps(30):
        assert abs(u.amount(8) / STEEP[formula]() - 1) < tolerance


@pytest.mark.parametrize("formula", [*STEEP, "t*sinh(z)/(3 - cosh(z)) + atan(1/(exp(z) - 7*t))"])
@pytest.mark.parametrize("suited_time", [1, 6, 9])
def test_every_form_is_the_same_function(formula, suited_time):
    def value_of(exponent):
        return float(exponent.subs(t, suited_time))

    given = inflow(formula).inflow
    form = dominant_form(in_exponentials(given), value_of)
    with mp.workdps(40):
        expected = sp.lambdify(t, given, "mpmath")(5 + 1 / K)
        found = sp.lambdify(t, form, "mpmath")(5 + 1 / K)
        assert abs(found / expected - 1) < 1e-28


@pytest.mark.slow
def test_a_pole_among_steep_exponentials_is_still_refused():
    u = rod(Dirichlet("1/(2 - exp(1e7*(t - 5)))"))
    with pytest.raises(AccuracyError, match="has a pole"):
        u(0.5, 8)
