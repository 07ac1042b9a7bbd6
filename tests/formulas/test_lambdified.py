"""The function that `lambdify` returns: what it takes, what it refuses, and its pickles."""

import datetime
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy.physics import units

from multdiff_sym import Convective, Dirichlet, Inflow, Layer, Problem, ProblemError, derive

LIBRARIES = ["numpy", "mpmath"]


@pytest.fixture(scope="module")
def membrane():
    values = {"L": 1, "D": 1}
    problem = Problem([Layer("L", "D")], left=Dirichlet(1), right=Dirichlet(0), parameters=values)
    return derive(problem)


@pytest.fixture(scope="module")
def half_space():
    return derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))


def expressions_of(formulas):
    """One expression of each sort from every face and layer."""
    expressions = []
    for face in formulas.faces.values():
        expressions += [face.function, face.transform]
    for layer in formulas.layers:
        family = layer.modes[-1]
        expressions += [layer.thickness, *layer.psi, layer.solutions[1]]
        expressions += [family.eigenfunction, *family.betas, family.equation]
    return expressions


@pytest.mark.slow
def test_every_expression_of_derive_can_be_lambdified():
    layers = [
        Layer(1, 1, initial="sin(pi*x) + 1e60*log(1 + 1e-60)"),
        Layer(1, "1e-20", initial="1/(1 + x)"),
    ]
    right = Convective(2, "Min(t, 1)*besselj(0, 1)")
    formulas = derive(Problem(layers, left=Inflow("(1 + t)^-1.5"), right=right))
    values = {"x": 0.25, "y": 0.25, "t": 0.75, "s": 2.5, "n": 1, "lambda_n": 3.25}
    exact = {symbol: sp.Rational(values[name]) for name, symbol in vars(formulas.symbols).items()}
    for expression in expressions_of(formulas):
        plain = expression.lhs - expression.rhs if isinstance(expression, sp.Eq) else expression
        expected = complex(plain.subs(exact).evalf(20))
        for library in LIBRARIES:
            found = formulas.lambdify(expression, library)(**values)
            assert complex(found) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("digits", [15, 60])
def test_mpmath_works_at_the_callers_precision(half_space, digits):
    ubar = half_space.lambdify(half_space.layers[0].transform)
    with mpmath.workdps(digits):
        value = ubar(x=0.1, s=9)
        assert mpmath.mp.dps == digits
    with mpmath.workdps(80):
        expected = mpmath.exp(-mpmath.mpf(3) / 10) / 9
        assert 10.0 ** -(digits + 4) < abs(value / expected - 1) < 10.0**-digits


@pytest.mark.parametrize(
    ("library", "values", "message"),
    [
        ("numpi", {}, "'numpy'"),
        ("numpy", {"x": 1}, "add s="),
        ("mpmath", {"x": 1, "S": 1}, "did you mean 's'"),
    ],
)
def test_a_bad_call_names_the_cure(half_space, library, values, message):
    with pytest.raises(ProblemError, match=message):
        half_space.lambdify(half_space.layers[0].transform, library)(**values)


@pytest.mark.parametrize("library", LIBRARIES)
def test_functions_pickle_and_still_check_parameters(library):
    layer = Layer("L", 1, initial="Heaviside(a - x)/(1 + x)")
    unpicklable = Dirichlet(lambda t: t)
    problem = Problem([layer], left=unpicklable, right=Inflow(0), parameters={"L": 1, "a": 0.5})
    formulas = derive(problem)
    function = formulas.lambdify(formulas.layers[0].modes[0].betas[4], library)
    before = pickle.loads(pickle.dumps(function))
    expected = function(L=2, lambda_n=1, n=0)
    after = pickle.loads(pickle.dumps(function))
    integral = mpmath.quad(lambda y: mpmath.sin(y) / (1 + y), [0, 0.5])
    assert abs(expected / integral - 1) < 1e-12
    for copy in (before, after):
        assert copy(L=2, lambda_n=1, n=0) == expected
        with pytest.raises(ProblemError, match=r"for L - a > 0.*subs\(a=3.0\)"):
            copy(a=3, lambda_n=1, n=0)


def test_one_bad_entry_of_a_parameter_is_named(membrane):
    with pytest.raises(ProblemError, match=r"for D > 0.*subs\(L=2.0, D=-3.0\)"):
        membrane.lambdify(membrane.time_lag, "numpy")(L=2, D=[1, -3, 2])


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("name", ["s", "D", "t"])
@pytest.mark.parametrize(
    "value",
    [
        np.ma.array([1.0, 2.0], mask=[False, True]),
        np.ma.array([1j, 2j], mask=[False, True]),
        [1.0, np.ma.masked],
        np.timedelta64(2, "h"),
        datetime.date(2020, 1, 1),
        2 * units.hour,
    ],
    ids=["mask", "complex mask", "list", "duration", "date", "units"],
)
def test_what_is_not_a_plain_number_is_refused(membrane, library, name, value):
    function = membrane.lambdify(membrane.layers[0].transform, library)
    with pytest.raises(ProblemError, match=f"{name} holds"):
        function(**{"x": 0.5, "s": 1, name: value})


@pytest.mark.parametrize("library", LIBRARIES)
def test_every_kind_of_exact_number(half_space, library):
    function = half_space.lambdify(3 * half_space.symbols.s - 1, library)
    assert function(s=Fraction(1, 3)) == function(s="1/3") == 0
    assert function(s=mpmath.mpc(1, 2)) == function(s=1 + 2j) == 2 + 6j
    assert function(s=mpmath.mpf(1 / 3)) == -(2.0**-54)
