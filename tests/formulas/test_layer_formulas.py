"""The ψ, eigenpairs and β of a layer, against the series method and against quadrature."""

import math

import mpmath
import pytest
import sympy as sp

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    Robin,
    derive,
    solve,
)
from multdiff_sym.formulas.layer_formulas import layer_formulas
from multdiff_sym.model.formula import formula, x
from multdiff_sym.model.problem import edges_of
from multdiff_sym.symbolic.local import lam, n, s, y

pytestmark = pytest.mark.slow

TERMS = 3


def formulas_of(problem, index):
    """The formulas of one layer, without the steady state and the transform, which take long."""
    return layer_formulas(problem, index, edges_of(problem)[index], None, None)


def series_in_layer(layer, diffusivity, data):
    """Eqs. (35) and (36), with the transforms of the `data` at the layer's two ends."""
    left, right = data
    total = left * layer.psi[0] + right * layer.psi[1]
    for k in range(TERMS):
        family = layer.modes[0] if k == 0 else layer.modes[-1]
        residual = (family.equation.lhs - family.equation.rhs).subs(n, k)
        root = sp.nsolve(residual, lam, (k + 0.3) * math.pi / layer.thickness)
        values = {n: sp.Integer(k), lam: root}
        phi = family.eigenfunction.xreplace(values).evalf()
        beta = [each.xreplace(values).evalf() for each in family.betas]
        driven = left * (beta[2] + root**2 * beta[0]) + right * (beta[3] + root**2 * beta[1])
        coefficient = (beta[4] + diffusivity * driven) / (s + diffusivity * root**2)
        total += phi * (coefficient - left * beta[0] - right * beta[1])
    return total


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Dirichlet(1), Inflow(2)),
        (Inflow("exp(-t)"), Convective(3, 1)),
        (Robin(2, 1, "t"), Robin(4, 0, 1)),
    ],
)
def test_the_formulas_rebuild_the_series(left, right):
    """The series is assembled from the formulas alone, and mpmath inverts its transform."""
    layers = [
        Layer(0.5, 1, 2, "x^2"),
        Layer(0.25, 0.3, 1, "Heaviside(x - 1.6)*exp(x)"),
        Layer(0.25, 2, 3, "cos(x)"),
    ]
    interfaces = [Interface(1.5, 2), Interface(0.5)]
    problem = Problem(layers, interfaces=interfaces, left=left, right=right, start=1)
    formulas = derive(problem)
    unknowns = sp.symbols("g1 g2")
    data = [formulas.faces["left"].transform, *unknowns, formulas.faces["right"].transform]
    first = series_in_layer(formulas.layers[0], 1, data[0:2])
    second = series_in_layer(formulas.layers[1], 0.3, data[1:3])
    third = series_in_layer(formulas.layers[2], 2, data[2:4])

    # The two interface conditions, and ū at x = 1.6, are linear in the unknowns.
    rows = sp.Matrix(
        [
            first.subs(y, 0.5) - 1.5 * second.subs(y, 0) + unknowns[0] / 2,
            second.subs(y, 0.25) - third.subs(y, 0) / 2,
            second.subs(y, 0.1),
        ]
    )
    evaluate = sp.lambdify([s, *unknowns], rows, "mpmath")

    def transform(at):
        constant = evaluate(at, 0, 0)
        slopes = mpmath.matrix(3, 2)
        slopes[:, 0] = evaluate(at, 1, 0) - constant
        slopes[:, 1] = evaluate(at, 0, 1) - constant
        solution = mpmath.lu_solve(slopes[:2, :], -constant[:2, 0])
        return evaluate(at, *solution)[2]

    expected = solve(problem, method="series", terms=TERMS)(1.6, 0.1)
    assert float(mpmath.invertlaplace(transform, 0.1)) == pytest.approx(expected, abs=1e-10)


def cosine_coefficient(initial, k):
    """The integral of a profile times the eigenfunction k of a sealed unit layer."""
    amplitude = 1 if k == 0 else math.sqrt(2)
    if initial == "DiracDelta(x - 1)":
        return amplitude * (-1) ** k
    profile = sp.lambdify(x, formula(initial, (x,)), "mpmath")
    integral = mpmath.quad(lambda at: profile(at) * mpmath.cospi(k * at), [0, 1 / 3, 1])
    return amplitude * float(integral)


@pytest.mark.parametrize(
    "initial", ["sin(pi*x)", "x*cos(2*pi*x)", "Abs(x - 1/3)", "DiracDelta(x - 1)", "1/(1 + x)"]
)
def test_beta_5_also_at_a_resonance(initial):
    problem = Problem([Layer(1, 1, initial=initial)], left=Inflow(0), right=Inflow(0))
    zero_mode, other_modes = formulas_of(problem, 0).modes
    for k in range(4):
        family = zero_mode if k == 0 else other_modes
        beta = family.betas[4].subs(n, k).subs(lam, k * sp.pi)
        assert float(beta) == pytest.approx(cosine_coefficient(initial, k), abs=1e-12)


def test_resonances_are_in_a_fixed_order():
    """The order of a set would change with the hash seed."""
    layer = Layer(1, 1, initial="3*sin(3*pi*x) + sin(pi*x) + 2*sin(2*pi*x)")
    [family] = formulas_of(Problem([layer], left=Dirichlet(0), right=Dirichlet(0)), 0).modes
    conditions = [condition for _, condition in family.betas[4].args]
    assert conditions == [sp.Eq(n, 0), sp.Eq(n, 1), sp.Eq(n, 2), True]


def test_a_profile_with_too_long_a_closed_form_is_left_as_an_integral():
    layer = Layer(1, 1, initial="x^20*sin(3*x)")
    [family] = formulas_of(Problem([layer], left=Robin(1, 1, 1), right=Inflow(0)), 0).modes
    assert isinstance(family.betas[4], sp.Integral)


def test_beta_5_after_many_irrational_thicknesses():
    layers = [Layer(f"sqrt({prime})", 1) for prime in (2, 3, 5, 7, 11)]
    layers.append(Layer(1, 1, initial="x*exp(-x/3)"))
    layer = formulas_of(Problem(layers, left=Dirichlet(1), right=Dirichlet(0), start=-20), 5)
    [family] = layer.modes
    first_mode = {lam: sp.pi / 2, n: 0}
    position = layer.start + y
    integrand = position * sp.exp(-position / 3) * family.eigenfunction.subs(first_mode)
    expected = float(sp.Integral(integrand, (y, 0, 1)).evalf(15))
    assert float(family.betas[4].subs(first_mode)) == pytest.approx(expected, rel=1e-12)
