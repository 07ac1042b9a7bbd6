"""Whatever rewrites a user's formula is checked against it, so that a slip changes no answer."""

import os
import random
import subprocess
import sys

import mpmath as mp
import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, ProblemError, solve
from multdiff_sym.forcing import samplers, zero
from multdiff_sym.model import separation
from multdiff_sym.model.formula import t, x
from multdiff_sym.numeric.expressions.agreement import FROM_ZERO_ON, WHOLE_LINE, agrees
from multdiff_sym.symbolic import exponentials, periods

BEATS = """
from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve
problem = Problem([Layer(1, 1)], left=Dirichlet("sin(t) - sin(1.1*t)"), right=Inflow(0))
print(solve(problem)(0, 10), solve(problem, certify=True)(0, 10))
"""


def rod(left, **options):
    return solve(Problem([Layer(1, 1)], left=left, right=Inflow(0)), **options)


@pytest.mark.parametrize("seed", ["0", "3", "4"])
def test_two_near_frequencies_are_not_zero_under_any_hash_seed(seed):
    environment = os.environ | {"PYTHONHASHSEED": seed}
    printed = subprocess.check_output([sys.executable, "-c", BEATS], env=environment, text=True)
    assert [float(each) for each in printed.split()] == pytest.approx(
        [0.455969095661334] * 2, abs=1e-12
    )


@pytest.mark.parametrize("certify", [False, True])
def test_one_rate_spelled_in_two_ways(certify):
    u = rod(Dirichlet("(0.5^(t/2) + 0.25^(t/4))^2"), certify=certify)
    assert u(0, 3) == pytest.approx(4 * 0.5**3, abs=1e-12)


@pytest.mark.parametrize(
    "zero_formula",
    [
        "0.5^(2*y/3) - 2^(-2*y/3)",
        "6^y - 2^y*3^y",
        "0.25^(pi*y) - 0.5^(2*pi*y)",
        "erf(y) + erfc(y) - 1",
    ],
)
def test_a_formula_that_is_zero_between_its_switches(zero_formula):
    formula = f"({zero_formula})*Abs(y - 0.7)*Heaviside(y - 0.4) + Heaviside(0.4 - y)"
    filled = Problem(
        [Layer(1, 1, initial=formula.replace("y", "x"))], left=Inflow(0), right=Inflow(0)
    )
    assert solve(filled).amount(2) == pytest.approx(0.4, abs=1e-12)
    assert rod(Inflow(formula.replace("y", "t"))).amount(2) == pytest.approx(0.4, abs=1e-12)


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


@pytest.fixture
def plant(monkeypatch):
    """Replaces a function by one that spoils its result, and checks that it was called."""
    calls = []

    def forget():
        for cached in (periods.period, separation.separate, zero._formula_vanishes):
            cached.cache_clear()

    def planted(module, name, spoil):
        original = getattr(module, name)

        def slipping(*arguments):
            calls.append(arguments)
            return spoil(original(*arguments))

        monkeypatch.setattr(module, name, slipping)

    forget()
    yield planted
    forget()
    assert calls


def without_a_term(found):
    exact, rest = found
    return dict(list(exact.items())[1:]), rest


def with_twice_the_wave(found):
    return found and ({rate: 2 * size for rate, size in found[0].items()}, found[1])


SLIPS = {
    "splitting": (exponentials, "_split", without_a_term, "t*cos(3*t) + exp(-t/7)", 2.5),
    "modulation": (exponentials, "_modulation", with_twice_the_wave, "sin(40*t)/(2 + t)", 60.5),
    "period": (periods, "_period", lambda found: found and found / 3, "Abs(sin(3*t))", 60.5),
    "zero": (zero, "_cancels_to_zero", lambda _: True, "sin(t) - sin(1.3*t)", 2.5),
    "dominant form": (
        samplers,
        "dominant_form",
        lambda _: sp.S.One,
        "1/(1 + exp(-4000*(t - 1)))",
        1.0001,
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_in_a_rewrite_falls_back_on_the_general_route(plant, name):
    module, function, spoil, formula, time = SLIPS[name]
    plant(module, function, spoil)
    expected = float(sp.sympify(formula).subs("t", sp.Rational(str(time))))
    assert rod(Dirichlet(formula))(0, time) == pytest.approx(expected, abs=1e-11)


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
        solve(Problem([Layer(1, 1, source="x*t + sin(x + 3*t)")], left=Inflow(0), right=Inflow(0)))(
            0.5, 1
        )


RATES = ["1", "2", "1.1", "1/2", "1/3", "pi", "log(2)", "log(4)/2", "(1 + pi)"]
FACTORS = [
    "sin({}*y)",
    "cos({}*y)",
    "exp(-{}*y)",
    "0.5^({}*y)",
    "0.25^({}*y)",
    "cosh({}*y/4)",
    "(1 + {}*y)",
]
FACTORS += ["tanh({}*y)", "Abs(y - 0.75)", "Heaviside(y - 0.5)"]


def random_formula(rng):
    """Few rates, so that terms often share one, or cancel."""
    rates = rng.sample(RATES, 2)

    def factor():
        return rng.choice(FACTORS).format(rng.choice(rates))

    def bracket():
        return f"({factor()} {rng.choice('+-')} {factor()})"

    return rng.choice(
        [f"{bracket()}^2", f"{bracket()}*{bracket()}", f"{bracket()}*{factor()} - {factor()}"]
    )


@pytest.mark.parametrize("seed", range(24))
def test_random_formulas_against_direct_evaluation(seed):
    """A face holds its value, and a sealed body holds all that was put into it."""
    formula = random_formula(random.Random(seed))
    function = sp.lambdify("y", sp.sympify(formula, rational=True), "mpmath")
    in_time, in_space = formula.replace("y", "t"), formula.replace("y", "x")
    with mp.workdps(25):
        integral = mp.quad(function, [0, 0.5, 0.75, 1])
        value = function(mp.mpf(1))
    sealed = {"left": Inflow(0), "right": Inflow(0)}
    kind = seed % 4
    if kind == 0:
        got, expected = rod(Dirichlet(in_time))(0, 1), value
    elif kind == 1:
        got, expected = rod(Inflow(in_time)).amount(1), integral
    elif kind == 2:
        got, expected = (
            solve(Problem([Layer(1, 1, initial=in_space)], **sealed)).amount(1),
            integral,
        )
    else:
        source = f"({in_space})*({in_time})"
        got, expected = (
            solve(Problem([Layer(1, 1, source=source)], **sealed)).amount(1),
            integral**2,
        )
    assert abs(got - expected) < 1e-11 * max(1, abs(expected))
