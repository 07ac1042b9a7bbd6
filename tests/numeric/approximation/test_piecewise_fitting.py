"""Piecewise polynomials on [0, 1], against the known integrals of the functions that they fit."""

import math

import pytest
import sympy as sp
from flint import acb, arb, arb_poly, fmpq

from multdiff_sym.numeric.approximation.fitting import fit
from multdiff_sym.numeric.approximation.function_faults import FunctionFault
from multdiff_sym.numeric.approximation.spans import Span
from multdiff_sym.numeric.arithmetics import DOUBLES
from multdiff_sym.numeric.enclosures import Evaluation, hidden_integral, precision, real_value

t = sp.Symbol("t")


class Formula:
    """The simplest `Sampler` with enclosures."""

    ulp = 0.0

    def __init__(self, formula):
        self.formula = formula

    def values(self, points):
        return [real_value(self.enclosure(acb(point))) for point in points]

    def enclosure(self, box):
        return Evaluation({t: box})(self.formula)

    def hidden_integral(self, low, high):
        return hidden_integral(self.formula, t, low, high)


class FunctionOfDoubles:
    """The simplest `Sampler` without them."""

    ulp = 2.0**-53

    def __init__(self, function):
        self.function = function

    def values(self, points):
        return [arb(self.function(float(point))) for point in points]

    def enclosure(self, box):
        return None

    def hidden_integral(self, low, high):
        return arb(0)


def fitted(sampler, most=1000):
    span = Span(fmpq(0), fmpq(1), sampler)
    with precision(160):
        return fit(DOUBLES, [span], origin=fmpq(0), marks=[fmpq(1)], finest=None, most=most)


def integral(panels):
    ends = [*(panel.start for panel in panels[1:]), fmpq(1)]
    total = arb(0)
    with precision(160):
        for panel, end in zip(panels, ends, strict=True):
            mean = arb_poly(panel.coefficients).integral()(arb(1))
            total += mean * (end - panel.start)
    return float(total)


@pytest.mark.parametrize(
    ("sampler", "exact"),
    [
        (Formula(sp.sin(20 * t)), (1 - math.cos(20)) / 20),
        (Formula(t ** sp.Rational(-9, 10)), 10),
        (Formula(sp.log(t)), -1),
        (Formula(1 + 10**6 * sp.exp(-((10**6 * t - 700_000) ** 2))), 1 + math.sqrt(math.pi)),
        (FunctionOfDoubles(math.exp), math.e - 1),
        (FunctionOfDoubles(lambda time: float(time > 0.75)), 0.25),
    ],
    ids=["wave", "power", "logarithm", "narrow pulse", "sampled", "sampled jump"],
)
def test_the_panels_have_the_integral_of_the_function(sampler, exact):
    assert integral(fitted(sampler)) == pytest.approx(exact, rel=1e-14, abs=0)


def test_the_panels_around_a_removable_singularity_are_joined():
    [panel] = fitted(Formula(sp.sin(t) / t))
    assert integral([panel]) == pytest.approx(float(sp.Si(1)), rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (1 / t, "is not integrable"),
        (sp.sqrt(sp.S.Half - t), "has no finite real value"),
        (sp.sin(10**5 * t), "needs more than 200 pieces"),
    ],
)
def test_a_function_that_cannot_be_fitted_is_refused(formula, message):
    with pytest.raises(FunctionFault, match=message):
        fitted(Formula(formula), most=200)
