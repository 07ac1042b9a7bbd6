"""The exact ū of `derive`, lambdified and inverted by mpmath, against the solver."""

import pickle
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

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
    derive,
    load,
    solve,
)

CASES = Path(__file__).parents[1] / "cases"


def pair(inner, outer, **keywords):
    layers = [Layer(0.5, 1, 2, **inner), Layer(**{"thickness": 0.5, "diffusivity": 0.3} | outer)]
    return Problem(layers, interfaces=[Interface(1.5, 4)], **keywords)


BOTH = {"left": Robin(1, 2, "1 - exp(-t)"), "right": Dirichlet("sqrt(t)")}
PROBLEMS = {
    "slab": (pair({"initial": "x^2"}, {"initial": "cos(3*x)", "decay": 0.2}, **BOTH), 0.7),
    "source": (pair({"source": "x*exp(-t) + Heaviside(x - 1/4)"}, {"decay": -0.1}, **BOTH), 0.1),
    "deltas": (
        pair(
            {"initial": "DiracDelta(x - 1/2) + DiracDelta(x)"},
            {"initial": "DiracDelta(x - 3/4)"},
            **BOTH,
        ),
        0.6,
    ),
    "half-space": (pair({}, {"thickness": "inf", "initial": "2 + exp(-x)"}, left=Inflow("t")), 0.9),
    "sphere": (
        pair({"initial": "1 + x"}, {"source": 1}, geometry="sphere", right=Convective(2, 1)),
        0.3,
    ),
    "centre": (pair({"initial": "1 + x"}, {}, geometry="sphere", right=Inflow(1)), 0),
    "around a sphere": (
        Problem([Layer("inf", 2)], geometry="sphere", start=1, left=Dirichlet(1)),
        1.5,
    ),
    "cylinder": (
        Problem([Layer(1, 1, initial="x^2")], geometry="cylinder", right=Dirichlet(0)),
        0.4,
    ),
    "eight layers": (load(CASES / "core" / "eight_layers.toml"), 0.7),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_mpmath_inverts_the_transform_to_the_solvers_35_digits(name):
    problem, x = PROBLEMS[name]
    formulas = derive(problem)
    layer = next(layer for layer in formulas.layers if x < layer.start + layer.thickness)
    assert layer.transform.free_symbols == {formulas.symbols.x, formulas.symbols.s}
    ubar = formulas.lambdify(layer.transform, "mpmath")
    with mpmath.workdps(40):
        inverted = mpmath.invertlaplace(lambda s: ubar(x=x, s=s), mpmath.mpf(1) / 4)
        assert abs(inverted - solve(problem, digits=38)(x, 0.25)) < 1e-35
    s = np.array([2 + 1j, -3 + 0.5j, 1e7 + 1e7j])
    in_doubles = formulas.lambdify(layer.transform, "numpy")(x=x, s=s)
    assert in_doubles == pytest.approx(
        [complex(ubar(x=x, s=complex(each))) for each in s], rel=1e-11
    )


def test_a_cylindrical_shell_in_numpy():
    formulas = derive(Problem([Layer("inf", 1)], geometry="cylinder", start=1, left=Dirichlet(1)))
    ubar = formulas.lambdify(formulas.layers[0].transform, "numpy")
    for s in (0.5, 1e6):
        assert ubar(x=1.01, s=s) == pytest.approx(
            float(mpmath.besselk(0, 1.01 * s**0.5) / mpmath.besselk(0, s**0.5) / s)
        )


@pytest.mark.parametrize(
    ("layers", "inlet", "reason"),
    [
        ([Layer(1, 1)], Table([0, 1], [0, 1]), "a table of 2 rows"),
        ([Layer(1, 1)], "tanh(t)", "tanh(t)"),
        ([Layer(1, 1, initial="1/(1 + x)")], 1, "profile or source of layer 1"),
        ([Layer(1, 1)] * 11, 1, "too large"),
    ],
)
def test_a_missing_transform_is_explained(layers, inlet, reason):
    formulas = derive(Problem(layers, left=Dirichlet(inlet), right=Inflow(0)))
    assert formulas.layers[0].transform is None
    assert reason in formulas.transform_note in " ".join(formulas.text().split())
    with pytest.raises(ProblemError, match="notes say"):
        formulas.lambdify(formulas.layers[0].transform)


@pytest.mark.parametrize("library", ["mpmath", "numpy"])
def test_every_expression_of_derive_can_be_lambdified(library):
    layers = [
        Layer(1, 1, initial="sin(pi*x) + 1e60*log(1 + 1e-60)"),
        Layer(1, "1e-20", initial="1/(1 + x)"),
    ]
    formulas = derive(
        Problem(layers, left=Inflow("(1 + t)^-1.5"), right=Convective(2, "Min(t, 1)*besselj(0, 1)"))
    )
    values = {"x": 0.25, "y": 0.25, "t": 0.75, "s": 2.5, "n": 1, "lambda_n": 3.25}
    exact = {symbol: sp.Rational(values[name]) for name, symbol in vars(formulas.symbols).items()}
    expressions = [
        part for face in formulas.faces.values() for part in (face.function, face.transform)
    ]
    for layer in formulas.layers:
        mode = layer.modes[-1]
        expressions += [
            layer.thickness,
            *layer.psi,
            layer.solutions[1],
            mode.eigenfunction,
            *mode.betas,
            mode.equation,
        ]
    for expression in expressions:
        want = (
            (expression.lhs - expression.rhs if isinstance(expression, sp.Eq) else expression)
            .subs(exact)
            .evalf(20)
        )
        assert complex(formulas.lambdify(expression, library)(**values)) == pytest.approx(
            complex(want), rel=1e-11
        )


def test_mpmath_works_at_the_callers_precision():
    formulas = pickle.loads(pickle.dumps(derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))))
    ubar = formulas.lambdify(formulas.layers[0].transform)
    for digits in (15, 60):
        with mpmath.workdps(digits):
            value = ubar(x=0.1, s=9)
            assert mpmath.mp.dps == digits
        with mpmath.workdps(80):
            assert (
                10.0 ** -(digits + 4)
                < abs(value * 9 * mpmath.exp(mpmath.mpf(3) / 10) - 1)
                < 10.0**-digits
            )


@pytest.mark.parametrize(
    ("library", "values", "message"),
    [
        ("numpi", {}, "'numpy'"),
        ("numpy", {"x": 1}, "add s="),
        ("mpmath", {"x": 1, "S": 1}, "did you mean 's'"),
    ],
)
def test_a_bad_call_names_the_cure(library, values, message):
    formulas = derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))
    with pytest.raises(ProblemError, match=message):
        formulas.lambdify(formulas.layers[0].transform, library)(**values)
