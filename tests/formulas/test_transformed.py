"""The exact ū of `derive`, lambdified and inverted by mpmath, against the solver."""

from pathlib import Path

import mpmath
import numpy as np
import pytest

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
    """Two layers with an imperfect contact, from the keywords of each."""
    outer = {"thickness": 0.5, "diffusivity": 0.3} | outer
    layers = [Layer(0.5, 1, 2, **inner), Layer(**outer)]
    return Problem(layers, interfaces=[Interface(1.5, 4)], **keywords)


BOTH = {"left": Robin(1, 2, "1 - exp(-t)"), "right": Dirichlet("sqrt(t)")}
# Each problem with a position in it.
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


@pytest.mark.slow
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
    in_mpmath = [complex(ubar(x=x, s=complex(each))) for each in s]
    assert in_doubles == pytest.approx(in_mpmath, rel=1e-11)


def test_the_space_around_a_cylinder_in_numpy():
    formulas = derive(Problem([Layer("inf", 1)], geometry="cylinder", start=1, left=Dirichlet(1)))
    ubar = formulas.lambdify(formulas.layers[0].transform, "numpy")
    for s in (0.5, 1e6):
        expected = mpmath.besselk(0, 1.01 * s**0.5) / mpmath.besselk(0, s**0.5) / s
        assert ubar(x=1.01, s=s) == pytest.approx(float(expected))


@pytest.mark.slow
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
    assert reason in formulas.transform_note
    assert formulas.transform_note in " ".join(formulas.text().split())
    with pytest.raises(ProblemError, match="notes say"):
        formulas.lambdify(formulas.layers[0].transform)
