"""Whatever rewrites a user's formula is checked against it, so that a slip changes no answer."""

import random

import mpmath as mp
import pytest
import sympy as sp
from simple_bodies import rod, sealed_rod

from multdiff_sym import Dirichlet, Inflow, ProblemError
from multdiff_sym.forcing import routing, samplers, transforms, zero
from multdiff_sym.model import separation
from multdiff_sym.model.formula import t, x
from multdiff_sym.numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, agrees
from multdiff_sym.symbolic import exponentials, periods


@pytest.mark.parametrize("certify", [False, True])
def test_one_rate_spelled_in_two_ways(certify):
    u = rod(Dirichlet("(0.5^(t/2) + 0.25^(t/4))^2"), certify=certify)
    assert u(0, 3) == pytest.approx(4 * 0.5**3, abs=1e-12)


@pytest.mark.parametrize(
    ("original", "rewritten", "is_same"),
    [
        (sp.sin(t) ** 2, (1 - sp.cos(2 * t)) / 2, True),
        (sp.sin(t) ** 2, (1 - sp.cos(2 * t)) / 2 + sp.Rational(1, 10**60), False),
        (1 + sp.exp(1000 * (t - 50)), sp.S.One, False),
        (1 + sp.exp(-((100 * (t - 7)) ** 2)), sp.S.One, False),
        ((x + t) * sp.Heaviside(t - 10**5), x * sp.Heaviside(t - 10**5), False),
        (sp.Abs(x), x, False),
    ],
)
def test_the_check_itself(original, rewritten, is_same):
    assert agrees(original, rewritten, {t: FROM_ZERO_ON, x: WHOLE_LINE}) is is_same


def forget_rewrites():
    periods.period.cache_clear()
    routing._routes_of_formula.cache_clear()
    separation.separate.cache_clear()
    transforms.transform.cache_clear()
    zero._formula_vanishes.cache_clear()


@pytest.fixture
def plant(monkeypatch):
    """Replaces a function by one that spoils its result, and checks that it was called."""
    calls = []

    def planted(module, name, spoil):
        original = getattr(module, name)

        def slipping(*arguments):
            calls.append(arguments)
            return spoil(original(*arguments))

        monkeypatch.setattr(module, name, slipping)

    forget_rewrites()
    yield planted
    forget_rewrites()
    assert calls


def without_a_term(split):
    return split._replace(exact=dict(list(split.exact.items())[1:]))


def with_twice_the_wave(modulation):
    if modulation is None:
        return None
    return modulation._replace(wave={rate: 2 * size for rate, size in modulation.wave.items()})


def a_third(period):
    return None if period is None else period / 3


# The module and the function that slip, the slip, and a formula with a time at which it shows.
SLIPS = {
    "splitting": (exponentials, "_split", without_a_term, "t*cos(3*t) + exp(-t/7)", 2.5),
    "modulation": (exponentials, "_modulation", with_twice_the_wave, "sin(40*t)/(2 + t)", 10.5),
    "period": (periods, "_period", a_third, "Abs(sin(3*t))", 60.5),
    "zero": (zero, "_cancels_to_zero", lambda _: True, "sin(t) - sin(1.3*t)", 2.5),
    "step": (samplers, "dominant_form", lambda _: sp.S.One, "1/(1 + exp(-4000*(t - 1)))", 1.0001),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_in_a_rewrite_falls_back_on_the_general_route(plant, name):
    module, function, spoil, formula, time = SLIPS[name]
    plant(module, function, spoil)
    expected = float(sp.sympify(formula).subs("t", sp.Rational(str(time))))
    assert rod(Dirichlet(formula))(0, time) == pytest.approx(expected, abs=1e-11)


@pytest.mark.slow
def test_a_slip_in_the_form_of_an_early_step_is_seen(plant):
    """The step is 1 to hundreds of digits over nine tenths of the range."""
    plant(samplers, "dominant_form", lambda _: sp.S.One)
    u = rod(Inflow("1/(1 + exp(-4000*(t - 1)))"))
    assert u.amount(10) == pytest.approx(9, rel=1e-12)


@pytest.mark.parametrize(
    ("function", "spoil", "formula"),
    [
        ("_split", without_a_term, "t*cos(5*t) + 1"),
        ("_multiplied_out", lambda found: 2 * found, "sqrt(t)*(2 + t)"),
    ],
)
def test_a_slip_in_a_rewrite_is_never_certified(plant, function, spoil, formula):
    plant(exponentials, function, spoil)
    with pytest.raises(ProblemError, match="no error bound can be proven"):
        rod(Dirichlet(formula), certify=True)(0, 1)


def test_a_slip_in_separating_a_source_is_refused(plant):
    plant(separation, "_sum", lambda products: dict(list(products.items())[:1]))
    with pytest.raises(ProblemError, match="sum of products"):
        sealed_rod(source="x*t + sin(x + 3*t)")(0.5, 1)


RATES = ["1", "2", "1.1", "1/2", "1/3", "pi", "log(2)", "log(4)/2", "(1 + pi)"]
FACTORS = [
    "sin({}*y)",
    "cos({}*y)",
    "exp(-{}*y)",
    "0.5^({}*y)",
    "0.25^({}*y)",
    "cosh({}*y/4)",
    "(1 + {}*y)",
    "tanh({}*y)",
    "Abs(y - 0.75)",
    "Heaviside(y - 0.5)",
]


def random_formula(rng):
    """A formula in y. It has few rates, so that its terms often share one, or cancel."""
    rates = rng.sample(RATES, 2)

    def factor():
        return rng.choice(FACTORS).format(rng.choice(rates))

    def bracket():
        return f"({factor()} {rng.choice('+-')} {factor()})"

    return rng.choice(
        [f"{bracket()}^2", f"{bracket()}*{bracket()}", f"{bracket()}*{factor()} - {factor()}"]
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_formulas_against_direct_evaluation(seed):
    """A face holds its value, and a sealed body holds all that was put into it."""
    formula = random_formula(random.Random(seed))
    in_time = formula.replace("y", "t")
    in_space = formula.replace("y", "x")
    function = sp.lambdify("y", sp.sympify(formula, rational=True), "mpmath")
    with mp.workdps(25):
        integral = mp.quad(function, [0, 0.5, 0.75, 1])
        value = function(mp.mpf(1))

    match seed % 4:
        case 0:
            found = rod(Dirichlet(in_time))(0, 1)
            expected = value
        case 1:
            found = rod(Inflow(in_time)).amount(1)
            expected = integral
        case 2:
            found = sealed_rod(initial=in_space).amount(1)
            expected = integral
        case _:
            found = sealed_rod(source=f"({in_space})*({in_time})").amount(1)
            expected = integral**2
    assert abs(found - expected) < 1e-11 * max(1, abs(expected))
